//! One zip archive, whose members are read in place.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use zip::{CompressionMethod, ZipArchive};

use super::once_map::OnceMap;
use super::paths;
use crate::{Bytes, Error, ErrorKind, Result};

/// How deep packages may nest. An archive can be made to hold itself.
const MOST_NESTED: usize = 16;

pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

#[derive(Debug)]
pub(super) struct Archive {
    /// The outermost file, and the members that lead from it to this archive.
    file: String,
    chain: Vec<String>,
    bytes: Bytes,
    zip: ZipArchive<Cursor<Bytes>>,
    /// The files in it, by name, with their places in the archive's directory.
    members: HashMap<String, usize>,
    first: Option<String>,
    /// Kept so that a compressed member is expanded, and counted, once.
    contents: OnceMap<usize, Result<Bytes>>,
    nested: OnceMap<usize, Result<Arc<Archive>>>,
    allowance: Arc<Allowance>,
}

/// The bytes that compressed members may take once expanded, over a package and all those in it.
#[derive(Debug)]
struct Allowance {
    limit: u64,
    left: AtomicU64,
}

impl Archive {
    pub(super) fn open(file: &str, bytes: Bytes, limit: u64) -> Result<Arc<Self>> {
        let allowance = Arc::new(Allowance { limit, left: AtomicU64::new(limit) });
        Self::new(file, Vec::new(), bytes, allowance)
    }

    fn new(
        file: &str,
        chain: Vec<String>,
        bytes: Bytes,
        allowance: Arc<Allowance>,
    ) -> Result<Arc<Self>> {
        let zip = ZipArchive::new(Cursor::new(bytes.clone()))
            .map_err(|reason| damaged(&paths::join_package(file, &chain), reason))?;
        // Few writers of packages set the flag that marks names as UTF-8, but all of them use it.
        let names = zip.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
        let files: Vec<_> = names.zip(0..).filter(|(name, _)| !name.ends_with('/')).collect();
        Ok(Arc::new(Self {
            file: file.to_owned(),
            chain,
            bytes,
            zip,
            first: files.first().map(|(name, _)| name.clone()),
            members: files.into_iter().collect(),
            contents: OnceMap::default(),
            nested: OnceMap::default(),
            allowance,
        }))
    }

    pub(super) fn bytes(&self) -> Bytes {
        self.bytes.clone()
    }

    /// The first file, which is the package's root layer.
    pub(super) fn first(&self) -> Result<&str> {
        self.first.as_deref().ok_or_else(|| {
            Error::new(ErrorKind::Format, format!("the package {} holds no layer", self.name()))
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    pub(super) fn position(&self, member: &str) -> Result<usize> {
        self.members.get(member).copied().ok_or_else(|| {
            let message = format!("cannot find @{member}@ in the package {}", self.name());
            Error::new(ErrorKind::Unresolved, message)
        })
    }

    pub(super) fn read(&self, member: &str) -> Result<Bytes> {
        let index = self.position(member)?;
        self.contents.get_or_insert_with(&index, || self.extract(index, member))
    }

    /// The member as a package of its own.
    pub(super) fn nested(&self, member: &str) -> Result<Arc<Self>> {
        if self.chain.len() >= MOST_NESTED {
            let message =
                format!("the packages in {} are nested more than {MOST_NESTED} deep", self.file);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.nested.get_or_insert_with(&self.position(member)?, || {
            Self::new(
                &self.file,
                self.chain_to(member),
                self.read(member)?,
                Arc::clone(&self.allowance),
            )
        })
    }

    fn extract(&self, index: usize, member: &str) -> Result<Bytes> {
        let name = paths::join_package(&self.file, &self.chain_to(member));
        let mut zip = self.zip.clone();
        let mut entry = zip.by_index(index).map_err(|reason| damaged(&name, reason))?;
        let size = entry.size();
        let in_place =
            entry.data_start().filter(|_| entry.compression() == CompressionMethod::Stored);
        // Reading to the end checks the CRC; the spare byte shows a member longer than it claims.
        let mut reader = (&mut entry).take(size.saturating_add(1));
        let mut expanded = Vec::new();
        let length = match in_place {
            Some(start) => self.pass_over(&mut reader, start as usize),
            None => {
                self.allowance.spend(size, &name)?;
                io::copy(&mut reader, &mut expanded)
            }
        };
        if length.map_err(|reason| damaged(&name, reason))? != size {
            return Err(damaged(&name, "its size is not the one recorded"));
        }
        // All of this range has just been read, so it lies inside the archive.
        let slice = |start| self.bytes.slice(start as usize..(start + size) as usize);
        Ok(in_place.map_or_else(|| expanded.into(), slice))
    }

    /// Reads a stored member that begins at `start` to its end, and keeps none of its pages.
    fn pass_over(&self, member: &mut impl Read, start: usize) -> io::Result<u64> {
        const STEP: u64 = 8 << 20;
        let mut at = start;
        loop {
            let length = io::copy(&mut member.take(STEP), &mut io::sink())? as usize;
            if length == 0 {
                return Ok((at - start) as u64);
            }
            self.bytes.release(at..at + length);
            at += length;
        }
    }

    fn name(&self) -> String {
        paths::join_package(&self.file, &self.chain)
    }

    fn chain_to(&self, member: &str) -> Vec<String> {
        [&self.chain[..], &[member.to_owned()]].concat()
    }
}

impl Allowance {
    fn spend(&self, size: u64, name: &str) -> Result<()> {
        if self.left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(size)).is_ok() {
            return Ok(());
        }
        let limit = self.limit;
        let message = format!(
            "{name} expands to {size} bytes, which takes its package past the limit of {limit}"
        );
        Err(Error::new(ErrorKind::Limit, message)
            .with_help("store the member without compression, as USDZ requires"))
    }
}

fn damaged(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Format, format!("cannot read the package data of {name}: {reason}"))
}
