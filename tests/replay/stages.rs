//! Edits of a stage.

use serde_json::Value as Json;
use usda_stream::asset::Loader;
use usda_stream::edit::{EditTarget, LayerEditor, ListEnd, StageEditor};
use usda_stream::stage::{Predicate, Stage, StageOptions};
use usda_stream::{Path, Reference, Result, TimeCode, Value};

use crate::Outcome;
use crate::history::{History, refusal};
use crate::layers::declaration;
use crate::values::{items, path, reference, text, value};

const TIME: f64 = 2.0;

pub(crate) fn replay(
    folder: &std::path::Path,
    edits: &[Json],
    outcome: &mut Outcome,
) -> Result<()> {
    let file = |stem: &str| {
        ["usda", "usdc"]
            .map(|it| folder.join(stem).with_extension(it))
            .into_iter()
            .find(|it| it.exists())
    };
    let loader = Loader::new();
    let mut options = StageOptions::new().loader(loader.clone());
    if let Some(session) = file("session") {
        options = options.session_layer(loader.open(session)?);
    }
    let mut editor = StageEditor::new(&options.open(file("root").unwrap())?);
    let (mut history, mut snapshots) = (History::default(), Vec::new());
    for edit in edits {
        let result = match text(&edit["op"]) {
            "undo" => history.undo(|| editor.undo()),
            "redo" => history.redo(|| editor.redo()),
            "snapshot" => editor.snapshot().map(|it| snapshots.push(it.into_stage())),
            _ => apply_as_group(&mut editor, edit).map(|()| history.push(true)),
        };
        outcome.refusals.push(result.err().map(|error| error.to_string()));
    }
    snapshots.push(editor.snapshot()?.into_stage());
    // They are read last, to show that later changes have left them alone.
    outcome.outlines = snapshots.iter().map(outline).collect();

    editor.save()?;
    let session = editor.session_target()?;
    editor.set_edit_target(session)?;
    editor.save_layer_as(folder.join("session.usda"))
}

/// Nothing tells whether a call has changed a stage, so each comes with a change that leaves no
/// trace. The call itself is what has to take back its changes if it is refused.
fn apply_as_group(editor: &mut StageEditor, edit: &Json) -> Result<()> {
    let mut result = Ok(());
    editor.group(|editor| {
        result = apply(editor, edit);
        if result.is_err() {
            return Ok(());
        }
        let former = editor.edit_target().clone();
        let root = editor.root_target()?;
        editor.set_edit_target(root)?;
        editor.edit_layer(|layer| {
            layer.set_field(&Path::root(), "framePrecision", 1)?;
            layer.clear_field(&Path::root(), "framePrecision")
        })?;
        editor.set_edit_target(former)
    })?;
    result
}

/// As `outline` in `tools/editing/stages.py`.
fn outline(stage: &Stage) -> Vec<String> {
    let mut lines = Vec::new();
    for prim in stage.traverse_with(Predicate::ALL.instance_proxies()) {
        let flags = [
            prim.is_active(),
            prim.is_defined(),
            prim.is_abstract(),
            prim.is_loaded(),
            prim.is_instance(),
        ];
        let flags = String::from_iter(flags.map(|it| if it { '1' } else { '0' }));
        let names = Vec::from_iter(prim.authored_properties().iter().map(|it| it.name().as_str()));
        let type_name = prim.type_name().map_or("", |it| it);
        lines.push(format!("{} ({type_name}) {flags} {}", prim.path(), names.join(" ")));
        if let Some(radius) = prim.attribute("radius").filter(|it| it.type_name() == "double")
            && let Ok(Some(value)) = radius.get::<f64>(TIME)
        {
            let bits =
                if value.is_nan() { "nan".into() } else { (value as f32).to_bits().to_string() };
            lines.push(format!("{} {bits}", radius.path()));
        }
    }
    lines
}

fn target(editor: &mut StageEditor, json: &Json) -> Result<EditTarget> {
    let word = |key: &str| text(&json[key]);
    match word("kind") {
        "root" => editor.root_target(),
        "session" => editor.session_target(),
        "sublayer" => editor.layer_target(word("layer")),
        "variant" => editor.variant_target(&path(&json["path"]), word("set"), word("variant")),
        _ => {
            let arc = Reference::new(word("layer"));
            let arc = if json["source"] == "" { arc } else { arc.with_path(path(&json["source"])) };
            editor.arc_target(&path(&json["path"]), &arc)
        }
    }
}

fn end(edit: &Json) -> ListEnd {
    use ListEnd::{BackOfAppend, BackOfPrepend, FrontOfAppend, FrontOfPrepend};

    let all = [FrontOfPrepend, BackOfPrepend, FrontOfAppend, BackOfAppend];
    all.into_iter().find(|it| edit["end"] == format!("{it:?}")).unwrap()
}

