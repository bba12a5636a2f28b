//! The direction and nesting of polygon rings, on which the formats disagree.
//!
//! Direction comes from the shoelace formula, and containment from counting the crossings of a ray.
//! [`assemble`] follows the Shapefile's rule, and takes the rings largest first, so that an outline
//! is known before its holes. It compares boxes pair by pair, which is quadratic at worst. Only a
//! few edges of a ring are tested, so rings that cross each other may be nested either way.

use crate::geometry::{Bounds, Coord, Geometry, Polygon};

/// Nesting compares every pair of rings. Beyond this many, directions are taken at their word.
const MOST_RINGS_TO_NEST: usize = 500;

/// Twice the area, positive when the ring runs anticlockwise.
pub(crate) fn signed_area(ring: &[Coord]) -> f64 {
    let Some(origin) = ring.first() else {
        return 0.0;
    };
    // Measured from the first corner, so that a small ring far from the origin keeps its digits.
    let cross = |a: &Coord, b: &Coord| {
        (a.x - origin.x) * (b.y - origin.y) - (b.x - origin.x) * (a.y - origin.y)
    };
    ring.windows(2).map(|edge| cross(&edge[0], &edge[1])).sum()
}

/// Closes every open ring.
pub(crate) fn close(geometry: &mut Geometry) {
    match geometry {
        Geometry::Polygon(rings) => rings.iter_mut().for_each(close_ring),
        Geometry::MultiPolygon(polygons) => polygons.iter_mut().flatten().for_each(close_ring),
        Geometry::Collection(members) => members.iter_mut().for_each(close),
        _ => {}
    }
}

fn close_ring(ring: &mut Vec<Coord>) {
    if let (Some(&first), Some(last)) = (ring.first(), ring.last())
        && (first.x, first.y) != (last.x, last.y)
    {
        ring.push(first);
    }
}

/// Sorts loose rings into polygons. Clockwise rings are outlines, and each other ring is a hole in
/// the smallest outline round it. Many writers ignore the rule, so one that lies in no outline is
/// an outline too.
pub(crate) fn assemble(mut rings: Vec<Vec<Coord>>) -> Vec<Polygon> {
    rings.iter_mut().for_each(close_ring);
    if rings.len() <= 1 {
        return rings.into_iter().map(|ring| vec![ring]).collect();
    }

    let owners = find_owners(&rings);
    group_by_owner(rings, owners)
}

/// For each ring, the outline that it is a hole in. None for an outline.
fn find_owners(rings: &[Vec<Coord>]) -> Vec<Option<usize>> {
    let areas: Vec<f64> = rings.iter().map(|ring| signed_area(ring)).collect();
    let boxes: Vec<Bounds> = rings.iter().map(|ring| ring_bounds(ring)).collect();
    let mut largest_first: Vec<usize> = (0..rings.len()).collect();
    largest_first.sort_by(|a, b| areas[*b].abs().total_cmp(&areas[*a].abs()));

    // The largest ring is surely an outline. If it runs the wrong way, directions say nothing and
    // nesting decides.
    let outline_sign = areas[largest_first[0]].signum();
    let by_nesting = outline_sign > 0.0 && rings.len() <= MOST_RINGS_TO_NEST;

    let mut owners: Vec<Option<usize>> = vec![None; rings.len()];
    // The rings so far that may lie round a later one, the smallest last.
    let mut larger: Vec<usize> = Vec::new();
    for ring in largest_first {
        let runs_as_hole = areas[ring] * outline_sign < 0.0;
        let smallest_first = larger.iter().rev().copied();

        let mut container = None;
        if by_nesting || runs_as_hole {
            let around = smallest_first
                .clone()
                .filter(|other| boxes[*other].encloses(&boxes[ring]));
            container = first_enclosing(rings, ring, around, !by_nesting);
        }
        // A ring inside a hole is an island.
        let mut owner = container.filter(|other| owners[*other].is_none());

        // A carelessly drawn hole reaches a little past its outline.
        if owner.is_none() && runs_as_hole && rings.len() <= MOST_RINGS_TO_NEST {
            owner = smallest_first
                .filter(|other| boxes[*other].intersects(&boxes[ring]))
                .find(|other| lies_mostly_inside(&rings[ring], &rings[*other]))
                .filter(|other| owners[*other].is_none());
        }

        owners[ring] = owner;
        if by_nesting || owner.is_none() {
            larger.push(ring);
        }
    }
    owners
}

