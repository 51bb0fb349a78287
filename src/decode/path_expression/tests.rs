//! Each expected value is the one that OpenUSD 26.11 gives.

use super::normalize;
use crate::{ErrorKind, Path};

fn assert_spellings(anchor: Option<&str>, cases: &[(&str, &str)]) {
    let anchor: Option<Path> = anchor.map(|path| path.parse().unwrap());
    for (text, spelling) in cases {
        assert_eq!(normalize(text, anchor.as_ref()).unwrap(), *spelling, "{text}");
    }
}

#[test]
fn patterns_and_references_keep_their_text() {
    for text in ["", "/", "//", ". .. ..//", "A//B// *.a:b", "/[!a-z]?/1.{x}", "%_ %:a %../A:b"] {
        assert_spellings(None, &[(text, text)]);
    }
}

#[test]
fn only_the_parentheses_that_matter_remain() {
    let cases = [
        (" ( /A )\t/B ", "/A /B"),
        ("(/A&/B)-/C", "/A & /B - /C"),
        ("(/A - /B) & /C", "(/A - /B) & /C"),
        ("/A + (/B + /C)", "/A + (/B + /C)"),
        ("/A + (/B /C)", "/A + /B /C"),
        ("~ (/A /B) ~(/C)", "~(/A /B) ~/C"),
        ("/A-B", "/A - B"),
        ("/A\n)(", "/A"),
    ];
    assert_spellings(None, &cases);
}

#[test]
fn everything_and_nothing_simplify() {
    let cases = [
        ("/A //", "//"),
        ("/A & //", "/A"),
        ("~//", ""),
        ("/A - //", ""),
        ("/A - ~//", "/A"),
        ("~// + /A", "/A"),
        ("// - (/A + /B)", "~(/A + /B)"),
        ("// - ~/A", "/A"),
        ("~(~(/A /B))", "/A /B"),
    ];
    assert_spellings(None, &cases);
}

#[test]
fn predicates_are_written_again() {
    let cases = [
        ("/{ isa:Mesh }", r#"/{isa:"Mesh"}"#),
        ("/{(a)and(b or c) not(not d)}", "/{a and (b or c) not not d}"),
        ("/{f (1 , x = true)}", "/{f(1, x=1)}"),
        (r"/{f:a\x41\q\0b}", r#"/{f:"aAq"}"#),
        ("/{f()}", r#"/{f("")}"#),
        ("/{f:007,1.0,1e15,1e-6,1e-7,-0.0,1e999}", "/{f:7,1,1e15,0.000001,1e-7,-0,inf}"),
        ("/{f:.5,True,99999999999999999999}", r#"/{f:".5","True","99999999999999999999"}"#),
        (r#"/{f:'é',"\"\b","\n"}"#, "/{f:\"é\",'\"\\x08',\"\"\"\n\"\"\"}"),
    ];
    assert_spellings(None, &cases);
}

#[test]
fn relative_operands_start_from_the_anchors_prim() {
    let cases = [
        (". .// A.b {x} /B", "/P/Q /P/Q// /P/Q/A.b /P/Q/{x} /B"),
        ("../* ../.. ../..// + /A", "/P/* / // + /A"),
        ("../../../A", "../../../A"),
        ("%:a %..:b %../../A:c %../../..:d", "%:a %/P:b %/A:c %:d"),
    ];
    assert_spellings(Some("/P/Q.attribute"), &cases);
    assert_spellings(Some("/P{v=x}"), &[("A ..", "/P/A /")]);
    let inside = ("A .. ../* ../B.c %..:a", "/P{v=x}Q/A .. ../* /P{v=x}B.c %/P{v=x}:a");
    assert_spellings(Some("/P{v=x}Q"), &[inside]);
}

#[test]
fn what_openusd_refuses_is_refused() {
    let refused = r#" |///|./B|.x|/A/|/A//.x|/A/../B|/a:b|/é|/A[]|/A[a|/A.b/c|~~A|()|(A|A(B)|A +|%a
        |%/:a|%A:b|{}|{a}{b}|{and}|{a (b c)}|{f:1x}|{f:5.}|{f:1, 2}|{f(x=1, 2)}|{f:"\q"}|{f:"a}"#;
    for text in refused.split('|').map(|case| case.lines().next().unwrap()) {
        assert_eq!(normalize(text, None).unwrap_err().kind(), ErrorKind::Value, "{text}");
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    for deep in ["(".repeat(100_000), format!("{{{}", "not (".repeat(100_000))] {
        assert_eq!(normalize(&deep, None).unwrap_err().kind(), ErrorKind::Limit);
    }
    let long = vec!["/A"; 100_000].join(" + ");
    assert_eq!(normalize(&long, None).unwrap(), long);
}
