//! Matches keys as people keep them.
//!
//! Two keys are compared as they stand, then without stray spaces, then in any letter case, and
//! last as numbers, so that `01001` finds `1001`. A looser form is passed over wherever it would
//! make one key of two, in the layer or in the table.
//!
//! Cost: each distinct key is hashed once in each form that is still needed.

use compact_str::CompactString;
use foldhash::HashMap;

use crate::words::{composed, folded};

/// From the strictest. Each takes in those before it.
const FORMS: [fn(&str) -> String; 4] = [str::to_owned, spaced, any_case, as_number];

/// For each of the layer's keys, the place of the table's that it matches. Neither list has a key
/// twice.
pub(super) fn match_keys(layer: &[CompactString], table: &[CompactString]) -> Vec<Option<usize>> {
    let mut matches = vec![None; layer.len()];
    for form in FORMS {
        if matches.iter().all(Option::is_some) {
            break;
        }

        let theirs = by_form(table, form);
        for (key, place) in by_form(layer, form) {
            if let (Some(place), Some(&Some(partner))) = (place, theirs.get(&key)) {
                matches[place].get_or_insert(partner);
            }
        }
    }
    matches
}

/// The place of the one key that has each form, or None where several share it.
fn by_form(keys: &[CompactString], form: fn(&str) -> String) -> HashMap<String, Option<usize>> {
    let mut places = HashMap::default();
    for (place, key) in keys.iter().enumerate() {
        places
            .entry(form(key))
            .and_modify(|shared| *shared = None)
            .or_insert(Some(place));
    }
    places
}

fn spaced(key: &str) -> String {
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let key = composed(key);
    let words: Vec<_> = key
        .split(is_space)
        .filter(|word| !word.is_empty())
        .collect();
    words.join(" ")
}

fn any_case(key: &str) -> String {
    folded(&spaced(key))
}

/// A spreadsheet drops a code's leading zeros, and a column of reals adds `.0`. Other decimals
/// stay, since section 1.10 is not 1.1.
fn as_number(key: &str) -> String {
    let key = any_case(key);
    let (whole, fraction) = key.split_once('.').unwrap_or((&key, ""));
    let is_whole_number = !whole.is_empty()
        && whole.bytes().all(|byte| byte.is_ascii_digit())
        && ["", "0", "00"].contains(&fraction);

    if is_whole_number {
        format!("0{}", whole.trim_start_matches('0'))
    } else {
        key
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matched(layer: &[&str], table: &[&str]) -> Vec<Option<usize>> {
        let keys = |keys: &[&str]| keys.iter().map(|&key| key.into()).collect::<Vec<_>>();
        match_keys(&keys(layer), &keys(table))
    }

    #[test]
    fn codes_match_across_zeros_spaces_case_and_accents() {
        assert_eq!(
            matched(
                &["01001", " New  York", "zh", "Zu\u{308}rich", "7", "000"],
                &["Zürich", "ZH", "New\u{a0}York ", "1001", "7.0", "0"]
            ),
            [3, 2, 1, 0, 4, 5].map(Some)
        );
        assert_eq!(
            matched(&["1.1", "A01", "10"], &["1.10", "A1", "1"]),
            [None; 3]
        );
    }

    #[test]
    fn no_form_makes_one_key_of_two() {
        assert_eq!(matched(&["01", "1"], &["1"]), [None, Some(0)]);
        assert_eq!(matched(&["001"], &["01", "1"]), [None]);
        assert_eq!(matched(&["Ab", "AB "], &["ab", "AB"]), [None, Some(1)]);
        // One doubtful pair does not cost the other keys their match.
        assert_eq!(matched(&["ch", "02"], &["CH", "Ch", "2"]), [None, Some(2)]);
    }
}
