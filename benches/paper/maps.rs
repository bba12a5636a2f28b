//! The paper's maps, as far as it describes them.

use maplabel::solve::{Options, Problem};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const PAGE: [f64; 2] = [792.0, 612.0];
const LABEL_HEIGHT: f64 = 7.0;
/// The paper gives no size for a letter. This makes a name of ten letters a standard label.
const LETTER_WIDTH: f64 = 3.0;
/// NE, NW, SE, SW, E, W, N, S, as a box's top left corner in widths and heights.
const POSITIONS: [[f64; 2]; 8] = [
    [0., -1.],
    [-1., -1.],
    [0., 0.],
    [-1., 0.],
    [0., -0.5],
    [-1., -0.5],
    [-0.5, -1.],
    [-0.5, 0.],
];

pub struct Map {
    pub name: String,
    /// Each point's candidates.
    pub boxes: Vec<Vec<[f64; 4]>>,
}

impl Map {
    /// Each point is x, y and its label's width.
    fn new(name: String, points: impl Iterator<Item = [f64; 3]>, positions: usize) -> Self {
        let around = |[x, y, width]: [f64; 3]| {
            let at = |[across, down]: &[f64; 2]| {
                [
                    x + across * width,
                    y + down * LABEL_HEIGHT,
                    x + (across + 1.0) * width,
                    y + (down + 1.0) * LABEL_HEIGHT,
                ]
            };
            POSITIONS[..positions].iter().map(at).collect()
        };
        Self {
            name,
            boxes: points.map(around).collect(),
        }
    }

    /// How many labels still collide.
    pub fn solve(&self, options: &Options) -> usize {
        let mut problem = Problem::new();
        let built = self
            .boxes
            .iter()
            .try_for_each(|boxes| problem.add(1.0, boxes));
        built
            .and_then(|()| problem.solve(options))
            .expect("the maps and options here are valid")
            .overlapping
    }
}

/// Labels of 30 by 7 on a page of 792 by 612, which they may leave.
pub fn standard(size: usize, positions: usize, seed: u64) -> Map {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1_000 * size as u64 + seed);
    let points = (0..size).map(|_| {
        [
            random.random_range(0.0..PAGE[0]),
            random.random_range(0.0..PAGE[1]),
            30.0,
        ]
    });
    Map::new(format!("S{size}"), points, positions)
}

/// Names of 4 to 12 letters. The page is scaled so that about a quarter of randomly placed labels
/// collide, as in the paper's Figures 2 and 4 (11 of 44, and 130 of 500).
pub fn random_lengths(size: usize) -> Map {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(size as u64);
    let points: Vec<_> = (0..size)
        .map(|_| {
            [
                random.random_range(0.0..PAGE[0]),
                random.random_range(0.0..PAGE[1]),
                LETTER_WIDTH * f64::from(random.random_range(4..=12)),
            ]
        })
        .collect();
    scaled_like_the_figures(format!("R{size}"), &points)
}

/// The paper does not say which cities its four maps have. These are the westernmost 44, 69, 94 and
/// all 128.
pub fn usa(miles: &str) -> Vec<Map> {
    let city = |line: &str| {
        let (name, rest) = line.split_once('[')?;
        let (north, west) = rest.split_once(']')?.0.split_once(',')?;
        let letters = name.split(',').next()?.len() as f64;
        // Hundredths of a degree; those of longitude are shorter.
        Some([
            -0.77 * west.parse::<f64>().ok()?,
            -north.parse::<f64>().ok()?,
            LETTER_WIDTH * letters,
        ])
    };
    let mut cities: Vec<_> = miles.lines().filter_map(city).collect();
    assert_eq!(cities.len(), 128, "miles.dat has 128 cities");
    cities.sort_by(|a, b| a[0].total_cmp(&b[0]));
    [44, 69, 94, 128]
        .map(|size| scaled_like_the_figures(format!("USA{size}"), &cities[..size]))
        .into()
}

fn scaled_like_the_figures(name: String, points: &[[f64; 3]]) -> Map {
    const COLLIDING: f64 = 0.26;
    const TRIALS: u64 = 40;
    let at = |scale: f64| {
        Map::new(
            name.clone(),
            points
                .iter()
                .map(|[x, y, width]| [x * scale, y * scale, *width]),
            8,
        )
    };
    let is_roomy = |map: &Map| {
        let colliding: usize = (0..TRIALS)
            .map(|seed| crate::baselines::Board::random(map, seed).colliding())
            .sum();
        colliding as f64 <= COLLIDING * (TRIALS * points.len() as u64) as f64
    };
    (0..)
        .map(|step| at(0.02 * 1.03_f64.powi(step)))
        .find(is_roomy)
        .expect("points far enough apart do not collide")
}
