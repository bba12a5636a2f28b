//! Seeded mutation of our own files. Any result is fine but a panic, a hang or a runaway
//! allocation.
//!
//! Each test runs a fixed few hundred cases. `MAPLABEL_FUZZ_SECONDS` makes each run that long
//! instead, and `MAPLABEL_FUZZ_SEED` changes the cases. A failing case stays in the folder that the
//! failure names.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const QUICK_CASES: u64 = 400;
/// A case takes milliseconds, so this is a hang on the slowest machine.
const HANG: Duration = Duration::from_secs(60);
const RUNAWAY_KILOBYTES: u64 = 1 << 20;

#[rustfmt::skip]
const TOKENS: &[&[u8]] = &[
    b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\0\0\0\x80", b"\0\0\0\0\0\0\xf8\x7f",
    b"\0\0\0\0\0\0\xf0\x7f", b"\xff\xff\xff\xff\xff\xff\xef\x7f", b"\xef\xbb\xbf", b"\xff\xfe", "é".as_bytes(),
    "東".as_bytes(), b"\"", b"'", b"\\", b"\n", b"\r", b",", b";", b" ", b"(", b")", b"[", b"]", b"[]", b"{}", b"-", b".",
    b"0", b"90", b"-90", b"1e308", b"1e-320", b"99999999999999999999", b"null", b"NaN", b"EMPTY", b" Z ", b"\"crs\":",
    b" not ", b" in (", b"%", b" +lat_0=", b" +lat_1=", b" +k=", b" +R=", b" +zone=", b" +axis=", b" +units=",
];

/// The files of one dataset, the one to open first.
pub type Dataset = Vec<(String, Vec<u8>)>;

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let at = random.random_range(0..=bytes.len());
    let span = at..bytes.len().min(at + random.random_range(1..24));
    let token = TOKENS.choose(random).unwrap().iter().copied();
    match random.random_range(0..16) {
        0 => bytes.truncate(at),
        1 | 2 => drop(bytes.drain(span)),
        3 | 4 => drop(bytes.splice(at..at, token)),
        5 => {
            let (copy, to) = (
                bytes[span].repeat(random.random_range(1..40)),
                random.random_range(0..=bytes.len()),
            );
            bytes.splice(to..to, copy);
        }
        // The rest keep the length, without which a binary file seldom gets past its header.
        6..=9 => bytes[at..]
            .iter_mut()
            .zip(token)
            .for_each(|(old, new)| *old = new),
        10..=12 => bytes[span]
            .iter_mut()
            .take(1)
            .for_each(|byte| *byte ^= 1 << random.random_range(0..8)),
        _ => bytes[span]
            .iter_mut()
            .take(1)
            .for_each(|byte| *byte = random.random_range(0..40)),
    }
}

/// The most address space that the process has had, where the system tells.
fn peak_kilobytes() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| {
            line.strip_prefix("VmPeak:")?
                .trim_end_matches("kB")
                .trim()
                .parse()
                .ok()
        })
        .unwrap_or(0)
}

/// `run` gets the path of a mutated dataset's first file and an output with one of the `outputs`
/// extensions, and says whether the input was accepted.
pub fn fuzz(seeds: Vec<Dataset>, outputs: &'static [&str], run: fn(&Path, &Path) -> bool) {
    let number = |name: &str| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (seconds, seed) = (
        number("MAPLABEL_FUZZ_SECONDS"),
        number("MAPLABEL_FUZZ_SEED").unwrap_or(1),
    );
    let root: PathBuf = tempfile::tempdir().unwrap().keep();
    let folder = root.clone();
    let (progress, heartbeat) = mpsc::channel();
    let worker = thread::spawn(move || {
        let (mut random, start, mut accepted) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), Instant::now(), 0);
        let mut cases = 0;
        while seconds.map_or(cases < QUICK_CASES, |seconds| {
            start.elapsed().as_secs() < seconds
        }) {
            let index = random.random_range(0..seeds.len());
            let (mut dataset, folder) = (seeds[index].clone(), folder.join(index.to_string()));
            for _ in 0..1 << random.random_range(0..3) {
                let file = random.random_range(0..dataset.len());
                mutate(&mut dataset[file].1, &mut random);
            }
            fs::create_dir_all(&folder).unwrap();
            dataset
                .iter()
                .for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());
            let (input, output) = (
                folder.join(&dataset[0].0),
                folder.join(format!("out.{}", outputs.choose(&mut random).unwrap())),
            );
            progress
                .send(format!(
                    "case {cases}: {} to {}",
                    input.display(),
                    output.display()
                ))
                .unwrap();
            let before = peak_kilobytes();
            accepted += u64::from(run(&input, &output));
            // Linux updates the peak lazily, so it can seem to fall while other tests run.
            let growth = peak_kilobytes().saturating_sub(before);
            assert!(growth < RUNAWAY_KILOBYTES, "a runaway allocation");
            cases += 1;
        }
        println!("{accepted} of {cases} cases were accepted");
        assert!(
            accepted > 0 && accepted < cases,
            "the cases must reach both outcomes"
        );
    });
    let mut latest = String::new();
    loop {
        match heartbeat.recv_timeout(HANG) {
            Ok(case) => latest = case,
            Err(RecvTimeoutError::Timeout) => panic!("a hang in {latest}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "a failure in {latest}");
    fs::remove_dir_all(root).unwrap();
}

pub fn single(name: &str, bytes: impl Into<Vec<u8>>) -> Dataset {
    vec![(name.into(), bytes.into())]
}

pub fn text_of(file: &Path) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap()).into()
}
