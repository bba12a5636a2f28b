//! Labels on a plot, with leaders that cross nothing.
//!
//! A map's solver keeps a table of conflicts among a few candidates a label. Here a label has about
//! a thousand, all round its point and far out, so conflicts are tested only as `search` meets
//! them. Lengths are in points, from the lower left corner of the axes, with y up.

mod candidates;
mod geometry;
mod hulls;
mod obstacles;
mod scene;
mod search;
mod spots;
mod state;

use pyo3::prelude::*;

use crate::work::work;
use candidates::Candidates;
use geometry::Xy;
use obstacles::Obstacles;
use scene::Scene;

/// The spot's number; the offset from the point at which the text is held; which place of the
/// text's box is held there, in shares of its size; and how far from the point a leader starts.
type Placed = (usize, Xy, Xy, Option<f32>);

/// `prior` has each label's spot in an earlier placement. With `only_mend`, that is given back
/// unchanged if it is still clear, and otherwise each move has a cost.
#[pyfunction]
pub fn place_on_plot(
    py: Python,
    scene: Scene,
    prior: Vec<Option<usize>>,
    only_mend: bool,
) -> PyResult<Vec<Option<Placed>>> {
    work(py, || {
        let obstacles = Obstacles::new(&scene);
        let kept = if only_mend { &prior[..] } else { &[] };
        let candidates = Candidates::new(&scene, &obstacles, kept);
        let spots = match only_mend && candidates.are_still_clear(&prior) {
            true => prior,
            false => search::search(&candidates, &prior, only_mend),
        };

        let placed = spots.iter().enumerate().map(|(label, number)| {
            let spot = candidates.spots[(*number)?];
            let radius = candidates.radii[label];
            let offset = spot.offset(&scene.labels[label], radius);
            Some((
                (*number)?,
                offset,
                spot.hold,
                spot.has_leader().then_some(radius),
            ))
        });
        Ok(placed.collect())
    })
}
