//! Round numbers for scales and axes, and how they are written.

/// The largest of 1, 2 or 5 times a power of ten that is at most `limit`.
pub(super) fn round_down(limit: f64) -> f64 {
    let power = 10_f64.powf(limit.log10().floor());
    [5.0, 2.0]
        .into_iter()
        .map(|step| step * power)
        .find(|value| *value <= limit)
        .unwrap_or(power)
}

/// With at most four significant digits after the point, and separators.
pub(super) fn figure(number: f64) -> String {
    let decimals = (3.0 - number.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    let digits = format!("{number:.decimals$}");
    crate::words::grouped(if decimals > 0 {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        &digits
    })
}

/// The multiples of `step` from `low` to `high`.
pub(super) fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    /// More than any scale has room for, whatever the step.
    const MOST: u32 = 2_000;
    const SLACK: f64 = 1e-9;

    let first = (low / step - SLACK).ceil();
    let values = (0..MOST).map(move |count| (first + f64::from(count)) * step);
    values.take_while(move |value| *value <= high + SLACK * step)
}
