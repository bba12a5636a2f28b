//! The bytes of an input: a file, or a pipe that is copied aside when a reader must seek.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use super::fault::Outcome;
use crate::error::Error;
use crate::staging::is_standard_stream;

/// The size of every buffer over a file, large so that system calls are few.
pub(crate) const BUFFER_BYTES: usize = 1 << 16;
/// Scratch data beyond this moves from memory to a temporary file.
const SCRATCH_MEMORY_BYTES: usize = 16 << 20;
/// Enough to recognise any format.
const HEAD_BYTES: u64 = 256;

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub(crate) type Seekable = Box<dyn ReadSeek>;

pub(crate) enum Stream {
    Seekable(Seekable),
    Pipe(Box<dyn Read>),
}

pub(crate) struct Input {
    pub stream: Stream,
    /// The first bytes, which the stream still gives.
    pub head: Vec<u8>,
    /// Set for an ordinary file.
    pub file: Option<PathBuf>,
    /// For a member of an archive, the members of the same stem that its format reads, by
    /// extension.
    pub sidecars: Vec<(String, Seekable)>,
}

impl Input {
    pub fn open(path: &Path) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Self::from_pipe(io::stdin());
        }
        let file = File::open(path)?;
        if file.metadata()?.is_file() {
            Ok(Self {
                file: Some(path.into()),
                ..Self::from_seekable(Box::new(file))?
            })
        } else {
            Self::from_pipe(file)
        }
    }

    pub fn from_seekable(mut stream: Seekable) -> io::Result<Self> {
        let head = read_up_to(&mut stream, HEAD_BYTES)?;
        stream.rewind()?;
        Ok(Self {
            stream: Stream::Seekable(stream),
            head,
            file: None,
            sidecars: Vec::new(),
        })
    }

    fn from_pipe(mut pipe: impl Read + 'static) -> io::Result<Self> {
        let head = read_up_to(&mut pipe, HEAD_BYTES)?;
        let stream = Stream::Pipe(Box::new(Cursor::new(head.clone()).chain(pipe)));
        Ok(Self {
            stream,
            head,
            file: None,
            sidecars: Vec::new(),
        })
    }

    pub fn take_sidecar(&mut self, extension: &str) -> Option<Seekable> {
        let index = self.sidecars.iter().position(|(own, _)| own == extension)?;
        Some(self.sidecars.swap_remove(index).1)
    }

    pub fn into_reader(self) -> Box<dyn Read> {
        match self.stream {
            Stream::Seekable(stream) => stream,
            Stream::Pipe(pipe) => pipe,
        }
    }

    pub fn into_seekable(self) -> Outcome<Seekable> {
        match self.stream {
            Stream::Seekable(stream) => Ok(stream),
            Stream::Pipe(pipe) => copy_aside(pipe),
        }
    }
}

/// Reads up to `limit` bytes. Memory grows with the bytes found, never with what a header claims.
pub(crate) fn read_up_to(reader: &mut (impl Read + ?Sized), limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The length of a stream, which is left at its start.
pub(crate) fn length_of(stream: &mut impl Seek) -> io::Result<u64> {
    let length = stream.seek(io::SeekFrom::End(0))?;
    stream.rewind().map(|()| length)
}

pub(crate) fn scratch() -> SpooledTempFile {
    tempfile::spooled_tempfile(SCRATCH_MEMORY_BYTES)
}

/// A failure to write scratch data is no fault of the input or the output.
pub(crate) fn scratch_error(error: io::Error) -> Error {
    Error::writing(&std::env::temp_dir(), &error).at("the folder for temporary files")
}

pub(crate) fn copy_aside(reader: impl Read) -> Outcome<Seekable> {
    let mut copy = scratch();
    for_each_chunk(reader, |chunk| {
        Ok(copy.write_all(chunk).map_err(scratch_error)?)
    })?;
    copy.rewind()?;
    Ok(Box::new(copy))
}

pub(crate) fn for_each_chunk(
    mut reader: impl Read,
    mut visit: impl FnMut(&[u8]) -> Outcome,
) -> Outcome {
    let mut buffer = vec![0; BUFFER_BYTES];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => visit(&buffer[..count])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
}

/// Takes fixed-size pieces off the front of a record.
pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Outcome<&'a [u8]> {
        let ended = || format!("it ends early; {}", super::fault::DAMAGED);
        let (taken, rest) = self.0.split_at_checked(count).ok_or_else(ended)?;
        self.0 = rest;
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self) -> Outcome<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    /// A little-endian length, then that many bytes.
    pub fn counted(&mut self) -> Outcome<&'a [u8]> {
        let count = u32::from_le_bytes(self.array()?);
        self.take(count as usize)
    }
}

/// Appends what [`Bytes::counted`] takes.
pub(crate) fn push_counted(record: &mut Vec<u8>, bytes: &[u8]) {
    record.extend((bytes.len() as u32).to_le_bytes());
    record.extend(bytes);
}
