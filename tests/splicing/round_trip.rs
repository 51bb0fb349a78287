//! Whatever is edited, the saved text reads as the editor has it.

use fastrand::Rng;
use usda_stream::edit::LayerEditor;
use usda_stream::{Layer, LazyValue, ListPosition, Source, Spec, SpecKind, Value};

use crate::random_edits;

/// All that a layer says, a line for each spec or value.
fn contents(layer: &Layer) -> Vec<String> {
    let show = |value: LazyValue<'_>| match value.to_value() {
        // Numbers keep the role that they came with, such as `float3` under a `color3f`.
        Ok(Value::Numbers(numbers)) => {
            format!("{numbers:?}").split_once("storage").unwrap().1.into()
        }
        other => format!("{:?}", other.map_err(|error| error.kind())),
    };
    let (mut lines, mut pending) = (Vec::new(), vec![layer.root()]);
    while let Some(spec) = pending.pop() {
        let declaration =
            (spec.specifier(), spec.type_name(), spec.is_custom(), spec.variability());
        lines.push(format!("{spec:?} {declaration:?} {}", spec.time_samples().is_some()));
        let mut fields =
            Vec::from_iter(spec.fields().map(|it| format!("{}: {}", it.0, show(it.1))));
        fields.sort();
        lines.extend(fields);
        let samples = spec.time_samples().into_iter().flat_map(|samples| samples.iter());
        lines.extend(samples.map(|(time, value)| format!("{}: {}", time + 0.0, show(value))));
        // An explicit `variantSets` makes the sets that it names, and in its own order.
        let mut members = random_edits::members(spec);
        if names_sets(spec) {
            members.retain(|it| it.kind() != SpecKind::VariantSet || it.variants().count() > 0);
            members.sort_by_key(|it| {
                (it.kind() == SpecKind::VariantSet).then(|| it.name().to_string())
            });
        }
        pending.extend(members);
    }
    lines
}

fn names_sets(spec: Spec<'_>) -> bool {
    let Some(Ok(Value::TokenListOp(names))) = spec.field("variantSetNames").map(|it| it.to_value())
    else {
        return false;
    };
    names.is_explicit() || !names.items(ListPosition::Add).is_empty()
}

/// Saves `editor`, reads that back, and says how the two differ.
pub(crate) fn check_saved(editor: &LayerEditor) -> Result<(), String> {
    let text = editor.to_text().map_err(|error| error.to_string())?;
    let saved = Layer::new(Source::from(&*text)).map_err(|error| format!("{error}\n{text}"))?;
    let (expected, found) = (contents(editor.layer()), contents(&saved));
    match (0..expected.len().max(found.len())).find(|&at| expected.get(at) != found.get(at)) {
        Some(at) => Err(format!("{:?} was saved as {:?}\n{text}", expected.get(at), found.get(at))),
        None => Ok(()),
    }
}

/// Makes `count` random changes, checks what is saved, and undoes them.
pub(crate) fn check_random_edits(
    editor: &mut LayerEditor,
    count: usize,
    rng: &mut Rng,
) -> Result<(), String> {
    let before = editor.to_text().map_err(|error| error.to_string())?;
    (0..count).for_each(|_| drop(random_edits::edit(editor, rng)));
    check_saved(editor).map_err(|problem| format!("{:?}\n{problem}", editor.changes()))?;
    while editor.undo() {}
    match editor.to_text().is_ok_and(|after| after == before) {
        true => Ok(()),
        false => Err("undoing every change leaves another text".into()),
    }
}
