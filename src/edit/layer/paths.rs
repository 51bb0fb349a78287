//! The scene paths in the values of a layer, when the specs that hold them or that they name move.

use std::cell::Cell;
use std::hash::Hash;

use super::LayerEditor;
use super::fields::Field;
use super::lookup::usage;
use crate::layer::SpecId;
use crate::stage::path_expression;
use crate::types::{FastSet, Form, Scalar};
use crate::write::Data;
use crate::{LazyValue, ListOp, Path, Reference, Result, Spec, SpecKind, Token, Value};

/// A field or a time sample, with its value.
pub(super) struct SpecField {
    pub(super) spec: SpecId,
    key: Key,
    value: Value,
}

enum Key {
    Field(Token, Form),
    Time(f64),
}

/// The fields and the time samples of `spec` that may hold scene paths.
fn values_with_paths(spec: Spec<'_>) -> impl Iterator<Item = (Key, LazyValue<'_>)> {
    let fields = spec.fields().filter(move |&(name, field)| {
        field.has_paths()
            || matches!(field.form(), Form::References | Form::Payloads | Form::Relocates)
            || (spec.kind(), name) == (SpecKind::Layer, "defaultPrim")
    });
    let is_expression = spec.value_type().is_some_and(|ty| ty.scalar() == Scalar::PathExpression);
    let samples = spec.time_samples().filter(|_| is_expression);
    let samples = samples.into_iter().flat_map(|samples| samples.iter());
    let fields = fields.map(|(name, field)| (Key::Field(Token::new(name), field.form()), field));
    fields.chain(samples.map(|(time, value)| (Key::Time(time), value)))
}

impl LayerEditor {
    /// Has all that names `from`, or something in it, name `to` in its place: targets, connections,
    /// path expressions, inherits, specializes, internal references and payloads, relocates and
    /// `defaultPrim`. Neither path has variant selections, and neither need be in this layer.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    /// use usda_stream::{Layer, Source};
    ///
    /// let text = "#usda 1.0\ndef 'Red' {}\ndef 'Ball' {\n    rel paint = </Red>\n}\n";
    /// let mut editor = LayerEditor::new(Layer::new(Source::from(text))?);
    /// let red = "/Red".parse()?;
    /// let crimson = editor.rename(&red, "Crimson")?;
    /// editor.retarget(&red, &crimson)?;
    /// assert_eq!(editor.to_text()?, text.replace("Red", "Crimson"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn retarget(&mut self, from: &Path, to: &Path) -> Result<()> {
        let is_plain = |path: &Path| path.is_absolute() && !path.has_variant_selection();
        let is_alike = (from.is_prim() && to.is_prim()) || (from.is_property() && to.is_property());
        if !(is_alike && is_plain(from) && is_plain(to)) {
            let rule = "the absolute paths of two prims or two properties, outside any variant";
            return Err(usage(format!("<{from}> and <{to}> are not {rule}")));
        }
        if !self.layer().has_all_that_names(from) {
            self.whole_spec(&Path::root())?;
        }
        self.retarget_with(&|path| path.replace_prefix(from, to))
    }

    /// The same for any number of moves, in the specs that are indexed. `new_path` may give `None`
    /// for a path that stays.
    pub(crate) fn retarget_with(&mut self, new_path: &dyn Fn(&Path) -> Option<Path>) -> Result<()> {
        let root = self.layer().root().id();
        let rule = Replacement { new_path, is_copy: false };
        self.group(|editor| editor.replace_paths(root, &rule))
    }

    /// Has the paths in a copy that lead into the prim `from` lead into the prim `to`.
    pub(super) fn follow_copy(&mut self, copy: SpecId, from: &Path, to: &Path) -> Result<()> {
        let new_path = &|path: &Path| path.replace_prefix(from, to);
        self.replace_paths(copy, &Replacement { new_path, is_copy: true })
    }

    fn replace_paths(&mut self, top: SpecId, rule: &Replacement<'_>) -> Result<()> {
        let (mut changed, mut visit) = (Vec::new(), self.layer().trail());
        for spec in self.layer().by_id(top).subtree() {
            visit(spec);
            for (key, field) in values_with_paths(spec) {
                let old = field.to_value()?;
                let new = rule.apply(&old).filter(|new| *new != old);
                changed.extend(new.map(|value| SpecField { spec: spec.id(), key, value }));
            }
        }
        changed.into_iter().try_for_each(|field| self.set_spec_field(field))
    }

    /// The fields in `top` whose text may mean something else under another prim.
    pub(super) fn anchored_fields(&self, top: SpecId) -> Result<Vec<SpecField>> {
        let may_be_relative = |field: LazyValue<'_>| {
            field.statements().filter_map(|it| it.literal()).any(|literal| {
                let mut paths = literal.text().split('<').skip(1);
                match field.form() {
                    Form::Paths(_) => paths.any(|it| !it.starts_with('/') || it.contains('[')),
                    form => form.is_of_attribute(),
                }
            })
        };
        let (top, mut anchored) = (self.layer().by_id(top), Vec::new());
        if !self.layer().has_all_relative_paths() {
            self.whole(top)?;
        }
        let mut visit = self.layer().trail();
        for spec in top.subtree() {
            visit(spec);
            for (key, field) in values_with_paths(spec).filter(|it| may_be_relative(it.1)) {
                anchored.push(SpecField { spec: spec.id(), key, value: field.to_value()? });
            }
        }
        Ok(anchored)
    }

    /// Gives those fields the values that they had before their specs were moved or copied.
    pub(super) fn restore_anchored(&mut self, anchored: Vec<SpecField>) -> Result<()> {
        let mut visit = self.layer().trail();
        for field in anchored {
            let spec = self.layer().by_id(field.spec);
            visit(spec);
            let now = match &field.key {
                Key::Field(name, _) => spec.field(name),
                Key::Time(time) => spec.time_samples().and_then(|samples| samples.at(*time)),
            };
            if !now.is_some_and(|now| now.to_value().is_ok_and(|now| now == field.value)) {
                self.set_spec_field(field)?;
            }
        }
        Ok(())
    }

    fn set_spec_field(&mut self, SpecField { spec, key, value }: SpecField) -> Result<()> {
        let (path, data) = (self.layer().by_id(spec).path(), Data::owned(value));
        match key {
            Key::Field(name, form) => self.set_data(&path, spec, Field { name: &name, form }, data),
            Key::Time(time) => self.set_sample_data(&path, time, data),
        }
    }
}

