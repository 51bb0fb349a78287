//! One step through the text of a window.

use super::long_array::{DetectLong, LongArray, Part};
use crate::check::Rules;
use crate::error::{Error, ErrorKind, Result};
use crate::parse::event::Event;
use crate::parse::{Parser, Skip, Values};
use crate::scan::Nesting;
use crate::source::{Slide, Source};

/// What a stream is in the middle of, beyond what its parser knows.
pub(super) struct Steps {
    pub(super) checks: bool,
    pub(super) longest_whole: usize,
    /// Their queue of problems also takes the error that ends a stream with no checks.
    pub(super) rules: Rules,
    /// The depth of the outermost prim whose events the caller does not want.
    pub(super) skipped: Option<usize>,
    /// What the last step cut off a long array.
    pub(super) part: Option<Part>,
    phase: Phase,
    /// Whether the last long array had a bad element. As in a file, a check reports one error for
    /// each statement.
    has_bad_element: bool,
}

enum Phase {
    Statements,
    InArray(LongArray),
    /// The rest of the statement of a long array comes next.
    AfterArray,
    InSkippedPrim(Nesting),
}

/// What came of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// There is an event for the caller.
    Event,
    /// It went ahead, with nothing to show but perhaps a problem.
    Silent,
    /// It needs more text.
    Starved,
}

impl Steps {
    pub(super) fn new(longest_whole: usize) -> Self {
        Self {
            checks: false,
            longest_whole,
            rules: Rules::new(),
            skipped: None,
            part: None,
            phase: Phase::Statements,
            has_bad_element: false,
        }
    }

    #[inline]
    pub(super) fn step(&mut self, parser: &mut Parser<'_>) -> Step {
        // A check has to read a prim that the caller does not want.
        let (is_wanted, skips) = (self.skipped.is_none(), self.skipped.is_some() && !self.checks);
        let step = match self.phase {
            Phase::Statements if skips && !parser.is_in_head() => {
                parser.leave();
                self.phase = Phase::InSkippedPrim(parser.unwind_to_prim());
                Step::Silent
            }
            Phase::Statements => self.statement(parser),
            Phase::InArray(_) => self.array_part(parser, skips),
            Phase::AfterArray => self.after_array(parser),
            Phase::InSkippedPrim(nesting) => self.skipped_prim(parser, nesting),
        };
        if is_wanted || step != Step::Event {
            return step;
        }
        if matches!(parser.event, Some(Event::PrimEnd(_))) {
            self.skipped.take_if(|depth| *depth == parser.depth());
        }
        Step::Silent
    }

    #[inline]
    fn statement(&mut self, parser: &mut Parser<'_>) -> Step {
        let limit = parser.cursor.source.limits().statement_bytes;
        let longest_whole = self.longest_whole.min(limit / 2);
        let (outcome, long_array) = match self.checks {
            true => attempt(parser, &mut self.rules.values, true, longest_whole),
            false => attempt(parser, &mut Skip, false, longest_whole),
        };
        let Some(mut outcome) = outcome else {
            self.rules.values.stepped_over = None;
            parser.skip_settled_trivia();
            return Step::Starved;
        };
        // Otherwise the result would depend on how much happened to arrive at once.
        if let Some(event) = parser.event.as_ref().filter(|event| event.range().len() > limit) {
            outcome = Err(parser.fail(too_long(parser.cursor.source, event.range().start)));
        }
        if let Some(array) = long_array {
            (self.phase, self.has_bad_element) = (Phase::InArray(array), false);
        }
        self.conclude(parser, outcome)
    }

