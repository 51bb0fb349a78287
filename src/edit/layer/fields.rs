//! Sets and clears whole fields.

use super::lookup::{noun, rules, usage};
use super::{Change, LayerEditor, given};
use crate::layer::SpecId;
use crate::types::{Form, PathUse};
use crate::write::{Data, LATEST_MINOR, Needs, Slot, check_frame_rate};
use crate::{Error, ErrorKind, ListPosition, Path, Result, Spec, SpecKind, Value, Writable};

/// A field under OpenUSD's name, and what its value is.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) form: Form,
}

impl<'a> Field<'a> {
    /// What `name`, a keyword or the name of a field, stands for on `spec`, which is at `path`.
    pub(super) fn of(spec: Spec<'_>, path: &Path, name: &'a str) -> Result<Self> {
        use SpecKind::{Attribute, Layer, Prim, Relationship, Variant, VariantSet};

        let (name, form) = match (spec.kind(), name) {
            (VariantSet, _) => {
                return Err(usage(format!("the variant set <{path}> has no fields")));
            }
            (Attribute, "default") => (name, Form::of_default(spec.value_type())),
            (Attribute, "spline") => (name, spline_form(spec, path)?),
            (Attribute, "connectionPaths" | "connect") => {
                ("connectionPaths", Form::Paths(PathUse::Connection))
            }
            (Relationship, "targetPaths") => (name, Form::Paths(PathUse::Target)),
            (Layer, "primOrder" | "rootPrims")
            | (Prim | Variant, "primOrder" | "nameChildren" | "propertyOrder" | "properties") => {
                (rules(path).order_key(name)?.0, Form::Order)
            }
            (Prim | Variant, "typeName" | "specifier") => {
                let error = usage(format!("`{name}` is part of the declaration of <{path}>"));
                return Err(error.with_help("use `set_type_name` or `set_specifier`"));
            }
            (kind, _) => {
                let key = rules(path).metadata_key(kind, name)?;
                (key.field, key.form)
            }
        };
        Ok(Self { name, form })
    }

    /// The field that holds the value of a property: its default, its spline or its targets.
    pub(super) fn main(spec: Spec<'_>, path: &Path, is_spline: bool) -> Result<Self> {
        match spec.kind() {
            SpecKind::Attribute => {
                Self::of(spec, path, if is_spline { "spline" } else { "default" })
            }
            SpecKind::Relationship => Self::of(spec, path, "targetPaths"),
            kind => Err(usage(format!("<{path}> is {}, not a property", noun(kind)))),
        }
    }

    /// Names this field of the spec at `path` in `error`.
    pub(super) fn blame(self, path: &Path, error: Error) -> Error {
        match self.form.is_of_attribute() || self.form.property_field().is_some() {
            true => error.with_subject(path),
            false => error.with_subject(format_args!("`{}` of {path}", self.name)),
        }
    }
}

fn spline_form(attribute: Spec<'_>, path: &Path) -> Result<Form> {
    attribute.value_type().filter(|ty| ty.takes_spline()).map(Form::Spline).ok_or_else(|| {
        let type_name = attribute.type_name().map_or("", |name| name);
        let message = format!("a `{type_name}` cannot have a spline");
        Error::new(ErrorKind::Type, message).with_subject(path)
    })
}

impl LayerEditor {
    /// Sets the default or the [`Spline`](crate::spline::Spline) of an attribute, or with a
    /// [`ListOp`](crate::ListOp) the targets of a relationship. [`Value::Block`] blocks weaker values.
    ///
    /// The declared type decides what fits, as [`Writable`] says. A `Vec` of numbers is not copied.
    pub fn set_value(&mut self, property: &Path, value: impl Writable) -> Result<()> {
        let (spec, data) = (self.spec(property)?, Data::new(value)?);
        let field = Field::main(spec, property, data.is_spline())?;
        self.set_given(property, spec.id(), field, data)
    }

