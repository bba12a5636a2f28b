//! Finds the columns that hold the geometry, by their names or their content.
//!
//! In order of trust: the flags, a column that is named as a geometry and holds one, a pair of
//! names such as lon and lat, any column of geometries, and a column of number pairs. Two pairs of
//! names that rank alike are an error, and no guess is made.

use crate::format::core::fault::{Fault, Outcome};
use crate::format::core::options::ReadOptions;
use crate::layer::{Field, FieldType, Schema};

#[rustfmt::skip]
const LONGITUDE: &[&str] = &[
    "longitude", "lon", "long", "lng", "longitud", "longitudine", "längengrad", "laengengrad",
    "lengtegraad", "долгота", "经度", "経度", "경도",
];
const LATITUDE: &[&str] = &[
    "latitude",
    "lat",
    "latitud",
    "latitudine",
    "breitengrad",
    "breedtegraad",
    "широта",
    "纬度",
    "緯度",
    "위도",
];

/// The words for x and for y, and whether they mean degrees, the likeliest first.
const FAMILIES: [(&[&str], &[&str], bool); 5] = [
    (LONGITUDE, LATITUDE, true),
    (
        &["x", "xcoord", "coordx"],
        &["y", "ycoord", "coordy"],
        false,
    ),
    (
        &["easting", "eastings", "rechtswert"],
        &["northing", "northings", "hochwert"],
        false,
    ),
    (&["e", "east", "ost"], &["n", "north", "nord"], false),
    (&["länge", "laenge"], &["breite"], true),
];
/// The families from here on have other meanings too ("sales_east", length and width), and count
/// only when bare.
const FIRST_VAGUE_FAMILY: usize = 3;
/// Words that add nothing to the name of a coordinate.
const FILLERS: &[&str] = &[
    "deg",
    "degrees",
    "dd",
    "dec",
    "decimal",
    "wgs",
    "coord",
    "coordinate",
    "koordinate",
    "point",
    "geo",
    "gps",
    "m",
];
const GEOMETRY: &[&str] = &[
    "wkt",
    "geometry",
    "geom",
    "the_geom",
    "wkt_geom",
    "wkb_geometry",
    "shape",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Position {
    Pair {
        x: usize,
        y: usize,
        in_degrees: bool,
    },
    Text(usize),
    /// Two numbers in one cell.
    Joined(usize),
    /// The table is read for its attributes alone.
    Nowhere,
}

/// What the sample of a column's cells holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Nothing,
    Geometry,
    NumberPairs,
    Other,
}

impl Position {
    pub fn pair(names: &[String], x: usize, y: usize) -> Self {
        let is_angle = |column: usize| {
            words(&names[column])
                .iter()
                .any(|word| [LONGITUDE, LATITUDE].concat().contains(&&**word))
        };
        Self::Pair {
            x,
            y,
            in_degrees: is_angle(x) && is_angle(y),
        }
    }

    pub fn uses(self, column: usize) -> bool {
        match self {
            Self::Pair { x, y, .. } => column == x || column == y,
            Self::Text(own) | Self::Joined(own) => column == own,
            Self::Nowhere => false,
        }
    }
}

/// The words of a name in lower case: "decimalLatitude (WGS84)" gives decimal, latitude and wgs.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
        previous = c;
    }
    // A known word stays whole, whatever its capitals.
    if [LONGITUDE, LATITUDE]
        .iter()
        .any(|known| known.contains(&name.to_lowercase().as_str()))
    {
        spaced = name.to_lowercase();
    }

    spaced
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// The two ends of an axis, as in "LATITUDE N/S".
fn is_axis(first: &str, second: &str) -> bool {
    matches!(
        (first, second),
        ("n", "s") | ("e", "w") | ("north", "south") | ("east", "west")
    )
}

