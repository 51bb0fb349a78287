//! Puts new asset paths in the place of old ones: in one value, or in all that go to a sink.

use std::collections::HashMap;

use crate::scan::Cursor;
use crate::types::Form;
use crate::write::{Data, SpecSink, spell_value};
use crate::{
    ArrayEdit, AssetPath, Declaration, Result, Scalar, Source, SpecKind, Specifier, Value,
    ValueType,
};

/// Gives the path that takes the place of one, unless that stays.
pub(super) type NewPath<'a> = &'a mut dyn FnMut(&str) -> Option<String>;

/// Where a value stands.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) owner: SpecKind,
    /// Empty for the default or a time sample of an attribute.
    pub(super) name: &'a str,
    pub(super) form: Form,
}

impl Field<'_> {
    pub(super) fn of_attribute(form: Form) -> Self {
        Self { owner: SpecKind::Attribute, name: "", form }
    }

    /// `data` with its new paths, if it has any.
    pub(super) fn relink(self, data: &Data<'_>, new: NewPath<'_>) -> Result<Option<Value>> {
        let may_hold_paths = match self.form {
            Form::Attribute(ty) | Form::Sample(ty) | Form::Typed(ty) => {
                ty.scalar() == Scalar::Asset
            }
            Form::Dictionary | Form::References | Form::Payloads | Form::SubLayers => true,
            _ => false,
        };
        let mut value = match data {
            Data::Value(value) if may_hold_paths => Value::clone(value),
            Data::Literal(text) if may_hold_paths => text.to_value()?,
            _ => return Ok(None),
        };
        let mut has_changed = false;
        self.visit(&mut value, &mut |path| {
            let new = new(path).filter(|new| new != path);
            has_changed |= new.is_some();
            new
        })?;
        Ok(has_changed.then_some(value))
    }

    fn visit(self, value: &mut Value, new: NewPath<'_>) -> Result<()> {
        let mut pending = vec![(value, 0, String::new())];
        while let Some((value, depth, key)) = pending.pop() {
            match (value, (self.name, depth, &*key)) {
                // It names the asset that a prim is part of, not one that the prim needs.
                (_, ("assetInfo", 1, "identifier")) if !self.owner.is_property() => {}
                (Value::String(template), ("clips", 2, "templateAssetPath")) => {
                    *template = new(template).unwrap_or_else(|| template.clone());
                }
                (Value::Asset(asset), _) => replace(asset, new),
                (Value::Assets(assets), _) => assets.iter_mut().for_each(|it| replace(it, new)),
                (Value::SubLayers(layers), _) => {
                    let mut list = ArcList::default();
                    for (asset, _) in layers {
                        *asset = AssetPath::new(list.path(asset.as_str(), new));
                    }
                }
                (Value::ReferenceListOp(edits), _) => {
                    let mut list = ArcList::default();
                    **edits = edits.filter_map(|_, arc| {
                        Some(crate::Reference { asset: list.path(arc.asset(), new), ..arc.clone() })
                    });
                }
                (Value::Dictionary(entries), _) => {
                    let entries = entries.entries_mut().iter_mut();
                    pending.extend(entries.map(|(key, value)| (value, depth + 1, key.clone())));
                }
                (Value::ArrayEdit(text), _) => *text = relink_edit(text, new)?,
                _ => {}
            }
        }
        Ok(())
    }
}

fn replace(asset: &mut AssetPath, new: NewPath<'_>) {
    if let Some(path) = new(asset.as_str()) {
        *asset = AssetPath::new(path);
    }
}

/// A list may name one file in two ways, but may not hold one item twice. So two stay two.
#[derive(Default)]
struct ArcList {
    spellings: HashMap<String, String>,
    /// How many old paths have each new one.
    uses: HashMap<String, usize>,
}

