//! A program written against release 0.1.0 that uses each public item, with its types spelled out.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::Path;

use maplabel::convert::{
    Conversion, ConvertOptions, FieldInfo, InputOptions, LayerInfo, convert, info,
};
use maplabel::solve::{Effort, Options, Problem, Solution, Solver};
use maplabel::{Error, ErrorKind, Label, Layer, Map, Placement, Report, Result, Setting};
use serde::Serialize;

use super::release;

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Send + Sync + 'static>() {}
    fn plain<T: Clone + Debug + Send + Sync + 'static>() {}
    fn with_default<T: Clone + Debug + Default + Send + Sync + 'static>() {}
    fn printed<T: Clone + Debug + Display + Serialize + Send + Sync + 'static>() {}
    fn word<T: Copy + Debug + Default + Eq + std::str::FromStr<Err = Error>>() {}
    fn compared<T: Clone + Debug + PartialEq>() {}

    let _ = [
        shared::<Placement>,
        plain::<Layer>,
        plain::<Setting>,
        plain::<Conversion>,
        plain::<FieldInfo>,
    ];
    let _ = [
        with_default::<Map>,
        with_default::<Problem>,
        with_default::<ConvertOptions>,
        with_default::<InputOptions>,
    ];
    let _ = [
        printed::<Report>,
        printed::<LayerInfo>,
        word::<Effort>,
        word::<Solver>,
        plain::<Error>,
    ];
    let _ = [
        compared::<Label>,
        compared::<Solution>,
        compared::<Options>,
        compared::<ErrorKind>,
    ];
    let _: fn(i32) -> ! = maplabel::abandon_outputs_and_exit;
    let error: Box<dyn std::error::Error + Send + Sync> = Error::usage("no").into();
    assert_eq!(error.to_string(), "no");
}

#[test]
fn errors_have_their_kinds() {
    let io = |kind: std::io::ErrorKind| std::io::Error::from(kind);
    assert_eq!(Error::usage(1).kind(), ErrorKind::Usage);
    assert_eq!(
        Error::reading(Path::new("a"), &io(std::io::ErrorKind::NotFound)).kind(),
        ErrorKind::Io
    );
    assert_eq!(
        Error::writing(Path::new("a"), &io(std::io::ErrorKind::BrokenPipe)).kind(),
        ErrorKind::ClosedPipe
    );
    assert_eq!(
        Problem::new().add(-1.0, &[]).unwrap_err().kind(),
        ErrorKind::Data
    );
}

