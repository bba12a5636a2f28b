//! Writes a CRS as WKT 1.
//!
//! A text that exists already, the registry's or the file's own, is preferred. Otherwise one is
//! composed from the terms and read back; if that gives another projection, the PROJ string is
//! added in GDAL's `EXTENSION`, which other readers may pass over.

use proj4rs::Proj;

use super::code::Code;
use super::definition::Definition;
use super::terms::degrees;
use super::{wkt_methods, wkt_read};

const ESRI_WGS84: &str = concat!(
    r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],"#,
    r#"PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#,
);

/// ArcGIS needs its own dialect for WGS 84 and web Mercator, and reads the standard one otherwise.
pub(super) fn prj(definition: &Definition) -> Option<String> {
    match (definition.code, &definition.wkt) {
        (Some(Code::WGS84), _) => Some(ESRI_WGS84.into()),
        (Some(Code::WEB_MERCATOR), _) => Some(format!(
            "PROJCS[\"WGS_1984_Web_Mercator_Auxiliary_Sphere\",{ESRI_WGS84},\
             PROJECTION[\"Mercator_Auxiliary_Sphere\"],\
             PARAMETER[\"False_Easting\",0.0],PARAMETER[\"False_Northing\",0.0],\
             PARAMETER[\"Central_Meridian\",0.0],PARAMETER[\"Standard_Parallel_1\",0.0],\
             PARAMETER[\"Auxiliary_Sphere_Type\",0.0],UNIT[\"Meter\",1.0]]"
        )),
        (_, Some(wkt)) if is_version_1(wkt) => Some(wkt.clone()),
        // GDAL 3.6 finds no CRS in a .prj of WKT 2, so that is the last resort.
        (Some(code), own) if definition.projection.is_none() => code
            .wkt()
            .map(without_shift)
            .or_else(|| compose_uncomputed(definition))
            .or_else(|| own.clone()),
        _ => ogc(definition),
    }
}

pub(super) fn is_version_1(wkt: &str) -> bool {
    ["PROJCS", "GEOGCS", "COMPD_CS"]
        .iter()
        .any(|keyword| wkt.starts_with(keyword))
}

pub(super) fn ogc(definition: &Definition) -> Option<String> {
    let registered = definition.code.and_then(Code::wkt).map(without_shift);
    let Some(projection) = &definition.projection else {
        // What we cannot compute we cannot check either, so the file's own words come first.
        return definition
            .wkt
            .clone()
            .or(registered)
            .or_else(|| compose_uncomputed(definition));
    };

    // A few of the registry's texts contradict their PROJ strings.
    let registered = registered.filter(|wkt| wkt_read::describes(wkt, definition));
    let known = [registered, definition.wkt.clone()]
        .into_iter()
        .flatten()
        .find(|wkt| is_version_1(wkt));
    Some(known.unwrap_or_else(|| compose(definition, projection)))
}

/// A reader that is given one shift uses it everywhere. Given the datum's code alone, it picks the
/// best.
fn without_shift(wkt: &str) -> String {
    let parts = wkt
        .split_once(",TOWGS84[")
        .and_then(|(before, rest)| Some([before, rest.split_once(']')?.1]));
    parts.map_or(wkt.into(), |parts| parts.concat())
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "'"))
}

/// Plain WKT if that reads back as the same projection. Otherwise the PROJ string goes with it, as
/// GDAL does it.
fn compose(definition: &Definition, projection: &Proj) -> String {
    let plain = text(definition, projection, false);
    let is_exact = wkt_read::by_parameters(&plain).is_some_and(|read| {
        let agrees = |compiled| definition.terms.agree(projection, &read.terms, compiled);
        read.projection.as_ref().is_some_and(agrees)
    });

    // Readers differ in what they make of reversed axes, and of WGS 84 on another ellipsoid.
    let is_portable =
        projection.is_normalized_axis() && !definition.proj_string.contains("+nadgrids");
    if is_exact && is_portable {
        plain
    } else {
        text(definition, projection, true)
    }
}

/// For a code whose method we lack. Another method stands in, to work out the origin, the ellipsoid
/// and the unit.
fn compose_uncomputed(definition: &Definition) -> Option<String> {
    if definition.terms.method().starts_with("unsupported_") {
        return None;
    }

    let mut stand_in = definition.terms.clone();
    stand_in.set("proj", "sinu");
    let is_named = wkt_methods::of(&definition.terms).is_some();
    Some(text(definition, &stand_in.compile().ok()?, !is_named))
}

