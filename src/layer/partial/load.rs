//! Reads the prims that are asked for, and skips the others.

use std::sync::Arc;

use super::super::events::EventIndexer;
use super::super::load::AllButArrays;
use super::super::{Backing, Layer, SpecId};
use super::Partial;
use super::skipper::Skipper;
use crate::error::Result;
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::types::{Path, SpecKind};

impl Layer {
    /// Indexes the prims on the way to `paths` and `subtrees`, and all that is in the latter.
    ///
    /// It goes by names alone, so a path still leads to its spec after an ancestor has moved.
    /// The prims right in a variant are never skipped, since saving may write a variant anew.
    pub(crate) fn of_part(source: &Source, paths: &[Path], subtrees: &[Path]) -> Result<Self> {
        let prims = paths.iter().chain(subtrees).flat_map(Path::ancestors);
        let names = prims.filter(|it| it.is_prim()).map(|it| it.name().into());
        let mut partial = Partial { names: names.collect(), ..Partial::default() };
        let mut skipper = Skipper::new(source, &partial.names);
        let (mut parser, mut indexer) = (Parser::new(source), EventIndexer::new());
        // The start of each open prim, and whether all in it is wanted.
        let mut open = vec![(0, subtrees.iter().any(Path::is_root))];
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
                    if !(is_whole || is_in_variant || partial.names.contains(&*prim.name())) {
                        skipper.skip(&mut parser, start)?;
                        partial.incomplete.insert(parent);
                        let run_start = *run_start.get_or_insert(start);
                        partial.braces.insert(run_start, parser.cursor.at - 1);
                        continue;
                    }
                    let is_in = |top: &Path| is_inside(&parser.path(), top);
                    open.push((start, is_whole || subtrees.iter().any(is_in)));
                }
                Event::PrimEnd(_) => partial.braces.extend(open.pop().map(|it| (it.0, start))),
                _ => {}
            }
            run_start = None;
            indexer.add(&event).map_err(|error| parser.blame(error))?;
        }
        let mut layer = indexer.finish(source);
        if let Backing::Text { partial: slot, .. } = &mut layer.backing {
            *slot = Some(Arc::new(partial));
        }
        Ok(layer)
    }
}

/// Whether `prim` is `top` or in it. The path of a variant set is no prefix of those in it.
fn is_inside(prim: &Path, top: &Path) -> bool {
    match (top.variant_selection(), top.parent()) {
        (Some((_, "")), Some(owner)) => prim.starts_with(&owner),
        _ => prim.starts_with(top),
    }
}