#[test]
fn a_map_is_made() -> Result<()> {
    let scratch = release();
    let mut map: Map = Map::new();
    map.add(Layer::new(scratch.path("towns.geojson")).with("font-size", 9)?)
        .set("size", 800)?
        .set_list("output", [scratch.path("a.svg").display()])?
        .on_progress(|_stage: &str, _share: f64| {});
    assert_eq!(
        map.outputs().collect::<Vec<&Path>>(),
        [scratch.path("a.svg")]
    );

    let placement: Placement = map.place()?;
    let label: Label = placement.labels().next().unwrap();
    let _: (usize, usize, &String, [f64; 4]) =
        (label.layer, label.feature, &label.text, label.bounds);
    let report: Report = placement.write([scratch.path("a.png")])?;
    assert_eq!(
        [placement.report().placed, map.render()?.placed],
        [placement.labels().count(); 2]
    );

    let _: [usize; 5] = [
        report.features,
        report.placed,
        report.dropped,
        report.overlapping,
        report.hidden_markers,
    ];
    let _: (&BTreeMap<&'static str, usize>, f64, Option<f64>) =
        (&report.dropped_by_reason, report.weight, report.upper_bound);
    let _: (bool, bool, &'static str, &String) = (
        report.optimal,
        report.satisfied,
        report.crowding,
        &report.crs,
    );
    let _: ([f64; 4], u32, u32, u64) = (report.extent, report.width, report.height, report.seed);
    let _: (&Vec<String>, &Vec<(&'static str, f64)>) = (&report.warnings, &report.seconds);

    let atlas = Map::open(scratch.path("atlas.toml"))?;
    let mut pages: Vec<Map> = atlas.pages()?;
    Map::share(&mut pages);
    assert!(atlas.is_atlas() && pages.len() == 1);

    let setting: Setting = *Setting::all()
        .find(|setting| setting.name == "output")
        .unwrap();
    let _: [&'static str; 4] = [setting.name, setting.value, setting.help, setting.group];
    assert!(maplabel::read_text(&scratch.path("map.toml"))?.contains("[map]"));
    Ok(())
}

#[test]
fn a_problem_is_solved() -> Result<()> {
    let scratch = release();
    let mut options = Options::default();
    assert_eq!(
        (options.solver, options.effort, options.seed),
        (Solver::MaskedGa, Effort::Normal, 1_u64)
    );
    assert_eq!(
        (options.overlap, options.mask, options.population),
        (false, true, None::<usize>)
    );
    assert_eq!(
        (
            options.crossover_rate,
            options.mutation_rate,
            options.fitness
        ),
        (0.9, 0.1, [1.0, 0.0, 0.0001, 0.0])
    );
    assert_eq!(
        ["paper".parse::<Solver>()?, "greedy".parse()?],
        [Solver::Paper, Solver::Greedy]
    );
    assert_eq!("fast".parse::<Effort>()?, Effort::Fast);
    options.effort = Effort::Best;

    let mut problem = Problem::read(scratch.path("problem.json"))?;
    problem.add(2.0, &[[100.0, 0.0, 140.0, 10.0]])?;
    let solution: Solution = problem.solve(&options)?;
    assert_eq!(
        problem.solve_with_progress(&options, &|_share: f64| {})?,
        solution
    );
    assert_eq!(solution.choice, [Some(1_usize), Some(0), Some(0)]);
    assert_eq!(
        (solution.placed, solution.overlapping, solution.optimal),
        (3_usize, 0_usize, true)
    );
    assert_eq!(
        (solution.weight, solution.upper_bound),
        (8_f64, Some(8_f64))
    );
    solution.write(scratch.path("a.json"))?;
    assert_eq!(
        scratch.json("a.json"),
        serde_json::to_value(&solution).unwrap()
    );
    Ok(())
}

#[test]
fn a_layer_is_described_and_converted() -> Result<()> {
    let scratch = release();
    let mut input = InputOptions::default();
    (input.format, input.crs, input.layer) =
        (Some("csv".into()), Some("EPSG:4326".into()), None::<String>);
    (input.x_field, input.y_field) = (Some("Breite".into()), Some("Hoch".into()));
    (input.encoding, input.swap_xy) = (Some("windows-1252".into()), true);

    let found: LayerInfo = info(&scratch.path("peaks.txt"), &input)?;
    let _: [&String; 3] = [&found.name, &found.format, &found.encoding];
    let _: [&Option<String>; 3] = [&found.crs, &found.crs_name, &found.label_field];
    let _: (&BTreeMap<String, u64>, bool, [&Vec<String>; 2]) = (
        &found.geometry,
        found.has_z,
        [&found.notes, &found.warnings],
    );
    assert_eq!(
        (found.features, found.extent),
        (2_u64, Some([8.253, 46.979, 9.343, 47.249]))
    );
    let FieldInfo {
        name,
        kind,
        nulls,
        example,
        ..
    } = &found.fields[0];
    assert_eq!(
        (name.as_str(), kind.as_str(), *nulls, example.as_deref()),
        ("Ort", "text", 0_u64, Some("Säntis"))
    );

    let mut options = ConvertOptions::default();
    (options.input, options.format, options.crs) =
        (input, Some("geojson".into()), Some("keep".into()));
    (options.select, options.condition) = (Some(vec!["Ort".into()]), Some("Pflicht".into()));
    (options.bbox, options.geometry) = (Some([5.0, 45.0, 11.0, 48.0]), Some("points".into()));
    (options.raw_cells, options.overwrite) = (false, true);
    let done: Conversion = convert(
        &scratch.path("peaks.txt"),
        &scratch.path("peaks.out"),
        &options,
    )?;
    let _: [&Vec<String>; 2] = [&done.notes, &done.warnings];
    assert_eq!((done.read, done.written), (2_u64, 1_u64));
    Ok(())
}