fn text(definition: &Definition, projection: &Proj, with_proj_string: bool) -> String {
    let title = quoted(definition.title.as_deref().unwrap_or("unknown"));
    let geodetic = geodetic_part(definition, projection);
    let ending = closing_nodes(definition, projection, with_proj_string);
    if projection.is_latlong() {
        return format!("GEOGCS[{title},{geodetic}{ending}]");
    }

    let method = wkt_methods::of(&definition.terms).unwrap_or(wkt_methods::UNNAMED);
    let mut parameters = String::new();
    for (name, key) in method.parameters() {
        let value = wkt_methods::value(key, &definition.terms, projection);
        parameters += &format!(",PARAMETER[\"{name}\",{value}]");
    }

    let unit = projection.to_meter();
    let unit_name = match projection.units() {
        "ft" => "foot",
        "us-ft" => "US survey foot",
        _ if unit == 1.0 => "metre",
        _ => "unknown",
    };
    let base = quoted(definition.datum.name.as_deref().unwrap_or("unknown"));
    format!(
        "PROJCS[{title},GEOGCS[{base},{geodetic}],PROJECTION[\"{}\"]{parameters},\
         UNIT[\"{unit_name}\",{unit}]{ending}]",
        method.name
    )
}

/// The PROJ string and the code, each after a comma.
fn closing_nodes(definition: &Definition, projection: &Proj, with_proj_string: bool) -> String {
    let mut ending = String::new();
    if with_proj_string {
        ending += &format!(
            ",EXTENSION[\"PROJ4\",{}]",
            quoted(&portable_proj_string(definition, projection))
        );
    }
    if let Some(code) = definition.code {
        ending += &format!(",AUTHORITY[\"{}\",\"{}\"]", code.authority(), code.0);
    }
    ending
}

/// PROJ would convert latitudes from the ellipsoid of `+datum=WGS84` to a projection's sphere,
/// where we mean no shift.
fn portable_proj_string(definition: &Definition, projection: &Proj) -> String {
    let (major, minor) = projection.ellipse_parameters();
    if major == minor && definition.datum.is_wgs84() {
        format!("{} +nadgrids=@null", definition.terms)
    } else {
        definition.proj_string.clone()
    }
}

/// The semi-axes of the `SPHEROID`.
fn written_axes(definition: &Definition, projection: &Proj) -> (f64, f64) {
    // Terms such as +R_A ask for a sphere in the ellipsoid's place. Only Miller's method implies
    // one.
    let terms = &definition.terms;
    let asks_for_sphere = ["R_A", "R_V", "R_a", "R_g", "R_h"]
        .iter()
        .any(|key| terms.get(key).is_some());
    let writes_sphere = asks_for_sphere && terms.method() != "mill" && definition.datum.is_wgs84();
    terms
        .axes()
        .filter(|_| !writes_sphere)
        .unwrap_or(projection.ellipse_parameters())
}

/// The datum, the prime meridian and the angular unit.
fn geodetic_part(definition: &Definition, projection: &Proj) -> String {
    let (major, minor) = written_axes(definition, projection);
    // WKT has 0 for a sphere. Nine decimals hide the noise of working back from the axes.
    let inverse_flattening = if major == minor {
        0.0
    } else {
        (major / (major - minor) * 1e9).round() / 1e9
    };
    let datum = &definition.datum;
    let meridian = degrees(projection.from_greenwich());

    // Under a sphere or another meridian, WGS 84 only stands for "no shift", and readers would put
    // its own back.
    let is_sphere = major == minor;
    let is_nominal = is_sphere || (datum.is_wgs84() && meridian != 0.0);
    let (name, code) = if is_nominal {
        (None, None)
    } else {
        (datum.name.as_deref(), datum.code)
    };

    let shift = match &datum.shifts[..] {
        [only] if !only.is_null() || (code.is_none() && !is_sphere) => {
            format!(",TOWGS84[{}]", only.towgs84())
        }
        _ => String::new(),
    };
    let authority = code
        .map(|code| format!(",AUTHORITY[\"EPSG\",\"{code}\"]"))
        .unwrap_or_default();

    format!(
        "DATUM[{},SPHEROID[{},{major},{inverse_flattening}]{shift}{authority}],\
         PRIMEM[\"{}\",{meridian}],UNIT[\"degree\",0.0174532925199433]",
        quoted(name.unwrap_or("unknown")),
        quoted(definition.terms.get("ellps").unwrap_or("unknown")),
        if meridian == 0.0 {
            "Greenwich"
        } else {
            "unknown"
        },
    )
}
