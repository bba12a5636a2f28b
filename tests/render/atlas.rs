//! Which pages an atlas has, what they show, and the PDF that holds them all.

use super::*;

fn countries(scratch: &Scratch, condition: &str, flags: &str) -> common::Outcome {
    let start = [
        "render",
        &fixture("world-countries.geojson"),
        "--each",
        "name",
        "--pages",
        condition,
    ];
    scratch.succeed(&[&start[..], &words(flags)].concat())
}

/// The longer side of a page's frame, in km.
fn span(scratch: &Scratch, name: &str) -> f64 {
    let extent = &scratch.json(&format!("{name}.json"))["extent"];
    let side = |axis: usize| extent[axis + 2].as_f64().unwrap() - extent[axis].as_f64().unwrap();
    side(0).max(side(1)) / 1e3
}

#[test]
fn the_main_part_leaves_out_far_lands_and_keeps_large_and_near_ones() {
    let scratch = Scratch::new();
    let names =
        "name in ('France', 'Norway', 'United States of America', 'Malaysia', 'Indonesia', 'Fiji')";
    countries(
        &scratch,
        names,
        "--size 800x800 --page-frame main --report {name}.json",
    );
    assert_eq!(scratch.list(".").len(), 6);

    for (name, km) in [
        ("France", 1_050.0..1_250.0),
        ("Norway", 1_400.0..1_700.0),
        ("United States of America", 4_400.0..5_000.0),
        ("Malaysia", 2_100.0..2_400.0),
        ("Indonesia", 5_000.0..5_500.0),
        ("Fiji", 250.0..400.0),
    ] {
        assert!(
            km.contains(&span(&scratch, name)),
            "{name}: {}",
            span(&scratch, name)
        );
    }
    assert!(
        scratch.json("France.json")["crs"]
            .as_str()
            .unwrap()
            .contains("+lat_0=46 +lon_0=2 ")
    );

    countries(
        &scratch,
        "name = 'France'",
        "--size 800x800 --report {name}.json",
    );
    assert!(span(&scratch, "France") > 6_000.0);
}

#[test]
fn each_page_gets_its_own_projection_even_from_a_projected_world() {
    let scratch = Scratch::new();
    scratch.succeed(&[
        "convert",
        &fixture("world-countries.geojson"),
        "w.gpkg",
        "--crs",
        "EPSG:8857",
    ]);
    for flag in ["--crs=auto", "--auto"] {
        let start = [
            "render",
            "w.gpkg",
            "--each",
            "name",
            "--pages",
            "name = 'Japan'",
            flag,
        ];
        scratch.succeed(&[&start[..], &["--report", "{name}.json"]].concat());
        assert!(
            scratch.json("Japan.json")["crs"]
                .as_str()
                .unwrap()
                .contains("laea +lat_0=38 ")
        );
    }
}

#[test]
fn a_pages_values_fill_conditions_and_captions_whatever_quotes_they_hold() {
    let scratch = Scratch::new();
    let land = |name: &str, code: i32, left: f64| {
        let mut land = rectangle(name, [left, 0.0, left + 100.0, 100.0]);
        land["properties"]["code"] = code.into();
        land
    };
    let town = |name: &str, land: &str, code: i32, x: f64| {
        feature(
            json!({"name": name, "land": land, "code": code}),
            "Point",
            json!([x, 50]),
        )
    };
    let odd = "d'Or' or 'a' = 'a";
    scratch.write(
        "lands.geojson",
        collection(&[land(odd, 1, 0.0), land("East", 2, 100.0)]),
    );
    scratch.write(
        "towns.geojson",
        collection(&[town("W", odd, 1, 90.0), town("E", "East", 2, 110.0)]),
    );

    for condition in [
        "land = {name}",
        "land = '{name}'",
        "land = \\\"{name}\\\"",
        "code = {code}",
    ] {
        scratch.write("map.toml", format!(
            "[map]\ncrs = 'none'\nsize = '600x300'\neach = 'code'\ntitle = '{{name}} {{other}}'\nlegend = true\n\
             [[layer]]\nsource = 'lands.geojson'\n[[layer.class]]\nwhen = 'code = {{code}}'\nname = 'No. {{code}}'\n\
             [[layer]]\nsource = 'towns.geojson'\nwhere = \"{condition}\"\n"
        ));
        scratch.succeed(&words(
            "render map.toml -o {code}.svg --save-map saved.toml",
        ));
        assert_eq!(
            texts(&scratch.text("1.svg"), "towns labels"),
            ["W"],
            "{condition}"
        );

        let svg = scratch.text("2.svg");
        assert_eq!(texts(&svg, "towns labels"), ["E"], "{condition}");
        assert_eq!(texts(&svg, "title"), ["East {other}"]);
        assert!(texts(&svg, "legend").contains(&"No. 2".into()));
        scratch.succeed(&words("render saved.toml -o again-{code}.svg"));
        assert_eq!(scratch.text("again-2.svg"), svg);
    }

    scratch.fail(
        &words("render towns.geojson --where code={code} -o a.svg"),
        2,
        &["{code}", "--each"],
    );
    scratch.fail(
        &words("convert towns.geojson a.csv --where code={code}"),
        2,
        &["{code}"],
    );
}