/// The column that gives a coordinate's hemisphere, as GPS loggers and cameras keep it apart.
pub(super) fn hemisphere_column(
    names: &[String],
    coordinate: usize,
    is_longitude: bool,
) -> Option<usize> {
    let (own, letters) = if is_longitude {
        (LONGITUDE, ["e", "w"])
    } else {
        (LATITUDE, ["n", "s"])
    };
    (0..names.len())
        .filter(|column| *column != coordinate)
        .find(|column| {
            let mut words = words(&names[*column]);
            let is_of_coordinate = words
                .iter()
                .any(|word| own.iter().any(|own| word.ends_with(own)));
            words.retain(|word| {
                !own.iter().any(|own| word.ends_with(own)) && !FILLERS.contains(&word.as_str())
            });
            let rest = words.concat();
            rest == letters.concat()
                || is_of_coordinate
                    && ["ref", "dir", "direction", "hem", "hemisphere"].contains(&&*rest)
        })
}

/// Whether the name of a column of pairs puts the latitude first; none if it does not say.
pub(super) fn names_latitude_first(name: &str) -> Option<bool> {
    let letters = words(name).concat();
    let place = |starts: &[&str]| starts.iter().filter_map(|start| letters.find(start)).min();
    match (place(&["lat"]), place(&["lon", "lng"])) {
        (Some(latitude), Some(longitude)) => Some(latitude < longitude),
        _ => (letters.ends_with("xy") || letters.ends_with("yx")).then(|| letters.ends_with("yx")),
    }
}

fn is_pair_name(name: &str) -> bool {
    const STARTS: [&str; 10] = [
        "coord", "koord", "locat", "localis", "posi", "geo", "gps", "point", "centroid", "wgs",
    ];
    names_latitude_first(name).is_some()
        || words(name)
            .iter()
            .any(|word| STARTS.iter().any(|own| word.starts_with(own)))
}

/// The columns that have one of the words, each with its other words.
fn columns_with(names: &[String], known: &[&str]) -> Vec<(usize, Vec<String>)> {
    names
        .iter()
        .enumerate()
        .filter_map(|(index, name)| Some((index, other_words(name, known)?)))
        .collect()
}

/// The words of a name that tell its column from a like one, such as "stop" in "stop_lat". None
/// if it has no `known` word.
fn other_words(name: &str, known: &[&str]) -> Option<Vec<String>> {
    let mut words = words(name);
    let index = words
        .iter()
        .position(|word| known.contains(&word.as_str()))?;
    words.remove(index);

    if let [.., first, second] = &words[..]
        && is_axis(first, second)
    {
        words.truncate(words.len() - 2);
    }
    // "Latitude (°N)" ends in its direction.
    let is_direction =
        |word: &str| ["e", "n"].contains(&word) && !known.contains(&"e") && !known.contains(&"n");
    words.retain(|word| !FILLERS.contains(&word.as_str()) && !is_direction(word));
    Some(words)
}

/// Every pair of columns that may be x and y, with its rank: a bare name beats one such as
/// "stop_lat", and then degrees beat x and y.
fn pairs(names: &[String]) -> Vec<((bool, bool, usize), Position)> {
    /// More than this are ambiguous in any case.
    const MOST_CANDIDATES: usize = 16;

    let mut pairs = Vec::new();
    for (family, (across, up, in_degrees)) in FAMILIES.into_iter().enumerate() {
        let [xs, ys] = [across, up].map(|known| {
            let mut columns = columns_with(names, known);
            columns.retain(|(_, rest)| rest.is_empty() || family < FIRST_VAGUE_FAMILY);
            columns.sort_by_key(|(_, rest)| rest.len());
            columns.truncate(MOST_CANDIDATES);
            columns
        });

        for (x, rest) in &xs {
            for (y, _) in ys.iter().filter(|(y, own)| own == rest && y != x) {
                let rank = (family >= FIRST_VAGUE_FAMILY, !rest.is_empty(), family);
                pairs.push((
                    rank,
                    Position::Pair {
                        x: *x,
                        y: *y,
                        in_degrees,
                    },
                ));
            }
        }
    }

    pairs.sort_by_key(|(rank, _)| *rank);
    pairs
}

/// The columns of x and y in a table that has types of its own, and whether they are degrees.
#[cfg(feature = "geoparquet")]
pub(crate) fn position_pair(
    names: &[String],
    options: &ReadOptions,
) -> Outcome<Option<([usize; 2], bool)>> {
    Ok(match find(names, |_| Content::Other, options)? {
        Some(Position::Pair { x, y, in_degrees }) => Some(([x, y], in_degrees)),
        _ => None,
    })
}

