//! Skips the prims that a partial index leaves out, with the help of other threads.
//!
//! Each thread takes a piece of the text ahead, guesses where its prims start, and skips them. What
//! it finds is a list of *runs*: prims that follow one another, and of which none is wanted. A guess
//! may lie inside a string, so a run counts only if the parser arrives at its very first byte.

use std::collections::VecDeque;

use super::mentions::Mentions;
use super::search::Search;
use crate::error::{Result, Span};
use crate::parse::event::Event;
use crate::parse::{MOST_WRONG_GUESSES, Parser, Skip, next_prim};
use crate::scan::{Cursor, Nesting};
use crate::source::Source;
use crate::types::FastSet;

pub(super) struct Skipper<'a> {
    search: Search<'a>,
    /// The names of the prims that are wanted.
    names: &'a FastSet<Box<str>>,
    /// So is a prim with one of these in it.
    mentions: &'a Mentions,
    /// Each from the start of its first prim to past the `}` of its last, in order.
    runs: VecDeque<Span>,
    /// The text up to here has been searched for runs, or is not going to be.
    searched: usize,
}

impl<'a> Skipper<'a> {
    pub(super) fn new(
        source: &'a Source,
        names: &'a FastSet<Box<str>>,
        mentions: &'a Mentions,
    ) -> Self {
        Self { search: Search::new(source), names, mentions, runs: VecDeque::new(), searched: 0 }
    }

    /// Skips the prim that `parser` has just begun at `start`, and perhaps unwanted ones after it.
    /// If there is a mention in the prim, this leaves the parser where it is and returns false.
    pub(super) fn skip_unless_mentioned(
        &mut self,
        parser: &mut Parser<'_>,
        start: usize,
    ) -> Result<bool> {
        if !self.mentions.any_in(start..usize::MAX) {
            return self.skip(parser, start).map(|()| true);
        }
        let mut ahead = parser.clone();
        self.skip(&mut ahead, start)?;
        let is_skipped = !self.mentions.any_in(start..ahead.cursor.at);
        if is_skipped {
            *parser = ahead;
        }
        Ok(is_skipped)
    }

    fn skip(&mut self, parser: &mut Parser<'_>, start: usize) -> Result<()> {
        match self.next_run(start) {
            Some(run) if run.start == start => {
                parser.jump_to_brace(run.end - 1);
                parser.skip_prim()
            }
            _ => parser.skip_prim_with(|cursor, nesting| self.approach_brace(cursor, nesting)),
        }
    }

    /// Goes through the body of a prim from run to run, since the braces in each are balanced.
    fn approach_brace(&mut self, cursor: &mut Cursor<'_>, nesting: &mut Nesting) -> Result<()> {
        while let Some(run) = self.next_run(cursor.at) {
            let start = cursor.at;
            if cursor.skip_to_brace(nesting, Some(run.start))? || cursor.at != run.start {
                break;
            }
            cursor.at = run.end;
            self.search.source.passed(cursor.span_from(start));
        }
        Ok(())
    }

    /// The first run that starts at `at` or later.
    fn next_run(&mut self, at: usize) -> Option<Span> {
        let Search { source, threads, piece_size } = self.search;
        loop {
            match self.runs.front() {
                Some(run) if run.start >= at => return Some(run.clone()),
                Some(_) => drop(self.runs.pop_front()),
                None if threads == 1 || self.searched == source.text().len() => return None,
                None => {
                    let start = self.searched.max(at - at % piece_size);
                    let (end, runs) = self.search.window(start, |piece| self.runs_in(piece));
                    (self.searched, self.runs) = (end, runs.into());
                }
            }
        }
    }

    /// The runs of the prims that start in `piece`. The last may go on for half a piece more.
    fn runs_in(&self, piece: Span) -> Vec<Span> {
        let Search { source, piece_size, .. } = self.search;
        let mut runs = Vec::<Span>::new();
        if source.is_mostly_numbers(piece.clone()) {
            return runs;
        }
        let text = source.text();
        let text = &text[..text.floor_char_boundary(piece.end + piece_size / 2)];
        let (mut parser, mut at, mut wrong_guesses) = (Parser::new(source), piece.start, 0);
        while wrong_guesses < MOST_WRONG_GUESSES
            && let Some(start) = next_prim(text.as_bytes(), at..piece.end)
        {
            parser.restart(start..text.len());
            let outcome = self.skip_unwanted(&mut parser);
            wrong_guesses += usize::from(outcome.is_err());
            let Ok(Some(end)) = outcome else {
                at = start + 1;
                continue;
            };
            match runs.last_mut() {
                Some(run) if is_line_break(&text[run.end..start]) => run.end = end,
                _ => runs.push(start..end),
            }
            at = end;
        }
        runs
    }