/// The value of an edit. One that is given as text is read for the type that the script has meant.
fn given(edit: &Json) -> Result<Value> {
    let Some(spelled) = edit.get("text") else { return Ok(value(&edit["value"])) };
    let (mut aside, prim) = (LayerEditor::empty("aside"), "/Prim".parse()?);
    aside.ensure(&prim)?;
    let attribute = aside.add_property(&prim, (text(&edit["declared"]), "a"))?;
    aside.parse_value(&attribute, text(spelled))
}

fn edit_list(editor: &mut StageEditor, edit: &Json) -> Result<()> {
    let owner = path(&edit["path"]);
    macro_rules! lists {
        ($($name:literal, $item:ident: $add:ident, $remove:ident, $set:ident, $clear:ident;)*) => {
            match (text(&edit["name"]), text(&edit["op"])) {
                $(
                    ($name, "add_item") => editor.$add(&owner, &$item(&edit["item"]), end(edit)),
                    ($name, "remove_item") => editor.$remove(&owner, &$item(&edit["item"])),
                    ($name, "set_items") => {
                        editor.$set(&owner, &Vec::from_iter(items(&edit["items"]).map($item)))
                    }
                    ($name, _) => editor.$clear(&owner),
                )*
                (other, _) => panic!("there is no list {other}"),
            }
        };
    }
    lists! {
        "references", reference: add_reference, remove_reference, set_references, clear_references;
        "payloads", reference: add_payload, remove_payload, set_payloads, clear_payloads;
        "inherits", path: add_inherit, remove_inherit, set_inherits, clear_inherits;
        "specializes", path: add_specialize, remove_specialize, set_specializes, clear_specializes;
        "targets", path: add_target, remove_target, set_targets, clear_targets;
        "connections", path: add_connection, remove_connection, set_connections, clear_connections;
    }
}

fn apply_all(editor: &mut StageEditor, group: &Json) -> Result<()> {
    items(&group["edits"]).try_for_each(|edit| apply(editor, edit))?;
    if group["fails"] == true { Err(refusal("the group fails")) } else { Ok(()) }
}

fn apply(editor: &mut StageEditor, edit: &Json) -> Result<()> {
    let word = |key: &str| text(&edit[key]);
    let (at, flag, time) = (|| path(&edit["path"]), edit["flag"] == true, edit["time"].as_f64());
    match word("op") {
        "set_edit_target" => {
            target(editor, &edit["target"]).and_then(|it| editor.set_edit_target(it))
        }
        "define_prim" => editor.define_prim(&at(), Some(word("type_name"))),
        "override_prim" => editor.override_prim(&at()),
        "create_class" => editor.create_class(&at()),
        "remove_prim" => editor.remove_prim(&at()),
        "set_active" => editor.set_active(&at(), flag),
        "set_instanceable" => editor.set_instanceable(&at(), flag),
        "set_kind" => editor.set_kind(&at(), word("kind")),
        "create_property" => editor.create_property(&at(), declaration(edit)).map(drop),
        "remove_property" => editor.remove_property(&at()),
        "set_value" => editor.set_value(&at(), given(edit)?),
        "set_time_sample" => editor.set_time_sample(&at(), time.unwrap(), given(edit)?),
        "block_values" => editor.block_values(&at()),
        "clear_value" => editor.clear_value(&at(), time.map_or(TimeCode::DEFAULT, TimeCode::from)),
        "clear_values" => editor.clear_values(&at()),
        "set_metadata" => editor.set_metadata(&at(), word("name"), given(edit)?),
        "clear_metadata" => editor.clear_metadata(&at(), word("name")),
        "set_metadata_entry" => {
            editor.set_metadata_entry(&at(), word("name"), word("key"), given(edit)?)
        }
        "clear_metadata_entry" => editor.clear_metadata_entry(&at(), word("name"), word("key")),
        "add_item" | "remove_item" | "set_items" | "clear_items" => edit_list(editor, edit),
        "apply_api" => editor.apply_api(&at(), word("api")),
        "remove_api" => editor.remove_api(&at(), word("api")),
        "add_variant_set" => editor.add_variant_set(&at(), word("name"), end(edit)),
        "add_variant" => editor.add_variant(&at(), word("name"), word("variant")),
        "select_variant" => editor.select_variant(&at(), word("name"), word("variant")),
        "clear_variant_selection" => editor.clear_variant_selection(&at(), word("name")),
        "move_to" => editor.move_to(&at(), &path(&edit["to"])),
        "rename" => editor.rename(&at(), word("name")).map(drop),
        "edit_layer" => editor.edit_layer(|layer| {
            let start = LayerEditor::empty("none").snapshot();
            crate::layers::apply(layer, &start, &edit["edit"])
        }),
        "load" => editor.load(&at()),
        "unload" => editor.unload(&at()),
        "group" => editor.group(|editor| apply_all(editor, edit)),
        "with_edit_target" => {
            let target = target(editor, &edit["target"])?;
            editor.with_edit_target(target, |editor| apply_all(editor, edit))
        }
        other => panic!("there is no edit {other}"),
    }
}
