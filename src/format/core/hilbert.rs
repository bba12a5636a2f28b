//! The order in which boxes are packed into a spatial index.

use crate::geometry::Bounds;

/// The extent is divided into 2^16 cells each way.
const BITS: u32 = 16;

/// How far along a Hilbert curve through `extent` the middle of a box lies. Boxes that are close on
/// the curve are close on the map.
pub(crate) fn distance(bounds: &Bounds, extent: &Bounds) -> u32 {
    let last = (1 << BITS) - 1;
    let cell = |middle: f64, least: f64, span: f64| {
        (((middle - least) / span * f64::from(last)) as u32).min(last)
    };
    let mut x = cell(
        bounds.min_x.midpoint(bounds.max_x),
        extent.min_x,
        extent.width(),
    );
    let mut y = cell(
        bounds.min_y.midpoint(bounds.max_y),
        extent.min_y,
        extent.height(),
    );

    let mut distance = 0;
    for bit in (0..BITS).rev() {
        let (is_east, is_north) = (x >> bit & 1, y >> bit & 1);
        distance = distance << 2 | ((3 * is_east) ^ is_north);

        // The curve is mirrored in the southern quarters. Masks, since a branch would be a toss-up.
        let in_south = is_north.wrapping_sub(1);
        let flip = in_south & is_east.wrapping_neg();
        let swap = (x ^ y) & in_south;
        (x, y) = (x ^ flip ^ swap, y ^ flip ^ swap);
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_steps_from_each_cell_to_a_neighbour() {
        let extent = Bounds::new(0.0, 0.0, 8.0, 8.0);
        let mut cells: Vec<[f64; 2]> = (0..64)
            .map(|cell| [cell % 8, cell / 8].map(f64::from))
            .collect();
        cells.sort_by_key(|&[x, y]| distance(&Bounds::new(x, y, x + 1.0, y + 1.0), &extent));

        for step in cells.windows(2) {
            assert_eq!(
                (step[0][0] - step[1][0]).abs() + (step[0][1] - step[1][1]).abs(),
                1.0
            );
        }
    }
}
