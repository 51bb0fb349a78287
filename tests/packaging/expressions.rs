//! Asset paths that are variable expressions.

use usda_stream::ErrorKind;

use crate::support::{assets, layer, naming, pack, packager};

fn colored(color: &str, arcs: &str, body: &str) -> String {
    layer(&format!("expressionVariables = {{\nstring C = \"{color}\"\n}}"), arcs, body)
}

/// Has `/Red` and `/Blue`, which refer to `/s/b.usda` with those values of `C`.
fn two_uses(expression: &str) -> usda_stream::asset::MemoryResolver {
    let root = "#usda 1.0\ndef \"Red\" (references = @red.usda@) {}\ndef \"Blue\" (references = @blue.usda@) {}\n";
    let [red, blue] = ["red", "blue"].map(|it| colored(it, "references = @b.usda@", ""));
    let files = [
        ("/s/a.usda", root),
        ("/s/red.usda", &red),
        ("/s/blue.usda", &blue),
        ("/s/b.usda", &naming(&[expression])),
    ];
    assets(&files, &["/m/red.png", "/m/blue.png"])
}

#[test]
fn an_expression_that_stays_inside_is_kept() {
    let root = colored("red", "", "asset a = @`\"./${C}.png\"`@");
    let packed = pack(&[("/s/a.usda", &root)], &["/s/red.png", "/s/blue.png"]);
    assert_eq!((packed.text("a.usda"), &packed.names[1..]), (root, &["red.png".to_owned()][..]));
}

#[test]
fn one_that_gives_one_path_outside_becomes_the_new_path() {
    let packed = pack(
        &[("/s/a.usda", &colored("red", "", "asset a = @`\"/m/${C}.png\"`@"))],
        &["/m/red.png"],
    );
    assert_eq!(packed.text("a.usda"), colored("red", "", "asset a = @./external/m/red.png@"));
}

#[test]
fn one_that_gives_several_still_chooses_among_them() {
    let packed = crate::support::Packed::of(packager(two_uses("`\"/m/${C}.png\"`"), "/s/a.usda"));
    assert_eq!(
        [packed.images("/Red.a0"), packed.images("/Blue.a0")],
        [["/m/red.png"], ["/m/blue.png"]]
    );
}

#[test]
fn one_that_gives_a_path_outside_or_none_is_refused() {
    let error = packager(two_uses("`if(eq(${C}, \"red\"), \"/m/red.png\")`"), "/s/a.usda")
        .plan()
        .unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.message().contains("several paths"));
}

#[test]
fn the_file_that_openusd_lists_is_packed_too_if_it_exists() {
    let (root, used) = (
        colored("red", "references = @b.usda@", ""),
        colored("blue", "", "asset a = @`\"${C}.png\"`@"),
    );
    let files = [("/a.usda", &*root), ("/b.usda", &used)];
    assert_eq!(pack(&files, &["/red.png", "/blue.png"]).names[2..], ["blue.png", "red.png"]);
    assert_eq!(pack(&files, &["/red.png"]).names[2..], ["red.png"]);
}