    /// Where the prim at `parser` ends, unless it is wanted or the real parser has to see it.
    fn skip_unwanted(&self, parser: &mut Parser<'_>) -> Result<Option<usize>> {
        parser.step(&mut Skip)?;
        match parser.event {
            Some(event @ Event::PrimStart(prim)) if !self.names.contains(&*prim.name()) => {
                parser.skip_prim()?;
                let is_mentioned = self.mentions.any_in(event.range().start..parser.cursor.at);
                let is_doubtful = parser.cursor.strict_violation.is_some();
                Ok((!is_mentioned && !is_doubtful).then_some(parser.cursor.at))
            }
            _ => Ok(None),
        }
    }
}

/// Whether `gap` separates two prims wherever they stand.
fn is_line_break(gap: &str) -> bool {
    gap.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')) && gap.contains('\n')
}

#[cfg(test)]
mod tests {
    use super::super::needs::{Need, Wanted};
    use super::*;

    /// Prims, wanted or not, with text that looks like prims in strings and comments.
    fn random_layer(random: &mut fastrand::Rng) -> String {
        let (mut text, mut depth) = (String::from("#usda 1.0\n"), 0);
        for _ in 0..200 {
            let (part, step) = match random.usize(..12) {
                0 => ("def \"Wanted\" {\n", 1),
                1 => ("over 'A' (customData = {int x = 1}) {\n", 1),
                2 => ("/*\ndef \"B\" {\n}\ndef \"B\" { */\n", 0),
                3 if depth > 0 => ("string s = '''é\ndef \"C\" {}\ndef \"C\" {\n'''\n", 0),
                4 if depth > 0 => ("int[] x = [1, 2] # }\n", 0),
                9 if depth > 0 => ("rel r = [</Old>, </Other>]\n", 0),
                5..8 if depth > 0 => ("}\n", -1),
                8 => ("def \"Wanted\" {}\n", 0),
                _ => ("  def Mesh \"D\" (doc = \"}\")\r\n  {\n  }\n\n", 0),
            };
            text += part;
            depth += step;
        }
        text += &"}\n".repeat(depth as usize);
        if random.usize(..4) == 0 {
            let stray = random.choice(['{', '}', '"', '(']).unwrap();
            text.insert(text.floor_char_boundary(random.usize(..text.len())), stray);
        }
        text
    }

    /// Where the events start that are not skipped, and how many skips that took.
    fn events(mut skipper: Skipper<'_>) -> Result<(Vec<usize>, usize)> {
        let (mut parser, mut kept, mut skips) = (Parser::new(skipper.search.source), Vec::new(), 0);
        while let Some(event) = parser.next().transpose()? {
            match event {
                Event::PrimStart(prim)
                    if prim.name() != "Wanted"
                        && skipper.skip_unless_mentioned(&mut parser, event.range().start)? =>
                {
                    skips += 1;
                }
                _ => kept.push(event.range().start),
            }
        }
        Ok((kept, skips))
    }

    #[test]
    fn threads_skip_the_same_prims_in_fewer_steps() {
        let (mut random, mut skips) = (fastrand::Rng::with_seed(1), [0, 0]);
        let needs =
            [Need::Spec("/Wanted".parse().unwrap()), Need::Retarget("/Old".parse().unwrap())];
        for _ in 0..1000 {
            let wanted = Wanted::new(&needs[..random.usize(1..=2)]);
            let (source, piece_size) = (random_layer(&mut random).into(), random.usize(16..600));
            let mentions = Mentions::find(&source, &wanted);
            let outcomes = [1, 2].map(|threads| {
                let search = Search { source: &source, threads, piece_size };
                let skipper = Skipper { search, ..Skipper::new(&source, &wanted.names, &mentions) };
                let (kept, count) = events(skipper).map_err(|error| error.to_string())?;
                skips[threads - 1] += count;
                Ok::<_, String>(kept)
            });
            assert_eq!(outcomes[0], outcomes[1], "{}", source.text());
        }
        assert!(skips[1] < skips[0]);
    }
}
