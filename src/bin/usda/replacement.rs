//! Writes a file beside its target and renames it, so that a failure leaves the old file or none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use crate::target::folder_of;
use crate::{file_attributes, signals};

/// The new contents of a file, which take its place on [`commit`](Self::commit).
#[derive(Debug)]
pub(crate) struct Replacement {
    file: File,
    /// The name that the file has meanwhile, if any. Dropping it removes the file.
    temporary: Option<TempPath>,
    target: PathBuf,
    has_predecessor: bool,
}

impl Replacement {
    /// `target` is no symbolic link, since that would be replaced in the place of its file.
    pub(crate) fn begin(target: &Path) -> io::Result<Self> {
        Self::begin_with(create_unnamed(folder_of(target)), target)
    }

    fn begin_with(unnamed: Option<File>, target: &Path) -> io::Result<Self> {
        let (file, temporary) = match unnamed {
            Some(file) => (file, None),
            None => make_beside(target, |path| File::create_new(path))
                .map(|(file, path)| (file, Some(path)))?,
        };
        let old = fs::metadata(target).ok();
        if let Some(old) = &old {
            file_attributes::inherit(&file, target, old)?;
        }
        Ok(Self { file, temporary, target: target.to_owned(), has_predecessor: old.is_some() })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        let Self { file, temporary, target, has_predecessor } = self;
        // Some file systems report a full disk only now, and the old file must outlast that.
        if has_predecessor {
            file.sync_data()?;
        }
        let temporary = temporary.map_or_else(|| give_name(&file, &target), Ok)?;
        drop(file);
        file_attributes::replace(&temporary, &target).map_err(|it| blame_folder(&target, &it))
    }
}

/// Has `make` create a file under a new name in the folder of `target`.
fn make_beside<T>(
    target: &Path,
    mut make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let mut names = Builder::new();
    names.prefix(".usda-").rand_bytes(12).suffix(".tmp");
    let made = names.make_in(folder_of(target), |path| {
        signals::remove_on_termination(path);
        make(path)
    });
    made.map(NamedTempFile::into_parts).map_err(|cause| blame_folder(target, &cause))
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
fn give_name(file: &File, target: &Path) -> io::Result<TempPath> {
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
fn give_name(_: &File, _: &Path) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Linux takes the named route only on file systems that a test of the program cannot count on.
#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_named_file_is_renamed_on_commit_and_removed_otherwise() -> io::Result<()> {
        let folder = tempfile::tempdir()?;
        let target = folder.path().join("out.usda");
        fs::write(&target, "old")?;
        for (commits, expected) in [(false, "old"), (true, "new")] {
            let replacement = Replacement::begin_with(None, &target)?;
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

    /// The test runs itself a second time, as the process that gets the signals.
    #[cfg(unix)]
    #[test]
    fn under_nohup_a_hangup_is_ignored_and_termination_removes_the_named_file() -> io::Result<()> {
        use std::os::unix::process::ExitStatusExt;
        use std::{env, process, thread};

        use nix::sys::signal::{Signal, raise};

        const TARGET: &str = "USDA_TEST_TARGET";
        if let Some(target) = env::var_os(TARGET) {
            let _unfinished = Replacement::begin_with(None, target.as_ref())?;
            raise(Signal::SIGHUP)?;
            assert_eq!(fs::read_dir(folder_of(target.as_ref()))?.count(), 1);
            return Ok(raise(Signal::SIGTERM)?);
        }
        let folder = tempfile::tempdir()?;
        let child = process::Command::new("nohup")
            .arg(env::current_exe()?)
            .args(["--exact"].into_iter().chain(thread::current().name()))
            .env(TARGET, folder.path().join("out.usda"))
            .output()?;
        assert_eq!(child.status.signal(), Some(Signal::SIGTERM as i32), "{child:?}");
        assert_eq!(fs::read_dir(&folder)?.count(), 0);
        Ok(())
    }
}
