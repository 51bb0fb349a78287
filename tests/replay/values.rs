//! The values of `tools/editing/values.py`.

use std::fmt::Debug;
use std::str::FromStr;

use serde_json::Value as Json;
use usda_stream::{
    AssetPath, Dictionary, Element, LayerOffset, ListOp, ListPosition, Numbers, Path, Reference,
    Scalar, Token, Value, ValueType,
};

pub(crate) fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_else(|| panic!("{json} is not text"))
}

pub(crate) fn items(json: &Json) -> impl Iterator<Item = &Json> {
    json.as_array().unwrap_or_else(|| panic!("{json} is not an array")).iter()
}

pub(crate) fn path(json: &Json) -> Path {
    text(json).parse().unwrap()
}

pub(crate) fn offset(json: &Json) -> LayerOffset {
    LayerOffset::new(json[0].as_f64().unwrap(), json[1].as_f64().unwrap())
}

pub(crate) fn reference(json: &Json) -> Reference {
    let mut arc = Reference::new(text(&json["asset"])).with_offset(offset(&json["offset"]));
    if json["path"] != "" {
        arc = arc.with_path(path(&json["path"]));
    }
    match json.get("data") {
        Some(data) => arc.with_custom_data(dictionary(&data["value"])),
        None => arc,
    }
}

fn dictionary(json: &Json) -> Dictionary {
    let mut entries = Dictionary::new();
    for (key, entry) in json.as_object().unwrap() {
        entries.insert(key, value(entry));
    }
    entries
}

fn list_op<T>(json: &Json, item: impl Fn(&Json) -> T) -> ListOp<T> {
    use ListPosition::{Add, Append, Delete, Explicit, Prepend, Reorder};

    let mut list = ListOp::new();
    for position in [Explicit, Delete, Add, Prepend, Append, Reorder] {
        if let Some(held) = json.get(position.keyword().unwrap_or("explicit")) {
            list.set(position, items(held).map(&item).collect());
        }
    }
    list
}

fn numbers(ty: ValueType, json: &Json) -> Numbers {
    fn parsed<T: Element + FromStr<Err: Debug>>(json: &Json) -> Vec<T> {
        items(json).map(|number| text(number).parse().unwrap()).collect()
    }
    let numbers = match ty.scalar() {
        Scalar::Bool => Numbers::from_vec(ty, Vec::from_iter(items(json).map(|it| it == "1"))),
        Scalar::UChar => Numbers::from_vec(ty, parsed::<u8>(json)),
        Scalar::Int => Numbers::from_vec(ty, parsed::<i32>(json)),
        Scalar::UInt => Numbers::from_vec(ty, parsed::<u32>(json)),
        Scalar::Int64 => Numbers::from_vec(ty, parsed::<i64>(json)),
        Scalar::UInt64 => Numbers::from_vec(ty, parsed::<u64>(json)),
        Scalar::Half | Scalar::Float => Numbers::from_vec(ty, parsed::<f32>(json)),
        _ => Numbers::from_vec(ty, parsed::<f64>(json)),
    };
    numbers.unwrap()
}

pub(crate) fn value(json: &Json) -> Value {
    let held = &json["value"];
    let texts = || items(held).map(text);
    match text(&json["type"]) {
        "block" => Value::Block,
        "animationBlock" => Value::AnimationBlock,
        "arrayEdit" => Value::ArrayEdit(text(held).into()),
        "unregistered" => Value::Unknown(text(held).into()),
        "string" => text(held).into(),
        "string[]" => Value::Strings(texts().map(String::from).collect()),
        "token" | "permission" => Token::new(text(held)).into(),
        "token[]" => Value::Tokens(texts().map(Token::new).collect()),
        "asset" => AssetPath::new(text(held)).into(),
        "asset[]" => Value::Assets(texts().map(AssetPath::new).collect()),
        "pathExpression" => Value::PathExpression(text(held).into()),
        "pathExpression[]" => Value::PathExpressions(texts().map(String::from).collect()),
        "dictionary" | "selections" | "substitutions" => dictionary(held).into(),
        "classes" | "targets" | "connections" => list_op(held, path).into(),
        "references" | "payloads" => list_op(held, reference).into(),
        "tokens" | "names" => list_op(held, |it| Token::new(text(it))).into(),
        "ids" => list_op(held, |it| it.as_i64().unwrap()).into(),
        "sublayers" => Value::SubLayers(Vec::from_iter(
            items(held).map(|it| (AssetPath::new(text(&it[0])), offset(&it[1]))),
        )),
        "relocates" => Value::Relocates(Vec::from_iter(
            items(held).map(|it| (path(&it[0]), (it[1] != "").then(|| path(&it[1])))),
        )),
        name => numbers(ValueType::from_name(name).unwrap(), held).into(),
    }
}
