//! Makes pieces.

use super::checksum::xxh64;
use super::{Piece, Unit};
use crate::decode::Literal;
use crate::decode::array::{Limit, Splitter};
use crate::error::{Error, ErrorKind, Location, Result, Span};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::types::ValueType;

impl Piece {
    /// Splits an array into pieces of about `elements` each, in order. No number is converted, so a
    /// bad one is found by whoever decodes its piece. An empty array has one piece, and so has one
    /// whose elements stand in lists inside it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] unless `array` is one; [`ErrorKind::Unsupported`] if its text is not the
    /// bytes of a file, as in a stream or in a file that is compressed or UTF-16; and
    /// [`ErrorKind::Value`] for an element that is too bad to be counted.
    pub fn split_array(array: Literal<'_>, elements: usize) -> Result<Vec<Self>> {
        let source = array.source;
        check_offsets(source, || array.location())?;
        let ty = array.typed("pieces", ValueType::is_array)?;
        let bytes_each = array.range().len() as f64 / array.count()?.max(1) as f64;
        // A cut comes after the element that this distance ends in.
        let distance = (bytes_each * (elements as f64 - 0.5)) as usize;

        let (mut splitter, mut pieces) = (Splitter::new(ty, array.start), Vec::new());
        let (mut range, mut indices) = (array.start..array.start, 0..0);
        while range.end < array.end {
            let run = splitter.next(source, distance, Limit::End(array.end));
            let Some(run) = run.map_err(|error| array.own(error))? else { break };
            if let Some(fault) = run.fault() {
                return Err(array.own(fault.clone()));
            }
            (range.end, indices.end) = (run.end(), indices.end + run.count());
            if run.is_last() || !splitter.is_nested() {
                pieces.push(Self::new(source, range.clone(), indices.clone(), Unit::Elements, ty));
                (range.start, indices.start) = (range.end, indices.end);
            }
        }
        Ok(pieces)
    }

    /// Splits time samples into pieces of `samples` each, and of the rest, in the order of the file.
    /// The last event of `parser` has to be their [`Event::TimeSamplesStart`], and afterwards it is
    /// their end.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if the parser is elsewhere; [`ErrorKind::Type`] for a type that is not
    /// registered; [`ErrorKind::Unsupported`] as for an array; and the errors of the parser.
    pub fn split_samples(parser: &mut Parser<'_>, samples: usize) -> Result<Vec<Self>> {
        let Some(start @ Event::TimeSamplesStart(attribute)) = parser.event else {
            let message = "the last event of the parser is not the start of time samples";
            return Err(Error::new(ErrorKind::Usage, message));
        };
        let source = start.source();
        check_offsets(source, || start.location())?;
        let ty = attribute.value_type().ok_or_else(|| {
            let message = "time samples of no known type cannot be split into pieces";
            parser.blame(Error::new(ErrorKind::Type, message).at(start.location()))
        })?;

        let (mut pieces, mut range, mut indices) = (Vec::new(), 0..0, 0..0);
        loop {
            let event = parser.next().transpose()?;
            if let Some(sample @ Event::TimeSample(_)) = event {
                let start = if indices.is_empty() { sample.range().start } else { range.start };
                (range, indices.end) = (start..sample.range().end, indices.end + 1);
            }
            let has_ended = matches!(event, None | Some(Event::TimeSamplesEnd(_)));
            if !indices.is_empty() && (has_ended || indices.len() >= samples) {
                pieces.push(Self::new(source, range.clone(), indices.clone(), Unit::Samples, ty));
                indices.start = indices.end;
            }
            if has_ended {
                return Ok(pieces);
            }
        }
    }

    fn new(source: &Source, range: Span, indices: Span, unit: Unit, ty: ValueType) -> Self {
        let numbers = [range.start, range.end, indices.start, indices.len(), 0];
        let piece = Self::from_numbers(numbers.map(|number| number as u64));
        let hash = xxh64(&source.text().as_bytes()[range.clone()], 0);
        source.passed(range);
        Self { checksum: piece.checksum_of(hash, unit, ty), ..piece }
    }
}

/// Sees that offsets in `source` are those of its file.
fn check_offsets(source: &Source, location: impl FnOnce() -> Location) -> Result<()> {
    if !(source.is_converted() || source.is_window()) {
        return Ok(());
    }
    let message = "this text is not the bytes of a file, so it has no pieces to read from one";
    Err(Error::new(ErrorKind::Unsupported, message)
        .at(location())
        .with_help("save it as a file of plain UTF-8, and split that"))
}
