//! A progress bar that appears only on a terminal, and only once a run has become long.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::console::Console;

const DELAY: Duration = Duration::from_millis(700);
const STEPS: f64 = 1e9;

#[derive(Clone)]
pub struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn new(console: Console) -> Self {
        Self(
            (!console.quiet && std::io::stderr().is_terminal()).then(|| {
                let style = ProgressStyle::with_template("{spinner} {msg:8} [{bar:40}] {elapsed}");
                let bar =
                    ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden());
                bar.set_style(
                    style
                        .unwrap_or(ProgressStyle::default_bar())
                        .progress_chars("=> "),
                );
                let later = bar.clone();
                std::thread::spawn(move || {
                    std::thread::sleep(DELAY);
                    if !later.is_finished() {
                        later.set_draw_target(ProgressDrawTarget::stderr());
                        later.enable_steady_tick(Duration::from_millis(100));
                    }
                });
                bar
            }),
        )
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
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
