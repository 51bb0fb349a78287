//! Payloads whose file format takes arguments from the prim that holds them.

use super::Indexer;
use super::references::Target;
use crate::asset::{FormatArguments, Parameter, argument_text};
use crate::compose::arc::ArcKind;
use crate::compose::graph::{NodeId, ROOT};
use crate::{Result, Value};

impl Indexer<'_, '_> {
    pub(super) fn is_dynamic(&self, kind: ArcKind, target: &Target) -> bool {
        kind == ArcKind::Payload
            && !self.composer.settings.loader.parameters(&target.detail).is_empty()
    }

    /// The strongest node with a dynamic payload. The target of an arc leaves its own to the frame
    /// below, which may have stronger opinions about the arguments.
    pub(super) fn next_dynamic(&mut self) -> Option<NodeId> {
        if !self.is_first_frame() && self.frame.remaining.is_empty() {
            return None;
        }
        let (graph, waiting) = (&self.frame.graph, &mut self.frame.dynamic);
        let strongest =
            (0..waiting.len()).min_by(|&a, &b| graph.compare(waiting[a], waiting[b]))?;
        Some(waiting.swap_remove(strongest))
    }

    pub(super) fn add_dynamic_payloads(&mut self, id: NodeId) -> Result<()> {
        let targets = self.targets(id, ArcKind::Payload);
        self.add_targets(id, ArcKind::Payload, &targets, true)
    }

    /// The strongest value so far of each parameter of the asset's format.
    pub(super) fn arguments(&self, asset: &str) -> Result<FormatArguments> {
        let graph = &self.frame.graph;
        let mut arguments = FormatArguments::new();
        for parameter in self.composer.settings.loader.parameters(asset) {
            let speaking = graph.subtree(ROOT).filter(|&id| graph[id].speaks());
            let mut specs = speaking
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
