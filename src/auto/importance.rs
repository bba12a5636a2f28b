//! Finds the field that tells which features matter most.
//!
//! A heading proposes, and the values must agree: enough of them filled, not all alike, and not the
//! running numbers of an id or the years of a calendar. A field whose heading says nothing is taken
//! only if its values look like sizes, with a few giants and many dwarfs. The scores are a ranking
//! and no measure.

use unicode_normalization::UnicodeNormalization;

use super::chooser::LayerChooser;
use crate::error::{Result, Warnings};
use crate::layer::{Feature, Schema, Value};

/// Words are written without accents. One that ends in `*` may go on, and one that starts with `*`
/// may be the end of a compound.
#[rustfmt::skip]
const POPULATION: &[&str] = &[
    "pop", "popul*", "popest*", "popmax", "poptot*", "totpop*", "totalpop*", "inhab*", "residents",
    "*einwohner*", "ew", "ewz", "einw", "*bevolk*", "*bevoelk*", "habitant*", "hab", "pob",
    "poblac*", "popol*", "abitanti", "residenti", "inwoner*", "inw", "befolk*", "invanare",
    "indbygger*", "stanovni*", "gyventoj*", "iedzivotaj*", "elanik*", "locuitori",
    "innbygger*", "folkm*", "vakiluku", "asuka*", "ludnosc*", "mieszkanc*", "obyvatel*", "nepesseg",
    "lakos*", "nufus*", "penduduk", "населен*", "жител*", "πληθυσμ*", "*人口*", "*인구*", "*سكان*",
    "*جمعیت*", "*אוכלוס*", "*जनसंख्या*", "*ประชากร*",
];
/// Other amounts of which more is more important.
#[rustfmt::skip]
const AMOUNTS: &[&str] = &[
    "importance", "priority", "weight", "mag", "magnitud*", "visitor*", "visits", "*besucher*",
    "visiteur*", "visitante*", "passenger*", "pax", "passag*", "enplane*", "ridership", "riders",
    "boardings", "attendance", "capacity", "enrol*", "students", "employees", "beds", "seats",
    "revenue", "sales", "turnover", "gdp", "traffic", "reviews", "prominence", "popularity",
];
/// Amounts that serve where there is nothing better.
#[rustfmt::skip]
const LESSER_AMOUNTS: &[&str] = &[
    "size", "score", "count", "total", "amount", "volume", "cases", "votes", "members", "value",
    "rating", "stars", "mw", "households", "dwellings", "insgesamt", "gesamt", "anzahl", "haushalte",
];
/// They rank summits, and nothing else.
const HEIGHTS: &[&str] = &["ele", "elev*", "height", "hohe", "hoehe", "altitud*", "alt"];
const SUMMITS: &[&str] = &[
    "peak*",
    "summit*",
    "mountain*",
    "volcan*",
    "hill*",
    "*gipfel*",
    "berg*",
    "sommet*",
    "munro*",
];
const RANKS: &[&str] = &["rank", "ranking", "rang", "rango", "tier", "minzoom"];
const SCALE_RANKS: &[&str] = &["scalerank", "labelrank"];
const CAPITALS: &[&str] = &[
    "capital*",
    "iscapital",
    "cap",
    "*hauptstadt",
    "hoofdstad",
    "stolica",
];
/// Numbers that name, date or locate a feature, whatever else their heading says.
#[rustfmt::skip]
const NEVER: &[&str] = &[
    "id", "fid", "gid", "oid", "uid", "objectid", "geonameid", "geoid", "code", "*code", "cod*",
    "key", "index", "idx", "zip*", "post*", "plz", "cp", "fips", "insee", "ags", "phone", "tel",
    "year", "yr", "jahr", "annee", "anno", "ano", "date", "datum", "time*", "x", "y", "z", "lat",
    "latitude", "lon", "lng", "long", "longitude", "easting", "northing", "lbl", "error", "err",
    "wikidata", "qid", "osm", "serial", "*编号", "*番号", "*번호", "номер", "код",
];
/// A rate, a part, or the total of a larger unit, and not the feature's own amount.
#[rustfmt::skip]
const PARTIAL: &[&str] = &[
    "min", "other", "dens*", "*dichte", "pct", "percent*", "perc", "rate", "ratio", "share", "per",
    "change", "growth", "male", "female", "men", "women", "class", "nst", "type", "source",
    "sqmi", "sqkm", "km", "mi", "over", "under", "age*", "anteil", "*quote", "tasa", "taux",
];
const WHOLE: &[&str] = &["max", "total", "tot", "est"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sense {
    MoreIsMore,
    LessIsMore,
}

/// Tells whether the layer now has a priority or a rank.
pub(super) fn choose(layer: &mut LayerChooser) -> Result<bool> {
    choose_among(layer, &[Sense::MoreIsMore, Sense::LessIsMore])
}

/// For polygons, whose names need no strict order.
pub(super) fn choose_weight(layer: &mut LayerChooser) -> Result<bool> {
    choose_among(layer, &[Sense::MoreIsMore])
}

/// Whether the layer's priority is a number of people, whose places must lie on land.
pub(super) fn is_population(layer: &LayerChooser) -> bool {
    let name = layer
        .field_of("priority")
        .map(|field| layer.styled.field_name(field));
    name.is_some_and(|name| Heading::new(name).has(POPULATION))
}

/// `340.000` reads as 340, and so as less than a village of 950.
pub(super) fn warn_of_fractions(layer: &LayerChooser, warnings: &mut Warnings) {
    let Some(field) = layer.field_of("priority").filter(|_| is_population(layer)) else {
        return;
    };
    let values = Values::new(
        layer
            .sample()
            .into_iter()
            .map(|feature| feature.value(field)),
    );
    let has_villages = values
        .numbers
        .iter()
        .any(|number| (100.0..1_000.0).contains(number));
    let fraction = values.numbers.iter().find(|number| number.fract() != 0.0);

    if let Some(fraction) = fraction.filter(|_| has_villages && values.quantile(1.0) < 1_000.0) {
        warnings.push(format!(
            "{}: {:?} holds fractions of people, such as {fraction}; if its dots group thousands, \
             remove them, or the wrong places will lead",
            layer.styled.path,
            layer.styled.field_name(field)
        ));
    }
}

fn choose_among(layer: &mut LayerChooser, senses: &[Sense]) -> Result<bool> {
    if layer.styled.priority.is_some() || layer.styled.rank.is_some() {
        return Ok(layer.styled.merit_field().is_some());
    }

    // What sizes the markers is what the map is about.
    let sizing = layer
        .styled
        .sizes
        .as_ref()
        .map(|sizes| (sizes.field, Sense::MoreIsMore));
    let schema = &layer.data().table.schema;
    let found = sizing.or_else(|| find(schema, &layer.sample(), &layer.styled.name, senses));
    let Some((field, sense)) = found else {
        return Ok(false);
    };

    let key = if sense == Sense::MoreIsMore {
        "priority"
    } else {
        "rank"
    };
    layer.set(key, &schema.field(field).name)?;
    Ok(true)
}

fn find(
    schema: &Schema,
    sample: &[&Feature],
    layer_name: &str,
    senses: &[Sense],
) -> Option<(usize, Sense)> {
    let mut headings = schema.names().chain([layer_name]);
    let is_of_summits = headings.any(|heading| Heading::new(heading).has(SUMMITS));

    let mut best: Option<(f64, usize, Sense)> = None;
    for (field, name) in schema.names().enumerate().take(schema.fields.len()) {
        let values = Values::new(sample.iter().map(|feature| feature.value(field)));
        if let Some((score, sense)) = score(&Heading::new(name), &values, is_of_summits)
            && senses.contains(&sense)
            && best.is_none_or(|(most, ..)| score > most)
        {
            best = Some((score, field, sense));
        }
    }
    best.map(|(_, field, sense)| (field, sense))
}

fn score(heading: &Heading, values: &Values, is_of_summits: bool) -> Option<(f64, Sense)> {
    if !values.vary() || heading.has(NEVER) {
        return None;
    }

    let (kind, sense) = if heading.has(SCALE_RANKS) || heading.is(&["min", "zoom"]) {
        (6.0, Sense::LessIsMore)
    } else if heading.has(RANKS) {
        // In `pop_rank` or `rank_max`, a greater number is often the greater place.
        (
            if heading.words.len() == 1 { 5.5 } else { 2.0 },
            Sense::LessIsMore,
        )
    } else if heading.has(CAPITALS) && values.are_flags() {
        return Some((3.5, Sense::MoreIsMore));
    } else if values.are_years() || values.are_running_numbers() {
        return None;
    } else if heading.is(&["priority"]) && values.are_few_grades() {
        // As in "priority 1".
        (5.0, Sense::LessIsMore)
    } else if heading.has(POPULATION) && !heading.has(&["popularity"]) {
        (9.0, Sense::MoreIsMore)
    } else if heading.has(AMOUNTS) || (is_of_summits && heading.has(HEIGHTS)) {
        (7.0, Sense::MoreIsMore)
    } else if heading.has(LESSER_AMOUNTS) {
        (3.0, Sense::MoreIsMore)
    } else if values.look_like_sizes() && !heading.may_be_a_number_plate() && !heading.has(HEIGHTS)
    {
        (1.0, Sense::MoreIsMore)
    } else {
        return None;
    };

    // A population that many features share is that of their state.
    let is_borrowed = heading.has(POPULATION) && values.repeat_much();
    let is_partial = (heading.has(PARTIAL) || is_borrowed) && sense == Sense::MoreIsMore;
    let plainness = if heading.has(WHOLE) {
        0.3
    } else {
        0.5 / heading.words.len() as f64
    };
    let score = kind + plainness + heading.recency() - if is_partial { 7.0 } else { 0.0 };
    // A field that is mostly empty would rank only a few.
    Some((score * values.filled.sqrt(), sense)).filter(|(score, _)| *score > 0.0)
}

/// A field's name, as words in lower case and without accents.
struct Heading {
    words: Vec<String>,
    /// A year in it, as in `pop2020`.
    year: Option<u32>,
}

impl Heading {
    fn new(name: &str) -> Self {
        let mut spaced = String::new();
        let mut last = ' ';
        for c in name
            .nfd()
            .filter(|c| !('\u{300}'..='\u{36f}').contains(c))
            .nfc()
        {
            let starts_word = (c.is_uppercase() && last.is_lowercase())
                || c.is_ascii_digit() != last.is_ascii_digit();
            spaced.extend(starts_word.then_some(' '));
            spaced.extend(c.to_lowercase());
            last = c;
        }

        let parts = spaced.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation());
        let (numbers, words): (Vec<_>, Vec<_>) = (parts.filter(|part| !part.is_empty()))
            .partition(|part| part.starts_with(|c: char| c.is_ascii_digit()));
        let mut numbers = numbers.iter().filter_map(|number| number.parse().ok());
        Self {
            words: words.into_iter().map(String::from).collect(),
            year: numbers.find(|number| (1800..2200).contains(number)),
        }
    }

    fn is(&self, words: &[&str]) -> bool {
        self.words == words
    }

    fn has(&self, patterns: &[&str]) -> bool {
        let matches = |word: &str, pattern: &str| {
            let stem = pattern.trim_matches('*');
            match (pattern.starts_with('*'), pattern.ends_with('*')) {
                (true, true) => word.contains(stem),
                (true, false) => word.ends_with(stem),
                (false, true) => word.starts_with(stem),
                (false, false) => word == stem,
            }
        };
        (self.words.iter()).any(|word| patterns.iter().any(|pattern| matches(word, pattern)))
    }

    /// Such as `wikidataid` or `house_no`. Numbers given out over time can be spread like sizes.
    fn may_be_a_number_plate(&self) -> bool {
        self.has(&[
            "*id",
            "no",
            "nr",
            "num*",
            "*number",
            "*nummer",
            "ref",
            "version",
            "changeset",
        ])
    }

    /// Of several censuses the latest wins, but a heading with no year comes before them all.
    fn recency(&self) -> f64 {
        self.year
            .map_or(0.0, |year| (f64::from(year) - 2200.0) / 500.0)
    }
}

