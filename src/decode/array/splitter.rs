//! Cuts an array of any type into runs of whole elements, which can be decoded apart.
//!
//! Bare numbers are cut by their punctuation, with nothing converted. That is right only if the array
//! is well formed. If it is not, the run that has the fault reports it when it is decoded. All else
//! is cut by reading one element after another.

use super::counter::{ElementCounter, Reached};
use super::decoder::Decoder;
use super::run::Run;
use crate::decode::list::List;
use crate::decode::{text, typed};
use crate::error::Result;
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::ValueType;

/// How far before a [`Limit::Before`] the search for an element starts: more than most matrices take.
const SLACK: usize = 512;

/// How far a run may go.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    /// The array ends here.
    End(usize),
    /// It goes on, but no text from here may be relied on.
    Before(usize),
}

/// A position in an array: at its `[`, at an element, or after its `]`.
#[derive(Clone)]
pub(crate) struct Splitter {
    ty: ValueType,
    pub(crate) at: usize,
    /// `None` at the `[`.
    pub(crate) list: Option<List>,
}

impl Splitter {
    /// Starts at the `[` of an array of `ty`.
    pub(crate) fn new(ty: ValueType, open: usize) -> Self {
        Self { ty, at: open, list: None }
    }

    /// Whether the next run starts inside a list in the array, so that an index is not enough to
    /// go on from there.
    pub(crate) fn is_nested(&self) -> bool {
        self.list.as_ref().is_some_and(|list| !list.is_flat())
    }

    /// Takes the elements in about the next `distance` bytes, if one is known to end within `limit`.
    /// After an error or a run with a [fault](Run::fault), it cannot go on.
    pub(crate) fn next(
        &mut self,
        source: &Source,
        distance: usize,
        limit: Limit,
    ) -> Result<Option<Run>> {
        let mut cursor = Cursor { lossy: true, ..Cursor::new(source, self.at) };
        source.clear_overrun();
        let list = match &self.list {
            Some(list) => list.clone(),
            None => match settled(List::open(&mut cursor, self.ty), &cursor, limit)? {
                Some(Some(list)) => list,
                Some(None) => return Ok(Some(Run::empty(cursor.at))),
                None => return Ok(None),
            },
        };
        let cut = match self.cut_by_punctuation(cursor, &list, distance, limit) {
            Some(cut) => cut,
            None => match self.cut_by_reading(cursor, list.clone(), distance, limit) {
                Ok(cut) => cut,
                Err(fault) => return Ok(Some(Run::faulty(cursor.at, list, fault))),
            },
        };
        if cut.list.index == list.index {
            return Ok(None);
        }
        let count = cut.list.index - list.index;
        (self.at, self.list) = (cut.at, Some(cut.list));
        Ok(Some(Run::new(cursor.at..cut.at, list, count, cut.is_last)))
    }

    /// Checks all that is left of an array that is known not to end well.
    pub(crate) fn verify_rest(&self, source: &Source) -> Result<()> {
        let mut cursor = Cursor::new(source, self.at);
        let list = match &self.list {
            Some(list) => Some(list.clone()),
            None => List::open(&mut cursor, self.ty)?,
        };
        let run = list.map(|list| Run::new(cursor.at..usize::MAX, list, usize::MAX, true));
        run.map_or(Ok(()), |run| run.verify(source, self.ty))
    }

    fn cut_by_punctuation(
        &self,
        cursor: Cursor<'_>,
        list: &List,
        distance: usize,
        limit: Limit,
    ) -> Option<Cut> {
        let (distance, end) = match limit {
            _ if !(self.ty.scalar().is_numeric() && list.is_flat()) => return None,
            Limit::End(end) => (distance, end),
            Limit::Before(end) => (distance.min(end.checked_sub(cursor.at + SLACK)?), end),
        };
        let mut counter = ElementCounter::new(&Decoder::resume(cursor, self.ty, list.clone()));
        let (at, count, is_last) = match (counter.advance_exactly(distance), limit) {
            (Reached::Middle, _) => {
                (counter.next_start().filter(|&at| at < end)?, counter.begun(), false)
            }
            (Reached::End, Limit::End(_)) if counter.at() + 1 == end => {
                (end, counter.total(), true)
            }
            _ => return None,
        };
        // A caller allocates by the count, so it must be one that the text can hold.
        let most = (at - cursor.at) / (2 * self.ty.width());
        let mut list = list.clone();
        list.index += count;
        (1..=most).contains(&count).then_some(Cut { at, list, is_last })
    }

    /// A bad element is an error only if it is the first, so that the good ones get their run.
    fn cut_by_reading(
        &self,
        mut cursor: Cursor<'_>,
        mut list: List,
        distance: usize,
        limit: Limit,
    ) -> Result<Cut> {
        let (start, mut cut) =
            (cursor.at, Cut { at: cursor.at, list: list.clone(), is_last: false });
        cursor.source.clear_overrun();
        while !cut.is_last && (cut.at == start || cut.at - start < distance) {
            let element = match self.ty.scalar() {
                scalar if scalar.is_numeric() => typed::verify_element(&mut cursor, self.ty),
                scalar => text::element(&mut cursor, scalar).map(drop),
            };
            let element = element.map_err(|error| list.blame(&cursor, error));
            match settled(element.and_then(|()| list.advance(&mut cursor)), &cursor, limit) {
                Ok(Some(continues)) => {
                    (cut.at, cut.is_last) = (cursor.at, !continues);
                    cut.list.clone_from(&list);
                }
                Err(error) if cut.at == start => return Err(error),
                _ => break,
            }
        }
        Ok(cut)
    }
}

/// Where a run ends.
struct Cut {
    at: usize,
    list: List,
    is_last: bool,
}

/// The `outcome` of a step that has left `cursor` where it is, unless later text may change it.
fn settled<T>(outcome: Result<T>, cursor: &Cursor<'_>, limit: Limit) -> Result<Option<T>> {
    match limit {
        Limit::Before(end) if cursor.at >= end || cursor.source.is_overrun() => Ok(None),
        _ => outcome.map(Some),
    }
}
