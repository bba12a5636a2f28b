//! Datums and their shifts to WGS 84.
//!
//! A .prj names its datum but seldom says how to shift it, so the name is looked up in a table of EPSG's
//! Helmert transformations. A datum that spans a continent has several, each with its region.

use super::terms::Terms;
use crate::geometry::Bounds;

/// Code, semi-major axis, names, shifts (accuracy, region, terms) with the best first, and perhaps "patchy".
const TABLE: &str = include_str!("tables/datums.tsv");
const WGS84_CODE: u32 = 6326;
const WGS84_RADIUS: f64 = 6_378_137.0;
/// A shift that EPSG rates this poorly, in metres, gets a warning.
const POOR_ACCURACY: f64 = 3.0;

/// What `+datum` may name: the EPSG code and the ellipsoid.
const PROJ_DATUMS: &[(&str, u32, &str)] = &[
    ("WGS84", WGS84_CODE, "WGS84"),
    ("NAD83", 6269, "GRS80"),
    ("NAD27", 6267, "clrk66"),
    ("GGRS87", 6121, "GRS80"),
    ("potsdam", 6314, "bessel"),
    ("carthage", 6223, "clrk80ign"),
    ("hermannskogel", 6312, "bessel"),
    ("ire65", 6299, "mod_airy"),
    ("nzgd49", 6272, "intl"),
    ("OSGB36", 6277, "airy"),
];

#[derive(Clone, Debug)]
pub(super) struct Datum {
    pub code: Option<u32>,
    pub name: Option<String>,
    /// Best first. Empty when the shift is unknown.
    pub shifts: Vec<Shift>,
    /// The shifts cover little of the datum's area, and none is made outside them.
    pub is_patchy: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Shift {
    /// In metres.
    accuracy: f64,
    /// In degrees; its east edge is beyond 180 where it spans the antimeridian.
    pub region: Bounds,
    /// As `+towgs84` takes them.
    pub helmert: [f64; 7],
}

impl Shift {
    fn everywhere(helmert: [f64; 7]) -> Self {
        Self { accuracy: 0.0, region: Bounds::new(-180.0, -90.0, 180.0, 90.0), helmert }
    }

    fn from_table(text: &str) -> Option<Self> {
        let mut parts = text.split(' ');
        let accuracy = parts.next()?.parse().ok()?;
        let [west, south, east, north] = numbers(parts.next()?)?[..] else { return None };
        Some(Self { accuracy, region: Bounds::new(west, south, east, north), helmert: helmert(parts.next()?)? })
    }

    pub fn is_null(&self) -> bool {
        self.helmert == [0.0; 7]
    }

    pub fn towgs84(&self) -> String {
        self.helmert.map(|term| term.to_string()).join(",")
    }
}

fn numbers(list: &str) -> Option<Vec<f64>> {
    list.split(',').map(|number| number.parse().ok()).collect()
}

fn helmert(list: &str) -> Option<[f64; 7]> {
    match numbers(list)?[..] {
        [x, y, z] => Some([x, y, z, 0.0, 0.0, 0.0, 0.0]),
        ref all => all.try_into().ok(),
    }
}

/// A name without the prefixes, case and punctuation in which the dialects of WKT differ.
fn folded(name: &str) -> impl Iterator<Item = u8> {
    let name = name.strip_prefix("D_").or_else(|| name.strip_prefix("GCS_")).unwrap_or(name);
    let name = name.strip_suffix(" ensemble").unwrap_or(name);
    name.bytes().filter(|byte| byte.is_ascii_alphanumeric() || *byte == b'+').map(|byte| byte.to_ascii_lowercase())
}

impl Datum {
    fn find(matches: impl Fn(&str, &str, &str) -> bool) -> Option<Self> {
        TABLE.lines().skip(1).find_map(|line| {
            let mut cells = line.split('\t');
            let (code, radius, names) = (cells.next()?, cells.next()?, cells.next()?);
            if !matches(code, radius, names) {
                return None;
            }
            let mut shifts: Vec<_> = cells.next()?.split(';').filter_map(Shift::from_table).collect();
            // Satellite-era datums lie within a metre or two of WGS 84, so EPSG often lists no shift.
            if shifts.is_empty() && radius.parse() == Ok(WGS84_RADIUS) {
                shifts.push(Shift::everywhere([0.0; 7]));
            }
            let name = names.split('|').next().map(Into::into);
            Some(Self { code: code.parse().ok(), name, shifts, is_patchy: cells.next().is_some() })
        })
    }

    pub fn wgs84() -> Self {
        Self {
            code: Some(WGS84_CODE),
            name: Some("WGS_1984".into()),
            shifts: vec![Shift::everywhere([0.0; 7])],
            is_patchy: false,
        }
    }

    pub fn from_code(code: &str) -> Option<Self> {
        if code.parse() == Ok(WGS84_CODE) { Some(Self::wgs84()) } else { Self::find(|own, _, _| own == code) }
    }