impl ArcList {
    fn path(&mut self, old: &str, new: NewPath<'_>) -> String {
        let spell = || {
            let path = new(old).unwrap_or_else(|| old.to_owned());
            let earlier = self.uses.entry(path.clone()).and_modify(|it| *it += 1).or_default();
            // The binary digits of its number, as steps that lead nowhere.
            let digits =
                (0..usize::BITS - earlier.leading_zeros()).rev().map(|at| *earlier >> at & 1);
            String::from_iter(digits.map(|digit| [".//", "./"][digit])) + &path
        };
        self.spellings.entry(old.to_owned()).or_insert_with(spell).clone()
    }
}

/// An edit is kept as its text, in which nothing is quoted but its elements.
fn relink_edit(text: &str, new: NewPath<'_>) -> Result<String> {
    const ASSET: ValueType = ValueType::known("asset");
    let (mut edit, source) = (ArrayEdit::parse(text, ASSET.array())?, Source::from(text));
    let (mut cursor, mut relinked, mut copied) = (Cursor::new(&source, 0), String::new(), 0);
    for element in edit.literals_mut() {
        while cursor.peek().is_some() && !cursor.sees(b'@') && !cursor.sees_string() {
            cursor.at += usize::from(!cursor.comment()?);
        }
        let start = cursor.at;
        if cursor.sees(b'@') { cursor.asset() } else { cursor.string("an asset path") }?;
        if let Some(path) = element.as_str().and_then(&mut *new) {
            let (spelled, _) = spell_value(&AssetPath::new(path).into(), Form::Typed(ASSET))?;
            relinked.extend([&text[copied..start], &spelled]);
            copied = cursor.at;
        }
    }
    Ok(relinked + &text[copied..])
}

/// Passes specs on to a crate writer with their new paths. With no sink, it only asks for those.
pub(super) struct Relinker<'a> {
    sink: Option<&'a mut dyn SpecSink>,
    new: NewPath<'a>,
    /// That of the time samples that came last.
    sample_form: Form,
}

impl<'a> Relinker<'a> {
    pub(super) fn new(sink: Option<&'a mut dyn SpecSink>, new: NewPath<'a>) -> Self {
        Self { sink, new, sample_form: Form::UnknownAttribute }
    }

    fn relink<'v>(&mut self, field: Field<'_>, data: Data<'v>) -> Result<Data<'v>> {
        Ok(field.relink(&data, self.new)?.map_or(data, Data::owned))
    }

    fn pass(&mut self, call: impl FnOnce(&mut dyn SpecSink) -> Result<()>) -> Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| call(*sink))
    }
}

impl SpecSink for Relinker<'_> {
    fn is_text(&self) -> bool {
        false
    }

    fn start_prim(&mut self, of: Specifier, type_name: Option<&str>, name: &str) -> Result<()> {
        self.pass(|sink| sink.start_prim(of, type_name, name))
    }

    fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.pass(|sink| sink.start_variant_set(name))
    }

    fn start_variant(&mut self, name: &str) -> Result<()> {
        self.pass(|sink| sink.start_variant(name))
    }

    fn declare(&mut self, property: &Declaration<'_>) -> Result<()> {
        self.pass(|sink| sink.declare(property))
    }

    fn property_field(&mut self, of: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()> {
        let value = self.relink(Field::of_attribute(form), value)?;
        self.pass(|sink| sink.property_field(of, form, value))
    }

    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()> {
        let value = self.relink(Field { owner, name, form }, value)?;
        self.pass(|sink| sink.field(owner, name, form, value))
    }

    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()> {
        self.sample_form = Form::of_sample(ValueType::from_name(&attribute.type_name));
        self.pass(|sink| sink.start_time_samples(attribute))
    }

    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()> {
        let value = self.relink(Field::of_attribute(self.sample_form), value)?;
        self.pass(|sink| sink.time_sample(time, value))
    }

    fn end(&mut self) -> Result<()> {
        self.pass(|sink| sink.end())
    }
}
