//! Reads WKT 1, ESRI's dialect of it, and WKT 2. `proj4wkt` translates the projection; names and
//! codes are read here.

use super::datum::Datum;
use super::terms::Terms;
use super::wkt_node::Node;
use super::{Definition, registry, web_mercator, wkt_parameters};

/// Stands in for the method of a geographic CRS that must not be taken for degrees.
pub(super) const ODD_ANGLES: &str = "unsupported_angles_other_than_degrees";
/// In degrees.
const PARIS: std::ops::Range<f64> = 2.337..2.338;
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: &[&str] = &[
    "GEOGCS",
    "GEOGCRS",
    "GEODCRS",
    "GEOGRAPHICCRS",
    "GEODETICCRS",
    "BASEGEOGCRS",
    "BASEGEODCRS",
];
const DATUM: &[&str] = &["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"];

impl Node<'_> {
    /// The horizontal part of a compound or bound CRS.
    fn horizontal(&self) -> Option<&Self> {
        // Under any other keyword, the geographic CRS within is only the base of something that we
        // do not know.
        if !(self.is(PROJECTED)
            || self.is(GEOGRAPHIC)
            || self.is(&["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS"]))
        {
            return None;
        }
        let own = self.child(&["SOURCECRS"]).unwrap_or(self);
        own.find(PROJECTED).or_else(|| own.find(GEOGRAPHIC))
    }

    fn datum(&self) -> Option<Datum> {
        let node = self.find(DATUM)?;
        let ellipsoid = node.find(&["SPHEROID", "ELLIPSOID"])?;
        let radius = ellipsoid.value()?
            * ellipsoid
                .child(&["LENGTHUNIT"])
                .and_then(Node::value)
                .unwrap_or(1.0);
        let mut names = [node.name(), self.find(GEOGRAPHIC)?.name()];
        // ESRI has one datum on several meridians where EPSG has several datums, which the CRS's
        // name tells apart.
        if self
            .find(&["PRIMEM"])
            .and_then(Node::value)
            .is_some_and(|meridian| meridian != 0.0)
        {
            names.reverse();
        }
        let by_code = node
            .code()
            .and_then(|code| Datum::from_code(&code.0.to_string()));
        let known =
            by_code.or_else(|| names.iter().find_map(|name| Datum::from_name(name, radius)));
        // A sphere serves small-scale maps, on which no shift shows.
        let is_sphere = ellipsoid
            .words
            .get(2)
            .is_some_and(|flattening| flattening.parse() == Ok(0.0));
        Some(if is_sphere {
            Datum::wgs84()
        } else {
            known.unwrap_or_else(|| Datum::unknown(node.name()))
        })
    }

    /// Whether it is geographic, in grads or some other unit.
    fn has_odd_angles(&self) -> bool {
        let unit = self
            .child(&["AXIS"])
            .and_then(|axis| axis.child(&["ANGLEUNIT"]))
            .or(self.child(&["UNIT", "ANGLEUNIT"]));
        self.is(GEOGRAPHIC)
            && unit
                .and_then(Node::value)
                .is_some_and(|radians| (radians.to_degrees() - 1.0).abs() > 1e-3)
    }

    /// The `+axis` of a CRS that counts westward or southward, as the old Bohemian grids do.
    fn reversed_axes(&self) -> Option<&'static str> {
        let directions = self
            .children_named(&["AXIS"])
            .filter_map(|axis| axis.words.get(1));
        let directions: Vec<_> = directions
            .map(|direction| direction.to_ascii_lowercase())
            .collect();
        match (directions.first()?.as_str(), directions.get(1)?.as_str()) {
            ("south", "west") => Some("swu"),
            ("west", "south") => Some("wsu"),
            ("west", "north") => Some("wnu"),
            ("north", "west") => Some("nwu"),
            ("east", "south") => Some("esu"),
            ("south", "east") => Some("seu"),
            _ => None,
        }
    }

    /// The PROJ string in which GDAL says what WKT has no words for. It overrides the rest.
    fn embedded_proj_string(&self) -> Option<&str> {
        let extension = self
            .children_named(&["EXTENSION"])
            .find(|extension| extension.name() == "PROJ4");
        let in_remark = self
            .child(&["REMARK"])
            .and_then(|remark| remark.name().split_once("PROJ CRS string: "));
        extension
            .and_then(|extension| extension.words.get(1).copied())
            .or(in_remark.map(|(_, terms)| terms))
    }

    /// The file of a survey grid that shifts the datum.
    fn grid_file(&self) -> Option<&str> {
        let extension = self
            .find(DATUM)?
            .child(&["EXTENSION"])
            .filter(|extension| extension.name() == "PROJ4_GRIDS");
        let parameter = self
            .child(&["ABRIDGEDTRANSFORMATION"])
            .and_then(|shift| shift.child(&["PARAMETERFILE"]));
        extension.or(parameter)?.words.get(1).copied()
    }

    fn title(&self) -> Option<String> {
        Some(self.name())
            .filter(|name| !["", "unknown", "unnamed"].contains(name))
            .map(Into::into)
    }
}

