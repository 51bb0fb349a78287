//! One change of the command line, as calls to the editor.

use usda_stream::edit::{LayerEditor, Need};
use usda_stream::{Declaration, Error, ErrorKind, Path, Result, Specifier, ValueType, Variability};

use crate::io::diagnostic;

pub(super) struct Change<'a> {
    /// What messages call it.
    pub(super) label: String,
    pub(super) path: Path,
    pub(super) action: Action<'a>,
}

pub(super) enum Action<'a> {
    Set(&'a str),
    Sample(f64, &'a str),
    Declare(&'a str),
    Define(&'a str),
    Over,
    Metadata(&'a str),
    Clear(&'a str),
    Remove,
    Move(Path),
    Copy(Path),
    Retarget(Path),
}

impl Change<'_> {
    /// What of a large text it needs.
    pub(super) fn needs(&self) -> Vec<Need> {
        let path = self.path.clone();
        match &self.action {
            Action::Move(to) => vec![Need::Move(path, to.clone())],
            Action::Copy(to) => vec![Need::Subtree(path), Need::Spec(to.clone())],
            Action::Retarget(_) => vec![Need::Retarget(path)],
            _ => vec![Need::Spec(path)],
        }
    }

    pub(super) fn apply(&self, editor: &mut LayerEditor) -> Result<()> {
        let before = editor.changes().len();
        self.call(editor).map_err(|error| {
            // The command line is in order, and it is the layer that does not suit it.
            let error = labelled(&self.label, ErrorKind::Invalid, &error);
            self.help(editor).into_iter().fold(error, Error::with_help)
        })?;
        // These two take any name, so a misspelled one would pass unseen.
        let reason = match self.action {
            _ if editor.changes().len() > before => return Ok(()),
            Action::Clear(field) => format!("it has no `{field}`"),
            Action::Retarget(_) => "no path in the layer names it".to_owned(),
            _ => return Ok(()),
        };
        let message = format!("{} does nothing: {reason}", self.label);
        diagnostic::warning(&Error::new(ErrorKind::Unresolved, message));
        Ok(())
    }

    fn call(&self, editor: &mut LayerEditor) -> Result<()> {
        let path = &self.path;
        match &self.action {
            Action::Set(value) => editor.set_value(path, editor.parse_value(path, value)?),
            Action::Sample(time, value) => {
                editor.set_time_sample(path, *time, editor.parse_value(path, value)?)
            }
            Action::Declare(words) => declare(editor, path, words),
            Action::Define(name) => define(editor, path, Some(*name).filter(|it| !it.is_empty())),
            Action::Over => editor.ensure(path),
            Action::Metadata(statement) => editor.apply_metadata(path, statement),
            Action::Clear(field) => editor.clear_field(path, field),
            Action::Remove => editor.remove(path),
            Action::Move(to) => editor.move_to(path, to),
            Action::Copy(to) => editor.copy(path, to),
            Action::Retarget(to) => editor.retarget(path, to),
        }
    }

    /// The flag that adds what this change needs and the layer lacks.
    fn help(&self, editor: &LayerEditor) -> Option<String> {
        let is_missing = |path: &Path| editor.layer().spec(path).is_none();
        let needed = match &self.action {
            Action::Set(_) | Action::Sample(..) | Action::Metadata(_) => self.path.clone(),
            Action::Declare(_) if self.path.is_property() => self.path.parent()?,
            Action::Move(to) | Action::Copy(to) if !is_missing(&self.path) => to.parent()?,
            _ => return None,
        };
        let owner = if needed.is_property() { needed.parent()? } else { needed.clone() };
        match (is_missing(&owner), needed.is_property() && is_missing(&needed)) {
            (false, false) => None,
            (false, true) => Some(format!("add it first, with `--declare {needed} TYPE`")),
            (true, true) => Some(format!(
                "add the prim first, with --define or --over, and then `--declare {needed} TYPE`"
            )),
            (true, false) if owner.is_prim() => {
                Some(format!("add it first, with `--define {owner} TYPE` or `--over {owner}`"))
            }
            (true, false) => {
                owner.variant_selection().map(|_| format!("add it first, with `--over {owner}`"))
            }
        }
    }
}

/// `error` as one of `kind`, with `label` before its message.
pub(super) fn labelled(label: &str, kind: ErrorKind, error: &Error) -> Error {
    let new = Error::new(kind, format!("{label}: {}", error.message()));
    let new = error.location().cloned().into_iter().fold(new, Error::at);
    let new = error.subject().into_iter().fold(new, Error::with_subject);
    error.help().into_iter().fold(new, Error::with_help)
}

fn define(editor: &mut LayerEditor, prim: &Path, type_name: Option<&str>) -> Result<()> {
    if editor.layer().spec(prim).is_none() {
        return editor.add_prim(prim, Specifier::Def, type_name);
    }
    editor.set_specifier(prim, Specifier::Def)?;
    editor.set_type_name(prim, type_name)
}

fn declare(editor: &mut LayerEditor, property: &Path, words: &str) -> Result<()> {
    let Some(owner) = property.parent().filter(|_| property.is_property()) else {
        let error = Error::new(ErrorKind::Usage, format!("<{property}> names no property"));
        return Err(error.with_help("a property follows its prim after a dot: /Ball.radius"));
    };
    let declaration = declaration(words, property.name())?;
    match editor.layer().spec(property) {
        Some(_) => editor.redeclare(&owner, declaration),
        None => editor.add_property(&owner, declaration).map(drop),
    }
}

/// Reads `[custom] [uniform] TYPE`. A layer can hold a type that USD does not know, but on a command
/// line that is a slip of the hand.
fn declaration<'a>(words: &'a str, name: &'a str) -> Result<Declaration<'a>> {
    let mut rest = words.split_ascii_whitespace().peekable();
    let [is_custom, is_uniform] = ["custom", "uniform"].map(|it| rest.next_if_eq(&it).is_some());
    let is_known = |name: &&str| *name == "rel" || ValueType::from_name(name).is_some();
    let (Some(type_name), None) = (rest.next().filter(is_known), rest.next()) else {
        let expected = "a type such as `float`, `point3f[]`, `uniform token` or `rel`";
        return Err(Error::new(ErrorKind::Usage, format!("expected {expected}, found `{words}`")));
    };
    let declaration = Declaration::new(type_name, name).with_custom(is_custom);
    Ok(if is_uniform { declaration.with_variability(Variability::Uniform) } else { declaration })
}
