//! Gives each file its name in the package.
//!
//! A file in or under the root's folder keeps its place. The others go under `external`, where the
//! files in and under one folder stay together, so that the paths between them need no change.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::asset::inventory::Chain;
use crate::asset::paths;
use crate::error::{carried_byte, quote};
use crate::{Error, ErrorKind, Result};

const EXTERNAL: &str = "external";

/// Each level adds to every path out of a folder, and a name in a zip archive can have thousands.
const MOST_LEVELS: usize = 256;

/// A file that needs a name.
pub(super) struct Wanted<'a> {
    pub(super) chain: &'a Chain,
    /// Its own name, with the extension that it has to have.
    pub(super) file_name: String,
}

/// Names that differ in more than letter case, so that the package unpacks on any file system.
#[derive(Default)]
pub(super) struct Names {
    /// Those of files and of folders, in lower case.
    taken: HashSet<String>,
    /// The number that each name last had to be given.
    numbers: HashMap<String, usize>,
    external: String,
}

impl Names {
    /// The name of each of `files`. The first is the root, and `top` is the folder that becomes the
    /// package.
    pub(super) fn assign(top: &str, files: &[Wanted<'_>]) -> Result<(Self, Vec<String>)> {
        let mut names = Self::default();
        let folders = Vec::from_iter(files.iter().map(|file| folder_of(file.chain)));
        if let Some(deep) = folders.iter().find(|it| it.matches('/').count() > MOST_LEVELS) {
            let message =
                format!("the folder {} is more than {MOST_LEVELS} levels deep", quote(deep));
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut places =
            Vec::from_iter(folders.iter().map(|it| it.strip_prefix(top).map(legal_folder)));
        places.iter().flatten().for_each(|place| names.take_folder(place));

        // Of two that clash, the one that can keep its name does.
        let mut order = Vec::from_iter(0..files.len());
        let is_renamed = |at: usize| {
            let own = files[at].chain.last().map_or("", |it| paths::file_name(it));
            legal(&files[at].file_name) != own
        };
        order[1..].sort_by_key(|&at| is_renamed(at));
        let mut given = vec![String::new(); files.len()];
        let mut give = |names: &mut Self, places: &[Option<String>]| {
            for &at in &order {
                if let Some(place) = places[at].as_ref().filter(|_| given[at].is_empty()) {
                    given[at] = names.take(place, &files[at].file_name);
                }
            }
        };
        give(&mut names, &places);

        names.external = names.take("", EXTERNAL) + "/";
        let outside = folders.iter().zip(&places).filter(|(_, place)| place.is_none());
        let outside = names.place_outside(outside.map(|(folder, _)| &**folder).collect());
        for (place, folder) in places.iter_mut().zip(&folders) {
            *place = outside.get(&**folder).cloned();
        }
        give(&mut names, &places);
        Ok((names, given))
    }

    /// A folder under `external` that nothing else is in.
    pub(super) fn new_folder(&mut self, name: &str) -> String {
        self.take(&self.external.clone(), name) + "/"
    }

    /// In their order, the folders that are under one come right after it.
    fn place_outside<'f>(&mut self, folders: BTreeSet<&'f str>) -> HashMap<&'f str, String> {
        let (mut places, mut group) = (HashMap::new(), None::<(&str, String)>);
        for folder in folders {
            let (top, place) = match &mut group {
                Some(group) if folder.starts_with(group.0) => group,
                _ => {
                    let name = folder.rsplit('/').find(|it| !it.is_empty()).unwrap_or("files");
                    group.insert((folder, self.new_folder(name)))
                }
            };
            let place = [place.as_str(), &legal_folder(&folder[top.len()..])].concat();
            self.take_folder(&place);
            places.insert(folder, place);
        }
        places
    }

    fn take_folder(&mut self, folder: &str) {
        self.taken.extend(folder.match_indices('/').map(|(end, _)| folder[..end].to_lowercase()));
    }

    /// `name` in `folder`, with a number before its extension if need be.
    fn take(&mut self, folder: &str, name: &str) -> String {
        let wanted = [folder, &legal(name)].concat();
        let stem = wanted.len()
            - Some(paths::extension(&wanted).len()).filter(|&it| it > 0).map_or(0, |it| it + 1);
        let mut name = wanted.clone();
        while !self.taken.insert(name.to_lowercase()) {
            let number = self.numbers.entry(wanted.to_lowercase()).or_insert(1);
            *number += 1;
            name = format!("{}_{number}{}", &wanted[..stem], &wanted[stem..]);
        }
        name
    }
}

/// The folder that stands for the members of a package: `chair_usdz/` for `chair.usdz`.
pub(super) fn unpacked(packages: &[String]) -> String {
    let folder =
        |it: &String| [paths::folder(it), &paths::file_name(it).replace('.', "_"), "/"].concat();
    packages.iter().map(folder).collect()
}

/// The folder of a file, if the packages around it were folders.
pub(super) fn folder_of(chain: &[String]) -> String {
    let Some((file, packages)) = chain.split_last() else { return String::new() };
    unpacked(packages) + paths::folder(file)
}

fn legal_folder(folder: &str) -> String {
    folder.split('/').filter(|it| !matches!(*it, "" | ".")).map(|it| legal(it) + "/").collect()
}

/// One part of a name, less what an asset path cannot spell, what Windows cannot unpack, and what
/// would lead out of the package or into another.
pub(super) fn legal(name: &str) -> String {
    if matches!(name, "" | "." | "..") {
        return "_".into();
    }
    let is_illegal = |c: char| {
        c.is_control()
            || carried_byte(c).is_some()
            || r#"\:*?"<>|`"#.contains(c)
            || (c == ']' && name.ends_with(']'))
    };
    name.replace(is_illegal, "_")
}

/// The path that leads from the member `from` to the member `to`, and is never searched for.
pub(super) fn relative(from: &str, to: &str) -> String {
    let (mut shared, mut way_up) = (paths::folder(from), String::new());
    while !to.starts_with(shared) {
        shared = paths::folder(&shared[..shared.len() - 1]);
        way_up += "../";
    }
    [if way_up.is_empty() { "./" } else { &way_up }, &to[shared.len()..]].concat()
}
