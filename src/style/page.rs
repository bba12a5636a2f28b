//! The parts of a map's description that are about its frames and its page.

use super::size::Size;
use crate::crs::Crs;
use crate::geometry::Bounds;

#[derive(Clone, Debug, Default)]
pub(crate) enum CrsChoice {
    #[default]
    Automatic,
    /// One that suits the place, even for data that has a projection of its own.
    Suited,
    /// Plain x and y.
    Plain,
    Given(Crs),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Framing {
    #[default]
    Data,
    /// In the map's CRS.
    Extent(Bounds),
    /// In degrees; east may run past 180.
    Degrees(Bounds),
    /// The denominator.
    Scale(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Corner {
    /// The one that hides the fewest features.
    Emptiest,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
}

/// How far apart the meridians and parallels are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Graticule {
    /// As suits the scale.
    Fitted,
    /// In degrees.
    Every(f64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AxisScale {
    #[default]
    Linear,
    Log,
}

impl AxisScale {
    /// The measure that grows evenly along the axis. It is not finite for what cannot be shown.
    pub fn along(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.log10(),
        }
    }

    pub fn value_at(self, along: f64) -> f64 {
        match self {
            Self::Linear => along,
            Self::Log => 10_f64.powf(along),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub has_axes: Option<bool>,
    pub x_scale: Option<AxisScale>,
    pub y_scale: Option<AxisScale>,
    pub x_title: Option<String>,
    pub y_title: Option<String>,
}

impl Chart {
    /// Those of x and y, if the map is a chart. Any setting of an axis makes it one.
    pub fn scales(&self) -> Option<[AxisScale; 2]> {
        let scales = [self.x_scale, self.y_scale];
        let is_implied = scales != [None; 2] || self.x_title.is_some() || self.y_title.is_some();
        let is_chart = self.has_axes.unwrap_or(is_implied);
        is_chart.then(|| scales.map(Option::unwrap_or_default))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum InsetSize {
    /// Of the main frame's width.
    Share(f64),
    Fixed(Size),
}

#[derive(Clone, Debug)]
pub(crate) struct InsetStyle {
    /// Each key with its text, for `save-map`.
    pub given: Vec<(String, String)>,
    pub framing: Framing,
    pub crs: CrsChoice,
    pub corner: Corner,
    pub size: Option<InsetSize>,
    pub title: Option<String>,
}

impl Default for InsetStyle {
    fn default() -> Self {
        Self {
            given: Vec::new(),
            framing: Framing::Data,
            crs: CrsChoice::Automatic,
            corner: Corner::Emptiest,
            size: None,
            title: None,
        }
    }
}
