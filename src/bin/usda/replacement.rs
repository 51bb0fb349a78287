//! Writes a file beside its target and renames it, so that a failure leaves the old file or none.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{Builder, NamedTempFile, TempPath};

/// The name of the unfinished file, if it has one. Dropping it removes the file.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

/// The new contents of a file, which take its place on [`commit`](Self::commit).
#[derive(Debug)]
pub(crate) struct Replacement {
    file: File,
    target: PathBuf,
    has_predecessor: bool,
}

impl Replacement {
    pub(crate) fn begin(target: &Path) -> io::Result<Self> {
        let target = follow_links(target)?;
        let old = fs::metadata(&target).ok();
        let folder = folder_of(&target);
        let file = create_unnamed(folder).map_or_else(|| create_named(folder), Ok)?;
        let replacement = Self { file, target, has_predecessor: old.is_some() };
        if let Some(old) = old {
            replacement.inherit(&old);
        }
        Ok(replacement)
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        // Some file systems report a full disk only now, and the old file must outlast that.
        if self.has_predecessor {
            self.file.sync_data()?;
        }
        let mut unfinished = unfinished();
        let path = match unfinished.take() {
            Some(path) => path,
            None => give_name(&self.file, folder_of(&self.target))?,
        };
        // Unlike `TempPath::persist`, this also replaces a file that is open on Windows.
        fs::rename(&path, &self.target)
    }

    /// Takes over the old file's owner and permissions, as far as the user and the disk allow.
    fn inherit(&self, old: &Metadata) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&self.file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&self.file, None, Some(old.gid())));
        }
        let _ = self.file.set_permissions(old.permissions());
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        unfinished().take();
    }
}

/// Removes the unfinished file of a process that is about to end without unwinding.
pub(crate) fn abandon() {
    let mut unfinished = unfinished();
    unfinished.take();
    // Staying locked keeps another thread from finishing the file in the time that is left.
    std::mem::forget(unfinished);
}

fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The file that `path` leads to, which need not exist. Replacing it leaves the links in place.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn make_in<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    Builder::new()
        .prefix(".usda-")
        .suffix(".tmp")
        .make_in(folder, make)
        .map(NamedTempFile::into_parts)
}

fn create_named(folder: &Path) -> io::Result<File> {
    const INTERRUPTED: i32 = 130;
    // This fails if the user has the signals ignored, as `nohup` does, and then they should be.
    let _ = ctrlc::try_set_handler(|| {
        abandon();
        std::process::exit(INTERRUPTED);
    });
    let mut unfinished = unfinished();
    let (file, path) = make_in(folder, |path| File::create_new(path))?;
    *unfinished = Some(path);
    Ok(file)
}

/// A file with no name vanishes however the process ends. Most local file systems have them.
#[cfg(target_os = "linux")]
fn create_unnamed(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let file = File::options().write(true).custom_flags(nix::libc::O_TMPFILE).open(folder).ok()?;
    descriptor_path(&file).exists().then_some(file)
}

#[cfg(target_os = "linux")]
fn give_name(file: &File, folder: &Path) -> io::Result<TempPath> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    let unnamed = descriptor_path(file);
    let link = |path: &Path| {
        Ok(nix::unistd::linkat(AT_FDCWD, &unnamed, AT_FDCWD, path, AtFlags::AT_SYMLINK_FOLLOW)?)
    };
    make_in(folder, link).map(|((), path)| path)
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
fn give_name(_: &File, _: &Path) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Linux takes this route only on file systems that a test cannot count on.
    #[test]
    fn a_named_file_is_renamed_on_commit_and_removed_otherwise() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let target = folder.path().join("out.usda");
        fs::write(&target, "old")?;
        for (commits, expected) in [(false, "old"), (true, "new")] {
            let file = create_named(folder.path())?;
            let replacement = Replacement { file, target: target.clone(), has_predecessor: true };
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
