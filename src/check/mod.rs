//! Validation: every value decoded and every rule applied, with no tree.

#[cfg(feature = "parallel")]
mod arrays;
mod declarations;
mod name_table;
#[cfg(feature = "parallel")]
mod read_ahead;
mod recent;
mod rules;
#[cfg(feature = "parallel")]
mod subtrees;

use std::fmt;
use std::iter::FusedIterator;

#[cfg(feature = "layer")]
pub(crate) use declarations::{Declarations, Declared};
pub(crate) use name_table::NameTable;
#[cfg(feature = "parallel")]
pub(crate) use read_ahead::ReadAhead;
pub(crate) use rules::Rules;
#[cfg(all(feature = "parallel", feature = "layer"))]
pub(crate) use subtrees::{EventSink, Subtree};

use crate::error::{Error, Result};
use crate::parse::Parser;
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
/// grows with the names in the open prims, and not with the file. For a stream, see
/// [`StreamParser::checks`](crate::StreamParser::checks).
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
    rules: Rules,
    #[cfg(feature = "parallel")]
    ahead: Option<ReadAhead<declarations::Declarations>>,
}

impl<'src> Checker<'src> {
    /// A checker at the start of `source`.
    pub fn new(source: &'src Source) -> Self {
        Self {
            parser: Parser::new(source),
            rules: Rules::new(),
            #[cfg(feature = "parallel")]
            ahead: ReadAhead::new(source),
        }
    }

    /// Whether what this crate reads and OpenUSD refuses is a problem too. By default it is not.
    #[must_use]
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.rules.is_strict = is_strict;
        self
    }

    /// Checks statements until one has a problem or the file ends, and at least one.
    #[inline(never)]
    fn find_problems(&mut self) {
        #[cfg(feature = "parallel")]
        if let Some(ahead) = &mut self.ahead {
            find_with_threads(&mut self.parser, &mut self.rules, ahead);
            if self.parser.is_done() {
                self.ahead = None;
                self.parser.cursor.source.release_pages();
            }
            return;
        }
        while step(&mut self.parser, &mut self.rules) {}
    }
}

/// Checks one statement. Returns whether to go on: no problem is waiting, and the file has more.
#[inline]
fn step(parser: &mut Parser<'_>, rules: &mut Rules) -> bool {
    let outcome = parser.step(&mut rules.values);
    if outcome.is_ok() && parser.event.is_none() {
        return false;
    }
    rules.judge(parser, outcome);
    rules.found.is_empty()
}

/// Takes steps as one thread does, but jumps over what others have found sound.
#[cfg(feature = "parallel")]
fn find_with_threads(
    parser: &mut Parser<'_>,
    rules: &mut Rules,
    ahead: &mut ReadAhead<declarations::Declarations>,
) {
    let mut goes_on = true;
    while goes_on {
        ahead.with_round(parser.cursor.source, parser.cursor.at, |round| {
            while goes_on && !round.is_over(parser.cursor.at) {
                goes_on = step(parser, rules);
                round.jump(parser);
                rules.values.arrays.follow(parser);
            }
        });
    }
}

impl Iterator for Checker<'_> {
    type Item = Error;

    fn next(&mut self) -> Option<Error> {
        let source = self.parser.cursor.source;
        if self.rules.is_strict
            && self.parser.is_at_start()
            && let Some((span, what)) = source.irregularity()
        {
            self.rules.refuse(&self.parser, source.location(span), what);
            // Leaves the start, so that this is reported once.
            self.find_problems();
        }
        if self.rules.found.is_empty() {
            self.find_problems();
        }
        self.rules.found.pop_front()
    }
}

impl FusedIterator for Checker<'_> {}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("parser", &self.parser).finish_non_exhaustive()
    }
}
