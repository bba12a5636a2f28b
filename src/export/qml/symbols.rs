//! The part of a QGIS style that draws the features: markers, and the fills and lines that a field
//! colours. Each class has a rule of its own, and so a row in QGIS's legend.

use std::io::{self, Write};

use super::xml::{is_set, rgba, symbol};
use crate::scene::{Appearance, Scene, StyledLayer};
use crate::style::{Color, Crowding, Symbol};
use crate::words::Escaped;

/// With more categories, a list of rules would be of no use. The colours then come from a field.
const MOST_STEPS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Marker,
    Line,
    Fill,
}

impl Kind {
    fn of(layer: &StyledLayer) -> Self {
        match (layer.data.has_points, layer.data.has_polygons) {
            (true, _) => Self::Marker,
            (_, true) => Self::Fill,
            _ => Self::Line,
        }
    }
}

/// Features that are drawn alike.
#[derive(Clone)]
struct Rule<'a> {
    name: String,
    filter: String,
    look: &'a Appearance,
    color: Color,
    /// Whether each feature has its own colour, in `lbl_fill`.
    is_ramp: bool,
    /// Whether they are the points that have no label.
    is_pale: bool,
}

/// `has_features` tells that the file has the features' own geometry.
pub(super) fn write_renderer(
    scene: &Scene,
    looks: &[(usize, &Appearance)],
    has_features: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let layers = || looks.iter().map(|(_, look)| &scene.layers[look.layer]);
    let drawn = if has_features {
        looks_to_draw(scene, looks)
    } else {
        Vec::new()
    };
    if drawn.is_empty() {
        return writeln!(out, r#"  <renderer-v2 type="nullSymbol"/>"#);
    }

    let rules: Vec<_> = drawn
        .iter()
        .flat_map(|&(index, look)| rules_of(scene, index, look))
        .collect();
    // As on the map, small markers lie on the large.
    let is_sized = layers().any(|layer| layer.sizes.is_some());
    let order = u8::from(is_sized);
    writeln!(
        out,
        r#"  <renderer-v2 type="RuleRenderer" enableorderby="{order}"><rules key="markers">"#
    )?;
    for (key, Rule { name, filter, .. }) in rules.iter().enumerate() {
        writeln!(
            out,
            r#"    <rule key="markers-{key}" symbol="{key}" label="{}" filter="{}"/>"#,
            Escaped(name),
            Escaped(filter)
        )?;
    }

    writeln!(out, "  </rules><symbols>")?;
    for (key, rule) in rules.iter().enumerate() {
        writeln!(out, "    {}", symbol_of(&key.to_string(), rule, scene))?;
    }
    write!(out, "  </symbols>")?;
    if is_sized {
        write!(
            out,
            r#"<orderby><orderByClause asc="0">to_real("lbl_radius")</orderByClause></orderby>"#
        )?;
    }
    writeln!(out, "</renderer-v2>")
}

/// QGIS opens a mixed file as one layer for each kind of geometry, with one style for all. So the
/// style draws the points if there are any, and else lines or polygons that a field colours.
fn looks_to_draw<'a>(
    scene: &Scene,
    looks: &[(usize, &'a Appearance)],
) -> Vec<(usize, &'a Appearance)> {
    let layer = |(_, look): &(usize, &Appearance)| &scene.layers[look.layer];
    let kinds: Vec<_> = looks.iter().map(layer).map(Kind::of).collect();
    let is_colored = looks.iter().any(|look| layer(look).colors.is_some());

    let mut drawn = looks.to_vec();
    if !(is_colored && kinds.iter().all(|kind| *kind == kinds[0])) {
        drawn.retain(|look| Kind::of(layer(look)) == Kind::Marker);
    }
    drawn
}

fn rules_of<'a>(scene: &Scene, index: usize, look: &'a Appearance) -> Vec<Rule<'a>> {
    let layer = &scene.layers[look.layer];
    let mut whole = Rule {
        name: look.name.clone(),
        filter: format!(r#""lbl_style" = {index}"#),
        look,
        color: [look.marker, look.line, look.fill][Kind::of(layer) as usize],
        is_ramp: false,
        is_pale: false,
    };
    if Kind::of(layer) != Kind::Marker {
        return by_step(whole, layer);
    }

    whole.filter += &format!(" AND {}", is_set("lbl_marker"));
    let rules = by_step(whole, layer);
    if scene.crowding != Crowding::Fade {
        return rules;
    }
    let by_status = |rule: Rule<'a>| {
        let pale = Rule {
            name: format!("{}, not named", rule.name),
            filter: format!(r#"{} AND "lbl_status" = 'dropped'"#, rule.filter),
            color: scene.pale(layer.first_look, rule.color),
            is_pale: true,
            ..rule
        };
        let filter = format!(r#"{} AND "lbl_status" <> 'dropped'"#, rule.filter);
        [pale, Rule { filter, ..rule }]
    };
    rules.into_iter().flat_map(by_status).collect()
}

/// One for each class or category of `--color-by`, and one for the features with no data.
fn by_step<'a>(whole: Rule<'a>, layer: &StyledLayer) -> Vec<Rule<'a>> {
    let Some(scale) = &layer.colors else {
        return vec![whole];
    };
    let part = |name: String, condition: &str, color: Color| Rule {
        name,
        filter: format!(r#"{} AND "lbl_class" {condition}"#, whole.filter),
        color: color.faded(whole.look.style.opacity),
        ..whole
    };

    let names = scale.step_names();
    let mut rules: Vec<_> = if (1..=MOST_STEPS).contains(&names.len()) {
        let steps = names.into_iter().enumerate();
        steps
            .map(|(step, name)| part(name, &format!("= {step}"), scale.color_of_step(step)))
            .collect()
    } else {
        let name = layer.field_name(scale.field).into();
        let ramp = part(name, "IS NOT NULL", scale.color_of_step(0));
        vec![Rule {
            is_ramp: true,
            ..ramp
        }]
    };

    let mut no_data = part(
        "No data".into(),
        "IS NULL",
        scale.no_data.unwrap_or(Color::NONE),
    );
    if scale.no_data.is_none() {
        no_data.color = whole.color;
    }
    rules.push(no_data);
    rules
}

fn symbol_of(name: &str, rule: &Rule, scene: &Scene) -> String {
    let look = rule.look;
    let own_color = format!(
        r#"set_color_part("lbl_fill", 'alpha', {})"#,
        rule.color.alpha()
    );
    let bound = |property| Vec::from_iter(rule.is_ramp.then(|| (property, own_color.clone())));

    match Kind::of(&scene.layers[look.layer]) {
        Kind::Marker => marker(name, rule, scene, bound("fillColor")),
        Kind::Line => {
            let pairs = [
                ("line_color", rgba(rule.color)),
                ("line_width", look.line_width().to_string()),
                ("line_width_unit", "Pixel".into()),
            ];
            symbol(name, ("line", "SimpleLine"), &pairs, &bound("outlineColor"))
        }
        Kind::Fill => {
            let pairs = [
                ("color", rgba(rule.color)),
                ("outline_color", rgba(look.edge)),
                ("outline_width", look.edge_width().to_string()),
                ("outline_width_unit", "Pixel".into()),
            ];
            symbol(name, ("fill", "SimpleFill"), &pairs, &bound("fillColor"))
        }
    }
}

fn marker(name: &str, rule: &Rule, scene: &Scene, mut bound: Vec<(&str, String)>) -> String {
    let (layer, style) = (&scene.layers[rule.look.layer], &rule.look.style);
    let (form, radius, stroke) = match rule.is_pale {
        true if layer.sizes.is_some() => (&style.symbol, style.marker_radius, Color::NONE),
        true => (
            &Symbol::Circle,
            scene.look(layer.first_look).pale_radius(),
            Color::NONE,
        ),
        false => (&style.symbol, style.marker_radius, style.marker_stroke),
    };
    let (shape, radii) = match form {
        // QGIS measures a square by its side, and `reach` is to its corner.
        Symbol::Square => ("square", form.reach() * std::f64::consts::FRAC_1_SQRT_2),
        Symbol::Triangle => ("equilateral_triangle", form.reach()),
        Symbol::Star => ("star", form.reach()),
        Symbol::Circle | Symbol::Icon(_) | Symbol::None => ("circle", 1.0),
    };
    if layer.sizes.is_some() {
        let radius = match rule.is_pale {
            true => format!(
                r#"max("lbl_radius" - {}, "lbl_radius" / 2)"#,
                rule.look.under_stroke()
            ),
            false => r#""lbl_radius""#.into(),
        };
        bound.push(("size", format!("{} * {radius}", 2.0 * radii)));
    }

    let pairs = [
        ("name", shape.into()),
        ("color", rgba(rule.color)),
        ("size", (2.0 * radii * radius).to_string()),
        ("size_unit", "Pixel".into()),
        (
            "outline_style",
            if stroke.is_visible() { "solid" } else { "no" }.into(),
        ),
        ("outline_color", rgba(stroke)),
        ("outline_width", "1".into()),
        ("outline_width_unit", "Pixel".into()),
    ];
    let symbol = symbol(name, ("marker", "SimpleMarker"), &pairs, &bound);

    // A later pass puts the named markers over all the pale ones.
    match scene.crowding == Crowding::Fade && !rule.is_pale {
        true => symbol.replacen("<layer ", r#"<layer pass="1" "#, 1),
        false => symbol,
    }
}
