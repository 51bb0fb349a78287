//! The one pass over the events that makes a layer.

use super::build::Builder;
use super::index::Index;
use crate::check::Declarations;
use crate::decode::{self, Arrays, Reading};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::event::Event;
use crate::parse::{Parser, Values};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{Form, ListPosition, Value};

pub(super) fn index(source: &Source) -> Result<Index> {
    // Only the parser knows the path that an error should name, so errors come from below.
    #[cfg(feature = "parallel")]
    if source.text().len() > 1 << 20
        && source.threads() > 1
        && let Ok(index) = index_on_two_threads(source)
    {
        return Ok(index);
    }
    let (mut parser, mut indexer) = (Parser::new(source), Indexer::new());
    loop {
        parser.step(&mut AllButArrays)?;
        match &parser.event {
            Some(event) => indexer.add(event).map_err(|error| parser.blame(error))?,
            None => return Ok(indexer.builder.finish()),
        }
    }
}

/// One thread parses a batch of events while another indexes the batch before.
#[cfg(feature = "parallel")]
fn index_on_two_threads(source: &Source) -> Result<Index> {
    const BATCH: usize = 2048;
    fn fill<'src>(parser: &mut Parser<'src>, batch: &mut Vec<Event<'src>>) -> Result<()> {
        batch.clear();
        while batch.len() < BATCH {
            parser.step(&mut AllButArrays)?;
            let Some(event) = parser.event else { break };
            batch.push(event);
        }
        Ok(())
    }

    let (mut parser, mut indexer) = (Parser::new(source), Indexer::new());
    let (mut ready, mut next) = (Vec::new(), Vec::new());
    fill(&mut parser, &mut ready)?;
    // From inside the pool, a join need not wake a thread to start.
    rayon::scope(|_| {
        while !ready.is_empty() {
            let (indexed, parsed) = rayon::join(
                || ready.iter().try_for_each(|event| indexer.add(event)),
                || fill(&mut parser, &mut next),
            );
            indexed.and(parsed)?;
            std::mem::swap(&mut ready, &mut next);
        }
        Ok(indexer.builder.finish())
    })
}

struct Indexer<'src> {
    declarations: Declarations<'src>,
    builder: Builder,
}

impl<'src> Indexer<'src> {
    fn new() -> Self {
        Self { declarations: Declarations::new(), builder: Builder::default() }
    }

    fn add(&mut self, event: &Event<'src>) -> Result<()> {
        let Self { declarations, builder } = self;
        let declared = declarations.accept(event)?;
        builder.add(event, declared, declarations.scope());
        // In OpenUSD these two positions also make a spec for each set, with or without variants.
        if let Event::Metadata(field) = event
            && let position @ (ListPosition::Explicit | ListPosition::Add) = field.position()
            && field.value().form == Form::VariantSets
            && let Value::TokenListOp(names) = field.value().to_value()?
        {
            let sets = names.items(position).iter();
            let sets = sets.map(|name| (declarations.variant_set(name), name.as_str()));
            builder.name_sets(sets, event.span().start);
        }
        if builder.is_full() {
            let error =
                Error::new(ErrorKind::Limit, "a layer holds 2 billion specs or fields at most");
            return Err(error.at(event.source().location(event.span())));
        }
        Ok(())
    }
}

struct AllButArrays;

impl<'src> Values<'src> for AllButArrays {
    fn pass(&mut self, cursor: &mut Cursor<'src>, reading: Reading<'_>) -> Result<()> {
        decode::verify(cursor, Reading { arrays: Arrays::Skip, ..reading })
    }
}
