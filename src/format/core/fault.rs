//! A failure inside a reader or writer, before the file's name is put to it.

use std::fmt::Display;
use std::io;
use std::path::Path;

use crate::error::Error;

pub(crate) type Outcome<T = ()> = Result<T, Fault>;

/// The remedy for a file that is broken in a way that no flag mends.
pub(crate) const DAMAGED: &str = "the file is damaged or cut short, so copy or export it again";

#[derive(Debug)]
pub(crate) enum Fault {
    Io(io::Error),
    Data(String),
    /// A flag is missing or wrong for this file.
    Usage(String),
    /// Already has its place, or belongs to another file.
    Complete(Error),
}

impl Fault {
    /// Puts a line or a feature before the message.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Data(message) => Self::Data(format!("{place}: {message}")),
            other => other,
        }
    }

    pub fn in_reading(self, path: &Path) -> Error {
        self.named(path, Error::reading)
    }

    pub fn in_writing(self, path: &Path) -> Error {
        self.named(path, Error::writing)
    }

    fn named(self, path: &Path, describe: fn(&Path, &io::Error) -> Error) -> Error {
        match self {
            Self::Io(error) => describe(path, &error),
            Self::Data(message) => Error::data(message).at(path.display()),
            Self::Usage(message) => Error::usage(message).at(path.display()),
            Self::Complete(error) => error,
        }
    }
}

/// Fails with a message about the data.
pub(crate) fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::Data(message.into()))
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Data(message)
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::Data(message.into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Complete(error)
    }
}

/// A user's text, short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// Counts one kind of blemish and keeps its first instance, so that a million of them make one
/// warning.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    count: u64,
    first: String,
}

impl Tally {
    pub fn add(&mut self, describe: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = describe();
        }
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// "feature 3", or "feature 3 and 2 more"; none if nothing was counted.
    pub fn summary(&self) -> Option<String> {
        let more = self.count.checked_sub(1)?;
        Some(if more == 0 {
            self.first.clone()
        } else {
            format!("{} and {more} more", self.first)
        })
    }
}
