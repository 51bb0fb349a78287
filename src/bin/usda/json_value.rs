//! The JSON form of each kind of value.

use usda_stream::{
    Dictionary, Error, ErrorKind, LayerOffset, ListOp, Path, Reference, Result, Scalar, Shape,
    Value, ValueType,
};

use crate::json_writer::JsonWriter;
use crate::numbers::{Chunk, Decodable, Number};

impl JsonWriter<'_> {
    /// Decodes and writes a value. An array of numbers is never in memory as a whole.
    pub(crate) fn decode(&mut self, value: &impl Decodable) -> Result<()> {
        let Some(ty) = value.numeric_array() else {
            return self.value(&value.to_value()?);
        };
        self.inline(|json| {
            let mut buffer = std::mem::take(&mut json.buffer);
            let mut is_open = false;
            let outcome = buffer.decode(value, ty, |chunk| {
                if !std::mem::replace(&mut is_open, true) {
                    json.open(b'[')?;
                }
                json.elements(ty, chunk)
            });
            json.buffer = buffer;
            match outcome {
                Ok(_) if is_open => json.close(b']'),
                Err(error) if is_open || error.kind() != ErrorKind::Type => Err(error),
                // The array is empty, or a block or an edit stands in its place.
                _ => json.any(&value.to_value()?),
            }
        })
    }

    /// Writes a value on one line.
    pub(crate) fn value(&mut self, value: &Value) -> Result<()> {
        self.inline(|json| json.any(value))
    }

    fn any(&mut self, value: &Value) -> Result<()> {
        match value {
            Value::Block => self.null(),
            Value::AnimationBlock => self.object(|json| json.key("animationBlock")?.bool(true)),
            Value::Numbers(numbers) => {
                let (ty, chunk) = (numbers.value_type(), Chunk::of(numbers)?);
                let write = |json: &mut Self| json.elements(ty, chunk);
                if ty.is_array() { self.array(write) } else { write(self) }
            }
            Value::String(text) | Value::PathExpression(text) => self.string(text),
            Value::Strings(texts) | Value::PathExpressions(texts) => self.strings(texts),
            Value::Token(token) => self.string(token),
            Value::Tokens(tokens) => self.strings(tokens),
            Value::Asset(asset) => self.string(asset),
            Value::Assets(assets) => self.strings(assets),
            Value::Path(path) => self.optional_path(path.as_ref()),
            Value::Dictionary(dictionary) => self.dictionary(dictionary),
            Value::Specifier(specifier) => self.string(specifier),
            Value::TokenListOp(edits) => self.list_op(edits, |json, token| json.string(token)),
            Value::IntListOp(edits) => {
                self.list_op(edits, |json, &id| json.component(Number::Signed(id)))
            }
            Value::PathListOp(edits) => self.list_op(edits, |json, path| json.string(path)),
            Value::ReferenceListOp(edits) => self.list_op(edits, Self::reference),
            Value::UnknownListOp(edits) => self.list_op(edits, |json, text| json.string(text)),
            Value::SubLayers(layers) => self.list(layers, |json, (asset, offset)| {
                json.reference(&Reference::new(asset.as_str()).with_offset(*offset))
            }),
            Value::Relocates(moves) => self.list(moves, |json, (from, to)| {
                json.list([Some(from), to.as_ref()], Self::optional_path)
            }),
            Value::Spline(spline) => self.spline(spline, Scalar::Double),
            Value::ArrayEdit(text) => self.object(|json| json.key("arrayEdit")?.string(text)),
            Value::Unknown(text) => self.object(|json| json.key("unknown")?.string(text)),
            other => Err(no_json_form(other)),
        }
    }

    /// Puts the brackets of tuples and matrices around the components of whole elements.
    fn elements(&mut self, ty: ValueType, chunk: Chunk<'_>) -> Result<()> {
        let width = ty.width();
        if width == 1 {
            return chunk.for_each(|number| self.component(number));
        }
        let side = if let Shape::Matrix(side) = ty.shape() { side.into() } else { 0 };
        // How many brackets close, and open again, before component `at` of an element.
        let brackets =
            |at: usize| u8::from(at == 0) + u8::from(side > 0 && at.is_multiple_of(side));
        let mut at = 0;
        chunk.for_each(|number| {
            (0..brackets(at)).try_for_each(|_| self.open(b'['))?;
            self.component(number)?;
            at = if at + 1 == width { 0 } else { at + 1 };
            (0..brackets(at)).try_for_each(|_| self.close(b']'))
        })
    }

    fn optional_path(&mut self, path: Option<&Path>) -> Result<()> {
        match path {
            Some(path) => self.string(path),
            None => self.string(""),
        }
    }

    /// Keeps its own stack, because dictionaries nest as deep as the input says.
    pub(crate) fn dictionary(&mut self, dictionary: &Dictionary) -> Result<()> {
        self.open(b'{')?;
        let mut open = vec![dictionary.iter()];
        while let Some(entries) = open.last_mut() {
            match entries.next() {
                Some((key, Value::Dictionary(nested))) => {
                    self.key(key)?.open(b'{')?;
                    open.push(nested.iter());
                }
                // An entry's type is not printed, so a reader could not know to round to a half.
                Some((key, value)) => match value.get::<f32>() {
                    Some(real) => {
                        self.key(key)?.component(Number::Real(Scalar::Float, real.into()))?
                    }
                    None => self.key(key)?.any(value)?,
                },
                None => {
                    open.pop();
                    self.close(b'}')?;
                }
            }
        }
        Ok(())
    }

    fn list_op<T>(
        &mut self,
        edits: &ListOp<T>,
        write: impl Fn(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        self.object(|json| {
            edits.lists().try_for_each(|(position, items)| {
                json.key(position.keyword().unwrap_or("explicit"))?.list(items, &write)
            })
        })
    }

    fn reference(&mut self, reference: &Reference) -> Result<()> {
        self.object(|json| {
            if !reference.asset().is_empty() {
                json.key("asset")?.string(reference.asset())?;
            }
            if let Some(path) = reference.path() {
                json.key("path")?.string(path)?;
            }
            if !reference.offset().is_identity() {
                json.key("layerOffset")?.layer_offset(reference.offset())?;
            }
            if !reference.custom_data().is_empty() {
                json.key("customData")?.dictionary(reference.custom_data())?;
            }
            Ok(())
        })
    }

    pub(crate) fn layer_offset(&mut self, offset: LayerOffset) -> Result<()> {
        self.object(|json| {
            json.key("offset")?.number(offset.offset())?;
            json.key("scale")?.number(offset.scale())
        })
    }
}

/// The library's enums can grow. Whatever this program does not know yet must not pass in silence.
pub(crate) fn no_json_form(what: impl std::fmt::Debug) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{what:?} has no JSON form"))
}
