//! Turns the method and parameters of WKT into PROJ's terms, and loses none of them.
//!
//! `proj4wkt` passes over a parameter that it does not expect. To find those, the text is
//! translated again with each parameter altered in turn: if nothing changes, it was passed over. It
//! is then given the meaning that PROJ gives it, or else the CRS counts as one that cannot be
//! computed. The cost is one translation for each parameter.

use super::terms::Terms;
use super::wkt_node::{Node, plain};

/// No method has half as many. The limit bounds the repeated translations.
const MOST_PARAMETERS: usize = 32;
/// Other programs' names for the Mercator of one standard parallel, as [`plain`] spells them.
const MERCATOR_NAMES: &[&str] = &["mercator1sp", "mercator1spgoogle", "pseudomercator"];

/// The terms, and why they cannot be used if a parameter has no place in them.
pub(super) fn translate(crs: &Node) -> Result<(Terms, Option<String>), String> {
    let method = crs.find(&["PROJECTION", "METHOD"]);
    let method_name = method.map_or("", Node::name);
    let source = with_known_method_name(crs, method);
    let proj_string = proj4wkt::wkt_to_projstring(&source).map_err(|error| error.to_string())?;
    let mut terms = Terms::parse(&proj_string)?;

    // Miller's projection is defined on a sphere, for which PROJ takes that of the same area.
    if plain(method_name) == "millercylindrical" && terms.get("rf").is_some() {
        terms.set("R_A", "");
    }

    let parameters: Vec<_> = crs
        .child(&["CONVERSION"])
        .unwrap_or(crs)
        .children_named(&["PARAMETER"])
        .collect();
    if parameters.len() > MOST_PARAMETERS {
        return Err(format!(
            "its WKT has more than {MOST_PARAMETERS} parameters"
        ));
    }

    for node in parameters {
        let parameter = Parameter::new(node, crs);
        let is_lost = !parameter.is_neutral() && is_passed_over(node, &source, &proj_string);
        if is_lost && !parameter.place(&plain(method_name), &mut terms) {
            let obstacle = format!(
                "its parameter \"{}\" has no known meaning in the method \"{method_name}\" \
                 (remove it, or give the CRS as a code or a PROJ string)",
                node.name()
            );
            return Ok((terms, Some(obstacle)));
        }
    }
    Ok((terms, None))
}

/// The CRS's text, with any other name for Mercator replaced by the one that `proj4wkt` knows.
fn with_known_method_name(crs: &Node, method: Option<&Node>) -> String {
    match method {
        Some(method) if MERCATOR_NAMES.contains(&plain(method.name()).as_str()) => {
            let renamed = method.source.replace(method.name(), "Mercator_1SP");
            crs.source.replacen(method.source, &renamed, 1)
        }
        _ => crs.source.into(),
    }
}

/// Whether the translation stays the same when the parameter is given another value.
fn is_passed_over(parameter: &Node, source: &str, proj_string: &str) -> bool {
    let other_value = parameter.value().unwrap_or(0.0) + 0.5;
    let children: String = parameter
        .children
        .iter()
        .flat_map(|child| [",", child.source])
        .collect();
    let altered = format!(
        "PARAMETER[\"{}\",{other_value}{children}]",
        parameter.name()
    );

    proj4wkt::wkt_to_projstring(&source.replacen(parameter.source, &altered, 1))
        .is_ok_and(|new| new == proj_string)
}

struct Parameter {
    /// As [`plain`] spells it.
    name: String,
    value: f64,
    /// The value in degrees, should it be an angle.
    degrees: f64,
}

impl Parameter {
    fn new(node: &Node, crs: &Node) -> Self {
        let value = node.value().unwrap_or(f64::NAN);
        let unit = node
            .child(&["ANGLEUNIT", "UNIT"])
            .or_else(|| crs.child(&["GEOGCS"])?.child(&["UNIT"]));
        let degrees_per_unit = unit.and_then(Node::value).map_or(1.0, f64::to_degrees);

        // A degree is written with few digits, which must not make 45 into 44.9999999.
        let degrees = if (degrees_per_unit - 1.0).abs() < 1e-6 {
            value
        } else {
            value * degrees_per_unit
        };
        Self {
            name: plain(node.name()),
            value,
            degrees,
        }
    }

