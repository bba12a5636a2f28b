//! Everything the command prints: data on standard output, the rest on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Error;

#[derive(Clone, Copy)]
pub struct Console {
    pub quiet: bool,
    /// Whether progress comes as lines, for another program, and not as a bar.
    pub reports_progress: bool,
}

impl Console {
    /// A line of the summary, which `--quiet` leaves out.
    pub fn say(self, line: impl Display) {
        if !self.quiet {
            to_stderr("", line);
        }
    }

    pub fn progress(self, stage: &str, percent: u32) {
        to_stderr("progress: ", format_args!("{stage} {percent}%"));
    }

    pub fn warn(self, warnings: &[String]) {
        for warning in warnings {
            to_stderr("warning: ", warning);
        }
    }
}

pub fn error(error: impl Display) {
    to_stderr("error: ", error);
}

/// Prints a line of data.
pub fn print(line: impl Display) -> crate::Result<()> {
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{line}")
        .and_then(|()| stdout.flush())
        .map_err(|error| Error::writing(Path::new("standard output"), &error))
}

fn to_stderr(prefix: &str, message: impl Display) {
    // Messages quote users' data, whose control characters must not drive the terminal.
    let message = message
        .to_string()
        .replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    // There is nowhere left to report a failure to report.
    let _ = writeln!(io::stderr(), "{prefix}{message}");
}
