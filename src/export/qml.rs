//! A QGIS style that shows the anchors as maplabel drew them.

use std::io::{self, Write};

use crate::place::{ShapedLabels, line_step};
use crate::scene::{Appearance, Scene};
use crate::sidecars::STYLE_SIGNATURE;
use crate::style::{AnchorGeometry, Color, Symbol};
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
    let has_markers = geometry == AnchorGeometry::Feature
        && looks
            .iter()
            .all(|(_, look)| scene.layers[look.layer].data.has_points);
    writeln!(
        out,
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{STYLE_SIGNATURE}"
    )?;
    writeln!(
        out,
        r#"<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">"#
    )?;
    if has_markers {
        write_markers(&looks, out)?;
    } else {
        writeln!(out, r#"  <renderer-v2 type="nullSymbol"/>"#)?;
    }
    if let [(index, look)] = looks[..] {
        writeln!(out, r#"  <labeling type="simple">"#)?;
        write_settings(look, shaped, index, out)?;
    } else {
        writeln!(out, r#"  <labeling type="rule-based"><rules key="labels">"#)?;
        for &(index, look) in &looks {
            writeln!(
                out,
                r#"  <rule key="labels-{index}" description="{}" filter="&quot;lbl_style&quot; = {index}">"#,
                Escaped(&look.name)
            )?;
            write_settings(look, shaped, index, out)?;
            writeln!(out, "  </rule>")?;
        }
        writeln!(out, "  </rules>")?;
    }
    writeln!(out, "  </labeling>\n</qgis>")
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
    format!(
        r#"<symbol type="{kind}" name="{name}" alpha="1"><layer class="{class}" enabled="1"><Option type="Map">{}</Option></layer></symbol>"#,
        options(pairs)
    )
}

fn write_markers(looks: &[(usize, &Appearance)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        r#"  <renderer-v2 type="RuleRenderer"><rules key="markers">"#
    )?;
    for (index, look) in looks {
        let filter = format!(r#""lbl_style" = {index} AND {}"#, is_set("lbl_marker"));
        writeln!(
            out,
            r#"    <rule key="markers-{index}" symbol="{index}" label="{}" filter="{}"/>"#,
            Escaped(&look.name),
            Escaped(&filter)
        )?;
    }
    writeln!(out, "  </rules><symbols>")?;
    for (index, look) in looks {
        let (name, radii) = match look.style.symbol {
            Symbol::Square => (
                "square",
                Symbol::Square.reach() * std::f64::consts::FRAC_1_SQRT_2,
            ),
            Symbol::Triangle => ("equilateral_triangle", Symbol::Triangle.reach()),
            Symbol::Star => ("star", Symbol::Star.reach()),
            Symbol::Circle | Symbol::Icon(_) | Symbol::None => ("circle", 1.0),
        };
        let pairs = [
            ("name", name.into()),
            ("color", rgba(look.marker)),
            ("size", (2.0 * radii * look.style.marker_radius).to_string()),
            ("size_unit", "Pixel".into()),
            (
                "outline_style",
                if look.style.marker_stroke.is_visible() {
                    "solid"
                } else {
                    "no"
                }
                .into(),
            ),
            ("outline_color", rgba(look.style.marker_stroke)),
            ("outline_width", "1".into()),
            ("outline_width_unit", "Pixel".into()),
        ];
        writeln!(
            out,
            "    {}",
            symbol(&index.to_string(), "marker", "SimpleMarker", &pairs)
        )?;
    }
    writeln!(out, "  </symbols></renderer-v2>")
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

fn write_settings(
    look: &Appearance,
    shaped: &ShapedLabels,
    index: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    const FOLLOW_PLACEMENT: u8 = 3;
    const ROUND_JOIN: u8 = 128;
    let (typeface, metrics) = (&look.style.typeface, &shaped.metrics[index]);
    let family = Escaped(&shaped.families[index]);
    let (size, weight, italic) = (
        typeface.size,
        if typeface.is_bold() { 75 } else { 50 },
        u8::from(typeface.italic),
    );
    // QGIS gives it as a multiple of the font's own line height.
    let line_height =
        line_step(size) / ((metrics.ascent * size).ceil() + (metrics.descent * size).ceil());
    let (color, opacity, spacing) = (
        rgba(look.text),
        look.text.opacity(),
        typeface.letter_spacing,
    );
    let (has_halo, halo, halo_color, halo_opacity) = (
        u8::from(look.halo.is_visible()),
        look.style.halo,
        rgba(look.halo),
        look.halo.opacity(),
    );
    let fields = [
        ("PositionX", "lbl_x"),
        ("PositionY", "lbl_y"),
        ("Hali", "lbl_halign"),
        ("Vali", "lbl_valign"),
        ("Size", "lbl_size"),
    ];
    let mut bound = fields.map(|(key, field)| (key, field.to_string())).to_vec();
    bound.push(("Show", r#""lbl_status" <> 'dropped'"#.into()));
    bound.push((
        "MultiLineAlignment",
        r#"coalesce("lbl_halign", 'Left')"#.into(),
    ));
    bound.push(("CalloutDraw", is_set("lbl_leader")));
    let leader = [
        ("line_color", rgba(look.text.faded(0.65))),
        ("line_width", "0.7".into()),
        ("line_width_unit", "Pixel".into()),
    ];
    let callout = options(&[
        ("enabled", "1".into()),
        (
            "lineSymbol",
            symbol("symbol", "line", "SimpleLine", &leader),
        ),
    ]);
    writeln!(
        out,
        r#"    <settings calloutType="simple">
      <text-style fieldName="lbl_text" isExpression="0" allowHtml="0" fontFamily="{family}" fontSize="{size}" fontSizeUnit="Pixel" fontWeight="{weight}" fontItalic="{italic}" fontKerning="1" fontLetterSpacing="{spacing}" textColor="{color}" textOpacity="{opacity}" multilineHeight="{line_height:.4}">
        <text-buffer bufferDraw="{has_halo}" bufferSize="{halo}" bufferSizeUnits="Pixel" bufferColor="{halo_color}" bufferOpacity="{halo_opacity}" bufferJoinStyle="{ROUND_JOIN}" bufferNoFill="1"/>
      </text-style>
      <text-format multilineAlign="{FOLLOW_PLACEMENT}" wrapChar=""/>
      <placement placement="1" overlapHandling="AllowOverlapAtNoCost" allowDegraded="1"/>
      <rendering drawLabels="1" displayAll="1" obstacle="0" labelPerPart="0"/>
      <dd_properties><Option type="Map">{}</Option></dd_properties>
      <callout type="simple"><Option type="Map">{callout}</Option></callout>
    </settings>"#,
        bindings(&bound)
    )
}
