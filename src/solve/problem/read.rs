//! Reads problem files: JSON boxes, or the conflict graphs of the literature.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Problem;
use crate::error::{Error, Result};
use crate::solve::model::conflicts::{MAX_CANDIDATES, Row, Set};
use crate::text_file::{read_text, shown_input};

#[derive(Deserialize)]
#[serde(expecting = "an object with a list of \"features\"")]
struct File {
    features: Vec<Feature>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a list of \"candidates\"")]
struct Feature {
    weight: Option<f64>,
    candidates: Vec<Candidate>,
}

#[derive(Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct Candidate {
    #[serde(rename = "box")]
    sides: [f64; 4],
    #[serde(default)]
    penalty: f64,
}

/// Takes a bare box too. An untagged enum would, but its errors do not say what is wrong.
impl<'de> Deserialize<'de> for Candidate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(CandidateVisitor)
    }
}

struct CandidateVisitor;

impl<'de> Visitor<'de> for CandidateVisitor {
    type Value = Candidate;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a box, or an object with a \"box\" and a \"penalty\"")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> std::result::Result<Candidate, A::Error> {
        Ok(Candidate {
            sides: Deserialize::deserialize(SeqAccessDeserializer::new(list))?,
            penalty: 0.0,
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, object: A) -> std::result::Result<Candidate, A::Error> {
        Candidate::deserialize(MapAccessDeserializer::new(object))
    }
}

impl Problem {
    /// Reads a JSON problem or a `.dat` conflict graph, told apart by content. `-` is standard
    /// input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read_text(path)?;
        let is_graph = text
            .trim_start()
            .starts_with(|first: char| first.is_ascii_digit());
        if is_graph {
            from_graph(&text)
        } else {
            from_json(&text)
        }
        .map_err(|error| error.at(shown_input(path).display()))
    }
}

fn from_json(text: &str) -> Result<Problem> {
    const SHAPE: &str =
        r#"{"features": [{"weight": 1, "candidates": [[left, top, right, bottom], ...]}, ...]}"#;
    let file: File = serde_json::from_str(text).map_err(|error| {
        Error::data(format!(
            "{error}; a problem looks like {SHAPE}, with finite numbers"
        ))
    })?;
    let mut problem = Problem::new();
    for feature in &file.features {
        let candidates = feature.candidates.iter();
        let candidates: Vec<_> = candidates.map(|one| (one.sides, one.penalty)).collect();
        problem.add_with_penalties(feature.weight.unwrap_or(1.0), &candidates)?;
    }
    Ok(problem)
}

/// n, p, then for each of the n·p candidates its degree and its neighbours, counted from 1.
fn from_graph(text: &str) -> Result<Problem> {
    let mut words = text
        .lines()
        .zip(1..)
        .flat_map(|(line, number)| line.split_whitespace().map(move |word| (word, number)));
    let mut next = |what: &str, range: std::ops::RangeInclusive<usize>| {
        let (word, line) = words.next().ok_or_else(|| {
            Error::data(format!(
                "the file ends where {what} should be; it is cut short, or its counts are wrong"
            ))
        })?;
        word.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            let (least, most) = (range.start(), range.end());
            Error::data(format!(
                "line {line}: {what} is {word:?}, out of range; give a whole number from {least} \
                 to {most}"
            ))
        })
    };

    // Each feature takes at least two bytes, so a false count cannot claim much memory.
    let features = next("the number of features", 0..=text.len() / 2)?;
    let positions = next("the number of positions", 1..=MAX_CANDIDATES)?;
    let candidates = features * positions;

    let mut links: Vec<BTreeMap<usize, Vec<Set>>> = vec![BTreeMap::new(); features];
    for own in 0..candidates {
        for _ in 0..next("a degree", 0..=candidates)? {
            let other = next("a neighbour", 1..=candidates)? - 1;
            // Both ways, since some files list a conflict only once.
            for (a, b) in [(own, other), (other, own)]
                .into_iter()
                .filter(|(a, b)| a / positions != b / positions)
            {
                let sets = links[a / positions]
                    .entry(b / positions)
                    .or_insert_with(|| vec![0; positions]);
                sets[b % positions] |= 1 << (a % positions);
            }
        }
    }

    // Old files end in a DOS end-of-file mark.
    if let Some((word, line)) = words.find(|(word, _)| *word != "\u{1a}") {
        return Err(Error::data(format!(
            "line {line}: {word:?} follows the last candidate; check the counts at the top"
        )));
    }

    let to_row = |links: BTreeMap<usize, Vec<Set>>| {
        let mut row = Row::new(positions);
        links
            .into_iter()
            .for_each(|(other, sets)| row.link(other, sets.into_iter()));
        row
    };
    Ok(Problem::from_graph(links.into_iter().map(to_row).collect()))
}
