//! A progress bar that appears only on a terminal, and only once a run has become long; or else
//! the lines of `--progress`.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::console::Console;

/// A shorter run shows no bar, which would only flicker.
const DELAY: Duration = Duration::from_millis(700);
/// How often the spinner and the clock are redrawn.
const TICK: Duration = Duration::from_millis(100);
/// The bar counts in whole steps, so there are enough for a tiny share not to round to none.
const STEPS: f64 = 1e9;

#[derive(Clone)]
pub struct Bar {
    bar: Option<ProgressBar>,
    lines: Option<Arc<Mutex<Lines>>>,
}

/// One for each new stage, and for each further percent of it.
struct Lines {
    console: Console,
    stage: String,
    done: f64,
}

impl Lines {
    fn advance(&mut self, stage: &str, share: f64) {
        let percent = |done: f64| (100.0 * done).min(100.0) as u32;
        let before = (self.stage == stage).then_some(self.done);
        self.done = before.unwrap_or(0.0) + share;
        if before.map(percent) != Some(percent(self.done)) {
            self.stage = stage.into();
            self.console.progress(stage, percent(self.done));
        }
    }
}

impl Bar {
    pub fn new(console: Console) -> Self {
        if console.reports_progress || console.quiet || !std::io::stderr().is_terminal() {
            let lines = Lines {
                console,
                stage: String::new(),
                done: 0.0,
            };
            return Self {
                bar: None,
                lines: console.reports_progress.then(|| Arc::new(lines.into())),
            };
        }

        let style = ProgressStyle::with_template("{spinner} {msg:8} [{bar:40}] {elapsed}")
            .unwrap_or(ProgressStyle::default_bar())
            .progress_chars("=> ");
        let bar = ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden());
        bar.set_style(style);

        show_after_delay(bar.clone());
        Self {
            bar: Some(bar),
            lines: None,
        }
    }

    /// A new stage starts the bar afresh.
    pub fn advance(&self, stage: &str, share: f64) {
        if let Some(lines) = &self.lines {
            lines
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .advance(stage, share);
        }
        let Some(bar) = &self.bar else { return };
        if bar.message() != stage {
            bar.set_message(stage.to_string());
            bar.set_position(0);
        }
        bar.inc((share * STEPS) as u64);
    }

    /// Hides the bar while `print` runs.
    pub fn around<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn finish(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn show_after_delay(bar: ProgressBar) {
    std::thread::spawn(move || {
        std::thread::sleep(DELAY);
        if !bar.is_finished() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(TICK);
        }
    });
}
