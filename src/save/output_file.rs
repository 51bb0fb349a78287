//! An open destination.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::Destination;
use super::replacement::Replacement;
use crate::error::{Error, Result};

/// The new contents of a file, which replace the old on [`commit`](Self::commit) and are thrown
/// away if this is dropped.
///
/// The new file keeps the permissions, the ACL and the extended attributes of the old, and its
/// owner where the user may set that. A symbolic link is followed, and stays. A device, a named
/// pipe or a descriptor such as `/dev/stdout` cannot be replaced: it is written directly, and
/// cannot seek.
///
/// Like a [`File`], it has no buffer. Its errors name the path.
///
/// ```
/// use std::io::Write;
/// use usda_stream::save::OutputFile;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scene.usda");
/// std::fs::write(&path, "old")?;
/// let mut file = OutputFile::create(&path)?;
/// file.write_all(b"#usda 1.0\n")?;
/// assert_eq!(std::fs::read(&path)?, b"old");
/// file.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"#usda 1.0\n");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "what is written is thrown away unless `commit` is called"]
pub struct OutputFile {
    /// As the caller gave it, for messages.
    pub(super) path: PathBuf,
    pub(super) file: OpenFile,
}

#[derive(Debug)]
pub(super) enum OpenFile {
    Direct(File),
    Replacement(Replacement),
}

impl OutputFile {
    /// Starts a file that is to have the name `path`.
    ///
    /// # Errors
    ///
    /// As [`Destination::new`] and [`Destination::open`].
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Destination::new(path)?.open()
    }

    /// The open file that takes the bytes.
    pub fn as_file(&self) -> &File {
        match &self.file {
            OpenFile::Direct(file) => file,
            OpenFile::Replacement(replacement) => replacement.file(),
        }
    }

    /// What the replacement will not do: on Unix, reach the other hard links of the old file.
    pub fn warnings(&self) -> &[Error] {
        match &self.file {
            OpenFile::Direct(_) => &[],
            OpenFile::Replacement(replacement) => replacement.warnings(),
        }
    }

    /// Does the part of a commit that can find the disk full, and that takes its time.
    #[cfg(feature = "stage")]
    pub(crate) fn store(&mut self) -> io::Result<()> {
        let OpenFile::Replacement(replacement) = &mut self.file else { return Ok(()) };
        replacement.store().map_err(|cause| self.add_path(&cause))
    }

    /// Gives the new file its name. On Windows, the old one must no longer be open or mapped.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`](crate::ErrorKind::Io) if the contents cannot be stored or the file cannot
    /// be renamed. The old file is then still whole.
    pub fn commit(self) -> Result<()> {
        let OpenFile::Replacement(replacement) = self.file else { return Ok(()) };
        replacement.commit().map_err(|cause| Error::io(self.path.display(), cause))
    }

    fn add_path(&self, cause: &io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("{}: {cause}", self.path.display()))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.file {
            OpenFile::Direct(file) => file.write(bytes),
            OpenFile::Replacement(replacement) => replacement.write(bytes),
        }
        .map_err(|cause| self.add_path(&cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match &self.file {
            // A descriptor may be shared, or in append mode, where a seek succeeds and has no effect.
            OpenFile::Direct(_) => Err(io::ErrorKind::NotSeekable.into()),
            OpenFile::Replacement(replacement) => replacement.file().seek(position),
        }
        .map_err(|cause| self.add_path(&cause))
    }
}