    /// Whether it has the value that changes nothing.
    fn is_neutral(&self) -> bool {
        let neutral = if self.name.contains("scal") { 1.0 } else { 0.0 };
        self.value == neutral
    }

    /// Adds it to the terms. False if it has no meaning there, or contradicts them.
    fn place(&self, method_name: &str, terms: &mut Terms) -> bool {
        let is_origin_latitude = [
            "latitudeoforigin",
            "latitudeofcenter",
            "latitudeofnaturalorigin",
        ]
        .contains(&self.name.as_str());
        let method = terms.method().to_string();

        match (method.as_str(), self.name.as_str()) {
            // Old versions of GDAL wrote the parallel of true scale under this name.
            ("merc", _) if is_origin_latitude && MERCATOR_NAMES.contains(&method_name) => {
                terms.number("k").is_none_or(|scale| scale == 1.0)
                    && set_if_missing(terms, "lat_ts", self.degrees)
            }
            ("merc", name) if is_origin_latitude || name == "standardparallel1" => {
                agrees(terms, "lat_ts", self.degrees)
            }
            (method, _) if is_origin_latitude => {
                has_origin_latitude(method) && set_if_missing(terms, "lat_0", self.degrees)
            }
            ("omerc", "centralmeridian" | "longitudeoforigin") => {
                set_if_missing(terms, "lonc", self.degrees)
            }
            (_, "centralmeridian" | "longitudeofcenter" | "longitudeoforigin") => {
                set_if_missing(terms, "lon_0", self.degrees)
            }

            // Esri has one name for all Lambert's conics, with a scale and two parallels.
            ("lcc", "scalefactor") => {
                method_name == "lambertconformalconic" && set_if_missing(terms, "k_0", self.value)
            }
            ("lcc", "standardparallel1" | "standardparallel2") => {
                agrees(terms, "lat_1", self.degrees)
            }
            ("cea", "standardparallel1") => agrees(terms, "lat_ts", self.degrees),

            // Krovak's cone is fixed. Esri's three other parameters turn its axes to east and
            // north.
            ("krovak", "pseudostandardparallel1" | "latitudeofpseudostandardparallel") => {
                self.degrees == 78.5
            }
            ("krovak", "xscale") => self.value == -1.0,
            ("krovak", "xyplanerotation") => self.degrees == 90.0,

            // GeoTools gives the projection an ellipsoid of its own, and spells web Mercator so.
            (_, "semimajor") => agrees(terms, "a", self.value) || agrees(terms, "R", self.value),
            (_, "semiminor") => set_minor_axis(terms, self.value),
            _ => false,
        }
    }
}

fn has_origin_latitude(method: &str) -> bool {
    ![
        "webmerc", "cea", "mill", "moll", "wag4", "wag5", "robin", "sinu", "eqearth", "geos",
    ]
    .contains(&method)
}

/// Whether the term has this value. The tolerance is about a millimetre, for degrees.
fn agrees(terms: &Terms, key: &str, value: f64) -> bool {
    terms
        .number(key)
        .is_some_and(|own| (own - value).abs() < 1e-8)
}

/// Sets a term that is missing. False if it is there with another value.
fn set_if_missing(terms: &mut Terms, key: &str, value: f64) -> bool {
    if terms.get(key).is_none() {
        terms.set(key, value);
    }
    agrees(terms, key, value)
}

/// False unless the axis is the datum's own, or makes a sphere.
fn set_minor_axis(terms: &mut Terms, metres: f64) -> bool {
    if agrees(terms, "a", metres) {
        terms.take("rf");
        terms.set("b", metres);
        terms.set("nadgrids", "@null");
    }
    terms
        .axes()
        .is_some_and(|(_, minor)| (minor - metres).abs() < 0.01)
}
