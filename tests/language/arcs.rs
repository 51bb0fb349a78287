//! References, payloads, sublayers, relocates, classes, targets and connections.

use usda_stream::{Dictionary, LayerOffset, ListOp, ListPosition, Path, Reference, Value};

use crate::support::{accepts, body, on_layer, on_prim, refuses, tolerates, value};

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

#[test]
fn a_reference_has_an_asset_a_prim_an_offset_and_data() {
    let text = "prepend references = [\n@a@ </B> (offset = 1; scale = 2\ncustomData = {int c = 3}), </D>,\n]";
    let full = Reference::new("a")
        .with_path(path("/B"))
        .with_offset(LayerOffset::new(1.0, 2.0))
        .with_custom_data(Dictionary::from_iter([("c", 3)]));
    let internal = Reference::new("").with_path(path("/D"));
    assert_eq!(
        value(on_prim, text),
        ListOp::new().with(ListPosition::Prepend, [full, internal]).into()
    );
    accepts(on_prim, &["references = None", "payload = [\n]", "payload = @a@<> (offset = 1)"]);
}

#[test]
fn references_are_validated() {
    refuses(
        on_prim,
        &[
            ("references = @@", "empty"),
            ("references = 'a'", "`@asset@`"),
            ("references = @a@<B>", "absolute path of a prim"),
            ("references = @a@</B.c>", "absolute path of a prim"),
            ("references = @a@</B{v=a}C>", "outside any variant"),
            ("references = [@a@, @a@ (offset = 1e-9)]", "twice"),
            ("references = @a@ (offset = 'inf')", "an offset"),
            ("payload = @a@ (customData = {})", "`offset`, `scale` or `)`"),
            ("append references = None", "only an explicit list"),
        ],
    );
}

#[test]
fn sublayers_are_a_list_with_offsets() {
    let layers =
        vec![("a".into(), LayerOffset::new(0.0, 2.0)), ("a".into(), LayerOffset::default())];
    assert_eq!(value(on_layer, "subLayers = [@a@ (scale = 2), @a@]"), Value::SubLayers(layers));
    refuses(
        on_layer,
        &[("subLayers = @a@", "a list"), ("prepend subLayers = [@a@]", "not a list to edit")],
    );
}

#[test]
fn relocates_move_or_remove_prims() {
    let moves = vec![(path("/A/B"), Some(path("/C"))), (path("/D"), None)];
    assert_eq!(
        value(on_layer, "relocates = {</A/B>: <C>, </D>: <../E>, <..>: <>,}"),
        Value::Relocates(moves)
    );
    let illegal =
        ["relocates = {<>: </A>}", "relocates = {</A.b>: </C>}", "relocates = {</A>: </B{v=a}C>}"];
    refuses(on_layer, &illegal.map(|text| (text, "not the path of a prim")));
}

#[test]
fn classes_are_prims() {
    accepts(on_prim, &["inherits = [</B>, <../C>]", "specializes = None"]);
    refuses(
        on_prim,
        &[
            ("inherits = </B.c>", "does not name a prim"),
            ("inherits = <>", "it is empty"),
            ("specializes = </B{v=a}C>", "variant selection"),
            ("delete inherits = []", "only an explicit list"),
        ],
    );
}

#[test]
fn targets_and_connections_are_prims_or_properties() {
    accepts(
        body,
        &["rel a = [<B>, <.c>, </A.b[/C].d>, </A.b.mapper[/C.d]>]", "int a.connect = </B>"],
    );
    refuses(
        body,
        &[
            ("rel a = </>", "neither a prim nor a property"),
            ("rel a = </A.b[/C]>", "neither a prim nor a property"),
            ("rel a = <..>", "climbs"),
            ("rel a = [<B>, </A/B>]", "twice"),
            ("rel a = </B{v=a}.c>", "variant selection"),
            ("rel a = </my mesh>", "is not a path"),
            ("rel a = '/B'", "between `<` and `>`"),
            ("int a.connect = </A.b.mapper[/C.d]>", "cannot be connected to"),
            ("variantSet 'v' = { 'a' {\ndef 'B' {\nrel a = <C>\n}\n} }", "inside a variant"),
        ],
    );
    tolerates(body, &["delete rel a = None", "prepend int a.connect = []", "rel a = <>"]);
}
