//! Edits references, payloads, inherits, specializes, targets and connections.

use std::hash::Hash;

use crate::edit::StageEditor;
use crate::{Declaration, ListOp, ListPosition, Path, Reference, Result, SpecKind, Token, Value};

/// Where an item joins the edits that a layer makes to a list. Earlier arcs are stronger, and
/// prepended items come before those of weaker layers.
///
/// If the layer has an explicit list, the item goes to the front or the back of that.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::edit::{ListEnd, StageEditor};
/// use usda_stream::stage::Stage;
///
/// let text = "#usda 1.0\ndef 'Tree' (prepend inherits = </Plant>) {}\n";
/// let mut editor = StageEditor::new(&Stage::new(Source::from(text))?);
/// editor.add_inherit(&"/Tree".parse()?, &"/Oak".parse()?, ListEnd::FrontOfPrepend)?;
/// assert!(editor.layer().to_text()?.find("</Oak>") < editor.layer().to_text()?.find("</Plant>"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ListEnd {
    /// Before all other items.
    FrontOfPrepend,
    /// After the items that the layer prepends, and before those of weaker layers.
    #[default]
    BackOfPrepend,
    /// After the items of weaker layers, and before those that the layer appends.
    FrontOfAppend,
    /// After all other items.
    BackOfAppend,
}

/// What a list can hold.
pub(super) trait Item: Clone + Eq + Hash {
    fn list(value: Value) -> Option<Box<ListOp<Self>>>;
}

macro_rules! items {
    ($($item:ty: $variant:ident),*) => {$(
        impl Item for $item {
            fn list(value: Value) -> Option<Box<ListOp<Self>>> {
                if let Value::$variant(list) = value { Some(list) } else { None }
            }
        }
    )*};
}

items!(Path: PathListOp, Reference: ReferenceListOp, Token: TokenListOp);

impl StageEditor {
    /// What the edit target says about a list.
    pub(super) fn own_list<T: Item>(&self, spec: &Path, field: &str) -> Result<ListOp<T>> {
        Ok(*self.own_field(spec, field)?.and_then(T::list).unwrap_or_default())
    }

    /// Puts `item` at one end of one list of `old`, and writes the result. The other lists stay.
    pub(super) fn insert_item<T: Item>(
        &mut self,
        (spec, field): (&Path, &str),
        mut list: ListOp<T>,
        item: T,
        end: ListEnd,
    ) -> Result<()>
    where
        ListOp<T>: Into<Value>,
    {
        let position = match end {
            _ if list.is_explicit() => ListPosition::Explicit,
            ListEnd::FrontOfPrepend | ListEnd::BackOfPrepend => ListPosition::Prepend,
            ListEnd::FrontOfAppend | ListEnd::BackOfAppend => ListPosition::Append,
        };
        let mut items =
            Vec::from_iter(list.items(position).iter().filter(|it| **it != item).cloned());
        let is_front = matches!(end, ListEnd::FrontOfPrepend | ListEnd::FrontOfAppend);
        items.insert(if is_front { 0 } else { items.len() }, item);
        list.set(position, items);
        if list == self.own_list(spec, field)? {
            return Ok(());
        }
        self.target_layer().set_field(spec, field, list.into())
    }

    /// As in OpenUSD, a relationship that is not there yet is made, as a custom one.
    fn relationship_spec(&mut self, path: &Path) -> Result<Path> {
        let new = Declaration::from(path.name()).with_custom(true);
        self.property_spec(path, Some(SpecKind::Relationship), Some(&new))
    }

    fn connected_spec(&mut self, path: &Path) -> Result<Path> {
        self.property_spec(path, Some(SpecKind::Attribute), None)
    }
}

macro_rules! lists {
    ($(
        $noun:literal, $field:literal, $owner:ident, $item:ty, $spec:ident, $map:ident:
        $add:ident, $remove:ident, $set:ident, $clear:ident;
    )*) => {
        impl StageEditor {$(
            #[doc = concat!("Adds one of the ", $noun, ", or moves it to that end of its list.")]
            pub fn $add(&mut self, $owner: &Path, item: &$item, end: ListEnd) -> Result<()> {
                self.group(|editor| {
                    let spec = editor.$spec($owner)?;
                    let (list, item) = (editor.own_list(&spec, $field)?, editor.$map($owner, item)?);
                    editor.insert_item((&spec, $field), list, item, end)
                })
            }

            #[doc = concat!("Deletes one of the ", $noun, ", from those of weaker layers too.")]
            pub fn $remove(&mut self, $owner: &Path, item: &$item) -> Result<()> {
                self.group(|editor| {
                    let spec = editor.$spec($owner)?;
                    let edits = ListOp::new().with(ListPosition::Delete, [editor.$map($owner, item)?]);
                    editor.target_layer().edit_list(&spec, $field, edits)
                })
            }

            #[doc = concat!("Replaces the ", $noun, ", those of weaker layers too.")]
            pub fn $set(&mut self, $owner: &Path, items: &[$item]) -> Result<()> {
                self.group(|editor| {
                    let spec = editor.$spec($owner)?;
                    let items = items.iter().map(|item| editor.$map($owner, item));
                    let items = items.collect::<Result<Vec<_>>>()?;
                    let list = ListOp::new().with(ListPosition::Explicit, items);
                    editor.target_layer().set_field(&spec, $field, list)
                })
            }

            #[doc = concat!("Removes all that the edit target says about the ", $noun, ".")]
            pub fn $clear(&mut self, $owner: &Path) -> Result<()> {
                self.group(|editor| {
                    let spec = editor.$spec($owner)?;
                    editor.target_layer().clear_field(&spec, $field)
                })
            }
        )*}
    };
}

lists! {
    "references of a prim", "references", prim, Reference, prim_spec, map_reference:
        add_reference, remove_reference, set_references, clear_references;
    "payloads of a prim", "payload", prim, Reference, prim_spec, map_reference:
        add_payload, remove_payload, set_payloads, clear_payloads;
    "inherits of a prim", "inheritPaths", prim, Path, prim_spec, map_class:
        add_inherit, remove_inherit, set_inherits, clear_inherits;
    "specializes of a prim", "specializes", prim, Path, prim_spec, map_class:
        add_specialize, remove_specialize, set_specializes, clear_specializes;
    "targets of a relationship", "targetPaths", relationship, Path, relationship_spec, map_target:
        add_target, remove_target, set_targets, clear_targets;
    "connections of an attribute", "connectionPaths", attribute, Path, connected_spec, map_target:
        add_connection, remove_connection, set_connections, clear_connections;
}
