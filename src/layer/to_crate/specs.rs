//! The specs that may still change, on their way into a crate file.
//!
//! Text can come back to a property or a variant for as long as its prim is open, and a file has
//! each spec once. So values are stored as they come, but the specs of a prim wait until it ends.

use std::io::{Seek, Write};

use super::super::index_builder::in_order_of_time;
use super::fields::{Declared, Names, OpenField, Part, SetBuilder};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::types::{FastMap, SpecKind, Specifier, Variability};
use crate::usdc::{Encoder, FieldId, PathId, TokenId, ValueRep};
use crate::write::Declaration;

/// The lists that the children of a spec are in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Family {
    Prims,
    Properties,
    VariantSets,
    Variants,
}

/// It is known by its place among the open specs.
struct OpenSpec {
    parent: usize,
    family: Family,
    kind: SpecKind,
    name: TokenId,
    /// `None` in a variant with no name, of which OpenUSD makes no spec.
    path: Option<PathId>,
    /// How many fields there were before its own.
    first_field: usize,
    /// When its last block began, by a clock that counts specs and blocks.
    started: u64,
    is_reopened: bool,
    /// By family, the time before which children are in no list. That is what OpenUSD makes of a
    /// variant or a variant set that is written twice.
    listed_from: [u64; 4],
    declared: Declared,
}

pub(super) struct OpenSpecs<W> {
    pub(super) encoder: Encoder<W>,
    pub(super) names: Names,
    /// The layer, the open prims and all that is in those. Of a prim that has ended, only the row
    /// that its parent lists is left.
    specs: Vec<OpenSpec>,
    /// Those of the innermost prim come last.
    fields: Vec<OpenField>,
    /// The specs that a later statement can come back to, by their parent.
    by_name: FastMap<(usize, Family, TokenId), usize>,
    /// The innermost prim, variant set or variant that is open, or else the layer.
    scope: usize,
    /// The property of the last call about one.
    property: usize,
    /// The names of the variant sets that are open.
    set_names: Vec<String>,
    /// The time samples so far of the block that is open.
    samples: Option<Vec<(f64, ValueRep)>>,
    clock: u64,
    /// The fields of each declaration so far. Few differ.
    declarations: FastMap<Declared, Vec<(TokenId, FieldId)>>,
    sets: SetBuilder,
    /// Room to sort children by their parent.
    children: Vec<(usize, Family, TokenId)>,
}

impl<W: Write + Seek> OpenSpecs<W> {
    pub(super) fn new(sink: W) -> Self {
        let mut encoder = Encoder::new(sink);
        let mut specs = Self {
            names: Names::new(&mut encoder),
            encoder,
            specs: Vec::new(),
            fields: Vec::new(),
            by_name: FastMap::default(),
            scope: 0,
            property: 0,
            set_names: Vec::new(),
            samples: None,
            clock: 0,
            declarations: FastMap::default(),
            sets: SetBuilder::default(),
            children: Vec::new(),
        };
        specs.add(Family::Prims, SpecKind::Layer, TokenId::EMPTY, Some(PathId::ROOT));
        specs
    }

    pub(super) fn start_prim(
        &mut self,
        of: Specifier,
        type_name: Option<&str>,
        name: &str,
    ) -> Result<()> {
        let (text, name) = (name, self.encoder.token(name)?);
        // Callers know the names in one block, but a variant can have several.
        let key = (self.scope, Family::Prims, name);
        let is_in_variant = self.specs[self.scope].kind == SpecKind::Variant;
        if is_in_variant && self.by_name.insert(key, self.specs.len()).is_some() {
            let message = format!("there is a prim named {} already", quote(text));
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let type_name = type_name.map(|it| self.encoder.token(it)).transpose()?;
        let path = self.specs[self.scope].path.map(|it| self.encoder.child_path(it, name, false));
        self.scope = self.add(Family::Prims, SpecKind::Prim, name, path);
        self.set_field(false, self.names.specifier, ValueRep::of_specifier(of), None);
        if let Some(type_name) = type_name {
            self.set_field(false, self.names.type_name, ValueRep::of_token(type_name), None);
        }
        Ok(())
    }

    pub(super) fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.enter(Family::VariantSets, SpecKind::VariantSet, name, (self.scope, name, ""))?;
        self.specs[self.scope].listed_from[Family::Variants as usize] = self.clock;
        self.set_names.push(name.to_owned());
        Ok(())
    }

    pub(super) fn start_variant(&mut self, name: &str) -> Result<()> {
        let (prim, set) = (self.specs[self.scope].parent, self.set_names.last().cloned());
        let set = set.unwrap_or_default();
        self.enter(Family::Variants, SpecKind::Variant, name, (prim, &set, name))
    }

    /// Has the variant sets so far of the open prim or variant left out of its list.
    pub(super) fn unlist_variant_sets(&mut self) {
        self.specs[self.scope].listed_from[Family::VariantSets as usize] = self.clock + 1;
    }

    /// Declares a property, perhaps again. Returns whether it is of the kind that is declared: in
    /// text, `rel` with the name of an attribute leaves it an attribute.
    pub(super) fn declare(&mut self, declaration: &Declaration<'_>) -> Result<bool> {
        let (name, kind) = (self.encoder.token(declaration.name)?, declaration.kind());
        let type_name = match kind {
            SpecKind::Attribute => Some(self.encoder.token(&declaration.type_name)?),
            _ => None,
        };
        let new = self.specs.len();
        self.property = *self.by_name.entry((self.scope, Family::Properties, name)).or_insert(new);
        if self.property == new {
            let path =
                self.specs[self.scope].path.map(|it| self.encoder.child_path(it, name, true));
            self.add(Family::Properties, kind, name, path);
        }
        let property = &mut self.specs[self.property];
        let (earlier_type, was_custom, _) = property.declared;
        let is_custom = was_custom || declaration.is_custom;
        property.declared = (type_name.or(earlier_type), is_custom, declaration.variability);
        Ok(property.kind == kind)
    }

