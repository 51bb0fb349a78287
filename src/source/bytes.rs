//! Shared, unchanging bytes, in memory or mapped from a file.

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use super::ReadOptions;
use super::mapped_file::{MappedFile, SMALLEST_MAPPED};
use super::stamp::Stamp;
use crate::error::{Error, Result};

/// The contents of a file of any format, in memory or mapped. Clones and slices share them.
///
/// ```
/// use usda_stream::Bytes;
///
/// let bytes = Bytes::from("#usda 1.0\n");
/// assert_eq!(&*bytes.slice(1..5), b"usda");
/// ```
#[derive(Clone)]
pub struct Bytes {
    owner: Arc<Owner>,
    range: Range<usize>,
}

enum Owner {
    Memory(Vec<u8>),
    Map(Box<MappedFile>),
}

impl Bytes {
    /// Reads a whole file into memory.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`](crate::ErrorKind::Io) if the file cannot be read, if it changes
    /// meanwhile, or if memory runs out.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path.as_ref(), &ReadOptions::new())
    }

    /// The same, passing the checkpoints of `options`.
    pub(crate) fn read_with(path: &Path, options: &ReadOptions) -> Result<Self> {
        with_file(path, |file, stamp| Self::read_file(file, stamp, options))
    }

    /// Reads a regular file that is too small to map, with the fewest calls to the system, for one
    /// who has asked for its `metadata` already. `None` if that is out of date, or for any failure.
    #[cfg(feature = "stage")]
    pub(crate) fn read_if_small(path: &Path, metadata: Metadata) -> Option<Self> {
        let file = (metadata.len() < SMALLEST_MAPPED).then(|| File::open(path).ok())??;
        Self::read_file(&file, Some(Stamp::new(metadata)), &ReadOptions::new()).ok()
    }

    /// Maps a file of 64 KiB or more. A smaller one is read instead, and so is whatever cannot be
    /// mapped: a pipe, or any file once the process is short of maps.
    ///
    /// # Safety
    ///
    /// Nothing may write to the file or shorten it until these bytes, and every source, layer and
    /// error made from them, are dropped. A change would break text that was already validated, and
    /// reading past a new end raises `SIGBUS`. Replacing or deleting the file is harmless.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    #[allow(unsafe_code)]
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        // SAFETY: the caller promises that the file does not change.
        let map = |file: &File, stamp: &Stamp| unsafe { MappedFile::new(path, file, stamp) };
        with_file(path, |file, stamp| match stamp.as_ref().and_then(|stamp| map(file, stamp)) {
            Some(mapped) => {
                let range = 0..mapped.map.len();
                Ok(Self { range, owner: Arc::new(Owner::Map(Box::new(mapped))) })
            }
            None => Self::read_file(file, stamp, &ReadOptions::new()),
        })
    }

    /// Whether these bytes are those of a file, and not a copy in memory.
    pub fn is_mapped(&self) -> bool {
        self.memory_map().is_some()
    }

    /// Whether the mapped file has been written to or shortened since it was mapped, going by its
    /// size and its times. If so, trust nothing that was made from these bytes.
    ///
    /// This finds that the promise of [`map`](Self::map) was broken; it does not make that safe.
    /// Bytes in memory never change, and a file that was only replaced or deleted has not either.
    pub fn has_changed(&self) -> bool {
        matches!(&*self.owner, Owner::Map(mapped) if mapped.has_changed())
    }

    /// Whether a file that gave these bytes still has them, if it gives `now` when it is opened again.
    /// Two maps are not read: they are the same if they are of one file that nothing has written to.
    #[cfg(feature = "edit")]
    pub(crate) fn is_same_as(&self, now: &Self) -> bool {
        !self.has_changed()
            && match (&*self.owner, &*now.owner) {
                (Owner::Map(old), Owner::Map(new)) => {
                    old.is_of_file(new) && self.range == now.range
                }
                _ => **self == **now,
            }
    }

    /// Part of these bytes, without a copy.
    ///
    /// # Panics
    ///
    /// If `range` is out of bounds, as indexing does.
    #[must_use]
    pub fn slice(&self, range: Range<usize>) -> Self {
        let len = self[range.clone()].len();
        let start = self.range.start + range.start;
        Self { owner: self.owner.clone(), range: start..start + len }
    }

    /// Reads all of `file`. If it is a regular file, `before` says how it was a moment ago.
    fn read_file(
        mut file: &File,
        before: Option<Stamp>,
        options: &ReadOptions,
    ) -> io::Result<Self> {
        let size = before.as_ref().map(Stamp::size).filter(|&size| size < SMALLEST_MAPPED);
        // A read that is given room for one byte more, and leaves just that, has met the end.
        let mut bytes = size.map_or(Vec::new(), |size| vec![0; size as usize + 1]);
        let length = match size.map(|_| file.read(&mut bytes)) {
            Some(Err(cause)) if cause.kind() != io::ErrorKind::Interrupted => return Err(cause),
            Some(Ok(length)) => Some(length),
            _ => None,
        };
        bytes.truncate(length.unwrap_or(0));
        if length.is_none_or(|length| Some(length as u64) != size) {
            let expected = before.as_ref().map_or(0, Stamp::size);
            bytes.try_reserve_exact(usize::try_from(expected).unwrap_or(usize::MAX))?;
            options.append_to_end(file, &mut bytes)?;
        }
        // A file that is written to meanwhile would give a mix of two versions.
        if before.is_some_and(|before| file.metadata().is_ok_and(|now| before.is_modified(&now))) {
            return Err(io::Error::other("the file changed while it was being read"));
        }
        Ok(bytes.into())
    }

    /// The memory that holds these bytes and their range in it, unless it is shared or a map.
    pub(super) fn memory_mut(&mut self) -> Option<(&mut Vec<u8>, &mut Range<usize>)> {
        match Arc::get_mut(&mut self.owner)? {
            Owner::Memory(memory) => Some((memory, &mut self.range)),
            Owner::Map(_) => None,
        }
    }

    /// The map that holds these bytes, and where in it they start.
    pub(super) fn memory_map(&self) -> Option<(&Mmap, usize)> {
        match &*self.owner {
            Owner::Memory(_) => None,
            Owner::Map(mapped) => Some((&mapped.map, self.range.start)),
        }
    }
}

/// Opens `path` for `load`, which also gets its stamp if it is a regular file.
fn with_file(
    path: &Path,
    load: impl FnOnce(&File, Option<Stamp>) -> io::Result<Bytes>,
) -> Result<Bytes> {
    let stamp = |file: &File| file.metadata().ok().filter(Metadata::is_file).map(Stamp::new);
    File::open(path).and_then(|file| load(&file, stamp(&file))).map_err(|cause| {
        // Each system has its own words for this, and Windows says "access is denied".
        let directory = || io::Error::new(io::ErrorKind::IsADirectory, "a directory, not a file");
        Error::io(path.display(), if path.is_dir() { directory() } else { cause })
    })
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        let all: &[u8] = match &*self.owner {
            Owner::Memory(bytes) => bytes,
            Owner::Map(mapped) => &mapped.map,
        };
        &all[self.range.clone()]
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self { range: 0..bytes.len(), owner: Arc::new(Owner::Memory(bytes)) }
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        bytes.to_vec().into()
    }
}

impl<const N: usize> From<&[u8; N]> for Bytes {
    fn from(bytes: &[u8; N]) -> Self {
        bytes.to_vec().into()
    }
}

impl From<String> for Bytes {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}

impl From<&str> for Bytes {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mapped = self.is_mapped();
        f.debug_struct("Bytes").field("len", &self.len()).field("mapped", &mapped).finish()
    }
}
