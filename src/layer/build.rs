//! Fills the tables of a layer, an event at a time.

use super::group::Waiting;
use super::index::{Index, Listing, Node, SpecId, Statement};
use super::names::NameId;
use crate::check::Declared;
use crate::decode::Literal;
use crate::parse::event::{Event, Metadata, Property};
use crate::types::{FastMap, Form, SpecKind, Value, Variability};

pub(super) struct Builder {
    index: Index,
    waiting: Waiting,
    /// The property of the last statement.
    property: SpecId,
    default: NameId,
    /// The time samples read so far of the block that is open.
    samples: Vec<(f64, usize, usize)>,
    /// Where the last block starts of each variant that has several.
    reopened: FastMap<SpecId, usize>,
    /// Where the listed children of a spec start, by family, if earlier ones were replaced.
    listed_from: FastMap<(SpecId, SpecKind), usize>,
    has_nameless_variant: bool,
}

impl Default for Builder {
    fn default() -> Self {
        let mut index = Index::new();
        let default = index.names.intern("default");
        let mut builder = Self {
            index,
            waiting: Waiting::default(),
            property: SpecId::ROOT,
            default,
            samples: Vec::new(),
            reopened: FastMap::default(),
            listed_from: FastMap::default(),
            has_nameless_variant: false,
        };
        builder.declare(Declared { spec: 0, parent: 0 }, SpecKind::Layer, "", 0);
        builder.waiting.children.clear();
        builder
    }
}

