use std::process::Command;

use super::*;

const SAMPLES: [&str; 5] = [
    "نامجو 17",
    "חיפה (צפון)",
    "दिल्ली",
    "กรุงเทพมหานคร",
    "Thành phố Hồ Chí Minh",
];
const DECOMPOSED: &str = "Tha\u{300}nh pho\u{302}\u{301} Ho\u{302}\u{300} Chi\u{301} Minh";

fn set_in(typeface: &Typeface, text: &str) -> (Typeset, Vec<Arc<Face>>) {
    let library = FontLibrary::default();
    let mut typesetter = Typesetter::new(&library);
    let mut texts = typesetter
        .set(
            &[typeface],
            &[Request {
                text,
                typeface: 0,
                may_stack: true,
                wrap: None,
            }],
        )
        .unwrap();
    (texts.remove(0), typesetter.faces)
}

fn line(text: &str) -> Line {
    set_in(&Typeface::default(), text).0.block(false)[0].clone()
}

/// The character that each glyph starts with, from left to right.
fn visual_order(text: &str) -> String {
    let mut clusters: Vec<_> = line(text)
        .glyphs
        .iter()
        .map(|glyph| usize::from(glyph.cluster))
        .collect();
    clusters.dedup();
    clusters
        .iter()
        .filter_map(|&at| text[at..].chars().next())
        .collect()
}

#[test]
fn pairs_are_kerned_and_ligatures_form() {
    assert!(line("AV").advance < line("A").advance + line("V").advance - 0.02);
    assert_eq!(line("Pfäffikon").glyphs.len(), 7);
}

#[test]
fn letter_spacing_widens_and_breaks_ligatures() {
    let spaced = Typeface {
        letter_spacing: 11.0,
        ..Typeface::default()
    };
    let line_of = |text| set_in(&spaced, text).0.block(false)[0].clone();
    assert_eq!(line_of("fi").glyphs.len(), 2);
    assert!((line_of("HHH").advance - line("HHH").advance - 2.0).abs() < 1e-4);
    assert_eq!(line_of("نامجو").advance, line("نامجو").advance);
}

#[test]
fn right_to_left_text_keeps_its_numbers_and_mirrors_its_brackets() {
    assert_eq!(visual_order(SAMPLES[0]), "17 وجمان");
    let (hebrew, opening) = (line(SAMPLES[1]), line("(").glyphs[0].id);
    assert_eq!(visual_order(SAMPLES[1]), ")ןופצ( הפיח");
    assert_eq!((hebrew.glyphs[0].id, hebrew.right_to_left), (opening, true));
}

#[test]
fn the_bundled_scripts_lack_no_glyph_and_fall_back_only_where_they_must() {
    assert!(
        SAMPLES
            .iter()
            .all(|text| line(text).glyphs.iter().all(|glyph| glyph.id != 0))
    );
    let (text, faces) = set_in(&Typeface::default(), "A ก");
    let families: Vec<_> = text.block(false)[0]
        .glyphs
        .iter()
        .map(|glyph| &faces[usize::from(glyph.face)].family)
        .collect();
    assert_eq!(families, ["Noto Sans", "Noto Sans", "Noto Sans Thai"]);
}

#[test]
fn composed_and_decomposed_text_look_the_same() {
    let drawn = |text| {
        line(text)
            .glyphs
            .iter()
            .map(|glyph| (glyph.id, glyph.x, glyph.y))
            .collect::<Vec<_>>()
    };
    assert_eq!(drawn(SAMPLES[4]), drawn(DECOMPOSED));
}

