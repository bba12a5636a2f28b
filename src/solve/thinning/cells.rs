//! Label-sized cells, for telling how crowded a place is.

use crate::solve::model::source::CandidateSource;

pub(crate) type Cell = (i32, i32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cells {
    per_unit: [f64; 2],
}

impl Cells {
    /// Cells the size of a middling label.
    pub fn fitting(source: &impl CandidateSource) -> Self {
        // Enough for a median.
        const SAMPLE: usize = 1_000;
        let features = (0..source.feature_count()).step_by(source.feature_count() / SAMPLE + 1);
        let sample: Vec<_> = features.map(|feature| source.footprint(feature)).collect();

        let per_unit = |lengths: Vec<f64>| {
            let mut lengths: Vec<_> = lengths
                .into_iter()
                .filter(|length| length.is_normal() && *length > 0.0)
                .collect();
            lengths.sort_unstable_by(f64::total_cmp);
            lengths
                .get(lengths.len() / 2)
                .map_or(1.0, |length| length.recip())
        };

        let (widths, heights) = sample
            .iter()
            .map(|bounds| (bounds.width(), bounds.height()))
            .unzip();
        Self {
            per_unit: [per_unit(widths), per_unit(heights)],
        }
    }

    pub fn size(&self) -> [f64; 2] {
        self.per_unit.map(f64::recip)
    }

    #[inline]
    pub fn at(&self, [x, y]: [f64; 2]) -> Cell {
        // The offset makes truncation act as `floor`, which is a slow call on baseline x86-64.
        const OFFSET: f64 = (1 << 24) as f64;
        (
            (x * self.per_unit[0] + OFFSET) as i32,
            (y * self.per_unit[1] + OFFSET) as i32,
        )
    }
}

/// The largest cap, up to `most`, under which the cells' `cost`s add up to no more than `budget`.
pub(crate) fn largest_cap(
    counts: &[usize],
    most: usize,
    budget: usize,
    cost: impl Fn(usize) -> usize,
) -> usize {
    let caps: Vec<usize> = (1..=most).collect();
    caps.partition_point(|&cap| {
        counts
            .iter()
            .map(|&count| cost(count.min(cap)))
            .sum::<usize>()
            <= budget
    })
    .max(1)
}
