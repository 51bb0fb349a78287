//! One zip archive, whose members are read in place.

mod directory;
mod fields;
mod members;

use std::collections::HashMap;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::bufread::DeflateDecoder;

use self::members::{Member, Members, Method};
use super::once_map::OnceMap;
use super::paths;
use crate::error::quote;
use crate::{Bytes, Error, ErrorKind, Result};

/// How deep packages may nest. An archive can be made to hold itself.
const MOST_NESTED: usize = 16;

pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(members::LOCAL_HEADER) || bytes.starts_with(directory::END)
}

#[derive(Debug)]
pub(super) struct Archive {
    /// The outermost file, and the members that lead from it to this archive.
    file: String,
    chain: Vec<String>,
    bytes: Bytes,
    members: Members,
    /// The files among the members. Of two with one name, the first counts.
    positions: HashMap<String, usize>,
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
        let members = members::list(&bytes);
        if members.list.is_empty() && !members.is_complete {
            let reason = match is_archive(&bytes) {
                true => "it is cut short or damaged in its first member",
                false => "it is not a zip archive",
            };
            return Err(damaged(&paths::join_package(file, &chain), reason));
        }
        let files = members.list.iter().enumerate().filter(|(_, member)| !member.is_folder());
        Ok(Arc::new(Self {
            file: file.to_owned(),
            chain,
            bytes,
            positions: files.rev().map(|(at, member)| (member.name.clone(), at)).collect(),
            members,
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
        let first = self.members.list.iter().find(|member| !member.is_folder());
        first.map(|member| member.name.as_str()).ok_or_else(|| {
            Error::new(ErrorKind::Format, format!("the package {} holds no layer", self.name()))
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.positions.keys().map(String::as_str)
    }

    pub(super) fn position(&self, member: &str) -> Result<usize> {
        self.positions.get(member).copied().ok_or_else(|| {
            let mut message = format!("cannot find @{member}@ in the package {}", self.name());
            if !self.members.is_complete {
                message += ", which is cut short or damaged";
            }
            Error::new(ErrorKind::Unresolved, message)
        })
    }

    pub(super) fn read(&self, member: &str) -> Result<Bytes> {
        let index = self.position(member)?;
        self.contents.get_or_insert_with(&index, || self.extract(&self.members.list[index]))
    }

    /// What keeps OpenUSD from opening this package, as a noun phrase.
    pub(super) fn irregularity(&self) -> Option<String> {
        let first = self.members.list.first()?;
        let extension = paths::extension(&first.name).to_ascii_lowercase();
        if !matches!(&*extension, "usd" | "usda" | "usdc" | "usdz") {
            let what = if first.is_folder() { "a folder" } else { "not named as a USD file" };
            return Some(format!("a package whose first entry, {}, is {what}", quote(&first.name)));
        }
        self.irregularity_of(&first.name)
    }

    /// What keeps it from reading one file of the package.
    pub(super) fn irregularity_of(&self, member: &str) -> Option<String> {
        let predicate = self.members.list[*self.positions.get(member)?].irregularity()?;
        Some(format!("a package whose member {} {predicate}", quote(member)))
    }

    /// Whether OpenUSD cannot read one of the members, or one is a package that may hold such.
    pub(super) fn may_have_irregular_members(&self) -> bool {
        self.members.list.iter().any(|it| it.irregularity().is_some() || is_package(&it.name))
    }

    /// Whether it is laid out as USDZ asks, and so are the packages in it.
    #[cfg(feature = "edit")]
    pub(super) fn is_conforming(&self) -> bool {
        let conforms = |member: &Member| {
            member.irregularity().is_none()
                && member.data.start.is_multiple_of(64)
                && (!is_package(&member.name)
                    || self.nested(&member.name).is_ok_and(|it| it.is_conforming()))
        };
        // A name that is given again would have its package looked through again.
        self.members.is_complete
            && self.positions.len() == self.members.list.len()
            && self.irregularity().is_none()
            && self.members.list.iter().all(conforms)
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

    /// Compares the checksum of each member, and of each in the packages among them.
    pub(super) fn check_members(&self) -> Vec<Error> {
        let mut names = Vec::from_iter(&self.positions);
        names.sort_by_key(|&(_, position)| position);
        names.into_iter().flat_map(|(name, _)| self.check_member(name)).collect()
    }

    pub(super) fn check_member(&self, member: &str) -> Vec<Error> {
        let check = || {
            let contents = self.read(member)?;
            let name = paths::join_package(&self.file, &self.chain_to(member));
            compare_checksum(&contents, &self.members.list[self.position(member)?], &name)?;
            Ok(if is_package(member) { self.nested(member)?.check_members() } else { Vec::new() })
        };
        check().unwrap_or_else(|error| vec![error])
    }

    /// Counts the `size` that the member `name` has once it is unpacked against the limit.
    #[cfg(feature = "compression")]
    pub(super) fn count_expanded(&self, size: u64, name: &str) -> Result<()> {
        self.allowance.spend(size, name)
    }

    /// A stored member is not read here, so that whoever wants a part of it pays for that part.
    fn extract(&self, member: &Member) -> Result<Bytes> {
        let name = paths::join_package(&self.file, &self.chain_to(&member.name));
        let data = self.bytes.slice(member.data.clone());
        match member.method {
            Method::Stored => Ok(data),
            Method::Deflated => {
                self.allowance.spend(member.measures.expanded_size, &name)?;
                let contents = inflate(&data, member.measures.expanded_size, &name)?;
                compare_checksum(&contents, member, &name).map(|()| contents)
            }
            Method::Encrypted => Err(damaged(&name, "it is encrypted")),
            Method::Other(method) => {
                Err(damaged(&name, format!("its compression method, {method}, is not deflate")))
            }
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
            .with_help("store the member without compression, as USDZ requires, or raise `Loader::expansion_limit`"))
    }
}

fn is_package(member: &str) -> bool {
    paths::extension(member).eq_ignore_ascii_case("usdz")
}

fn inflate(data: &[u8], size: u64, name: &str) -> Result<Bytes> {
    let mut expanded = Vec::new();
    // The spare byte shows a member that is longer than it claims.
    match DeflateDecoder::new(data).take(size.saturating_add(1)).read_to_end(&mut expanded) {
        Ok(length) if length as u64 == size => Ok(expanded.into()),
        Ok(_) => Err(damaged(name, "its size is not the one recorded")),
        Err(reason) => Err(damaged(name, reason)),
    }
}

fn compare_checksum(contents: &Bytes, member: &Member, name: &str) -> Result<()> {
    // OpenUSD checks none, so some writers of packages do not bother to work them out.
    match member.measures.crc {
        recorded if recorded == 0 || recorded == checksum(contents) => Ok(()),
        _ => Err(damaged(name, "its checksum is not the one recorded")),
    }
}

/// The CRC-32 of `bytes`, whose pages are given back on the way.
fn checksum(bytes: &Bytes) -> u32 {
    const STEP: usize = 8 << 20;
    let mut crc = flate2::Crc::new();
    for (start, chunk) in (0..).step_by(STEP).zip(bytes.chunks(STEP)) {
        crc.update(chunk);
        bytes.release(start..start + chunk.len());
    }
    crc.sum()
}

fn damaged(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Format, format!("cannot read the package data of {name}: {reason}"))
}
