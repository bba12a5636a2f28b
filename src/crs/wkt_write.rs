//! Writes a CRS as WKT 1.

use proj4rs::Proj;

use super::{Code, Definition, wkt_read};

const ESRI_WGS84: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

type Parameters = &'static [(&'static str, &'static str)];

const ORIGIN: Parameters = &[("latitude_of_origin", "lat_0"), ("central_meridian", "lon_0")];
const SCALED: Parameters = &[("latitude_of_origin", "lat_0"), ("central_meridian", "lon_0"), ("scale_factor", "k")];
const CENTRE: Parameters = &[("latitude_of_center", "lat_0"), ("longitude_of_center", "lon_0")];
const MERIDIAN: Parameters = &[("central_meridian", "lon_0")];
const CENTRE_MERIDIAN: Parameters = &[("longitude_of_center", "lon_0")];
const CYLINDER: Parameters = &[("standard_parallel_1", "lat_ts"), ("central_meridian", "lon_0")];
const PARALLELS: Parameters = &[("standard_parallel_1", "lat_1"), ("standard_parallel_2", "lat_2")];

/// ArcGIS needs its own dialect for WGS 84 and web Mercator, and reads the standard one otherwise.
pub(super) fn prj(definition: &Definition) -> Option<String> {
    match (definition.code, &definition.wkt) {
        (Some(Code::WGS84), _) => Some(ESRI_WGS84.into()),
        (Some(Code::WEB_MERCATOR), _) => Some(format!(
            "PROJCS[\"WGS_1984_Web_Mercator_Auxiliary_Sphere\",{ESRI_WGS84},PROJECTION[\"Mercator_Auxiliary_Sphere\"],\
             PARAMETER[\"False_Easting\",0.0],PARAMETER[\"False_Northing\",0.0],PARAMETER[\"Central_Meridian\",0.0],\
             PARAMETER[\"Standard_Parallel_1\",0.0],PARAMETER[\"Auxiliary_Sphere_Type\",0.0],UNIT[\"Meter\",1.0]]"
        )),
        (_, Some(wkt)) if is_version_1(wkt) => Some(wkt.clone()),
        _ => ogc(definition),
    }
}

fn is_version_1(wkt: &str) -> bool {
    ["PROJCS", "GEOGCS", "COMPD_CS"].iter().any(|keyword| wkt.starts_with(keyword))
}

pub(super) fn ogc(definition: &Definition) -> Option<String> {
    // A few of the registry's texts contradict their PROJ strings.
    let is_sound = |wkt: &String| definition.projection.is_none() || wkt_read::describes(wkt, definition);
    let registered = definition.code.and_then(Code::wkt).map(without_shift).filter(is_sound);
    let mut known = [registered.as_deref(), definition.wkt.as_deref()].into_iter().flatten();
    match (known.clone().find(|wkt| is_version_1(wkt)), &definition.projection) {
        (Some(wkt), _) => Some(wkt.into()),
        (None, Some(projection)) => Some(compose(definition, projection)),
        (None, None) => known.next().map(Into::into),
    }
}

/// A reader that is given one shift uses it everywhere. Given the datum's code alone, it picks the best.
fn without_shift(wkt: &str) -> String {
    let parts = wkt.split_once(",TOWGS84[").and_then(|(before, rest)| Some([before, rest.split_once(']')?.1]));
    parts.map_or(wkt.into(), |parts| parts.concat())
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "'"))
}

fn compose(definition: &Definition, projection: &Proj) -> String {
    let title = quoted(definition.title.as_deref().unwrap_or("unknown"));
    let authority = |code: Code| format!(",AUTHORITY[\"{}\",\"{}\"]", code.authority(), code.0);
    let authority = definition.code.map(authority).unwrap_or_default();
    let geodetic = geodetic_part(definition, projection);
    if projection.is_latlong() {
        return format!("GEOGCS[{title},{geodetic}{authority}]");
    }
    let (method, groups, exact) = method(definition, projection);
    let unit = projection.to_meter();
    let value = |key: &str| match key {
        "lat_0" => degrees(projection.latitude_of_origin()),
        "lon_0" => degrees(projection.longitude_of_origin()),
        "k" => projection.scaling_factor(),
        "x_0" => projection.false_easting() / unit,
        "y_0" => projection.false_northing() / unit,
        _ => definition.terms.number(key).unwrap_or(0.0),
    };
    let offsets: Parameters = &[("false_easting", "x_0"), ("false_northing", "y_0")];
    let parameters = groups.iter().chain([&offsets]).copied().flatten();
    let parameters: String = parameters.map(|(name, key)| format!(",PARAMETER[\"{name}\",{}]", value(key))).collect();
    let unit_name = match projection.units() {
        "ft" => "foot",
        "us-ft" => "US survey foot",
        _ if unit == 1.0 => "metre",
        _ => "unknown",
    };
    // GDAL's way to say what WKT 1 has no words for.
    let extension =
        if exact { String::new() } else { format!(",EXTENSION[\"PROJ4\",{}]", quoted(&definition.proj_string)) };
    let base = quoted(definition.datum.name.as_deref().unwrap_or("unknown"));
    format!(
        "PROJCS[{title},GEOGCS[{base},{geodetic}],PROJECTION[\"{method}\"]{parameters},UNIT[\"{unit_name}\",{unit}]\
         {extension}{authority}]"
    )
}

