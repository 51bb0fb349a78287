//! Random changes of any layer. Many are refused.

use fastrand::Rng;
use usda_stream::edit::LayerEditor;
use usda_stream::{Declaration, LayerOffset, Path, Result, Spec, SpecKind, Specifier, Variability};

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
const TYPES: [&str; 7] = ["int", "double", "string", "token[]", "float3", "color3f", "rel"];
const VALUES: [&str; 15] = [
    "1",
    "-0",
    "2.5",
    "'text'",
    "'''two\n  lines'''",
    "['a', 'b', 'a']",
    "['b', 'c']",
    "[]",
    "(1, 2, 3)",
    "None",
    "</a>",
    "[<b>, </a>, <../c>]",
    "{ 1: 2; post linear, 3: 4, }",
    "edit [append 'z']",
    "[1, 2]",
];
const METADATA: [&str; 26] = [
    "'a comment'",
    "doc = 'about'",
    "hidden = true",
    "kind = 'group'",
    "defaultPrim = 'a'",
    "customData = { int n = 1; dictionary d = { string s = 'x' } }",
    "customLayerData = {}",
    "variants = { string a = 'b' }",
    "variantSets = ['b', 'a']",
    "append variantSets = 'c'",
    "references = @a.usda@",
    "references = None",
    "prepend references = [@b.usda@</a> (offset = 1), @a.usda@]",
    "append references = </b>",
    "delete references = @a.usda@",
    "prepend apiSchemas = ['A', 'B']",
    "delete apiSchemas = ['A']",
    "inherits = [</c>, </a>]",
    "relocates = { </a/b>: </a/c> }",
    "mine = [1,\n 2]",
    "prepend targetPaths = </d>",
    "delete targetPaths = </a>",
    "connect = </a.b>",
    "append connect = [</a.c>, </a.b>]",
    "primOrder = ['b', 'a']",
    "propertyOrder = 'c'",
];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// A spec of the layer, by a random walk down from its root.
fn any_spec<'a>(editor: &'a LayerEditor, rng: &mut Rng) -> Spec<'a> {
    let mut spec = editor.layer().root();
    while let Some(member) = rng.choice(members(spec)).filter(|_| rng.u8(..5) > 0) {
        spec = member;
    }
    spec
}

pub(crate) fn members(spec: Spec<'_>) -> Vec<Spec<'_>> {
    let others = spec.children().chain(spec.variant_sets()).chain(spec.variants());
    spec.properties().chain(others).collect()
}

/// A path for a spec of `kind` in the one at `parent`.
fn path_in(parent: &Path, kind: SpecKind, name: &str) -> Option<Path> {
    match kind {
        SpecKind::Attribute | SpecKind::Relationship => parent.property(name),
        SpecKind::VariantSet => parent.variant(name, ""),
        SpecKind::Variant => parent.parent()?.variant(parent.variant_selection()?.0, name),
        _ => parent.child(name),
    }
}

/// The path of any spec, and one for a spec of its kind in any other.
pub(crate) fn any_move(editor: &LayerEditor, rng: &mut Rng) -> Option<(Path, Path)> {
    let (spec, parent) = (any_spec(editor, rng), any_spec(editor, rng).path());
    Some((spec.path(), path_in(&parent, spec.kind(), pick(rng, &NAMES))?))
}

pub(crate) fn edit(editor: &mut LayerEditor, rng: &mut Rng) -> Result<()> {
    let spec = any_spec(editor, rng);
    let (path, kind, name) = (spec.path(), spec.kind(), pick(rng, &NAMES));
    let time = f64::from(rng.i8(-1..4));
    match rng.u8(..22) {
        0 => {
            let Some(child) = path.child(name) else { return Ok(()) };
            editor.add_prim(&child, Specifier::Def, pick(rng, &[None, Some("Xform")]))
        }
        1 => {
            let variant = path.variant(name, pick(rng, &["", "a", "b"]));
            variant
                .or(path_in(&path, SpecKind::Variant, name))
                .map_or(Ok(()), |it| editor.ensure(&it))
        }
        2 => editor.add_property(&path, (pick(rng, &TYPES), name)).map(drop),
        3 => editor.remove(&path),
        4 => editor.rename(&path, name).map(drop),
        5 | 6 => any_move(editor, rng).map_or(Ok(()), |(from, to)| editor.move_to(&from, &to)),
        7 => any_move(editor, rng).map_or(Ok(()), |(from, to)| editor.copy(&from, &to)),
        8 => {
            let Some(parent) = spec.parent() else { return Ok(()) };
            let siblings = members(parent).into_iter().filter(|it| it.kind() == kind);
            let mut names = Vec::from_iter(siblings.take(9).map(|it| it.name().to_string()));
            rng.shuffle(&mut names);
            editor.reorder(&parent.path(), kind, &Vec::from_iter(names.iter().map(|it| &**it)))
        }
        9 | 10 => editor.set_value(&path, any_value(editor, &path, rng)?),
        11 | 12 => editor.set_time_sample(&path, time, any_value(editor, &path, rng)?),
        13 => editor.remove_time_sample(&path, time),
        14..=16 => {
            let mut tries = (0..5).map(|_| editor.apply_metadata(&path, pick(rng, &METADATA)));
            tries.find(Result::is_ok).unwrap_or(Ok(()))
        }
        17 | 18 => {
            let fields = Vec::from_iter(spec.fields().map(|(name, _)| name).chain(["timeSamples"]));
            let field = pick(rng, &fields).to_owned();
            editor.clear_field(&path, &field)
        }
        19 => match (pick(rng, &["n", "m", "d:s", "d:e:t", "d", "a b"]), rng.u8(..3)) {
            (key, 0) => editor.clear_field_entry(&path, "customData", key),
            (key, 1) => editor.set_field_entry(&path, "customData", key, rng.i32(..)),
            (key, _) => editor.set_field_entry(&path, "customData", key, name),
        },
        20 if path.is_property() => {
            let type_name = spec.type_name().map_or("rel".into(), ToString::to_string);
            let type_name = if rng.bool() { &type_name } else { pick(rng, &TYPES) };
            let declaration = Declaration::new(type_name, path.name())
                .with_custom(rng.bool())
                .with_variability(pick(rng, &[Variability::Uniform, Variability::Varying]));
            editor.redeclare(&path.parent().unwrap(), declaration)
        }
        20 if rng.bool() => editor.set_type_name(&path, pick(rng, &[None, Some("Scope")])),
        20 => editor.set_specifier(&path, pick(rng, &[Specifier::Over, Specifier::Class])),
        _ => match rng.u8(..3) {
            0 => editor.insert_sublayer(rng.usize(..3), name, LayerOffset::new(time, 1.0)),
            1 => editor.remove_sublayer(name),
            _ => editor.retarget(&path, &any_spec(editor, rng).path()),
        },
    }
}

/// A value that fits the property, if one of a few tries does.
fn any_value(editor: &LayerEditor, path: &Path, rng: &mut Rng) -> Result<usda_stream::Value> {
    let mut tries = (0..8).map(|_| editor.parse_value(path, pick(rng, &VALUES)));
    tries.find(Result::is_ok).unwrap_or_else(|| editor.parse_value(path, "None"))
}
