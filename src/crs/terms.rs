//! The `+key=value` terms of a PROJ string.
//!
//! The syntax and the terms are PROJ's. As there, the first of two equal keys wins; unlike there,
//! an unknown key is refused. The terms are few, so they are kept as a list in the order given and
//! searched from the start.

use std::fmt;

use proj4rs::Proj;

/// Terms that change nothing in a horizontal position.
const IGNORED: &[&str] = &[
    "no_defs",
    "wktext",
    "type",
    "title",
    "vunits",
    "vto_meter",
    "geoidgrids",
    "geoid_crs",
];
/// Terms that are compared through the compiled projection, since each can be spelled in several
/// ways.
const COMPILED: &[&str] = &[
    "proj", "ellps", "a", "b", "rf", "f", "es", "e", "R", "units", "to_meter", "pm", "axis",
    "zone", "south", "lon_0", "lat_0", "x_0", "y_0", "k", "k_0", "lat_1", "lat_2",
];
/// The other terms that some method reads.
#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "init", "datum", "towgs84", "nadgrids", "lat_ts", "lonc", "alpha", "gamma", "azi", "h", "h_0",
    "shape", "tilt", "sweep", "lon_1", "lon_2", "no_uoff", "no_off", "no_rot", "guam", "hyperbolic",
    "czech", "over", "geoc", "approx", "algo", "north", "R_A", "R_V", "R_a", "R_g", "R_h",
    "lon_wrap",
];
const ANGLES: &[&str] = &[
    "lat_0", "lat_1", "lat_2", "lat_ts", "lon_0", "lon_1", "lon_2", "lonc", "lon_wrap", "alpha",
    "gamma", "azi", "tilt",
];
/// The terms that give the ellipsoid's size and shape.
pub(super) const ELLIPSOID: &[&str] = &["ellps", "a", "b", "rf", "f", "es", "e", "R"];

#[derive(Clone, Debug, Default)]
pub(super) struct Terms(Vec<(String, String)>);

impl Terms {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut terms = Self::default();
        for word in text.split_whitespace() {
            let word = word.trim_start_matches('+');
            if word.is_empty() {
                continue;
            }
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            if IGNORED.contains(&key) || terms.get(key).is_some() {
                continue;
            }
            check_term(key, value)?;
            terms.set(key, value.replace('°', "d"));
        }

        if matches!(terms.method(), "geocent" | "cart") {
            return Err("it is geocentric, and a layer needs a horizontal CRS".into());
        }

