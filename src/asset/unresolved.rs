//! The places that a search has tried, in the error of a path that leads nowhere.
//!
//! The file resolver lists its own, and the loader adds those that only it knows of.

use super::file_paths::absolute;
use super::paths;
use super::resolver::not_found;
use crate::Error;

/// What the list of the places where a file is not starts with.
const TRIED: &str = "tried ";

/// Lists the `candidates` where the asset is not.
pub(super) fn tried(error: Error, candidates: &[String]) -> Error {
    error.with_help(TRIED.to_owned() + &candidates.join(", "))
}

/// Adds a place to the front of those that an error lists.
pub(super) fn tried_first(error: Error, candidate: &str) -> Error {
    tried_also(error, &absolute(candidate), |_| Some(0))
}

/// Adds the folder of `root` after the working directory, if `path` was tried there.
pub(super) fn tried_beside_root(error: Error, path: &str, root: &str) -> Error {
    let (path, _) = paths::split_package(path);
    let before = absolute(path);
    tried_also(error, &absolute(paths::beside(root, path)), |candidates| {
        Some(candidates.iter().position(|candidate| *candidate == before)? + 1)
    })
}

fn tried_also(error: Error, candidate: &str, at: impl FnOnce(&[&str]) -> Option<usize>) -> Error {
    let Some(list) = error.help().and_then(|help| help.strip_prefix(TRIED)) else { return error };
    let mut candidates: Vec<_> = list.split(", ").collect();
    let Some(at) = at(&candidates) else { return error };
    candidates.insert(at, candidate);
    candidates.dedup();
    let help = TRIED.to_owned() + &candidates.join(", ");
    error.with_help(help)
}

/// Has an error name a URL as it was `written`. As in OpenUSD, its `identifier` has lost a slash.
pub(super) fn naming_as_written(error: Error, identifier: &str, written: &str) -> Error {
    let [known, written] = [identifier, written].map(|it| not_found(paths::split_package(it).0));
    match error.message().strip_prefix(known.message()) {
        Some(reason) if known.message() != written.message() => {
            let renamed = Error::new(error.kind(), format!("{}{reason}", written.message()));
            error.help().into_iter().fold(renamed, Error::with_help)
        }
        _ => error,
    }
}
