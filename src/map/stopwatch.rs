//! Times the stages of a map, and announces each.

use std::time::Instant;

use super::Map;

pub(super) struct Stopwatch<'a> {
    map: &'a Map,
    pub seconds: Vec<(&'static str, f64)>,
}

impl<'a> Stopwatch<'a> {
    pub fn new(map: &'a Map, seconds: Vec<(&'static str, f64)>) -> Self {
        Self { map, seconds }
    }

    pub fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.map.tell(stage, 0.0);
        let start = Instant::now();
        let result = work();

        // A stage that is gone through again counts as one.
        let seconds = start.elapsed().as_secs_f64();
        match self.seconds.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += seconds,
            None => self.seconds.push((stage, seconds)),
        }
        result
    }
}
