//! Any value, decoded whole.

mod arcs;
pub(super) mod array_edit;
mod dictionary;
pub(super) mod list_op;
mod path;
pub(super) mod spline;
mod text;
mod unregistered;

use super::budget::Budget;
use super::cursor::damaged;
use super::file::CrateFile;
use super::rep::{Kind, ValueRep};
use crate::decode::{Arrays, Buffer, with_component};
use crate::error::{Error, ErrorKind, Result};
use crate::types::{
    ComponentSlice, Dictionary, FastMap, Form, ListOp, ListPosition, Numbers, Specifier, Token,
    Value, ValueType, Variability,
};

/// How deep values may stand in each other, as a reference's data does in a list of references.
/// Dictionaries in dictionaries do not count: they are read with no recursion.
const DEEPEST: usize = 8;

/// Decodes one value of a field, with all that is in it.
struct Decoder<'a> {
    file: &'a CrateFile,
    budget: Budget,
    arrays: Arrays,
    /// Whether text that is not UTF-8 passes. It does when the result is not wanted.
    is_lossy: bool,
    depth: usize,
    /// By its offset, each dictionary in a dictionary so far and what it cost. `None` while it is
    /// being read.
    dictionaries: FastMap<u64, Option<(Dictionary, u64)>>,
}

impl CrateFile {
    /// Decodes the value of a field, as its text would be decoded.
    pub(crate) fn value(&self, value: ValueRep, form: Form, arrays: Arrays) -> Result<Value> {
        Decoder::new(self, arrays).field(value, form)
    }

    /// The same for the two fields that make up the sublayers of a layer.
    pub(crate) fn sublayers(&self, assets: ValueRep, offsets: Option<ValueRep>) -> Result<Value> {
        Decoder::new(self, Arrays::Convert).sublayers(assets, offsets)
    }

    /// Sees that [`value`](Self::value) would succeed, but for the limit on an array's size and
    /// for strings that are not UTF-8. An array of numbers takes constant memory.
    pub(crate) fn verify(&self, value: ValueRep, form: Form) -> Result<()> {
        match value.value_type() {
            Some(ty) if ty.scalar().is_numeric() => self.numbers(value, ty)?.verify(),
            _ => {
                let mut decoder = Decoder { is_lossy: true, ..Decoder::new(self, Arrays::Convert) };
                decoder.field(value, form).map(drop)
            }
        }
    }

    /// Decodes a `bool`.
    #[inline]
    pub(crate) fn flag(&self, value: ValueRep) -> Result<bool> {
        match value.kind() == const { Kind::Plain(ValueType::known("bool")) } {
            true => Ok(self.word(value)? as u8 != 0),
            false => Err(damaged("a flag is not a `bool`")),
        }
    }

    pub(crate) fn specifier(&self, value: ValueRep) -> Result<Specifier> {
        self.choice(value, Kind::Specifier, &[Specifier::Def, Specifier::Over, Specifier::Class])
    }

    pub(crate) fn variability(&self, value: ValueRep) -> Result<Variability> {
        use Variability::{Uniform, Varying};
        // The third was `config`, which OpenUSD now reads as `uniform`.
        self.choice(value, Kind::Variability, &[Varying, Uniform, Uniform])
    }

    #[inline]
    fn choice<T: Copy>(&self, value: ValueRep, kind: Kind, choices: &[T]) -> Result<T> {
        let choice = choices.get(self.word(value)? as usize).filter(|_| value.kind() == kind);
        let what = || format!("{kind:?}").to_lowercase();
        choice.copied().ok_or_else(|| damaged(format_args!("a {} is not valid", what())))
    }
}

impl<'a> Decoder<'a> {
    fn new(file: &'a CrateFile, arrays: Arrays) -> Self {
        let (budget, dictionaries) = (file.value_budget(), FastMap::default());
        Self { file, budget, arrays, is_lossy: false, depth: 0, dictionaries }
    }

    fn field(&mut self, value: ValueRep, form: Form) -> Result<Value> {
        match (form, form.value_type().filter(|_| value.value_type().is_some())) {
            // The form may add a role to the stored type.
            (_, Some(ty)) => self.typed(value, ty),
            (Form::Unknown, _) => self.value(value).and_then(unregistered::as_text),
            _ => self.value(value),
        }
    }

    fn value(&mut self, value: ValueRep) -> Result<Value> {
        if self.depth == DEEPEST {
            return Err(damaged("a value holds itself, or nests deeper than any writer's"));
        }
        self.depth += 1;
        let decoded = self.value_by_kind(value);
        self.depth -= 1;
        decoded
    }

    fn value_by_kind(&mut self, value: ValueRep) -> Result<Value> {
        let file = self.file;
        Ok(match value.kind() {
            Kind::Plain(ty) | Kind::Vector(ty) => self.typed(value, ty)?,
            Kind::Block => Value::Block,
            Kind::AnimationBlock => Value::AnimationBlock,
            Kind::Specifier => file.specifier(value)?.into(),
            Kind::Variability => Token::new(file.variability(value)?.as_str()).into(),
            kind @ Kind::Permission => {
                Token::new(file.choice(value, kind, &["public", "private"])?).into()
            }
            Kind::Dictionary if value.inlined().is_some() => Dictionary::new().into(),
            Kind::Dictionary => self.dictionary(&mut file.data(value)?)?.into(),
            Kind::VariantSelections => self.variant_selections(file.data(value)?)?.into(),
            Kind::ListOp(item) => self.list_op(file.data(value)?, item)?,
            Kind::Paths => {
                let paths = self.paths(&mut file.data(value)?)?;
                ListOp::new().with(ListPosition::Explicit, paths).into()
            }
            Kind::Payload => self.single_payload(file.data(value)?)?.into(),
            Kind::Relocates => Value::Relocates(self.relocates(file.data(value)?)?),
            Kind::Spline => self.spline(file.data(value)?)?.into(),
            Kind::ArrayEdit(ty) => Value::ArrayEdit(self.array_edit(value, ty)?),
            Kind::Unregistered => self.unregistered(&mut file.data(value)?)?,
            Kind::Indirect => self.value(file.follow(value)?)?,
            Kind::Nothing => {
                let message = "the value was lost in saving: crate files have no type for it";
                return Err(Error::new(ErrorKind::Value, message));
            }
            Kind::TimeSamples | Kind::LayerOffsets => {
                return Err(damaged("time samples or layer offsets stand where a value should"));
            }
            Kind::Invalid => {
                let number = value.type_number();
                return Err(damaged(format_args!("no value has the type {number} and its flags")));
            }
        })
    }

    /// One value or an array, which is stored as `ty`.
    fn typed(&mut self, value: ValueRep, ty: ValueType) -> Result<Value> {
        if !ty.scalar().is_numeric() {
            return self.texts(value, ty);
        }
        let mut reader = self.file.numbers(value, ty)?;
        let is_skipped = self.arrays == Arrays::Skip && ty.is_array();
        let count = if is_skipped { 0 } else { reader.left() };
        with_component!(ty.scalar(), C => {
            self.budget.spend(count, size_of::<C>())?;
            let mut components = Vec::<C>::new();
            reader.fill(ComponentSlice::new(components.grow_for_binary(count)))?;
            Ok(Numbers::from_components(ty, components).into())
        })
    }
}
