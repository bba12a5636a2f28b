//! Fits a chart to its data. Each axis has a range of its own, with room for the labels at its ends.

use super::View;
use super::subject::{Shape, Subject, fold_shapes};
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::layer::Feature;
use crate::plane::Xy;
use crate::style::{AxisScale, CrsChoice, Framing, MapStyle, Size};

/// The height over the width, where only that is given.
const USUAL_SHAPE: f64 = 0.6;
/// As shares of a side: the least and the most that lies blank at each end.
const LEAST_BLANK: f64 = 0.03;
const MOST_BLANK: f64 = 0.07;

pub(super) fn fit_chart(
    style: &MapStyle,
    size: Size,
    scales: [AxisScale; 2],
    subjects: &[Subject],
) -> Result<View> {
    let is_on_earth = matches!(style.framing, Framing::Scale(_)) || style.center.is_some();
    if is_on_earth || matches!(style.crs, CrsChoice::Given(_) | CrsChoice::Suited) {
        return Err(Error::usage(
            "axes are for plain x and y; leave out --crs, --scale and --center, or give \
             --graticule for degrees at a map's edge",
        ));
    }
    let height = size.height.unwrap_or((USUAL_SHAPE * size.width).round());
    let canvas = Bounds::new(0.0, 0.0, size.width, height);

    let extent = match style.framing {
        Framing::Extent(extent) | Framing::Degrees(extent) => extent,
        _ => {
            let [[min_x, max_x], [min_y, max_y]] =
                [0, 1].map(|axis| range(subjects, axis, scales, [size.width, height][axis]));
            Bounds::new(min_x, min_y, max_x, max_y)
        }
    };

    let spans = [[extent.min_x, extent.max_x], [extent.min_y, extent.max_y]];
    for (([low, high], scale), name) in spans.into_iter().zip(scales).zip(["x", "y"]) {
        if !(scale.along(high) - scale.along(low)).is_normal() {
            return Err(Error::usage(format!(
                "the {name} axis cannot run from {low} to {high}; give an --extent whose ends \
                 differ, and on a log scale lie above zero"
            )));
        }
    }
    Ok(View {
        axes: Some(scales),
        ..View::new(None, None, extent, canvas)
    })
}

/// The ends of an axis that is `length` px long.
fn range(subjects: &[Subject], axis: usize, scales: [AxisScale; 2], length: f64) -> [f64; 2] {
    let scale = scales[axis];
    let mut ends = [f64::INFINITY, f64::NEG_INFINITY];
    let mut reach = 0.0_f64;
    for subject in subjects {
        let wider = |[low, high]: Xy, [from, to]: Xy| [low.min(from), high.max(to)];
        let include = |ends: &mut Xy, _: &Feature, shape: Shape| {
            let points = match &shape {
                Shape::Point(point) => std::slice::from_ref(point),
                Shape::Line { points, .. } => points,
            };
            for [x, y] in points {
                let along = [scales[0].along(*x), scales[1].along(*y)];
                if along.iter().all(|value| value.is_finite()) {
                    *ends = wider(*ends, [along[axis]; 2]);
                }
            }
        };
        ends = fold_shapes(subject, None, ends, include, wider);

        // A sample will do, as the room is limited anyway.
        let sample = subject
            .members
            .iter()
            .step_by(subject.members.len() / 1_000 + 1);
        let rooms = sample.map(|&member| (subject.room)(&subject.features[member as usize])[axis]);
        reach = rooms.fold(reach, f64::max);
    }

    let [low, high] = match ends {
        [low, high] if low > high => [0.0, 1.0],
        [low, high] if high - low <= 1e-12 * low.abs() => {
            let half = (low.abs() / 10.0).max(0.5);
            [low - half, high + half]
        }
        _ => ends,
    };
    let share = (reach / length).clamp(LEAST_BLANK, MOST_BLANK);
    let blank = (high - low) * share / (1.0 - 2.0 * share);
    [low - blank, high + blank].map(|end| scale.value_at(end))
}
