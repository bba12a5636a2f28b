//! Output files that appear whole or not at all.
//!
//! Each file is written under a hidden name in its target's folder, and renamed on commit. For a
//! set of files, the old ones are first set aside, so that a failure can put them back. Nothing is
//! synced to the disk: this guards against errors and Ctrl-C, not against a power cut.

mod capture;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use capture::Capture;

/// Eight times the default of `BufWriter`, for fewer system calls on large outputs.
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
    for path in files.iter().rev() {
        remove_unfinished(path);
    }
    std::process::exit(code)
}

/// A folder goes only if it is empty.
fn remove_unfinished(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
}

/// Whether a path stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// A set of files written under temporary names. Dropping it uncommitted leaves the disk as it was.
#[derive(Default)]
pub(crate) struct Staging {
    files: Vec<Staged>,
    obsolete: Vec<PathBuf>,
    transactions: Vec<Box<dyn Transaction>>,
    /// Every file made here, to be removed unless it has been renamed.
    temporaries: Vec<PathBuf>,
    /// The folders made here, to be removed if they stay empty.
    folders: Vec<PathBuf>,
    /// If set, it takes the place of every stream.
    capture: Option<Capture>,
}

struct Staged {
    temporary: PathBuf,
    target: PathBuf,
}

/// A change inside a file that is not ours to replace, such as a database. Dropping it takes it
/// back.
pub(crate) trait Transaction: Send {
    /// Takes the file's lock and makes the change, unseen by others.
    fn prepare(&mut self) -> Result<()>;

    fn commit(&mut self) -> Result<()>;
}

impl Staging {
    /// The bytes that `write` sends to a stream, which then reach no file.
    pub fn capture(write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<u8>> {
        let capture = Capture::default();
        let mut staging = Self::default();
        staging.capture = Some(capture.clone());
        write(&mut staging)?;
        Ok(std::mem::take(&mut capture.bytes()))
    }

    /// Opens an empty file that becomes `target` on commit, and gives its present path too.
    pub fn create(&mut self, target: &Path) -> Result<(File, PathBuf)> {
        let fail = |error: io::Error| Error::writing(target, &error);
        let target = resolved(target);
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Err(fail(io::Error::other(
                "it is not an ordinary file; name a file, or `-` for standard output",
            )));
        }

        let (file, temporary) = self.scratch_beside(&target).map_err(fail)?;
        self.files.push(Staged {
            temporary: temporary.clone(),
            target,
        });
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).map_err(fail)?;
        }
        Ok((file, temporary))
    }

    /// Makes a folder for files of this set, unless it exists.
    pub fn make_folder(&mut self, path: &Path) -> Result<()> {
        if path.is_file() {
            let fault = "a folder of this name is needed; move the file, or choose another name";
            return Err(Error::writing(path, &io::Error::other(fault)));
        }
        if !path.is_dir() {
            let mut registry = unfinished();
            fs::create_dir(path).map_err(|error| Error::writing(path, &error))?;
            registry.push(path.into());
            self.folders.push(path.into());
        }
        Ok(())
    }

    /// Opens an empty file in the folder of `neighbour`. It lasts as long as the staging.
    pub fn scratch_beside(&mut self, neighbour: &Path) -> io::Result<(File, PathBuf)> {
        let mut registry = unfinished();
        let (file, temporary) = hidden_file_beside(neighbour, ".part")?;
        registry.push(temporary.clone());
        self.temporaries.push(temporary.clone());
        Ok((file, temporary))
    }

    /// Stages a file from what `fill` writes. `-`, a device or a named pipe is written at once.
    pub fn write(
        &mut self,
        target: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut writer = self.stream(target)?;
        fill(&mut writer)
            .and_then(|()| writer.flush())
            .map_err(|error| Error::writing(target, &error))
    }

    /// Like [`Self::write`], for a caller that keeps the writer. The caller flushes it.
    pub fn stream(&mut self, target: &Path) -> Result<BufWriter<Box<dyn Write + Send>>> {
        let sink: Box<dyn Write + Send> = if let Some(capture) = &self.capture {
            Box::new(capture.clone())
        } else if is_standard_stream(target) {
            Box::new(io::stdout())
        } else if fs::metadata(target).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let device = File::options().write(true).open(target);
            Box::new(device.map_err(|error| Error::writing(target, &error))?)
        } else {
            Box::new(self.create(target)?.0)
        };
        Ok(BufWriter::with_capacity(BUFFER_BYTES, sink))
    }

    pub fn holds(&self, target: &Path) -> bool {
        let target = resolved(target);
        self.files.iter().any(|file| file.target == target)
    }

    /// Removes a file on commit: a stale companion that would contradict the new set.
    pub fn remove(&mut self, path: PathBuf) {
        self.obsolete.push(path);
    }

    /// Makes a change on commit, together with the files.
    pub fn defer(&mut self, transaction: impl Transaction + 'static) {
        self.transactions.push(Box::new(transaction));
    }

    /// Gives every file its real name. After a failure, every file is as it was.
    pub fn commit(mut self) -> Result<()> {
        crate::interrupt::check();
        let _no_interrupt = unfinished();
        let mut transactions = std::mem::take(&mut self.transactions);
        self.obsolete
            .retain(|path| fs::symlink_metadata(path).is_ok_and(|found| !found.is_dir()));

        // One rename is atomic by itself, and a reader never finds the file missing.
        if let ([file], [], []) = (&self.files[..], &self.obsolete[..], &transactions[..]) {
            return fs::rename(&file.temporary, &file.target)
                .map_err(|error| Error::writing(&file.target, &error));
        }

        // A transaction cannot be taken back once committed, so all that can fail comes first.
        for transaction in &mut transactions {
            transaction.prepare()?;
        }

        let mut swap = Swap::default();
        let done = self.swap_files(&mut swap).and_then(|()| {
            transactions
                .iter_mut()
                .try_for_each(|transaction| transaction.commit())
        });
        match done {
            Ok(()) => swap.keep(),
            Err(_) => swap.undo(),
        }
        done
    }

    fn swap_files(&self, swap: &mut Swap) -> Result<()> {
        let targets = self.files.iter().map(|file| &file.target);
        for old in targets.chain(&self.obsolete) {
            swap.set_aside(old)
                .map_err(|error| Error::writing(old, &error))?;
        }

        // Last to first: the first file, whose presence marks a job as done, appears only after the
        // rest.
        for Staged { temporary, target } in self.files.iter().rev() {
            // The old file is gone, so this is one of the new ones, where letter case or accents
            // are ignored.
            if fs::symlink_metadata(target).is_ok() {
                let message =
                    "two outputs have this name, as far as the file system can tell; rename one";
                return Err(Error::usage(message).at(target.display()));
            }
            fs::rename(temporary, target).map_err(|error| Error::writing(target, &error))?;
            swap.installed.push(target.clone());
        }
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // Windows cannot remove a file that a transaction still has open.
        self.transactions.clear();
        let mut registry = unfinished();
        for temporary in self.temporaries.iter().chain(&self.folders) {
            remove_unfinished(temporary);
            registry.retain(|path| path != temporary);
        }
    }
}

