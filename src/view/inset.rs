//! How one frame lies to another: an inset's projection, its size, and its outline on the main map.

use super::View;
use super::bands::Bands;
use super::fit::fit;
use super::route::Route;
use super::suit::suitable_crs;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::geometry::Coord;
use crate::plane::{Polyline, between};
use crate::style::{CrsChoice, Framing, InsetSize, InsetStyle, MapStyle, Size};

/// Unless it is given a size, an inset takes up to these shares of the main frame's sides.
const USUAL_SHARES: [f64; 2] = [0.25, 0.33];
const STEPS_TO_SIDE: u32 = 16;

impl View {
    /// An inset for this main view, at the origin. It leaves `headroom` free for its title.
    pub fn inset(&self, inset: &InsetStyle, headroom: f64) -> Result<View> {
        if self.axes.is_some() {
            return Err(Error::usage(
                "a chart can have no inset; leave it out, or give axes = false",
            ));
        }
        let crs = self.crs_for(inset)?;
        let fitted = |width: f64, height: Option<f64>| {
            let style = MapStyle {
                crs: crs.clone(),
                framing: inset.framing,
                size: Size {
                    width: width.round().max(1.0),
                    height: height.map(f64::round),
                    on_paper: false,
                },
                ..MapStyle::default()
            };
            fit(&style, &[], Bands::at_top(headroom), Bands::default())
        };

        let canvas = &self.canvas;
        let view = match inset.size {
            Some(InsetSize::Fixed(size)) => fitted(size.width, size.height)?,
            Some(InsetSize::Share(share)) => fitted(share * canvas.width(), None)?,
            None => {
                let wide = fitted(USUAL_SHARES[0] * canvas.width(), None)?.canvas;
                let shrinking = (USUAL_SHARES[1] * canvas.height() / wide.height()).min(1.0);
                fitted(shrinking * wide.width(), None)?
            }
        };
        if view.canvas.width() > canvas.width() || view.canvas.height() > canvas.height() {
            return Err(Error::usage(format!(
                "at {} x {} px it is larger than the map; give it a smaller size",
                view.canvas.width(),
                view.canvas.height()
            )));
        }
        Ok(view)
    }

    /// A detail has the main map's, so that north is the same in both. A place apart has its own.
    fn crs_for(&self, inset: &InsetStyle) -> Result<CrsChoice> {
        let Some(main) = &self.crs else {
            return Ok(CrsChoice::Plain);
        };
        let crs = match (&inset.crs, inset.framing) {
            (CrsChoice::Plain, _) => {
                return Err(Error::usage(
                    "the map has a CRS, so it needs one too; leave out its crs",
                ));
            }
            (CrsChoice::Given(crs), _) => crs.clone(),
            (choice, Framing::Degrees(degrees)) => {
                let [x, y] = degrees.center();
                let middle = Route::new(self, Some(&Crs::wgs84()))?.point(Coord::new(x, y));
                let is_within = middle.is_some_and(|[x, y]| self.canvas.contains(x, y));
                // But the projection of a world map suits no small part of it.
                let is_even = self.scale_ratio().is_some_and(|ratio| ratio < 1.3);
                if is_within && is_even && matches!(choice, CrsChoice::Automatic) {
                    main.clone()
                } else {
                    suitable_crs(degrees, None)?
                }
            }
            _ => main.clone(),
        };
        Ok(CrsChoice::Given(crs))
    }

    pub fn shows_middle_of(&self, other: &View) -> Result<bool> {
        let middle = other.canvas.center();
        let (crs, place) = if self.crs == other.crs {
            (self.crs.clone(), Some(other.to_map(middle)))
        } else {
            (Some(Crs::wgs84()), other.to_degrees(middle))
        };

        let route = Route::new(self, crs.as_ref())?;
        let px = place.and_then(|[x, y]| route.point(Coord::new(x, y)));
        Ok(px.is_some_and(|[x, y]| self.canvas.contains(x, y)))
    }

    /// The edge of the canvas, as far as another view shows it.
    pub fn outline_on(&self, other: &View) -> Result<Vec<Polyline>> {
        let corners = self.canvas.ring();
        let shares = || (0..=STEPS_TO_SIDE).map(|step| f64::from(step) / f64::from(STEPS_TO_SIDE));
        let steps = corners
            .windows(2)
            .flat_map(|ends| shares().map(|share| between(ends[0], ends[1], share)));

        let (crs, points): (_, Vec<_>) = if self.crs == other.crs {
            (
                self.crs.clone(),
                steps.map(|px| Some(self.to_map(px))).collect(),
            )
        } else {
            (
                Some(Crs::wgs84()),
                steps.map(|px| self.to_degrees(px)).collect(),
            )
        };
        let route = Route::new(other, crs.as_ref())?;

        // A corner may lie off the globe.
        let runs = points.split(Option::is_none);
        Ok(runs
            .flat_map(|run| route.pieces_of(run.iter().flatten().copied()))
            .collect())
    }
}
