//! Meridians and parallels, with their degrees where they leave the frame or the globe.

use super::numbers::multiples;
use super::typesetter::PanelTypesetter;
use crate::crs::near;
use crate::draw::list::Item;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::place::Align;
use crate::plane::{Polyline, Xy, bounds_of, contains, distance, length};
use crate::style::Graticule;
use crate::view::{Route, View};

/// In seconds of arc: the steps that read well in degrees, minutes and seconds.
const STEPS: [u32; 18] = [
    1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1_800, 3_600, 7_200, 18_000, 36_000, 54_000,
    108_000,
];
/// In px: the least that lines of our own choice lie apart, and the least for any.
const USUAL_SPACING: f64 = 110.0;
const LEAST_SPACING: f64 = 3.0;
const METRES_PER_DEGREE: f64 = 111_200.0;
/// In px, from a line's end to its number.
const GAP: f64 = 4.0;

pub(super) struct Line {
    is_meridian: bool,
    degrees: f64,
    pub pieces: Vec<Polyline>,
}

/// None if they would lie too close to be told apart.
pub(super) fn lines(graticule: Graticule, view: &View, route: &Route) -> Option<Vec<Line>> {
    let window = view.window();
    let degrees_per_px = match view.metres_per_px() {
        Some(metres) => metres / METRES_PER_DEGREE,
        None => window.height() / view.canvas.height(),
    };
    let at_least = |degrees: f64| {
        let mut steps = STEPS.iter().map(|seconds| f64::from(*seconds) / 3_600.0);
        steps.find(|step| *step >= degrees).unwrap_or(30.0)
    };

    let steps = match graticule {
        Graticule::Every(step) if step < LEAST_SPACING * degrees_per_px => return None,
        Graticule::Every(step) => [step; 2],
        Graticule::Fitted => {
            // Towards a pole, the meridians close up.
            let latitude = view
                .to_degrees(view.canvas.center())
                .map_or(0.0, |[_, y]| y);
            let apart = USUAL_SPACING * degrees_per_px;
            [
                at_least(apart / latitude.to_radians().cos().max(0.01)),
                at_least(apart),
            ]
        }
    };

    // In quarters, so that no step is taken for one across 180°.
    let quarters =
        |from: f64, to: f64| (0..=4).map(move |at| from + (to - from) * f64::from(at) / 4.0);
    let meridians = multiples(
        steps[0],
        window.min_x,
        window.max_x.min(window.min_x + 359.999),
    )
    .map(|x| {
        (
            true,
            x,
            quarters(window.min_y, window.max_y)
                .map(|y| [x, y])
                .collect(),
        )
    });
    let parallels = multiples(
        steps[1],
        window.min_y.max(-89.999),
        window.max_y.min(89.999),
    )
    .map(|y| {
        (
            false,
            y,
            quarters(window.min_x, window.max_x)
                .map(|x| [x, y])
                .collect(),
        )
    });

    let line = |(is_meridian, degrees, course): (bool, f64, Polyline)| {
        let mut pieces = route.pieces_of(course);
        pieces.retain(|piece| length(piece) > 1.0);
        Line {
            is_meridian,
            degrees,
            pieces,
        }
    };
    Some(meridians.chain(parallels).map(line).collect())
}

/// Where the numbers may stand.
pub(super) struct Edges<'a> {
    pub view: &'a View,
    /// The rings that fill what is in view of the globe.
    pub globe: &'a [Polyline],
    /// What they must stay within, and what they must keep off.
    pub area: Bounds,
    pub panels: &'a [Bounds],
    /// Whether a line runs along the canvas's edge.
    pub has_neatline: bool,
}

impl Edges<'_> {
    fn cuts(&self, ink: &Bounds) -> bool {
        let canvas = &self.view.canvas;
        self.has_neatline && canvas.overlaps(ink) && !canvas.grown(-2.0, -2.0).encloses(ink)
    }

    /// The way from a line's end straight out to the canvas's edge.
    fn way_out(&self, end: &End) -> Xy {
        let sides = self.view.canvas.to_array();
        [0, 1].map(|axis| match end.outward[axis] {
            0.0 => 0.0,
            ..0.0 => sides[axis] - end.at[axis],
            _ => sides[axis + 2] - end.at[axis],
        })
    }
}

/// A line's end, and the direction in which its number stands from there.
struct End<'a> {
    line: &'a Line,
    at: Xy,
    outward: Xy,
    /// How far the globe's outline runs across there, for each px up or down.
    slant: f64,
}

