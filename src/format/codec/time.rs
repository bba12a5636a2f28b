//! Between our ISO 8601 text and the counts since 1970 that binary formats keep.

use chrono::{DateTime, NaiveDateTime};

use crate::layer::Value;

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Null beyond the calendar.
pub(crate) fn timestamp(nanos: i128, is_utc: bool) -> Value {
    let zone = if is_utc { "Z" } else { "" };
    spelled(nanos, &format!("%Y-%m-%dT%H:%M:%S%.f{zone}"))
}

/// A time since 1970, in a pattern of `strftime`.
pub(crate) fn spelled(nanos: i128, pattern: &str) -> Value {
    let seconds = i64::try_from(nanos.div_euclid(NANOS_PER_SECOND)).ok();
    let time = seconds.and_then(|seconds| {
        DateTime::from_timestamp(seconds, nanos.rem_euclid(NANOS_PER_SECOND) as u32)
    });
    time.map_or(Value::Null, |time| {
        Value::Text(time.format(pattern).to_string().into())
    })
}

/// A date, or a date and time, that names no zone.
pub(crate) fn local(text: &str) -> Option<NaiveDateTime> {
    let as_date = || text.parse::<chrono::NaiveDate>().ok()?.and_hms_opt(0, 0, 0);
    text.parse().ok().or_else(as_date)
}
