//! What is written of a CRS, whether or not it can be computed.

use super::*;

const BOGOTA: &str = concat!(
    r#"PROJCRS["Bogota urban grid",BASEGEOGCRS["MAGNA-SIRGAS","#,
    r#"DATUM["MAGNA",ELLIPSOID["GRS 1980",6378137,298.257222101]]],"#,
    r#"CONVERSION["urban",METHOD["Colombia Urban"]],CS[Cartesian,2],ID["EPSG",6247]]"#,
);

#[test]
fn a_code_that_cannot_be_computed_keeps_the_wkt_beside_it() {
    let both = Crs::from_definitions(&["EPSG:6247", BOGOTA]).unwrap();
    assert_eq!(
        (both.name().as_str(), both.to_wkt().as_deref()),
        ("EPSG:6247", Some(BOGOTA))
    );
    assert!(
        both.to_prj()
            .unwrap()
            .contains(r#"PROJECTION["IGAC_Plano_Cartesiano"]"#)
    );

    let version_1 = prj("Bogota", "IGAC_Plano_Cartesiano", "Height=2550");
    let all = Crs::from_definitions(&["EPSG:6247", BOGOTA, &version_1]).unwrap();
    assert_eq!(
        [all.to_prj(), all.to_wkt()],
        [Some(version_1.clone()), Some(version_1)]
    );
}

#[test]
fn the_first_readable_definition_counts_and_a_contradiction_is_not_written() {
    let zone_33 = crs("EPSG:32633").to_wkt().unwrap();
    assert_eq!(
        Crs::from_definitions(&["EPSG:1", &zone_33]).unwrap().name(),
        "EPSG:32633"
    );
    assert_eq!(
        Crs::from_definitions(&["EPSG:32632", &zone_33])
            .unwrap()
            .to_prj(),
        crs("EPSG:32632").to_prj()
    );
    assert!(
        Crs::from_definitions(&["EPSG:1", "nonsense"])
            .unwrap_err()
            .to_string()
            .contains("nonsense")
    );
}

#[test]
fn a_method_is_written_under_its_name_and_reads_back() {
    for (text, method) in [
        ("EPSG:5041", "Polar_Stereographic"),
        ("EPSG:5936", "Polar_Stereographic"),
        ("ESRI:102631", "Hotine_Oblique_Mercator"),
        ("ESRI:54003", "Miller_Cylindrical"),
        ("ESRI:54012", "Eckert_IV"),
        ("+proj=stere +lat_0=-90 +lat_ts=-70", "Polar_Stereographic"),
        (
            "+proj=lcc +lat_1=40d30' +lat_2=50 +k_0=0.9",
            "Lambert_Conformal_Conic",
        ),
        (
            "+proj=somerc +lat_0=46 +lon_0=7",
            "Hotine_Oblique_Mercator_Azimuth_Center",
        ),
        ("+proj=geos +h=35785831 +sweep=x", "Geostationary_Satellite"),
        ("+proj=eqc +lat_ts=30", "Equirectangular"),
        ("+proj=leac +lat_1=40", "Albers_Conic_Equal_Area"),
    ] {
        let written = crs(text).to_prj().unwrap();
        assert!(
            written.contains(&format!("PROJECTION[\"{method}\"]")),
            "{written}"
        );
        assert_eq!(crs(&written), crs(text), "{written}");
    }
}

#[test]
fn degrees_that_wkt_cannot_describe_keep_their_terms() {
    for text in ["+proj=longlat +lon_wrap=180", "+proj=longlat +geoc"] {
        assert_eq!(crs(&crs(text).to_prj().unwrap()), crs(text), "{text}");
    }
}
