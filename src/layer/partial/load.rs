//! Reads the prims that are asked for, and skips the others.

use std::sync::Arc;

use super::super::events::EventIndexer;
use super::super::load::AllButArrays;
use super::super::{Backing, Layer, SpecId};
use super::Partial;
use super::mentions::Mentions;
use super::needs::{Need, Wanted};
use super::skipper::Skipper;
use crate::error::Result;
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::types::{Path, SpecKind};

impl Layer {
    /// Indexes the prims that `needs` take.
    ///
    /// The prims right in a variant are never skipped, since saving may write a variant anew.
    pub(crate) fn partial_index(source: &Source, needs: &[Need]) -> Result<Self> {
        let (wanted, mut partial) = (Wanted::new(needs), Partial::default());
        let mentions = Mentions::find(source, &wanted);
        let mut skipper = Skipper::new(source, &wanted.names, &mentions);
        let (mut parser, mut indexer) = (Parser::new(source), EventIndexer::new());
        // The start of each open prim, and whether all in it is wanted.
        let mut open = vec![(0, wanted.is_whole(Path::root))];
        let mut run_start = None;
        loop {
            parser.step(&mut AllButArrays)?;
            let Some(event) = parser.event else { break };
            let start = event.range().start;
            match event {
                Event::PrimStart(prim) => {
                    let parent = SpecId(indexer.declarations.scope() as u32);
                    let is_whole = open.last().is_some_and(|&(_, is_whole)| is_whole);
                    let is_in_variant = indexer.builder.data(parent).kind == SpecKind::Variant;
                    if !(is_whole || is_in_variant || wanted.names.contains(&*prim.name()))
                        && skipper.skip_unless_mentioned(&mut parser, start)?
                    {
                        partial.incomplete.insert(parent);
                        let run_start = *run_start.get_or_insert(start);
                        partial.braces.insert(run_start, parser.cursor.at - 1);
                        continue;
                    }
                    open.push((start, is_whole || wanted.is_whole(|| parser.path())));
                }
                Event::PrimEnd(_) => partial.braces.extend(open.pop().map(|it| (it.0, start))),
                _ => {}
            }
            run_start = None;
            indexer.add(&event).map_err(|error| parser.blame(error))?;
        }
        let mut layer = indexer.finish(source);
        if let Backing::Text { partial: slot, .. } = &mut layer.backing {
            *slot = Some(Arc::new(Partial { wanted, ..partial }));
        }
        Ok(layer)
    }
}
