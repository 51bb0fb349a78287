//! Tells whether an asset is still what was read.

use std::io;
use std::time::SystemTime;

use twox_hash::XxHash3_128;

use super::locator::ResolvedPath;
use crate::{Bytes, Error, ErrorKind, Result};

/// The state of an asset at one moment.
///
/// Times alone would miss a write within one tick of their clock, and many resolvers have none. So
/// the contents have the last word.
#[derive(Clone, Debug)]
pub(super) struct Revision {
    pub(super) modified: Option<SystemTime>,
    pub(super) version: Option<String>,
    pub(super) contents: Fingerprint,
}

#[derive(Clone, Debug)]
pub(super) enum Fingerprint {
    /// Bytes that cost nothing to keep: a layer has them anyway, or they are mapped.
    Shared(Bytes),
    Hash(u128),
    /// Why the asset could not be read back after it was written.
    Unknown(Error),
}

impl Fingerprint {
    pub(super) fn hash(bytes: &[u8]) -> Self {
        Self::Hash(XxHash3_128::oneshot(bytes))
    }
}

impl Revision {
    /// The asset as it is now.
    pub(super) fn of(ResolvedPath { resolver, file, .. }: &ResolvedPath) -> Self {
        Self {
            modified: resolver.modified(file),
            version: resolver.version(file),
            contents: match resolver.open(file) {
                Ok(bytes) if bytes.is_mapped() => Fingerprint::Shared(bytes),
                Ok(bytes) => Fingerprint::hash(&bytes),
                Err(error) => Fingerprint::Unknown(error),
            },
        }
    }

    /// Refuses an asset that shows a change without being read.
    pub(super) fn check_times(&self, asset: &ResolvedPath) -> Result<()> {
        let ResolvedPath { resolver, file, .. } = asset;
        let has_changed = (self.modified.is_some() && self.modified != resolver.modified(file))
            || (self.version.is_some() && self.version != resolver.version(file))
            || matches!(&self.contents, Fingerprint::Shared(bytes) if bytes.has_changed());
        if has_changed { Err(changed(file)) } else { Ok(()) }
    }

    /// Opens the asset again, and refuses it if it has other contents.
    pub(super) fn contents(&self, asset: &ResolvedPath) -> Result<Bytes> {
        let file = &asset.file;
        let unknown = |error: Error| {
            error.reworded(|cause| {
                format!("cannot tell whether {file} has changed since it was read: {cause}")
            })
        };
        let open = || {
            let now = asset.resolver.open(file);
            now.map_err(|error| if is_missing(&error) { changed(file) } else { unknown(error) })
        };
        let same = match &self.contents {
            Fingerprint::Shared(bytes) => Some(open()?).filter(|now| bytes.is_same_as(now)),
            Fingerprint::Hash(hash) => Some(open()?).filter(|it| XxHash3_128::oneshot(it) == *hash),
            Fingerprint::Unknown(error) => return Err(unknown(error.clone())),
        };
        same.ok_or_else(|| changed(file))
    }
}

fn is_missing(error: &Error) -> bool {
    error.kind() == ErrorKind::Unresolved
        || error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::NotFound)
}

fn changed(path: &str) -> Error {
    let message = format!("{path} has been changed, replaced or removed since it was read");
    Error::new(ErrorKind::Conflict, message)
        .with_help("read it again and repeat the changes, or save them under another name")
}
