//! Positions of a label around its marker.

/// In tenths: -10 is wholly left of or above the marker, 10 wholly right of or below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub x: i8,
    pub y: i8,
}

impl Position {
    pub const FULL: i8 = 10;
    pub const CENTER: Self = Self::new(0, 0);

    /// In order of preference. The corners come first, and are what `--positions 4` takes.
    pub const COMPASS: [(&str, Self); 8] = [
        ("NE", Self::new(10, -10)),
        ("NW", Self::new(-10, -10)),
        ("SE", Self::new(10, 10)),
        ("SW", Self::new(-10, 10)),
        ("E", Self::new(10, 0)),
        ("W", Self::new(-10, 0)),
        ("N", Self::new(0, -10)),
        ("S", Self::new(0, 10)),
    ];

    pub const fn new(x: i8, y: i8) -> Self {
        Self { x, y }
    }

    pub fn compass() -> Vec<Self> {
        Self::COMPASS.map(|(_, position)| position).into()
    }

    /// The compass positions, then those between them.
    pub fn sliding() -> Vec<Self> {
        let mut positions = Self::compass();
        for (x, y) in [(10, 6), (4, 10), (8, 10)] {
            // Mirrored into each quadrant, in the order of the corners.
            for (x, y) in [(x, -y), (-x, -y), (x, y), (-x, y)] {
                positions.push(Self::new(x, y));
            }
        }
        positions
    }

    /// The compass position nearest to a direction, y down.
    pub fn toward(x: f64, y: f64) -> Self {
        Self::new(Self::side(x, y), Self::side(y, x))
    }

    /// One coordinate of [`Self::toward`].
    fn side(along: f64, across: f64) -> i8 {
        // The tangent of 22.5°, so that each position takes the 45° around it.
        const SLOPE: f64 = 0.414;
        if along.abs() > SLOPE * across.abs() {
            along.signum() as i8 * Self::FULL
        } else {
            0
        }
    }

    /// The nearest compass position, or the centre.
    pub fn rounded(self) -> Self {
        let round = |tenths: i8| {
            if tenths.abs() > Self::FULL / 2 {
                tenths.signum() * Self::FULL
            } else {
                0
            }
        };
        Self::new(round(self.x), round(self.y))
    }

    pub fn name(self) -> &'static str {
        Self::COMPASS
            .iter()
            .find(|(_, position)| *position == self.rounded())
            .map_or("C", |(name, _)| name)
    }
}
