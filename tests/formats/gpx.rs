//! GPX.

use super::*;

pub(super) const HIKE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:h="urn:heart">
  <wpt lat="46.5" lon="8"><ele>2061.5</ele><time>2020-07-01T10:00:00Z</time><name>Hütte</name>
    <link href="hut.html"><text>Book</text></link></wpt>
  <rte><name>Plan</name><rtept lat="46" lon="8"/><rtept lat="47" lon="8"/></rte>
  <trk><name>Day</name><trkseg/><trkseg>
    <trkpt lat="46" lon="8"><ele>900</ele><time>2020-07-01T08:00:00Z</time>
      <extensions><h:data><h:hr>120</h:hr></h:data></extensions></trkpt>
    <trkpt lat="46.5" lon="8"><ele>1000</ele></trkpt>
  </trkseg></trk>
</gpx>
"#;

fn layer(text: impl AsRef<[u8]>, name: &str) -> Read {
    read_bytes("a.gpx", text, &["--layer", name])
}

#[test]
fn waypoints_routes_and_tracks_are_layers() {
    refused("a.gpx", HIKE, 2, &["waypoints, routes, tracks"]);

    let hut = json!({"ele": 2061.5, "time": "2020-07-01T10:00:00Z", "name": "Hütte", "link1_href": "hut.html", "link1_text": "Book"});
    layer(HIKE, "waypoints").assert_is(&[feature(hut, point(8.0, 46.5))], "waypoints");
    assert_eq!(
        layer(HIKE, "routes").coordinates(),
        json!([[[8.0, 46.0], [8.0, 47.0]]])
    );

    let tracks = layer(HIKE, "tracks").saying(&["--layer track_points"]);
    assert_eq!(
        tracks.coordinates(),
        json!([[[[8.0, 46.0, 900.0], [8.0, 46.5, 1000.0]]]])
    );
    assert_eq!(
        tracks.column("times"),
        json!([["2020-07-01T08:00:00Z", null]])
    );
    assert_eq!(
        layer(HIKE, "track_points").column("h_hr"),
        json!([120, null])
    );
}

#[test]
fn each_layer_survives_being_written() {
    let scratch = Scratch::new();
    scratch.write("a.gpx", HIKE);
    for name in ["waypoints", "routes", "tracks"] {
        scratch.succeed(&["convert", "a.gpx", "b.gpx", "--layer", name, "--overwrite"]);
        read(&scratch, "b.gpx", &[]).assert_is(&layer(HIKE, name).features, name);
    }
}

#[test]
fn a_file_saved_another_way_is_read_alike() {
    let clean = layer(HIKE, "waypoints").features;
    for (case, bytes) in [
        (
            "a mark and CR",
            format!("\u{feff}{}", HIKE.replace('\n', "\r")).into_bytes(),
        ),
        ("UTF-16", utf16(HIKE, u16::to_be_bytes)),
        ("Windows", western(&HIKE.replace("UTF-8", "windows-1252"))),
        (
            "capitals",
            HIKE.replace("wpt", "WPT")
                .replace("lat=", "LAT=")
                .replace("ele>", "Ele>")
                .into(),
        ),
    ] {
        layer(bytes, "waypoints").assert_is(&clean, case);
    }
}

#[test]
fn what_gpx_cannot_hold_is_reported() {
    let scratch = Scratch::new();
    scratch
        .run(&["convert", &sample("shapes.geojson"), "a.gpx"])
        .expect(0, &["no polygons", "no multi-points"]);

    scratch.write(
        "a.geojson",
        collection(&[
            feature(json!({}), point(1.0, 2.0)),
            feature(json!({}), Value::Null),
        ]),
    );
    scratch
        .run(&["convert", "a.geojson", "b.gpx"])
        .expect(0, &["leaves out 1 feature"]);
}

#[test]
fn a_line_survives_a_bad_point_and_a_pause_and_follows_garmins_road() {
    let paused = HIKE.replace(
        "<trkseg/>",
        r#"<trkseg><trkpt lat="1" lon="2"/><trkpt lat="" lon=""/></trkseg>"#,
    );
    let tracks = layer(paused, "tracks").saying(&["pass over the points"]);
    assert_eq!(tracks.coordinates()[0][0], json!([[2.0, 1.0], [2.0, 1.0]]));
    assert_eq!(tracks.column("times")[0][2], "2020-07-01T08:00:00Z");

    let bend = r#"<rtept lat="46" lon="8"><extensions><g:way mode="car"><g:rpt lat="46.5" lon="9"/></g:way></extensions></rtept>"#;
    let road = HIKE.replace(r#"<rtept lat="46" lon="8"/>"#, bend);
    assert_eq!(
        layer(&road, "routes").coordinates(),
        json!([[[8.0, 46.0], [9.0, 46.5], [8.0, 47.0]]])
    );
    assert_eq!(
        layer(&road, "route_points").column("g_way_mode"),
        json!(["car", null])
    );
}
