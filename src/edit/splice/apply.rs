//! Writes the old text with its splices.

use std::io::Write;

use super::indentation::Shift;
use super::lines::Lines;
use super::splices::{Piece, Splice};
use crate::error::Span;
use crate::write::{Data, Inserter};
use crate::{Path, Result, Source, Spec};

pub(super) fn write(source: &Source, splices: Vec<Splice<'_>>, out: impl Write) -> Result<()> {
    let mut output =
        Output { lines: Lines::new(source), splices: &splices, out: Inserter::new(out) };
    // Moved statements can hold moved statements, to any depth.
    let mut stack = vec![output.excerpt(0..source.text().len(), Shift::default())];
    while let Some(excerpt) = stack.last_mut() {
        match output.advance(excerpt)? {
            Some(moved) => stack.push(moved),
            None => drop(stack.pop()),
        }
    }
    output.out.finish()
}

struct Output<'a, W> {
    lines: Lines<'a>,
    splices: &'a [Splice<'a>],
    out: Inserter<W>,
}

/// The whole text or a statement that is being pasted, and how far that has come.
struct Excerpt<'a> {
    span: Span,
    shift: Shift<'a>,
    /// The old text up to here has been copied or replaced.
    at: usize,
    /// The splices that have not been looked at.
    splices: &'a [Splice<'a>],
    /// The last stretch that was cut. The splices within it go with it.
    gone: Span,
    insertion: Option<Insertion<'a>>,
}

/// A splice whose pieces are being written.
struct Insertion<'a> {
    splice: &'a Splice<'a>,
    pieces: &'a [Piece<'a>],
    margin: String,
}

impl<'a, W: Write> Output<'a, W> {
    fn excerpt(&self, span: Span, shift: Shift<'a>) -> Excerpt<'a> {
        let first = self.splices.partition_point(|it| it.span.start < span.start);
        let splices = &self.splices[first..];
        Excerpt { at: span.start, span, shift, splices, gone: 0..0, insertion: None }
    }

    /// Writes `excerpt` to its end, or up to a statement that is pasted into it.
    fn advance(&mut self, excerpt: &mut Excerpt<'a>) -> Result<Option<Excerpt<'a>>> {
        loop {
            while let Some(insertion) = &mut excerpt.insertion
                && let Some(piece) = insertion.pieces.split_off_first()
            {
                if let Some(moved) = self.piece(piece, insertion)? {
                    return Ok(Some(moved));
                }
            }
            let next = excerpt.next_splice();
            let end = next.map_or(excerpt.span.end, |splice| splice.span.start);
            excerpt.shift.copy(
                self.lines.source,
                excerpt.at..end.max(excerpt.at),
                &mut self.out,
            )?;
            let Some(splice @ Splice { span, pieces, style, .. }) = next else { return Ok(None) };
            excerpt.at = excerpt.at.max(span.end);
            let margin = excerpt.shift.apply(style.margin);
            excerpt.insertion = Some(Insertion { splice, pieces, margin });
        }
    }

    fn piece(
        &mut self,
        piece: &'a Piece<'a>,
        of: &mut Insertion<'a>,
    ) -> Result<Option<Excerpt<'a>>> {
        let (source, style, out) = (self.lines.source, of.splice.style, &mut self.out);
        if let Piece::Value(..) | Piece::Entry(..) | Piece::Spec(_) | Piece::Head(_) = piece {
            out.set_style(style.line_break, &of.margin, style.step);
        }
        let parent = |spec: &Spec<'_>| spec.parent().map_or(Path::root(), Spec::path);
        match piece {
            Piece::Text(text) => out.put(&**text)?,
            Piece::Break => [style.line_break, &of.margin].iter().try_for_each(|it| out.put(it))?,
            Piece::BlankLine => out.put(style.line_break)?,
            Piece::Indent => of.margin.push_str(style.step),
            Piece::Outdent => of.margin.truncate(of.margin.len() - style.step.len()),
            Piece::Value(spec, value) => {
                out.value(&Data::new(*value)?, value.form(), &spec.path())?
            }
            Piece::Entry(spec, value, form) => {
                out.value(&Data::new(&**value)?, *form, &spec.path())?
            }
            Piece::Spec(spec) => out.statements(parent(spec), |sink| spec.walk(sink))?,
            Piece::Head(spec) => out.statements(parent(spec), |sink| spec.walk_head(sink))?,
            Piece::Copy(span) => out.copy(source, span.clone())?,
            Piece::Statement(span, parent) => {
                let margins = (self.lines.style_at(span.start).margin, &*of.margin);
                let shift = Shift::new(source, (span.clone(), *parent), margins)?;
                return Ok(Some(self.excerpt(span.clone(), shift)));
            }
        }
        Ok(None)
    }
}

impl<'a> Excerpt<'a> {
    /// The next splice that is within it, and not within something that has gone.
    fn next_splice(&mut self) -> Option<&'a Splice<'a>> {
        loop {
            let splice =
                self.splices.split_off_first().filter(|it| it.span.start <= self.span.end)?;
            let Splice { span, within, pieces, .. } = splice;
            if !self.span.contains(within) || self.gone.contains(within) {
                continue;
            }
            if pieces.is_empty() {
                let start = if span.start <= self.gone.end { self.gone.start } else { span.start };
                self.gone = start..span.end.max(self.gone.end);
            }
            return Some(splice);
        }
    }
}
