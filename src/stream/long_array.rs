//! Arrays that are too long to wait for.
//!
//! Two positions move through one. The *scan* runs ahead and looks for the `]` as the parser of a
//! file does, so it ends at the same byte whatever is wrong with the elements. A [`Splitter`] follows
//! it, and cuts the text behind it into parts.

use crate::decode::array::{Limit, Run, Splitter};
use crate::decode::{ArrayPart, Literal, ValueContext};
use crate::error::{Result, Span};
use crate::parse::Values;
use crate::scan::{Cursor, Nesting};
use crate::source::{LOOKAROUND, Slide, Source};
use crate::types::{Form, ListPosition, ValueType};

/// A part waits for this many bytes, unless it is the last or shorter arrays come in parts too.
pub(super) const SMALLEST_PART: usize = 4 << 10;

/// Leaves each value to `others`, but ends the statement of a long array at its `[`.
pub(super) struct DetectLong<'a, V> {
    pub(super) others: &'a mut V,
    /// Whether `others` has to see an array whose end is known.
    pub(super) checks: bool,
    pub(super) longest_whole: usize,
    pub(super) found: Option<LongArray>,
}

impl<'src, V: Values<'src>> Values<'src> for DetectLong<'_, V> {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        let ty = match context.form {
            Form::Attribute(ty) | Form::Sample(ty) if ty.is_array() && cursor.sees(b'[') => ty,
            _ => return self.others.pass(cursor, context),
        };
        let (open, horizon) = (cursor.at, cursor.source.horizon());
        let (mut scan, mut nesting) = (*cursor, Nesting::outside(open));
        let limit = open.saturating_add(self.longest_whole);
        match scan.skip_brackets_before(&mut nesting, limit.min(horizon)) {
            Ok(true) if !self.checks => cursor.at = scan.at,
            Ok(true) | Err(_) => return self.others.pass(cursor, context),
            // This points past the horizon, so the statement will be tried again.
            Ok(false) if limit >= horizon => return Err(cursor.never_closed(open)),
            Ok(false) => {
                cursor.source.clear_overrun();
                // The end of the text ends any statement.
                (cursor.at, cursor.text) = (open + 1, &cursor.text[..=open]);
                self.found = Some(LongArray {
                    ty,
                    smallest_part: SMALLEST_PART.min(self.longest_whole),
                    nesting,
                    scanned: scan.at,
                    is_closed: false,
                    splitter: Ok(Splitter::new(ty, open)),
                    count: 0,
                });
            }
        }
        Ok(())
    }
}

pub(super) struct LongArray {
    ty: ValueType,
    smallest_part: usize,
    nesting: Nesting,
    scanned: usize,
    /// Whether the scan has passed the `]`.
    is_closed: bool,
    /// Or the bad element that has stopped it.
    splitter: Result<Splitter>,
    /// The elements in the parts so far.
    count: usize,
}

impl LongArray {
    /// Scans as far as the horizon or the `]`.
    pub(super) fn scan(&mut self, source: &Source) -> Result<()> {
        if self.is_closed {
            return Ok(());
        }
        source.clear_overrun();
        let mut scan = Cursor::new(source, self.scanned);
        match scan.skip_brackets_before(&mut self.nesting, source.horizon()) {
            Ok(is_closed) => self.is_closed = is_closed,
            Err(error) if !source.is_overrun() => return Err(error),
            Err(_) => {}
        }
        self.scanned = scan.at;
        Ok(())
    }

    /// How far the scan has come, and whether that is past the `]`.
    pub(super) fn scanned(&self, source: &Source) -> (usize, bool) {
        (source.text().floor_char_boundary(self.scanned), self.is_closed)
    }

    /// Cuts the next part, which starts at `start`, if enough has been scanned.
    pub(super) fn next_part(&mut self, source: &Source, start: usize) -> Option<Part> {
        let (scanned, is_closed) = self.scanned(source);
        // An error in the last element of a part may look this far past it.
        let safe = scanned.min(source.text().len().saturating_sub(LOOKAROUND));
        let limit = match is_closed {
            true => Limit::End(scanned),
            false if safe > start + self.smallest_part => Limit::Before(safe),
            false => return None,
        };
        let splitter = self.splitter.as_mut().map_err(|error| error.clone());
        let run = splitter.and_then(|it| it.next(source, usize::MAX, limit)).transpose()?;
        let (first, end) = (self.count, run.as_ref().map_or(scanned, Run::end).min(scanned));
        match run.as_ref().map(|run| (run.fault(), run.count())) {
            Ok((None, count)) => self.count += count,
            Ok((Some(error), _)) | Err(error) => self.splitter = Err(error.clone()),
        }
        let is_last = is_closed && end == scanned;
        Some(Part { range: start..end, ty: self.ty, first, is_last, run })
    }

    /// Checks the elements that no part has had, when the scan has failed among them.
    pub(super) fn verify_rest(&self, source: &Source) -> Result<()> {
        self.splitter.clone()?.verify_rest(source)
    }

    /// Keeps the `[` through a slide of the window.
    pub(super) fn keep(&mut self, slide: &mut Slide<'_>) {
        slide.keep_bracket(&mut self.nesting.open);
        if let Ok(Splitter { list: Some(list), .. }) = &mut self.splitter {
            list.open = self.nesting.open;
        }
    }

    /// Follows the live text, which a slide has moved by `shift`.
    pub(super) fn shift(&mut self, shift: usize) {
        self.scanned = self.scanned.wrapping_add(shift);
        if let Ok(splitter) = &mut self.splitter {
            splitter.at = splitter.at.wrapping_add(shift);
        }
    }
}

/// An [`ArrayPart`] apart from its text.
pub(super) struct Part {
    pub(super) range: Span,
    pub(super) is_last: bool,
    ty: ValueType,
    first: usize,
    run: Result<Run>,
}

impl Part {
    pub(super) fn attach<'a>(&'a self, source: &'a Source, owner: &'a str) -> ArrayPart<'a> {
        let (Span { start, end }, form) = (self.range.clone(), Form::Attribute(self.ty));
        let literal = Literal { source, start, end, form, position: ListPosition::Explicit, owner };
        ArrayPart { literal, ty: self.ty, first: self.first, is_last: self.is_last, run: &self.run }
    }
}
