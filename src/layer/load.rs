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
    let mut parser = Parser::new(source);
    let mut declarations = Declarations::new();
    let mut builder = Builder::default();
    loop {
        parser.step(&mut AllButArrays)?;
        let Some(event) = &parser.event else {
            return Ok(builder.finish());
        };
        let declared = declarations.accept(event).map_err(|error| parser.blame(error))?;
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
            let message = "a layer holds 2 billion specs or fields at most";
            return Err(Error::new(ErrorKind::Limit, message).at(source.location(event.span())));
        }
    }
}

struct AllButArrays;

impl<'src> Values<'src> for AllButArrays {
    fn pass(&mut self, cursor: &mut Cursor<'src>, reading: Reading<'_>) -> Result<()> {
        decode::verify(cursor, Reading { arrays: Arrays::Skip, ..reading })
    }
}
