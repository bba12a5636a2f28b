//! Layers in a zip archive. It is written as a Shapefile; any format is read from it.

mod read;
mod write;

use zip::result::ZipError;

pub(crate) use read::read;
pub(crate) use write::write;

use crate::format::core::fault::{DAMAGED, Fault};

fn unreadable(error: ZipError) -> Fault {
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
