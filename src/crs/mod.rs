//! Coordinate reference systems: recognising them and transforming between them.

mod datum;
mod registry;
mod terms;
mod transform;
mod wkt_read;
mod wkt_write;

#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::{Arc, LazyLock};

use proj4rs::Proj;

pub(crate) use registry::Code;
pub(crate) use transform::Transform;

use crate::error::{Error, Result};
use datum::Datum;
use terms::Terms;

/// No definition is a tenth as long.
const MOST_TEXT_BYTES: usize = 100_000;

/// A coordinate reference system. Its x is always the longitude or easting, whatever its authority says.
#[derive(Clone)]
pub(crate) struct Crs(Arc<Definition>);

#[derive(Clone)]
struct Definition {
    code: Option<Code>,
    title: Option<String>,
    /// The projection, ellipsoid and unit, without the datum.
    terms: Terms,
    datum: Datum,
    /// None for a method that cannot be computed. Such a CRS can still be copied from file to file.
    projection: Option<Proj>,
    proj_string: String,
    /// The WKT that it was read from.
    wkt: Option<String>,
}

impl Definition {
    fn new(terms: Terms, datum: Datum) -> Self {
        let proj_string = format!("{terms}{}", datum.proj_terms());
        let projection = terms.compile().ok();
        Self { code: None, title: None, terms, datum, projection, proj_string, wkt: None }
    }

    fn from_proj_string(text: &str) -> std::result::Result<Self, String> {
        let mut terms = Terms::parse(text)?;
        if let Some(code) = terms.get("init") {
            return registry::look_up(Code::parse(code).ok_or("+init takes a code such as epsg:4326")?);
        }
        let datum = Datum::take_from(&mut terms, None)?;
        terms.compile()?;
        Ok(Self::new(terms, datum))
    }

    fn is_equivalent(&self, other: &Self) -> bool {
        match (&self.projection, &other.projection) {
            (Some(own), Some(others)) => self.datum == other.datum && self.terms.agree(own, &other.terms, others),
            _ => (self.code.is_some() && self.code == other.code) || (self.wkt.is_some() && self.wkt == other.wkt),
        }
    }
}

impl Crs {
    /// Takes an EPSG or ESRI code (also as a URN or URL), a PROJ string or WKT.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
        let definition = if text.len() > MOST_TEXT_BYTES {
            Err(format!("it is longer than {MOST_TEXT_BYTES} bytes"))
        } else if let Some(code) = Code::parse(text) {
            registry::look_up(code)
        } else if text.starts_with('+') || text.starts_with("proj=") {
            Definition::from_proj_string(text)
        } else if text.ends_with([']', ')']) {
            wkt_read::read(text)
        } else {
            Err("give a code such as EPSG:3857, a PROJ string or WKT".into())
        };
        definition.map(|definition| Self(Arc::new(definition))).map_err(|cause| {
            let start: String = text.chars().take(80).collect();
            let more = if start.len() < text.len() { "..." } else { "" };
            Error::usage(format!("cannot use the CRS \"{start}{more}\": {cause}"))
        })
    }

    /// Longitude and latitude in degrees, EPSG:4326.
    pub fn wgs84() -> Self {
        static WGS84: LazyLock<Crs> =
            LazyLock::new(|| Crs(Arc::new(registry::look_up(Code::WGS84).expect("EPSG:4326 is in the registry"))));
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

    pub fn proj_string(&self) -> &str {
        &self.0.proj_string
    }

    /// For degrees, the length of one along the equator.
    pub fn metres_per_unit(&self) -> f64 {
        match &self.0.projection {
            Some(projection) if self.is_geographic() => projection.ellipse_parameters().0.to_radians(),
            Some(projection) => projection.to_meter(),
            None => self.0.terms.number("to_meter").unwrap_or(1.0),
        }
    }

    /// WKT 1, or the WKT that it was read from when its method is unknown.
    pub fn to_wkt(&self) -> Option<String> {
        wkt_write::ogc(&self.0)
    }

    /// The text of a Shapefile's .prj.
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
