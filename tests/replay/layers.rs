//! Edits of one layer.

use std::fs::File;
use std::io::BufWriter;
use std::sync::Arc;

use serde_json::Value as Json;
use usda_stream::edit::LayerEditor;
use usda_stream::{
    Declaration, Layer, LayerFormat, ListPosition, Result, SpecKind, Specifier, Value, Variability,
    Writer,
};

use crate::Outcome;
use crate::history::{History, refusal};
use crate::values::{items, offset, path, text, value};

pub(crate) fn replay(
    folder: &std::path::Path,
    edits: &[Json],
    outcome: &mut Outcome,
) -> Result<()> {
    let file =
        ["start.usda", "start.usdc"].map(|it| folder.join(it)).into_iter().find(|it| it.exists());
    let mut editor = match file {
        Some(file) => LayerEditor::new(Layer::read(file)?),
        None => LayerEditor::empty("start"),
    };
    let start = editor.snapshot();
    let mut snapshots = Vec::new();
    let mut history = History::default();
    for edit in edits {
        let result = match text(&edit["op"]) {
            "undo" => history.undo(|| editor.undo()),
            "redo" => history.redo(|| editor.redo()),
            "snapshot" => {
                snapshots.push((editor.snapshot(), text_of(editor.layer())?));
                Ok(())
            }
            "clear_history" => {
                editor.clear_history();
                history = History::default();
                Ok(())
            }
            _ => {
                let before = editor.changes().len();
                apply(&mut editor, &start, edit)
                    .map(|()| history.push(editor.changes().len() > before))
            }
        };
        outcome.refusals.push(result.err().map(|error| error.to_string()));
    }
    for (snapshot, text) in snapshots {
        assert_eq!(text_of(&snapshot)?, text, "a snapshot has changed");
    }
    write(&editor, LayerFormat::Crate, &folder.join("result.usdc"))?;
    write(&editor, LayerFormat::Text, &folder.join("result.usda"))
}

fn write(editor: &LayerEditor, format: LayerFormat, to: &std::path::Path) -> Result<()> {
    editor.write(format, BufWriter::new(File::create(to).unwrap()))
}

fn text_of(layer: &Layer) -> Result<Vec<u8>> {
    let mut writer = Writer::new(Vec::new());
    writer.layer(layer)?;
    writer.finish()
}

fn specifier(edit: &Json) -> Specifier {
    let all = [Specifier::Def, Specifier::Over, Specifier::Class];
    all.into_iter().find(|it| edit["specifier"] == it.as_str()).unwrap()
}

pub(crate) fn declaration(edit: &Json) -> Declaration<'_> {
    let json = &edit["declaration"];
    let variability =
        if json["uniform"] == true { Variability::Uniform } else { Variability::Varying };
    let declaration = Declaration::new(text(&json["type"]), text(&json["name"]));
    declaration.with_custom(json["custom"] == true).with_variability(variability)
}

fn family(edit: &Json) -> SpecKind {
    match text(&edit["family"]) {
        "prim" => SpecKind::Prim,
        "property" => SpecKind::Attribute,
        "set" => SpecKind::VariantSet,
        _ => SpecKind::Variant,
    }
}

/// Calls a method that is generic over the items of a list.
macro_rules! with_list {
    ($value:expr, $list:ident => $call:expr) => {
        match $value {
            Value::TokenListOp($list) => $call,
            Value::IntListOp($list) => $call,
            Value::PathListOp($list) => $call,
            Value::ReferenceListOp($list) => $call,
            other => panic!("{other:?} is not a list"),
        }
    };
}

pub(crate) fn apply(editor: &mut LayerEditor, start: &Arc<Layer>, edit: &Json) -> Result<()> {
    let word = |key: &str| text(&edit[key]);
    let (at, to) = (|| path(&edit["path"]), || path(&edit["to"]));
    let type_name = || Some(word("type_name")).filter(|name| !name.is_empty());
    let time = || edit["time"].as_f64().unwrap();
    let given = |editor: &LayerEditor| match edit.get("text") {
        Some(spelled) => editor.parse_value(&at(), text(spelled)),
        None => Ok(value(&edit["value"])),
    };
    match word("op") {
        "add_prim" => editor.add_prim(&at(), specifier(edit), type_name()),
        "ensure" => editor.ensure(&at()),
        "add_property" => editor.add_property(&at(), declaration(edit)).map(drop),
        "remove" => editor.remove(&at()),
        "set_specifier" => editor.set_specifier(&at(), specifier(edit)),
        "set_type_name" => editor.set_type_name(&at(), type_name()),
        "redeclare" => editor.redeclare(&at(), declaration(edit)),
        "rename" => editor.rename(&at(), word("name")).map(drop),
        "move_to" => editor.move_to(&at(), &to()),
        "copy" => editor.copy(&at(), &to()),
        "copy_from" => editor.copy_from(start.spec(&at()).ok_or(refusal("no such spec"))?, &to()),
        "reorder" => {
            editor.reorder(&at(), family(edit), &Vec::from_iter(items(&edit["names"]).map(text)))
        }
        "retarget" => editor.retarget(&at(), &to()),
        "set_value" => editor.set_value(&at(), given(editor)?),
        "set_field" => editor.set_field(&at(), word("name"), given(editor)?),
        "clear_field" => editor.clear_field(&at(), word("name")),
        "set_time_sample" => editor.set_time_sample(&at(), time(), given(editor)?),
        "remove_time_sample" => editor.remove_time_sample(&at(), time()),
        "set_field_entry" => {
            editor.set_field_entry(&at(), word("name"), word("key"), given(editor)?)
        }
        "clear_field_entry" => editor.clear_field_entry(&at(), word("name"), word("key")),
        "edit_list" => {
            with_list!(given(editor)?, list => editor.edit_list(&at(), word("name"), *list))
        }
        "remove_items" => with_list!(given(editor)?, list => {
            editor.remove_items(&at(), word("name"), list.items(ListPosition::Explicit))
        }),
        "insert_sublayer" => {
            let index = edit["index"].as_u64().unwrap() as usize;
            editor.insert_sublayer(index, word("asset"), offset(&edit["offset"]))
        }
        "remove_sublayer" => editor.remove_sublayer(word("asset")),
        "apply_metadata" => editor.apply_metadata(&at(), word("text")),
        "group" => editor.group(|editor| {
            items(&edit["edits"]).try_for_each(|edit| apply(editor, start, edit))?;
            if edit["fails"] == true { Err(refusal("the group fails")) } else { Ok(()) }
        }),
        other => panic!("there is no edit {other}"),
    }
}
