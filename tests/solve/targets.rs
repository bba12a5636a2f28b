//! The quality reached on outside problems. Their times are in the benchmarks.

use super::common::shared;
use super::*;

fn solve(file: &str, flags: &[&str]) -> Value {
    Scratch::new()
        .succeed(&[&["solve", &shared(file)], flags].concat())
        .json()
}

#[test]
#[ignore = "needs ../shared"]
fn shared_problems_reach_their_targets() {
    let targets: Value =
        serde_json::from_slice(&std::fs::read(shared("problems/targets.json")).unwrap()).unwrap();
    assert_eq!(targets.as_object().unwrap().len(), 7);
    for (name, target) in targets.as_object().unwrap() {
        let [normal, best] = ["normal", "best"]
            .map(|effort| solve(&format!("problems/{name}.json"), &["--effort", effort]));
        let [normal_weight, best_weight] =
            [&normal, &best].map(|solution| solution["weight"].as_f64().unwrap());
        if let Some(optimum) = target["optimum"].as_f64() {
            assert!(
                normal_weight >= 0.999 * optimum && best_weight == optimum,
                "{name}: {normal_weight}, {best_weight}"
            );
            assert!(
                (optimum..=1.01 * optimum).contains(&normal["upper_bound"].as_f64().unwrap()),
                "{name}"
            );
        } else {
            // The best that an earlier release found.
            let known = if name.starts_with("swiss") {
                5_041_750.0
            } else {
                126_488_711.0
            };
            assert!(
                normal_weight >= 0.997 * known && best_weight >= known,
                "{name}: {normal_weight}, {best_weight}"
            );
            assert!(
                (best_weight..1.05 * normal_weight)
                    .contains(&normal["upper_bound"].as_f64().unwrap()),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_lorena_graphs_beat_the_published_mean() {
    let overlapping = |number| {
        solve(
            &format!("lorena/d1000_{number:02}.dat"),
            &["--crowding", "overlap", "--effort", "best"],
        )["overlapping"]
            .as_f64()
            .unwrap()
    };
    let mean = 1000.0 - (1..=25).map(overlapping).sum::<f64>() / 25.0;
    assert!(mean > 938.56, "{mean}");
}
