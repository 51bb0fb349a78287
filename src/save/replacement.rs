//! Writes a file beside its target and renames it, so that a failure leaves the old file or none.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fmt, io};

use tempfile::{Builder, NamedTempFile, TempPath};

use super::reservation::Reservation;
use super::{NameHook, attributes, folder_of};
use crate::error::Error;

/// The new contents of a regular file, which take its place on [`commit`](Self::commit).
pub(super) struct Replacement {
    file: File,
    reservation: Reservation,
    /// The name that the file has meanwhile, if any. Dropping it removes the file.
    temporary: Option<TempPath>,
    target: FinalName,
    has_predecessor: bool,
    warning: Option<Error>,
}

/// The name that the file is to have.
struct FinalName {
    /// Absolute, since the process may change its folder before the commit.
    path: PathBuf,
    hook: Option<NameHook>,
}

impl Replacement {
    /// `path` is no symbolic link, since that would be replaced instead of its file.
    pub(super) fn begin(path: &Path, hook: Option<NameHook>) -> io::Result<Self> {
        Self::begin_with(create_unnamed(folder_of(path)), path, hook)
    }

    fn begin_with(unnamed: Option<File>, path: &Path, hook: Option<NameHook>) -> io::Result<Self> {
        let target = FinalName { path: env::current_dir().unwrap_or_default().join(path), hook };
        let (file, temporary) = match unnamed {
            Some(file) => (file, None),
            None => make_beside(&target, |path| File::create_new(path))
                .map(|(file, path)| (file, Some(path)))?,
        };
        let old = fs::metadata(path).ok();
        let warning = old.as_ref().map_or(Ok(None), |old| attributes::inherit(&file, path, old))?;
        let (reservation, has_predecessor) = (Reservation::default(), old.is_some());
        Ok(Self { file, reservation, temporary, target, has_predecessor, warning })
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.reservation.grow(&self.file, bytes.len());
        self.file.write(bytes)
    }

    pub(super) fn warnings(&self) -> &[Error] {
        self.warning.as_slice()
    }

    /// Some file systems report a full disk only now, and the old file must outlast that.
    pub(super) fn store(&mut self) -> io::Result<()> {
        self.reservation.trim(&self.file)?;
        if self.has_predecessor { self.file.sync_data() } else { Ok(()) }
    }

    pub(super) fn commit(mut self) -> io::Result<()> {
        self.store()?;
        let Self { file, temporary, target, .. } = self;
        let temporary = temporary.map_or_else(|| give_name(&file, &target), Ok)?;
        drop(file);
        attributes::replace(&temporary, &target.path).map_err(|it| blame_folder(&target.path, &it))
    }
}

impl fmt::Debug for Replacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").field("target", &self.target.path).finish_non_exhaustive()
    }
}

/// Has `make` create a file under a new name in the folder of `target`.
fn make_beside<T>(
    target: &FinalName,
    mut make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let mut names = Builder::new();
    names.prefix(".usda-").rand_bytes(12).suffix(".tmp");
    let made = names.make_in(folder_of(&target.path), |path| {
        if let Some(hook) = &target.hook {
            hook(path);
        }
        make(path)
    });
    made.map(NamedTempFile::into_parts).map_err(|cause| blame_folder(&target.path, &cause))
}

/// The user may well be able to write the file itself, and would look for the cause there.
fn blame_folder(target: &Path, cause: &io::Error) -> io::Error {
    let folder = folder_of(target);
    let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
    let message = format!("cannot make the new file in the folder {}: {cause}", folder.display());
    io::Error::new(cause.kind(), message)
}

/// A file with no name vanishes however the process ends. Most local file systems have them.
#[cfg(target_os = "linux")]
fn create_unnamed(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let file = File::options().write(true).custom_flags(nix::libc::O_TMPFILE).open(folder).ok()?;
    descriptor_path(&file).exists().then_some(file)
}

#[cfg(target_os = "linux")]
fn give_name(file: &File, target: &FinalName) -> io::Result<TempPath> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    let unnamed = descriptor_path(file);
    let link = |path: &Path| {
        Ok(nix::unistd::linkat(AT_FDCWD, &unnamed, AT_FDCWD, path, AtFlags::AT_SYMLINK_FOLLOW)?)
    };
    make_beside(target, link).map(|((), path)| path)
}

#[cfg(target_os = "linux")]
fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

#[cfg(not(target_os = "linux"))]
fn create_unnamed(_: &Path) -> Option<File> {
    None
}

#[cfg(not(target_os = "linux"))]
fn give_name(_: &File, _: &FinalName) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Linux takes the named route only on file systems that a test cannot count on.
#[cfg(test)]
mod tests {
    use std::sync::{Arc, mpsc};

    use super::*;

    #[test]
    fn a_named_file_is_renamed_on_commit_and_removed_otherwise() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let target = folder.path().join("out.usda");
        fs::write(&target, "old")?;
        for (commits, expected) in [(false, "old"), (true, "new")] {
            let (sender, names) = mpsc::channel();
            let hook = move |name: &Path| sender.send((name.to_owned(), name.exists())).unwrap();
            let replacement = Replacement::begin_with(None, &target, Some(Arc::new(hook)))?;
            let (name, existed) = names.try_recv().unwrap();
            assert!(name.exists() && !existed);
            replacement.file().write_all(b"new")?;
            assert_eq!(fs::read_dir(&folder)?.count(), 2);
            if commits {
                replacement.commit()?
            } else {
                drop(replacement)
            }
            assert_eq!(fs::read_to_string(&target)?, expected);
            assert_eq!(fs::read_dir(&folder)?.count(), 1);
        }
        Ok(())
    }
}
