//! Judges each statement that a parser has read, of a file or of a stream.

use std::collections::VecDeque;

#[cfg(feature = "parallel")]
use super::arrays::ArraysAhead;
use super::declarations::Declarations;
use crate::decode::{self, ValueContext};
use crate::error::{Error, Location, Result, refused_by_openusd};
use crate::parse::{self, Parser, Values};
use crate::scan::Cursor;

/// What a check knows, apart from its place in the text.
pub(crate) struct Rules {
    pub(crate) declarations: Declarations,
    /// For the parser to step with.
    pub(crate) values: Verify,
    pub(crate) is_strict: bool,
    /// The problems that the caller has not had yet.
    pub(crate) found: VecDeque<Error>,
}

impl Rules {
    pub(crate) fn new() -> Self {
        Self {
            declarations: Declarations::new(),
            values: Verify::default(),
            is_strict: false,
            found: VecDeque::new(),
        }
    }

    /// Finds the problems of the step that `parser` has just taken, with this `outcome`.
    #[inline(always)]
    pub(crate) fn judge(&mut self, parser: &mut Parser<'_>, outcome: Result<()>) {
        let broken_rule = match (&outcome, &parser.event) {
            (Ok(()), Some(event)) => self.declarations.accept(event).err(),
            _ => None,
        };
        // What follows a bad value is often only more of the same error.
        let syntax_error = self.values.stepped_over.take().or(outcome.err());
        if self.is_strict
            && let Some((at, what)) = parser.cursor.strict_violation.take()
        {
            self.refuse(parser, parser.cursor.source.location(at..at + 1), what);
        }
        if let Some(error) = broken_rule {
            self.report(parser, error);
        }
        if let Some(error) = syntax_error {
            self.report(parser, error);
        }
    }

    /// Reports that OpenUSD refuses `what` stands at `location`.
    #[cold]
    pub(crate) fn refuse(&mut self, parser: &Parser<'_>, location: Location, what: &str) {
        self.report(parser, refused_by_openusd(what).at(location));
    }

    #[cold]
    pub(crate) fn report(&mut self, parser: &Parser<'_>, error: Error) {
        self.found.push_back(parser.blame(error));
    }
}

/// Decodes each value as the parser comes to it.
#[derive(Default)]
pub(crate) struct Verify {
    #[cfg(feature = "parallel")]
    pub(super) arrays: ArraysAhead,
    /// What was wrong with the last value.
    pub(crate) stepped_over: Option<Error>,
}

impl<'src> Values<'src> for Verify {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        #[cfg(feature = "parallel")]
        if self.arrays.jump(cursor, context) {
            return Ok(());
        }
        let start = cursor.at;
        if let Err(error) = decode::verify(cursor, context) {
            self.stepped_over = Some(error);
            cursor.at = start;
            return parse::skip(cursor, context.form);
        }
        Ok(())
    }
}
