//! Renames, moves, copies and reorders specs.

use super::lookup::{Address, check_depth, describe, noun, usage};
use super::{Change, LayerEditor};
use crate::error::quote;
use crate::layer::SpecId;
use crate::types::{FastMap, reorder_list};
use crate::write::Data;
use crate::{Path, Result, Spec, SpecKind, Token, Value};

impl LayerEditor {
    /// Gives a spec another name, and returns its new path. It keeps its place among its siblings,
    /// and the orders, variant set names and selections of its parent follow it.
    pub fn rename(&mut self, path: &Path, name: &str) -> Result<Path> {
        let renamed = Address::of(path)?.sibling(name)?;
        self.move_to(path, &renamed).map(|()| renamed)
    }

    /// Moves a spec with all that is in it, to stand after its new siblings. The new parent has to
    /// be there. Within one parent, this is [`rename`](Self::rename).
    ///
    /// Targets and arcs lead where they did, relative ones too. To have those that named the spec
    /// follow it, call [`retarget`](Self::retarget).
    pub fn move_to(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (old, new) = (Address::of(from)?, Address::of(to)?);
        let spec = self.spec(from)?;
        if from == to {
            return Ok(());
        }
        let (id, parent) = (spec.id(), self.destination(spec, to, &new)?);
        let mut lineage = std::iter::successors(Some(self.layer().by_id(parent)), |it| it.parent());
        if lineage.any(|ancestor| ancestor.id() == id) {
            return Err(usage(format!("<{from}> cannot move into itself, to <{to}>")));
        }
        let anchored = self.anchored_fields(id)?;
        self.group(|editor| {
            let at = editor.draft.remove(id);
            match old.parent == new.parent {
                true => editor.draft.place(id, parent, new.name, at),
                false => editor.append(id, parent, &new),
            }
            editor.record(Change::Move(from.clone(), to.clone()));
            editor.restore_anchored(anchored)?;
            editor.rename_in_order(&old, &new)?;
            editor.update_variant_names(Some(from), Some(to))
        })
    }

    /// Copies a spec with all that is in it, to stand after its new siblings. The values are shared,
    /// not decoded. Targets and arcs that lead into the prim that is copied lead into the copy.
    pub fn copy(&mut self, from: &Path, to: &Path) -> Result<()> {
        Address::of(from)?;
        let (spec, address) = (self.spec(from)?, Address::of(to)?);
        let (parent, id) = (self.destination(spec, to, &address)?, self.whole(spec)?.id());
        let mut anchored = self.anchored_fields(id)?;
        self.group(|editor| {
            let copies = editor.draft.duplicate(id)?;
            editor.append(copies[&id], parent, &address);
            anchored.iter_mut().for_each(|field| field.spec = copies[&field.spec]);
            editor.restore_anchored(anchored)?;
            editor.finish_copy(copies[&id], from, to)
        })
    }

    /// The same for a spec of any layer, whose values are decoded. Asset paths stay as written.
    pub fn copy_from(&mut self, spec: Spec<'_>, to: &Path) -> Result<()> {
        let address = Address::of(to)?;
        let (parent, spec) = (self.destination(spec, to, &address)?, self.whole(spec)?);
        self.group(|editor| {
            editor.draft.require_version(spec.layer().minor_version()?);
            let mut copies = FastMap::<SpecId, SpecId>::default();
            for part in spec.subtree() {
                let id = editor.draft.create(part.kind(), part.declared());
                match part.parent().and_then(|parent| copies.get(&parent.id())) {
                    Some(&parent) => {
                        let at = editor.layer().by_id(parent).members().len();
                        editor.draft.place(id, parent, part.name(), at);
                    }
                    None => editor.append(id, parent, &address),
                }
                copies.insert(part.id(), id);
                editor.copy_values(part, id)?;
            }
            editor.finish_copy(copies[&spec.id()], &spec.path(), to)
        })
    }

