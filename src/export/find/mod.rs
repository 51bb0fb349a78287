//! Finds the value of one attribute, in text, a stream or a layer, and explains when there is none.

mod findings;
mod search;
mod streamed_array;

use std::io::Read;

use findings::Findings;
use search::{Outcome, Search, owners};
pub use streamed_array::StreamedArray;

use crate::decode::Literal;
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::Result;
use crate::layer::{Layer, LazyValue};
use crate::parse::Parser;
use crate::source::Source;
use crate::stream::{StreamReader, StreamValue};
use crate::types::{Path, SpecKind};

/// The default value of `attribute` in one file, or the sample that is authored at exactly `time`.
///
/// It reads the file once, skips other prims unparsed and builds no index, so it needs less time
/// and memory than a [`Layer`](crate::Layer) for one value. Of two statements for the same value,
/// the last counts. The path may lead through variants, as `/Table{finish=oak}.size` does.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::export::find_value;
///
/// let source = Source::from("#usda 1.0\ndef 'A' { int i = 1; int i.timeSamples = {5: 2}; }\n");
/// let path = "/A.i".parse()?;
/// assert_eq!(find_value(&source, &path, None)?.decode::<i32>()?, 1);
/// assert_eq!(find_value(&source, &path, Some(5.0))?.decode::<i32>()?, 2);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Unresolved`] if there is no such value, with what there is instead;
/// [`ErrorKind::Usage`] unless `attribute` is the absolute path of a property; and the first error
/// of the parser.
pub fn find_value<'src>(
    source: &'src Source,
    attribute: &Path,
    time: Option<f64>,
) -> Result<Literal<'src>> {
    let (mut search, mut parser, mut wanted) =
        (Search::new(attribute, time)?, Parser::new(source), None);
    while let Some((outcome, event)) = search.next_in_text(&mut parser)? {
        wanted = event.value().filter(|_| outcome == Outcome::TakeValue);
    }
    wanted.ok_or_else(|| search.why_none(source.name()))
}

/// A parser whose last event starts the time samples of `attribute`, as
/// [`Piece::split_samples`](crate::Piece::split_samples) needs it. Of two blocks, the last counts.
///
/// # Errors
///
/// As [`find_value`].
pub fn find_time_samples<'src>(source: &'src Source, attribute: &Path) -> Result<Parser<'src>> {
    // No sample is at this time, so the search stops only where a block starts.
    let mut search = Search::new(attribute, Some(f64::NAN))?;
    let (mut parser, mut at_start) = (Parser::new(source), None);
    while search.next_in_text(&mut parser)?.is_some() {
        at_start = Some(parser.clone());
    }
    at_start.ok_or_else(|| search.why_none(source.name()))
}

/// As [`find_value`], in the rest of a stream. Returns what `take` makes of the value.
///
/// A stream cannot go back, so `take` gets each value that would count if the stream ended there. Only
/// its last result does count, even if an earlier one is an error: it should keep what it makes in
/// that result, and not send it anywhere.
///
/// ```
/// use usda_stream::StreamReader;
/// use usda_stream::export::find_stream_value;
///
/// let text = "#usda 1.0\ndef 'A' { int[] i = [1]; int[] i = [2, 3]; }\n";
/// let reader = StreamReader::new("a.usda", text.as_bytes());
/// assert_eq!(find_stream_value(reader, &"/A.i".parse()?, None, |value| value.count())?, 2);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// As [`find_value`]; if the stream cannot be read; and the last of `take`.
pub fn find_stream_value<R: Read, T>(
    mut reader: StreamReader<R>,
    attribute: &Path,
    time: Option<f64>,
    mut take: impl FnMut(StreamValue<'_, R>) -> Result<T>,
) -> Result<T> {
    let (mut search, mut taken) = (Search::new(attribute, time)?, None);
    while let Some(outcome) = search.next_in_stream(&mut reader)? {
        drop(taken);
        taken = reader.value().filter(|_| outcome == Outcome::TakeValue).map(&mut take);
    }
    taken.unwrap_or_else(|| Err(search.why_none(reader.parser().name())))
}

/// As [`find_value`], in a layer that is open already, such as that of a crate file.
///
/// # Errors
///
/// [`ErrorKind::Unresolved`] and [`ErrorKind::Usage`], as [`find_value`].
pub fn find_layer_value<'a>(
    layer: &'a Layer,
    attribute: &Path,
    time: Option<f64>,
) -> Result<LazyValue<'a>> {
    let owners = owners(attribute)?;
    let spec = layer.spec(attribute);
    let wanted = spec.and_then(|spec| match time {
        Some(time) => spec.time_samples()?.at(time),
        None => spec.field("default").filter(LazyValue::is_registered),
    });
    wanted.ok_or_else(|| {
        let mut found = Findings::default();
        let siblings = owners.last().and_then(|it| layer.spec(it)).map(|it| it.properties());
        let attributes =
            siblings.into_iter().flatten().filter(|it| it.kind() == SpecKind::Attribute);
        attributes.for_each(|it| found.note_neighbour(it.name()));
        if let Some(spec) = spec {
            found.declaration = Some(spec.location());
            found.is_relationship = spec.kind() == SpecKind::Relationship;
            let times = spec.time_samples().map_or(&[][..], |samples| samples.times());
            times.iter().for_each(|&at| found.note_time(at, time));
        }
        let missing = owners.into_iter().find(|owner| layer.spec(owner).is_none());
        found.why_none(layer.name(), missing, attribute, time)
    })
}
