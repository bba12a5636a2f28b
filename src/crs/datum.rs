//! Datums and their shifts to WGS 84.
//!
//! A .prj names its datum but seldom says how to shift it, so the name is looked up in a table of
//! EPSG's Helmert transformations. A datum that spans a continent has several, each with its
//! region.
//!
//! A look-up scans the table once. Without a survey grid a shift may be metres off;
//! the caveats here say when.

use super::terms::Terms;
use crate::geometry::Bounds;

/// Code, semi-major axis, names, shifts (accuracy, region, terms) with the best first, then perhaps
/// "patchy" and the shifts of the datum's successors.
const TABLE: &str = include_str!("tables/datums.tsv");
const WGS84_CODE: u32 = 6326;
/// The semi-major axis, in metres, which GRS 80 shares.
pub(super) const WGS84_RADIUS: f64 = 6_378_137.0;
/// A shift that EPSG rates this poorly, in metres, gets a warning.
const POOR_ACCURACY: f64 = 3.0;
/// In metres. Modern datums have shifts below this, and those from before satellites far above.
const LARGE_SHIFT: f64 = 10.0;
const SHIFT_SYNTAX: &str = "+towgs84 takes three or seven numbers";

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

#[derive(Clone, Debug, Default)]
pub(super) struct Datum {
    pub code: Option<u32>,
    pub name: Option<String>,
    /// Best first. Empty when the shift is unknown.
    pub shifts: Vec<Shift>,
    /// The shifts cover little of the datum's area, and none is made outside them.
    pub is_patchy: bool,
    /// For the regions to which EPSG has since given a datum of their own, while files keep the old
    /// name.
    pub successor_shifts: Vec<Shift>,
    /// A survey grid that the definition asks for. None is ever applied.
    grid: Option<String>,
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
        Self {
            accuracy: 0.0,
            region: Bounds::new(-180.0, -90.0, 180.0, 90.0),
            helmert,
        }
    }

    fn from_table(text: &str) -> Option<Self> {
        let mut parts = text.split(' ');
        let accuracy = parts.next()?.parse().ok()?;
        let [west, south, east, north] = numbers(parts.next()?)?[..] else {
            return None;
        };
        Some(Self {
            accuracy,
            region: Bounds::new(west, south, east, north),
            helmert: helmert(parts.next()?)?,
        })
    }

    pub fn is_null(&self) -> bool {
        self.helmert == [0.0; 7]
    }

    /// Files round the terms to fewer digits than EPSG gives.
    fn is_close_to(&self, helmert: [f64; 7]) -> bool {
        self.helmert
            .iter()
            .zip(helmert)
            .all(|(own, given)| (own - given).abs() < 0.01)
    }

    fn is_large(&self) -> bool {
        self.helmert.iter().any(|term| term.abs() > LARGE_SHIFT)
    }

    pub fn towgs84(&self) -> String {
        self.helmert.map(|term| term.to_string()).join(",")
    }
}

fn shifts_from_table(cell: &str) -> Vec<Shift> {
    cell.split(';').filter_map(Shift::from_table).collect()
}

fn numbers(list: &str) -> Option<Vec<f64>> {
    list.split(',').map(|number| number.parse().ok()).collect()
}

/// Three translations alone, or with three rotations and a scale.
fn helmert(list: &str) -> Option<[f64; 7]> {
    match numbers(list)?[..] {
        [x, y, z] => Some([x, y, z, 0.0, 0.0, 0.0, 0.0]),
        ref all => all.try_into().ok(),
    }
}

/// A name without the prefixes, case and punctuation in which the dialects of WKT differ.
fn folded(name: &str) -> impl Iterator<Item = u8> {
    let name = name
        .strip_prefix("D_")
        .or_else(|| name.strip_prefix("GCS_"))
        .unwrap_or(name);
    let name = name.strip_suffix(" ensemble").unwrap_or(name);
    name.bytes()
        .filter(|byte| byte.is_ascii_alphanumeric() || *byte == b'+')
        .map(|byte| byte.to_ascii_lowercase())
}