    /// Puts some of the specs in `parent` in the order of `names`. `kind` says which: prims, variant
    /// sets, variants, or with either kind of property all properties. As in USD's own `reorder`, a
    /// spec that is not named stays behind the one that it follows.
    ///
    /// This moves the specs themselves. The fields `primOrder` and `propertyOrder` are another
    /// thing: they also order what other layers define.
    pub fn reorder(&mut self, parent: &Path, kind: SpecKind, names: &[&str]) -> Result<()> {
        let family = if kind.is_property() { SpecKind::Attribute } else { kind };
        let spec = self.whole_spec(parent)?;
        let named = names.iter().map(|name| {
            spec.member(family, name).map(Spec::id).ok_or_else(|| {
                usage(format!("{} does not name {} in <{parent}>", quote(name), describe(family)))
            })
        });
        let named = named.collect::<Result<Vec<_>>>()?;
        let own = spec.members().filter(|it| it.family_kind() == family);
        let mut order = Vec::from_iter(own.map(Spec::id));
        reorder_list(&mut order, &named);

        let mut order = order.into_iter();
        let members = Vec::from_iter(spec.members().filter_map(|member| {
            if member.family_kind() == family { order.next() } else { Some(member.id()) }
        }));
        if spec.members().map(Spec::id).eq(members.iter().copied()) {
            return Ok(());
        }
        let id = spec.id();
        self.group(|editor| {
            editor.draft.rearrange(id, members);
            editor.record(Change::Reorder(parent.clone()));
            Ok(())
        })
    }

    /// The parent that `spec` would have at `to`, if it may stand there.
    fn destination(&self, spec: Spec<'_>, to: &Path, address: &Address<'_>) -> Result<SpecId> {
        if spec.family_kind() != address.family {
            let (kind, other) = (noun(spec.kind()), describe(address.family));
            return Err(usage(format!("<{}> is {kind}, and <{to}> names {other}", spec.path())));
        }
        let parent = self.vacancy(to, address)?;
        // The path of each spec in it, as it would be.
        let mut paths = FastMap::<SpecId, Path>::default();
        for part in spec.subtree().filter(|part| !part.kind().is_property()) {
            let path = match part.parent().and_then(|parent| paths.get(&parent.id())) {
                Some(parent) => part.path_under(parent),
                None => to.clone(),
            };
            check_depth(&path)?;
            if part.members().any(|member| !member.kind().is_property()) {
                paths.insert(part.id(), path);
            }
        }
        Ok(parent)
    }

    fn copy_values(&mut self, from: Spec<'_>, to: SpecId) -> Result<()> {
        let path = self.layer().by_id(to).path();
        for (name, value) in from.fields() {
            let values = self.coerce(&path, value.form(), Data::owned(value.to_value()?));
            self.draft.set_field(
                to,
                name,
                value.form(),
                values.map_err(|it| it.at(value.location()))?,
            );
        }
        if let Some(samples) = from.time_samples() {
            self.draft.set_empty_samples(to);
            for (time, value) in samples.iter() {
                self.draft.set_sample(to, time, Some(value.to_value()?));
            }
        }
        Ok(())
    }

    fn finish_copy(&mut self, copy: SpecId, from: &Path, to: &Path) -> Result<()> {
        self.record(Change::Add(to.clone()));
        let on_stage = |path: &Path| path.prim_path().without_variant_selections();
        self.follow_copy(copy, &on_stage(from), &on_stage(to))?;
        self.update_variant_names(None, Some(to))
    }

    /// Keeps a renamed prim or property at its place in the order of its parent. An entry for the
    /// new name was meant for another, and goes.
    fn rename_in_order(&mut self, old: &Address<'_>, new: &Address<'_>) -> Result<()> {
        let field = match old.family {
            SpecKind::Prim if old.parent == new.parent => "primOrder",
            SpecKind::Attribute if old.parent == new.parent => "propertyOrder",
            _ => return Ok(()),
        };
        match self.value_of(&old.parent, field)? {
            Some(Value::Tokens(names)) if names.contains(old.name) || names.contains(new.name) => {
                let renamed = |name: &Token| if name == old.name { new.name } else { name }.clone();
                let names = names.iter().filter(|name| *name != new.name).map(renamed);
                match Vec::from_iter(names) {
                    names if names.is_empty() => self.clear_field(&old.parent, field),
                    names => self.update_field(&old.parent, field, names.into()),
                }
            }
            _ => Ok(()),
        }
    }
}
