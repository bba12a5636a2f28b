//! The names that WKT 1 has for PROJ's methods and terms: GDAL's, and Esri's where GDAL has none.

use proj4rs::Proj;

use super::terms::{Terms, degrees};

/// Each parameter's name in WKT, and the term that gives its value.
type Parameters = &'static [(&'static str, &'static str)];

const ORIGIN: Parameters = &[
    ("latitude_of_origin", "lat_0"),
    ("central_meridian", "lon_0"),
];
const CENTRE: Parameters = &[
    ("latitude_of_center", "lat_0"),
    ("longitude_of_center", "lon_0"),
];
const MERIDIAN: Parameters = &[("central_meridian", "lon_0")];
const CENTRE_MERIDIAN: Parameters = &[("longitude_of_center", "lon_0")];
const SCALE: Parameters = &[("scale_factor", "k")];
const TRUE_SCALE: Parameters = &[("standard_parallel_1", "lat_ts")];
const PARALLEL: Parameters = &[("standard_parallel_1", "lat_1")];
const PARALLELS: Parameters = &[
    ("standard_parallel_1", "lat_1"),
    ("standard_parallel_2", "lat_2"),
];
const OBLIQUE_CENTRE: Parameters = &[
    ("latitude_of_center", "lat_0"),
    ("longitude_of_center", "lonc"),
];
const SKEW: Parameters = &[("azimuth", "alpha"), ("rectified_grid_angle", "gamma")];
const KROVAK_CONE: Parameters = &[
    ("azimuth", "cone_axis"),
    ("pseudo_standard_parallel_1", "cone_parallel"),
];
const POINTS: Parameters = &[
    ("latitude_of_point_1", "lat_1"),
    ("longitude_of_point_1", "lon_1"),
    ("latitude_of_point_2", "lat_2"),
    ("longitude_of_point_2", "lon_2"),
];
const ESRI_POINTS: Parameters = &[
    ("Latitude_Of_1st_Point", "lat_1"),
    ("Longitude_Of_1st_Point", "lon_1"),
    ("Latitude_Of_2nd_Point", "lat_2"),
    ("Longitude_Of_2nd_Point", "lon_2"),
];
const OFFSETS: Parameters = &[("false_easting", "x_0"), ("false_northing", "y_0")];

/// Methods with no parameter but their meridian.
const WORLD_METHODS: &[(&str, &str)] = &[
    ("aitoff", "Aitoff"),
    ("comill", "Compact_Miller"),
    ("crast", "Craster_Parabolic"),
    ("eck1", "Eckert_I"),
    ("eck2", "Eckert_II"),
    ("eck3", "Eckert_III"),
    ("eck4", "Eckert_IV"),
    ("eck5", "Eckert_V"),
    ("eck6", "Eckert_VI"),
    ("eqearth", "Equal_Earth"),
    ("gall", "Gall_Stereographic"),
    ("igh", "Interrupted_Goode_Homolosine"),
    ("mbtfpq", "Flat_Polar_Quartic"),
    ("moll", "Mollweide"),
    ("natearth", "Natural_Earth"),
    ("natearth2", "Natural_Earth_II"),
    ("patterson", "Patterson"),
    ("qua_aut", "Quartic_Authalic"),
    ("times", "Times"),
    ("vandg", "VanDerGrinten"),
    ("wag4", "Wagner_IV"),
    ("wag5", "Wagner_V"),
    ("wag7", "Wagner_VII"),
];

pub(super) struct Method {
    pub name: &'static str,
    groups: &'static [Parameters],
}

/// GDAL's stand-in for a method that only a PROJ string can give.
pub(super) const UNNAMED: Method = Method {
    name: "custom_proj4",
    groups: &[],
};

impl Method {
    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.groups
            .iter()
            .copied()
            .chain([OFFSETS])
            .flatten()
            .copied()
    }
}

