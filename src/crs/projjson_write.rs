//! Writes PROJJSON from the WKT 1 of a CRS, with EPSG's names for the common methods.
//!
//! Any other method keeps its name of WKT 1, and a remark gives the PROJ string, which PROJ obeys.

use serde_json::{Value as Json, json};

use super::system::Crs;
use super::wkt_node::{Node, plain};

/// The names in WKT 1 that each of EPSG's parameters goes by, and its code.
type Parameters = &'static [(&'static [&'static str], u32)];

const EQUAL_EARTH: u32 = 1078;

const LATITUDE: &[&str] = &["latitudeoforigin", "latitudeofcenter"];
const LONGITUDE: &[&str] = &["centralmeridian", "longitudeofcenter"];
const SCALE: &[&str] = &["scalefactor"];
const EASTING: &[&str] = &["falseeasting"];
const NORTHING: &[&str] = &["falsenorthing"];
const PARALLEL: &[&str] = &["standardparallel1"];

const NATURAL: Parameters = &[
    (LATITUDE, 8801),
    (LONGITUDE, 8802),
    (EASTING, 8806),
    (NORTHING, 8807),
];
const SCALED: Parameters = &[
    (LATITUDE, 8801),
    (LONGITUDE, 8802),
    (SCALE, 8805),
    (EASTING, 8806),
    (NORTHING, 8807),
];
const CONIC: Parameters = &[
    (LATITUDE, 8821),
    (LONGITUDE, 8822),
    (PARALLEL, 8823),
    (&["standardparallel2"], 8824),
    (EASTING, 8826),
    (NORTHING, 8827),
];
const CYLINDRICAL: Parameters = &[
    (PARALLEL, 8823),
    (LONGITUDE, 8802),
    (EASTING, 8806),
    (NORTHING, 8807),
];
const POLAR: Parameters = &[
    (LATITUDE, 8832),
    (LONGITUDE, 8833),
    (EASTING, 8806),
    (NORTHING, 8807),
];
#[rustfmt::skip]
const OBLIQUE: [Parameters; 2] = [
    &[(LATITUDE, 8811), (LONGITUDE, 8812), (&["azimuth"], 8813), (&["rectifiedgridangle"], 8814),
        (SCALE, 8815), (EASTING, 8806), (NORTHING, 8807)],
    &[(LATITUDE, 8811), (LONGITUDE, 8812), (&["azimuth"], 8813), (&["rectifiedgridangle"], 8814),
        (SCALE, 8815), (EASTING, 8816), (NORTHING, 8817)],
];

#[rustfmt::skip]
const METHODS: &[(&str, u32, &str, Parameters)] = &[
    ("transversemercator", 9807, "Transverse Mercator", SCALED),
    ("lambertconformalconic1sp", 9801, "Lambert Conic Conformal (1SP)", SCALED),
    ("lambertconformalconic2sp", 9802, "Lambert Conic Conformal (2SP)", CONIC),
    ("albersconicequalarea", 9822, "Albers Equal Area", CONIC),
    ("lambertazimuthalequalarea", 9820, "Lambert Azimuthal Equal Area", NATURAL),
    ("mercator1sp", 9804, "Mercator (variant A)", SCALED),
    ("mercator2sp", 9805, "Mercator (variant B)", CYLINDRICAL),
    ("webmercator", 1024, "Popular Visualisation Pseudo Mercator", NATURAL),
    ("obliquestereographic", 9809, "Oblique Stereographic", SCALED),
    ("polarstereographic", 9810, "Polar Stereographic (variant A)", SCALED),
    ("polarstereographicb", 9829, "Polar Stereographic (variant B)", POLAR),
    ("cassinisoldner", 9806, "Cassini-Soldner", NATURAL),
    ("equalearth", EQUAL_EARTH, "Equal Earth", &[(LONGITUDE, 8802), (EASTING, 8806), (NORTHING, 8807)]),
    ("polyconic", 9818, "American Polyconic", NATURAL),
    ("cylindricalequalarea", 9835, "Lambert Cylindrical Equal Area", CYLINDRICAL),
    ("hotineobliquemercator", 9812, "Hotine Oblique Mercator (variant A)", OBLIQUE[0]),
    ("hotineobliquemercatorazimuthcenter", 9815, "Hotine Oblique Mercator (variant B)", OBLIQUE[1]),
];

#[rustfmt::skip]
const PARAMETER_NAMES: &[(u32, &str)] = &[
    (8801, "Latitude of natural origin"), (8802, "Longitude of natural origin"),
    (8805, "Scale factor at natural origin"), (8806, "False easting"), (8807, "False northing"),
    (8811, "Latitude of projection centre"), (8812, "Longitude of projection centre"),
    (8813, "Azimuth of initial line"), (8814, "Angle from Rectified to Skew Grid"),
    (8815, "Scale factor on initial line"), (8816, "Easting at projection centre"),
    (8817, "Northing at projection centre"), (8821, "Latitude of false origin"),
    (8822, "Longitude of false origin"), (8823, "Latitude of 1st standard parallel"),
    (8824, "Latitude of 2nd standard parallel"), (8826, "Easting at false origin"),
    (8827, "Northing at false origin"), (8832, "Latitude of standard parallel"),
    (8833, "Longitude of origin"),
];

impl Crs {
    /// None if WKT 1 cannot express it.
    pub fn to_projjson(&self) -> Option<Json> {
        // A file's own WKT may be Esri's, which has other names.
        let registered = self
            .code()
            .and_then(|code| Self::parse(&code.to_string()).ok());
        let own = registered
            .or_else(|| Self::parse(&self.0.proj_string).ok())
            .unwrap_or_else(|| self.clone());
        let wkt = own.to_wkt()?;
        let root = Node::parse(&wkt, 0).ok()?;

        let mut crs = geographic(root.find(&["GEOGCS"])?)?;
        let mut is_exact = true;
        if let Some(node) = root.find(&["PROJCS"]) {
            (crs, is_exact) = projected(node, crs, self)?;
        }

        if let Some(title) = self.title() {
            crs["name"] = title.into();
        }
        if let Some(code) = self.code() {
            crs["id"] = json!({"authority": code.authority(), "code": code.0});
        }
        if self.0.projection.is_some() && (!is_exact || self.code().is_none()) {
            crs["remarks"] = format!("PROJ CRS string: {}", self.0.proj_string).into();
        }
        crs["$schema"] = "https://proj.org/schemas/v0.7/projjson.schema.json".into();
        Some(crs)
    }
}

fn named(node: &Node, mut object: Json) -> Json {
    object["name"] = node.name().replace('_', " ").into();
    if let Some(code) = node.code() {
        object["id"] = json!({"authority": code.authority(), "code": code.0});
    }
    object
}

fn unit(crs: &Node, kind: &str) -> Option<Json> {
    let unit = crs.child(&["UNIT"])?;
    Some(match (kind, unit.value()?) {
        ("LinearUnit", 1.0) => "metre".into(),
        ("AngularUnit", radians) if (radians.to_degrees() - 1.0).abs() < 1e-9 => "degree".into(),
        (_, factor) => json!({"type": kind, "name": unit.name(), "conversion_factor": factor}),
    })
}

/// GeoParquet keeps x first whatever the axes say, so they only help a reader to know the CRS.
fn axes(crs: &Node, unit: &Json, usual: [(&str, &str); 2]) -> Json {
    let given: Vec<_> = crs
        .children_named(&["AXIS"])
        .filter_map(|axis| Some((axis.name(), *axis.words.get(1)?)))
        .collect();
    let axes = <[_; 2]>::try_from(given)
        .ok()
        .filter(|[a, b]| a.1 != b.1)
        .unwrap_or(usual);
    let axis = |(name, direction): (&str, &str)| json!({"name": name, "abbreviation": "", "direction": direction.to_lowercase(), "unit": unit});
    axes.into_iter().map(axis).collect()
}

/// At a pole both axes point away from it, each along its meridian.
fn polar_axes(latitude: f64, meridian: f64, unit: &Json) -> Json {
    let (direction, upward) = if latitude < 0.0 {
        ("north", 0.0)
    } else {
        ("south", 180.0)
    };
    let axis = |(name, turn): (&str, f64)| {
        let meridian = json!({"longitude": super::near(meridian + turn, 0.0)});
        json!({"name": name, "abbreviation": "", "direction": direction, "meridian": meridian, "unit": unit})
    };
    [("Easting", 90.0), ("Northing", upward)]
        .into_iter()
        .map(axis)
        .collect()
}

fn geographic(crs: &Node) -> Option<Json> {
    let datum = crs.child(&["DATUM"])?;
    let spheroid = datum.child(&["SPHEROID"])?;
    let shape = match spheroid.words.get(2)?.parse::<f64>().ok()? {
        0.0 => json!({"radius": spheroid.value()?}),
        flattening => {
            json!({"semi_major_axis": spheroid.value()?, "inverse_flattening": flattening})
        }
    };

    let mut frame = named(
        datum,
        json!({"type": "GeodeticReferenceFrame", "ellipsoid": named(spheroid, shape)}),
    );
    if frame["name"] == "WGS 1984" {
        frame["name"] = "World Geodetic System 1984".into();
    }
    if let Some(meridian) = crs
        .child(&["PRIMEM"])
        .filter(|own| own.value() != Some(0.0))
    {
        frame["prime_meridian"] = named(meridian, json!({"longitude": meridian.value()?}));
    }

    let mut usual = [
        ("Geodetic latitude", "north"),
        ("Geodetic longitude", "east"),
    ];
    if crs.code().is_none() {
        usual.reverse();
    }
    let system =
        json!({"subtype": "ellipsoidal", "axis": axes(crs, &unit(crs, "AngularUnit")?, usual)});
    Some(named(
        crs,
        json!({"type": "GeographicCRS", "datum": frame, "coordinate_system": system}),
    ))
}

/// Also tells whether its method is one of EPSG's.
fn projected(node: &Node, base: Json, crs: &Crs) -> Option<(Json, bool)> {
    let length = unit(node, "LinearUnit")?;
    let angle = &base["coordinate_system"]["axis"][0]["unit"];
    let unit_of = |name: &str| {
        match name {
            _ if name.contains("scale") => &Json::Null,
            _ if name.contains("false") || name.contains("height") => &length,
            _ => angle,
        }
        .clone()
    };
    let parameter = |own_name: &str, name: &str, value: f64| json!({"name": name, "value": value, "unit": Some(unit_of(own_name)).filter(|unit| !unit.is_null()).unwrap_or("unity".into())});
    let given = || node.children_named(&["PARAMETER"]);
    let value_of = |names: &[&str]| {
        given()
            .find(|own| names.contains(&plain(own.name()).as_str()))?
            .value()
    };

    let projection = node.child(&["PROJECTION"])?.name();
    let key = match plain(projection) {
        _ if crs.code() == Some(super::code::Code::WEB_MERCATOR) => "webmercator".into(),
        key if key == "polarstereographic" && value_of(LATITUDE)?.abs() != 90.0 => key + "b",
        _ if node.embedded_proj_string().is_some() => String::new(),
        key => key,
    };

    let known = METHODS.iter().find(|method| method.0 == key);
    let epsg = |code: u32| json!({"authority": "EPSG", "code": code});
    let (method, parameters): (Json, Json) = match known {
        Some(&(_, code, name, parameters)) => {
            let of_epsg = |&(names, code): &(&[&str], u32)| {
                let name = PARAMETER_NAMES
                    .iter()
                    .find(|own| own.0 == code)
                    .map_or("", |own| own.1);
                let mut own = parameter(
                    names[0],
                    name,
                    value_of(names).unwrap_or(f64::from(names == SCALE)),
                );
                own["id"] = epsg(code);
                own
            };
            (
                json!({"name": name, "id": epsg(code)}),
                parameters.iter().map(of_epsg).collect(),
            )
        }
        None => {
            let as_given =
                |own: &Node| parameter(&plain(own.name()), own.name(), own.value().unwrap_or(0.0));
            (
                json!({"name": projection.replace('_', " ")}),
                given().map(as_given).collect(),
            )
        }
    };

    // The registry's WKT leaves the axes out where the northing comes first.
    let mut usual = [("Easting", "east"), ("Northing", "north")];
    if crs.code().is_some_and(|code| code.authority() == "EPSG")
        && node.child(&["AXIS"]).is_none()
        && known.is_some_and(|method| method.1 != EQUAL_EARTH)
    {
        usual.reverse();
    }
    let mut system = json!({"subtype": "Cartesian", "axis": axes(node, &length, usual)});
    if key.starts_with("polarstereographic") {
        system["axis"] = polar_axes(
            value_of(LATITUDE)?,
            value_of(LONGITUDE).unwrap_or(0.0),
            &length,
        );
    }

    let conversion = json!({"name": "unnamed", "method": method, "parameters": parameters});
    let whole = json!({"type": "ProjectedCRS", "base_crs": base, "conversion": conversion, "coordinate_system": system});
    Some((named(node, whole), known.is_some()))
}
