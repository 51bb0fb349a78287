//! Warns of the paths in a layer that still name what `--move` has taken away.

use usda_stream::edit::{Change as Edit, LayerEditor};
use usda_stream::{Error, ErrorKind, Path};

use super::change::{Action, Change};

/// One warning for each move that has left any. The editor ends as it began.
pub(super) fn find(editor: &mut LayerEditor, changes: &[Change<'_>]) -> Vec<Error> {
    let warnings = changes.iter().filter_map(|change| {
        let Action::Move(to) = &change.action else { return None };
        let is_named_by_paths = change.path.is_prim() || change.path.is_property();
        let [from, to] = [&change.path, to].map(Path::without_variant_selections);
        let is_taken = [&change.path, &from].iter().any(|it| editor.layer().spec(it).is_some());
        if !is_named_by_paths || is_taken || from == to {
            return None;
        }
        let message = format!("{}: {}", change.label, still_named(editor, &from, &to)?);
        let help = format!("add `--retarget {from} {to}` to have such paths follow it");
        Some(Error::new(ErrorKind::Unresolved, message).with_help(help))
    });
    warnings.collect()
}

/// What retargeting would change is what names the old path.
fn still_named(editor: &mut LayerEditor, from: &Path, to: &Path) -> Option<String> {
    let before = editor.changes().len();
    if let Err(error) = editor.retarget(from, to) {
        return Some(format!("cannot tell what still names <{from}>: {}", error.message()));
    }
    let (first, others) = editor.changes()[before..].split_first()?;
    let place = match first {
        Edit::Field(path, field) => format!("`{field}` of <{path}>"),
        other => other.to_string(),
    };
    let more =
        if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    editor.undo();
    Some(format!("<{from}> is still named by {place}{more}"))
}