struct Replacement<'a> {
    new_path: &'a dyn Fn(&Path) -> Option<Path>,
    /// As in OpenUSD, a copy keeps its path expressions, and its references to root prims.
    is_copy: bool,
}

impl Replacement<'_> {
    fn path(&self, path: &Path) -> Path {
        (self.new_path)(path).unwrap_or_else(|| path.clone())
    }

    fn reference(&self, arc: &Reference) -> Reference {
        match arc.path() {
            Some(path) if arc.asset().is_empty() && !(self.is_copy && path.depth() == 1) => {
                arc.clone().with_path(self.path(path))
            }
            _ => arc.clone(),
        }
    }

    /// Mapping spells an expression anew, so one whose paths all stay is left as it is.
    fn expression(&self, text: &str) -> String {
        let is_named = Cell::new(false);
        let mapped = path_expression::map(text, |path| {
            let new = self.path(path);
            is_named.set(is_named.get() || new != *path);
            Some(new)
        });
        mapped.ok().filter(|_| is_named.get()).unwrap_or_else(|| text.to_owned())
    }

    /// `defaultPrim` is the name of a root prim, or the path of any.
    fn default_prim(&self, written: &str) -> Option<Value> {
        let old = written.parse::<Path>().ok()?.to_absolute(&Path::root())?;
        let new = Some(self.path(&old)).filter(|new| *new != old)?;
        let is_name = new.depth() == 1 && !written.starts_with('/');
        Some(Token::new(&if is_name { new.name().to_owned() } else { new.to_string() }).into())
    }

    fn apply(&self, value: &Value) -> Option<Value> {
        let expression = |text: &String| self.expression(text);
        Some(match value {
            Value::PathListOp(paths) => without_repeats(paths, |it| self.path(it)).into(),
            Value::ReferenceListOp(arcs) => without_repeats(arcs, |it| self.reference(it)).into(),
            Value::Relocates(moves) => {
                let moves = moves
                    .iter()
                    .map(|(from, to)| (self.path(from), to.as_ref().map(|to| self.path(to))));
                Value::Relocates(moves.collect())
            }
            Value::Token(default_prim) => self.default_prim(default_prim)?,
            Value::PathExpression(text) if !self.is_copy => Value::PathExpression(expression(text)),
            Value::PathExpressions(all) if !self.is_copy => {
                Value::PathExpressions(all.iter().map(expression).collect())
            }
            _ => return None,
        })
    }
}

/// `list` with each item converted. Of two that become the same, the first stays.
fn without_repeats<T: Clone + Eq + Hash>(list: &ListOp<T>, convert: impl Fn(&T) -> T) -> ListOp<T> {
    let mut seen = FastSet::default();
    list.filter_map(|position, item| {
        Some(convert(item)).filter(|it| seen.insert((position, it.clone())))
    })
}