    /// Some short names belong to several datums, which their ellipsoids tell apart.
    pub fn from_name(name: &str, radius: f64) -> Option<Self> {
        Self::find(|_, own_radius, names| {
            own_radius.parse().is_ok_and(|own: f64| (own - radius).abs() < 2.0)
                && names.split('|').any(|own| folded(own).eq(folded(name)))
        })
    }

    pub fn unknown(name: &str) -> Self {
        let is_blank = ["unknown", "not specified", "not_specified"].iter().any(|w| name.to_lowercase().contains(w));
        Self {
            code: None,
            name: (!is_blank && !name.is_empty()).then(|| name.into()),
            shifts: Vec::new(),
            is_patchy: false,
        }
    }

    /// Takes the datum's terms out of a PROJ string. A shift given there overrides that of the `named` datum.
    pub fn take_from(terms: &mut Terms, named: Option<Self>) -> Result<Self, String> {
        let has_ellipsoid = ["ellps", "a", "R"].iter().any(|key| terms.get(key).is_some());
        let mut datum = named;
        if let Some(name) = terms.take("datum") {
            let known = PROJ_DATUMS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(&name));
            let (_, code, ellipsoid) = known.ok_or(format!("+datum={name} is not known; give +ellps and +towgs84"))?;
            if !has_ellipsoid {
                terms.set("ellps", ellipsoid);
            }
            datum = datum.or_else(|| Self::from_code(&code.to_string()));
        } else if !has_ellipsoid {
            terms.set("ellps", "WGS84");
        }
        let mut datum = datum.unwrap_or_else(|| Self::unknown(""));
        let grids = terms.take("nadgrids");
        if let Some(list) = terms.take("towgs84") {
            let given = helmert(&list).ok_or("+towgs84 takes three or seven numbers")?;
            let is_given =
                |shift: &Shift| shift.helmert.iter().zip(given).all(|(own, given)| (own - given).abs() < 0.01);
            if !datum.shifts.iter().any(is_given) {
                (datum.shifts, datum.is_patchy) = (vec![Shift::everywhere(given)], false);
            }
        } else if grids.as_deref().is_some_and(|grids| grids.starts_with("@null")) {
            datum = Self::wgs84();
        } else if datum.shifts.is_empty() && datum.name.is_none() {
            match grids {
                Some(grids) => datum.name = Some(grids),
                None if has_global_ellipsoid(terms) => datum = Self::wgs84(),
                None => {}
            }
        }
        Ok(datum)
    }

    /// The shift with the largest region.
    pub fn widest_shift(&self) -> Option<&Shift> {
        let area = |shift: &Shift| shift.region.width() * shift.region.height();
        self.shifts.iter().rev().max_by(|a, b| area(a).total_cmp(&area(b)))
    }

    /// What to append to a PROJ string.
    pub fn proj_terms(&self) -> String {
        match (PROJ_DATUMS.iter().find(|(_, code, _)| self.code == Some(*code)), self.widest_shift()) {
            (_, None) => String::new(),
            (Some((name, ..)), Some(shift)) if shift.accuracy > 0.0 || shift.is_null() => format!(" +datum={name}"),
            (_, Some(shift)) => format!(" +towgs84={}", shift.towgs84()),
        }
    }

    /// Why a shift from or to this datum may be metres off.
    pub fn doubt(&self) -> Option<String> {
        let name = self.name.as_ref().map_or("the datum".into(), |name| format!("the datum \"{name}\""));
        match self.widest_shift() {
            None => Some(format!(
                "the shift between {name} and WGS 84 is unknown, so none is made and positions may be off by hundreds \
                 of metres; to correct them, give the CRS as a PROJ string with +towgs84"
            )),
            Some(_) if self.is_patchy => Some(format!(
                "the shift of {name} is known for some regions only, so positions may be off by a few metres in \
                 those and by a hundred or more elsewhere"
            )),
            Some(shift)
                if shift.accuracy >= POOR_ACCURACY && shift.helmert.iter().any(|term| term.abs() > POOR_ACCURACY) =>
            {
                Some(format!(
                    "{name} is shifted by a regional formula and not by a survey grid, so positions may be off by {} m",
                    shift.accuracy
                ))
            }
            Some(_) => None,
        }
    }
}

/// An unnamed datum on a sphere or on the ellipsoid of WGS 84 is meant to be WGS 84.
fn has_global_ellipsoid(terms: &Terms) -> bool {
    let axes = terms.compile().map(|projection| projection.ellipse_parameters());
    axes.is_ok_and(|(major, minor)| major == minor || major == WGS84_RADIUS)
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        let same_name = match (self.code, other.code) {
            (Some(own), Some(others)) => own == others,
            _ => !self.shifts.is_empty() || self.name == other.name,
        };
        same_name && self.shifts.iter().map(|shift| shift.helmert).eq(other.shifts.iter().map(|shift| shift.helmert))
    }
}
