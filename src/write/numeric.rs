//! Numbers, tuples, matrices and arrays of them as text.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use super::elements::Arrangement;
use super::output::Output;
use super::pipeline::{self, Submit};
use crate::decode::{Decode, with_component};
use crate::error::{Error, ErrorKind, Result};
use crate::threads;
use crate::types::{
    Component, Element, Numbers, Scalar, Storage, ValueType, fits, with_components,
};

/// How many elements are decoded at a time to check them.
const BATCH: usize = 2048;

/// The components that a thread spells at a time: some 100 KB of text.
const SHARE: usize = 8 << 10;

/// Takes one batch of components.
type Take<'a> = dyn FnMut(Storage) -> Result<()> + 'a;

/// Gives all the components to a [`Take`], this many at a time.
type ForEachBatch<'a> = dyn Fn(usize, &mut Take<'_>) -> Result<()> + 'a;

/// Where the components come from.
enum Components<'a> {
    /// A layer can take these over with no copy.
    Stored(Cow<'a, Storage>),
    Batched(Rc<ForEachBatch<'a>>),
}

/// Some numbers of the caller's, whatever their Rust type.
pub(crate) struct Numeric<'a> {
    components: Components<'a>,
    /// The number of components.
    len: usize,
    fits: fn(ValueType) -> bool,
    /// The arrangement when no type is declared.
    natural: Arrangement,
    /// Whether the declared type may group the components otherwise.
    is_flexible: bool,
    name: &'static str,
    ty: Option<ValueType>,
    /// Whether they are yet to be decoded.
    may_fail: bool,
}

impl<'a> Numeric<'a> {
    /// A list of `T`, which the declared type may group otherwise.
    fn list<T: Element>(components: Components<'a>, len: usize) -> Self {
        Self {
            components,
            len,
            fits: fits_rows::<T>,
            natural: Arrangement {
                width: T::WIDTH,
                row_width: T::WIDTH / T::ROWS.max(1),
                is_half: <T::Component>::SCALAR == Scalar::Half,
                is_array: true,
            },
            is_flexible: true,
            name: std::any::type_name::<T>(),
            ty: None,
            may_fail: false,
        }
    }

