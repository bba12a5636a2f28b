//! Imports flow one way: between modules as the architecture page lists them, and in no circle of
//! files.
//!
//! A file imports the file that defines an item, through any re-exports. To declare a submodule or
//! to re-export from it is no import.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::common::repository;
use super::docs::files_in;

/// A module or an item, from the crate's root.
type Path = Vec<String>;
/// For each file, the files that it imports.
type Imports = BTreeMap<Path, BTreeSet<Path>>;

fn path_of(text: &str) -> Path {
    text.split("::")
        .map(str::trim)
        .filter(|name| !["", "self"].contains(name))
        .map(String::from)
        .collect()
}

fn module_of(file: &str) -> Path {
    let names = file.trim_end_matches(".rs").split(['/', '\\']);
    names
        .filter(|name| !["mod", "lib"].contains(name))
        .map(String::from)
        .collect()
}

/// Each path of a `use` tree such as `a::{b, c::{self, d}}`.
fn flatten(tree: &str) -> Vec<Path> {
    let mut prefixes = vec![Path::new()];
    let mut paths = Vec::new();
    for piece in format!("{tree},").split_inclusive(['{', '}', ',']) {
        let (names, mark) = piece.split_at(piece.len() - 1);
        let original = names.split(" as ").next().unwrap();
        let path = [prefixes.last().unwrap().clone(), path_of(original)].concat();
        if mark == "{" {
            prefixes.push(path);
        } else if !names.trim().is_empty() {
            paths.push(path);
        }
        if mark == "}" {
            prefixes.pop();
        }
    }
    paths
}

/// What a file's code mentions, as it is written there.
#[derive(Default)]
struct Mentions {
    used: Vec<Path>,
    exported: Vec<Path>,
}

fn mentions(text: &str) -> Mentions {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut lines = code
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with("//"));

    let (mut found, mut body) = (Mentions::default(), String::new());
    while let Some(line) = lines.next() {
        match line.split_once("use ") {
            Some((visibility @ ("" | "pub " | "pub(crate) " | "pub(super) "), start)) => {
                let mut tree = start.to_string();
                while !tree.ends_with(';') {
                    tree += lines.next().unwrap();
                }
                let list = if visibility.is_empty() {
                    &mut found.used
                } else {
                    &mut found.exported
                };
                list.extend(flatten(tree.trim_end_matches(';')));
            }
            _ if line.ends_with(';') && line.contains("mod ") => {}
            _ => body.extend([line, "\n"]),
        }
    }

    let words: BTreeSet<_> = body
        .split(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
        .map(path_of)
        .collect();
    let is_used = |path: &&Path| words.iter().any(|word| word.first() == path.last());
    found
        .used
        .extend(found.exported.iter().filter(is_used).cloned());
    found
        .used
        .extend(words.into_iter().filter(|word| word.len() > 1));
    found
}

struct Source(BTreeMap<Path, Mentions>);

impl Source {
    /// None for a path into another crate, or to an item of the file itself.
    fn absolute(&self, module: &[String], path: &[String]) -> Option<Path> {
        let ups = path.iter().take_while(|name| *name == "super").count();
        let is_child = self.0.contains_key(&[module, &path[..1]].concat());
        match path[0].as_str() {
            "crate" => Some(path[1..].to_vec()),
            _ if ups > 0 || is_child => {
                Some([&module[..module.len() - ups], &path[ups..]].concat())
            }
            _ => None,
        }
    }

    fn file_defining(&self, path: &[String]) -> Path {
        let depth = (0..=path.len())
            .rfind(|depth| self.0.contains_key(&path[..*depth]))
            .unwrap();
        let module = &path[..depth];
        let export = self.0[module]
            .exported
            .iter()
            .find(|export| export.last() == path.get(depth));
        match export.and_then(|export| self.absolute(module, export)) {
            Some(origin) => self.file_defining(&origin),
            None => module.to_vec(),
        }
    }
}

fn imports<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Imports {
    let source = Source(
        files
            .into_iter()
            .map(|(file, text)| (module_of(file), mentions(text)))
            .collect(),
    );
    let imports_of = |module: &Path, mentions: &Mentions| {
        let paths = mentions
            .used
            .iter()
            .filter_map(|path| source.absolute(module, path));
        paths
            .map(|path| source.file_defining(&path))
            .filter(|file| file != module)
            .collect()
    };
    source
        .0
        .iter()
        .map(|(module, mentions)| (module.clone(), imports_of(module, mentions)))
        .collect()
}

fn our_imports() -> Imports {
    let root = repository().join("src");
    let mut files = Vec::new();
    for file in files_in(&root) {
        let name = file
            .strip_prefix(&root)
            .unwrap()
            .to_str()
            .unwrap()
            .to_string();
        if name.ends_with(".rs") && name != "main.rs" && !module_of(&name).contains(&"tests".into())
        {
            files.push((name, fs::read_to_string(file).unwrap()));
        }
    }
    imports(
        files
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str())),
    )
}

/// What is left after taking away, again and again, the files that import none or that none
/// imports.
fn files_in_circles(mut imports: Imports) -> Vec<String> {
    loop {
        let imported: BTreeSet<_> = imports.values().flatten().cloned().collect();
        let present: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|file, others| imported.contains(file) && !others.is_disjoint(&present));
        if imports.len() == present.len() {
            return imports.keys().map(|file| file.join("::")).collect();
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(files_in_circles(our_imports()), [""; 0]);
}

#[test]
fn a_circle_is_found_through_re_exports_and_full_paths() {
    let circles = |driver: &str| {
        files_in_circles(imports([
            ("lib.rs", "mod format;"),
            (
                "format/mod.rs",
                "mod csv;\nmod read;\npub(crate) use read::{\nOptions, read,\n};",
            ),
            ("format/read.rs", "use super::{self, csv::{Table as Rows}};"),
            ("format/csv/mod.rs", driver),
        ]))
    };
    assert_eq!(
        circles("use std::io;\n// use super::read::Options;"),
        [""; 0]
    );
    for driver in [
        "use crate::format::Options;",
        "use super::read::Options;",
        "fn f(_: super::Options) {}",
    ] {
        assert_eq!(circles(driver), ["format::csv", "format::read"], "{driver}");
    }
}

#[test]
fn imports_follow_the_architecture_page() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let section = page
        .split("\n## ")
        .find(|section| section.starts_with("The modules"))
        .unwrap();
    let rows: Vec<_> = section
        .lines()
        .filter(|line| line.starts_with("| `"))
        .map(|line| line.split('|').nth(1).unwrap())
        .collect();
    let row_of = |file: &Path| {
        let row = rows
            .iter()
            .position(|row| row.contains(&format!("`{}`", file[0])));
        row.unwrap_or_else(|| panic!("the page does not list {}", file[0]))
    };

    for (file, others) in our_imports().iter().filter(|(file, _)| !file.is_empty()) {
        let row = row_of(file);
        for other in others {
            assert!(
                other[0] == file[0] || row_of(other) < row,
                "{file:?} imports {other:?}"
            );
        }
    }
}
