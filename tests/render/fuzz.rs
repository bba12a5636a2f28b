//! Mutated styles, flags, pins, job lists, fonts and icons.

use std::path::Path;

use maplabel::{Layer, Map};

use super::common::mutation::{Dataset, fuzz, single, text_of};
use super::*;

const OUTPUTS: &[&str] = &["png", "svg", "pdf", "geojson"];

fn sample() -> (String, Vec<u8>) {
    let line = feature(
        json!({"name": "Aare", "n": 2}),
        "LineString",
        json!([[7, 46], [179, 48], [-170, 60]]),
    );
    let towns = [
        weighted("Sankt Gallen", 7.4, 46.9, json!(9)),
        weighted("חיפה (צפון) 7", 7.41, 46.9, json!(2)),
        point("Pfäffikon", 8.0, 47.0),
    ];
    (
        "layer.geojson".into(),
        collection(
            &[
                &towns[..],
                &[rectangle("Land", [6.0, 46.0, 9.0, 48.0]), line],
            ]
            .concat(),
        )
        .into(),
    )
}

fn beside_sample(name: &str, bytes: impl Into<Vec<u8>>) -> Dataset {
    [single(name, bytes), vec![sample()]].concat()
}

fn draw(input: &Path, output: &Path, settings: &[(&str, &str)]) -> bool {
    let run = || {
        let mut map = Map::new();
        map.add(Layer::new(input.with_file_name("layer.geojson")))
            .set("size", "160x120")?;
        settings
            .iter()
            .try_for_each(|(key, value)| map.set(key, value).map(|_| ()))?;
        map.place()?.write([output])
    };
    run().is_ok()
}

#[test]
fn fuzz_map_toml() {
    let toml = "[map]\nsize = '160x120'\nbbox = [5, 45, 10, 49]\ntitle = 'A'\nlegend = true\nscale-bar = true\nmin-repeat = 9\n\
        [[layer]]\nsource = 'layer.geojson'\nlabel = '{name} {n:,.1}'\npriority = 'n'\nsize-by = 'n'\ncolor-by = 'n'\n\
        colors = ['red', 'rgb(0, 0, 9)']\ndash = [4, 2]\nobstacle = 'soft'\ncallouts = true\nmin-font-size = 8\n\
        [[layer.class]]\nwhen = 'n > 3'\nfont-size = '12pt'\nmarker = 'star'\npositions = ['N', 'S']\nhalo = 2\n";
    let framings = [
        "bbox = [5, 45, 10, 49]",
        "scale = '1:9000000'\ncenter = [8, 47]",
        "crs = 'none'\nextent = [5, 45, 10, 49]",
        "crs = '+proj=ortho +lat_0=40 +lon_0=9'",
    ];
    let seeds =
        framings.map(|framing| beside_sample("map.toml", toml.replace(framings[0], framing)));
    // The size is set afterwards, since a valid poster would take all the time.
    fuzz(seeds.into(), OUTPUTS, |input, output| {
        Map::open(input)
            .and_then(|mut map| map.set("size", "160x120")?.place()?.write([output]))
            .is_ok()
    });
}

#[test]
fn fuzz_flag_values() {
    let values = [
        "label={name} ({n:,.0} m)\\n{{}}",
        "bbox=170,-20,-170,60",
        "color=hsl(120 50% 50% / 0.5)",
        "font-size=1.5mm",
        "dash=4,2",
        "positions=NE,S",
        "scale=1:25,000",
        "fitness=1,0,0.1,2",
        "crs=EPSG:3857",
        "letter-spacing=2",
        "marker-radius=3",
        "lang=zh-Hant",
    ];
    fuzz(
        values.map(|text| beside_sample("flag.txt", text)).into(),
        OUTPUTS,
        |input, output| {
            text_of(input)
                .split_once('=')
                .is_some_and(|setting| draw(input, output, &[setting]))
        },
    );
}

#[test]
fn fuzz_pins() {
    let scratch = Scratch::new();
    scratch.write("layer.geojson", sample().1);
    scratch.succeed(&[
        "render",
        "layer.geojson",
        "--size",
        "160x120",
        "-o",
        "a.geojson",
        "-o",
        "a.csv",
    ]);
    let seeds = ["a.geojson", "a.csv"]
        .map(|name| beside_sample(name, scratch.text(name).replacen("false", "true", 3)));
    fuzz(seeds.into(), OUTPUTS, |input, output| {
        draw(input, output, &[("pins", input.to_str().unwrap())])
    });
}

#[test]
fn fuzz_font() {
    let font =
        std::fs::read(common::repository().join("fonts/NotoSansHebrew-Regular.ttf")).unwrap();
    fuzz(
        vec![beside_sample("font.ttf", font)],
        OUTPUTS,
        |input, output| draw(input, output, &[("font", input.to_str().unwrap())]),
    );
}

#[test]
fn fuzz_icon() {
    let rich = r##"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><linearGradient id="g"><stop offset="0" stop-color="red"/></linearGradient><filter id="f"><feGaussianBlur stdDeviation="1"/></filter><circle id="c" cx="4" cy="4" r="3" fill="url(#g)" stroke="blue" stroke-dasharray="2 1"/><use href="#c" transform="scale(2)" filter="url(#f)"/></svg>"##;
    let seeds = [rich.into(), std::fs::read(fixture("tent.svg")).unwrap()]
        .map(|bytes| beside_sample("icon.svg", bytes));
    fuzz(seeds.into(), OUTPUTS, |input, output| {
        draw(input, output, &[("marker", input.to_str().unwrap())])
    });
}

#[test]
fn fuzz_job_list() {
    let jobs = "{\"args\": [\"layer.geojson\", \"--each\", \"n\", \"-o\", \
         \"o{n}.svg\"]}\n{\"args\": [\"layer.geojson\", \"--halo=2\", \"-o\", \"a.svg\"]}\n";
    fuzz(
        vec![beside_sample("jobs.jsonl", jobs)],
        OUTPUTS,
        |input, _| {
            // A mutated output name must not lead out of the scratch folder.
            let scratch = Scratch::new();
            scratch.write("layer.geojson", sample().1);
            scratch.write(
                "jobs.jsonl",
                std::fs::read(input)
                    .unwrap()
                    .into_iter()
                    .filter(|byte| !b"/\\".contains(byte))
                    .collect::<Vec<_>>(),
            );
            let outcome = scratch.run(&["batch", "jobs.jsonl"]);
            assert!(matches!(outcome.code, Some(0 | 1)), "{outcome:?}");
            outcome.code == Some(0)
        },
    );
}
