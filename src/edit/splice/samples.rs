//! The difference in the time samples of an attribute.

use super::block::{BlockEdit, NewItem};
use super::outline::Samples;
use super::splices::{Piece, Splices, bracketed};
use super::values;
use crate::layer::compare_times;
use crate::types::Scalar;
use crate::{LazyValue, Result, Spec, TimeSamples};

pub(super) fn update<'a>(
    spec: Spec<'a>,
    old: &Samples<'a>,
    new: TimeSamples<'a>,
    splices: &mut Splices<'a>,
) -> Result<()> {
    let mut by_time = Vec::from_iter(0..old.values.len());
    by_time.sort_by(|&left, &right| compare_times(old.values[left].0, old.values[right].0));
    let mut by_time = by_time
        .chunk_by(|&left, &right| compare_times(old.values[left].0, old.values[right].0).is_eq())
        .peekable();

    let (mut edit, mut next) = (BlockEdit::clearing(&old.block), 0);
    for (time, value) in new.iter() {
        let order = |same: &&[usize]| compare_times(old.values[same[0]].0, time);
        while by_time.next_if(|same| order(same).is_lt()).is_some() {}
        // Of several samples at one time, the last counts.
        let Some(same @ &[.., last]) = by_time.next_if(|same| order(same).is_eq()) else {
            edit.insert(next, NewItem::new(sample(spec, time, value)));
            continue;
        };
        let is_unchanged = value.literal().is_some();
        let kept = if is_unchanged || spec.unedited().has_same_type() { same } else { &[last] };
        kept.iter().for_each(|&item| edit.keep(item));
        if !is_unchanged {
            values::update(spec, old.values[last].1, value, splices)?;
        }
        next = last + 1;
    }
    edit.finish(splices);
    Ok(())
}

/// All of them, with their braces.
pub(super) fn block<'a>(spec: Spec<'a>, samples: TimeSamples<'a>) -> Vec<Piece<'a>> {
    let lines = samples.iter().map(|(time, value)| {
        let mut line = sample(spec, time, value);
        line.push(Piece::text(","));
        line
    });
    bracketed(["{", "}"], lines)
}

fn sample<'a>(spec: Spec<'a>, time: f64, value: LazyValue<'a>) -> Vec<Piece<'a>> {
    let mut text = String::new();
    Scalar::Double.spell(time, &mut text);
    vec![Piece::text(text + ": "), Piece::Value(spec, value)]
}
