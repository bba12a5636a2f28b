//! Puts a geometry together from the arcs that it names.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use crate::format::core::fault::{Fault, Outcome, excerpt, refuse};
use crate::geometry::{Bounds, Coord, Geometry};

/// A few bytes can name a long arc again and again. A layer may have this many positions, and
/// beyond that may use each position of the arcs so many times.
const FREE_POSITIONS: usize = 5_000_000;
const MOST_USES: usize = 50;

/// A geometry object, with the parts that depend on its type not yet parsed.
#[derive(Deserialize)]
pub(super) struct Object<'a> {
    #[serde(rename = "type")]
    pub kind: Option<String>,
    #[serde(borrow)]
    pub id: Option<&'a RawValue>,
    pub properties: Option<&'a RawValue>,
    arcs: Option<&'a RawValue>,
    coordinates: Option<&'a RawValue>,
    #[serde(default)]
    pub geometries: Vec<Object<'a>>,
}

/// From the integers of a quantised file to coordinates.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Quantisation {
    scale: [f64; 2],
    translate: [f64; 2],
}

pub(super) struct Topology {
    arcs: Vec<Vec<Coord>>,
    quantisation: Option<Quantisation>,
    /// How many more positions may be made.
    budget: usize,
}

pub(super) fn position(numbers: &[f64]) -> Outcome<Coord> {
    match *numbers {
        [x, y] => Ok(Coord::new(x, y)),
        [x, y, z, ..] => Ok(Coord { x, y, z }),
        _ => refuse("a position has fewer than two numbers"),
    }
}

fn parsed<T: DeserializeOwned + Default>(member: Option<&RawValue>) -> Outcome<T> {
    let parse = |raw: &RawValue| {
        serde_json::from_str(raw.get())
            .or_else(|_| refuse(format!("{} does not suit its type", excerpt(raw.get()))))
    };
    member.map_or(Ok(T::default()), parse)
}

impl Topology {
    pub fn new(mut arcs: Vec<Vec<Coord>>, quantisation: Option<Quantisation>) -> Self {
        if let Some(quantisation) = quantisation {
            for arc in &mut arcs {
                // Each position is a step from the one before.
                let (mut x, mut y) = (0.0, 0.0);
                for at in arc {
                    (x, y) = (x + at.x, y + at.y);
                    *at = quantisation.apply(Coord { x, y, z: at.z });
                }
            }
        }

        let budget = FREE_POSITIONS + MOST_USES * arcs.iter().map(Vec::len).sum::<usize>();
        Self {
            arcs,
            quantisation,
            budget,
        }
    }

    /// The extent of all arcs, and of these objects' points.
    pub fn bounds(&self, objects: &[Object]) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        self.arcs
            .iter()
            .flatten()
            .for_each(|at| bounds.include(at.x, at.y));

        let mut pending: Vec<&Object> = objects.iter().collect();
        while let Some(object) = pending.pop() {
            pending.extend(&object.geometries);
            let points = self
                .point(object)
                .map(Vec::from_iter)
                .or_else(|_| self.points(object));
            points
                .into_iter()
                .flatten()
                .for_each(|at| bounds.include(at.x, at.y));
        }
        bounds
    }

    pub fn geometry(&mut self, object: &Object) -> Outcome<Option<Geometry>> {
        let Some(kind) = &object.kind else {
            return Ok(None);
        };
        Ok(Some(match kind.to_ascii_lowercase().as_str() {
            "point" => return Ok(self.point(object)?.map(Geometry::Point)),
            "multipoint" => Geometry::MultiPoint(self.points(object)?),
            "linestring" => Geometry::LineString(self.line(&parsed::<Vec<i64>>(object.arcs)?)?),
            "multilinestring" => {
                Geometry::MultiLineString(self.lines(&parsed::<Vec<_>>(object.arcs)?)?)
            }
            "polygon" => Geometry::Polygon(self.lines(&parsed::<Vec<_>>(object.arcs)?)?),
            "multipolygon" => {
                let polygons = parsed::<Vec<Vec<_>>>(object.arcs)?;
                let mut polygons: Vec<_> = polygons
                    .iter()
                    .map(|rings| self.lines(rings))
                    .collect::<Outcome<_>>()?;
                polygons.retain(|rings| !rings.is_empty());
                Geometry::MultiPolygon(polygons)
            }
            "geometrycollection" => {
                let members = object
                    .geometries
                    .iter()
                    .filter_map(|member| self.geometry(member).transpose());
                Geometry::Collection(members.collect::<Outcome<_>>()?)
            }
            _ => return refuse(format!("{} is no type of geometry", excerpt(kind))),
        }))
    }

    fn placed(&self, numbers: &[f64]) -> Outcome<Coord> {
        position(numbers).map(|at| self.quantisation.map_or(at, |own| own.apply(at)))
    }

    fn point(&self, object: &Object) -> Outcome<Option<Coord>> {
        let numbers = parsed::<Vec<f64>>(object.coordinates)?;
        (!numbers.is_empty())
            .then(|| self.placed(&numbers))
            .transpose()
    }

    fn points(&self, object: &Object) -> Outcome<Vec<Coord>> {
        parsed::<Vec<Vec<f64>>>(object.coordinates)?
            .iter()
            .map(|numbers| self.placed(numbers))
            .collect()
    }

    fn lines(&mut self, lines: &[Vec<i64>]) -> Outcome<Vec<Vec<Coord>>> {
        let filled = lines.iter().filter(|arcs| !arcs.is_empty());
        filled.map(|arcs| self.line(arcs)).collect()
    }

    /// The ones' complement of an arc's number names it backwards.
    fn line(&mut self, numbers: &[i64]) -> Outcome<Vec<Coord>> {
        let mut line = Vec::new();
        for &number in numbers {
            let index = if number < 0 { !number } else { number };
            let arc = self
                .arcs
                .get(index as usize)
                .ok_or_else(|| format!("it names the arc {index}, which is not there"))?;
            self.budget = self.budget.checked_sub(arc.len()).ok_or_else(|| {
                Fault::Io(std::io::Error::other(format!(
                    "it uses its arcs more than {MOST_USES} times over, which is the limit"
                )))
            })?;

            // Each arc begins where the one before it ends.
            line.pop();
            if number < 0 {
                line.extend(arc.iter().rev());
            } else {
                line.extend(arc);
            }
        }
        Ok(line)
    }
}

impl Quantisation {
    fn apply(self, at: Coord) -> Coord {
        Coord {
            x: at.x * self.scale[0] + self.translate[0],
            y: at.y * self.scale[1] + self.translate[1],
            z: at.z,
        }
    }
}
