//! The manual stays true: its commands run, its links lead somewhere, and it names every setting.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

pub(super) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files_in(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let all = files_in(&common::repository().join("docs"))
        .into_iter()
        .chain([common::repository().join("README.md")]);
    all.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// A page's `sh` blocks run in order in one folder. A block that starts with `# NAME.toml` is saved
/// as that file.
#[cfg(unix)]
#[test]
fn every_command_runs() {
    let mut commands = 0;
    for (path, text) in pages() {
        let scratch = Scratch::new();
        for file in ["fixtures", "docs/gallery"]
            .iter()
            .flat_map(|folder| files_in(&common::repository().join(folder)))
        {
            scratch.write(
                file.strip_prefix(common::repository())
                    .unwrap()
                    .to_str()
                    .unwrap(),
                fs::read(&file).unwrap(),
            );
        }
        for (language, block) in text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
            if let Some(name) = block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|_| language == "toml")
            {
                scratch.write(name, block);
            }
            // Installing and testing have their own checks in `.ci/run`.
            let lines = block.lines().filter(|line| {
                language == "sh"
                    && !line.starts_with("cargo install")
                    && !line.starts_with("cargo test")
            });
            let script = lines
                .collect::<Vec<_>>()
                .join("\n")
                .replace("cargo run --release --", "maplabel");
            commands += script.matches("maplabel ").count();
            let script = format!("set -e; PATH=\"$(dirname \"$0\"):$PATH\"\n{script}");
            let outcome = scratch.run_program("sh", &["-c", &script, common::BINARY], b"");
            assert_eq!(
                outcome.code,
                Some(0),
                "{}:\n{block}\n{}",
                path.display(),
                outcome.stderr
            );
        }
    }
    assert!(commands > 25, "{commands}");
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, text) in pages() {
        for target in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains("://"))
        {
            assert!(
                path.parent().unwrap().join(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
    }
}

#[test]
fn every_setting_is_in_the_manual() {
    let manual: String = pages().into_iter().map(|(_, text)| text).collect();
    let is_named = |name: &str| {
        ["`", " ", "="]
            .iter()
            .any(|end| manual.contains(&format!("--{name}{end}")))
    };
    let missing: Vec<_> = maplabel::Setting::all()
        .map(|setting| setting.name)
        .filter(|name| !is_named(name))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}