pub(super) fn numbers(
    typesetter: &mut PanelTypesetter,
    lines: &[Line],
    edges: &Edges,
) -> Result<Vec<Item>> {
    let size = typesetter.size - 2.0;
    let mut ends: Vec<_> = lines
        .iter()
        .flat_map(|line| ends_of(line, lines, edges))
        .collect();
    // Where not all fit, the roundest stay.
    let roundness = |end: &End| {
        let is_multiple = |step: &f64| (end.line.degrees / step).fract() == 0.0;
        [180.0, 60.0, 20.0, 10.0, 2.0, 1.0]
            .iter()
            .position(is_multiple)
            .unwrap_or(usize::MAX)
    };
    ends.sort_by_key(roundness);

    let mut items: Vec<Item> = Vec::new();
    for end in &ends {
        // A number between two ends could be of either.
        let is_shared = |other: &End| {
            !std::ptr::eq(other.line, end.line) && distance(other.at, end.at) < size / 2.0
        };
        if ends.iter().any(is_shared) {
            continue;
        }

        let text = typesetter.write(&end.line.name(), size, false, [0.0; 2], Align::Center)?;
        let text = typesetter.muted(text);
        let [x, y] = end.outward;
        let half = [text.ink().width() / 2.0, 0.36 * size];
        // Beside a slanting edge, it must stand farther off.
        let gap = GAP + end.slant * if y == 0.0 { half[1] } else { 0.0 };
        let middle = |side: f64| {
            let [left, top] = [x * (half[0] + gap), y * (half[1] + gap)].map(|step| side * step);
            [end.at[0] + left, (end.at[1] + top + half[1]).round()]
        };

        // With too little room between the globe and the neatline, it goes beyond both.
        let ink_at = |[x, y]: Xy| text.ink().shifted(x, y);
        let mut outside = middle(1.0);
        if edges.cuts(&ink_at(outside)) {
            let [across, down] = edges.way_out(end);
            outside = [outside[0] + across, (outside[1] + down).round()];
        }

        let item = match edges.area.encloses(&ink_at(outside)) {
            true => Item::Text(text).shifted(outside),
            false => Item::Text(typesetter.with_halo(text)).shifted(middle(-1.0)),
        };
        let room = item.bounds().grown(size / 2.0, 1.0);
        let mut taken = items
            .iter()
            .map(Item::bounds)
            .chain(edges.panels.iter().copied());
        let fits = edges.area.encloses(&item.bounds()) && !edges.cuts(&item.bounds());
        if fits && !taken.any(|other| other.overlaps(&room)) {
            items.push(item);
        }
    }
    Ok(items)
}

/// Meridians are numbered above and below, and parallels at the sides, unless that leaves a line
/// with no number, as round a pole.
fn ends_of<'a>(line: &'a Line, all: &[Line], edges: &Edges) -> Vec<End<'a>> {
    let canvas = &edges.view.canvas;
    let mut ends = Vec::new();
    for piece in &line.pieces {
        let last = piece.len() - 1;
        for (at, before) in [(piece[0], piece[1]), (piece[last], piece[last - 1])] {
            if line.is_at_pole(at, all) {
                continue;
            }

            let heading = [0, 1].map(|axis| (at[axis] - before[axis]) / distance(at, before));
            let side = |px: f64, low: f64, high: f64| {
                f64::from(i8::from(px > high - 0.01) - i8::from(px < low + 0.01))
            };
            let beyond = [0, 1].map(|axis| at[axis] + 3.0 * heading[axis]);

            let outward = if !contains(edges.globe, beyond) {
                let axis = usize::from(line.is_meridian);
                let mut outward = [0.0; 2];
                outward[axis] =
                    (at[axis] - bounds_of(&edges.globe.concat()).center()[axis]).signum();
                outward
            } else {
                match side(at[1], canvas.min_y, canvas.max_y) {
                    0.0 => [side(at[0], canvas.min_x, canvas.max_x), 0.0],
                    down => [0.0, down],
                }
            };
            // A line that only grazes the edge does not point to its number.
            if outward[0] * heading[0] + outward[1] * heading[1] > 0.2 {
                let is_on_globe = |step: &u32| {
                    let x = at[0] + outward[0] * f64::from(*step);
                    [-4.0, 4.0]
                        .iter()
                        .any(|down| contains(edges.globe, [x, at[1] + down]))
                };
                let is_at_outline = !contains(edges.globe, beyond);
                let run = (1..=16)
                    .take_while(|step| is_at_outline && is_on_globe(step))
                    .count();
                ends.push(End {
                    line,
                    at,
                    outward,
                    slant: run as f64 / 4.0,
                });
            }
        }
    }

    let is_usual = |end: &End| (end.outward[1] != 0.0) == line.is_meridian;
    if ends.iter().any(is_usual) {
        ends.retain(is_usual);
    }
    ends
}

impl Line {
    /// Whether another meridian ends where this one does. A pole is no edge, though the globe's
    /// fill is cut open there.
    fn is_at_pole(&self, end: Xy, all: &[Self]) -> bool {
        let is_other = |other: &&Self| other.is_meridian && !std::ptr::eq(*other, self);
        let pieces = all.iter().filter(is_other).flat_map(|other| &other.pieces);
        let mut ends = pieces.flat_map(|piece| [piece[0], piece[piece.len() - 1]]);
        self.is_meridian && ends.any(|other| distance(other, end) < 0.5)
    }

    /// Such as `7°30′E`.
    fn name(&self) -> String {
        let degrees = near(self.degrees, 0.0);
        let tenths = (degrees.abs() * 36_000.0).round() as u32;
        let side = match (tenths, self.is_meridian, degrees < 0.0) {
            (0 | 6_480_000, ..) => "",
            (_, true, true) => "W",
            (_, true, false) => "E",
            (_, false, true) => "S",
            (_, false, false) => "N",
        };

        match (tenths / 36_000, tenths / 600 % 60, tenths % 600) {
            (whole, 0, 0) => format!("{whole}°{side}"),
            (whole, minutes, 0) => format!("{whole}°{minutes:02}′{side}"),
            (whole, minutes, rest) => {
                format!("{whole}°{minutes:02}′{:02}″{side}", f64::from(rest) / 10.0)
            }
        }
    }
}
