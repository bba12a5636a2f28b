//! Makes the values of a field fit to name the files of an atlas.

use std::collections::HashSet;

/// In bytes, well within what file systems allow for a whole name.
const LONGEST_NAME: usize = 120;

/// A name for each value that stays in its folder and is unlike the others, also where case is
/// ignored.
pub(super) fn file_names(values: &[&str]) -> Vec<String> {
    let mut names: Vec<_> = values.iter().map(|value| harmless(value)).collect();
    let mut taken = HashSet::new();

    // Values that are fit as they stand choose first, so that they keep their names.
    let (mut order, mut later): (Vec<_>, Vec<_>) =
        (0..names.len()).partition(|&at| names[at] == values[at]);
    order.append(&mut later);
    order.retain(|&at| !taken.insert(names[at].to_lowercase()));

    // The rest are numbered.
    let mut counts = foldhash::HashMap::<String, usize>::default();
    for at in order {
        let (base, count) = (
            names[at].clone(),
            counts.entry(names[at].to_lowercase()).or_insert(1),
        );
        while !taken.insert(names[at].to_lowercase()) {
            *count += 1;
            names[at] = format!("{base}-{count}");
        }
    }
    names
}

fn harmless(value: &str) -> String {
    // macOS takes a letter with a separate accent for the composed one, so accents apart are
    // replaced too.
    let is_unfit = |c: char| {
        c.is_control() || r#"/\:*?"<>|"#.contains(c) || ('\u{300}'..='\u{36f}').contains(&c)
    };
    let name = value.replace(is_unfit, "_").replace("..", "_");
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].trim_matches([' ', '.']);

    // Windows reserves these names, with any extension.
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    );
    if name.is_empty() || is_device || name.starts_with('-') {
        format!("_{name}")
    } else {
        name.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_the_folder_and_never_repeat() {
        let values = [
            "../up", "a/b", "a_b", "A_B", "a_b-2", "", "..", "nul", "Zürich", "C:\\x",
        ];
        assert_eq!(
            file_names(&values),
            [
                "__up", "a_b-4", "a_b", "A_B-3", "a_b-2", "_", "_-2", "_nul", "Zürich", "C__x"
            ]
        );
    }
}