/// What a PROJ string lacks: the title, the datum, and whether the angles are other than degrees.
pub(super) fn particulars(wkt: &str) -> (Option<String>, Option<Datum>, bool) {
    Node::parse(wkt, 0).map_or((None, None, false), |root| {
        (root.title(), root.datum(), root.has_odd_angles())
    })
}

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
            web_mercator::put_on_sphere(crs, &mut terms);
            // The crate gives every datum on a modern ellipsoid a null shift, which is 225 m wrong
            // in Vietnam.
            if crs.find(&["TOWGS84"]).is_none() {
                terms.take("towgs84");
            }
            if let Some(axes) = crs.reversed_axes() {
                terms.set("axis", axes);
            }
            terms
        }
    };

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
    if let Some(meridian) = crs
        .find(&["PRIMEM"])
        .and_then(Node::value)
        .filter(|value| PARIS.contains(value))
    {
        terms.set("pm", meridian);
    }
    if crs.has_odd_angles() {
        terms.set("proj", ODD_ANGLES);
    } else if terms.method() == "longlat" {
        terms.take("units");
        terms.take("to_meter");
    }

    let datum = Datum::take_from(&mut terms, crs.datum())?;
    Ok(Definition::new(terms, datum))
}

/// The `+towgs84` of a WKT 2 bound CRS, which lists metres, arc-seconds and a scale factor in
/// EPSG's order.
fn bound_shift(transformation: &Node) -> Option<String> {
    let parameters = transformation.children_named(&["PARAMETER"]);
    let mut terms: Vec<f64> = parameters.map(Node::value).collect::<Option<_>>()?;
    if let [_, _, _, rotations @ .., scale] = &mut terms[..] {
        *scale = (*scale - 1.0) * 1e6;
        if transformation
            .child(&["METHOD"])?
            .name()
            .to_lowercase()
            .contains("coordinate frame")
        {
            rotations
                .iter_mut()
                .for_each(|rotation| *rotation = -*rotation);
        }
    }
    matches!(terms.len(), 3 | 7).then(|| {
        terms
            .iter()
            .map(f64::to_string)
            .collect::<Vec<_>>()
            .join(",")
    })
}

/// A CRS whose method is not known.
fn untranslated(crs: &Node) -> Definition {
    let mut terms = Terms::default();
    let method = crs.find(&["PROJECTION", "METHOD"]).map_or("", Node::name);
    terms.set(
        "proj",
        format!(
            "unsupported_{}",
            method.replace(|c: char| !c.is_alphanumeric(), "_")
        ),
    );
    terms.set(
        "to_meter",
        crs.child(&["UNIT", "LENGTHUNIT"])
            .and_then(Node::value)
            .unwrap_or(1.0),
    );
    Definition::new(terms, crs.datum().unwrap_or_else(|| Datum::unknown("")))
}
