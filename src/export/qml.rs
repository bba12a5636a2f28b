//! A QGIS style that shows the anchors as maplabel drew them.

use std::io::{self, Write};

use crate::place::{LEADER_OPACITY, LEADER_WIDTH, ShapedLabels, line_step};
use crate::scene::{Appearance, Scene};
use crate::sidecars::STYLE_SIGNATURE;
use crate::style::{AnchorGeometry, Color, Crowding, Symbol};
use crate::words::Escaped;

/// A flag as a condition. Formats store it as a boolean, a number or a letter.
fn is_set(field: &str) -> String {
    format!(r#"lower(to_string("{field}")) IN ('true', 't', '1')"#)
}

fn rgba(color: Color) -> String {
    color.0.map(|channel| channel.to_string()).join(",")
}

pub(crate) fn write_style(
    scene: &Scene,
    shaped: &ShapedLabels,
    geometry: AnchorGeometry,
    out: &mut dyn Write,
) -> io::Result<()> {
    let looks: Vec<_> = scene
        .looks
        .iter()
        .enumerate()
        .filter(|(_, look)| scene.layers[look.layer].label.is_some())
        .collect();
    // QGIS opens a mixed file as one layer for each kind of geometry, and no polygon has a marker.
    let mut of_points = looks.clone();
    of_points.retain(|(_, look)| scene.layers[look.layer].data.has_points);
    let has_markers =
        geometry == AnchorGeometry::Feature && of_points.is_empty() == looks.is_empty();

    writeln!(
        out,
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{STYLE_SIGNATURE}"
    )?;
    writeln!(
        out,
        r#"<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">"#
    )?;

    if has_markers {
        write_markers(scene, &of_points, out)?;
    } else {
        writeln!(out, r#"  <renderer-v2 type="nullSymbol"/>"#)?;
    }
    write_labeling(&looks, shaped, scene.has_turned_labels(), out)?;
    writeln!(out, "</qgis>")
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
    shaped: &ShapedLabels,
    may_turn: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    if let ([(index, look)], false) = (looks, may_turn) {
        writeln!(out, r#"  <labeling type="simple">"#)?;
        write_settings(look, shaped, *index, Placing::Upright, out)?;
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
            write_settings(look, shaped, index, placing, out)?;
            writeln!(out, "  </rule>")?;
        }
    }
    writeln!(out, "  </rules>\n  </labeling>")
}

fn options(pairs: &[(&str, String)]) -> String {
    pairs
        .iter()
        .map(|(name, value)| {
            format!(
                r#"<Option type="QString" name="{name}" value="{}"/>"#,
                Escaped(value)
            )
        })
        .collect()
}

fn symbol(name: &str, kind: &str, class: &str, pairs: &[(&str, String)]) -> String {
    let options = format!(r#"<Option type="Map">{}</Option>"#, options(pairs));
    let layer = format!(r#"<layer class="{class}" enabled="1">{options}</layer>"#);
    format!(r#"<symbol type="{kind}" name="{name}" alpha="1">{layer}</symbol>"#)
}

fn write_markers(
    scene: &Scene,
    looks: &[(usize, &Appearance)],
    out: &mut dyn Write,
) -> io::Result<()> {
    let fades = scene.crowding == Crowding::Fade;
    // Each rule's key, its label, its condition and its symbol.
    let mut rules = Vec::new();
    for &(index, look) in looks {
        let drawn = format!(r#""lbl_style" = {index} AND {}"#, is_set("lbl_marker"));
        let symbol = marker_symbol(index, look);
        if !fades {
            rules.push((index, look.name.clone(), drawn, symbol));
            continue;
        }

        let key = scene.looks.len() + index;
        let pale = format!(r#"{drawn} AND "lbl_status" = 'dropped'"#);
        let name = format!("{}, not named", look.name);
        rules.push((key, name, pale, pale_symbol(key, scene, look)));
        let named = format!(r#"{drawn} AND "lbl_status" <> 'dropped'"#);
        // A later pass puts the named markers over all the pale ones.
        let on_top = symbol.replacen("<layer ", r#"<layer pass="1" "#, 1);
        rules.push((index, look.name.clone(), named, on_top));
    }

    writeln!(
        out,
        r#"  <renderer-v2 type="RuleRenderer"><rules key="markers">"#
    )?;
    for (key, name, filter, _) in &rules {
        writeln!(
            out,
            r#"    <rule key="markers-{key}" symbol="{key}" label="{}" filter="{}"/>"#,
            Escaped(name),
            Escaped(filter)
        )?;
    }

    writeln!(out, "  </rules><symbols>")?;
    for (.., symbol) in &rules {
        writeln!(out, "    {symbol}")?;
    }
    writeln!(out, "  </symbols></renderer-v2>")
}

fn pale_symbol(key: usize, scene: &Scene, look: &Appearance) -> String {
    let layer = &scene.layers[look.layer];
    let mut dot = look.clone();
    dot.marker = scene.pale(layer.first_look, look.marker);
    dot.style.symbol = Symbol::Circle;
    dot.style.marker_radius = scene.look(layer.first_look).pale_radius();
    dot.style.marker_stroke = Color::NONE;
    marker_symbol(key, &dot)
}

fn marker_symbol(index: usize, look: &Appearance) -> String {
    let (name, radii) = match look.style.symbol {
        // QGIS measures a square by its side, and `reach` is to its corner.
        Symbol::Square => (
            "square",
            Symbol::Square.reach() * std::f64::consts::FRAC_1_SQRT_2,
        ),
        Symbol::Triangle => ("equilateral_triangle", Symbol::Triangle.reach()),
        Symbol::Star => ("star", Symbol::Star.reach()),
        Symbol::Circle | Symbol::Icon(_) | Symbol::None => ("circle", 1.0),
    };
    let outline_style = if look.style.marker_stroke.is_visible() {
        "solid"
    } else {
        "no"
    };

    let pairs = [
        ("name", name.into()),
        ("color", rgba(look.marker)),
        ("size", (2.0 * radii * look.style.marker_radius).to_string()),
        ("size_unit", "Pixel".into()),
        ("outline_style", outline_style.into()),
        ("outline_color", rgba(look.style.marker_stroke)),
        ("outline_width", "1".into()),
        ("outline_width_unit", "Pixel".into()),
    ];
    symbol(&index.to_string(), "marker", "SimpleMarker", &pairs)
}

/// Data-defined properties: each is a field's name, or else an expression.
fn bindings(pairs: &[(&str, String)]) -> String {
    let bound = pairs.iter().map(|(key, source)| {
        let (kind, name) = if source.contains(' ') {
            (3, "expression")
        } else {
            (2, "field")
        };
        let source = options(&[(name, source.clone())]);
        format!(
            "\n        <Option type=\"Map\" name=\"{key}\"><Option type=\"bool\" name=\"active\" \
             value=\"true\"/>{source}<Option type=\"int\" name=\"type\" \
             value=\"{kind}\"/></Option>"
        )
    });
    format!(
        r#"{}<Option type="Map" name="properties">{}</Option>"#,
        options(&[("type", "collection".into())]),
        bound.collect::<String>()
    )
}

/// The properties that each label takes from its own row.
fn label_bindings(placing: Placing) -> String {
    if placing == Placing::Curved {
        return bindings(&[("Size", "lbl_size".into())]);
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
    let line = symbol("symbol", "line", "SimpleLine", &leader);
    options(&[("enabled", "1".into()), ("lineSymbol", line)])
}

fn write_settings(
    look: &Appearance,
    shaped: &ShapedLabels,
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
    write_text_style(look, shaped, index, out)?;
    writeln!(
        out,
        r#"      <text-format multilineAlign="{FOLLOW_PLACEMENT}" wrapChar=""/>
      <placement {placement} overlapHandling="AllowOverlapAtNoCost" allowDegraded="1"/>
      <rendering drawLabels="1" displayAll="1" obstacle="0" labelPerPart="0"{upside_down}/>
      <dd_properties><Option type="Map">{}</Option></dd_properties>
      <callout type="simple"><Option type="Map">{}</Option></callout>
    </settings>"#,
        label_bindings(placing),
        callout_options(look)
    )
}

fn write_text_style(
    look: &Appearance,
    shaped: &ShapedLabels,
    index: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let typeface = &look.style.typeface;
    let metrics = &shaped.metrics[index];
    let size = typeface.size;
    // QGIS gives it as a multiple of the font's own line height.
    let line_height =
        line_step(size) / ((metrics.ascent * size).ceil() + (metrics.descent * size).ceil());

    writeln!(
        out,
        concat!(
            r#"      <text-style fieldName="lbl_text" isExpression="0" allowHtml="0" "#,
            r#"fontFamily="{family}" fontSize="{size}" fontSizeUnit="Pixel" "#,
            r#"fontWeight="{weight}" fontItalic="{italic}" fontKerning="1" "#,
            r#"fontLetterSpacing="{spacing}" textColor="{color}" textOpacity="{opacity}" "#,
            r#"multilineHeight="{line_height:.4}">"#,
        ),
        family = Escaped(&shaped.families[index]),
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
