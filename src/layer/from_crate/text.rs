//! What text can say of a crate layer, and which version of it that takes.

use super::super::binary::BinaryValue;
use super::super::index::Stored;
use super::super::value::Held;
use super::super::{Layer, LazyValue, Spec};
use super::check::distinct;
use super::{CrateBacking, CrateValue};
use crate::decode::Arrays;
use crate::error::{Error, ErrorKind, Result};
use crate::once::get_or_keep_first;
use crate::types::{Form, Scalar, Shape, SpecKind, Value, ValueType};
use crate::usdc::{Kind, ValueRep, Version, metadata_form};
use crate::write::{Needs, spell_value};

impl CrateBacking {
    /// The number after `1.` in the earliest version of text that holds `layer`.
    pub(in crate::layer) fn minor_version(&self, layer: &Layer) -> Result<u8> {
        let find = || {
            let mut needs = Needs::default();
            // Snapshots of an editor share the answer, so it covers the specs that some have lost.
            let all = || layer.index.ids().map(|id| layer.by_id(id));
            all().filter_map(Spec::value_type).for_each(|ty| needs.raise_for(ty));
            // Few layers have such a field, and the table of all is quick to look through.
            let mut fields = layer.index.statements.iter();
            let has_field =
                fields.any(|it| matches!(it.value, Stored::Crate(rep) if self.may_need(rep)));
            let specs = all().filter(|spec| has_field || spec.time_samples().is_some());
            let may_need =
                |it: &LazyValue<'_>| matches!(it.held(), Held::Crate(it) if self.may_need(it.rep));
            for value in distinct(specs.flat_map(Spec::values).filter(may_need)) {
                // What cannot be spelled is an error when it is written, and with its place.
                let spelled = spell_value(&value.read(Arrays::Skip)?, value.form);
                needs.include(spelled.map(|(_, needs)| needs).unwrap_or_default());
            }
            Ok(needs.minor)
        };
        get_or_keep_first(&self.minor_version, find).clone()
    }

    /// Whether `value` is of one of the few kinds that can need a late version.
    fn may_need(&self, value: ValueRep) -> bool {
        match value.kind() {
            Kind::ArrayEdit(_) | Kind::Spline => true,
            Kind::Dictionary | Kind::ListOp(_) | Kind::Unregistered => {
                self.file.version() >= Version::DURATIONS
            }
            _ => false,
        }
    }
}

impl CrateValue<'_> {
    /// Whether this, the value of `field`, is to be written. An empty order or list of sublayers
    /// says nothing, and text has no way to say that.
    ///
    /// It is an error if the text would not read back, as the type that its declaration gives it.
    pub(in crate::layer) fn has_text(&self, field: &str) -> Result<bool> {
        let (owner, declared) = (self.spec.kind(), self.spec.value_type());
        let problem = match (self.form, declared) {
            (Form::Order | Form::SubLayers, _) => {
                return Ok(match self.read(Arrays::Skip)? {
                    Value::Tokens(names) => !names.is_empty(),
                    Value::SubLayers(layers) => !layers.is_empty(),
                    _ => true,
                });
            }
            (Form::Attribute(stored) | Form::Sample(stored), Some(ty)) => mismatch(stored, ty),
            (Form::Typed(stored), _) => match metadata_form(field, owner).value_type() {
                Some(ty) if ty != stored => mismatch(stored, ty),
                _ => None,
            },
            (Form::Spline(ty), _) if declared != Some(ty) => Some("a spline on this type".into()),
            (Form::UnknownAttribute, Some(ty)) => Some(format!("this value as a `{ty}`")),
            (form, None) if form.is_of_attribute() && self.is_array_edit() => {
                Some("an array edit on an unknown type".into())
            }
            _ => None,
        };
        let is_rate = (owner, field) == (SpecKind::Layer, "framesPerSecond");
        let is_bad_rate = is_rate && !self.decode::<f64>().is_ok_and(|rate| rate > 0.0);
        match problem.or_else(|| is_bad_rate.then(|| "this `framesPerSecond`".into())) {
            Some(what) => {
                Err(self.blame(Error::new(ErrorKind::Type, format!("text cannot hold {what}"))))
            }
            None => Ok(true),
        }
    }
}

/// What is wrong, unless every value of the type `stored` can be read as a `declared`.
fn mismatch(stored: ValueType, declared: ValueType) -> Option<String> {
    let converts = match (stored.scalar(), declared.scalar()) {
        (Scalar::String | Scalar::Token, Scalar::String | Scalar::Token) => true,
        (from, to) if from == to => true,
        (Scalar::Bool, _) => false,
        (from, to) => from.is_numeric() && (to.is_real() || to == Scalar::Bool),
    };
    let layout =
        |ty: ValueType| (ty.width(), matches!(ty.shape(), Shape::Matrix(_)), ty.is_array());
    let fits = converts && layout(stored) == layout(declared);
    (!fits).then(|| format!("a `{stored}` in the place of a `{declared}`"))
}
