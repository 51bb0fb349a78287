//! `usda tree --stage`: the composed hierarchy.

use std::ops::Range;

use rayon::prelude::*;
use usda_stream::Result;
use usda_stream::stage::{Predicate, Prim, Stage};

use crate::io::hierarchy;
use crate::io::output::Printer;

/// How many prims are described before they are printed, and how many a thread takes at a time.
const BATCH: usize = 8192;
const SHARE: usize = 128;

/// Prints every prim down to `depth` levels. What instances share is printed once, at the end.
pub(crate) fn write(
    out: &mut Printer<'_>,
    stage: &Stage,
    depth: Option<usize>,
    properties: bool,
    is_parallel: bool,
) -> Result<()> {
    let mut prims = prims_down_to(stage, depth.unwrap_or(usize::MAX));
    loop {
        let batch: Vec<_> = prims.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            return Ok(());
        }
        let shares: Vec<_> = match is_parallel && batch.len() > SHARE {
            true => batch.par_chunks(SHARE).map(labels).collect(),
            false => batch.chunks(SHARE).map(labels).collect(),
        };
        let labels =
            shares.iter().flat_map(|(text, ranges)| ranges.iter().map(|it| &text[it.clone()]));
        for (&(prim, depth), label) in batch.iter().zip(labels) {
            hierarchy::line(out, depth, label)?;
            for property in if properties { prim.authored_properties() } else { Vec::new() } {
                let attribute = property.as_attribute();
                let type_name = attribute.as_ref().map_or("rel", |it| it.type_name());
                hierarchy::line(out, depth + 1, &format!("{type_name} .{}", property.name()))?;
            }
        }
    }
}

/// The stage's prims and then those of the prototypes, each with its depth.
fn prims_down_to(stage: &Stage, levels: usize) -> impl Iterator<Item = (Prim<'_>, usize)> {
    let prototypes = stage.prototypes().map(|prototype| prototype.subtree_with(Predicate::ALL));
    let walks = [stage.traverse_with(Predicate::ALL)].into_iter().chain(prototypes);
    walks.flat_map(move |mut walk| {
        std::iter::from_fn(move || {
            loop {
                let prim = walk.next()?;
                if walk.depth() < levels {
                    return Some((prim, walk.depth()));
                }
                walk.skip_children();
            }
        })
    })
}

/// The lines of `prims`. A stage may have millions, so they are ranges of one string.
fn labels(prims: &[(Prim<'_>, usize)]) -> (String, Vec<Range<usize>>) {
    let mut text = String::new();
    let ranges = prims.iter().map(|&(prim, _)| {
        let start = text.len();
        describe(prim, &mut text);
        start..text.len()
    });
    let ranges = ranges.collect();
    (text, ranges)
}

/// Appends the line of `prim` to `label`.
fn describe(prim: Prim<'_>, label: &mut String) {
    if prim.is_prototype() {
        return label.extend(["prototype ", prim.name()]);
    }
    label.extend([prim.specifier().as_str(), " "]);
    label.extend(prim.type_name().into_iter().flat_map(|name| [name.as_str(), " "]));
    label.push_str(prim.name());

    let before_notes = label.len();
    let mut note = |words: &[&str]| {
        label.push_str(if label.len() == before_notes { " (" } else { ", " });
        label.extend(words.iter().copied());
    };
    prim.kind().inspect(|kind| note(&[kind]));
    for set in prim.variant_set_names() {
        note(&[&set, "=", prim.variant_selection(&set).as_deref().unwrap_or("")]);
    }
    if !prim.is_active() {
        note(&["inactive"]);
    } else if prim.has_payload() && !prim.is_loaded() {
        note(&["unloaded"]);
    }
    prim.prototype().inspect(|prototype| note(&["instance of ", prototype.name()]));
    if label.len() > before_notes {
        label.push(')');
    }
}
