//! A QGIS style that shows the anchors as maplabel drew them.

mod symbols;
mod xml;

use std::io::{self, Write};

use crate::place::{LEADER_OPACITY, LEADER_WIDTH, ShapedLabels, line_step};
use crate::scene::{Appearance, Scene};
use crate::sidecars::STYLE_SIGNATURE;
use crate::style::{AnchorGeometry, MapStyle};
use crate::words::Escaped;
use xml::{bindings, is_set, options, rgba, symbol};

pub(crate) fn write_style(
    scene: &Scene,
    shaped: &ShapedLabels,
    style: &MapStyle,
    out: &mut dyn Write,
) -> io::Result<()> {
    let looks: Vec<_> = scene
        .looks
        .iter()
        .enumerate()
        .filter(|(_, look)| scene.layers[look.layer].label.is_some())
        .collect();

    writeln!(
        out,
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{STYLE_SIGNATURE}"
    )?;
    writeln!(
        out,
        r#"<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">"#
    )?;

    let has_features = style.anchor_geometry == AnchorGeometry::Feature;
    symbols::write_renderer(scene, &looks, has_features, out)?;
    let labels = Labels {
        shaped,
        has_numbers: style.has_key,
        varies_inks: scene.varies_inks(),
    };
    write_labeling(&looks, &labels, scene.has_turned_labels(), out)?;
    writeln!(out, "</qgis>")
}

/// What the settings of all labels depend on.
struct Labels<'a> {
    shaped: &'a ShapedLabels,
    has_numbers: bool,
    varies_inks: bool,
}

/// How QGIS is told where a label goes.
#[derive(Clone, Copy, PartialEq)]
enum Placing {
    Upright,
    Turned,
    /// Along the line in `lbl_curve`.
    Curved,
}

