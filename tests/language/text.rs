//! Strings, tokens, asset paths, path expressions and values of unknown types.

use std::borrow::Cow;

use usda_stream::{ErrorKind, Value};

use crate::support::{accepts, body, file, on_prim, refuses, value, with_literal};

#[track_caller]
fn says(ty: &str, cases: &[(&str, &str)]) {
    for (text, meaning) in cases {
        assert_eq!(value(body, &format!("{ty} a = {text}")).as_str(), Some(*meaning), "{text}");
    }
}

#[test]
fn strings_have_four_kinds_of_quotes() {
    says(
        "string",
        &[
            (r#""it's""#, "it's"),
            (r#"'a "b"'"#, "a \"b\""),
            ("\"\"\"a\r\n\"b\" \"\"\"", "a\r\n\"b\" "),
            ("''''a'''", "'a"),
            ("''", ""),
        ],
    );
}

#[test]
fn escapes_are_those_of_c() {
    says(
        "string",
        &[
            (r#""\a\b\t\n\v\f\r\\\"""#, "\x07\x08\t\n\x0b\x0c\r\\\""),
            (r#""\x41B\1012\xc3\xa9""#, "ABA2é"),
            (r#""\q\u00e9\é""#, "qu00e9é"),
            ("'''a\\\nb'''", "a\nb"),
        ],
    );
}

#[test]
fn a_nul_ends_a_token_but_not_a_string() {
    says("string", &[("'a\0b\\0c'", "a\0b\0c")]);
    says("token", &[(r"'a\0b'", "a")]);
}

#[test]
fn a_string_without_escapes_is_borrowed() {
    with_literal(&body("token a = 'b'"), |literal| {
        assert!(matches!(literal.to_str().unwrap(), Cow::Borrowed("b")));
    });
}

#[test]
fn bytes_that_are_not_utf8_are_legal_but_make_no_str() {
    let text = r#"string a = "\xff""#;
    accepts(body, &[text]);
    let error = with_literal(&body(text), |literal| literal.to_str().unwrap_err());
    assert_eq!(error.kind(), ErrorKind::Encoding);
}

#[test]
fn asset_paths_have_one_escape() {
    says(
        "asset",
        &[
            (r"@a\b@", r"a\b"),
            (r"@@@a@b\@@@c@@@", "a@b@@@c"),
            ("@@@a@@@@@", "a@@"),
            ("@@", ""),
            ("@@@@@@", ""),
            ("'a.png'", "a.png"),
        ],
    );
    refuses(
        body,
        &[
            ("asset a = @a\tb@", "U+0009"),
            ("asset a = @a\u{85}@", "U+0085"),
            ("asset a = @a\nb@", "not closed"),
            ("mystery a = @a\tb@", "U+0009"),
        ],
    );
}

#[test]
fn text_needs_its_quotes() {
    refuses(
        body,
        &[
            ("string a = b", "text in quotes"),
            ("token a = @b@", "text in quotes"),
            ("string[] a = ['a', 1]", "element 1"),
            ("asset a = 1", "`@` signs"),
            ("string a = 'a\nb'", "the line ends too early"),
            ("string a = 'a\rb'", "the line ends too early"),
            (r"string a = 'C:\dir\'", "escapes the quote"),
            ("string a = 'a' 'b'", "end the statement"),
            ("string a = “b”", "curly quotes"),
        ],
    );
}

#[test]
fn whatever_is_left_open_is_pointed_at() {
    refuses(
        file,
        &[
            ("#usda 1.0\n/* a", ":2:1: the comment began here"),
            ("#usda 1.0\n('''a\n)\n", ":2:2: the string began here"),
            ("#usda 1.0\ndef 'A' {\n  int[] a = [1, 2", ":3:13: the open `[` began here"),
            ("#usda 1.0\ndef 'A' {\n  int2 a = (1, -", ":3:12: the open `(` began here"),
            ("#usda 1.0\ndef 'A' (\n  kin", ":2:9: the open `(` began here"),
            ("#usda 1.0\ndef 'A' {\n  def 'B' {}\n", ":2:9: the open `{` began here"),
            (
                "#usda 1.0\ndef 'A' {\n  int a.timeSamples = {1: 2,",
                ":3:23: the open `{` began here",
            ),
            ("#usda 1.0\ndef 'A'", "the file ends too early"),
        ],
    );
}

#[test]
fn path_expressions_are_respelled() {
    says("pathExpression", &[("'(/A+/B)  & ~/C'", "/A + /B & ~/C")]);
    refuses(body, &[("pathExpression a = '/A/'", "path expression")]);
}

#[test]
fn unknown_values_are_kept_as_text() {
    for text in ["[(1, 'b', @c@), [d], 2]", "Some::Name", "(1, (2, 3))", "[ ]"] {
        assert_eq!(value(body, &format!("mystery a = {text}")), Value::Unknown(text.into()));
        assert_eq!(value(on_prim, &format!("mystery = {text}")), Value::Unknown(text.into()));
    }
    let malformed = ["()", "(1, [2])", "[[], []]", "[None]", "[</A>]", "{}", "def"];
    for text in malformed {
        refuses(body, &[(&format!("mystery a = {text}"), "expected a value")]);
    }
}

#[test]
fn a_path_can_stand_for_any_value() {
    assert_eq!(value(body, "int a = <B.c>"), Value::Path("B.c".parse().ok()));
    assert_eq!(value(body, "rel a.default = <>"), Value::Path(None));
    assert_eq!(with_literal(&body("int[] a = </B>"), |literal| literal.value_type()), None);
    refuses(body, &[("int a = </1>", "is not a path"), ("rel a = <.>", "`.` alone")]);
}
