//! Validation: every value decoded and every rule applied, with no tree.

mod arrays;
mod declarations;
mod name_table;
#[cfg(feature = "parallel")]
mod read_ahead;

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;

use arrays::ArrayChecks;
pub(crate) use declarations::Declarations;
#[cfg(feature = "layer")]
pub(crate) use declarations::Declared;
pub(crate) use name_table::NameTable;

use crate::decode::{self, ValueContext};
use crate::error::{Error, Result, Span, refused_by_openusd};
use crate::parse::{self, Parser, Values};
use crate::scan::Cursor;
use crate::source::Source;

/// Parses, decodes and validates everything in `source`.
///
/// ```
/// use usda_stream::Source;
///
/// let twice = Source::from("#usda 1.0\ndef \"A\" {}\ndef \"A\" {}\n");
/// assert!(usda_stream::check(&twice).is_err());
/// ```
///
/// # Errors
///
/// The first problem in the file. A [`Checker`] gives the others too.
pub fn check(source: &Source) -> Result<()> {
    Checker::new(source).next().map_or(Ok(()), Err)
}

/// An iterator over the problems of a source, in the order of the file.
///
/// It steps over bad values and broken rules, and ends at an error in the structure. Its memory
/// grows with the names in the open prims, and not with the file.
///
/// ```
/// use usda_stream::{Checker, Source};
///
/// let source = Source::from("#usda 1.0\ndef \"A\" {\n int a = x\n uchar b = 256\n}\n");
/// let lines: Vec<usize> =
///     Checker::new(&source).filter_map(|problem| Some(problem.location()?.line())).collect();
/// assert_eq!(lines, [3, 4]);
/// ```
pub struct Checker<'src> {
    parser: Parser<'src>,
    declarations: Declarations<'src>,
    values: Verify,
    #[cfg(feature = "parallel")]
    ahead: read_ahead::ReadAhead,
    is_strict: bool,
    found: VecDeque<Error>,
}

impl<'src> Checker<'src> {
    /// A checker at the start of `source`.
    pub fn new(source: &'src Source) -> Self {
        Self {
            parser: Parser::new(source),
            declarations: Declarations::new(),
            values: Verify { arrays: ArrayChecks::new(source), stepped_over: None },
            #[cfg(feature = "parallel")]
            ahead: read_ahead::ReadAhead::new(source),
            is_strict: false,
            found: VecDeque::new(),
        }
    }

    /// Whether what this crate reads and OpenUSD refuses is a problem too. By default it is not.
    #[must_use]
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }

    /// Checks statements until one has a problem or the file ends, and at least one.
    #[inline(never)]
    fn find_problems(&mut self) {
        while self.step().is_some() && self.found.is_empty() {}
    }

    /// Checks one statement. `None` at the end.
    fn step(&mut self) -> Option<()> {
        let outcome = self.parser.step(&mut self.values);
        let broken_rule = match (&outcome, &self.parser.event) {
            (Ok(()), Some(event)) => self.declarations.accept(event).err(),
            (Ok(()), None) => return None,
            (Err(_), _) => None,
        };
        #[cfg(feature = "parallel")]
        self.ahead.jump(&mut self.parser);
        // What follows a bad value is often only more of the same error.
        let syntax_error = self.values.stepped_over.take().or(outcome.err());
        if self.is_strict
            && let Some((at, what)) = self.parser.cursor.strict_violation.take()
        {
            self.refuse(at..at + 1, what);
        }
        if let Some(error) = broken_rule {
            self.report(error);
        }
        if let Some(error) = syntax_error {
            self.report(error);
        }
        Some(())
    }

    #[cold]
    fn refuse(&mut self, span: Span, what: &str) {
        self.report(refused_by_openusd(what).at(self.parser.cursor.source.location(span)));
    }

    #[cold]
    fn report(&mut self, error: Error) {
        self.found.push_back(self.parser.blame(error));
    }
}

impl Iterator for Checker<'_> {
    type Item = Error;

    fn next(&mut self) -> Option<Error> {
        if self.is_strict
            && self.parser.is_at_start()
            && let Some((span, what)) = self.parser.cursor.source.irregularity()
        {
            self.refuse(span, what);
            // Leaves the start, so that this is reported once.
            self.find_problems();
        }
        if self.found.is_empty() {
            self.find_problems();
        }
        self.found.pop_front()
    }
}

impl FusedIterator for Checker<'_> {}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("parser", &self.parser).finish_non_exhaustive()
    }
}

/// Decodes each value as the parser comes to it.
struct Verify {
    arrays: ArrayChecks,
    /// What was wrong with the last value.
    stepped_over: Option<Error>,
}

impl<'src> Values<'src> for Verify {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        let start = cursor.at;
        let outcome = match context.form.value_type() {
            Some(ty) if ty.is_array() && ty.scalar().is_numeric() && cursor.sees(b'[') => {
                self.arrays.verify(cursor, ty)
            }
            _ => decode::verify(cursor, context),
        };
        if let Err(error) = outcome {
            self.stepped_over = Some(error);
            cursor.at = start;
            return parse::skip(cursor, context.form);
        }
        Ok(())
    }
}
