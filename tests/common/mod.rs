//! Runs the real binary in a scratch folder.

// Each test binary uses its own part of this module.
#![allow(dead_code, clippy::unwrap_used)]

pub mod mutation;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_maplabel");

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn fixture(name: &str) -> String {
    repository()
        .join("fixtures")
        .join(name)
        .display()
        .to_string()
}

/// A file of outside data. Tests that call this are ignored by default and have `shared` in their
/// name.
pub fn shared(name: &str) -> String {
    let path = repository().join("../shared").join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path.display().to_string()
}

/// An interpreter that has the packages which `.ci/run` takes from PyPI.
pub fn python_with_packages() -> String {
    std::env::var("MAPLABEL_PYTHON").unwrap_or("python3".into())
}

pub const TOWNS: &str =
    "name,lon,lat,pop\nBern,7.45,46.95,134000\nThun,7.63,46.76,43000\nBiel,7.25,47.14,55000\n";

pub struct Scratch(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Scratch {
    /// With [`TOWNS`] in towns.csv.
    pub fn with_towns() -> Self {
        let scratch = Self::new();
        scratch.write("towns.csv", TOWNS);
        scratch
    }

    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn database(&self, name: &str) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path(name)).unwrap()
    }

    /// The first column of a query's rows, as text.
    pub fn query(&self, name: &str, sql: &str) -> Vec<String> {
        let database = self.database(name);
        let mut statement = database
            .prepare(&format!(
                "WITH found(cell) AS ({sql}) SELECT '' || cell FROM found"
            ))
            .unwrap();
        statement
            .query_map([], |row| row.get(0))
            .unwrap()
            .map(Result::unwrap)
            .collect()
    }

    /// The names in a folder of the scratch space, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Runs any program in the scratch folder, with `input` as its standard input.
    pub fn run_program(&self, program: &str, args: &[&str], input: &[u8]) -> Outcome {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Outcome {
            code: output.status.code(),
            stdout: output.stdout,
            stderr,
        }
    }

    pub fn run(&self, args: &[&str]) -> Outcome {
        self.run_program(BINARY, args, b"")
    }

    #[track_caller]
    pub fn succeed(&self, args: &[&str]) -> Outcome {
        self.run(args).expect(0, &[])
    }

    /// Expects this exit code, and each of these words on standard error.
    #[track_caller]
    pub fn fail(&self, args: &[&str], code: i32, words: &[&str]) -> Outcome {
        self.run(args).expect(code, words)
    }
}

impl Outcome {
    #[track_caller]
    pub fn expect(self, code: i32, words: &[&str]) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "{}\n{}",
            String::from_utf8_lossy(&self.stdout),
            self.stderr
        );
        for word in words {
            assert!(
                self.stderr.contains(word),
                "no {word:?} in:\n{}",
                self.stderr
            );
        }
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

/// Whether the interiors of two boxes, each left, top, right and bottom, meet.
pub fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0].max(b[0]) < a[2].min(b[2]) && a[1].max(b[1]) < a[3].min(b[3])
}
