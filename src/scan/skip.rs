//! Finds the end of a value or a prim without reading what is in it.

use super::Cursor;
use super::search::{self, stops};
use crate::error::{Result, Span};
use crate::source::bare_numbers;

/// How far a skip runs before it tells the source what it has passed.
pub(super) const STRIDE: usize = 2 << 20;

/// A stretch with nothing structural in it that is longer than this is likely an array.
pub(super) const NEAR: usize = 256;

/// Whether `byte` is a square bracket or a brace, or starts something that may hide one.
#[inline(always)]
const fn is_structural(byte: u8) -> bool {
    let quote_or_hash = byte | 1 == b'#';
    let apostrophe_or_slash = byte | 8 == b'/';
    let bracket = (byte | 0x20 == b'{') | (byte | 0x20 == b'}');
    quote_or_hash | apostrophe_or_slash | bracket | (byte == b'<') | (byte == b'@')
}

/// The brackets that a skip is inside.
#[derive(Clone, Copy)]
pub(crate) struct Nesting {
    /// Where the outermost is.
    pub(crate) open: usize,
    lists: usize,
    braces: usize,
}

impl Nesting {
    /// Just before the bracket at `open`.
    pub(crate) fn outside(open: usize) -> Self {
        Self::in_braces(open, 0)
    }

    pub(crate) fn in_braces(open: usize, braces: usize) -> Self {
        Self { open, lists: 0, braces }
    }
}

