//! Boxes and segments, in single precision.

pub type Xy = [f32; 2];

pub fn along(from: Xy, direction: Xy, distance: f32) -> Xy {
    [0, 1].map(|axis| from[axis] + direction[axis] * distance)
}

#[derive(Clone, Copy)]
pub struct Rect {
    pub min: Xy,
    pub max: Xy,
}

impl Rect {
    pub fn around(centre: Xy, radius: f32) -> Self {
        Self {
            min: centre,
            max: centre,
        }
        .grown([radius; 2])
    }

    pub fn grown(self, by: Xy) -> Self {
        Self {
            min: along(self.min, by, -1.0),
            max: along(self.max, by, 1.0),
        }
    }

    pub fn with(self, point: Xy) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(point[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(point[axis])),
        }
    }

    /// It is inside out if they do not meet.
    pub fn intersection(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].max(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].min(other.max[axis])),
        }
    }

    pub fn centre(self) -> Xy {
        [0, 1].map(|axis| self.min[axis].midpoint(self.max[axis]))
    }

    pub fn encloses(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }
}

/// A label's box and its leader, in the form in which two are quickest to test.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    centre: Xy,
    half: Xy,
    /// The leader's start, and the way from there to its end.
    start: Xy,
    way: Xy,
}

impl Footprint {
    /// With no leader, it has one of no length in the middle of its box.
    pub fn new(body: Rect, leader: Option<[Xy; 2]>) -> Self {
        let [start, end] = leader.unwrap_or([body.centre(); 2]);
        Self {
            centre: body.centre(),
            half: along(body.max, body.centre(), -1.0),
            start,
            way: along(end, start, -1.0),
        }
    }

    pub fn hull(&self, padding: Xy) -> Rect {
        Rect::around(self.centre, 0.0)
            .grown(self.half)
            .with(self.start)
            .grown(padding)
    }

    /// `gap` is the room wanted between the boxes, and `lane` that between a box and a leader.
    ///
    /// It has no branches, since the search spends half its time here and none could be foreseen.
    pub fn conflicts(&self, other: &Self, gap: Xy, lane: f32) -> bool {
        let is_near = |axis: usize| {
            (self.centre[axis] - other.centre[axis]).abs()
                < self.half[axis] + other.half[axis] + gap[axis]
        };
        (is_near(0) & is_near(1))
            | self.strikes(other, lane)
            | other.strikes(self, lane)
            | self.crosses(other)
    }

    /// The leader meets the box unless an axis, or its own line, separates them.
    fn strikes(&self, other: &Self, lane: f32) -> bool {
        let half = other.half.map(|half| half + lane);
        let apart = along(other.centre, along(self.start, self.way, 0.5), -1.0);
        let [run, rise] = self.way.map(f32::abs);
        (apart[0].abs() < half[0] + run / 2.0)
            & (apart[1].abs() < half[1] + rise / 2.0)
            & (cross(self.way, apart).abs() < half[0] * rise + half[1] * run)
    }

    /// Two leaders from one point do not cross.
    fn crosses(&self, other: &Self) -> bool {
        // A share of their lengths. It makes a graze a crossing, as rounding might later.
        const GRAZE: f32 = 0.002;
        let apart = along(other.start, self.start, -1.0);
        let turn = cross(self.way, other.way);
        let is_within =
            |way: Xy| (cross(apart, way) - turn / 2.0).abs() < turn.abs() * (0.5 + GRAZE);
        is_within(self.way) & is_within(other.way) & ((apart[0] != 0.0) | (apart[1] != 0.0))
    }
}

fn cross(a: Xy, b: Xy) -> f32 {
    a[0] * b[1] - a[1] * b[0]
}