    fn array_part(&mut self, parser: &mut Parser<'_>, skips: bool) -> Step {
        let (source, Phase::InArray(array)) = (parser.cursor.source, &mut self.phase) else {
            return Step::Silent;
        };
        parser.event = None;
        if let Err(error) = array.scan(source) {
            let bad_element = self.checks.then(|| array.verify_rest(source).err()).flatten();
            let error = parser.fail(error);
            return self.conclude_array(parser, Err(bad_element.unwrap_or(error)));
        }
        if skips {
            let (scanned, is_closed) = array.scanned(source);
            parser.cursor.at = parser.cursor.at.max(scanned);
            if !is_closed {
                return Step::Starved;
            }
            self.phase = Phase::AfterArray;
            return Step::Silent;
        }
        let Some(part) = array.next_part(source, parser.cursor.at) else { return Step::Starved };
        parser.cursor.at = part.range.end;
        if part.is_last {
            self.phase = Phase::AfterArray;
        }
        if self.checks && !self.has_bad_element {
            self.conclude_array(parser, part.attach(source, "").verify());
        }
        self.part = Some(part);
        Step::Event
    }

    fn after_array(&mut self, parser: &mut Parser<'_>) -> Step {
        let Some(outcome) = parser.attempt(Parser::end_long_array) else { return Step::Starved };
        self.phase = Phase::Statements;
        self.conclude_array(parser, outcome)
    }

    fn skipped_prim(&mut self, parser: &mut Parser<'_>, mut nesting: Nesting) -> Step {
        let source = parser.cursor.source;
        source.clear_overrun();
        let reached = parser.cursor.skip_to_brace(&mut nesting, Some(source.horizon()));
        self.phase = Phase::InSkippedPrim(nesting);
        let outcome = match reached {
            Ok(true) => parser.attempt(Parser::end_scope),
            Err(error) if !source.is_overrun() => Some(Err(parser.fail(error))),
            _ => None,
        };
        let Some(outcome) = outcome else { return Step::Starved };
        self.phase = Phase::Statements;
        self.conclude(parser, outcome)
    }

    #[inline]
    fn conclude(&mut self, parser: &mut Parser<'_>, outcome: Result<()>) -> Step {
        let has_event = outcome.is_ok() && parser.event.is_some();
        match outcome {
            outcome if self.checks => self.rules.judge(parser, outcome),
            Err(error) => self.rules.report(parser, error),
            Ok(()) => {}
        }
        if has_event { Step::Event } else { Step::Silent }
    }

    fn conclude_array(&mut self, parser: &Parser<'_>, outcome: Result<()>) -> Step {
        if let Err(error) = outcome
            && !std::mem::replace(&mut self.has_bad_element, true)
        {
            self.rules.report(parser, error);
        }
        Step::Silent
    }

    /// Keeps all that an error may still point to through a slide of the window.
    pub(super) fn keep(&mut self, source: &Source, slide: &mut Slide<'_>) {
        self.rules.declarations.keep_places(source);
        match &mut self.phase {
            Phase::InArray(array) => array.keep(slide),
            Phase::InSkippedPrim(nesting) => slide.keep_bracket(&mut nesting.open),
            Phase::Statements | Phase::AfterArray => {}
        }
    }

    /// Follows the live text, which a slide has moved by `shift`.
    pub(super) fn shift(&mut self, shift: usize) {
        if let Phase::InArray(array) = &mut self.phase {
            array.shift(shift);
        }
    }
}

/// Tries one statement. Also returns the long array that it starts, if it does.
#[inline]
fn attempt<'src>(
    parser: &mut Parser<'src>,
    others: &mut impl Values<'src>,
    checks: bool,
    longest_whole: usize,
) -> (Option<Result<()>>, Option<LongArray>) {
    let mut values = DetectLong { others, checks, longest_whole, found: None };
    (parser.attempt(|parser| parser.advance(&mut values)), values.found)
}

/// What starts at `start` passes the limit.
#[cold]
pub(super) fn too_long(source: &Source, start: usize) -> Error {
    let limit = source.limits().statement_bytes;
    let message =
        format!("what starts here is longer than the {limit} bytes that a stream may hold at once");
    Error::new(ErrorKind::Limit, message).at(source.location(start..start + 1)).with_help(
        "if no quote or bracket is left open, raise the limit, `Limits::statement_bytes`, \
         or read the text as a file",
    )
}
