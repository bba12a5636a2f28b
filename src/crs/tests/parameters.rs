//! Every term and parameter is used or refused. The expected values are GDAL 3.6's.

use super::*;

#[test]
fn web_mercator_is_known_under_its_old_names() {
    for (title, method, parameters) in [
        (
            "WGS_84_Pseudo_Mercator",
            "Mercator",
            "central_meridian=0 standard_parallel_1=0.0",
        ),
        ("WGS 84 / Pseudo-Mercator", "Mercator_1SP", "scale_factor=1"),
        ("WGS_1984_Web_Mercator", "Mercator", "Standard_Parallel_1=0"),
        (
            "WGS_1984_Web_Mercator_Auxiliary_Sphere",
            "Mercator_Auxiliary_Sphere",
            "Auxiliary_Sphere_Type=0",
        ),
        ("Popular Visualisation CRS / Mercator", "Mercator_1SP", ""),
        (
            "Google Maps Global Mercator",
            "Mercator_2SP",
            "standard_parallel_1=0",
        ),
        ("unnamed", "Mercator_1SP_Google", ""),
        ("unnamed", "Mercator_1SP", "semi_minor=6378137"),
    ] {
        assert_eq!(
            crs(&prj(title, method, parameters)).name(),
            "EPSG:3857",
            "{title}, {method}"
        );
    }

    let by_code =
        prj("a", "Mercator_1SP", "").replace(",1]]", ",1],AUTHORITY[\"EPSG\",\"900913\"]]");
    assert_eq!(crs(&by_code).name(), "EPSG:3857");
}

#[test]
fn world_mercator_stays_on_its_ellipsoid() {
    for title in [
        "WGS_1984_World_Mercator",
        "WGS 84 / World Mercator",
        "unnamed",
    ] {
        let text = prj(title, "Mercator", "Standard_Parallel_1=0");
        assert_eq!(crs(&text), crs("EPSG:3395"), "{title}");
        assert_projects(&text, (7.0, 45.0), (779_236.44, 5_591_295.92));
    }
}

#[test]
fn terms_beside_init_override_the_code() {
    assert_projects(
        "+init=epsg:2263 +units=m",
        (-74.0, 40.7),
        (300_000.0, 59_224.39),
    );
    assert_projects(
        "+init=epsg:27700 +towgs84=375,-111,431",
        (-1.0, 52.0),
        (468_748.11, 233_982.94),
    );
    assert_projects(
        "+init=epsg:32632 +zone=33",
        (7.0, 45.0),
        (-130_519.73, 5_014_178.30),
    );
    assert_eq!(
        crs("+init=epsg:4326 +proj=longlat +ellps=WGS84 +datum=WGS84 +towgs84=0,0,0").name(),
        "EPSG:4326"
    );
}

#[test]
fn degrees_may_wrap_elsewhere_or_be_geocentric() {
    let wrapped = "+proj=longlat +datum=WGS84 +lon_wrap=180";
    assert_projects(wrapped, (-100.0, 40.0), (260.0, 40.0));
    assert!((to_degrees(wrapped).apply(260.0, 40.0).unwrap().0 + 100.0).abs() < 1e-9);
    assert_projects(
        "+proj=longlat +datum=WGS84 +pm=-175",
        (7.0, 45.0),
        (-178.0, 45.0),
    );
    assert_projects(
        "+proj=longlat +ellps=WGS84 +geoc",
        (10.0, 45.0),
        (10.0, 44.807_576_78),
    );
}

#[test]
fn parameters_that_the_translator_passes_over_are_used() {
    let conic = "False_Easting=600000 Central_Meridian=-93 Standard_Parallel_1=44 \
         Standard_Parallel_2=46 Scale_Factor=1.0001 Latitude_Of_Origin=43";
    for (method, parameters, point, expected) in [
        (
            "Miller_Cylindrical",
            "Central_Meridian=0",
            (100.0, 50.0),
            (11_119_505.20, 6_075_628.59),
        ),
        (
            "Lambert_Conformal_Conic",
            conic,
            (-92.0, 46.0),
            (677_469.08, 333_877.23),
        ),
        (
            "Mercator_1SP",
            "latitude_of_origin=41 scale_factor=1",
            (7.0, 45.0),
            (588_946.30, 4_225_897.13),
        ),
        (
            "Transverse_Mercator",
            "longitude_of_center=9 latitude_of_center=3",
            (7.0, 45.0),
            (-157_693.72, 4_655_165.06),
        ),
    ] {
        assert_projects(&prj("a", method, parameters), point, expected);
    }
}

#[test]
fn a_parameter_without_a_meaning_stops_a_transformation_but_not_a_copy() {
    for (method, parameter) in [
        ("Transverse_Mercator", "Rotation"),
        ("Robinson", "latitude_of_origin"),
    ] {
        let text = prj("a", method, &format!("{parameter}=12"));
        let error = Transform::new(&crs(&text), &Crs::wgs84())
            .err()
            .unwrap()
            .to_string();
        assert!(
            error.contains(parameter) && error.contains(method),
            "{error}"
        );
        assert_eq!(crs(&text).to_prj(), Some(text));
    }
}

#[test]
fn a_parameter_that_repeats_its_default_is_no_obstacle() {
    let swiss = "latitude_of_center=47 longitude_of_center=7 azimuth=90 rectified_grid_angle=90 \
         scale_factor=1";
    assert_projects(
        &prj("a", "Hotine_Oblique_Mercator_Azimuth_Center", swiss),
        (7.0, 47.0),
        (0.0, 0.0),
    );
}

#[test]
fn terms_that_cannot_be_honoured_are_refused() {
    for (text, remedy) in [
        ("+proj=longlat +lon_0=10", "+pm"),
        ("+proj=merc +R_C", "with +R"),
    ] {
        assert!(
            Crs::parse(text).unwrap_err().to_string().contains(remedy),
            "{text}"
        );
    }
}

#[test]
fn a_rotated_pole_is_not_taken_for_its_base() {
    let rotated = concat!(
        r#"GEOGCRS["rotated",BASEGEOGCRS["WGS 84","#,
        r#"DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563]],"#,
        r#"ID["EPSG",4326]],DERIVINGCONVERSION["pole",METHOD["Pole rotation"]],"#,
        r#"CS[ellipsoidal,2]]"#,
    );
    let error = Transform::new(&crs(rotated), &Crs::wgs84()).err().unwrap();
    assert!(error.to_string().contains("Pole rotation"), "{error}");
    assert_eq!(crs(rotated).to_wkt().as_deref(), Some(rotated));
}