/// The renames made so far, so that they can be taken back.
#[derive(Default)]
struct Swap {
    /// Each old file's name, and where it is now.
    backups: Vec<(PathBuf, PathBuf)>,
    installed: Vec<PathBuf>,
}

impl Swap {
    /// Fails for a file that could not be replaced either: another user's, or on Windows one that
    /// is open.
    fn set_aside(&mut self, path: &Path) -> io::Result<()> {
        if fs::symlink_metadata(path).is_err() {
            return Ok(());
        }
        let (_, backup) = hidden_file_beside(path, ".old")?;
        fs::rename(path, &backup).inspect_err(|_| drop(fs::remove_file(&backup)))?;
        self.backups.push((path.into(), backup));
        Ok(())
    }

    fn keep(self) {
        for (_, backup) in self.backups {
            let _ = fs::remove_file(backup);
        }
    }

    /// A backup that cannot be renamed back stays on the disk, which loses least.
    fn undo(self) {
        for path in self.installed {
            let _ = fs::remove_file(path);
        }
        for (path, backup) in self.backups.into_iter().rev() {
            let _ = fs::rename(backup, path);
        }
    }
}

/// Renaming over a link would cut it, so the file behind it is the one replaced.
fn resolved(target: &Path) -> PathBuf {
    if let Ok(real) = fs::canonicalize(target) {
        return real;
    }

    // A file that does not exist yet may still lie in a linked folder.
    match (fs::canonicalize(folder_of(target)), target.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => target.into(),
    }
}

/// The folder that a file is in, also for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn hidden_file_beside(neighbour: &Path, suffix: &str) -> io::Result<(File, PathBuf)> {
    let mut cause = None;
    let made = tempfile::Builder::new()
        .prefix(".maplabel-")
        .suffix(suffix)
        .make_in(folder_of(neighbour), |path| {
            File::create_new(path).inspect_err(|error| cause = Some(io::Error::from(error.kind())))
        });

    // tempfile's own error names the temporary file, which means nothing to the user.
    made.map_err(|error| cause.unwrap_or(error))?
        .keep()
        .map_err(|error| error.error)
}

/// A reader that has seen enough must not cost the other outputs.
pub(crate) fn despite_closed_pipe(result: Result<()>) -> Result<()> {
    result.or_else(|error| {
        if error.kind() == crate::error::ErrorKind::ClosedPipe {
            Ok(())
        } else {
            Err(error)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    struct FailsLast;

    impl Transaction for FailsLast {
        fn prepare(&mut self) -> Result<()> {
            Ok(())
        }

        fn commit(&mut self) -> Result<()> {
            Err(Error::data("the disk is full"))
        }
    }

    fn contents(folder: &Path) -> Vec<(String, String)> {
        let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
        let mut files: Vec<_> = entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read_to_string(entry.path()).unwrap(),
                )
            })
            .collect();
        files.sort();
        files
    }

    #[test]
    fn a_failure_at_any_step_leaves_every_file_as_it_was() {
        let spoilers: [fn(&mut Staging, &Path); 3] = [
            |staging, _| fs::remove_file(&staging.files[0].temporary).unwrap(),
            |staging, _| staging.defer(FailsLast),
            // What a file system that ignores letter case makes of "t.dbf" and "T.DBF".
            |staging, folder| {
                staging
                    .write(&folder.join("t.dbf"), |out| write!(out, "twin"))
                    .unwrap()
            },
        ];
        for spoil in spoilers {
            let folder = tempfile::tempdir().unwrap();
            for name in ["t.shp", "t.dbf", "t.qix"] {
                fs::write(folder.path().join(name), name).unwrap();
            }
            let before = contents(folder.path());

            let mut staging = Staging::default();
            for name in ["t.shp", "t.dbf", "t.cpg"] {
                staging
                    .write(&folder.path().join(name), |out| write!(out, "new"))
                    .unwrap();
            }
            staging.remove(folder.path().join("t.qix"));
            spoil(&mut staging, folder.path());

            assert!(staging.commit().is_err());
            assert_eq!(contents(folder.path()), before);
        }
    }
}
