//! The pieces that QGIS styles are made of.

use crate::style::Color;
use crate::words::Escaped;

/// A flag as a condition. Formats store it as a boolean, a number or a letter.
pub(super) fn is_set(field: &str) -> String {
    format!(r#"lower(to_string("{field}")) IN ('true', 't', '1')"#)
}

pub(super) fn rgba(color: Color) -> String {
    color.0.map(|channel| channel.to_string()).join(",")
}

pub(super) fn options(pairs: &[(&str, String)]) -> String {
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

/// Of one layer, whose kind and class are given. `bound` are as for [`bindings`].
pub(super) fn symbol(
    name: &str,
    (kind, class): (&str, &str),
    pairs: &[(&str, String)],
    bound: &[(&str, String)],
) -> String {
    let mut content = format!(r#"<Option type="Map">{}</Option>"#, options(pairs));
    if !bound.is_empty() {
        let properties = format!(r#"<Option type="Map">{}</Option>"#, bindings(bound));
        content += &format!("<data_defined_properties>{properties}</data_defined_properties>");
    }
    let layer = format!(r#"<layer class="{class}" enabled="1">{content}</layer>"#);
    format!(r#"<symbol type="{kind}" name="{name}" alpha="1">{layer}</symbol>"#)
}

/// Data-defined properties: each is a field's name, or else an expression.
pub(super) fn bindings(pairs: &[(&str, String)]) -> String {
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
