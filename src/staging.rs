//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// Every temporary file of this process, so that an interrupt can remove them. Holding the lock
/// also keeps an interrupt from landing between two renames of one set.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every half-written output of this process, then ends it. Meant for a Ctrl-C handler.
pub fn abandon_outputs_and_exit(code: i32) -> ! {
    let files = unfinished();
    for path in files.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(code)
}

/// Whether a path stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// A set of files written under temporary names. Dropping it uncommitted leaves the disk as it was.
#[derive(Debug, Default)]
pub(crate) struct Staging {
    files: Vec<Staged>,
    obsolete: Vec<PathBuf>,
}

#[derive(Debug)]
struct Staged {
    temporary: PathBuf,
    target: PathBuf,
}

impl Staging {
    /// Opens an empty file that becomes `target` on commit, and gives its present path too.
    pub fn create(&mut self, target: &Path) -> Result<(File, PathBuf)> {
        let fail = |error: io::Error| Error::writing(target, &error);
        // Renaming over a link would cut it, so the file behind it is the one replaced.
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_path_buf());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Err(fail(io::Error::other("it is not an ordinary file; name a file, or `-` for standard output")));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut registry = unfinished();
        let mut cause = None;
        let made = tempfile::Builder::new().prefix(".maplabel-").suffix(".part").make_in(folder, |path| {
            File::create_new(path).inspect_err(|error| cause = Some(io::Error::from(error.kind())))
        });
        // tempfile's own error names the temporary file, which means nothing to the user.
        let (file, temporary) =
            made.map_err(|error| fail(cause.unwrap_or(error)))?.keep().map_err(|error| fail(error.error))?;
        registry.push(temporary.clone());
        self.files.push(Staged { temporary: temporary.clone(), target });
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).map_err(fail)?;
        }
        Ok((file, temporary))
    }

    /// Stages a file from what `fill` writes. `-`, a device or a named pipe is written at once.
    pub fn write(&mut self, target: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut writer = self.stream(target)?;
        fill(&mut writer).and_then(|()| writer.flush()).map_err(|error| Error::writing(target, &error))
    }

    /// Like [`Self::write`], for a caller that keeps the writer. The caller flushes it.
    pub fn stream(&mut self, target: &Path) -> Result<BufWriter<Box<dyn Write + Send>>> {
        let sink: Box<dyn Write + Send> = if is_standard_stream(target) {
            Box::new(io::stdout())
        } else if fs::metadata(target).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            Box::new(File::options().write(true).open(target).map_err(|error| Error::writing(target, &error))?)
        } else {
            Box::new(self.create(target)?.0)
        };
        Ok(BufWriter::with_capacity(BUFFER_BYTES, sink))
    }

    /// Removes a file on commit: a stale companion that would contradict the new set.
    pub fn remove(&mut self, path: PathBuf) {
        self.obsolete.push(path);
    }

    /// Gives every file its real name.
    pub fn commit(self) -> Result<()> {
        let _no_interrupt = unfinished();
        for path in &self.obsolete {
            match fs::remove_file(path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(Error::writing(path, &error)),
                _ => {}
            }
        }
        // Last to first: the first file, whose presence marks a job as done, appears only after the rest.
        self.files.iter().rev().try_for_each(|file| {
            fs::rename(&file.temporary, &file.target).map_err(|error| Error::writing(&file.target, &error))
        })
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut registry = unfinished();
        for file in &self.files {
            let _ = fs::remove_file(&file.temporary);
            registry.retain(|path| *path != file.temporary);
        }
    }
}
