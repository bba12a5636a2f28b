//! A progress bar that appears only on a terminal, and only once a run has become long.

use std::io::IsTerminal;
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
pub struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn new(console: Console) -> Self {
        if console.quiet || !std::io::stderr().is_terminal() {
            return Self(None);
        }

        let style = ProgressStyle::with_template("{spinner} {msg:8} [{bar:40}] {elapsed}")
            .unwrap_or(ProgressStyle::default_bar())
            .progress_chars("=> ");
        let bar = ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden());
        bar.set_style(style);

        show_after_delay(bar.clone());
        Self(Some(bar))
    }

    /// A new stage starts the bar afresh.
    pub fn advance(&self, stage: &str, share: f64) {
        let Some(bar) = &self.0 else { return };
        if bar.message() != stage {
            bar.set_message(stage.to_string());
            bar.set_position(0);
        }
        bar.inc((share * STEPS) as u64);
    }

    /// Hides the bar while `print` runs.
    pub fn around<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn finish(&self) {
        if let Some(bar) = &self.0 {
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
