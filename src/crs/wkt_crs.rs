//! Finds the parts of a CRS in a tree of WKT, under the keywords of any version.

use super::datum::Datum;
use super::wkt_node::Node;

/// Stands in for the method of a geographic CRS that must not be taken for degrees.
pub(super) const ODD_ANGLES: &str = "unsupported_angles_other_than_degrees";
pub(super) const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: &[&str] = &[
    "GEOGCS",
    "GEOGCRS",
    "GEODCRS",
    "GEOGRAPHICCRS",
    "GEODETICCRS",
    "BASEGEOGCRS",
    "BASEGEODCRS",
];
pub(super) const DATUM: &[&str] = &["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"];

impl Node<'_> {
    /// The horizontal part of a compound or bound CRS.
    pub fn horizontal(&self) -> Option<&Self> {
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

    pub fn datum(&self) -> Option<Datum> {
        let node = self.find(DATUM)?;
        let ellipsoid = node.find(&["SPHEROID", "ELLIPSOID"])?;
        let unit = ellipsoid.child(&["LENGTHUNIT"]).and_then(Node::value);
        let radius = ellipsoid.value()? * unit.unwrap_or(1.0);

        let mut names = [node.name(), self.find(GEOGRAPHIC)?.name()];
        // ESRI has one datum on several meridians where EPSG has several datums, which the CRS's
        // name tells apart.
        if self
            .prime_meridian()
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

    pub fn prime_meridian(&self) -> Option<f64> {
        self.find(&["PRIMEM"])?.value()
    }

    /// Whether it is geographic, in grads or some other unit.
    pub fn has_odd_angles(&self) -> bool {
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
    pub fn reversed_axes(&self) -> Option<&'static str> {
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
    pub fn embedded_proj_string(&self) -> Option<&str> {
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
    pub fn grid_file(&self) -> Option<&str> {
        let extension = self
            .find(DATUM)?
            .child(&["EXTENSION"])
            .filter(|extension| extension.name() == "PROJ4_GRIDS");
        let parameter = self
            .child(&["ABRIDGEDTRANSFORMATION"])
            .and_then(|shift| shift.child(&["PARAMETERFILE"]));
        extension.or(parameter)?.words.get(1).copied()
    }

    pub fn title(&self) -> Option<String> {
        Some(self.name())
            .filter(|name| !["", "unknown", "unnamed"].contains(name))
            .map(Into::into)
    }
}

/// What WKT says of a CRS and a PROJ string does not.
#[derive(Default)]
pub(super) struct Metadata {
    pub title: Option<String>,
    pub datum: Option<Datum>,
    /// Its angles are in another unit than degrees.
    pub has_odd_angles: bool,
}

pub(super) fn metadata(wkt: &str) -> Metadata {
    let Ok(root) = Node::parse(wkt, 0) else {
        return Metadata::default();
    };
    Metadata {
        title: root.title(),
        datum: root.datum(),
        has_odd_angles: root.has_odd_angles(),
    }
}
