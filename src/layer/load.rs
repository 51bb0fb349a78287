//! The one pass over the events that makes a layer.

use super::Layer;
use super::events::EventIndexer;
#[cfg(feature = "parallel")]
use super::fragment::Fragment;
#[cfg(feature = "parallel")]
use crate::check::ReadAhead;
use crate::decode::{self, Arrays, ValueContext};
use crate::error::Result;
use crate::parse::{Parser, Values};
use crate::scan::Cursor;
use crate::source::Source;

pub(super) fn load(source: &Source) -> Result<Layer> {
    let (mut parser, mut indexer) = (Parser::new(source), EventIndexer::new());
    #[cfg(feature = "parallel")]
    if let Some(ahead) = ReadAhead::new(source) {
        index_with_threads(&mut parser, &mut indexer, ahead)?;
    }
    while !parser.is_done() {
        index_statement(&mut parser, &mut indexer)?;
    }
    Ok(indexer.finish(source))
}

#[inline]
fn index_statement(parser: &mut Parser<'_>, indexer: &mut EventIndexer) -> Result<()> {
    parser.step(&mut AllButArrays)?;
    let Some(event) = &parser.event else { return Ok(()) };
    indexer.add(event).map_err(|error| parser.blame(error))
}

/// Takes the prims that other threads have indexed, and indexes the rest.
#[cfg(feature = "parallel")]
fn index_with_threads(
    parser: &mut Parser<'_>,
    indexer: &mut EventIndexer,
    mut ahead: ReadAhead<Fragment>,
) -> Result<()> {
    while !parser.is_done() {
        ahead.with_round(parser.cursor.source, parser.cursor.at, |round| -> Result<()> {
            while !parser.is_done() && !round.is_over(parser.cursor.at) {
                index_statement(parser, indexer)?;
                if let Some((fragment, subtree)) = round.jump(parser) {
                    fragment.graft(subtree, indexer);
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub(super) struct AllButArrays;

impl<'src> Values<'src> for AllButArrays {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        decode::verify(cursor, ValueContext { arrays: Arrays::Skip, ..context })
    }
}
