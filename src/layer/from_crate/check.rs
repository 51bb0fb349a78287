//! The passes over the values of a crate layer, which opening it leaves unread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::super::index::SpecId;
use super::super::value::Held;
use super::super::{Layer, LazyValue, SPECS_PER_CHECKPOINT, Spec};
use super::{CrateBacking, CrateValue};
use crate::decode::Arrays;
use crate::error::{Error, Result, refused_by_openusd};
use crate::once::get_or_keep_first;
use crate::source::extension;
use crate::threads;
use crate::types::{FastSet, Form};
use crate::usdc::{ValueRep, Version};

/// Fewer specs are verified before a second thread would wake.
const FEWEST_SHARED: usize = 4096;

impl CrateBacking {
    /// What is wrong with each value of `layer`. One that specs share is reported for the first.
    pub(in crate::layer) fn problems<'a>(
        &self,
        layer: &'a Layer,
        is_strict: bool,
    ) -> impl Iterator<Item = Error> + use<'a> {
        let refusal = self.refusal().filter(|_| is_strict);
        let refusal = refusal.map(|what| refused_by_openusd(&what).at(layer.root().location()));
        let in_order = std::iter::once(layer).filter(|layer| !is_found_sound_by_threads(layer));
        refusal.into_iter().chain(in_order.flat_map(|layer| problems_of(all_specs(layer))))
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

fn problems_of<'a>(specs: impl Iterator<Item = Spec<'a>>) -> impl Iterator<Item = Error> {
    distinct(specs.flat_map(Spec::values)).filter_map(|value| value.verify().err())
}

/// Whether threads have been through a layer of many specs and found no problem. If they find one,
/// a pass in order says which comes first.
fn is_found_sound_by_threads(layer: &Layer) -> bool {
    let count = layer.index.specs.len();
    let threads = if count < FEWEST_SHARED { 1 } else { layer.crate_backing().file.threads() };
    if threads == 1 {
        return false;
    }
    // Each share verifies again the values that it has in common with others, so there are few.
    let (share, is_sound) = (count.div_ceil(threads), AtomicBool::new(true));
    threads::for_each(threads, (0..count).step_by(share), |start| {
        let specs = (start..count.min(start + share)).map(|id| visit(layer, SpecId(id as u32)));
        if problems_of(specs.take_while(|_| is_sound.load(Relaxed))).next().is_some() {
            is_sound.store(false, Relaxed);
        }
    });
    is_sound.into_inner()
}

/// Those that are not listed too, since they can be found by their paths.
fn all_specs(layer: &Layer) -> impl Iterator<Item = Spec<'_>> {
    layer.index.ids().map(|id| visit(layer, id))
}

/// The spec that a pass has come to. Small values report no progress, so this has the checkpoints.
fn visit(layer: &Layer, id: SpecId) -> Spec<'_> {
    if (id.0 as usize).is_multiple_of(SPECS_PER_CHECKPOINT) {
        layer.crate_backing().file.pass_checkpoint();
    }
    layer.by_id(id)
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
