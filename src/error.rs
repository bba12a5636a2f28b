//! The one error type, and the list in which warnings travel back to the caller.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has a bad value, or options contradict each other.
    Usage,
    /// An input file holds something that cannot be used.
    Data,
    /// A file could not be read or written.
    Io,
    /// The reader of standard output went away, which a pipeline does not count as failure.
    ClosedPipe,
    /// An [`Interrupt`](crate::Interrupt) stopped the work.
    Interrupted,
}

/// A failure, with a message that names the file, the place in it and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Whose fault the error is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// An error of kind [`ErrorKind::Usage`].
    pub fn usage(message: impl Display) -> Self {
        Self {
            kind: ErrorKind::Usage,
            message: message.to_string(),
        }
    }

    pub(crate) fn data(message: impl Display) -> Self {
        Self {
            kind: ErrorKind::Data,
            message: message.to_string(),
        }
    }

    pub(crate) fn interrupted() -> Self {
        Self {
            kind: ErrorKind::Interrupted,
            message: "the work was stopped".into(),
        }
    }

    /// A failure to read `path`, with the usual remedy.
    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "; check the path",
            io::ErrorKind::PermissionDenied => "; check its permissions",
            io::ErrorKind::IsADirectory => "; name a file inside it",
            io::ErrorKind::UnexpectedEof => "; the file is cut short, so copy or download it again",
            _ => "",
        };
        Self {
            kind: ErrorKind::Io,
            message: format!("{}: cannot read: {error}{remedy}", path.display()),
        }
    }

    /// A failure to write `path`, with the usual remedy.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let (kind, remedy) = match error.kind() {
            io::ErrorKind::BrokenPipe => (ErrorKind::ClosedPipe, ""),
            io::ErrorKind::NotFound => (ErrorKind::Io, "; create its folder first"),
            io::ErrorKind::PermissionDenied if path.exists() => (
                ErrorKind::Io,
                "; check who owns it and that no program has it open, or choose another name",
            ),
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                (ErrorKind::Io, "; choose a folder that you can write to")
            }
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                (ErrorKind::Io, "; free some space or write elsewhere")
            }
            _ => (ErrorKind::Io, ""),
        };
        Self {
            kind,
            message: format!("{}: cannot write: {error}{remedy}", path.display()),
        }
    }

    /// Puts a place (a file, a line, a feature) before the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self {
            kind: self.kind,
            message: format!("{place}: {}", self.message),
        }
    }

    /// For a file that another flag steers than the one that its reader knows of.
    pub(crate) fn renaming_flag(mut self, usual: &str, flag: &str) -> Self {
        self.message = self.message.replace(usual, flag);
        self
    }

    /// The same fault, found in a file and not on the command line.
    pub(crate) fn in_data(mut self) -> Self {
        if self.kind == ErrorKind::Usage {
            self.kind = ErrorKind::Data;
        }
        self
    }
}

/// Things the user should know of, in the order found, each said once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Vec<String>);

impl Warnings {
    pub fn push(&mut self, message: impl Display) {
        let message = message.to_string();
        if !self.0.contains(&message) {
            self.0.push(message);
        }
    }

    pub fn extend(&mut self, other: &Warnings) {
        for message in &other.0 {
            self.push(message);
        }
    }

    pub fn into_vec(self) -> Vec<String> {
        self.0
    }
}
