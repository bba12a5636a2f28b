//! [`Crs`]: a definition read from any of its spellings, and what can be asked of it.

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::code::Code;
use super::definition::Definition;
use super::grid::Grid;
use super::{proj_string, registry, terms, wkt_read, wkt_write};
use crate::error::{Error, Result};

/// No definition is a tenth as long.
const MOST_TEXT_BYTES: usize = 100_000;

/// A coordinate reference system. Its x is always the longitude or easting, whatever its authority
/// says.
#[derive(Clone)]
pub(crate) struct Crs(pub(super) Arc<Definition>);

/// Without blanks, and without what programs print before WKT: `ESRI::`, a comment or a notice.
fn trimmed(text: &str) -> &str {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
    let Some((start, _)) = text.split_once('[').filter(|_| text.ends_with(']')) else {
        return text;
    };

    let preamble = start
        .trim_end()
        .trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '_');
    &text[preamble.len()..]
}

/// Quotes only a line's worth of the text, since WKT runs to many.
fn unusable(text: &str, cause: &str) -> Error {
    let start: String = text.chars().take(80).collect();
    let more = if start.len() < text.len() { "..." } else { "" };
    Error::usage(format!("cannot use the CRS \"{start}{more}\": {cause}"))
}

impl Crs {
    /// Takes an EPSG or ESRI code (also as a URN or URL), a PROJ string or WKT.
    pub fn parse(text: &str) -> Result<Self> {
        let text = trimmed(text);
        let definition = if text.len() > MOST_TEXT_BYTES {
            Err(format!("it is longer than {MOST_TEXT_BYTES} bytes"))
        } else if let Some(code) = Code::parse(text) {
            registry::look_up(code)
        } else if text.starts_with('+') || text.starts_with("proj=") {
            proj_string::read(text)
        } else if text.ends_with([']', ')']) {
            wkt_read::read(text)
        } else {
            Err("give a code such as EPSG:3857, a PROJ string or WKT".into())
        };

        match definition {
            Ok(definition) => Ok(Self(Arc::new(definition))),
            Err(cause) => Err(unusable(text, &cause)),
        }
    }

    /// Takes the first of a file's definitions that can be read, and keeps the file's WKT for
    /// writing it again. The error is that of the last definition.
    pub fn from_definitions(definitions: &[&str]) -> Result<Self> {
        let mut failure = Error::data("the file gives no definition of its CRS");
        for (index, definition) in definitions.iter().enumerate() {
            match Self::parse(definition) {
                Ok(crs) => return Ok(crs.with_wkt_among(&definitions[index..])),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// Prefers WKT 1, which every format takes. A text that contradicts the CRS is left out.
    fn with_wkt_among(self, definitions: &[&str]) -> Self {
        let texts = definitions
            .iter()
            .map(|text| trimmed(text))
            .filter(|text| text.len() <= MOST_TEXT_BYTES);
        let fitting = texts.filter(|text| match self.0.projection {
            Some(_) => wkt_read::describes(text, &self.0),
            None => wkt_read::is_crs(text),
        });

        match fitting.min_by_key(|text| !wkt_write::is_version_1(text)) {
            Some(wkt) => Self(Arc::new(Definition {
                wkt: Some(wkt.into()),
                ..Definition::clone(&self.0)
            })),
            None => self,
        }
    }

    /// The same CRS with its datum shifted by a survey grid. None if the grid is for another datum.
    pub fn with_grid(&self, grid: &Grid) -> Option<Self> {
        let axes = self.0.terms.axes().or(self.axes())?;
        let fits = self.0.datum.code != Self::wgs84().0.datum.code
            && grid.starts_from(axes, self.title().unwrap_or_default());
        fits.then(|| {
            Self(Arc::new(Definition {
                grid: Some(grid.clone()),
                ..Definition::clone(&self.0)
            }))
        })
    }

    /// Like [`Self::with_grid`], and unchanged where there is no grid that fits.
    pub fn with_any_grid(&self, grid: Option<&Grid>) -> Self {
        grid.and_then(|grid| self.with_grid(grid))
            .unwrap_or_else(|| self.clone())
    }

    /// Longitude and latitude in degrees, EPSG:4326.
    pub fn wgs84() -> Self {
        static WGS84: LazyLock<Crs> = LazyLock::new(|| {
            Crs(Arc::new(
                registry::look_up(Code::WGS84).expect("EPSG:4326 is in the registry"),
            ))
        });
        WGS84.clone()
    }

    pub fn is_geographic(&self) -> bool {
        self.0.terms.method() == "longlat"
    }

    pub fn code(&self) -> Option<Code> {
        self.0.code
    }

    /// The shortest text that [`Self::parse`] takes for it: a code, else a PROJ string, else WKT.
    pub fn name(&self) -> String {
        match (self.0.code, &self.0.projection, &self.0.wkt) {
            (Some(code), ..) => code.to_string(),
            (None, None, Some(wkt)) => wkt.clone(),
            _ => self.0.proj_string.clone(),
        }
    }

    /// What people call it, such as "CH1903+ / LV95".
    pub fn title(&self) -> Option<&str> {
        self.0.title.as_deref()
    }

    /// PROJ's name for the method, such as `laea`.
    pub fn method(&self) -> &str {
        self.0.terms.method()
    }

    /// The value of a PROJ term, which is empty for a flag.
    pub fn term(&self, key: &str) -> Option<&str> {
        self.0.terms.get(key)
    }

    /// The longitude from Greenwich and the latitude of the projection's centre, in degrees.
    pub fn center(&self) -> [f64; 2] {
        let Some(projection) = &self.0.projection else {
            return [0.0; 2];
        };

        let terms = &self.0.terms;
        let longitude = match terms.method() {
            "longlat" => terms.number("lon_wrap"),
            "omerc" => terms.number("lonc"),
            _ => None,
        };
        let longitude = longitude.unwrap_or(terms::degrees(projection.longitude_of_origin()));
        [
            longitude + terms::degrees(projection.from_greenwich()),
            terms::degrees(projection.latitude_of_origin()),
        ]
    }

    /// The semi-axes of the ellipsoid or sphere that the projection uses, in metres.
    pub fn axes(&self) -> Option<(f64, f64)> {
        Some(self.0.projection.as_ref()?.ellipse_parameters())
    }

    /// For degrees, the length of one along the equator.
    pub fn metres_per_unit(&self) -> f64 {
        match &self.0.projection {
            Some(projection) if self.is_geographic() => {
                projection.ellipse_parameters().0.to_radians()
            }
            Some(projection) => projection.to_meter(),
            None => self.0.terms.number("to_meter").unwrap_or(1.0),
        }
    }

    /// WKT 1, or the file's own WKT when it cannot be computed. None if WKT cannot express it.
    pub fn to_wkt(&self) -> Option<String> {
        wkt_write::ogc(&self.0)
    }

    /// The text of a Shapefile's .prj. None if WKT cannot express it.
    pub fn to_prj(&self) -> Option<String> {
        wkt_write::prj(&self.0)
    }
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.is_equivalent(&other.0)
    }
}

/// A short name for messages.
impl fmt::Display for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.0.code, self.title()) {
            (Some(code), Some(title)) => write!(formatter, "{code} ({title})"),
            (None, Some(title)) => formatter.write_str(title),
            (_, None) => formatter.write_str(&self.name()),
        }
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Crs({})", self.name())
    }
}
