//! Editors of scenes in memory, and all that can be read from their stages.

use std::collections::BTreeMap;

use usda_stream::edit::{Snapshot, StageEditor};
use usda_stream::stage::{Opinion, Predicate, Prim, Property, Stage, StageOptions};
use usda_stream::{ErrorKind, Path, Result, TimeCode};

use crate::flatten_support::open_with;

pub(crate) fn p(path: &str) -> Path {
    path.parse().unwrap()
}

/// An editor of the first of `files`, each a path and the text after its header.
pub(crate) fn edit_files(files: &[(&str, &str)]) -> StageEditor {
    StageEditor::new(&open_with(StageOptions::new(), files))
}

pub(crate) fn edit(text: &str) -> StageEditor {
    edit_files(&[("/root.usda", text)])
}

pub(crate) fn stage(editor: &mut StageEditor) -> Stage {
    editor.snapshot().unwrap().into_stage()
}

/// The text of the layer called `name`, with one space for each run of them and of line ends.
pub(crate) fn text_of(editor: &StageEditor, name: &str) -> String {
    let layer = editor.layers().find(|it| it.layer().name() == name).unwrap();
    layer.to_text().unwrap().replace('\'', "\"").split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(crate) fn root_text(editor: &StageEditor) -> String {
    text_of(editor, "/root.usda")
}

pub(crate) fn strings<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<String> {
    paths.into_iter().map(Path::to_string).collect()
}

/// The paths of all prims, proxies too.
pub(crate) fn prim_paths(stage: &Stage) -> Vec<String> {
    stage.traverse_with(Predicate::ALL.instance_proxies()).map(|it| it.path().to_string()).collect()
}

pub(crate) fn int(stage: &Stage, attribute: &str) -> Option<i32> {
    stage.attribute(&p(attribute))?.get(TimeCode::DEFAULT).unwrap()
}

pub(crate) fn targets(stage: &Stage, relationship: &str) -> Vec<String> {
    strings(&stage.relationship(&p(relationship)).unwrap().targets().unwrap())
}

/// Takes a snapshot, and asserts its two lists.
#[track_caller]
pub(crate) fn assert_changes(
    editor: &mut StageEditor,
    structure: &[&str],
    values: &[&str],
) -> Snapshot {
    let snapshot = editor.snapshot().unwrap();
    assert_eq!(strings(snapshot.structure_changes()), structure, "in structure");
    assert_eq!(strings(snapshot.value_changes()), values, "in value");
    snapshot
}

/// Asserts that `call` fails with `words` in its message, and changes no layer.
#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(
    editor: &mut StageEditor,
    kind: ErrorKind,
    words: &str,
    call: impl FnOnce(&mut StageEditor) -> Result<T>,
) {
    let changes =
        |editor: &StageEditor| editor.layers().map(|it| it.changes().len()).sum::<usize>();
    let before = changes(editor);
    let error = call(editor).unwrap_err();
    assert!(error.kind() == kind && error.message().contains(words), "{error:?}");
    assert_eq!(changes(editor), before);
}

/// All that a stage says of each of its prims and properties, in prototypes and instances too.
pub(crate) fn describe(stage: &Stage) -> BTreeMap<Path, String> {
    let tops = [stage.root()].into_iter().chain(stage.prototypes());
    let mut all = BTreeMap::new();
    for prim in tops.flat_map(|top| top.subtree_with(Predicate::ALL.instance_proxies())) {
        all.insert(prim.path(), describe_prim(prim));
        all.extend(prim.properties().into_iter().map(|it| (it.path(), describe_property(it))));
    }
    all
}

fn describe_opinions<'a>(opinions: impl Iterator<Item = Opinion<'a>>) -> Vec<String> {
    opinions.map(|it| format!("{it:?} {:?}", it.offset())).collect()
}

fn describe_prim(prim: Prim<'_>) -> String {
    let flags = [
        Prim::is_active,
        Prim::is_defined,
        Prim::is_abstract,
        Prim::is_loaded,
        Prim::has_payload,
        Prim::is_model,
        Prim::is_group,
    ];
    let status = (prim.type_name(), prim.specifier(), flags.map(|flag| flag(prim)));
    let (opinions, metadata) = (describe_opinions(prim.opinions()), prim.all_metadata().unwrap());
    format!("{status:?} {:?} {opinions:?} {metadata:?} {:?}", prim.prototype(), prim.variant_sets())
}

fn describe_property(property: Property<'_>) -> String {
    let contents = match property {
        Property::Attribute(it) => {
            let times = [TimeCode::DEFAULT, 0.0.into(), 1.5.into(), 7.0.into(), 30.0.into()];
            let values = times.map(|time| it.value(time).unwrap().map(|it| it.to_value().unwrap()));
            let (times, connections) =
                (it.query().sample_times().unwrap(), it.connections().unwrap());
            format!("{} {values:?} {times:?} {connections:?}", it.type_name())
        }
        _ => format!("{:?}", property.as_relationship().unwrap().targets().unwrap()),
    };
    let opinions = describe_opinions(property.opinions());
    format!("{contents} {opinions:?} {:?}", property.all_metadata().unwrap())
}
