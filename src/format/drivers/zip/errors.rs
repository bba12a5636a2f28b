//! The `zip` crate's errors, each with its remedy.

use zip::result::ZipError;

use crate::format::core::fault::{DAMAGED, Fault};

pub(super) fn unreadable(error: ZipError) -> Fault {
    match error {
        ZipError::UnsupportedArchive(_)
        | ZipError::InvalidPassword
        | ZipError::CompressionMethodNotSupported(_) => {
            format!("the archive cannot be unpacked here ({error}); unpack it with another program")
                .into()
        }
        _ => format!("the archive cannot be read ({error}); {DAMAGED}").into(),
    }
}
