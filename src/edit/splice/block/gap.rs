//! The separators, line breaks and indentation around the items that a block loses and gains.
//!
//! A line is taken to start with the line break before it. So a new line goes in at the end of its
//! neighbour's, after any comment there, and the last line of a file needs no special care.

use std::ops::Range;

use super::super::lines::{Lines, Style};
use super::super::splices::{Piece, Splice, Splices};
use super::{Block, Items, NewItem, Spacing};
use crate::error::Span;

/// What lies between two items that stay, or between one and a bracket.
pub(super) struct Gap<'a, 'b> {
    pub(super) block: &'b Block,
    pub(super) lines: Lines<'a>,
    /// The indices of the items in it, which go.
    pub(super) removed: Range<usize>,
}

impl<'a> Gap<'a, '_> {
    fn previous(&self) -> Option<&Span> {
        self.block.items[..self.removed.start].last()
    }

    fn next(&self) -> Option<&Span> {
        self.block.items.get(self.removed.end)
    }

    fn is_body(&self) -> bool {
        matches!(self.block.kind, Items::Roots | Items::Statements)
    }

    fn bracket(&self) -> usize {
        if self.block.kind == Items::Roots { 0 } else { self.block.inside.start - 1 }
    }

    /// Where the gap starts: after the separator of the item before it, or after the bracket.
    fn start(&self) -> usize {
        self.previous().map_or(self.block.inside.start, |it| self.lines.after_separator(it.end))
    }

    /// Cuts the items out. Comments on lines of their own stay.
    pub(super) fn clear(&self, is_refilled: bool, splices: &mut Splices<'a>) {
        let lines = self.lines;
        let adjoin = |left: &Span, right: &Span| {
            let end = lines.line_end(lines.after_separator(left.end));
            end.is_none_or(|end| lines.is_blank(end, right.start))
        };
        for run in self.block.items[self.removed.clone()].chunk_by(adjoin) {
            let span = self.cut_of(run[0].start..run[run.len() - 1].end, is_refilled);
            splices.cut(span, self.bracket());
        }
    }

    /// What goes with the adjoining items of `run`.
    fn cut_of(&self, run: Span, is_refilled: bool) -> Span {
        let lines = self.lines;
        let after = lines.after_separator(run.end);
        let follows_item = self.previous().filter(|_| lines.is_blank(self.start(), run.start));
        match (lines.break_before(run.start), lines.line_end(after), self.next(), follows_item) {
            (Some(start), Some(end), ..) => self.with_blank_lines(start..end, is_refilled),
            (_, None, Some(_), _) => run.start..lines.after_spaces(after),
            // The item before takes over the comma of the last, or its lack of one.
            (None, _, _, Some(previous)) if !self.is_body() => previous.end..run.end,
            (None, ..) if !is_refilled || follows_item.is_some() => {
                lines.before_spaces(run.start)..after
            }
            _ => run.start..after,
        }
    }

    /// Widens a cut of whole lines, so that it leaves no blank line beside another or a bracket.
    fn with_blank_lines(&self, cut: Span, is_refilled: bool) -> Span {
        let (lines, inside) = (self.lines, &self.block.inside);
        let (start, end) = (lines.before_blank_lines(cut.start), lines.after_blank_lines(cut.end));
        let is_last = lines.is_blank(cut.end, inside.end);
        if start < cut.start && (end > cut.end || is_last) {
            start..cut.end
        } else if lines.is_blank(inside.start, cut.start) && !is_last && !is_refilled {
            cut.start..end
        } else {
            cut
        }
    }

    pub(super) fn fill(&self, new: Vec<NewItem<'a>>, splices: &mut Splices<'a>) {
        let can_share = |it: &NewItem<'_>| it.spacing == Spacing::Any && it.comment.is_none();
        let shares_line = self.lines.line_end(self.start()).is_none()
            && (!self.is_body() || new.iter().all(can_share))
            && (!self.block.items.is_empty() || self.lines.text[self.bracket()..].starts_with('['));
        match shares_line {
            true => self.fill_line(new, splices),
            false => self.add_lines(new, splices),
        }
    }

    fn fill_line(&self, new: Vec<NewItem<'a>>, splices: &mut Splices<'a>) {
        let separator = if self.block.kind == Items::Elements { ", " } else { "; " };
        let mut pieces = Vec::new();
        for item in new {
            let is_first = pieces.is_empty() && self.previous().is_none();
            pieces.extend((!is_first).then(|| Piece::text(separator)));
            pieces.extend(item.pieces);
        }
        let at = match (self.previous(), self.block.items.first()) {
            (Some(previous), _) => previous.end,
            (None, Some(first)) => {
                let is_next_on_line = self.next().is_some() && !self.removal_ends_line();
                match is_next_on_line {
                    true => pieces.push(Piece::text(separator)),
                    false if self.next().is_none() && !self.is_body() => {}
                    false => pieces.push(Piece::text(separator.trim_end())),
                }
                first.start
            }
            (None, None) => self.block.inside.start,
        };
        splices.insert(at, self.bracket(), pieces);
    }

    /// Whether a line break follows the last item that is removed.
    fn removal_ends_line(&self) -> bool {
        let last = self.block.items[self.removed.clone()].last();
        last.is_some_and(|it| self.lines.line_end(self.lines.after_separator(it.end)).is_some())
    }

    fn add_lines(&self, new: Vec<NewItem<'a>>, splices: &mut Splices<'a>) {
        let (lines, block, within) = (self.lines, self.block, self.bracket());
        let has_commas = block.kind == Items::Elements;
        let has_comma = |item: &Span| lines.after_separator(item.end) > item.end;
        if let Some(previous) = self.previous().filter(|it| has_commas && !has_comma(it)) {
            splices.insert(previous.end, within, vec![Piece::text(",")]);
        }
        let ends_with_comma = self.next().is_some() || block.items.last().is_none_or(has_comma);
        let line_end = self.line_end();
        let at = line_end.unwrap_or(self.start());
        // What is left of the line has to move to the next, unless that is at most a comment.
        let has_comment = new.last().is_some_and(|item| item.comment.is_some());
        let breaks_line = line_end.is_none() && (has_comment || !self.removal_ends_line());
        let (mut style, is_nested) = self.style();
        if lines.text[at..].starts_with(['\n', '\r']) {
            style.line_break = if lines.text[at..].starts_with('\r') { "\r\n" } else { "\n" };
        }

        let mut pieces = Vec::from_iter(is_nested.then_some(Piece::Indent));
        let is_first = self.previous().is_none() && block.kind != Items::Roots;
        let (mut last, count) = ((!is_first).then_some(Spacing::Any), new.len());
        for (index, item) in new.into_iter().enumerate() {
            if last.is_some_and(|last| last.max(item.spacing) == Spacing::Apart) {
                pieces.push(Piece::BlankLine);
            }
            pieces.push(Piece::Break);
            pieces.extend(item.pieces);
            if has_commas && (ends_with_comma || index + 1 < count) {
                pieces.push(Piece::text(","));
            }
            pieces.extend(item.comment.map(Piece::Copy));
            last = Some(item.spacing);
        }
        let is_tight = |next: &Span| !lines.has_blank_line(at, next.start);
        if last == Some(Spacing::Apart)
            && self.removed.is_empty()
            && self.next().is_some_and(is_tight)
        {
            pieces.push(Piece::BlankLine);
        }
        pieces.extend((breaks_line && self.next().is_some()).then_some(Piece::Break));
        splices.push(Splice { span: at..at, within, style, pieces });
        if breaks_line {
            splices.cut(at..lines.after_spaces(at), within);
            if self.next().is_none() {
                splices.insert(at, within, vec![Piece::Break]);
            }
        }
    }

    /// The end of the line after which new ones go. In a block with no item, that is after its
    /// comments, so that a licence stays at the top of its file.
    fn line_end(&self) -> Option<usize> {
        let (lines, inside) = (self.lines, &self.block.inside);
        let first = lines.line_end(self.start())?;
        if !self.block.items.is_empty() {
            return Some(first);
        }
        let written = inside.start + lines.text[inside.clone()].trim_ascii_end().len();
        lines.line_end(written).or(Some(first))
    }

    /// The style of an item that starts a line. If none does, it is that of the bracket's line, and
    /// the answer says that items go one level deeper.
    fn style(&self) -> (Style<'a>, bool) {
        let (lines, outer) = (self.lines, self.lines.style_at(self.bracket()));
        let near = self.previous().into_iter().chain(&self.block.items[self.removed.start..]);
        let Some(item) = near.take(3).find(|it| lines.break_before(it.start).is_some()) else {
            return (outer, self.block.kind != Items::Roots);
        };
        let style = lines.style_at(item.start);
        let step = style.margin.strip_prefix(outer.margin).filter(|step| !step.is_empty());
        (Style { step: step.unwrap_or(style.step), ..style }, false)
    }
}
