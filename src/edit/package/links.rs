//! Follows the paths of each member, to find the other members and the paths that have to change.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::contents;
use super::layout::{Destination, Layout};
use super::names::{self, Names};
use crate::asset::expression::is_expression;
use crate::asset::inventory::{Chain, Link, Target};
use crate::asset::{arguments, paths, udim};
use crate::{Error, ErrorKind, Location, Result};

/// An expression that chooses among paths nests once for each, and readers limit that depth.
const MOST_CHOICES: usize = 32;

/// The paths of one layer that change, by how they are written.
pub(super) type NewPaths = BTreeMap<String, String>;

/// A member, with the file that it is made from.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) file: Chain,
    pub(super) new_paths: NewPaths,
    /// The first path that leads to it.
    pub(super) named_at: Option<Location>,
}

/// The root, then the other members in the order in which paths lead to them.
pub(super) fn entries(layout: &Layout<'_>, names: Names) -> Result<Vec<Entry>> {
    let mut linker = Linker {
        layout,
        names,
        entries: Vec::new(),
        added: HashSet::new(),
        gathered: HashMap::new(),
    };
    linker.add(layout.root_name(), &layout.inventory.root);
    let mut at = 0;
    while let Some(Entry { name, file, .. }) = linker.entries.get(at) {
        let from = name.clone();
        for (written, link) in &layout.file(file).links {
            let known = linker.entries.len();
            let new = linker
                .link(&from, written, link)
                .map_err(|it| link.location.iter().cloned().fold(it, Error::at))?;
            for entry in &mut linker.entries[known..] {
                entry.named_at = link.location.clone();
            }
            linker.entries[at].new_paths.extend(new.map(|new| (written.clone(), new)));
        }
        at += 1;
    }
    Ok(linker.entries)
}

struct Linker<'a> {
    layout: &'a Layout<'a>,
    names: Names,
    entries: Vec<Entry>,
    added: HashSet<String>,
    /// The folders of patterns whose files had to be brought together, by those and their names.
    gathered: HashMap<Vec<(String, Chain)>, String>,
}

impl Linker<'_> {
    fn add(&mut self, name: &str, file: &Chain) {
        if self.added.insert(name.to_owned()) {
            self.entries.push(Entry {
                name: name.into(),
                file: file.clone(),
                new_paths: NewPaths::new(),
                named_at: None,
            });
        }
    }

    /// What the member `from` has to have in the place of `written`, unless that will do.
    fn link(&mut self, from: &str, written: &str, link: &Link) -> Result<Option<String>> {
        let mut changes = Vec::new();
        for (path, targets) in &link.targets {
            let (bare, arguments) = arguments::split(path);
            let new = match &targets[..] {
                [] => None,
                [target] if target.path == bare => self.single(from, target, link.is_needed),
                _ if link.is_needed => self.pattern(from, bare, targets)?,
                _ => None,
            };
            changes.extend(new.map(|new| (path.as_str(), new + arguments)));
        }
        match &mut changes[..] {
            [] => Ok(None),
            [(_, new)] if link.targets.len() == 1 => Ok(Some(std::mem::take(new))),
            changes => choice(written, link, changes).map(Some),
        }
    }

    fn single(&mut self, from: &str, target: &Target, is_needed: bool) -> Option<String> {
        let Destination { name, file, inside } = self.layout.destination(target)?;
        if is_needed {
            self.add(name, file);
        }
        let (path, members) = paths::split_package(&target.path);
        (!leads(from, path, name) || members != inside)
            .then(|| paths::join_package(&names::relative(from, name), inside))
    }

    /// A pattern has a head, which can change, and a tail that the files have to match.
    fn pattern(&mut self, from: &str, pattern: &str, targets: &[Target]) -> Result<Option<String>> {
        let mark = pattern.rfind(udim::MARK).unwrap_or(paths::folder(pattern).len());
        let is_packaged = !paths::split_package(pattern).1.is_empty();
        let is_separator = |c| matches!(c, '/' | '\\') || (c == '[' && is_packaged);
        let head = pattern[..mark].rfind(is_separator).map_or(0, |at| at + 1);
        let tail = |path: &str| {
            let tail = path.get(head..).unwrap_or_default().replace('\\', "/");
            if is_packaged { tail.trim_end_matches(']').to_owned() } else { tail }
        };
        let layout = self.layout;
        let places =
            Vec::from_iter(targets.iter().filter_map(|it| Some((it, layout.destination(it)?))));
        let mut folders = places.iter().map(|(target, place)| {
            let folder =
                place.name.strip_suffix(&tail(&target.path)).filter(|_| place.inside.is_empty());
            folder.filter(|it| it.is_empty() || it.ends_with('/'))
        });
        let first = folders.next().flatten();
        if let Some(folder) = first.filter(|_| folders.all(|it| it == first)) {
            places.iter().for_each(|(_, place)| self.add(place.name, place.file));
            let stays = places.iter().all(|(target, place)| leads(from, &target.path, place.name));
            return Ok((!stays).then(|| names::relative(from, &[folder, &tail(pattern)].concat())));
        }

        // The files are in several folders, in a package, or under names that do not match.
        let mut files = Vec::new();
        for (target, place) in &places {
            let (name, file) = (
                tail(&target.path),
                if place.inside.is_empty() { place.file } else { &target.file },
            );
            if name.split('/').any(|part| names::legal(part) != part)
                || contents::file_name(&name, layout.file(file)) != paths::file_name(&name)
            {
                let message = format!(
                    "a package cannot hold {} under a name that @{pattern}@ matches",
                    target.path
                );
                return Err(Error::new(ErrorKind::Unsupported, message)
                    .with_help("rename or convert the files of the pattern"));
            }
            files.push((name, file.clone()));
        }
        let folder = self
            .gathered
            .entry(files.clone())
            .or_insert_with(|| self.names.new_folder("gathered"))
            .clone();
        files.iter().for_each(|(name, file)| self.add(&[&*folder, name].concat(), file));
        Ok(Some(names::relative(from, &(folder + &tail(pattern)))))
    }
}

/// Whether `path`, in the member `from`, is the member `to` for any reader on any system.
fn leads(from: &str, path: &str, to: &str) -> bool {
    !paths::is_absolute(path) && !path.contains(['\\', ':']) && paths::beside(from, path) == to
}

/// An expression that gives the new path for each of the paths that `written` gives.
fn choice(written: &str, link: &Link, changes: &[(&str, String)]) -> Result<String> {
    let is_plain = |path: &str| !path.contains(['"', '\\', '`']) && !path.contains("${");
    // `None`, which stands for no path, cannot be compared with a string.
    let can_choose = is_expression(written)
        && !link.targets.contains_key("")
        && changes.len() <= MOST_CHOICES
        && changes.iter().all(|(old, new)| is_plain(old) && is_plain(new));
    if !can_choose {
        let message = format!(
            "@{written}@ gives several paths, which cannot all be made to lead into a package"
        );
        return Err(Error::new(ErrorKind::Unsupported, message)
            .with_help("make them relative paths under the root's folder, or flatten the stage"));
    }
    let old = &written[1..written.len() - 1];
    let tests = changes.iter().map(|(path, new)| format!(r#"if(eq({old}, "{path}"), "{new}", "#));
    Ok(format!("`{}{old}{}`", String::from_iter(tests), ")".repeat(changes.len())))
}