/// The first of the `candidates` that lies round the ring.
fn first_enclosing(
    rings: &[Vec<Coord>],
    ring: usize,
    candidates: impl Iterator<Item = usize>,
    marked_as_hole: bool,
) -> Option<usize> {
    let mut candidates = candidates.peekable();
    while let Some(other) = candidates.next() {
        // An ocean has a hole for every island, too many to test against its whole coast.
        let is_obvious = rings.len() > MOST_RINGS_TO_NEST && candidates.peek().is_none();
        if is_obvious || encloses(&rings[other], &rings[ring], marked_as_hole) {
            return Some(other);
        }
    }
    None
}

/// Outlines and holes keep the order that they had.
fn group_by_owner(mut rings: Vec<Vec<Coord>>, owners: Vec<Option<usize>>) -> Vec<Polygon> {
    let mut polygons: Vec<Polygon> = vec![Vec::new(); rings.len()];
    for (index, owner) in owners.iter().enumerate() {
        if owner.is_none() {
            polygons[index] = vec![std::mem::take(&mut rings[index])];
        }
    }
    for (hole, owner) in rings.into_iter().zip(owners) {
        if let Some(owner) = owner {
            polygons[owner].push(hole);
        }
    }
    polygons.retain(|polygon| !polygon.is_empty());
    polygons
}

fn ring_bounds(ring: &[Coord]) -> Bounds {
    let mut bounds = Bounds::EMPTY;
    for corner in ring {
        bounds.include(corner.x, corner.y);
    }
    bounds
}

/// A hole may touch its outline, so several of its edges vote. A ring not marked as a hole needs
/// every vote.
fn encloses(outer: &[Coord], inner: &[Coord], marked_as_hole: bool) -> bool {
    let edges = inner.windows(2).step_by(inner.len() / 5 + 1);
    let mut votes = edges.map(|edge| {
        contains(
            outer,
            edge[0].x.midpoint(edge[1].x),
            edge[0].y.midpoint(edge[1].y),
        )
    });
    if marked_as_hole {
        votes.any(|inside| inside)
    } else {
        inner.len() > 1 && votes.all(|inside| inside)
    }
}

/// Points just within the inner ring vote, so that a neighbour which shares an edge gets no votes
/// from it.
fn lies_mostly_inside(inner: &[Coord], outer: &[Coord]) -> bool {
    const VOTERS: usize = 16;
    // A share of an edge's length; the ring's inside is to the left of an anticlockwise edge.
    let inward = 1e-3 * signed_area(inner).signum();
    let votes: Vec<bool> = (inner.windows(2).step_by(inner.len() / VOTERS + 1))
        .map(|edge| {
            let (a, b) = (edge[0], edge[1]);
            contains(
                outer,
                a.x.midpoint(b.x) - inward * (b.y - a.y),
                a.y.midpoint(b.y) + inward * (b.x - a.x),
            )
        })
        .collect();
    2 * votes.iter().filter(|inside| **inside).count() > votes.len()
}

/// Whether a point lies inside a closed ring.
pub(crate) fn contains(ring: &[Coord], x: f64, y: f64) -> bool {
    let crosses = |a: &Coord, b: &Coord| {
        (a.y > y) != (b.y > y) && x < a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    let crossings = ring
        .windows(2)
        .filter(|edge| crosses(&edge[0], &edge[1]))
        .count();
    crossings % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(left: f64, size: f64, clockwise: bool) -> Vec<Coord> {
        let corners = [
            (0.0, 0.0),
            (size, 0.0),
            (size, size),
            (0.0, size),
            (0.0, 0.0),
        ];
        let corners = corners.map(|(x, y)| if clockwise { (y, x) } else { (x, y) });
        corners.map(|(x, y)| Coord::new(left + x, left + y)).into()
    }

    #[test]
    fn a_hole_finds_the_smallest_outline_wherever_it_is_listed() {
        let (land, lake) = (square(0.0, 10.0, true), square(1.0, 8.0, false));
        let (island, pond) = (square(2.0, 6.0, true), square(3.0, 1.0, false));
        let found = assemble(vec![
            pond.clone(),
            land.clone(),
            island.clone(),
            lake.clone(),
        ]);
        assert_eq!(found, [[land, lake], [island, pond]]);
    }

    #[test]
    fn rings_that_run_the_wrong_way_are_sorted_by_nesting() {
        for (outer, inner) in [(false, true), (false, false)] {
            let (land, lake, apart) = (
                square(0.0, 10.0, outer),
                square(1.0, 8.0, inner),
                square(20.0, 1.0, outer),
            );
            assert_eq!(
                assemble(vec![land.clone(), lake.clone(), apart.clone()]),
                [vec![land, lake], vec![apart]]
            );
        }
    }
}