impl Cursor<'_> {
    /// Steps over one token or one pair of brackets; `what` names it if there is none.
    pub(crate) fn skip_value(&mut self, what: &str) -> Result<()> {
        match self.peek() {
            Some(b'[' | b'{') => self.skip_brackets(),
            Some(b'(') => self.skip_parentheses(),
            Some(b'"' | b'\'' | b'@' | b'<') => self.skip_opaque(),
            _ if self.bare().is_empty() => Err(self.expected(what)),
            _ => {
                while self.rest().starts_with(b"::") {
                    self.at += 2;
                    self.word();
                }
                Ok(())
            }
        }
    }

    /// Steps from a `[` or a `{` past its partner.
    fn skip_brackets(&mut self) -> Result<()> {
        // Most are a few bare numbers, and end at the first byte that is no part of those.
        if self.sees(b'[')
            && let Some(length) = bare_numbers(&self.rest()[1..], NEAR)
            && self.bytes()[self.at + 1 + length] == b']'
            && self.source.limits().list_depth > 0
        {
            self.at += length + 2;
            return Ok(());
        }
        self.skip_brackets_inlined(&mut Nesting::outside(self.at), None).map(drop)
    }

    /// Goes on with that up to `limit`, and returns whether it has passed the partner. If not, the
    /// cursor is outside any token, and a later call goes on from there.
    pub(crate) fn skip_brackets_before(
        &mut self,
        nesting: &mut Nesting,
        limit: usize,
    ) -> Result<bool> {
        self.skip_brackets_inlined(nesting, Some(limit))
    }

    /// Inlined, so that a skip with no limit does not pay for one.
    #[inline(always)]
    fn skip_brackets_inlined(
        &mut self,
        nesting: &mut Nesting,
        limit: Option<usize>,
    ) -> Result<bool> {
        let (Nesting { open, lists, braces }, limits) = (nesting, self.source.limits());
        let mut reported = self.at;
        loop {
            let Some(next) = self.next_structural_before(limit, &mut reported) else {
                return Ok(false);
            };
            match next {
                Some(b'[') if *lists == limits.list_depth => return Err(self.lists_too_deep()),
                Some(b'{') if *braces == limits.dictionary_depth => {
                    return Err(self.dictionaries_too_deep());
                }
                Some(b'[') => *lists += 1,
                Some(b'{') => *braces += 1,
                Some(b']') if *lists > 0 => *lists -= 1,
                Some(b'}') if *braces > 0 => *braces -= 1,
                Some(b']' | b'}') => return Err(self.mismatched(*open)),
                Some(_) if self.skip_opaque_before(limit)? => continue,
                Some(_) => return Ok(false),
                None => return Err(self.never_closed(*open)),
            }
            self.at += 1;
            if *lists + *braces == 0 {
                return Ok(true);
            }
        }
    }

    /// Steps to the `}` that closes the braces of `nesting`. With a `limit`, it stops and answers as
    /// [`skip_brackets_before`](Self::skip_brackets_before) does.
    #[inline(always)]
    pub(crate) fn skip_to_brace(
        &mut self,
        nesting: &mut Nesting,
        limit: Option<usize>,
    ) -> Result<bool> {
        if limit.is_none() {
            self.approach_brace(&mut nesting.braces)?;
        }
        let mut reported = self.at;
        while let Some(next) = self.next_structural_before(limit, &mut reported) {
            match next {
                Some(b'{') => nesting.braces += 1,
                Some(b'}') if nesting.braces == 1 => return Ok(true),
                Some(b'}') => nesting.braces -= 1,
                Some(b'[' | b']') => {}
                Some(_) if self.skip_opaque_before(limit)? => continue,
                Some(_) => break,
                None => return Err(self.never_closed(nesting.open)),
            }
            self.at += 1;
        }
        Ok(false)
    }

    /// [`next_structural`](Self::next_structural), or else `None` and no further than `limit`.
    #[inline(always)]
    fn next_structural_before(
        &mut self,
        limit: Option<usize>,
        reported: &mut usize,
    ) -> Option<Option<u8>> {
        let start = self.at;
        let next = self.next_structural(reported);
        if let Some(limit) = limit.filter(|&limit| self.at >= limit) {
            self.at = start.max(limit);
            return None;
        }
        Some(next)
    }

    /// [`skip_opaque`](Self::skip_opaque) if the token is known to end before `limit`. Returns
    /// whether it is.
    #[inline(always)]
    fn skip_opaque_before(&mut self, limit: Option<usize>) -> Result<bool> {
        let Some(limit) = limit else { return self.skip_opaque().map(|()| true) };
        let start = self.at;
        match self.skip_opaque() {
            Ok(()) if self.at < limit => return Ok(true),
            Err(error) if !self.source.is_overrun() => return Err(error),
            _ => self.at = start,
        }
        Ok(false)
    }

    fn next_structural(&mut self, reported: &mut usize) -> Option<u8> {
        let bytes = self.bytes();
        loop {
            if self.at - *reported >= STRIDE {
                self.source.passed(self.span_from(*reported));
                *reported = self.at;
            }
            let near = &bytes[..bytes.len().min(self.at + NEAR)];
            self.at = search::long_run(near, self.at, is_structural);
            if self.at < near.len() || self.at == bytes.len() {
                return self.peek();
            }
            self.at = self.source.count_punctuation(self.at..bytes.len(), self.at + STRIDE).end;
        }
    }

    /// The first comment from here up to `end`. The cursor is outside any token.
    pub(crate) fn find_comment(mut self, end: usize) -> Option<Span> {
        while self.at < end {
            let near = &self.bytes()[..end.min(self.at + NEAR)];
            self.at = search::long_run(near, self.at, is_structural);
            let start = self.at;
            match near.get(start) {
                None if start == end => break,
                None => self.at = self.source.count_punctuation(start..end, end).end,
                Some(b'[' | b']' | b'{' | b'}') => self.at += 1,
                Some(_) if self.windows_number_tail() == 0 && self.comment().ok()? => {
                    return Some(self.span_from(start));
                }
                Some(_) => self.skip_opaque().ok()?,
            }
        }
        None
    }

    /// Steps from a `(` past its partner.
    fn skip_parentheses(&mut self) -> Result<()> {
        let (open, mut depth) = (self.at, 0_usize);
        loop {
            let stops = stops!(|byte| is_structural(byte) || matches!(byte, b'(' | b')'));
            self.at = search::run(self.bytes(), self.at, stops);
            match self.peek() {
                Some(b'(') if depth == self.source.limits().list_depth => {
                    return Err(self.lists_too_deep());
                }
                Some(b'(') => (depth, self.at) = (depth + 1, self.at + 1),
                Some(b')') => (depth, self.at) = (depth - 1, self.at + 1),
                Some(b'[' | b'{') => self.skip_brackets()?,
                Some(b']' | b'}') => return Err(self.mismatched(open)),
                Some(_) => self.skip_opaque()?,
                None => return Err(self.never_closed(open)),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Steps over a string, an asset path, a scene path, a comment or a lone `/`.
    pub(super) fn skip_opaque(&mut self) -> Result<()> {
        match self.peek() {
            Some(b'"' | b'\'') => self.string("a string").map(drop),
            Some(b'@') => self.asset().map(drop),
            Some(b'<') => self.path().map(drop),
            _ => {
                let tail = self.windows_number_tail();
                if tail > 0 || !self.comment()? {
                    self.at += tail.max(1);
                }
                Ok(())
            }
        }
    }
}
