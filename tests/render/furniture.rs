//! The title, the legend and the scale bar hide no data that they need not.

use super::*;

/// The map, and the panel of each name in its SVG.
fn with_panels<const N: usize>(
    features: &[Value],
    flags: &[&str],
    names: [&str; N],
) -> (Rendered, String, [[f64; 4]; N]) {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(features));
    let map = render_in(
        &scratch,
        &[&["a.geojson", "-o", "a.svg", "--svg-text", "text"], flags],
    );
    let svg = scratch.text("a.svg");
    let panels = names.map(|name| {
        let data = svg
            .split(&format!("inkscape:label=\"{name}\""))
            .nth(1)
            .unwrap()
            .split(" d=\"M")
            .nth(1)
            .unwrap();
        let numbers: Vec<f64> = data
            .split([' ', 'L', 'Z'])
            .take(6)
            .map(|number| number.parse().unwrap())
            .collect();
        [numbers[0], numbers[1], numbers[4], numbers[5]]
    });
    (map, svg, panels)
}

#[test]
fn the_legend_takes_a_blank_corner() {
    let fields = [
        rectangle("Low", [20.0, 20.0, 380.0, 120.0]),
        rectangle("High", [20.0, 125.0, 150.0, 150.0]),
    ];
    let (.., [legend]) = with_panels(
        &fields,
        &[PLAIN, &["--legend", "--color-by", "name"]].concat(),
        ["legend"],
    );
    assert!(legend[3] < 150.0, "{legend:?}");
}

#[test]
fn a_long_title_wraps_and_the_frame_leaves_room_for_all_of_it() {
    let towns = [point("Top", 7.0, 47.0), point("Bottom", 8.0, 46.0)];
    for title in [
        "The towns and villages of the Swiss plateau, with their people, in the census of the \
         year 2020",
        &"Ab".repeat(45),
    ] {
        let flags = ["--size", "400", "--crs", "EPSG:3857", "--title", title];
        let (map, svg, [panel]) = with_panels(&towns, &flags, ["title"]);
        let group = svg.split("inkscape:label=\"title\"").nth(1).unwrap();
        assert!(
            group.contains("font-size=\"15\"") && group.matches("<text").count() >= 2,
            "{group}"
        );
        assert!(
            panel[2] <= 390.5 && panel[3] < map.marker(map.named("Top"))[1],
            "{panel:?}"
        );
    }
}

#[test]
fn a_class_without_a_marker_shows_its_type_in_the_legend() {
    let towns = [point("Alps", 100.0, 100.0)];
    let flags = [PLAIN, &["--legend", "--marker", "none", "--italic"]].concat();
    let (_, svg, _) = with_panels(&towns, &flags, ["legend"]);
    assert!(
        svg.lines()
            .any(|line| line.contains("italic") && line.contains(">Aa</text>")),
        "{svg}"
    );

    let (_, svg, []) = with_panels(&towns, &[&flags[..], &["--label", "none"]].concat(), []);
    assert!(!svg.contains("legend"));
}

#[test]
fn the_automatic_frame_leaves_room_for_panels_that_would_hide_data() {
    let spots = (0..400).map(|index| (f64::from(index % 20), f64::from(index / 20)));
    let towns: Vec<_> = spots
        .map(|(x, y)| {
            point(
                ["A", "B", "C"][x as usize % 3],
                7.0 + x / 15.0,
                46.0 + y / 30.0,
            )
        })
        .collect();
    let panels = [
        "--scale-bar",
        "--color-by",
        "name",
        "--attribution",
        "The survey of 2020",
        "--crs",
        "EPSG:3857",
    ];

    for (size, legend) in [
        ("800", "--legend"),
        ("800x500", "--legend"),
        ("500x700", "--legend=top-left"),
    ] {
        let flags = [&panels[..], &["--size", size, legend]].concat();
        let (map, _, panels) = with_panels(&towns, &flags, ["legend", "scale bar", "attribution"]);
        for [left, top, right, bottom] in panels {
            let is_hidden =
                |[x, y]: &[f64; 2]| (left..right).contains(x) && (top..bottom).contains(y);
            let mut markers = map.features.iter().map(|feature| map.marker(feature));
            assert_eq!(markers.find(is_hidden), None, "{size} {legend}");
        }
    }
}

#[test]
fn a_legend_that_does_not_fit_is_warned_of() {
    let towns: Vec<_> = (0..12)
        .map(|index| point(&format!("Town {index}"), f64::from(index), 0.0))
        .collect();
    let summary = |size| {
        render(
            &towns,
            &[&["--legend", "--color-by", "name", "--size", size]],
        )
        .summary
    };
    assert!(summary("400x150").contains("the legend does not fit"));
    assert!(!summary("400x300").contains("does not fit"));
}
