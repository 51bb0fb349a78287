//! Changes some items of a list, and keeps the others.

use std::hash::Hash;

use super::LayerEditor;
use super::fields::Field;
use super::given::{empty_sublayer, without_repeats};
use super::lookup::usage;
use crate::types::{FastSet, Form};
use crate::write::Data;
use crate::{AssetPath, LayerOffset, ListOp, ListPosition, Path, Result, Value};

const SUBLAYERS: &str = "subLayers";

/// What is done with the items that are given.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    Edit,
    Forget,
}

impl LayerEditor {
    /// Adds `edits` to what the layer says about a list: references, payloads, inherits,
    /// specializes, targets, connections, API schemas or any other [`ListOp`].
    ///
    /// | Position | Its items |
    /// | --- | --- |
    /// | `Prepend`, `Append`, `Add` | Join that list, at its front or its back, and are no longer deleted |
    /// | `Delete` | Are no longer added, and are deleted from what weaker layers say |
    /// | `Reorder` | Replace the order |
    /// | `Explicit` | Replace the whole opinion |
    ///
    /// If the layer has an explicit list, the edits apply to that, and it stays explicit.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    /// use usda_stream::{Layer, ListOp, ListPosition, Reference, Source};
    ///
    /// let text = "#usda 1.0\ndef 'Tree' (prepend references = @bark.usda@) {}\n";
    /// let mut editor = LayerEditor::new(Layer::new(Source::from(text))?);
    /// let oak = ListOp::new().with(ListPosition::Prepend, [Reference::new("oak.usda")]);
    /// editor.edit_list(&"/Tree".parse()?, "references", oak)?;
    /// assert!(editor.to_text()?.contains("(prepend references = [@oak.usda@, @bark.usda@])"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn edit_list<T>(&mut self, path: &Path, name: &str, edits: ListOp<T>) -> Result<()>
    where
        ListOp<T>: Into<Value>,
    {
        self.change_list(path, name, edits.into(), Action::Edit)
    }

    /// Takes `items` out of all that the layer says about a list, so that it neither adds nor
    /// deletes them.
    pub fn remove_items<T>(
        &mut self,
        path: &Path,
        name: &str,
        items: impl Into<Vec<T>>,
    ) -> Result<()>
    where
        ListOp<T>: Into<Value>,
    {
        let items = ListOp::new().with(ListPosition::Delete, items);
        self.change_list(path, name, items.into(), Action::Forget)
    }

    /// Adds a sublayer, as the strongest at `index` 0. An index past the last makes it the weakest.
    /// A sublayer of the same path is moved.
    pub fn insert_sublayer(
        &mut self,
        index: usize,
        asset: &str,
        offset: LayerOffset,
    ) -> Result<()> {
        if asset.is_empty() {
            return Err(empty_sublayer());
        }
        let mut all = self.sublayers()?;
        all.retain(|(other, _)| other.as_str() != asset);
        all.insert(index.min(all.len()), (AssetPath::new(asset), offset));
        self.update_field(&Path::root(), SUBLAYERS, Value::SubLayers(all))
    }

    /// Removes the sublayer whose path is written as `asset`.
    pub fn remove_sublayer(&mut self, asset: &str) -> Result<()> {
        let mut all = self.sublayers()?;
        if all.extract_if(.., |(other, _)| other.as_str() == asset).count() == 0 {
            return Err(usage(format!("{} has no sublayer @{asset}@", self.layer().name())));
        }
        self.update_field(&Path::root(), SUBLAYERS, Value::SubLayers(all))
    }

    fn sublayers(&self) -> Result<Vec<(AssetPath, LayerOffset)>> {
        match self.value_of(&Path::root(), SUBLAYERS)? {
            Some(Value::SubLayers(all)) => Ok(all),
            _ => Ok(Vec::new()),
        }
    }

    /// [`edit_list`](Self::edit_list), for a list operation of any type.
    pub(super) fn edit_any_list(&mut self, path: &Path, name: &str, edits: Value) -> Result<()> {
        self.change_list(path, name, edits, Action::Edit)
    }

    fn change_list(&mut self, path: &Path, name: &str, given: Value, action: Action) -> Result<()> {
        let spec = self.spec(path)?;
        let (id, field) = (spec.id(), Field::of(spec, path, name)?);
        if !field.form.is_list_op() && field.form != Form::Unknown {
            return Err(field.blame(path, usage("this is not a list to edit")));
        }
        let (old, given) =
            (self.value_of(path, field.name)?, without_repeats(&given).unwrap_or(given));
        self.group(|editor| {
            // Items are compared as a reader gives them, with their paths absolute.
            let given = editor.coerce(path, field.form, Data::owned(given));
            let mut list = old.clone();
            for (_, items) in given.map_err(|error| field.blame(path, error))? {
                list = Some(action.apply_to_any(list, items));
            }
            // Text cannot say that a prim has no variant sets, so the field goes with its last name.
            let is_emptied = matches!(&list, Some(Value::TokenListOp(names))
                if names.lists().all(|(_, names)| names.is_empty()));
            if is_emptied && (field.form, action) == (Form::VariantSets, Action::Forget) {
                return editor.clear_field(path, field.name);
            }
            match list {
                Some(list) if Some(&list) != old.as_ref() => {
                    editor.set_data(path, id, field, Data::owned(list))
                }
                _ => Ok(()),
            }
        })
    }
}

impl Action {
    fn apply_to_any(self, list: Option<Value>, items: Value) -> Value {
        macro_rules! by_type {
            ($($variant:ident),*) => {
                match items {
                    $(Value::$variant(items) => {
                        let mut list = match list {
                            Some(Value::$variant(list)) => list,
                            _ => Box::default(),
                        };
                        items.lists().for_each(|(at, items)| self.apply(&mut list, at, items));
                        Value::$variant(list)
                    })*
                    // An explicit list that is not registered reads back as plain text.
                    other => other,
                }
            };
        }
        by_type!(TokenListOp, IntListOp, PathListOp, ReferenceListOp, UnknownListOp)
    }

    /// What OpenUSD's `SdfListEditorProxy` does for each item.
    fn apply<T: Clone + Eq + Hash>(self, list: &mut ListOp<T>, at: ListPosition, items: &[T]) {
        use ListPosition::{Add, Append, Delete, Explicit, Prepend, Reorder};

        let was_explicit = list.is_explicit();
        let mut edit = |held: ListPosition, how: ListPosition| {
            let mut edited = list.items(held).to_vec();
            ListOp::new().with(how, items).apply(&mut edited);
            list.set(held, edited);
        };
        match (self, at) {
            (Self::Forget, _) => {
                let unwanted: FastSet<&T> = items.iter().collect();
                *list = list.filter_map(|_, item| (!unwanted.contains(item)).then(|| item.clone()));
            }
            (_, Explicit) => edit(Explicit, Explicit),
            _ if was_explicit => edit(Explicit, at),
            (_, Reorder) => edit(Reorder, Explicit),
            (_, Delete) => {
                [Add, Prepend, Append].into_iter().for_each(|held| edit(held, Delete));
                edit(Delete, Add);
            }
            (_, Add | Prepend | Append) => {
                edit(Delete, Delete);
                edit(at, at);
            }
        }
    }
}
