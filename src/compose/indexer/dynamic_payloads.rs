//! Dynamic payloads: those whose file format takes arguments from the fields of the prim.

use super::state::PrimIndexer;
use crate::asset::{FormatArguments, Parameter, argument_text};
use crate::compose::arc_kind::ArcKind;
use crate::compose::graph::{NodeId, ROOT};
use crate::{Result, Value};

impl PrimIndexer<'_, '_> {
    pub(super) fn is_dynamic(&self, kind: ArcKind, asset: &str) -> bool {
        kind == ArcKind::Payload
            && !self.composer.cache.settings.loader.parameters(asset).is_empty()
    }

    /// Takes the strongest node whose dynamic payloads are waiting. An inner frame that has reached
    /// its target leaves them to the next frame out, which may have stronger opinions about the
    /// arguments.
    pub(super) fn next_dynamic(&mut self) -> Option<NodeId> {
        if !self.is_outermost_frame() && self.frame.remaining.is_empty() {
            return None;
        }
        let (graph, waiting) = (&self.frame.graph, &mut self.frame.dynamic_payloads);
        let strongest =
            (0..waiting.len()).min_by(|&a, &b| graph.compare(waiting[a], waiting[b]))?;
        Some(waiting.swap_remove(strongest))
    }

    /// For each parameter of the asset's format, the strongest value in the graph so far.
    pub(super) fn arguments(&self, asset: &str) -> Result<FormatArguments> {
        let graph = &self.frame.graph;
        let mut arguments = FormatArguments::new();
        for parameter in self.composer.cache.settings.loader.parameters(asset) {
            let contributing = graph.subtree(ROOT).filter(|&id| graph[id].can_contribute_specs());
            let mut specs = contributing
                .flat_map(|id| graph.specs(id).iter().map(move |&it| graph[id].stack().spec(it)));
            let strongest = specs.find_map(|spec| match parameter {
                Parameter::Metadata(field) => spec.field(field),
                Parameter::Attribute(name) => spec.property(name)?.field("default"),
            });
            let value: Option<Value> = strongest.map(|value| value.to_value()).transpose()?;
            let text = value.as_ref().and_then(argument_text);
            arguments.extend(text.map(|text| (parameter.name().to_owned(), text)));
        }
        Ok(arguments)
    }
}