    pub(super) fn slice<T: Element>(elements: impl AsRef<[T]> + 'a) -> Self {
        let len = elements.as_ref().len() * T::WIDTH;
        let batches = move |size, take: &mut Take<'_>| {
            let mut batches = T::flatten(elements.as_ref()).chunks(size);
            batches.try_for_each(|batch| take(Component::store(batch.to_vec())))
        };
        Self::list::<T>(Components::Batched(Rc::new(batches)), len)
    }

    pub(super) fn vec<T: Element>(elements: Vec<T>) -> Self {
        let storage = Component::store(T::flatten_vec(elements));
        let len = storage.len();
        Self::list::<T>(Components::Stored(Cow::Owned(storage)), len)
    }

    pub(super) fn single<T: Element>(element: T) -> Self {
        let list = Self::slice([element]);
        Self {
            natural: Arrangement { is_array: false, ..list.natural },
            is_flexible: false,
            ..list
        }
    }

    pub(super) fn lent(numbers: &'a Numbers) -> Self {
        Self::stored(numbers.ty, Cow::Borrowed(&numbers.storage))
    }

    pub(super) fn owned(numbers: Numbers) -> Self {
        Self::stored(numbers.ty, Cow::Owned(numbers.storage))
    }

    fn stored(ty: ValueType, storage: Cow<'a, Storage>) -> Self {
        fn fits_of<C: Element>(_: &[C]) -> fn(ValueType) -> bool {
            fits_rows::<C>
        }
        let (fits, len) = (with_components!(&*storage, all => fits_of(all)), storage.len());
        Self::typed(ty, fits, Components::Stored(storage), len)
    }

    /// A value of type `ty` that is decoded to `C` as it is written, a batch at a time.
    pub(crate) fn decoded<C: Component + Element>(
        ty: ValueType,
        value: impl Decode + 'a,
    ) -> Result<Self> {
        let len = value.count()? * ty.width();
        let batches = move |size, take: &mut Take<'_>| {
            let mut reader = value.reader::<C>()?;
            loop {
                let mut batch = vec![C::ZERO; size];
                match reader.read(&mut batch)? {
                    0 => return Ok(()),
                    count => batch.truncate(count),
                }
                take(C::store(batch))?;
            }
        };
        let numeric = Self::typed(ty, fits_rows::<C>, Components::Batched(Rc::new(batches)), len);
        Ok(Self { may_fail: true, ..numeric })
    }

    /// Decodes what has to be decoded, so that a bad element is refused before anything is written.
    pub(crate) fn verify(&self) -> Result<()> {
        match self.may_fail {
            true => self.for_each_batch(BATCH * self.natural.width, &mut |_| Ok(())),
            false => Ok(()),
        }
    }

    /// The number of components.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The type that they came with, if any.
    pub(crate) fn value_type(&self) -> Option<ValueType> {
        self.ty
    }

    /// Numbers that have a type already, and so keep their grouping.
    fn typed(
        ty: ValueType,
        fits: fn(ValueType) -> bool,
        components: Components<'a>,
        len: usize,
    ) -> Self {
        let (natural, name) = (ty.into(), ty.element().name());
        Self {
            components,
            len,
            fits,
            natural,
            is_flexible: false,
            name,
            ty: Some(ty),
            may_fail: false,
        }
    }

    /// The same numbers, with no copy of them.
    pub(crate) fn reborrow(&self) -> Numeric<'_> {
        let components = match &self.components {
            Components::Stored(storage) => Components::Stored(Cow::Borrowed(storage)),
            Components::Batched(batches) => Components::Batched(batches.clone()),
        };
        Numeric { components, ..*self }
    }

    /// These numbers as a value of type `ty`.
    pub(super) fn into_numbers(self, ty: ValueType) -> Result<Numbers> {
        self.arrange(Some(ty))?;
        if let Components::Stored(storage) = self.components {
            return Ok(Numbers::rounded(ty, storage.into_owned()));
        }
        let mut all = with_component!(ty.scalar(), C => C::store(Vec::new()));
        self.for_each_batch(self.len.max(1), &mut |only| {
            all = only;
            Ok(())
        })?;
        Ok(Numbers::rounded(ty, all))
    }

    /// Gives `take` the components, `size` at a time.
    pub(crate) fn for_each_batch(&self, size: usize, take: &mut Take<'_>) -> Result<()> {
        match &self.components {
            Components::Batched(batches) => batches(size, take),
            Components::Stored(storage) => (0..self.len)
                .step_by(size)
                .try_for_each(|start| take(storage.copy(start..self.len.min(start + size)))),
        }
    }

    /// Refuses a type of which these numbers make no value.
    pub(crate) fn check_type(&self, ty: ValueType) -> Result<()> {
        self.arrange(Some(ty)).map(drop)
    }

    /// How these numbers make a value of type `ty`, or of a type that is not registered.
    pub(super) fn arrange(&self, ty: Option<ValueType>) -> Result<Arrangement> {
        let Some(ty) = ty else { return Ok(self.natural) };
        let is_whole = match (self.is_flexible, ty.is_array()) {
            (true, true) => self.len.is_multiple_of(ty.width()),
            (true, false) => self.len == ty.width(),
            (false, _) => {
                (self.natural.width, self.natural.is_array) == (ty.width(), ty.is_array())
            }
        };
        if is_whole && (self.fits)(ty) {
            return Ok(ty.into());
        }
        let given = match (self.natural.is_array, self.len / self.natural.width) {
            (true, count) => format!("a list of {count} `{}`", self.name),
            (false, _) => format!("one `{}`", self.name),
        };
        Err(Error::new(ErrorKind::Type, format!("{given} does not make a `{ty}`")))
    }

    /// Writes the elements with commas between them. If `out` allows, the threads of the caller's
    /// pool spell the next shares while one is written.
    pub(super) fn write_elements<W: Write>(
        &self,
        arrangement: Arrangement,
        out: &mut Output<W>,
    ) -> Result<()> {
        let share = (SHARE - SHARE % arrangement.width).min(self.len.max(arrangement.width));
        let mut is_first = true;
        let mut separator = || if std::mem::take(&mut is_first) { "" } else { ", " };
        match (&self.components, threads::count(out.is_parallel && self.len > 2 * SHARE)) {
            (Components::Stored(all), _) if self.len <= SHARE => {
                out.put_with(|text| arrangement.spell(all, text))
            }
            (_, 1) => self.for_each_batch(share, &mut |batch| {
                out.put(separator())?;
                out.put_with(|text| arrangement.spell(&batch, text))
            }),
            (_, threads) => self.spell_on_threads(arrangement, share, threads, &mut |text| {
                out.put(separator())?;
                out.put(text)
            }),
        }
    }

    /// Gives `put` the text of each `share` of the components.
    fn spell_on_threads(
        &self,
        arrangement: Arrangement,
        share: usize,
        threads: usize,
        put: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let spare = RefCell::new(Vec::<Vec<u8>>::new());
        let produce = |submit: &mut Submit<'_, _>| {
            self.for_each_batch(share, &mut |batch| {
                let text = spare.borrow_mut().pop().unwrap_or_default();
                submit((batch, text))
            })
        };
        pipeline::run(
            threads,
            produce,
            &|(batch, text)| arrangement.spell(batch, text),
            &mut |(_, mut text)| {
                put(&text)?;
                text.clear();
                spare.borrow_mut().push(text);
                Ok(())
            },
        )
    }

    /// Writes the elements, in brackets if this is an array.
    pub(super) fn write<W: Write>(
        &self,
        arrangement: Arrangement,
        out: &mut Output<W>,
    ) -> Result<()> {
        if !arrangement.is_array {
            return self.write_elements(arrangement, out);
        }
        out.put("[")?;
        self.write_elements(arrangement, out)?;
        out.put("]")
    }

    /// What [`write`](Self::write) writes.
    pub(super) fn to_text(&self, arrangement: Arrangement) -> Result<String> {
        let text = Output::capture(0, |out| self.write(arrangement, out))?;
        Ok(String::from_utf8(text).expect("numbers are spelled in ASCII"))
    }
}

/// Whether `T` makes values of `ty`. Tuples may also be the rows of matrices.
fn fits_rows<T: Element>(ty: ValueType) -> bool {
    [fits::<T>, fits::<[T; 2]>, fits::<[T; 3]>, fits::<[T; 4]>].iter().any(|fits| fits(ty))
}