    /// Sets any field of the layer, whose path is `/`, or of a spec. `name` is that of
    /// [`Spec::field`], or the keyword in the text: `inheritPaths` or `inherits`.
    ///
    /// A list operation replaces the whole opinion. To keep the items that are there, use
    /// [`edit_list`](Self::edit_list). An item that is given twice counts once.
    pub fn set_field(&mut self, path: &Path, name: &str, value: impl Writable) -> Result<()> {
        let spec = self.spec(path)?;
        self.set_given(path, spec.id(), Field::of(spec, path, name)?, Data::new(value)?)
    }

    fn set_given(
        &mut self,
        path: &Path,
        id: SpecId,
        field: Field<'_>,
        data: Data<'_>,
    ) -> Result<()> {
        match given::admit(field, data).map_err(|error| field.blame(path, error))? {
            Some(data) => self.set_data(path, id, field, data),
            None => self.store(path, id, field, Vec::new()),
        }
    }

    /// Sets a field to what has been made of its old value, which need only be fit to be read.
    pub(super) fn update_field(&mut self, path: &Path, name: &str, value: Value) -> Result<()> {
        let spec = self.spec(path)?;
        self.set_data(path, spec.id(), Field::of(spec, path, name)?, Data::owned(value))
    }

    /// Removes a field, if the spec has it. `timeSamples` stands for all time samples.
    pub fn clear_field(&mut self, path: &Path, name: &str) -> Result<()> {
        let spec = self.spec(path)?;
        match (spec.kind(), name) {
            (SpecKind::Attribute, "timeSamples") => self.clear_time_samples(path),
            (SpecKind::Attribute, "spline") if spec.field(name).is_none() => Ok(()),
            // A crate file can have a field where no text could.
            _ if spec.field(name).is_some() => {
                self.store(path, spec.id(), Field { name, form: Form::Unknown }, Vec::new())
            }
            _ => self.store(path, spec.id(), Field::of(spec, path, name)?, Vec::new()),
        }
    }

    /// The decoded value of the field that OpenUSD calls `name`.
    pub(super) fn value_of(&self, path: &Path, name: &str) -> Result<Option<Value>> {
        self.spec(path)?.field(name).map(|field| field.to_value()).transpose()
    }

    pub(super) fn set_data(
        &mut self,
        path: &Path,
        id: SpecId,
        field: Field<'_>,
        data: Data<'_>,
    ) -> Result<()> {
        self.group(|editor| {
            let values = editor.coerce(path, field.form, data).and_then(|mut values| {
                let kind = editor.layer().by_id(id).kind();
                check_frame_rate(kind, field.name, || values.first()?.1.get())?;
                // Text has no way to say that there are no sublayers.
                values
                    .retain(|(_, value)| !matches!(value, Value::SubLayers(all) if all.is_empty()));
                Ok(values)
            });
            editor.store(path, id, field, values.map_err(|error| field.blame(path, error))?)
        })
    }

    /// What a reader would find, had `data` been written at `path`: a value for each statement.
    /// It may raise the version of the layer, so it has to be called in a group.
    pub(super) fn coerce(
        &mut self,
        path: &Path,
        form: Form,
        data: Data<'_>,
    ) -> Result<Vec<(ListPosition, Value)>> {
        let mut needs = Needs::default();
        // A relative target or class starts from the prim as a stage shows it.
        let on_stage = matches!(form, Form::Paths(_)).then(|| path.without_variant_selections());
        let anchor = on_stage.as_ref().unwrap_or(path);
        let values = Slot { form, anchor, version: LATEST_MINOR }.coerce(data, &mut needs)?;
        self.draft.require_version(needs.minor);
        Ok(values)
    }

    fn store(
        &mut self,
        path: &Path,
        id: SpecId,
        Field { name, form }: Field<'_>,
        values: Vec<(ListPosition, Value)>,
    ) -> Result<()> {
        if values.is_empty() && self.layer().by_id(id).field(name).is_none() {
            return Ok(());
        }
        self.group(|editor| {
            editor.draft.set_field(id, name, form, values);
            editor.record_field(path, name);
            Ok(())
        })
    }

    pub(super) fn record_field(&mut self, path: &Path, name: &str) {
        let name = self.draft.token(name);
        self.record(Change::Field(path.clone(), name));
    }
}