        terms.normalise();
        for (key, value) in &terms.0 {
            if takes_number(key) && value.parse::<f64>().is_err() {
                return Err(format!("+{key} is \"{value}\"; give a number"));
            }
        }
        Ok(terms)
    }

    /// Gives one spelling to what has several, so that terms can be compared and written as WKT.
    fn normalise(&mut self) {
        for (key, value) in &mut self.0 {
            if ANGLES.contains(&key.as_str()) && value.parse::<f64>().is_err() {
                // PROJ lets the mark of minutes be left out.
                let degrees =
                    decimal_degrees(value).or_else(|| decimal_degrees(&format!("{value}'")));
                if let Some(degrees) = degrees {
                    *value = degrees.to_string();
                }
            } else if key == "to_meter"
                && let Some(metres) = quotient(value)
            {
                *value = metres.to_string();
            }
        }

        if self.take("no_off").is_some() {
            self.set("no_uoff", "");
        }
        match (self.method(), self.number("alpha")) {
            ("latlong" | "lonlat" | "latlon", _) => self.set("proj", "longlat"),
            ("omerc", Some(azimuth)) if self.get("gamma").is_none() => self.set("gamma", azimuth),
            ("stere", _)
                if self
                    .number("lat_ts")
                    .is_some_and(|latitude| latitude.abs() == 90.0) =>
            {
                self.take("lat_ts");
            }
            ("geos", _) if self.get("sweep") == Some("y") => {
                self.take("sweep");
            }
            _ => {}
        }
    }

    /// Adds those of the `defaults` that are not given here.
    pub fn fill_from(&mut self, defaults: &Self) {
        for (key, value) in &defaults.0 {
            if self.get(key).is_none() {
                self.set(key, value);
            }
        }
    }

    /// The semi-axes of the datum's ellipsoid. A compiled projection may have put a sphere in its
    /// place.
    pub fn axes(&self) -> Option<(f64, f64)> {
        let mut geographic = Self(
            self.0
                .iter()
                .filter(|(key, _)| ELLIPSOID.contains(&key.as_str()))
                .cloned()
                .collect(),
        );
        geographic.set("proj", "longlat");
        Some(geographic.compile().ok()?.ellipse_parameters())
    }

    /// Whether the two ellipsoids agree to a centimetre.
    pub fn has_axes_of(&self, other: &Self) -> bool {
        let axes = self.axes().zip(other.axes());
        axes.is_some_and(|(own, theirs)| {
            (own.0 - theirs.0).abs() < 0.01 && (own.1 - theirs.1).abs() < 0.01
        })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, value)| value.as_str())
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok()
    }

    pub fn method(&self) -> &str {
        self.get("proj").unwrap_or_default()
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        match self.0.iter_mut().find(|(own, _)| own == key) {
            Some(term) => term.1 = value.to_string(),
            None => self.0.push((key.into(), value.to_string())),
        }
    }

    pub fn take(&mut self, key: &str) -> Option<String> {
        let index = self.0.iter().position(|(own, _)| own == key)?;
        Some(self.0.remove(index).1)
    }

    pub fn compile(&self) -> Result<Proj, String> {
        self.check_values()?;

        let projection =
            Proj::from_proj_string(&self.to_string()).map_err(|error| match error {
                proj4rs::errors::Error::ProjectionNotFound => format!(
                    "the projection \"{}\" is not supported; merc, tmerc, utm, lcc, aea, laea, \
                     stere, eqearth, robin and moll are among those that are",
                    self.method()
                ),
                other => other.to_string(),
            })?;

        let sizes = [
            projection.to_meter(),
            projection.scaling_factor(),
            projection.ellipse_parameters().1,
        ];
        if sizes.iter().all(|size| size.is_normal() && *size > 0.0) {
            Ok(projection)
        } else {
            Err("its unit, scale and radius must be above zero".into())
        }
    }

    /// Refuses what `proj4rs` would panic on, misread or explain poorly.
    fn check_values(&self) -> Result<(), String> {
        // proj4rs panics on an angle with such a character in it.
        if let Some((key, _)) = self
            .0
            .iter()
            .find(|(key, value)| key != "proj" && !value.is_ascii())
        {
            return Err(format!(
                "+{key} has a character that is not ASCII; write an angle as 2.5 or 2d30'"
            ));
        }

        if self.method() == "utm" && self.get("zone").is_none() {
            return Err("+proj=utm needs +zone".into());
        }

        if self.method() == "longlat"
            && self
                .number("lon_0")
                .is_some_and(|longitude| longitude != 0.0)
        {
            return Err(
                "+proj=longlat takes no +lon_0; +pm moves the prime meridian, and +lon_wrap the \
                 seam"
                    .into(),
            );
        }

        if self.get("lon_wrap").is_some()
            && !self
                .number("lon_wrap")
                .is_some_and(|middle| middle.abs() <= 360.0)
        {
            return Err(
                "+lon_wrap takes the middle longitude, such as 180 for longitudes from 0 to 360"
                    .into(),
            );
        }

        if let Some(key) = ["lat_0", "lat_1", "lat_2", "lat_ts"]
            .into_iter()
            .find(|key| {
                self.number(key)
                    .is_some_and(|latitude| latitude.abs() > 90.000_001)
            })
        {
            return Err(format!("+{key} must lie between -90 and 90"));
        }
        Ok(())
    }

    /// Why these terms cannot be computed, if their method can be with others.
    pub fn unsupported_form(&self) -> Option<String> {
        match Proj::from_proj_string(&self.to_string()) {
            Ok(_) | Err(proj4rs::errors::Error::ProjectionNotFound) => None,
            Err(error) => Some(format!(
                "this form of \"{}\" is not supported ({error})",
                self.method()
            )),
        }
    }

    /// Whether two lists, each with what it compiles to, describe one projection.
    pub fn agree(&self, projection: &Proj, other: &Self, other_projection: &Proj) -> bool {
        if self.family() != other.family() || projection.axis() != other_projection.axis() {
            return false;
        }

        let mut figures = self
            .figures(projection)
            .into_iter()
            .zip(other.figures(other_projection));
        let mut terms = self.0.iter().chain(&other.0);
        figures.all(|(a, b)| is_near(a, b)) && terms.all(|(key, _)| self.agree_on(key, other))
    }

    /// Compares a term that [`Self::figures`] does not cover. One that is missing counts as zero.
    fn agree_on(&self, key: &str, other: &Self) -> bool {
        // The angle of the Czech cone has one value, which writers round or leave out.
        if COMPILED.contains(&key) || (key == "alpha" && self.method() == "krovak") {
            return true;
        }

        let own = self.get(key).unwrap_or("0");
        let theirs = other.get(key).unwrap_or("0");
        match (own.parse(), theirs.parse()) {
            (Ok(a), Ok(b)) => is_near(a, b),
            _ => own == theirs,
        }
    }

    /// The method, with its other spellings folded into one.
    pub fn family(&self) -> &str {
        match self.method() {
            "utm" | "etmerc" => "tmerc",
            "webmerc" => "merc",
            method => method,
        }
    }

    /// The numbers that the `COMPILED` terms come to, however they were spelt.
    fn figures(&self, projection: &Proj) -> [f64; 11] {
        let (major, minor) = projection.ellipse_parameters();
        let first = self.number("lat_1").unwrap_or(0.0);
        let second = self.number("lat_2").unwrap_or(first);
        [
            major,
            if self.method() == "webmerc" {
                major
            } else {
                minor
            },
            projection.to_meter(),
            projection.from_greenwich(),
            projection.longitude_of_origin(),
            projection.latitude_of_origin(),
            // In thousands of kilometres, so that offsets within a millimetre agree.
            projection.false_easting() / 1e6,
            projection.false_northing() / 1e6,
            projection.scaling_factor(),
            first.min(second),
            first.max(second),
        ]
    }
}

