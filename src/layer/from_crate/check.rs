//! The passes over the values of a crate layer, which opening it leaves unread.

use super::super::value::Held;
use super::super::{Layer, LazyValue, Spec};
use super::{CrateBacking, CrateValue};
use crate::decode::Arrays;
use crate::error::{Error, Result, refused_by_openusd};
use crate::once::get_or_keep_first;
use crate::source::extension;
use crate::types::{FastSet, Form};
use crate::usdc::{ValueRep, Version};

impl CrateBacking {
    /// What is wrong with each value of `layer`. One that specs share is reported for the first.
    pub(in crate::layer) fn problems<'a>(
        &self,
        layer: &'a Layer,
        is_strict: bool,
    ) -> impl Iterator<Item = Error> + use<'a> {
        let refusal = self.refusal().filter(|_| is_strict);
        let refusal = refusal.map(|what| refused_by_openusd(&what).at(layer.root().location()));
        let values = distinct(all_specs(layer).flat_map(values_of));
        refusal.into_iter().chain(values.filter_map(|value| value.verify().err()))
    }

    /// Why OpenUSD would not open this file, as a noun phrase.
    fn refusal(&self) -> Option<String> {
        let (version, oldest) = (self.file.version(), Version::OLDEST_IN_OPENUSD);
        if version < oldest {
            return Some(format!("a crate file of version {version}, or any before {oldest}"));
        }
        // One with no extension is most likely a pipe, and its real name unknown.
        let is_misnamed = extension(self.file.name())
            .is_some_and(|it| !["usd", "usdc"].iter().any(|own| it.eq_ignore_ascii_case(own)));
        let misnamed = || "a crate file whose name does not end in `.usdc` or `.usd`".to_owned();
        self.irregularity.clone().or_else(|| is_misnamed.then(misnamed))
    }

    /// Verifies the fields that shape a stage. Composition reads them where it could report no
    /// error, and relies on this as it relies on text having been checked when it was indexed.
    pub(in crate::layer) fn check_composition_fields(&self, layer: &Layer) -> Result<()> {
        let check = || {
            let shapes_stage = |(name, field): &(&str, LazyValue<'_>)| match field.form() {
                Form::Dictionary => matches!(*name, "expressionVariables" | "fallbackPrimTypes"),
                form => form != Form::Unknown,
            };
            let owners = all_specs(layer).filter(|spec| !spec.kind().is_property());
            let fields = owners.flat_map(Spec::fields).filter(shapes_stage);
            distinct(fields.map(|(_, field)| field)).try_for_each(|value| match value.form {
                // A `doc` need not be UTF-8, but the names and the asset paths of arcs must be.
                Form::Typed(_) => value.verify(),
                _ => value.read(Arrays::Convert).map(drop),
            })
        };
        get_or_keep_first(&self.composition_check, check).clone()
    }
}

/// Those that are not listed too, since they can be found by their paths.
fn all_specs(layer: &Layer) -> impl Iterator<Item = Spec<'_>> {
    layer.index.ids().map(|id| layer.by_id(id))
}

pub(super) fn values_of(spec: Spec<'_>) -> impl Iterator<Item = LazyValue<'_>> {
    let samples = spec.time_samples().into_iter().flat_map(|samples| samples.iter());
    spec.fields().map(|(_, field)| field).chain(samples.map(|(_, sample)| sample))
}

/// Leaves out the values that have been seen, where that saves more than remembering them costs.
pub(super) fn distinct<'a>(
    values: impl Iterator<Item = LazyValue<'a>>,
) -> impl Iterator<Item = CrateValue<'a>> {
    let mut seen = FastSet::<(ValueRep, std::mem::Discriminant<Form>)>::default();
    values.filter_map(move |value| {
        let Held::Crate(value) = value.held() else { return None };
        let is_new = value.rep.takes_constant_time()
            || seen.insert((value.rep, std::mem::discriminant(&value.form)));
        is_new.then_some(value)
    })
}