#[test]
fn the_highlighted_feature_stands_out_and_its_names_come_first() {
    let scratch = Scratch::new();
    let lands = [
        rectangle("In", [0.0, 0.0, 100.0, 100.0]),
        rectangle("Out", [100.0, 0.0, 200.0, 100.0]),
    ];
    scratch.write("lands.geojson", collection(&lands));
    let towns = [
        weighted("Village", 99.5, 50.0, json!(1)),
        weighted("City", 100.5, 50.0, json!(9)),
    ];
    scratch.write("towns.geojson", collection(&towns));

    let start = "render lands.geojson towns.geojson --crs none --each name --size 400x200 --priority n \
                 -o {name}.png -o {name}.svg";
    let colors = || [150, 350].map(|x| color_at(&picture(&scratch, "In.png"), x, 60));
    scratch.succeed(&words(start));
    assert_eq!(colors()[0], colors()[1]);
    assert_eq!(texts(&scratch.text("In.svg"), "towns labels"), ["City"]);

    scratch.succeed(&words(&format!("{start} --highlight")));
    assert!(colors()[0][2] + 30 < colors()[1][2], "{:?}", colors());
    assert_eq!(texts(&scratch.text("In.svg"), "towns labels"), ["Village"]);
}

#[test]
fn one_pdf_holds_all_the_pages_and_appears_with_their_files_or_not_at_all() {
    let scratch = Scratch::new();
    let three = "name in ('Peru', 'Chad', 'Laos')";
    let outcome = countries(
        &scratch,
        three,
        "-o atlas.pdf -o pages/{name}.svg --report all.json",
    );
    assert!(outcome.stderr.contains("on 3 pages"), "{}", outcome.stderr);
    assert!(String::from_utf8_lossy(&scratch.read("atlas.pdf")).contains("/Count 3"));
    assert_eq!(scratch.list("pages"), ["Chad.svg", "Laos.svg", "Peru.svg"]);

    let report = scratch.json("all.json");
    let placed = report["pages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|page| page["placed"].as_u64().unwrap());
    assert_eq!(report["placed"], placed.sum::<u64>());
    assert!(
        countries(&scratch, three, "-o atlas.pdf --skip-existing")
            .stderr
            .contains("skipped: 1")
    );

    let world = fixture("world-countries.geojson");
    let job = json!({"args": [world, "--each", "name", "--pages", three, "-o", "batch.pdf"]});
    scratch.write("jobs.jsonl", job.to_string());
    assert_eq!(
        scratch.succeed(&["batch", "jobs.jsonl"]).json()["outputs"],
        json!(["batch.pdf"])
    );
    assert_eq!(scratch.read("batch.pdf"), scratch.read("atlas.pdf"));

    // The pins of the last page are missing.
    countries(&scratch, "name in ('Chad', 'Laos')", "-o {name}.geojson");
    let before = scratch.list(".");
    let start = ["render", &world, "--each", "name", "--pages", three];
    let flags = words("--pins {name}.geojson -o new.pdf -o {name}.png");
    scratch.fail(
        &[&start[..], &flags].concat(),
        1,
        &["page \"Peru\"", "Peru.geojson"],
    );
    assert_eq!(scratch.list("."), before);
    scratch.fail(
        &[&start[..], &["-o", "all.png"]].concat(),
        2,
        &["{name}", ".pdf"],
    );
}

#[test]
fn captions_take_number_formats_and_warn_of_what_they_cannot_fill() {
    let scratch = Scratch::new();
    let mut land = rectangle("Land", [0.0, 0.0, 100.0, 100.0]);
    land["properties"]["income"] = 12_345.6.into();
    scratch.write("in.geojson", collection(&[land]));
    scratch.write(
        "map.toml",
        "[map]\ncrs = 'none'\neach = 'name'\ntitle = '{income:,.0} {regoin} {income:.x}'\n\
         [[layer]]\nsource = 'in.geojson'\n[[inset]]\nextent = [0, 0, 9, 9]\ntitle = 'In {name}'\n",
    );
    let said = scratch
        .succeed(&words("render map.toml -o {name}.svg -o all.pdf"))
        .stderr;

    let svg = scratch.text("Land.svg");
    assert_eq!(texts(&svg, "title"), ["12,346 {regoin} {income:.x}"]);
    assert_eq!(texts(&svg, "insets"), ["In Land"]);
    assert!(
        said.contains("no field \"regoin\"") && said.contains("unknown number format"),
        "{said}"
    );
}
