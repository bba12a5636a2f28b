//! Reads a zip archive under limits, so that a small file cannot fill the disk or the memory.

use std::io::{self, BufReader, Read, Seek, Write};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::format::core::fault::{DAMAGED, Fault, Outcome, refuse};
use crate::format::core::input::{
    Input, Seekable, for_each_chunk, length_of, scratch, scratch_error,
};

/// A file may unpack to this size whatever it is packed to.
const FREE_BYTES: u64 = 256 << 20;
/// Beyond that, to this many times its packed size. Tables full of blanks reach a few hundred;
/// deflate allows 1,032.
const MOST_EXPANSION: u64 = 500;
/// The limit for what is unpacked, however large the archive.
const MOST_BYTES: u64 = 8 << 30;

pub(crate) struct Archive {
    zip: ZipArchive<BufReader<Seekable>>,
    length: u64,
}

impl Archive {
    pub fn open(input: Input) -> Outcome<Self> {
        let mut stream = input.into_seekable()?;
        let length = length_of(&mut stream)?;
        let zip = ZipArchive::new(BufReader::new(stream)).map_err(unreadable)?;
        Ok(Self { zip, length })
    }

    /// The index and path of each member that is not hidden.
    pub fn members(&self) -> Vec<(usize, String)> {
        let names = self.zip.file_names().enumerate();
        names
            .filter_map(|(index, name)| Some((index, name.ok()?.replace('\\', "/"))))
            .filter(|(_, name)| !name.split('/').any(is_hidden))
            .collect()
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.zip.index_for_name(path)
    }

    /// How many bytes the whole archive may unpack to.
    pub fn allowance(&self) -> u64 {
        allowance(self.length)
    }

    /// Fails if these members together claim more than the allowance.
    pub fn check_total(&mut self, members: impl IntoIterator<Item = usize>) -> Outcome {
        let mut total = 0_u64;
        for index in members {
            total = total.saturating_add(self.zip.by_index_raw(index).map_err(unreadable)?.size());
        }
        check_size(total, self.allowance())
    }

    /// A member's bytes, in scratch space.
    pub fn unpack(&mut self, index: usize) -> Outcome<Seekable> {
        let mut copy = scratch();
        self.copy(index, &mut copy)?;
        copy.rewind()?;
        Ok(Box::new(copy))
    }

    /// The archive's own bytes, for a reader that has no limits. Every member is tried first.
    pub fn into_verified(mut self) -> Outcome<Seekable> {
        self.check_total(0..self.zip.len())?;
        for index in 0..self.zip.len() {
            self.copy(index, &mut io::sink())?;
        }
        self.into_stream()
    }

    pub fn into_stream(self) -> Outcome<Seekable> {
        let mut stream = self.zip.into_inner().into_inner();
        stream.rewind()?;
        Ok(stream)
    }

    fn copy(&mut self, index: usize, out: &mut impl Write) -> Outcome {
        let member = self.zip.by_index(index).map_err(unreadable)?;
        let size = member.size();
        check_size(size, allowance(member.compressed_size().min(self.length)))?;

        // One byte more, so that the checksum is reached and a false size shows.
        let mut found = 0;
        let copied = for_each_chunk(member.take(size + 1), |chunk| {
            found += chunk.len() as u64;
            Ok(out.write_all(chunk).map_err(scratch_error)?)
        });
        match copied {
            Err(Fault::Io(error)) => Err(unreadable(error.into())),
            Ok(()) if found != size => {
                refuse(format!("it is not of the size it claims; {DAMAGED}"))
            }
            other => other,
        }
    }
}

fn allowance(packed_bytes: u64) -> u64 {
    packed_bytes
        .saturating_mul(MOST_EXPANSION)
        .clamp(FREE_BYTES, MOST_BYTES)
}

fn check_size(size: u64, limit: u64) -> Outcome {
    if size <= limit {
        return Ok(());
    }
    let (size, limit) = (size >> 20, limit >> 20);
    refuse(format!(
        "it unpacks to {size} MB, and the limit for this archive is {limit} MB; if you trust it, \
         unpack it first"
    ))
}

/// macOS packs a resource file for each real one. The folders "." and ".." are not hidden.
fn is_hidden(name: &str) -> bool {
    name == "__MACOSX" || (name.starts_with('.') && name.len() > 2)
}

pub(crate) fn unreadable(error: ZipError) -> Fault {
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
