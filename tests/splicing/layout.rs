//! Where new and moved statements go, and how they are indented.

use usda_stream::edit::LayerEditor;
use usda_stream::{SpecKind, Specifier};

use crate::{check, editor_of, path};

#[test]
fn a_new_prim_is_indented_and_set_apart_like_its_siblings() {
    let add = |editor: &mut LayerEditor| {
        editor.add_prim(&path("/W/N"), Specifier::Def, Some("Cube"))?;
        editor.add_property(&path("/W/N"), ("int", "x"))
    };
    check(
        "def 'W' {\n\tdef 'A' {}\n\tdef 'B' {} # last\n}\n",
        add,
        "def 'W' {\n\tdef 'A' {}\n\tdef 'B' {} # last\n\tdef Cube \"N\"\n\t{\n\t\tint x\n\t}\n}\n",
    );
    check(
        "def 'W'\n{\n  int y\n}\n",
        add,
        "def 'W'\n{\n  int y\n\n  def Cube \"N\"\n  {\n    int x\n  }\n}\n",
    );
    check("def 'W' {}", add, "def 'W' {\n    def Cube \"N\"\n    {\n        int x\n    }\n}");
}

#[test]
fn the_first_prim_of_a_layer_comes_after_its_comments() {
    check("# Licence\n", |it| it.ensure(&path("/A")), "# Licence\n\nover \"A\"\n{\n}\n");
}

#[test]
fn a_new_property_follows_the_others_and_shares_their_line_if_they_do() {
    let add = |it: &mut LayerEditor| it.add_property(&path("/A"), ("int", "y"));
    check("def 'A' { int x = 1; }\n", add, "def 'A' { int x = 1; int y; }\n");
    check(
        "def 'A' {\n   int x // why\n\n   def 'B' {}\n}\n",
        add,
        "def 'A' {\n   int x // why\n   int y\n\n   def 'B' {}\n}\n",
    );
}

#[test]
fn a_line_takes_the_line_end_of_its_neighbour() {
    let mut editor = editor_of("#usda 1.0\ndef 'A' {\r\n int x\r\n}\n");
    editor.add_property(&path("/A"), ("int", "y")).unwrap();
    assert_eq!(editor.to_text().unwrap(), "#usda 1.0\ndef 'A' {\r\n int x\r\n int y\r\n}\n");
}

#[test]
fn a_removed_statement_takes_its_line_and_leaves_the_comment_above() {
    let remove = |name: &'static str| move |it: &mut LayerEditor| it.remove(&path(name));
    check(
        "def 'A' {\n # above\n int x # beside\n int y\n}\n",
        remove("/A.x"),
        "def 'A' {\n # above\n int y\n}\n",
    );
    check("def 'A' { int x; int y; }\n", remove("/A.x"), "def 'A' { int y; }\n");
    check("def 'A' { int x; int y; }\n", remove("/A.y"), "def 'A' { int x; }\n");
    let three = "def 'W' {\n def 'A' {}\n\n def 'B' {}\n\n def 'C' {}\n}\n";
    check(three, remove("/W/A"), "def 'W' {\n def 'B' {}\n\n def 'C' {}\n}\n");
    check(three, remove("/W/B"), "def 'W' {\n def 'A' {}\n\n def 'C' {}\n}\n");
    check(three, remove("/W/C"), "def 'W' {\n def 'A' {}\n\n def 'B' {}\n}\n");
    check(
        "def 'A' {\n variantSet 's' = {\n  'v' {}\n }\n}\n",
        remove("/A{s=v}"),
        "def 'A' {\n variantSet 's' = {}\n}\n",
    );
}

#[test]
fn a_moved_prim_keeps_its_text_but_for_the_indentation() {
    check(
        "def 'A' {\n  int x = 007 # bond\n\n  string s = '''a\n  b'''\n} # A\n\ndef 'W' {\n  int y\n}\n",
        |it| {
            it.move_to(&path("/A"), &path("/W/B"))?;
            it.add_property(&path("/W/B"), ("int", "z"))
        },
        "\ndef 'W' {\n  int y\n\n  def 'B' {\n    int x = 007 # bond\n\n    string s = '''a\n  b'''\n    int z\n  } # A\n}\n"
            .trim_start(),
    );
}

#[test]
fn a_prim_keeps_its_text_in_a_parent_that_is_new() {
    check(
        "def 'A' {\n  int x = 01 # one\n}\n",
        |it| {
            it.ensure(&path("/G{s=v}"))?;
            it.move_to(&path("/A"), &path("/G{s=v}A"))
        },
        "\nover \"G\" (\n  prepend variantSets = [\"s\"]\n)\n{\n  variantSet \"s\" = {\n    \"v\" {\n      \
         def 'A' {\n        int x = 01 # one\n      }\n    }\n  }\n}\n",
    );
}

#[test]
fn a_new_order_moves_as_few_statements_as_it_can() {
    check(
        "def 'A' {\n int a # 1\n int b # 2\n int c # 3\n}\n",
        |it| it.reorder(&path("/A"), SpecKind::Attribute, &["c", "a", "b"]),
        "def 'A' {\n int c # 3\n int a # 1\n int b # 2\n}\n",
    );
}

#[test]
fn moves_nest_to_any_depth() {
    let count = 900;
    let prims = (0..count).map(|at| format!("def 'P{at}' {{}}\n"));
    let mut editor = editor_of(&format!("#usda 1.0\n{}", String::from_iter(prims)));
    for at in 1..count {
        editor.move_to(&path(&format!("/P{}", at - 1)), &path(&format!("/P{at}/Inner"))).unwrap();
    }
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    let text = small_stack.spawn(move || editor.to_text().unwrap()).unwrap().join().unwrap();
    assert_eq!(editor_of(&text).layer().specs().last().unwrap().path().depth(), count);
}