/// None where WKT 1 has no name for the method.
pub(super) fn of(terms: &Terms) -> Option<Method> {
    let has = |key: &str| terms.get(key).is_some();
    let is_polar = terms
        .number("lat_0")
        .is_some_and(|latitude| latitude.abs() == 90.0);
    let is_scaled = terms
        .number("k_0")
        .or(terms.number("k"))
        .is_some_and(|scale| scale != 1.0);
    let is_tangent =
        !has("lat_2") && (!has("lat_0") || terms.number("lat_0") == terms.number("lat_1"));
    let has_true_scale = terms
        .number("lat_ts")
        .is_some_and(|latitude| latitude != 0.0);

    let (name, groups): (_, &[Parameters]) = match terms.family() {
        "tmerc" if terms.get("axis") == Some("wsu") => {
            ("Transverse_Mercator_South_Orientated", &[ORIGIN, SCALE])
        }
        "tmerc" => ("Transverse_Mercator", &[ORIGIN, SCALE]),
        "merc" if terms.method() == "webmerc" => {
            ("Popular_Visualisation_Pseudo_Mercator", &[MERIDIAN])
        }
        "merc" if has_true_scale => ("Mercator_2SP", &[TRUE_SCALE, MERIDIAN]),
        "merc" => ("Mercator_1SP", &[MERIDIAN, SCALE]),
        "omerc" if !has("alpha") && !has("gamma") => (
            "Hotine_Oblique_Mercator_Two_Point_Natural_Origin",
            &[&[("latitude_of_center", "lat_0")], POINTS, SCALE],
        ),
        "omerc" if has("no_uoff") => ("Hotine_Oblique_Mercator", &[OBLIQUE_CENTRE, SKEW, SCALE]),
        "omerc" => (
            "Hotine_Oblique_Mercator_Azimuth_Center",
            &[OBLIQUE_CENTRE, SKEW, SCALE],
        ),
        "somerc" => (
            "Hotine_Oblique_Mercator_Azimuth_Center",
            &[CENTRE, SKEW, SCALE],
        ),
        "labrd" => (
            "Laborde_Oblique_Mercator",
            &[CENTRE, &[("azimuth", "azi")], SCALE],
        ),
        "cass" => ("Cassini_Soldner", &[ORIGIN]),
        "cea" => ("Cylindrical_Equal_Area", &[TRUE_SCALE, MERIDIAN]),
        "eqc" => ("Equirectangular", &[TRUE_SCALE, ORIGIN]),
        "mill" => ("Miller_Cylindrical", &[CENTRE_MERIDIAN]),

        "lcc" if is_tangent => ("Lambert_Conformal_Conic_1SP", &[ORIGIN, SCALE]),
        "lcc" if is_scaled => ("Lambert_Conformal_Conic", &[PARALLELS, ORIGIN, SCALE]),
        "lcc" => ("Lambert_Conformal_Conic_2SP", &[PARALLELS, ORIGIN]),
        "aea" | "leac" => ("Albers_Conic_Equal_Area", &[CENTRE, PARALLELS]),
        "eqdc" => ("Equidistant_Conic", &[CENTRE, PARALLELS]),
        "krovak" => ("Krovak", &[CENTRE, KROVAK_CONE, SCALE]),
        "poly" => ("Polyconic", &[ORIGIN]),
        "bonne" => ("Bonne", &[PARALLEL, MERIDIAN]),

        "laea" => ("Lambert_Azimuthal_Equal_Area", &[CENTRE]),
        "aeqd" => ("Azimuthal_Equidistant", &[CENTRE]),
        "sterea" => ("Oblique_Stereographic", &[ORIGIN, SCALE]),
        "stere" if is_polar && has("lat_ts") => (
            "Polar_Stereographic",
            &[&[("latitude_of_origin", "lat_ts")], MERIDIAN],
        ),
        "stere" if !is_polar => ("Stereographic", &[ORIGIN, SCALE]),
        "stere" | "ups" => ("Polar_Stereographic", &[ORIGIN, SCALE]),
        "ortho" => ("Orthographic", &[ORIGIN]),
        "gnom" => ("Gnomonic", &[ORIGIN]),
        "geos" => (
            "Geostationary_Satellite",
            &[MERIDIAN, &[("satellite_height", "h")]],
        ),
        "nsper" => (
            "Vertical_Near_Side_Perspective",
            &[CENTRE, &[("Height", "h")]],
        ),

        "robin" => ("Robinson", &[CENTRE_MERIDIAN]),
        "sinu" => ("Sinusoidal", &[CENTRE_MERIDIAN]),
        "wink1" => ("Winkel_I", &[TRUE_SCALE, MERIDIAN]),
        "wink2" => ("Winkel_II", &[PARALLEL, MERIDIAN]),
        "wintri" => ("Winkel_Tripel", &[PARALLEL, MERIDIAN]),
        "loxim" => (
            "Loximuthal",
            &[&[("latitude_of_origin", "lat_1")], MERIDIAN],
        ),
        "tpeqd" => ("Two_Point_Equidistant", &[ESRI_POINTS]),
        "nzmg" => ("New_Zealand_Map_Grid", &[ORIGIN]),
        "col_urban" => ("IGAC_Plano_Cartesiano", &[CENTRE, &[("Height", "h_0")]]),
        method => (
            WORLD_METHODS.iter().find(|(own, _)| *own == method)?.1,
            &[MERIDIAN],
        ),
    };
    Some(Method { name, groups })
}

/// A term's value in the units of WKT, or what the method takes when the term is not given.
pub(super) fn value(key: &str, terms: &Terms, projection: &Proj) -> f64 {
    let given = |key: &str| terms.number(key).unwrap_or(0.0);
    match (key, terms.method()) {
        ("lat_0", _) => degrees(projection.latitude_of_origin()),
        ("lon_0", _) => degrees(projection.longitude_of_origin()),
        ("k", _) => projection.scaling_factor(),
        ("x_0", _) => projection.false_easting() / projection.to_meter(),
        ("y_0", _) => projection.false_northing() / projection.to_meter(),
        ("h" | "h_0", _) => given(key) / projection.to_meter(),
        ("lat_2", "lcc") => terms.number("lat_2").unwrap_or(given("lat_1")),
        // Lambert's equal-area conic is Albers's with a pole as one of its parallels.
        ("lat_2", "leac") if terms.get("south").is_some() => -90.0,
        ("lat_2", "leac") => 90.0,
        ("alpha" | "gamma", "somerc") => 90.0,
        // Krovak's cone is fixed: its axis at a co-latitude of 30°17'17.303", its parallel at
        // 78°30'.
        ("cone_axis", _) => 30.288_139_722_222_2,
        ("cone_parallel", _) => 78.5,
        _ => given(key),
    }
}