pub(crate) fn is_geometry_name(name: &str) -> bool {
    GEOMETRY
        .iter()
        .any(|known| name.eq_ignore_ascii_case(known))
}

/// The result is none when this row is no header with a position in it.
pub(super) fn find(
    names: &[String],
    content: impl Fn(usize) -> Content,
    options: &ReadOptions,
) -> Outcome<Option<Position>> {
    match (&options.x_field, &options.y_field) {
        (Some(x), Some(y)) => return Ok(named(names, x, y).ok()),
        (None, None) => {}
        _ => return Err(Fault::Usage("--x-field and --y-field go together".into())),
    }

    let called = || (0..names.len()).filter(|column| is_geometry_name(&names[*column]));
    let by_content = || (0..names.len()).find(|column| content(*column) == Content::Geometry);
    // A column called WKT that comes first is the geometry even if it is empty: that is how we
    // write one.
    let is_geometry = |column: &usize| match content(*column) {
        Content::Nothing => *column == 0 && names[0] == "WKT",
        found => found == Content::Geometry,
    };
    if let Some(column) = called().find(is_geometry) {
        return Ok(Some(Position::Text(column)));
    }

    match pairs(names)[..] {
        [] => {
            let text = by_content()
                .or_else(|| called().find(|column| content(*column) == Content::Nothing));
            let holds_pairs = |column: &usize| {
                is_pair_name(&names[*column]) && content(*column) == Content::NumberPairs
            };
            Ok(text
                .map(Position::Text)
                .or_else(|| (0..names.len()).find(holds_pairs).map(Position::Joined)))
        }
        [(best, first), (next, second), ..] if best == next => Err(Fault::Usage(format!(
            "both {} and {} could be the position; choose with --x-field and --y-field",
            describe(first, names),
            describe(second, names)
        ))),
        [(_, best), ..] => Ok(Some(best)),
    }
}

/// The columns that the flags name.
pub(super) fn named(names: &[String], x: &str, y: &str) -> crate::error::Result<Position> {
    let schema = Schema::new(
        names
            .iter()
            .map(|name| Field::new(name, FieldType::Text))
            .collect(),
    );
    let (x, y) = (schema.find(x)?, schema.find(y)?);
    Ok(if x == y {
        Position::Joined(x)
    } else {
        Position::pair(names, x, y)
    })
}

pub(super) fn describe(position: Position, names: &[String]) -> String {
    match position {
        Position::Pair { x, y, .. } => format!("\"{}\"/\"{}\"", names[x], names[y]),
        Position::Text(column) | Position::Joined(column) => format!("\"{}\"", names[column]),
        Position::Nowhere => "no column".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(header: &str) -> Option<String> {
        let names: Vec<String> = header.split(',').map(Into::into).collect();
        let position = find(&names, |_| Content::Other, &ReadOptions::default());
        position.map_or(Some("ambiguous".into()), |found| {
            Some(describe(found?, &names).replace('"', ""))
        })
    }

    #[test]
    fn coordinates_are_found_by_their_usual_names() {
        for (header, pair) in [
            ("name,LAT,LNG", "LNG/LAT"),
            (
                "decimalLatitude,decimalLongitude",
                "decimalLongitude/decimalLatitude",
            ),
            (
                "Longitude (°E),Latitude (°N)",
                "Longitude (°E)/Latitude (°N)",
            ),
            ("POINT_X,POINT_Y,lbl_x,lbl_y", "POINT_X/POINT_Y"),
            ("X,Y,Latitude,Longitud", "Longitud/Latitude"),
            ("stop_lat,stop_lon,long_name", "stop_lon/stop_lat"),
            (
                "INDEX,LATITUDE N/S,LONGITUDE E/W",
                "LONGITUDE E/W/LATITUDE N/S",
            ),
            ("Länge,Breite,n,x,y", "x/y"),
            ("from_lat,from_lon,to_lat,to_lon", "ambiguous"),
        ] {
            assert_eq!(chosen(header).as_deref(), Some(pair));
        }
        assert_eq!(chosen("name,sales_east,sales_north"), None);
    }
}
