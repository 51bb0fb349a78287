//! Deep and wide input: refused by name past a limit, and linear below it.

use crate::support::{prim, usda};

const COMMANDS: [&str; 6] = ["check", "json", "events", "stats", "tree", "cat"];

/// The option that sets a limit, and a layer with `depth` levels of that kind.
fn nestings(depth: usize) -> [(&'static str, String); 5] {
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let entries = nest("dictionary d = {\n", "", "}\n");
    [
        ("--max-prim-depth", prim(&nest("def \"A\" {\n", "", "}\n"))),
        ("--max-variant-depth", prim(&nest("variantSet \"s\" = {\n\"v\" {\n", "", "}\n}\n"))),
        ("--max-dictionary-depth", prim(&format!("int i (customData = {{\n{entries}}})"))),
        ("--max-list-depth", prim(&format!("mine m = {}", nest("[", "1", "]")))),
        ("--max-list-depth", prim(&format!("mine m = {}", nest("(", "1", ")")))),
    ]
}

#[test]
fn nesting_past_a_limit_is_refused_with_the_option_that_raises_it() {
    for (option, text) in nestings(5000) {
        for command in ["check", "json", "events", "cat"] {
            usda(&format!("{command} a.usda"), &text).fails(&["limit", option]);
        }
    }
}

#[test]
fn a_limit_can_be_lowered() {
    for (option, text) in nestings(4) {
        usda(&format!("check {option} 3 a.usda"), &text).fails(&[option]);
        assert_eq!(usda(&format!("check {option} 5 a.usda"), &text).text(), "");
    }
}

#[test]
fn a_raised_limit_costs_no_stack_and_output_stays_linear() {
    for (option, text) in nestings(20_000) {
        // A layer's JSON spells out the path of each spec.
        let has_long_paths = option.contains("prim") || option.contains("variant");
        for command in COMMANDS.into_iter().filter(|&it| it != "json" || !has_long_paths) {
            let printed = usda(&format!("{command} {option} 30000 a.usda"), &text).bytes();
            assert!(printed.len() < 100 * text.len(), "{command} {option}");
        }
    }
}

#[test]
fn many_siblings_of_each_kind_come_through() {
    const COUNT: usize = 30_000;
    let all = |item: fn(usize) -> String| (0..COUNT).rev().map(item).collect::<String>();
    for body in [
        all(|n| format!("def \"P{n}\" {{}}\n")),
        all(|n| format!("int p{n} = 1\n")),
        format!("int a.timeSamples = {{{}}}", all(|n| format!("{n}: 1,"))),
        format!("rel r = [{}]", all(|n| format!("</P{n}>,"))),
        format!("int[] a = [{}]", all(|n| format!("{n}, # ]\n"))),
    ] {
        let text = prim(&body);
        assert_eq!(usda("check a.usda", &text).text(), "");
        assert!(usda("json a.usda", &text).text().contains(&(COUNT - 1).to_string()));
    }
}
