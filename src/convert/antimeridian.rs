//! `--cut-antimeridian`: splits lines and polygons where they cross 180°, as RFC 7946 advises.
//!
//! Longitudes are first made continuous, by taking each edge the short way round. The result is cut
//! into strips a world wide, and each piece is moved back between -180 and 180.

use crate::crs::near;
use crate::geometry::{Coord, Geometry, Part, Polygon};
use crate::layer::rings;

const TURN: f64 = 360.0;
const EDGE: f64 = 180.0;
/// Rounding leaves a position this far from the meridian or the pole that it is meant to be on.
const TOLERANCE: f64 = 1e-6;
/// A line that winds round the earth more often is left as it is.
const MOST_TURNS: f64 = 1_000.0;

/// Whether an edge spans more than half the world. One that spans all of it, as along a pole, is
/// meant so.
pub(super) fn leaps(geometry: &Geometry) -> bool {
    any_line(geometry, |line| {
        line.windows(2)
            .any(|edge| (EDGE..TURN - TOLERANCE).contains(&(edge[0].x - edge[1].x).abs()))
    })
}

fn any_line(geometry: &Geometry, test: impl Fn(&[Coord]) -> bool) -> bool {
    let mut found = false;
    geometry.for_each_part(&mut |part| match part {
        Part::Point(at) => found |= test(&[at]),
        Part::Line(line) => found |= test(line),
        Part::Polygon(rings) => found |= rings.iter().any(|ring| test(ring)),
    });
    found
}

/// A geometry that crosses nothing is not changed.
pub(super) fn cut(geometry: &mut Geometry) {
    let crosses = |line: &[Coord]| {
        unwrapped(line)
            .iter()
            .any(|at| at.x.abs() > EDGE + TOLERANCE)
    };
    if !any_line(geometry, crosses) {
        return;
    }

    match geometry {
        Geometry::Point(at) => at.x = near(at.x, 0.0),
        Geometry::MultiPoint(points) => points
            .iter_mut()
            .filter(|at| at.x.abs() > EDGE)
            .for_each(|at| at.x = near(at.x, 0.0)),
        Geometry::LineString(line) => {
            *geometry = Geometry::sole_or_many(
                cut_line(line),
                Geometry::LineString,
                Geometry::MultiLineString,
            )
        }
        Geometry::MultiLineString(lines) => {
            *lines = lines.iter().flat_map(|line| cut_line(line)).collect()
        }
        Geometry::Polygon(rings) => {
            *geometry = Geometry::sole_or_many(
                cut_polygon(rings),
                Geometry::Polygon,
                Geometry::MultiPolygon,
            )
        }
        Geometry::MultiPolygon(all) => *all = all.iter().flat_map(cut_polygon).collect(),
        Geometry::Collection(members) => members.iter_mut().for_each(cut),
    }
}

fn unwrapped(line: &[Coord]) -> Vec<Coord> {
    let is_on_edge = |at: Option<&Coord>| at.is_none_or(|at| (at.x.abs() - EDGE).abs() < TOLERANCE);
    let mut shift = 0.0;
    let mut continuous = Vec::with_capacity(line.len());
    for (index, at) in line.iter().enumerate() {
        let step = index
            .checked_sub(1)
            .map_or(0.0, |before| at.x - line[before].x);
        // The side of a box round the world, or of a cap on a pole, does run from edge to edge.
        let is_meant = step.abs() > TURN - TOLERANCE
            && (at.y.abs() > 90.0 - TOLERANCE
                || (is_on_edge(index.checked_sub(2).map(|earlier| &line[earlier]))
                    && is_on_edge(line.get(index + 1))));
        if step.abs() > EDGE && !is_meant {
            shift -= TURN * (step / TURN).round();
        }
        continuous.push(Coord {
            x: at.x + shift,
            ..*at
        });
    }
    continuous
}

/// Which copy of the world a longitude is in. The real one is 0.
fn strip(x: f64) -> f64 {
    ((x + EDGE) / TURN).floor()
}

/// The strips that a line reaches into.
fn strips(line: &[Coord]) -> Option<std::ops::RangeInclusive<i32>> {
    let west = line
        .iter()
        .map(|at| strip(at.x + TOLERANCE))
        .fold(f64::INFINITY, f64::min);
    let east = line
        .iter()
        .map(|at| strip(at.x - TOLERANCE))
        .fold(west, f64::max);
    (west.abs().max(east.abs()) <= MOST_TURNS).then_some(west as i32..=east as i32)
}

fn shifted(line: &[Coord], by: f64) -> Vec<Coord> {
    line.iter()
        .map(|at| Coord {
            x: at.x + by,
            ..*at
        })
        .collect()
}

/// Where an edge meets a meridian. It is the same from either end, so that neighbours still fit.
fn crossing(a: Coord, b: Coord, x: f64) -> Coord {
    let (a, b) = if a.x < b.x { (a, b) } else { (b, a) };
    if b.x == x {
        return b;
    }
    let share = (x - a.x) / (b.x - a.x);
    Coord {
        x,
        y: a.y + share * (b.y - a.y),
        z: a.z + share * (b.z - a.z),
    }
}

