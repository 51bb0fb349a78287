//! `usda tree --stage`: the composed hierarchy.

use usda_stream::Result;
use usda_stream::stage::{Predicate, Prim, Stage};

use crate::io::hierarchy;
use crate::io::output::Printer;

/// Prints every prim down to `depth` levels. What instances share is printed once, at the end.
pub(crate) fn write(
    out: &mut Printer<'_>,
    stage: &Stage,
    depth: Option<usize>,
    properties: bool,
) -> Result<()> {
    let mut label = String::new();
    let most = depth.unwrap_or(usize::MAX);
    let prototypes = stage.prototypes().map(|prototype| prototype.subtree_with(Predicate::ALL));
    for mut walk in [stage.traverse_with(Predicate::ALL)].into_iter().chain(prototypes) {
        while let Some(prim) = walk.next() {
            if walk.depth() >= most {
                walk.skip_children();
                continue;
            }
            describe(prim, &mut label);
            hierarchy::line(out, walk.depth(), &label)?;
            for property in if properties { prim.authored_properties() } else { Vec::new() } {
                let attribute = property.as_attribute();
                let type_name = attribute.as_ref().map_or("rel", |it| it.type_name());
                hierarchy::line(
                    out,
                    walk.depth() + 1,
                    &format!("{type_name} .{}", property.name()),
                )?;
            }
        }
    }
    Ok(())
}

/// Makes `label` the line of `prim`. A stage may have millions, so they share one string.
fn describe(prim: Prim<'_>, label: &mut String) {
    label.clear();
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
