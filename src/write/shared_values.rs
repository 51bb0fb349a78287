//! Keeps the text of values that many specs of a layer share.
//!
//! A list, a dictionary or a path is decoded, spelled, read back and laid out, which takes many
//! times as long as copying its text. Large scenes say the same few again and again, and a crate
//! file stores each once, so it is known which are the same.

use std::io::Write;
use std::sync::OnceLock;

use super::layout;
use super::output::Output;
use super::prepared::Prepared;
use crate::decode::Literal;
use crate::error::Result;
use crate::source::Source;
use crate::types::{FastMap, Form, ListPosition, Scalar};

/// The longest text that is kept.
const LONGEST: usize = 512;

/// With this many values kept, all are forgotten.
const MOST_VALUES: usize = 4096;

/// Values of one layer, by a key that stands for the same value throughout it.
#[derive(Default)]
pub(crate) struct SharedValues(FastMap<u64, SharedValue>);

/// A value that makes one statement.
pub(super) struct SharedValue {
    source: Source,
    form: Form,
    position: ListPosition,
    /// The indentation at which it was first written, and the text that it had there.
    laid_out: OnceLock<Option<(usize, Vec<u8>)>>,
}

impl SharedValues {
    /// The statement that the value of `key` makes as a `form`, if that is known.
    pub(super) fn get(&self, key: u64, form: Form) -> Option<(ListPosition, Prepared<'_>)> {
        let value = self.0.get(&key).filter(|value| value.form == form)?;
        Some((value.position, Prepared::Shared(value)))
    }

    /// Keeps the `statements` of a value, if it would make the same ones on any other spec.
    pub(super) fn keep(&mut self, key: u64, statements: &[(ListPosition, Prepared<'_>)]) {
        let &[(position, Prepared::Spelled(ref source, form))] = statements else { return };
        if source.text().len() > LONGEST || depends_on_prim(source.text(), form) {
            return;
        }
        if self.0.len() == MOST_VALUES {
            self.0.clear();
        }
        let (source, laid_out) = (source.clone(), OnceLock::new());
        self.0.insert(key, SharedValue { source, form, position, laid_out });
    }
}

/// Whether the text may hold a relative path: in an expression, or as the target inside a path.
fn depends_on_prim(text: &str, form: Form) -> bool {
    match form {
        Form::Paths(_) => text.trim_start_matches('[').contains('['),
        _ => form.value_type().is_some_and(|ty| ty.scalar() == Scalar::PathExpression),
    }
}

impl SharedValue {
    pub(super) fn write<W: Write>(&self, out: &mut Output<W>) -> Result<()> {
        let literal = Literal::whole(&self.source, self.form, ListPosition::Explicit);
        let lay_out = || Output::capture(out.depth, |out| layout::copy(out, literal));
        match self.laid_out.get_or_init(|| lay_out().ok().map(|text| (out.depth, text))) {
            Some((depth, text)) if *depth == out.depth => out.put(text),
            _ => layout::copy(out, literal),
        }
    }
}