/// Without the noise that the round trip through radians adds.
fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e12).round() / 1e12
}

fn geodetic_part(definition: &Definition, projection: &Proj) -> String {
    let (major, minor) = projection.ellipse_parameters();
    let flattening = if major == minor { 0.0 } else { (major / (major - minor) * 1e9).round() / 1e9 };
    let datum = &definition.datum;
    // WGS 84 under a sphere is only a convention for "no shift", and readers would put its ellipsoid back.
    let (name, code) = if major == minor { (None, None) } else { (datum.name.as_deref(), datum.code) };
    let shift = match &datum.shifts[..] {
        [only] if major != minor && (code.is_none() || !only.is_null()) => format!(",TOWGS84[{}]", only.towgs84()),
        _ => String::new(),
    };
    let authority = code.map(|code| format!(",AUTHORITY[\"EPSG\",\"{code}\"]")).unwrap_or_default();
    let meridian = degrees(projection.from_greenwich());
    format!(
        "DATUM[{},SPHEROID[{},{major},{flattening}]{shift}{authority}],PRIMEM[\"{}\",{meridian}],\
         UNIT[\"degree\",0.0174532925199433]",
        quoted(name.unwrap_or("unknown")),
        quoted(definition.terms.get("ellps").unwrap_or("unknown")),
        if meridian == 0.0 { "Greenwich" } else { "unknown" },
    )
}

/// The method's name and parameters, and whether they say all that the PROJ string does.
fn method(definition: &Definition, projection: &Proj) -> (&'static str, Vec<Parameters>, bool) {
    let terms = &definition.terms;
    let has = |key: &str| terms.get(key).is_some();
    let has_parallels = terms.number("lat_1").is_some() && terms.number("lat_2").is_some();
    let has_true_scale = terms.number("lat_ts").is_some_and(|latitude| latitude != 0.0);
    let unscaled = projection.scaling_factor() == 1.0;
    let (name, groups) = match terms.method() {
        "tmerc" | "etmerc" | "utm" => ("Transverse_Mercator", vec![SCALED]),
        "merc" if has_true_scale => ("Mercator_2SP", vec![CYLINDER]),
        "merc" => ("Mercator_1SP", vec![MERIDIAN, &[("scale_factor", "k")]]),
        "lcc" if has_parallels && unscaled => ("Lambert_Conformal_Conic_2SP", vec![PARALLELS, ORIGIN]),
        "lcc" if !has("lat_2") && terms.get("lat_1") == terms.get("lat_0") => {
            ("Lambert_Conformal_Conic_1SP", vec![SCALED])
        }
        "aea" if has_parallels => ("Albers_Conic_Equal_Area", vec![CENTRE, PARALLELS]),
        "eqdc" if has_parallels => ("Equidistant_Conic", vec![CENTRE, PARALLELS]),
        "laea" => ("Lambert_Azimuthal_Equal_Area", vec![CENTRE]),
        "aeqd" => ("Azimuthal_Equidistant", vec![CENTRE]),
        "sterea" => ("Oblique_Stereographic", vec![SCALED]),
        "stere" if !has("lat_ts") => ("Stereographic", vec![SCALED]),
        "cass" => ("Cassini_Soldner", vec![ORIGIN]),
        "poly" => ("Polyconic", vec![ORIGIN]),
        "ortho" => ("Orthographic", vec![ORIGIN]),
        "cea" if unscaled => ("Cylindrical_Equal_Area", vec![CYLINDER]),
        "moll" => ("Mollweide", vec![MERIDIAN]),
        "robin" => ("Robinson", vec![CENTRE_MERIDIAN]),
        "sinu" => ("Sinusoidal", vec![CENTRE_MERIDIAN]),
        "eqearth" => ("Equal_Earth", vec![MERIDIAN]),
        _ => return ("custom_proj4", Vec::new(), false),
    };
    let has_option = ["guam", "hyperbolic", "over", "R_A", "R_V", "R_a", "R_g", "R_h", "alpha"].into_iter().any(has);
    (name, groups, projection.is_normalized_axis() && !has_option)
}
