//! A scene of the caller's own.

use std::io::{Seek, Write};

use super::{ArrayInPieces, CrateWriter, Stored, values};
#[cfg(doc)]
use crate::Writer;
use crate::error::Result;
use crate::types::{
    Element, Form, ListOp, ListPosition, Path, PathUse, Specifier, Value, ValueType,
};
use crate::usdc::OpenArray;
use crate::write::{
    Block, Data, Declaration, LATEST_MINOR, Needs, Slot, Writable, check_frame_rate,
};

impl<W: Write + Seek> CrateWriter<W> {
    /// Starts a prim: [`Writer::start_prim`].
    pub fn start_prim(
        &mut self,
        specifier: Specifier,
        type_name: Option<&str>,
        name: &str,
    ) -> Result<()> {
        self.scopes.admit_prim(type_name, name)?;
        self.specs.start_prim(specifier, type_name, name)?;
        self.scopes.enter(Block::Prim, name);
        Ok(())
    }

    /// Starts a variant set: [`Writer::start_variant_set`].
    pub fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.scopes.admit_variant_set(name)?;
        self.specs.start_variant_set(name)?;
        self.scopes.enter(Block::VariantSet { waiting: None }, name);
        Ok(())
    }

    /// Starts a variant: [`Writer::start_variant`].
    pub fn start_variant(&mut self, name: &str) -> Result<()> {
        self.scopes.admit_variant(name)?;
        self.specs.start_variant(name)?;
        self.scopes.enter(Block::Variant, name);
        Ok(())
    }

    /// Gives metadata to the layer, or to what came last: [`Writer::metadata`].
    pub fn metadata(&mut self, name: &str, value: impl Writable) -> Result<()> {
        self.metadata_data(name, Data::new(value)?)
    }

    /// Says in which order children or properties come: [`Writer::reorder`].
    pub fn reorder(&mut self, name: &str, names: impl Writable) -> Result<()> {
        let (field, _) = self.scopes.order_key(name)?;
        let values = self.coerce(Form::Order, Data::new(names)?);
        let set = values.and_then(|values| self.set_metadata(false, field, Form::Order, values));
        set.map(|()| self.scopes.end_metadata()).map_err(|error| self.scopes.blame(error))
    }

    /// Declares a property, and gives it no value: [`Writer::declare`].
    pub fn declare<'a>(&mut self, declaration: impl Into<Declaration<'a>>) -> Result<()> {
        let declaration = declaration.into();
        self.scopes.check_declaration(&declaration, declaration.is_relationship())?;
        self.add_property(&declaration, false).map(drop)
    }

    /// Gives an attribute its default value or its spline: [`Writer::attribute`].
    pub fn attribute<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        value: impl Writable,
    ) -> Result<()> {
        let (declaration, data) = (declaration.into(), Data::new(value)?);
        self.assign(&declaration, declaration.form_for(&data), data)
    }

    /// Gives an attribute its connections: [`Writer::connections`].
    pub fn connections<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        sources: ListOp<Path>,
    ) -> Result<()> {
        self.assign(&declaration.into(), Form::Paths(PathUse::Connection), Data::owned(sources))
    }

    /// Gives a relationship its targets: [`Writer::relationship`].
    pub fn relationship<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        targets: ListOp<Path>,
    ) -> Result<()> {
        self.assign(&declaration.into(), Form::Paths(PathUse::Target), Data::owned(targets))
    }

    /// Starts the time samples of an attribute: [`Writer::start_time_samples`].
    pub fn start_time_samples<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<()> {
        let declaration = declaration.into();
        self.scopes.check_declaration(&declaration, false)?;
        self.open_samples(&declaration, false)
    }

    /// Adds one time sample: [`Writer::time_sample`].
    pub fn time_sample(&mut self, time: f64, value: impl Writable) -> Result<()> {
        let form = self.scopes.check_sample(&self.property, time)?;
        let stored = self.store_own(form, Data::new(value)?);
        for (value, _) in stored.map_err(|it| self.scopes.blame_property(&self.property, it))? {
            self.specs.add_sample(time, value);
        }
        Ok(())
    }

    /// Starts a default value whose [`elements`](Self::elements) come in pieces: [`Writer::start_array`].
    pub fn start_array<'a>(&mut self, declaration: impl Into<Declaration<'a>>) -> Result<()> {
        let declaration = declaration.into();
        self.scopes.check_declaration(&declaration, false)?;
        let ty = self.scopes.numeric_array(declaration.name, declaration.value_type())?;
        self.add_property(&declaration, false)?;
        self.open_array(ty, None);
        Ok(())
    }

    /// The same for one time sample: [`Writer::start_array_sample`].
    pub fn start_array_sample(&mut self, time: f64) -> Result<()> {
        let form = self.scopes.check_sample(&self.property, time)?;
        let ty = self.scopes.numeric_array(&self.property, form.value_type())?;
        self.open_array(ty, Some(time));
        Ok(())
    }

    /// Adds to the array that is open: [`Writer::elements`].
    pub fn elements<T: Element>(&mut self, elements: &[T]) -> Result<()> {
        let (&Block::Array { ty, .. }, Some(array), Data::Numeric(numeric)) =
            (self.scopes.block(), &mut self.array, Data::new(elements)?)
        else {
            return Err(self.scopes.misplaced("the elements of an array"));
        };
        numeric.check_type(ty).map_err(|it| self.scopes.blame_property(&self.property, it))?;
        values::push_numeric(&mut self.specs.encoder, &mut array.elements, &numeric)
    }

    fn open_array(&mut self, ty: ValueType, time: Option<f64>) {
        self.array = Some(ArrayInPieces { elements: OpenArray::new(ty), time, next_part: 0 });
        self.scopes.enter(Block::Array { ty, is_sample: time.is_some(), is_empty: true }, "");
    }

    fn metadata_data(&mut self, name: &str, data: Data<'_>) -> Result<()> {
        let owner = self.scopes.require_metadata_owner()?;
        let key = self.scopes.metadata_key(owner, name)?;
        let set = self.coerce(key.form, data).and_then(|values| {
            check_frame_rate(owner, key.field, || values.first()?.1.get())?;
            self.set_metadata(owner.is_property(), key.field, key.form, values)
        });
        set.map_err(|error| self.scopes.blame_metadata((owner, &self.property), name, error))
    }

    fn set_metadata(
        &mut self,
        is_of_property: bool,
        name: &str,
        form: Form,
        values: Vec<(ListPosition, Value)>,
    ) -> Result<()> {
        if form == Form::SubLayers {
            return values.iter().try_for_each(|(_, layers)| self.specs.set_sublayers(layers));
        }
        let name = self.specs.encoder.token(name)?;
        let stored = self.store_all(form, values)?;
        stored.into_iter().for_each(|stored| self.set_field(is_of_property, name, stored));
        Ok(())
    }

    fn assign(&mut self, declaration: &Declaration<'_>, form: Form, data: Data<'_>) -> Result<()> {
        self.scopes.check_declaration(declaration, form == Form::Paths(PathUse::Target))?;
        self.scopes.check_place_of_property()?;
        let stored = self.store_own(form, data);
        let stored = stored.map_err(|it| self.scopes.blame_property(declaration.name, it))?;
        let name = self.specs.property_field(form)?;
        self.add_property(declaration, false)?;
        stored.into_iter().for_each(|stored| self.set_field(true, name, stored));
        Ok(())
    }

    /// Stores each statement that `data` makes. An array of the declared type needs no coercing.
    fn store_own(&mut self, form: Form, data: Data<'_>) -> Result<Vec<Stored>> {
        let encoder = &mut self.specs.encoder;
        let is_same = |own: Option<ValueType>, ty: ValueType| {
            ty.is_array()
                && ty.scalar().is_numeric()
                && own.is_some_and(|own| own.is_stored_like(ty))
        };
        let stored = match (&data, form.value_type()) {
            (Data::Numeric(numeric), Some(ty)) => {
                numeric.check_type(ty)?;
                values::store_numeric(encoder, numeric, ty)
            }
            (Data::Literal(text), Some(ty)) if is_same(text.value_type(), ty) => {
                values::store(encoder, &data, form, self.scopes.path())
            }
            (Data::Value(value), Some(ty)) if is_same(value.value_type(), ty) => {
                encoder.value(value, form)
            }
            _ => return self.coerce(form, data).and_then(|values| self.store_all(form, values)),
        };
        Ok(vec![(stored?, None)])
    }

    fn store_all(&mut self, form: Form, values: Vec<(ListPosition, Value)>) -> Result<Vec<Stored>> {
        values.into_iter().map(|(position, value)| self.store(value, form, position)).collect()
    }

    fn coerce(&self, form: Form, data: Data<'_>) -> Result<Vec<(ListPosition, Value)>> {
        Slot { form, anchor: self.scopes.path(), version: LATEST_MINOR }
            .coerce(data, &mut Needs::default())
    }
}