/// Several looks need a rule each, which picks its features by `lbl_style`. Curved labels need one
/// more.
fn write_labeling(
    looks: &[(usize, &Appearance)],
    labels: &Labels,
    may_turn: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    if let ([(index, look)], false) = (looks, may_turn) {
        writeln!(out, r#"  <labeling type="simple">"#)?;
        write_settings(look, labels, *index, Placing::Upright, out)?;
        return writeln!(out, "  </labeling>");
    }

    let kinds: &[_] = match may_turn {
        true => &[
            (
                Placing::Turned,
                "labels",
                r#" AND coalesce("lbl_curve", '') = ''"#,
            ),
            (
                Placing::Curved,
                "curves",
                r#" AND coalesce("lbl_curve", '') <> ''"#,
            ),
        ],
        false => &[(Placing::Upright, "labels", "")],
    };
    writeln!(out, r#"  <labeling type="rule-based"><rules key="labels">"#)?;
    for &(index, look) in looks {
        for &(placing, key, condition) in kinds {
            let name = Escaped(&look.name);
            write!(out, r#"  <rule key="{key}-{index}" description="{name}" "#)?;
            writeln!(
                out,
                r#"filter="&quot;lbl_style&quot; = {index}{}">"#,
                Escaped(condition)
            )?;
            write_settings(look, labels, index, placing, out)?;
            writeln!(out, "  </rule>")?;
        }
    }
    writeln!(out, "  </rules>\n  </labeling>")
}

/// The properties that each label takes from its own row.
fn label_bindings(placing: Placing, labels: &Labels) -> String {
    let inks = [
        ("Color", "lbl_color".into()),
        ("BufferColor", "lbl_halo".into()),
    ];
    let inks = if labels.varies_inks { &inks[..] } else { &[] };
    if placing == Placing::Curved {
        return bindings(&[&[("Size", "lbl_size".into())], inks].concat());
    }

    let mut pairs = vec![
        ("PositionX", "lbl_x".into()),
        ("PositionY", "lbl_y".into()),
        ("Hali", "lbl_halign".into()),
        ("Vali", "lbl_valign".into()),
        ("Size", "lbl_size".into()),
        ("Show", r#""lbl_status" <> 'dropped'"#.into()),
        (
            "MultiLineAlignment",
            r#"coalesce("lbl_halign", 'Left')"#.into(),
        ),
        ("CalloutDraw", is_set("lbl_leader")),
    ];
    pairs.extend_from_slice(inks);
    if placing == Placing::Turned {
        // QGIS turns clockwise.
        pairs.push(("LabelRotation", r#"0 - coalesce("lbl_angle", 0)"#.into()));
    }
    bindings(&pairs)
}

/// The same line as the leaders on the map.
fn callout_options(look: &Appearance) -> String {
    let leader = [
        ("line_color", rgba(look.text.faded(LEADER_OPACITY))),
        ("line_width", LEADER_WIDTH.to_string()),
        ("line_width_unit", "Pixel".into()),
    ];
    let line = symbol("symbol", ("line", "SimpleLine"), &leader, &[]);
    options(&[("enabled", "1".into()), ("lineSymbol", line)])
}

fn write_settings(
    look: &Appearance,
    labels: &Labels,
    index: usize,
    placing: Placing,
    out: &mut dyn Write,
) -> io::Result<()> {
    const FOLLOW_PLACEMENT: u8 = 3;
    /// On the line and in its direction, held at its middle, and free to run a little past its
    /// ends.
    const ON_CURVE: &str = concat!(
        r#"placement="3" placementFlags="1" layerType="LineGeometry" maxCurvedCharAngleIn="60" "#,
        r#"maxCurvedCharAngleOut="-60" lineAnchorType="1" lineAnchorPercent="0.5" "#,
        r#"lineAnchorClipping="1" overrunDistance="6" overrunDistanceUnit="Pixel" "#,
        r#"geometryGeneratorEnabled="1" geometryGeneratorType="LineGeometry" "#,
        r#"geometryGenerator="geom_from_wkt(&quot;lbl_curve&quot;)""#,
    );
    let placement = if placing == Placing::Curved {
        ON_CURVE
    } else {
        r#"placement="1""#
    };
    // QGIS would otherwise right a label that is meant to be upside down.
    let upside_down = if placing == Placing::Upright {
        ""
    } else {
        r#" upsidedownLabels="2""#
    };

    writeln!(out, r#"    <settings calloutType="simple">"#)?;
    write_text_style(look, labels, index, out)?;
    writeln!(
        out,
        r#"      <text-format multilineAlign="{FOLLOW_PLACEMENT}" wrapChar=""/>
      <placement {placement} overlapHandling="AllowOverlapAtNoCost" allowDegraded="1"/>
      <rendering drawLabels="1" displayAll="1" obstacle="0" labelPerPart="0"{upside_down}/>
      <dd_properties><Option type="Map">{}</Option></dd_properties>
      <callout type="simple"><Option type="Map">{}</Option></callout>
    </settings>"#,
        label_bindings(placing, labels),
        callout_options(look)
    )
}

fn write_text_style(
    look: &Appearance,
    labels: &Labels,
    index: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let typeface = &look.style.typeface;
    let metrics = &labels.shaped.metrics[index];
    let size = typeface.size;
    let text = match labels.has_numbers {
        true => r#"coalesce(nullif(to_string("lbl_key"), ''), "lbl_text")"#,
        false => "lbl_text",
    };
    // QGIS gives it as a multiple of the font's own line height.
    let line_height =
        line_step(size) / ((metrics.ascent * size).ceil() + (metrics.descent * size).ceil());

    writeln!(
        out,
        concat!(
            r#"      <text-style fieldName="{text}" isExpression="{is_expression}" allowHtml="0" "#,
            r#"fontFamily="{family}" fontSize="{size}" fontSizeUnit="Pixel" "#,
            r#"fontWeight="{weight}" fontItalic="{italic}" fontKerning="1" "#,
            r#"fontLetterSpacing="{spacing}" textColor="{color}" textOpacity="{opacity}" "#,
            r#"multilineHeight="{line_height:.4}">"#,
        ),
        text = Escaped(text),
        is_expression = u8::from(labels.has_numbers),
        family = Escaped(&labels.shaped.families[index]),
        size = size,
        // Qt 5's weights for bold and normal.
        weight = if typeface.is_bold() { 75 } else { 50 },
        italic = u8::from(typeface.italic),
        spacing = typeface.letter_spacing,
        color = rgba(look.text),
        opacity = look.text.opacity(),
        line_height = line_height,
    )?;
    write_halo(look, out)?;
    writeln!(out, "      </text-style>")
}

/// QGIS calls a halo a buffer.
fn write_halo(look: &Appearance, out: &mut dyn Write) -> io::Result<()> {
    /// `Qt::RoundJoin`.
    const ROUND_JOIN: u8 = 128;

    writeln!(
        out,
        concat!(
            r#"        <text-buffer bufferDraw="{is_drawn}" bufferSize="{size}" "#,
            r#"bufferSizeUnits="Pixel" bufferColor="{color}" bufferOpacity="{opacity}" "#,
            r#"bufferJoinStyle="{join}" bufferNoFill="1"/>"#,
        ),
        is_drawn = u8::from(look.halo.is_visible()),
        size = look.style.halo,
        color = rgba(look.halo),
        opacity = look.halo.opacity(),
        join = ROUND_JOIN,
    )
}
