//! Lists the members of a package as OpenUSD does: from each local header to the next.

use std::cell::LazyCell;
use std::ops::Range;

use super::directory;
use super::fields::{IN_ZIP64, Measures, number, widen};

pub(super) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";

/// The flag of a member whose contents are encrypted.
const ENCRYPTED: u64 = 1;
/// The flag of a member that was written to a stream, and has its measures after its data.
const HAS_DESCRIPTOR: u64 = 8;

/// How the data of a member is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Stored,
    Deflated,
    Encrypted,
    Other(u64),
}

#[derive(Debug)]
pub(super) struct Member {
    pub(super) name: String,
    pub(super) method: Method,
    /// Where its data lies in the archive.
    pub(super) data: Range<usize>,
    pub(super) measures: Measures,
    /// What keeps OpenUSD from finding it or its end, as the predicate of a sentence.
    obstacle: Option<&'static str>,
}

impl Member {
    pub(super) fn is_folder(&self) -> bool {
        self.name.ends_with('/')
    }

    /// Why OpenUSD cannot read it, as the predicate of a sentence.
    pub(super) fn irregularity(&self) -> Option<&'static str> {
        match self.method {
            Method::Stored => self.obstacle,
            Method::Encrypted => Some("is encrypted"),
            Method::Deflated | Method::Other(_) => Some("is compressed"),
        }
    }
}

/// The members that are whole, in the order of the file.
#[derive(Debug)]
pub(super) struct Members {
    pub(super) list: Vec<Member>,
    /// Whether the last of them is followed by the directory, and not by damage or the file's end.
    pub(super) is_complete: bool,
}

pub(super) fn list(archive: &[u8]) -> Members {
    let starts_with_member = archive.starts_with(LOCAL_HEADER);
    let directory =
        LazyCell::new(|| directory::read(archive, starts_with_member).unwrap_or_default());
    let (mut list, mut at) = (Vec::new(), 0);
    // Once OpenUSD has lost its way, it finds none of the later members either.
    let mut is_lost = false;
    let is_complete = loop {
        if [directory::RECORD, directory::END].iter().any(|it| archive[at..].starts_with(it)) {
            break true;
        }
        if !archive[at..].starts_with(LOCAL_HEADER) {
            match directory.range(at..).next() {
                Some((&next, _)) if next > at && next < archive.len() => {
                    (at, is_lost) = (next, true)
                }
                next => break next.is_none() && !directory.is_empty(),
            }
            continue;
        }
        let Some(mut member) = read_header(archive, at, || directory.get(&at).copied()) else {
            break false;
        };
        if is_lost {
            member.obstacle.get_or_insert("does not start where the one before it ends");
        }
        is_lost |= member.obstacle.is_some();
        at = member.data.end;
        list.push(member);
    };
    Members { list, is_complete }
}

/// The member whose local header is at `at`, if all of it is there.
fn read_header(
    archive: &[u8],
    at: usize,
    from_directory: impl FnOnce() -> Option<Measures>,
) -> Option<Member> {
    let header = &archive[at..];
    let field = |at, width| number(header, at, width);
    let name_end = 30 + field(26, 2)? as usize;
    let extra_end = name_end + field(28, 2)? as usize;
    let (flags, written_size) = (field(6, 2)?, field(18, 4)?);
    let [expanded_size, stored_size] =
        widen([field(22, 4)?, written_size], header.get(name_end..extra_end)?)?;
    let mut measures = Measures { crc: field(14, 4)? as u32, stored_size, expanded_size };
    if flags & HAS_DESCRIPTOR != 0 {
        measures = from_directory().or(Some(measures).filter(|_| stored_size > 0))?;
    }
    let start = at + extra_end;
    let end = start.checked_add(measures.stored_size.try_into().ok()?)?;
    (end <= archive.len()).then_some(Member {
        // Few writers of packages set the flag that marks names as UTF-8, but all of them use it.
        name: String::from_utf8_lossy(&header[30..name_end]).into_owned(),
        method: match field(8, 2)? {
            _ if flags & ENCRYPTED != 0 => Method::Encrypted,
            0 => Method::Stored,
            8 => Method::Deflated,
            other => Method::Other(other),
        },
        data: start..end,
        measures,
        obstacle: match written_size {
            IN_ZIP64 => Some("has its size in a Zip64 field"),
            size if size != measures.stored_size => Some("has its size after its data"),
            _ => None,
        },
    })
}
