//! Ten times the scene takes about ten times the steps. The limit counts them, so no time is measured.

use usda_stream::stage::{Stage, StageOptions};

use crate::{opinions, prim, try_open};

const COUNT: usize = 5000;

fn each(item: impl Fn(usize) -> String) -> String {
    (0..COUNT).map(item).collect()
}

/// Opens the files within 260 steps for each of `COUNT` items, where a step for each pair of items
/// would make 5,000. No lower limit lets one prim have `COUNT` arcs.
fn open_in_linear_steps(files: &[(String, String)]) -> Stage {
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let stage = try_open(StageOptions::new().limit(260 * COUNT as u64), &files).unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

#[test]
fn many_relocates_under_one_prim() {
    let moves = each(|n| format!("</A/Old{n}>: </A/New{n}>,\n"));
    let root =
        format!("(relocates = {{\n{moves}}})\ndef \"A\" (references = @./rig.usda@</Rig>) {{}}");
    let parts = each(|n| format!("def \"Old{n}\" {{}}\n"));
    let rig = format!("def \"Rig\" (inherits = </Class>) {{\n{parts}}}");
    let stage = open_in_linear_steps(&[("root".into(), root), ("rig".into(), rig)]);
    assert_eq!(opinions(&stage, "/A/New77"), "rig/Rig/Old77");
}

#[test]
fn many_variant_sets_on_one_prim() {
    let names = each(|n| format!("\"s{n}\", "));
    let selections = each(|n| format!("string s{n} = \"on\"\n"));
    let sets = each(|n| format!("variantSet \"s{n}\" = {{\n\"on\" {{}}\n}}\n"));
    let metadata =
        format!("references = </B>\nvariantSets = [{names}]\nvariants = {{\n{selections}}}");
    let root = format!("def \"B\" {{}}\ndef \"A\" (\n{metadata}\n) {{\n{sets}}}");
    let stage = open_in_linear_steps(&[("root".into(), root)]);
    let variants = each(|n| format!("root/A{{s{n}=on}} "));
    assert_eq!(opinions(&stage, "/A"), format!("root/A {variants}root/B"));
}

#[test]
fn many_sublayers_with_a_prim_each() {
    let root = format!("(subLayers = [{}])", each(|n| format!("@./{n}.usda@, ")));
    let layer = |n: usize| {
        let arc =
            if n % 2 == 1 { format!("(references = </Base{}>)", n - 1) } else { String::new() };
        (
            n.to_string(),
            format!("def \"Base{n}\" {{}}\nover \"World\" {{\n def \"P{n}\" {arc} {{}}\n}}"),
        )
    };
    let files: Vec<_> = [("root".into(), root)].into_iter().chain((0..COUNT).map(layer)).collect();
    let stage = open_in_linear_steps(&files);
    assert_eq!(opinions(&stage, "/World/P77"), "77/World/P77 76/Base76");
    assert_eq!(prim(&stage, "/World").opinions().count(), COUNT);
}

#[test]
fn many_references_on_one_prim() {
    let parts =
        each(|n| format!("def \"R{n}\" {{\n def \"Shared\" {{}}\n def \"C{n}\" {{}}\n}}\n"));
    let root =
        format!("def \"A\" (references = [{}]) {{}}\n{parts}", each(|n| format!("</R{n}>, ")));
    let stage = open_in_linear_steps(&[("root".into(), root)]);
    assert_eq!(opinions(&stage, "/A/C77"), "root/R77/C77");
    assert_eq!(opinions(&stage, "/A/Shared"), each(|n| format!("root/R{n}/Shared ")).trim_end());
}
