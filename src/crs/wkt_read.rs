//! Reads WKT 1, ESRI's dialect of it, and WKT 2. `proj4wkt` translates the projection; names and
//! codes are read here.
//!
//! The parameters decide what the CRS is, and a code in the text counts only where it agrees with
//! them or they cannot be translated. A CRS whose method is not known is still read, so that it can
//! be copied to another file. Heights are ignored.

use super::datum::Datum;
use super::definition::Definition;
use super::terms::Terms;
use super::wkt_crs::{DATUM, ODD_ANGLES, PROJECTED};
use super::wkt_node::Node;
use super::{registry, web_mercator, wkt_parameters};

/// In degrees. Wide enough for both meridians of Paris, 2°20'14.025" and 2°20'13.95".
const PARIS: std::ops::Range<f64> = 2.337..2.338;

pub(super) fn read(text: &str) -> Result<Definition, String> {
    let root = Node::parse(text, 0)?;
    let crs = root
        .horizontal()
        .ok_or("its WKT describes no geographic or projected CRS")?;
    let is_derived = root.find(&["DERIVINGCONVERSION"]).is_some();
    let registered = crs
        .code()
        .filter(|_| !is_derived)
        .and_then(|code| registry::look_up(code).ok());

    let mut definition = match (translate(&root, crs), &registered) {
        (Ok(definition), _) if definition.projection.is_some() || definition.obstacle.is_some() => {
            definition
        }
        (_, Some(registered)) => registered.clone(),
        (Ok(definition), None) => definition,
        (Err(_), None) if crs.is(PROJECTED) && crs.find(DATUM).is_some() => untranslated(crs),
        (Err(cause), None) => return Err(cause),
    };
    definition.title = if is_derived {
        root.title()
    } else {
        crs.title()
    };

    // People edit the parameters and leave the code, so the code counts only where the two agree.
    let registered = registered.filter(|registered| registered.is_equivalent(&definition));
    let definition = registered
        .or_else(|| registry::identify(&definition))
        .unwrap_or(definition);
    Ok(Definition {
        wkt: Some(text.into()),
        ..definition
    })
}

/// What WKT says by its parameters, whatever its code.
pub(super) fn by_parameters(wkt: &str) -> Option<Definition> {
    let root = Node::parse(wkt, 0).ok()?;
    translate(&root, root.horizontal()?).ok()
}

/// Whether WKT, by its parameters and not by its code, says what the definition does.
pub(super) fn describes(wkt: &str, definition: &Definition) -> bool {
    by_parameters(wkt).is_some_and(|translated| translated.is_equivalent(definition))
}

/// Whether the text is the WKT of a horizontal CRS, be its method known or not.
pub(super) fn is_crs(text: &str) -> bool {
    Node::parse(text, 0).is_ok_and(|root| root.horizontal().is_some())
}

fn translate(root: &Node, crs: &Node) -> Result<Definition, String> {
    // Such as a rotated pole. Its base CRS alone would put every point elsewhere.
    if let Some(conversion) = root.find(&["DERIVINGCONVERSION"]) {
        let method = conversion.child(&["METHOD"]).map_or("", Node::name);
        let obstacle = format!("a CRS derived by the method \"{method}\" is not supported");
        return Ok(Definition {
            obstacle: Some(obstacle),
            ..untranslated(root)
        });
    }

    let mut terms = match crs.embedded_proj_string() {
        Some(proj_string) => Terms::parse(proj_string)?,
        None => {
            let (mut terms, obstacle) = wkt_parameters::translate(crs)?;
            if obstacle.is_some() {
                return Ok(Definition {
                    obstacle,
                    ..untranslated(crs)
                });
            }
            correct_translation(crs, &mut terms);
            terms
        }
    };
    add_datum_terms(root, crs, &mut terms);

    if crs.has_odd_angles() {
        terms.set("proj", ODD_ANGLES);
    } else if terms.method() == "longlat" {
        terms.take("units");
        terms.take("to_meter");
    }

    let datum = Datum::take_from(&mut terms, crs.datum())?;
    Ok(Definition::new(terms, datum))
}

/// Mends what `proj4wkt` gets wrong or leaves out.
fn correct_translation(crs: &Node, terms: &mut Terms) {
    web_mercator::put_on_sphere(crs, terms);

    // The crate gives every datum on a modern ellipsoid a null shift, which is 225 m wrong in
    // Vietnam.
    if crs.find(&["TOWGS84"]).is_none() {
        terms.take("towgs84");
    }
    if let Some(axes) = crs.reversed_axes() {
        terms.set("axis", axes);
    }
}

/// The shift, the survey grid and the prime meridian.
fn add_datum_terms(root: &Node, crs: &Node, terms: &mut Terms) {
    if let Some(shift) = root
        .child(&["ABRIDGEDTRANSFORMATION"])
        .and_then(bound_shift)
    {
        terms.set("towgs84", shift);
    }
    if let Some(file) = root.grid_file() {
        terms.set("nadgrids", file);
    }

    // WKT 1 often gives the meridians of Paris in degrees, although the CRS's unit is the grad.
    if let Some(meridian) = crs.prime_meridian()
        && PARIS.contains(&meridian)
    {
        terms.set("pm", meridian);
    }
}

/// The `+towgs84` of a WKT 2 bound CRS, which lists metres, arc-seconds and a scale factor in
/// EPSG's order.
fn bound_shift(transformation: &Node) -> Option<String> {
    let parameters = transformation.children_named(&["PARAMETER"]);
    let mut terms: Vec<f64> = parameters.map(Node::value).collect::<Option<_>>()?;

    if let [_, _, _, rotations @ .., scale] = &mut terms[..] {
        // PROJ takes parts per million, and rotations in the position vector convention.
        *scale = (*scale - 1.0) * 1e6;
        let method = transformation.child(&["METHOD"])?.name().to_lowercase();
        if method.contains("coordinate frame") {
            for rotation in rotations {
                *rotation = -*rotation;
            }
        }
    }

    if !matches!(terms.len(), 3 | 7) {
        return None;
    }
    let texts: Vec<_> = terms.iter().map(f64::to_string).collect();
    Some(texts.join(","))
}

/// A CRS whose method is not known.
fn untranslated(crs: &Node) -> Definition {
    let method = crs.find(&["PROJECTION", "METHOD"]).map_or("", Node::name);
    let method = method.replace(|c: char| !c.is_alphanumeric(), "_");
    let unit = crs.child(&["UNIT", "LENGTHUNIT"]).and_then(Node::value);

    let mut terms = Terms::default();
    terms.set("proj", format!("unsupported_{method}"));
    terms.set("to_meter", unit.unwrap_or(1.0));
    Definition::new(terms, crs.datum().unwrap_or_else(|| Datum::unknown("")))
}