impl Builder {
    /// Whether the 32-bit numbers of the tables are about to run out.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        let Index { nodes, statements, names, .. } = &self.index;
        (nodes.len() | names.len() | (statements.len() + self.waiting.statements.len())) >> 31 != 0
    }

    #[inline]
    pub(super) fn add(&mut self, event: &Event<'_>, declared: Option<Declared>, scope: usize) {
        let (start, scope) = (event.span().start, SpecId(scope as u32));
        match (event, declared) {
            (Event::PrimStart(prim), Some(declared)) => {
                let type_name = self.index.names.intern(&prim.type_name().unwrap_or_default());
                let node = self.declare(declared, SpecKind::Prim, &prim.name(), start);
                (node.specifier, node.type_name) = (Some(prim.specifier()), type_name);
                self.waiting.start_prim();
            }
            (Event::PrimEnd(_), _) => self.waiting.end_prim(&mut self.index),
            (Event::VariantSetStart(set), Some(declared)) => {
                self.declare(declared, SpecKind::VariantSet, &set.name(), start);
            }
            (Event::VariantStart(variant), Some(declared)) => {
                self.has_nameless_variant |= variant.name().is_empty();
                self.declare(declared, SpecKind::Variant, &variant.name(), start);
            }
            (Event::Metadata(field) | Event::Reorder(field), _) => {
                self.metadata(
                    if event.property().is_some() { self.property } else { scope },
                    field,
                );
            }
            (Event::Attribute(property), Some(declared)) => self.property(declared, property, None),
            (Event::TimeSamplesStart(property), Some(declared)) => {
                self.property(declared, property, None)
            }
            (Event::Connections(property), Some(declared)) => {
                self.property(declared, property, Some("connectionPaths"));
            }
            (Event::Spline(property), Some(declared)) => {
                self.property(declared, property, Some("spline"))
            }
            (Event::Relationship(property), Some(declared)) => {
                self.property(
                    declared,
                    property,
                    property.suffix().is_none().then_some("targetPaths"),
                );
            }
            (Event::TimeSample(sample), _) => {
                let span = sample.value().span();
                self.samples.push((sample.time(), span.start, span.end));
            }
            (Event::TimeSamplesEnd(_), _) => self.end_samples(),
            _ => {}
        }
    }

    /// The node of a spec, added if it is new.
    #[inline]
    fn declare(
        &mut self,
        declared: Declared,
        kind: SpecKind,
        name: &str,
        start: usize,
    ) -> &mut Node {
        let (Declared { spec, parent }, index) = (declared, &mut self.index);
        let (parent, is_new) = (SpecId(parent as u32), spec == index.nodes.len());
        if is_new {
            self.waiting.children.push((parent, SpecId(spec as u32)));
            index.nodes.push(Node {
                name: index.names.intern(name),
                type_name: NameId::EMPTY,
                start,
                parent,
                children: 0..0,
                statements: 0..0,
                kind,
                specifier: None,
                value_type: None,
                variability: Variability::Varying,
                is_custom: false,
                has_arcs: false,
                has_samples: false,
                listing: Listing::Listed,
            });
        }
        let node = &mut index.nodes[spec];
        let reopens = !is_new && matches!(kind, SpecKind::Variant | SpecKind::VariantSet);
        if reopens {
            let id = SpecId(spec as u32);
            node.start = start;
            match kind {
                SpecKind::Variant => self.reopened.insert(id, start),
                _ => self.listed_from.insert((id, SpecKind::Variant), start),
            };
        }
        if is_new
            && !matches!(kind, SpecKind::VariantSet | SpecKind::Variant)
            && let Some(&block) = self.reopened.get(&parent)
        {
            self.listed_from.insert((parent, node.family()), block);
        }
        node
    }

    /// Declares a property, and sets its `field`, or else its default.
    #[inline]
    fn property(&mut self, declared: Declared, property: &Property<'_>, field: Option<&str>) {
        let is_relationship = property.type_text == "rel";
        let kind = if is_relationship { SpecKind::Relationship } else { SpecKind::Attribute };
        let type_name = (!is_relationship).then(|| self.index.names.intern(&property.type_name()));
        let node = self.declare(declared, kind, property.name(), property.place.start);
        if let Some(type_name) = type_name {
            (node.type_name, node.value_type) = (type_name, property.value_type());
        }
        node.is_custom |= property.is_custom();
        node.variability = property.variability();
        // `rel` with the name of an attribute leaves it an attribute, with no targets.
        let is_own_kind = node.kind == kind;
        self.property = SpecId(declared.spec as u32);
        if let Some(value) = property.value().filter(|_| is_own_kind) {
            let field = field.map_or(self.default, |name| self.index.names.intern(name));
            self.set(self.property, field, &value);
        }
    }

    fn metadata(&mut self, spec: SpecId, field: &Metadata<'_>) {
        let (value, node) = (field.value(), &mut self.index.nodes[spec.0 as usize]);
        match (value.form, field.name()) {
            (Form::Unknown, _) => {}
            (_, "typeName" | "specifier") => {
                match value.to_value() {
                    Ok(Value::Specifier(specifier)) => node.specifier = Some(specifier),
                    Ok(Value::Token(name)) => node.type_name = self.index.names.intern(&name),
                    _ => {}
                }
                return;
            }
            (Form::References | Form::Payloads | Form::Paths(_) | Form::VariantSets, _) => {
                node.has_arcs = true;
            }
            (Form::List(_), _) if value.repeats_an_item() => return,
            (Form::SubLayers, _)
                if value.to_value().is_ok_and(|all| all == Value::SubLayers(Vec::new())) =>
            {
                return;
            }
            _ => {}
        }
        let name = self.index.names.intern(field.name());
        self.set(spec, name, &value);
    }

    #[inline]
    fn set(&mut self, spec: SpecId, field: NameId, value: &Literal<'_>) {
        let Literal { form, position, .. } = *value;
        self.waiting
            .statements
            .push((spec, Statement { field, value: value.span(), form, position }));
    }

    /// Of two samples at one time the later wins, and a block replaces an earlier block.
    fn end_samples(&mut self) {
        let index = &mut self.index;
        let key = |time: f64| if time.is_nan() { f64::NAN } else { time + 0.0 };
        self.samples.sort_by(|left, right| key(left.0).total_cmp(&key(right.0)));
        let first = index.times.len();
        for run in self.samples.chunk_by(|left, right| key(left.0).total_cmp(&key(right.0)).is_eq())
        {
            let (_, start, end) = run[run.len() - 1];
            index.times.push(run[0].0);
            index.samples.push(start..end);
        }
        self.samples.clear();
        index.sampled.insert(self.property, first..index.times.len());
        index.nodes[self.property.0 as usize].has_samples = true;
    }

    /// Adds the variant sets that the `variantSets` at `start` names, which replace any that
    /// are listed so far.
    pub(super) fn name_sets<'a>(
        &mut self,
        sets: impl Iterator<Item = (Declared, &'a str)>,
        start: usize,
    ) {
        for (declared, name) in sets {
            let owner = SpecId(declared.parent as u32);
            let last = self.waiting.children.last().map(|&(_, child)| &self.index[child]);
            let has_earlier =
                last.is_some_and(|child| child.parent == owner && child.start < start);
            if has_earlier || self.reopened.contains_key(&owner) {
                self.listed_from.insert((owner, SpecKind::VariantSet), start);
            }
            self.declare(declared, SpecKind::VariantSet, name, start);
        }
    }

    pub(super) fn finish(mut self) -> Index {
        self.waiting.end_prim(&mut self.index);
        if self.has_nameless_variant || !self.listed_from.is_empty() {
            self.unlist();
        }
        self.index
    }

    #[cold]
    fn unlist(&mut self) {
        let nodes = &mut self.index.nodes;
        for id in 1..nodes.len() {
            let node = &nodes[id];
            let from = self.listed_from.get(&(node.parent, node.family()));
            // OpenUSD makes no spec of a variant with no name.
            let is_nameless = node.kind == SpecKind::Variant && node.name == NameId::EMPTY;
            if is_nameless || from.is_some_and(|&from| node.start < from) {
                nodes[id].listing = Listing::Unlisted;
            } else if nodes[node.parent.0 as usize].listing != Listing::Listed {
                nodes[id].listing = Listing::UnderUnlisted;
            }
        }
    }
}
