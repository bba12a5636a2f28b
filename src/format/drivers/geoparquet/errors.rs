//! The `parquet` crate's errors, each with its remedy.

use std::io;

use parquet::errors::ParquetError;

use crate::format::core::fault::{DAMAGED, Fault};

pub(super) fn unreadable(error: ParquetError) -> Fault {
    let cause: String = error.to_string().chars().take(200).collect();
    match error {
        ParquetError::NYI(_) => format!("it uses a part of Parquet that is not read ({cause}); write it again with Snappy or zstd"),
        _ => format!("it cannot be read as Parquet ({cause}); {DAMAGED}"),
    }
    .into()
}

pub(super) fn failed(error: ParquetError) -> Fault {
    match error {
        ParquetError::External(inner) => {
            Fault::Io(inner.downcast().map_or_else(io::Error::other, |own| *own))
        }
        other => format!("it cannot be written as Parquet ({other}); write another format").into(),
    }
}