    /// Sets a field of the last property, or else of what is open. With a `part`, it adds to earlier ones.
    #[inline]
    pub(super) fn set_field(
        &mut self,
        is_of_property: bool,
        name: TokenId,
        value: ValueRep,
        part: Option<Part>,
    ) {
        let spec = if is_of_property { self.property } else { self.scope };
        self.fields.push(OpenField { spec, name, id: self.encoder.field(name, value), part });
    }

    /// Starts the time samples of the last property.
    pub(super) fn start_samples(&mut self) {
        self.samples = Some(Vec::new());
    }

    pub(super) fn add_sample(&mut self, time: f64, value: ValueRep) {
        self.samples.get_or_insert_default().push((time, value));
    }

    /// Ends what was started last.
    pub(super) fn end(&mut self) -> Result<()> {
        if let Some(mut samples) = self.samples.take() {
            in_order_of_time(&mut samples);
            let samples = self.encoder.time_samples(&samples)?;
            self.set_field(true, self.names.time_samples, samples, None);
            return Ok(());
        }
        let OpenSpec { parent, kind, .. } = self.specs[self.scope];
        match kind {
            SpecKind::Prim => self.write_scope()?,
            SpecKind::VariantSet => drop(self.set_names.pop()),
            _ => {}
        }
        self.scope = parent;
        Ok(())
    }

    /// Ends the layer, in which nothing is open.
    pub(super) fn finish(mut self) -> Result<W> {
        self.write_scope()?;
        self.encoder.finish()
    }

    fn add(
        &mut self,
        family: Family,
        kind: SpecKind,
        name: TokenId,
        path: Option<PathId>,
    ) -> usize {
        if let Some(parent) = self.specs.get_mut(self.scope)
            && parent.is_reopened
            && family <= Family::Properties
        {
            parent.listed_from[family as usize] = parent.started;
        }
        self.clock += 1;
        self.specs.push(OpenSpec {
            parent: self.scope,
            family,
            kind,
            name,
            path,
            first_field: self.fields.len(),
            started: self.clock,
            is_reopened: false,
            listed_from: [0; 4],
            declared: (None, false, Variability::Varying),
        });
        self.specs.len() - 1
    }

    /// Opens a variant set or a variant, perhaps again. Its path is a selection on a prim.
    fn enter(
        &mut self,
        family: Family,
        kind: SpecKind,
        name: &str,
        (prim, set, variant): (usize, &str, &str),
    ) -> Result<()> {
        let key = (self.scope, family, self.encoder.token(name)?);
        if let Some(&known) = self.by_name.get(&key) {
            self.clock += 1;
            (self.specs[known].started, self.specs[known].is_reopened) = (self.clock, true);
            self.scope = known;
            return Ok(());
        }
        let prim = self.specs[prim].path.filter(|_| kind != SpecKind::Variant || !name.is_empty());
        let path = prim.map(|prim| self.encoder.variant_path(prim, set, variant)).transpose()?;
        self.scope = self.add(family, kind, key.2, path);
        self.by_name.insert(key, self.scope);
        Ok(())
    }

    /// Gives the lists of their children to the prim or the layer that is open, and to all in it.
    fn list_children(&mut self) -> Result<()> {
        let Self { encoder, names, specs, fields, scope, children, .. } = self;
        children.clear();
        for spec in &specs[*scope + 1..] {
            if spec.family != Family::Prims || spec.parent != *scope {
                self.by_name.remove(&(spec.parent, spec.family, spec.name));
            }
            if spec.path.is_some()
                && spec.started >= specs[spec.parent].listed_from[spec.family as usize]
            {
                children.push((spec.parent, spec.family, spec.name));
            }
        }
        children.sort_by_key(|&(parent, family, _)| (parent, family));
        for list in children.chunk_by(|left, right| (left.0, left.1) == (right.0, right.1)) {
            let (parent, family, _) = list[0];
            let list = encoder.names(list.iter().map(|&(.., name)| name))?;
            let name = names.children[family as usize];
            fields.push(OpenField {
                spec: parent,
                name,
                id: encoder.field(name, list),
                part: None,
            });
        }
        Ok(())
    }

    /// Writes the prim or the layer that is open, with all that is in it but the prims.
    fn write_scope(&mut self) -> Result<()> {
        self.list_children()?;
        let Self { encoder, names, specs, fields, scope, .. } = self;
        let first_field = specs[*scope].first_field;
        fields[first_field..].sort_by_key(|field| field.spec);
        let mut rest = &fields[first_field..];
        for (place, spec) in specs.iter().enumerate().skip(*scope) {
            let declared = match spec.family {
                Family::Prims if place != *scope => continue,
                Family::Properties => {
                    let fields = self.declarations.entry(spec.declared);
                    &fields.or_insert_with(|| names.of_declaration(encoder, spec.declared))[..]
                }
                _ => &[],
            };
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|it| it.spec == place).count());
            let set = self.sets.build(encoder, declared, own)?;
            if let Some(path) = spec.path {
                encoder.spec(path, spec.kind, set);
            }
        }
        fields.truncate(first_field);
        specs.truncate(*scope + 1);
        Ok(())
    }
}