#[test]
fn names_stack_only_at_a_space_that_balances_them() {
    let stacked = |text| {
        set_in(&Typeface::default(), text)
            .0
            .block(true)
            .iter()
            .map(|line| line.text.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(stacked("Frankfurt am Main"), ["Frankfurt", "am Main"]);
    assert_eq!(stacked("Halle (an der Saale)"), ["Halle", "(an der Saale)"]);
    for whole in [
        "Winterthur",
        "La Chaux-de-Fonds",
        "Sankt\u{a0}Gallen",
        "กรุงเทพมหานคร",
        "Sankt \u{301}Gallen",
    ] {
        assert!(stacked(whole).is_empty(), "{whole}");
    }
}

/// Glyph and position, in font units, as HarfBuzz's own program shapes one run.
fn harfbuzz(face: &Face, run: &str, options: &[&str]) -> Vec<(u16, i64, i64)> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("font");
    std::fs::write(&file, (*face.bytes).as_ref()).unwrap();
    let mut command = Command::new("hb-shape");
    command.args([
        "--output-format=json",
        "--no-glyph-names",
        &format!("--face-index={}", face.index),
    ]);
    let output = command.args(options).arg(file).arg(run).output().unwrap();
    let mut pen = 0;
    let glyphs: Vec<serde_json::Value> = serde_json::from_slice(&output.stdout).unwrap();
    let place = |glyph: &serde_json::Value| {
        let [id, x, y, advance] = ["g", "dx", "dy", "ax"].map(|key| glyph[key].as_i64().unwrap());
        pen += advance;
        (id as u16, pen - advance + x, -y)
    };
    glyphs.iter().map(place).collect()
}

#[test]
#[ignore = "needs HarfBuzz's hb-shape and Noto Sans CJK"]
fn every_script_is_shaped_as_harfbuzz_shapes_it() {
    // Each text's runs of one font, from left to right, with their directions.
    let cases: [(_, _, &[_]); 9] = [
        (
            SAMPLES[0],
            "ar",
            &[("17", "ltr"), (" ", "rtl"), ("نامجو", "rtl")],
        ),
        (
            SAMPLES[1],
            "he",
            &[
                (")", "rtl"),
                ("צפון", "rtl"),
                (" (", "rtl"),
                ("חיפה", "rtl"),
            ],
        ),
        (SAMPLES[2], "hi", &[(SAMPLES[2], "ltr")]),
        (SAMPLES[3], "th", &[(SAMPLES[3], "ltr")]),
        (SAMPLES[4], "vi", &[(SAMPLES[4], "ltr")]),
        (DECOMPOSED, "vi", &[(DECOMPOSED, "ltr")]),
        ("東京", "ja", &[("東京", "ltr")]),
        ("直骨", "ja", &[("直骨", "ltr")]),
        ("直骨", "zh-Hans", &[("直骨", "ltr")]),
    ];
    let mut shaped = Vec::new();
    for (text, language, runs) in cases {
        let (typeset, faces) = set_in(
            &Typeface {
                language: Some(language.into()),
                ..Typeface::default()
            },
            text,
        );
        let mut ours = &typeset.block(false)[0].glyphs[..];
        shaped.push(ours.to_vec());
        for (run, direction) in runs {
            let face = &faces[usize::from(ours[0].face)];
            let theirs = harfbuzz(
                face,
                run,
                &[
                    &format!("--direction={direction}"),
                    &format!("--language={language}"),
                ],
            );
            let (part, rest) = ours.split_at(theirs.len());
            let units = |ems: f32| (ems * face.units_per_em).round() as i64;
            let part: Vec<_> = part
                .iter()
                .map(|glyph| {
                    (
                        glyph.id,
                        units(glyph.x - part[0].x) + theirs[0].1,
                        units(glyph.y),
                    )
                })
                .collect();
            assert!(
                part == theirs && part.iter().all(|glyph| glyph.0 != 0),
                "{run}: {part:?} against {theirs:?}"
            );
            ours = rest;
        }
        assert!(ours.is_empty(), "{text}");
    }
    assert_ne!(shaped[7], shaped[8], "the language picks the Han forms");
}

#[test]
fn a_text_is_shaped_once_for_all_views_with_its_fonts() {
    let (library, cache) = (FontLibrary::default(), ShapingCache::default());
    cache.turn_on();
    let shaped_anew = |typeface: &Typeface, texts: &[&str]| {
        let requests: Vec<_> = texts
            .iter()
            .map(|text| Request {
                text,
                typeface: 0,
                may_stack: true,
                wrap: None,
            })
            .collect();
        let mut typesetter = Typesetter::new(&library);
        let chains = typesetter.chains(&[typeface], &requests).unwrap();
        let mut anew = Vec::new();
        let found = cache.get_or_shape(&chains, &typesetter.faces, &requests, |missing| {
            anew.extend(missing.iter().map(|request| request.text.to_string()));
            typesetter.shape_all(&chains, missing)
        });
        let afresh = Typesetter::new(&library).set(&[typeface], &requests);
        assert_eq!(format!("{found:?}"), format!("{afresh:?}"));
        anew
    };

    let plain = Typeface::default();
    assert_eq!(
        shaped_anew(&plain, &["Bern", "Sankt Gallen"]),
        ["Bern", "Sankt Gallen"]
    );
    assert_eq!(
        shaped_anew(&plain, &["Sankt Gallen", "Zürich", "Bern"]),
        ["Zürich"]
    );
    assert!(
        shaped_anew(
            &Typeface {
                size: 30.0,
                ..plain.clone()
            },
            &["Bern"]
        )
        .is_empty()
    );
    assert_eq!(
        shaped_anew(
            &Typeface {
                weight: 700,
                ..plain.clone()
            },
            &["Bern"]
        ),
        ["Bern"]
    );
    assert_eq!(
        shaped_anew(
            &Typeface {
                letter_spacing: 1.0,
                ..plain
            },
            &["Bern"]
        ),
        ["Bern"]
    );
}