/// What a sample of a field is like.
struct Values {
    /// In rising order.
    numbers: Vec<f64>,
    /// The share of the sample that they are.
    filled: f64,
}

impl Values {
    fn new<'a>(values: impl ExactSizeIterator<Item = &'a Value>) -> Self {
        let count = values.len().max(1) as f64;
        let mut numbers: Vec<_> = values.filter_map(Value::as_amount).collect();
        numbers.sort_by(f64::total_cmp);
        // A blank beside a flag means no.
        if numbers.first() == Some(&1.0) && numbers.last() == Some(&1.0) {
            numbers.splice(
                ..0,
                std::iter::repeat_n(0.0, count as usize - numbers.len()),
            );
        }

        let known = numbers.iter().filter(|number| **number != 0.0).count();
        Self {
            filled: (numbers.len() + known) as f64 / (2.0 * count),
            numbers,
        }
    }

    fn quantile(&self, share: f64) -> f64 {
        self.numbers[((self.numbers.len() - 1) as f64 * share).round() as usize]
    }

    fn vary(&self) -> bool {
        self.numbers.first() != self.numbers.last()
    }

    fn repeat_much(&self) -> bool {
        let known = &self.numbers[self.numbers.partition_point(|number| *number <= 0.0)..];
        let distinct = known.chunk_by(|a, b| a == b).count();
        distinct <= 60 && distinct * 5 < known.len()
    }

    fn are_whole_within(&self, least: f64, most: f64) -> bool {
        (self.numbers.iter()).all(|number| number.fract() == 0.0 && (least..=most).contains(number))
    }

    fn are_flags(&self) -> bool {
        self.are_whole_within(0.0, 1.0)
    }

    fn are_few_grades(&self) -> bool {
        self.are_whole_within(1.0, 5.0)
    }

    fn are_years(&self) -> bool {
        self.numbers.len() > 3 && self.are_whole_within(1_700.0, 2_100.0)
    }

    fn are_running_numbers(&self) -> bool {
        self.numbers.len() > 3 && self.numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
    }

    /// Never negative, and with a long upper tail. Codes and coordinates are spread evenly.
    fn look_like_sizes(&self) -> bool {
        let median = self.quantile(0.5);
        self.numbers.len() >= 20
            && self.filled > 0.8
            && self.numbers[0] >= 0.0
            && median > 0.0
            && self.quantile(0.9) > 3.0 * median
            && self.quantile(1.0) > 4.0 * self.quantile(0.9)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::{Field, FieldType};

    /// Each column's value in row `n`, for `n` from 1 to 60.
    type Column = (&'static str, fn(f64) -> f64);

    const ZIPF: fn(f64) -> f64 = |n| (900_000.0 / n).round();

    fn found_in(columns: &[Column]) -> Option<(&'static str, Sense)> {
        let fields = columns
            .iter()
            .map(|(name, _)| Field::new(*name, FieldType::Real));
        let rows: Vec<_> = (1..=60)
            .map(|n| Feature {
                values: columns
                    .iter()
                    .map(|(_, of)| Value::Real(of(n.into())))
                    .collect(),
                ..Feature::default()
            })
            .collect();
        let (sample, senses) = (
            Vec::from_iter(&rows),
            [Sense::MoreIsMore, Sense::LessIsMore],
        );
        let (field, sense) = find(&Schema::new(fields.collect()), &sample, "places", &senses)?;
        Some((columns[field].0, sense))
    }

    const DECOYS: [Column; 10] = [
        ("wikidata", ZIPF),
        ("id", |n| n),
        ("osm_id", ZIPF),
        ("wikidataid", ZIPF),
        ("PLZ", |n| 1_000.0 + n * n * 20.0),
        ("cap", |n| 10.0 + n * 1_500.0),
        ("founded", |n| 1_800.0 + 3.0 * n),
        ("POP_YEAR", |n| 2_000.0 + n % 20.0),
        ("lat", |n| n / 7.0),
        ("elevation", ZIPF),
    ];

    #[test]
    fn ids_postcodes_years_and_coordinates_are_never_chosen() {
        assert_eq!(found_in(&DECOYS), None);
        assert_eq!(found_in(&[("population", |_| 5.0)]), None);
        assert_eq!(found_in(&[("value", |n| n + 100.0)]), None);
    }

    #[test]
    fn amounts_are_found_in_many_languages_and_spellings() {
        for name in [
            "Einwohnerzahl",
            "POBLACIÓN",
            "nb_habitants",
            "население",
            "总人口",
            "인구수",
            "Nüfus",
            "ludność",
            "totalPop",
            "annual_visitors",
            "PAX2019",
            "zorblax",
        ] {
            let found = found_in(&[&DECOYS[..], &[(name, ZIPF)]].concat());
            assert_eq!(found, Some((name, Sense::MoreIsMore)));
        }
    }

    #[test]
    fn a_rate_or_a_states_total_is_not_the_amount() {
        let rivals: [Column; 4] = [
            ("POP00_SQMI", ZIPF),
            ("Bevölkerungsdichte", ZIPF),
            ("pop_pct_over65", |n| 8.0 + n / 4.0),
            ("state_population", |n| 1e6 + 1e6 * (n % 3.0)),
        ];
        for name in ["POP2010", "city_population", "households"] {
            assert_eq!(
                found_in(&[&rivals[..], &[(name, ZIPF)]].concat())
                    .unwrap()
                    .0,
                name
            );
        }
    }

    #[test]
    fn the_plainest_and_latest_amount_wins_and_then_a_rank_and_then_a_flag() {
        let columns: [Column; 8] = [
            ("pop_max", ZIPF),
            ("POP2020", ZIPF),
            ("POP1950", ZIPF),
            ("mag", |n| 2.5 + n / 20.0),
            ("scalerank", |n| n % 9.0),
            ("adm0cap", |n| f64::from(n < 4.0)),
            ("pop_density", ZIPF),
            ("zorblax", ZIPF),
        ];
        for first in 0..columns.len() {
            let reversed: Vec<_> = columns[first..].iter().rev().copied().collect();
            let (name, sense) = found_in(&reversed).unwrap();
            assert_eq!(
                (name, sense == Sense::LessIsMore),
                (columns[first].0, first == 4)
            );
        }
    }
}
