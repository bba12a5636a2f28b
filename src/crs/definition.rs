//! What is known of a CRS, whichever spelling it was read from.

use proj4rs::Proj;

use super::code::Code;
use super::datum::Datum;
use super::terms::Terms;

#[derive(Clone)]
pub(super) struct Definition {
    pub code: Option<Code>,
    pub title: Option<String>,
    /// The projection, ellipsoid and unit, without the datum.
    pub terms: Terms,
    pub datum: Datum,
    /// None for a method that cannot be computed. Such a CRS can still be copied from file to file.
    pub projection: Option<Proj>,
    /// Why it cannot be computed, where that is not for want of the method.
    pub obstacle: Option<String>,
    pub proj_string: String,
    /// The WKT that it was read from, or that its file gives beside the code.
    pub wkt: Option<String>,
    /// The user's survey grid, which comes before the datum's own shifts.
    pub grid: Option<super::grid::Grid>,
}

impl Definition {
    pub fn new(terms: Terms, datum: Datum) -> Self {
        let proj_string = format!("{terms}{}", datum.proj_terms(&terms));
        let projection = terms.compile().ok();
        Self {
            code: None,
            title: None,
            terms,
            datum,
            projection,
            obstacle: None,
            proj_string,
            wkt: None,
            grid: None,
        }
    }

    pub fn is_equivalent(&self, other: &Self) -> bool {
        match (&self.projection, &other.projection) {
            (Some(own), Some(others)) => {
                self.datum == other.datum && self.terms.agree(own, &other.terms, others)
            }
            _ => {
                (self.code.is_some() && self.code == other.code)
                    || (self.wkt.is_some() && self.wkt == other.wkt)
            }
        }
    }
}
