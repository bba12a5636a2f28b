//! Reads the keys of an `[[inset]]`, which shows the map's layers again, in a frame of their own.

use super::page::{Corner, Framing, InsetSize, InsetStyle};
use super::parsers::{caption, corner, map_crs};
use super::size::Size;
use super::values::{degrees_box, extent, number};
use crate::error::{Error, Result};

/// A frame's number is one byte, and a page with more would have no room for a main map.
const MOST_INSETS: usize = 32;
const INSET_KEYS: [&str; 6] = ["bbox", "extent", "crs", "corner", "size", "title"];

impl InsetStyle {
    pub fn apply(&mut self, key: &str, text: &str) -> Result<()> {
        self.parse(key, text).map_err(|error| error.at(key))?;
        self.given.push((key.into(), text.into()));
        Ok(())
    }

    fn parse(&mut self, key: &str, text: &str) -> Result<()> {
        match key {
            "bbox" => self.framing = Framing::Degrees(degrees_box(text)?),
            "extent" => self.framing = Framing::Extent(extent(text)?),
            "crs" => self.crs = map_crs(text)?,
            "corner" => self.corner = corner(text)?.unwrap_or(Corner::Emptiest),
            "size" => self.size = Some(size(text)?),
            "title" => self.title = Some(caption(text)?),
            _ => {
                let keys = INSET_KEYS.join(", ");
                return Err(Error::usage(format!(
                    "an inset has no such key; its keys are {keys}"
                )));
            }
        }
        Ok(())
    }

    /// Once all its keys are given. `earlier` is how many the map has already.
    pub fn check(&self, earlier: usize) -> Result<()> {
        if earlier >= MOST_INSETS {
            let fault =
                format!("the map is over the limit of {MOST_INSETS} insets; leave some out");
            return Err(Error::usage(fault));
        }
        match self.framing {
            Framing::Data => Err(Error::usage(
                "this inset has no frame; add bbox = [west, south, east, north]",
            )),
            _ => Ok(()),
        }
    }
}

/// As a map's, or a share such as `25%` or `0.25`.
fn size(text: &str) -> Result<InsetSize> {
    if let Some(percent) = text.trim().strip_suffix('%') {
        return Ok(InsetSize::Share(number(percent, 1.0..=100.0)? / 100.0));
    }
    let share = number(text, 0.01..=1.0).map(InsetSize::Share);
    share.or_else(|_| Size::parse(text).map(InsetSize::Fixed))
}
