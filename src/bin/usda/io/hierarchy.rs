//! The walk through a layer and the indented lines that `usda tree` and `usda stats` rest on.

use std::io::Write;

use usda_stream::{Layer, Result, Spec, SpecKind};

use super::diagnostic::printable;
use super::output::Printer;

/// Deeper levels are numbered, because indenting them would make the output quadratic.
const MOST_INDENTED: usize = 40;

/// Prints `text` at `depth`, from 0.
pub(crate) fn line(out: &mut Printer<'_>, depth: usize, text: &str) -> Result<()> {
    out.write_all(&[b' '; 2 * MOST_INDENTED][..2 * depth.min(MOST_INDENTED)])?;
    if depth > MOST_INDENTED {
        write!(out, "[{depth}] ")?;
    }
    out.write_all(printable(text).as_bytes())?;
    Ok(out.write_all(b"\n")?)
}

/// How deep a spec stands.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth {
    /// How many prims, variant sets and variants it is in.
    pub(crate) level: usize,
    /// How many prims it is in, itself included.
    pub(crate) prims: usize,
}

/// Every spec of `layer` but its root, each before those in it.
pub(crate) fn specs(layer: &Layer) -> impl Iterator<Item = (Spec<'_>, Depth)> {
    let mut pending = Vec::new();
    push_members(&mut pending, layer.root(), Depth::default());
    std::iter::from_fn(move || {
        let (spec, depth) = pending.pop()?;
        push_members(&mut pending, spec, Depth { level: depth.level + 1, ..depth });
        Some((spec, depth))
    })
}

/// Pushes what is in `owner` so that it is popped in order.
fn push_members<'a>(pending: &mut Vec<(Spec<'a>, Depth)>, owner: Spec<'a>, inside: Depth) {
    let members = owner
        .properties()
        .chain(owner.children())
        .chain(owner.variant_sets())
        .chain(owner.variants());
    pending.extend(members.rev().map(|spec| {
        (spec, Depth { prims: inside.prims + usize::from(spec.kind() == SpecKind::Prim), ..inside })
    }));
}
