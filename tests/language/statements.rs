//! The header, prims, variants and properties.

use crate::support::{accepts, body, file, refuses, tolerates, top};

#[test]
fn the_header_names_a_known_version() {
    accepts(file, &["#usda 1.0", "#usda 1.4\n", "#usda  1.0.32 any text\r\n", "#usda 1.00\n"]);
    let unknown = ["#usda 1.5", "#usda 2.0", "#usda 1", "#usda 1.4.7", "#usda 1.0a", "#usda 1.0."];
    refuses(file, &unknown.map(|text| (text, "1.0 to 1.4")));
    refuses(file, &[("", "empty file"), ("def 'A' {}", "header"), ("#usda1.0", "header")]);
    tolerates(
        file,
        &["\n  #usda 1.0\n", "#sdf 1.4.32\n", "#usda 1.0.256\n", "\u{feff}#usda 1.0\n"],
    );
}

#[test]
fn prims_take_any_type_and_any_unicode_name() {
    accepts(
        top,
        &[
            "over 'München' {}\nclass '''_b''' {}",
            "def Studio.Set::Piece 'A'\n\n(\n)\n\n{\n} # end",
            "(doc = 'x') def \"\\x41\" {}",
            "reorder rootPrims = 'A'; def 'A' {}",
        ],
    );
}

#[test]
fn an_illegal_name_is_explained() {
    refuses(
        top,
        &[
            ("def 'my mesh' {}", "it has a space"),
            ("def '1st' {}", "it starts with a digit"),
            ("def 'a-b' {}", "the character '-'"),
            ("def '' {}", "it is empty"),
            ("def “A” {}", "curly quotes"),
            ("def Mesh A {}", "in quotes"),
            ("def over 'A' {}", "the type of the prim"),
        ],
    );
}

#[test]
fn statements_end_as_they_must() {
    accepts(body, &["int a = 1; int b /* c */ ; int c // d", "def 'B' { int a; }"]);
    refuses(
        top,
        &[
            ("def 'A' {} def 'B' {}", "a line break after `}`"),
            ("def 'A' {};", "a line break after `}`"),
            ("def 'A' { def 'B' {} }", "a line break after `}`"),
            ("def 'A' { int a = 1; int b = 2 }", "to end the statement"),
            ("def 'A' { int a;; }", "found `;`"),
            ("def'A' {}", "a space"),
            ("int a = 1", "in the braces of a prim"),
            ("upAxis = 'Z'", "in parentheses, after the header"),
            ("}", "one `}` too many"),
            ("\u{feff}#usda 1.0", "a second file"),
            ("<<<<<<< HEAD", "merge conflict"),
        ],
    );
}

#[test]
fn properties_take_their_qualifiers_in_order() {
    accepts(
        body,
        &[
            "custom uniform int [ ] größe:a",
            "config int None",
            "custom/**/ int/**//**/ a",
            "custom varying rel rel",
            "prepend custom rel a",
            "delete uniform int a . connect = </A.b>",
            "Some::Type[] a",
            "rel a[</B>]",
        ],
    );
    refuses(
        body,
        &[
            ("uniform custom int a", "expected a property"),
            ("uniform rel a", "expected a property"),
            ("varying int a", "`rel` after `varying`"),
            ("int[]a", "a space"),
            ("int/**/a", "a space"),
            ("int a:1", "end the statement"),
            ("int my-size = 1", "a name has letters"),
            ("int a[] = [1]", "goes on the type"),
            ("int 1a", "the name of the property"),
            ("radius = 1", "has no type"),
            ("Mesh 'B' {}", "starts with `def`"),
            ("prepend int a = 1", "lists to edit"),
            ("prepend int a.timeSamples = {}", "`connect`"),
            ("int a.default = 1", "`timeSamples`"),
            ("int a.connect = </A.b> (doc = 'x')", "end the statement"),
            ("prepend rel a = </A> (doc = 'x')", "end the statement"),
            ("int a\n(doc = 'x')", "found `(`"),
        ],
    );
}

#[test]
fn metadata_in_the_body_is_sent_to_the_parentheses() {
    let misplaced = ["references = @a@", "prepend apiSchemas = ['B']", "kind = 'group'"];
    refuses(body, &misplaced.map(|text| (text, "belongs in the parentheses")));
}

#[test]
fn time_samples_need_their_commas() {
    accepts(body, &["int a.timeSamples = {}", "int a.timeSamples = {\n-inf : 1, 2e1: None,\n}"]);
    refuses(
        body,
        &[
            ("int a.timeSamples = {1: 2\n2: 3}", "expected `,` or `}`"),
            ("int a.timeSamples = {1: 2\n, 2: 3}", "cannot start a line"),
            ("int a.timeSamples = {1:\n2}", "the end of the line"),
            ("int a.timeSamples = {'1': 2}", "a time"),
        ],
    );
    tolerates(body, &["mystery a.timeSamples = {1: 2, 2: 3}"]);
}

#[test]
fn variants_nest_and_have_looser_names() {
    accepts(
        body,
        &[
            "variantSet 'v' =\n{ '1' {} 'a-b|' (doc = 'x') { int a; }\n'.c' {\ndef 'B' {}\n} }",
            "variantSet 'v' = { 'a' { variantSet 'w' = { 'b' {} }\n} }",
            "variantSet 'v' = {}",
            "variantSet 'v' = { 'a' (typeName = 'Sphere') {} }",
        ],
    );
    refuses(
        body,
        &[
            ("variantSet 'v' = { }", "an empty set as `{}`"),
            ("variantSet 'v' = { 'a.b' {} }", "not a legal variant name"),
            ("variantSet 'v w' = { 'a' {} }", "not a legal variant name"),
            ("variantSet 'v' = { int a }", "the name of a variant"),
        ],
    );
    tolerates(body, &["variantSet 'v' = { 'a' (specifier = def) {} }"]);
}

#[test]
fn each_reorder_has_its_place() {
    accepts(
        body,
        &["reorder nameChildren = ['B', 'B']\nreorder properties = 'a'\nreorder rel a = </B>"],
    );
    refuses(
        body,
        &[("reorder rootPrims = 'B'", "outside any prim"), ("reorder properties = []", "one name")],
    );
    refuses(top, &[("reorder nameChildren = 'B'", "inside a prim")]);
}

#[test]
fn a_name_is_declared_one_way() {
    accepts(
        body,
        &[
            "int a = 1\ncustom int a = 2\nint a.timeSamples = {}",
            "int a\nrel a",
            "int B\ndef 'B' {\nint B\n}",
            "def 'B' {}\nvariantSet 'v' = { 'a' {\ndef 'B' {}\n} 'b' {\ndef 'B' {}\n} }",
        ],
    );
    refuses(
        body,
        &[
            ("def 'B' {}\nover 'B' {}", "declared twice"),
            ("int a\nfloat a", "as `float` after `int`"),
            ("float3 a\nVec3f a", "as `Vec3f` after `float3`"),
            ("uniform int a\nint a.connect = None", "as `varying` after `uniform`"),
            ("rel a\nint a", "after `rel`"),
            ("variantSet 'v' = { 'a' {\ndef 'B' {}\n} 'a' {\ndef 'B' {}\n} }", "declared twice"),
        ],
    );
}
