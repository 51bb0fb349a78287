//! What the name after `-o` stands for, and whether writing there would cost the user anything.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use usda_stream::{Error, ErrorKind, Result};

use crate::input::is_standard_stream;

/// The formats that this program never writes: how their files are named, and how they start.
const PROTECTED: [(&str, &[u8], &str); 2] =
    [("usdz", b"PK\x03\x04", "a package"), ("usdc", b"PXR-USDC", "a binary crate file")];

#[derive(Debug)]
pub(crate) enum Target {
    Standard,
    /// A descriptor that the process was given. Renaming over its file would cut that off from the
    /// shell's redirection, and opening it anew would lose its position.
    #[cfg(unix)]
    Descriptor(File),
    /// A device or a named pipe, which has no old contents to keep.
    Stream(PathBuf),
    /// A regular file or a name for a new one, with its links followed so that they stay in place.
    File(PathBuf),
}

impl Target {
    /// Must come before any input is opened, so that `/dev/fd/3` cannot be one of our own.
    pub(crate) fn new(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::Standard);
        }
        let failed = |cause| Error::io(path.display(), cause);
        let names = links_from(path).map_err(failed)?;
        for name in &names {
            refuse_protected_name(name)?;
            #[cfg(unix)]
            if let Some(file) = descriptor::open(name) {
                return file.map(Self::Descriptor).map_err(failed);
            }
        }
        match fs::metadata(path) {
            Ok(old) if old.is_file() => refuse_protected_file(path, &old)?,
            Ok(_) => return Ok(Self::Stream(path.to_owned())),
            Err(_) => {}
        }
        Ok(Self::File(names.last().map_or(path, PathBuf::as_path).to_owned()))
    }
}

/// The format that the extension of `path` names, in any letter case.
pub(crate) fn format_of<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Result<T> {
    let extension = path.extension().unwrap_or_default();
    let found = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<_> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
        Error::new(ErrorKind::Usage, format!("cannot tell the format of {}", path.display()))
            .with_help(format!("end its name in one of {}, or give --format", known.join(", ")))
    })
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path`, and each name that its symbolic links lead through. The last need not exist.
fn links_from(path: &Path) -> io::Result<Vec<PathBuf>> {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let names = Vec::from_iter(std::iter::successors(Some(path.into()), next).take(MOST_LINKS + 1));
    if names.len() > MOST_LINKS {
        return Err(io::Error::other("too many levels of symbolic links"));
    }
    Ok(names)
}

/// Other programs choose a reader by the name, so such a file would not open anywhere.
fn refuse_protected_name(path: &Path) -> Result<()> {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let what = match PROTECTED.iter().find(|(it, ..)| name.ends_with(&format!(".{it}"))) {
        Some((_, _, what)) => what,
        None if name.contains(".usdz[") && name.ends_with(']') => "a member of a package",
        None => return Ok(()),
    };
    let message = format!("{} names {what}, which this command does not write", path.display());
    Err(Error::new(ErrorKind::Usage, message).with_help("choose another name for the output"))
}

fn refuse_protected_file(path: &Path, old: &fs::Metadata) -> Result<()> {
    let refusal = |kind, what: &str, help: &str| {
        let message = format!("{} is {what}, and was not replaced", path.display());
        Err(Error::new(kind, message).with_help(help))
    };
    // A rename asks only the folder's leave. The superuser may write anything, but is held to the
    // file's own mark.
    if old.permissions().readonly() || is_write_denied(path) {
        return refusal(ErrorKind::Io, "read-only", "make it writable, or choose another name");
    }
    let mut start = Vec::new();
    // A file that cannot be read has no format to protect that we could know of.
    let _ = File::open(path).and_then(|file| file.take(8).read_to_end(&mut start));
    match PROTECTED.iter().find(|(_, signature, _)| start.starts_with(signature)) {
        Some((_, _, what)) => {
            refusal(ErrorKind::Format, what, "choose another name for the output")
        }
        None => Ok(()),
    }
}

#[cfg(unix)]
fn is_write_denied(path: &Path) -> bool {
    use nix::errno::Errno;
    use nix::unistd::{AccessFlags, access};
    matches!(access(path, AccessFlags::W_OK), Err(Errno::EACCES | Errno::EPERM | Errno::EROFS))
}

#[cfg(not(unix))]
fn is_write_denied(_: &Path) -> bool {
    false
}

#[cfg(unix)]
mod descriptor {
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::{FromRawFd, RawFd};
    use std::path::Path;

    use nix::errno::Errno;
    use nix::libc;

    /// The descriptor that `path` names, if it is an entry of `/dev/fd` or of a `/proc/PID/fd`.
    /// `/dev/stdout` and its kin are links to such entries.
    pub(super) fn open(path: &Path) -> Option<io::Result<File>> {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let folder = super::folder_of(path);
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        let owner = match folder.to_str()?.split('/').collect::<Vec<_>>()[..] {
            ["", "dev", "fd"] => "self",
            ["", "proc", owner, "fd"] | ["", "proc", owner, "task", _, "fd"] => owner,
            _ => return None,
        };
        let is_ours = |owner| fs::read_link("/proc/self").is_ok_and(|it| it == Path::new(owner));
        Some(match owner == "self" || is_ours(owner) {
            true => duplicate(number),
            // The position in another process cannot be shared; appending at least loses nothing.
            false => File::options().append(true).open(path),
        })
    }

    #[allow(unsafe_code)]
    fn duplicate(number: RawFd) -> io::Result<File> {
        // SAFETY: the call takes no pointer, and fails if the descriptor is not open.
        let copy = Errno::result(unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) })?;
        // SAFETY: the copy is open, and nothing else owns it.
        Ok(unsafe { File::from_raw_fd(copy) })
    }
}
