//! Finds and reads `plugInfo.json` files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex_lite::Regex;
use serde_json::Value as Json;

use crate::{Error, ErrorKind, Result};

const FILE_NAME: &str = "plugInfo.json";

/// The keys under which a plugin declares what this crate can use.
const USEFUL_KEYS: [&str; 2] = ["AutoApplyAPISchemas", "Kinds"];

/// A plugin that declares schemas or kinds.
pub(super) struct PlugInfo {
    /// The file that declares it.
    pub(super) file: PathBuf,
    /// The folder of its `generatedSchema.usda`.
    pub(super) resources: PathBuf,
    pub(super) info: Json,
}

/// The members of an object, or none.
pub(super) fn members(object: &Json) -> impl Iterator<Item = (&String, &Json)> {
    object.as_object().into_iter().flatten()
}

/// The strings of an array, or none.
pub(super) fn strings(array: &Json) -> impl Iterator<Item = &str> {
    array.as_array().into_iter().flatten().filter_map(Json::as_str)
}

/// `path` itself, or the file that a folder stands for.
pub(super) fn file_at(path: &Path) -> PathBuf {
    if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() }
}

/// The files that match `pattern`, in which `*` stands for part of a name and `**` for any
/// number of folders.
pub(super) fn find(pattern: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        match part.as_os_str().to_str().filter(|name| name.contains('*')) {
            None => found.iter_mut().for_each(|path| path.push(part)),
            Some("**") => {
                let mut next = 0;
                while let Some(folder) = found.get(next) {
                    // Links are not followed, since they can form a loop.
                    let inner = entries(folder).into_iter();
                    found.extend(inner.filter(|path| path.is_dir() && !path.is_symlink()));
                    next += 1;
                }
            }
            Some(name) => {
                let pieces: Vec<_> = name.split('*').map(regex_lite::escape).collect();
                let wanted = Regex::new(&format!("^{}$", pieces.join(".*"))).ok();
                let matches = |path: &PathBuf| {
                    Some(wanted.as_ref()?.is_match(&path.file_name()?.to_string_lossy()))
                };
                let all = found.iter().flat_map(|folder| entries(folder));
                found = all.filter(|path| matches(path) == Some(true)).collect();
            }
        }
    }
    let is_plug_info =
        |file: &PathBuf| file.is_file() && file.extension().is_some_and(|it| it == "json");
    found.iter().map(|path| file_at(path)).filter(is_plug_info).collect()
}

/// What a folder holds, in the order of the names.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut paths: Vec<_> = listing.map(|entry| folder.join(entry.file_name())).collect();
    paths.sort();
    paths
}

/// The plugins in `files` and in the files that they include, and the errors of the files that
/// cannot be read.
pub(super) fn read_all(mut files: Vec<PathBuf>) -> (Vec<PlugInfo>, Vec<Error>) {
    let (mut plugins, mut errors, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    files.reverse();
    while let Some(file) = files.pop() {
        if !seen.insert(fs::canonicalize(&file).unwrap_or_else(|_| file.clone())) {
            continue;
        }
        let json = match read(&file) {
            Ok(json) => json,
            Err(error) => {
                errors.push(error);
                continue;
            }
        };
        let folder = file.parent().unwrap_or(Path::new(""));
        let listed = json["Plugins"].as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
        for plugin in listed.iter().filter(|plugin| is_useful(&plugin["Info"])) {
            let path = |key| plugin[key].as_str().unwrap_or_default();
            let resources = folder.join(path("Root")).join(path("ResourcePath"));
            // What usdGenSchema writes has placeholders for these paths until a build fills them.
            let resources = if resources.is_dir() { resources } else { folder.to_owned() };
            plugins.push(PlugInfo { file: file.clone(), resources, info: plugin["Info"].clone() });
        }
        let included: Vec<_> =
            strings(&json["Includes"]).flat_map(|it| find(&folder.join(it))).collect();
        files.extend(included.into_iter().rev());
    }
    (plugins, errors)
}

fn is_useful(info: &Json) -> bool {
    USEFUL_KEYS.iter().any(|key| info.get(key).is_some())
        || members(&info["Types"]).any(|(_, entry)| entry.get("schemaKind").is_some())
}

/// JSON, but for lines that start with `#`. They are blanked so that line numbers stay true.
fn read(file: &Path) -> Result<Json> {
    let bytes = fs::read(file).map_err(|cause| Error::io(file.display(), cause))?;
    // Comments and descriptions come in any code page. The names that count here are identifiers.
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.trim_start_matches('\u{feff}').lines();
    let lines: Vec<_> =
        lines.map(|line| if line.trim_start().starts_with('#') { "" } else { line }).collect();
    serde_json::from_str(&lines.join("\n")).map_err(|reason| {
        Error::new(ErrorKind::Syntax, format!("{} is not valid JSON: {reason}", file.display()))
    })
}
