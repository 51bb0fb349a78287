//! Each expected value is the one that OpenUSD 26.11 gives.

use super::*;
use crate::Source;

fn variables(entries: &str) -> Variables {
    let text = format!("#usda 1.0\n(\nexpressionVariables = {{\n{entries}\n}}\n)\n");
    Variables::of(&Layer::new(Source::from(text)).unwrap())
}

fn value(expression: &str) -> Outcome<Datum> {
    let variables = variables(
        r#"string S = "str"; int I = 3; int64 W = 4; bool B = 1; double F = 1.5
        string[] L = ["a", "b"]; int[] IL = [1, 2]; string[] EMPTY = []
        string X = '`"x${S}"`'; string SELF = "`${SELF}`"; string N = "`None`"; string Q = "${S}""#,
    );
    evaluate::evaluate(&format!("`{expression}`"), &variables)
}

#[test]
fn strings_substitute_variables_and_resolve_escapes() {
    for (expression, text) in [
        (r#""a${S}b""#, "astrb"),
        (r#""a${UNSET}b""#, "a${UNSET}b"),
        (r#"'a${N}"b'"#, "a\"b"),
        (r#""${X}/${Q}""#, "xstr/${S}"),
        (r#""\${S}\\${S}$S""#, "${S}\\str$S"),
        (r#""\`\n\x4142\101\q\é""#, "`\nA42Aqé"),
        (r#"at("abc", -1)"#, "c"),
        (r#"if (${B}, "a", ${UNSET})"#, "a"),
    ] {
        assert_eq!(value(expression), Ok(Datum::String(text.into())), "{expression}");
    }
}

#[test]
fn functions_give_openusds_answers() {
    for expression in [
        "and(true, True, not(false))",
        "or( false , true , 1 )",
        "not(and(false, ${UNSET}))",
        "eq(if(false, 1), None)",
        "and(lt(-1, ${I}), leq(4, ${W}), gt(true, false), geq('b', 'a'), neq(1, 02))",
        "and(contains(${L}, 'a'), contains('abc', ''), not(contains([ ], None)))",
        "and(eq(len('é'), 2), eq(len(${EMPTY}), 0), eq(at(${IL}, -1), 2))",
        "and(defined('S', 'F'), not(defined('S', 'UNSET')))",
        "and(matches_regex('abc', 'b|x'), matches_regex(['x', 'a1'], '^a[[:digit:]]$'))",
        r"and(matches_regex('ad', 'a\\d'), matches_regex('a]\\', 'a[]][\\]'))",
        "not(or(matches_regex('abc', 'B'), matches_regex([], '(')))",
    ] {
        assert_eq!(value(expression), Ok(Datum::Bool(true)), "{expression}");
    }
}

#[test]
fn what_openusd_refuses_is_refused() {
    let refused = r#" 1|1 |+1|-|1.5|9223372036854775808|TRUE|"a|"a" "b"|${}|${1a}|"${S"|[1,]|[ 1]|[1 ]
        |[[1]]|[None]|[1, "a"]|${UNSET}|${F}|${SELF}|"${I}"|foo(1)|if(true)|if(1, 2)|if(true, 1, "a")
        |if(true, [], [1])|and(true, 1)|eq(1, "a")|eq(None, 1)|eq([1], [1])|lt(None, None)|len(1)
        |at("abc", 3)|at("abc", -4)|contains(${EMPTY}, 1)|defined()|matches_regex("a", "")
        |matches_regex("a", "(?i)A")|matches_regex("a", "[a")"#;
    for expression in refused.split('|').map(|case| case.split('\n').next().unwrap()) {
        assert!(value(expression).is_err(), "{expression}");
    }
}

#[test]
fn a_path_must_be_a_string_or_none() {
    let variables = Variables::default();
    assert_eq!(variables.expand("${A}.usda").unwrap(), "${A}.usda");
    assert_eq!(variables.expand("`None`").unwrap(), "");
    assert_eq!(variables.expand("`1`").unwrap_err().kind(), ErrorKind::Value);
}

#[test]
fn stronger_variables_win() {
    let both = variables("string A = 'strong'").over(&variables("string A = 'a'; string B = 'b'"));
    assert_eq!(both.expand("`'${A} ${B}'`").unwrap(), "strong b");
}

#[test]
fn deep_and_explosive_expressions_are_errors() {
    assert!(value(&"not(".repeat(100_000)).unwrap_err().contains("nests"));

    let chain = |links: usize, uses: usize| {
        let link =
            |n| format!("string V{n} = \"`'x{}'`\"\n", format!("${{V{}}}", n + 1).repeat(uses));
        let variables = variables(&(0..links).map(link).collect::<String>());
        variables.expand("`${V0}`").unwrap_err().to_string()
    };
    assert!(chain(10_000, 1).contains("nests"));
    assert!(chain(50, 2).contains("bytes of text"));
}