fn cut_line(line: &[Coord]) -> Vec<Vec<Coord>> {
    let continuous = unwrapped(line);
    let Some(&first) = continuous.first().filter(|_| strips(&continuous).is_some()) else {
        return vec![line.into()];
    };

    let mut pieces = Vec::new();
    let mut piece = vec![first];
    let mut middle = TURN * strip(first.x);
    for edge in continuous.windows(2) {
        while (edge[1].x - middle).abs() > EDGE {
            let side = (edge[1].x - middle).signum();
            let meeting = crossing(edge[0], edge[1], middle + side * EDGE);
            if piece.last() != Some(&meeting) {
                piece.push(meeting);
            }
            pieces.push(shifted(
                &std::mem::replace(&mut piece, vec![meeting]),
                -middle,
            ));
            middle += side * TURN;
        }
        piece.push(edge[1]);
    }
    pieces.push(shifted(&piece, -middle));
    pieces.retain(|piece| piece.len() > 1 || line.len() == 1);
    pieces
}

fn cut_polygon(polygon: &Polygon) -> Vec<Polygon> {
    let mut all: Vec<_> = polygon
        .iter()
        .map(|ring| closed_over_pole(unwrapped(ring)))
        .collect();
    let Some(reach) = all.first().and_then(|outline| strips(outline)) else {
        return vec![polygon.clone()];
    };

    let west = all[0].iter().map(|at| at.x).fold(f64::INFINITY, f64::min);
    for (index, ring) in all.iter_mut().enumerate() {
        // A hole goes to the copy of the world that its outline is in.
        let own_west = ring.iter().map(|at| at.x).fold(f64::INFINITY, f64::min);
        *ring = shifted(ring, -TURN * ((own_west - west + TOLERANCE) / TURN).floor());
        if (rings::signed_area(ring) < 0.0) != (index == 0) {
            ring.reverse();
        }
    }

    let mut pieces = Vec::new();
    for middle in reach.map(|strip| TURN * f64::from(strip)) {
        let moved = all.iter().map(|ring| shifted(ring, -middle)).collect();
        pieces.extend(rings::assemble(clipped(clipped(moved, 1.0), -1.0)));
    }
    if pieces.is_empty() {
        vec![polygon.clone()]
    } else {
        pieces
    }
}

/// A ring round a pole ends a turn from where it began. It is begun again at the antimeridian, and
/// closed along the nearer pole.
fn closed_over_pole(ring: Vec<Coord>) -> Vec<Coord> {
    let turn = ring.first().zip(ring.last()).map_or(0.0, |(first, last)| {
        TURN * ((last.x - first.x) / TURN).round()
    });
    let pole = 90.0_f64.copysign(ring.iter().map(|at| at.y).sum());

    // Of several crossings, only the one nearest to the pole has a clear way there.
    let crossings = ring
        .windows(2)
        .enumerate()
        .filter(|(_, edge)| strip(edge[0].x) != strip(edge[1].x));
    let meetings = crossings.map(|(index, edge)| {
        (
            index,
            crossing(
                edge[0],
                edge[1],
                TURN * strip(edge[0].x.max(edge[1].x)) - EDGE,
            ),
        )
    });
    let nearest = meetings.max_by(|a, b| (a.1.y * pole).total_cmp(&(b.1.y * pole)));
    let Some((index, start)) = nearest.filter(|_| turn != 0.0) else {
        return ring;
    };

    let end = Coord {
        x: start.x + turn,
        ..start
    };
    let mut closed = vec![start];
    closed.extend(&ring[index + 1..]);
    closed.extend(shifted(&ring[1..=index], turn));
    closed.extend([
        end,
        Coord { y: pole, ..end },
        Coord { y: pole, ..start },
        start,
    ]);
    closed.dedup();
    closed
}

/// What lies inside the world's east edge, for a `side` of 1, or its west edge for -1. Outlines
/// run clockwise and holes the other way, before and after.
fn clipped(all: Vec<Vec<Coord>>, side: f64) -> Vec<Vec<Coord>> {
    let is_inside = |at: &Coord| at.x * side < EDGE;
    let (mut whole, mut chains) = (Vec::new(), Vec::new());
    for ring in all {
        match ring.iter().position(|at| !is_inside(at)) {
            Some(outside) => chains.extend(inner_chains(&ring, outside, side)),
            None => whole.push(ring),
        }
    }

    // Along the cut, each place where an outline leaves is followed by the next where one enters.
    let order_by = |end: fn(&[Coord]) -> Coord| {
        let mut order: Vec<usize> = (0..chains.len()).collect();
        order.sort_by(|a, b| end(&chains[*a]).y.total_cmp(&end(&chains[*b]).y));
        order
    };
    let mut successors = vec![0; chains.len()];
    for (leaving, entering) in order_by(|chain| chain[chain.len() - 1])
        .into_iter()
        .zip(order_by(|chain| chain[0]))
    {
        successors[leaving] = entering;
    }

    for first in 0..chains.len() {
        let mut ring = Vec::new();
        let mut next = first;
        while !chains[next].is_empty() {
            ring.append(&mut chains[next]);
            next = successors[next];
        }
        ring.extend(ring.first().copied());
        ring.dedup();
        if rings::signed_area(&ring) != 0.0 {
            whole.push(ring);
        }
    }
    whole
}

/// The stretches of a ring that lie inside, each from the cut and back to it.
fn inner_chains(ring: &[Coord], outside: usize, side: f64) -> Vec<Vec<Coord>> {
    let is_inside = |at: &Coord| at.x * side < EDGE;
    let mut chains = Vec::new();
    let mut chain = Vec::new();
    for edge in ring[outside..]
        .windows(2)
        .chain(ring[..=outside].windows(2))
    {
        if is_inside(&edge[0]) != is_inside(&edge[1]) {
            chain.push(crossing(edge[0], edge[1], side * EDGE));
        }
        if is_inside(&edge[1]) {
            chain.push(edge[1]);
        } else if !chain.is_empty() {
            chains.push(std::mem::take(&mut chain));
        }
    }
    chains
}