fn check_term(key: &str, value: &str) -> Result<(), String> {
    if key == "R_C" {
        return Err("+R_C is not supported; give the sphere's radius with +R".into());
    }
    // PROJ passes over a misspelt term, and then draws a map that nobody asked for.
    if !COMPILED.contains(&key) && !OTHERS.contains(&key) {
        return Err(format!("the term +{key} is not known"));
    }
    if value
        .split(',')
        .any(|number| number.parse().is_ok_and(|number: f64| !number.is_finite()))
    {
        return Err(format!("+{key} must be a finite number"));
    }
    Ok(())
}

fn takes_number(key: &str) -> bool {
    ANGLES.contains(&key) || ["x_0", "y_0", "k", "k_0", "to_meter"].contains(&key)
}

/// Equal to nine digits, or to nine decimals for numbers below one.
fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}

/// The value of a fraction such as `1200/3937`.
fn quotient(fraction: &str) -> Option<f64> {
    let (above, below) = fraction.split_once('/')?;
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?)
}

/// Reads an angle such as `2d30'W` or `0.5r`, for which proj4rs has no function of its own.
fn decimal_degrees(angle: &str) -> Option<f64> {
    // proj4rs panics on other characters.
    if !angle.is_ascii() {
        return None;
    }

    let projection = Proj::from_proj_string(&format!("+proj=longlat +lon_0={angle}")).ok()?;
    let degrees = degrees(projection.longitude_of_origin());
    degrees.is_finite().then_some(degrees)
}

/// Without the noise that the round trip through radians adds.
pub(super) fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e12).round() / 1e12
}

impl fmt::Display for Terms {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (index, (key, value)) in self.0.iter().enumerate() {
            let space = if index == 0 { "" } else { " " };
            let equals = if value.is_empty() { "" } else { "=" };
            write!(formatter, "{space}+{key}{equals}{value}")?;
        }
        Ok(())
    }
}
