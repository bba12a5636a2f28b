use std::path::Path;

use maplabel::solve::{Effort, Options, Problem, Solver};

use super::common::mutation::{fuzz, single};
use super::*;

/// Two features of two positions, whose first positions conflict. One side leaves the conflict out.
const GRAPH: &str = "2\r\n2\r\n2\r\n2 3\r\n1 1\r\n1\r\n4\r\n1 3\r\n";

#[test]
fn it_prints_the_documented_line() {
    let problem = r#"{"features": [{"candidates": [[0,0,2,2],[5,5,6,6]]}, {"candidates": []}, {"weight": 2, "candidates": [[1,1,3,3]]}]}"#;
    let output = Scratch::new().run_program(
        common::BINARY,
        &["solve", "-", "-q"],
        format!("\u{feff}{problem}").as_bytes(),
    );
    let expected = r#"{"choice":[1,null,0],"placed":2,"overlapping":0,"weight":3,"upper_bound":3,"optimal":true,"score":3,"score_bound":3}"#;
    assert_eq!(
        (
            String::from_utf8_lossy(&output.stdout).trim(),
            output.stderr.as_str()
        ),
        (expected, "")
    );
}

#[test]
fn a_conflict_graph_works_with_every_solver() {
    let scratch = Scratch::new();
    scratch.write("a.dat", GRAPH);
    for flags in [
        &[][..],
        &["--crowding", "overlap"],
        &["--solver", "greedy"],
        &["--solver", "paper"],
    ] {
        scratch.succeed(&[&["solve", "a.dat", "-o", "out.json"], flags].concat());
        let solution = scratch.json("out.json");
        assert_eq!(
            (&solution["placed"], &solution["overlapping"]),
            (&json!(2), &json!(0))
        );
        assert_ne!(solution["choice"], json!([0, 0]));
    }
}

#[test]
fn the_seed_and_not_the_threads_decides_the_bytes() {
    let scratch = Scratch::new();
    scratch.write("a.json", as_json(&scattered(5, 500, 300.0, 8, true)));
    for flags in [
        &[][..],
        &["--crowding", "overlap"],
        &["--solver", "paper", "--population", "20"],
    ] {
        let run = |seed, threads| {
            scratch
                .succeed(
                    &[
                        &["solve", "a.json", "--seed", seed, "--threads", threads],
                        flags,
                    ]
                    .concat(),
                )
                .stdout
        };
        assert!(run("7", "1") == run("7", "5"));
        assert!(run("7", "2") != run("8", "2"));
    }
}

#[test]
fn bad_problems_are_named() {
    let second = |feature: &str| format!(r#"{{"features": [{{"candidates": []}},{feature}]}}"#);
    let cases = [
        (
            second(r#"{"candidates": [[0,0,1,1],[5,0,1,1]]}"#),
            "feature 1: candidate 1 is inverted",
        ),
        (
            second(r#"{"weight": -2, "candidates": []}"#),
            "feature 1: the weight is -2",
        ),
        (second(r#"{"candidates": [[0,0,NaN,1]]}"#), "finite"),
        (second(r#"{"candidates": [[0,0,1e999,1]]}"#), "line 1"),
        (
            second(r#"{"candidates": [[0,0,1]]}"#),
            "[left, top, right, bottom]",
        ),
        (second(&"[".repeat(100_000)), "line 1"),
        (
            GRAPH.replace("2 3", "2 9"),
            "line 4: a neighbour is \"9\", out of range",
        ),
        (GRAPH[..12].into(), "cut short"),
        (format!("{GRAPH}7"), "line 9"),
        ("4000000000 4".into(), "number of features"),
    ];
    let scratch = Scratch::new();
    for (problem, words) in cases {
        scratch.write("bad.json", problem);
        scratch.fail(&["solve", "bad.json"], 1, &["bad.json", words]);
    }
    assert!(
        Problem::new()
            .add(1.0, &[[0.0, 0.0, f64::NAN, 1.0]])
            .is_err()
    );
    scratch.write("a.dat", GRAPH);
    scratch.fail(
        &["solve", "a.dat", "--mutation-rate", "NaN"],
        2,
        &["--mutation-rate"],
    );
    scratch.fail(&["solve", "a.dat", "-o", "a.dat"], 2, &["also the input"]);
}

fn solve_file(input: &Path, output: &Path) -> bool {
    let mut options = Options::default();
    let mode = output.extension().unwrap();
    (options.effort, options.overlap, options.population) =
        (Effort::Fast, mode == "overlap", Some(4));
    options.solver = if mode == "paper" {
        Solver::Paper
    } else {
        Solver::MaskedGa
    };
    Problem::read(input)
        .map(|problem| problem.solve(&options).unwrap())
        .is_ok()
}

#[test]
fn fuzz_problem() {
    let seeds = vec![
        single("a.json", as_json(&scattered(1, 12, 30.0, 4, true))),
        single("a.dat", GRAPH),
    ];
    fuzz(seeds, &["drop", "overlap", "paper"], solve_file);
}

#[test]
fn a_candidate_may_have_a_penalty() {
    let scratch = Scratch::new();
    let with = |second: Value| {
        let features = json!([
            {"weight": 10, "candidates": [second, [0, 0, 40, 10]]},
            {"weight": 4, "candidates": [{"box": [0, 0, 40, 10]}]},
        ]);
        scratch.write("p.json", json!({ "features": features }).to_string());
    };

    for (penalty, choice, score) in [(0.25, json!([0, 0]), 11.5), (0.5, json!([1, null]), 10.0)] {
        with(json!({"box": [0, 20, 40, 30], "penalty": penalty}));
        scratch.succeed(&["solve", "p.json", "-o", "s.json"]);
        let solution = scratch.json("s.json");
        assert_eq!(
            (&solution["choice"], &solution["upper_bound"]),
            (&choice, &json!(14))
        );
        assert!(solution["score"] == score && solution["score_bound"] == score);
    }

    with(json!({"box": [0, 20, 40, 30], "penalty": 1.5}));
    scratch.fail(
        &["solve", "p.json"],
        1,
        &["p.json: feature 0", "candidate 0", "0 to 1"],
    );
    with(json!({"box": [0, 20, 40, 30], "penalti": 0.5}));
    scratch.fail(&["solve", "p.json"], 1, &["p.json", "penalti"]);
}