impl Datum {
    /// The first row of the table whose code, semi-major axis and names match.
    fn find(matches: impl Fn(&str, &str, &str) -> bool) -> Option<Self> {
        TABLE.lines().skip(1).find_map(|line| {
            let mut cells = line.split('\t');
            let (code, radius, names) = (cells.next()?, cells.next()?, cells.next()?);
            if !matches(code, radius, names) {
                return None;
            }

            let mut shifts = shifts_from_table(cells.next()?);
            // Satellite-era datums lie within a metre or two of WGS 84, so EPSG often lists no
            // shift.
            if shifts.is_empty() && radius.parse() == Ok(WGS84_RADIUS) {
                shifts.push(Shift::everywhere([0.0; 7]));
            }

            let is_patchy = cells.next() == Some("patchy");
            let successor_shifts = shifts_from_table(cells.next().unwrap_or_default());
            Some(Self {
                code: code.parse().ok(),
                name: names.split('|').next().map(Into::into),
                shifts,
                is_patchy,
                successor_shifts,
                grid: None,
            })
        })
    }

    pub fn wgs84() -> Self {
        Self {
            code: Some(WGS84_CODE),
            name: Some("WGS_1984".into()),
            shifts: vec![Shift::everywhere([0.0; 7])],
            ..Self::default()
        }
    }

    /// Whether its latitudes are those of WGS 84, whatever ellipsoid the projection uses.
    pub fn is_wgs84(&self) -> bool {
        self.code == Some(WGS84_CODE) && self.shifts.iter().all(Shift::is_null)
    }

    /// Whether it lies far enough from WGS 84 for the choice of a shift to matter.
    pub fn moves_far(&self) -> bool {
        self.shifts.iter().any(Shift::is_large)
    }

    pub fn from_code(code: &str) -> Option<Self> {
        if code.parse() == Ok(WGS84_CODE) {
            Some(Self::wgs84())
        } else {
            Self::find(|own, _, _| own == code)
        }
    }

    /// Some short names belong to several datums, which their ellipsoids tell apart.
    pub fn from_name(name: &str, radius: f64) -> Option<Self> {
        Self::find(|_, own_radius, names| {
            own_radius
                .parse()
                .is_ok_and(|own: f64| (own - radius).abs() < 2.0)
                && names.split('|').any(|own| folded(own).eq(folded(name)))
        })
    }

    pub fn unknown(name: &str) -> Self {
        let is_blank = ["unknown", "not specified", "not_specified"]
            .iter()
            .any(|w| name.to_lowercase().contains(w));
        Self {
            name: (!is_blank && !name.is_empty()).then(|| name.into()),
            ..Self::default()
        }
    }

    /// Takes the datum's terms out of a PROJ string. A shift given there overrides that of the
    /// `named` datum.
    pub fn take_from(terms: &mut Terms, named: Option<Self>) -> Result<Self, String> {
        let mut datum = Self::take_name(terms, named)?;

        let grid = terms.take("nadgrids");
        let shift = terms.take("towgs84");

        // The null grid says that no shift is to be made, and overrides any other.
        if matches!(grid.as_deref(), Some("@null" | "null")) {
            return Ok(Self::wgs84());
        }

        if let Some(list) = shift {
            let given = helmert(&list).ok_or(SHIFT_SYNTAX)?;
            // Programs write one of EPSG's shifts into every file of a datum, wherever its data
            // lies.
            if !datum.shifts.iter().any(|shift| shift.is_close_to(given)) {
                datum.use_only(&list)?;
            }
        } else if datum.shifts.is_empty() && datum.name.is_none() {
            match &grid {
                Some(grid) => datum.name = Some(grid.clone()),
                None if has_global_ellipsoid(terms) => datum = Self::wgs84(),
                None => {}
            }
        }
        Ok(Self { grid, ..datum })
    }

    /// Takes `+datum` out of the terms, and sees to it that they name an ellipsoid.
    fn take_name(terms: &mut Terms, named: Option<Self>) -> Result<Self, String> {
        let has_ellipsoid = ["ellps", "a", "R"]
            .iter()
            .any(|key| terms.get(key).is_some());

        let mut datum = named;
        if let Some(name) = terms.take("datum") {
            let known = PROJ_DATUMS
                .iter()
                .find(|(known, ..)| known.eq_ignore_ascii_case(&name));
            let (_, code, ellipsoid) = known.ok_or(format!(
                "+datum={name} is not known; give +ellps and +towgs84"
            ))?;
            if !has_ellipsoid {
                terms.set("ellps", ellipsoid);
            }
            datum = datum.or_else(|| Self::from_code(&code.to_string()));
        } else if !has_ellipsoid {
            terms.set("ellps", "WGS84");
        }
        Ok(datum.unwrap_or_default())
    }

