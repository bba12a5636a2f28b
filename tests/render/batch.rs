//! `batch` and `--each`.

use super::*;

pub fn job(output: &str, flags: &[&str]) -> String {
    json!({"args": ([&[&fixture("swiss-towns.shp"), "--size", "300", "-o", output], flags].concat())}).to_string()
        + "\n"
}

pub fn rows(output: &[u8]) -> Vec<Value> {
    String::from_utf8_lossy(output)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_bad_job_stops_no_other_and_each_gets_a_line() {
    let scratch = Scratch::new();
    let jobs = [
        job("a.png", &["--bbox", "7,46,8,47"]),
        "{oops\n\n".into(),
        job("b.png", &["--label", "nom"]),
        job("c.png", &["--nope"]),
        job("./a.png", &[]),
        job("-", &[]),
        job("d.svg", &["-q"]),
    ];
    let output = scratch
        .run_program(common::BINARY, &["batch", "-"], jobs.concat().as_bytes())
        .expect(1, &["made: 2", "failed: 5"]);
    let rows = rows(&output.stdout);
    let column = |key: &str| rows.iter().map(|row| row[key].clone()).collect::<Value>();
    assert_eq!(
        (column("line"), column("ok")),
        (
            json!([1, 2, 4, 5, 6, 7, 8]),
            json!([true, false, false, false, false, false, true])
        )
    );
    assert!(
        rows[2]["error"].as_str().unwrap().contains("population")
            && rows[0]["placed"].as_u64().unwrap() > 10
    );
    scratch.succeed(&[
        "render",
        &fixture("swiss-towns.shp"),
        "--size",
        "300",
        "--bbox",
        "7,46,8,47",
        "-o",
        "alone.png",
    ]);
    assert!(scratch.read("a.png") == scratch.read("alone.png"));
    assert_eq!(scratch.list("."), ["a.png", "alone.png", "d.svg"]);
}

#[test]
fn skip_existing_leaves_finished_jobs_alone() {
    let scratch = Scratch::new();
    scratch.write(
        "jobs.jsonl",
        job("a.svg", &[]) + &job("b.svg", &["-o", "b.png"]),
    );
    ["a.svg", "b.svg"]
        .iter()
        .for_each(|name| scratch.write(name, "earlier"));
    let rows = rows(
        &scratch
            .succeed(&["batch", "jobs.jsonl", "--skip-existing"])
            .stdout,
    );
    assert!(
        rows[0]["skipped"] == true
            && scratch.text("a.svg") == "earlier"
            && scratch.text("b.svg") != "earlier"
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_partial_file() {
    let scratch = Scratch::new();
    scratch.write(
        "jobs.jsonl",
        (0..2_000)
            .map(|number| job(&format!("out/{number}.png"), &["--dpi", "2000"]))
            .collect::<String>(),
    );
    std::fs::create_dir(scratch.path("out")).unwrap();
    let mut batch = std::process::Command::new(common::BINARY);
    let mut batch = batch
        .args(["batch", "jobs.jsonl"])
        .current_dir(scratch.path("."))
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let has = |ending: &str| {
        scratch
            .list("out")
            .iter()
            .any(|name| name.ends_with(ending))
    };
    while !(has(".png") && has(".part")) {
        assert!(
            batch.try_wait().unwrap().is_none(),
            "the batch ended by itself"
        );
    }
    scratch
        .run_program("sh", &["-c", &format!("kill -INT {}", batch.id())], b"")
        .expect(0, &[]);
    assert_eq!(batch.wait().unwrap().code(), Some(130));
    assert!(scratch.list("out").iter().all(|name| {
        name.ends_with(".png")
            && scratch
                .read(&format!("out/{name}"))
                .ends_with(b"IEND\xae\x42\x60\x82")
    }));
}

#[test]
fn each_value_gets_its_own_map_inside_the_folder() {
    let scratch = Scratch::new();
    let values = [
        json!("BE"),
        json!("BE"),
        json!("be"),
        json!("../../up"),
        json!(null),
    ];
    let towns: Vec<_> = values
        .into_iter()
        .zip(0..)
        .map(|(value, at)| weighted("Town", 7.0 + f64::from(at), 46.0, value))
        .collect();
    scratch.write("in/a.geojson", collection(&towns));
    scratch.succeed(&[
        "render",
        "in/a.geojson",
        "--each",
        "n",
        "--title",
        "Canton {n}",
        "--no-qml",
        "-o",
        "out/{n}.geojson",
        "-o",
        "out/{n}.svg",
    ]);
    assert_eq!(scratch.list("."), ["in", "out"]);
    assert_eq!(
        scratch
            .list("out")
            .iter()
            .filter_map(|name| name.strip_suffix(".svg"))
            .collect::<Vec<_>>(),
        ["BE", "_", "____up", "be-2"]
    );
    assert!(
        scratch.json("out/BE.geojson")["features"]
            .as_array()
            .unwrap()
            .len()
            == 2
            && scratch.text("out/BE.svg").contains("<title>Canton BE<")
    );
    scratch.fail(
        &["render", "in/a.geojson", "--each", "n", "-o", "one.svg"],
        2,
        &["one.svg", "{n}"],
    );
}

#[test]
fn a_coverage_frames_one_map_for_each_of_its_features() {
    let scratch = Scratch::new();
    scratch.write(
        "sheets.geojson",
        collection(&[
            rectangle("Sheet", [6.0, 46.1, 6.4, 46.4]),
            rectangle("Sheet", [8.8, 45.9, 9.1, 46.2]),
        ]),
    );
    scratch.succeed(&[
        "render",
        &fixture("swiss-towns.shp"),
        "--coverage",
        "sheets.geojson",
        "--each",
        "name",
        "--priority",
        "population",
        "-o",
        "{name}.svg",
    ]);
    let names =
        |file| ["Geneva", "Lugano"].map(|name| scratch.text(file).contains(&format!("\"{name}\"")));
    assert_eq!(
        [names("Sheet.svg"), names("Sheet-2.svg")],
        [[true, false], [false, true]]
    );
}
