//! Keeps the output from taking the name or the place of a package or a crate file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use usda_stream::{Error, ErrorKind, Result};

use super::located::{CRATE, PACKAGE};

/// A binary format of USD: how its files are named, how they start, and what they are.
type Binary = (&'static str, &'static [u8], &'static str);

const PACKAGES: Binary = ("usdz", PACKAGE, "a package");
const CRATE_FILES: Binary = ("usdc", CRATE, "a binary crate file");

/// Which of those formats a command can write.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Writes {
    NoBinary,
    CrateFiles,
    AllFormats,
}

impl Writes {
    fn protected(self) -> &'static [Binary] {
        match self {
            Self::NoBinary => &[PACKAGES, CRATE_FILES],
            Self::CrateFiles => &[PACKAGES],
            Self::AllFormats => &[],
        }
    }
}

/// Other programs choose a reader by the name, so such a file would not open anywhere.
pub(super) fn check_name(path: &Path, writes: Writes) -> Result<()> {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let what = match writes.protected().iter().find(|(it, ..)| name.ends_with(&format!(".{it}"))) {
        Some((_, _, what)) => what,
        None if name.contains(".usdz[") && name.ends_with(']') => "a member of a package",
        None => return Ok(()),
    };
    let message = format!("{} names {what}, which this command does not write", path.display());
    Err(Error::new(ErrorKind::Usage, message).with_help("choose another name for the output"))
}

/// Refuses a regular file that holds such a format under any name.
pub(super) fn check_contents(path: &Path, writes: Writes) -> Result<()> {
    if writes.protected().is_empty() {
        return Ok(());
    }
    let mut start = Vec::new();
    // A file that cannot be read has no format to protect that we could know of.
    let _ = File::open(path).and_then(|file| file.take(8).read_to_end(&mut start));
    let Some((_, _, what)) =
        writes.protected().iter().find(|(_, signature, _)| start.starts_with(signature))
    else {
        return Ok(());
    };
    let message = format!("{} is {what}, and was not replaced", path.display());
    Err(Error::new(ErrorKind::Format, message).with_help("choose another name for the output"))
}