    /// Puts the numbers of a `+towgs84` in the place of the table's shifts.
    pub fn use_only(&mut self, list: &str) -> Result<(), String> {
        self.shifts = vec![Shift::everywhere(helmert(list).ok_or(SHIFT_SYNTAX)?)];
        self.successor_shifts.clear();
        self.is_patchy = false;
        Ok(())
    }

    /// The shift with the largest region.
    pub fn widest_shift(&self) -> Option<&Shift> {
        let area = |shift: &Shift| shift.region.width() * shift.region.height();
        self.shifts
            .iter()
            .rev()
            .max_by(|a, b| area(a).total_cmp(&area(b)))
    }

    /// What to append to a PROJ string.
    pub fn proj_terms(&self, terms: &Terms) -> String {
        // Beside +datum, a reader would pass over the ellipsoid's name.
        if self.is_wgs84()
            && terms
                .get("ellps")
                .is_some_and(|name| !["WGS84", "GRS80"].contains(&name))
        {
            return " +nadgrids=@null".into();
        }

        let named = PROJ_DATUMS
            .iter()
            .find(|(_, code, _)| self.code == Some(*code));
        match (named, self.widest_shift()) {
            (_, None) => String::new(),
            (Some((name, ..)), Some(shift)) if shift.accuracy > 0.0 || shift.is_null() => {
                format!(" +datum={name}")
            }
            (_, Some(shift)) => format!(" +towgs84={}", shift.towgs84()),
        }
    }

    fn phrase(&self) -> String {
        self.name
            .as_ref()
            .map_or("the datum".into(), |name| format!("the datum \"{name}\""))
    }

    /// What to say once a position has been met outside the regions of all its shifts.
    pub fn caveat_outside_regions(&self) -> String {
        format!(
            "some positions lie outside the region where the shift of {} is known, and may be \
             off by hundreds of metres; check the CRS, or give it as a PROJ string with +ellps \
             and the +towgs84 of that place",
            self.phrase()
        )
    }

    /// That the definition names a survey grid, which is not applied.
    pub fn grid_caveat(&self) -> Option<String> {
        let grid = self.grid.as_ref().filter(|_| !self.shifts.is_empty())?;
        Some(format!(
            "the survey grid \"{grid}\" is not used: {} is shifted by a formula, which may be \
             metres off",
            self.phrase()
        ))
    }

    /// Why a shift from or to this datum may be metres off, wherever the positions lie.
    pub fn caveat(&self) -> Option<String> {
        let name = self.phrase();
        match self.widest_shift() {
            None => Some(format!(
                "the shift between {name} and WGS 84 is unknown, so none is made and positions \
                 may be off by hundreds of metres; to correct them, give the CRS as a PROJ string \
                 with +towgs84"
            )),
            Some(_) if self.is_patchy => Some(format!(
                "the shift of {name} is known for some regions only, so positions may be off by \
                 a few metres in those and by a hundred or more elsewhere"
            )),
            Some(shift)
                if shift.accuracy >= POOR_ACCURACY
                    && shift.helmert.iter().any(|term| term.abs() > POOR_ACCURACY) =>
            {
                Some(format!(
                    "{name} is shifted by a regional formula and not by a survey grid, so \
                     positions may be off by {} m",
                    shift.accuracy
                ))
            }
            Some(_) => None,
        }
    }
}

/// An unnamed datum on a sphere or on the ellipsoid of WGS 84 is meant to be WGS 84.
fn has_global_ellipsoid(terms: &Terms) -> bool {
    terms
        .axes()
        .is_some_and(|(major, minor)| major == minor || major == WGS84_RADIUS)
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        let same_name = match (self.code, other.code) {
            (Some(own), Some(others)) => own == others,
            _ => !self.shifts.is_empty() || self.name == other.name,
        };
        same_name
            && self.grid == other.grid
            && self
                .shifts
                .iter()
                .map(|shift| shift.helmert)
                .eq(other.shifts.iter().map(|shift| shift.helmert))
    }
}
