//! Which prims a collection holds, as seen by the material that it binds.

use std::sync::mpsc;
use std::time::Duration;

use usda_stream::geom::bound_material;
use usda_stream::stage::{Predicate, Stage};
use usda_stream::{Error, ErrorKind};

use crate::{prim, stage};

const CHILDREN: &str = r#"
    def Mesh "Chair" (
        kind = "component"; apiSchemas = ["MotionAPI"]
        variantSets = "look"; variants = {string look = "dark_red"}
    ) {
        variantSet "look" = {
            "dark_red" {}
        }
        def Cube "Leg" (kind = "subcomponent"; apiSchemas = ["CollectionAPI:own"]) {}
    }
    def Xform "Row" (kind = "group") {
        def Mesh "Chair2" {}
    }
    over "Note" {}
    class "Base" {}
"#;

/// A prim `/Set` that binds its collection `a`, and has the collections `names`. In `properties`,
/// `IS a` stands for the start of the expression of `a`.
fn set(names: &[impl AsRef<str>], properties: &str, children: &str) -> String {
    let apis = Vec::from_iter(names.iter().map(|name| format!("CollectionAPI:{}", name.as_ref())));
    let lines = properties.lines().map(|line| match line.trim().strip_prefix("IS ") {
        Some(rest) => {
            let (name, text) = rest.split_once(' ').unwrap();
            format!("uniform pathExpression collection:{name}:membershipExpression = \"{text}\"\n")
        }
        None => format!("{line}\n"),
    });
    format!(
        "def Xform \"Set\" (kind = \"assembly\"; apiSchemas = {apis:?}) {{
            rel material:binding:collection:a = [</Set.collection:a>, </Set/Paint>]
            {}{children}
        }}\n",
        String::from_iter(lines)
    )
}

/// The names of the prims from `root` down that have a material.
fn bound(stage: &Stage, root: &str) -> Result<String, Error> {
    let mut names = Vec::new();
    for prim in prim(stage, root).subtree_with(Predicate::ALL.instance_proxies()) {
        names.extend(bound_material(prim, None)?.map(|_| prim.name().as_str()));
    }
    Ok(names.join(" "))
}

fn members(properties: &str) -> Result<String, Error> {
    bound(&stage(&set(&["a", "b", "c"], properties, CHILDREN)), "/Set")
}

fn assert_matches(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_eq!(members(&format!("IS a {expression}")).unwrap(), *expected, "{expression}");
    }
}

/// The members of `/Set`, which must be known long before an exponential search would end.
fn bound_in_time(text: String) -> Result<String, Error> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(bound(&stage(&text), "/Set")));
    receiver.recv_timeout(Duration::from_secs(60)).unwrap()
}

#[test]
fn a_pattern_matches_whole_names_at_its_own_depth() {
    assert_matches(&[
        ("/Set/Chair", "Chair"),
        ("/Set/*", "Chair Row Note Base"),
        ("/Set/*/Chair?", "Chair2"),
        ("/Set/*o*", "Row Note"),
        ("/Set/[A-C]*", "Chair Base"),
        ("/Set/[!A-C]??", "Row"),
        ("/Set/Chai", ""),
        ("/Set/Chair.points", ""),
        ("Row/*", "Chair2"),
    ]);
}

#[test]
fn two_slashes_stand_for_any_number_of_prims() {
    assert_matches(&[
        ("//Chair*", "Chair Chair2"),
        ("/Set/Chair//", "Chair Leg"),
        ("/Set/Chair//*", "Leg"),
        ("//Set//Row//Chair2", "Chair2"),
        ("//Set//Set", ""),
        ("//{model}/Leg", "Leg"),
    ]);
}

#[test]
fn a_bare_predicate_after_two_slashes_also_tests_the_prim_before_them() {
    assert_matches(&[
        ("/Set//{group}", "Set Row"),
        ("/Set//*{group}", "Row"),
        ("/Set/Chair//{model}//", "Chair Leg"),
        ("/Set/Chai?//{model}//", "Leg"),
    ]);
}

#[test]
fn set_operators_bind_from_union_to_difference() {
    assert_matches(&[
        ("//Leg //Row", "Leg Row"),
        ("/Set/* - //Row + //Note", "Chair Base"),
        ("(/Set/* - //Row) + //Leg", "Chair Leg Note Base"),
        ("//Chair* & /Set/* + //Leg", "Chair"),
        ("~/Set/*// - //Leg", "Set"),
    ]);
}

#[test]
fn predicates_test_flags_kinds_types_and_variants() {
    assert_matches(&[
        ("//{abstract}", "Base"),
        ("//{defined:false}", "Note"),
        ("//{model(isModel=1) and not group}", "Chair"),
        ("//{specifier:over,class}", "Note Base"),
        ("//{kind:group}", "Set Row"),
        ("//{kind:unknown,subcomponent}", "Leg"),
        ("//{isa:Gprim}", "Chair Leg Chair2"),
        ("//{isa(Gprim, Cube, strict=true)}", "Leg"),
        ("//{hasAPI:MotionAPI,CollectionAPI}", "Set Chair Leg"),
        ("//{hasAPI(CollectionAPI, instanceName=own)}", "Leg"),
        ("//{variant(look=dark_red)}", "Chair"),
        ("//{variant(look=red)}", ""),
        ("//{variant(look='r?d')}", "Chair"),
        ("//{isa:Cube or isa:Mesh model}", "Chair Leg"),
        ("//{not (model or isa:Gprim) and defined}", "Base"),
    ]);
}

#[test]
fn true_makes_a_predicate_strict_and_a_number_does_not() {
    assert_matches(&[
        ("//{kind(group, strict=true)}", "Row"),
        ("//{kind(group, strict=yes)}", "Row"),
        ("//{kind(group, strict=1)}", "Set Row"),
    ]);
}

#[test]
fn an_expression_that_cannot_be_evaluated_is_an_error_with_its_place() {
    for (expression, words) in [
        ("//{active}", "`active` is not a predicate"),
        ("//{kind:unknown}", "known kind"),
        ("//{model:yes}", "boolean"),
        ("//{specifier:Def}", "`def`"),
        ("//{variant:red}", "set=name"),
        ("//{hasAPI(MotionAPI, instanceName=1)}", "instanceName"),
        ("//[!]", "empty set"),
    ] {
        let error = members(&format!("IS a %:b\nIS b {expression}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert_eq!(error.subject(), Some("/Set.collection:b:membershipExpression"));
        assert!(error.message().contains(words) && error.location().is_some(), "{error}");
    }
}

#[test]
fn a_reference_takes_the_expression_of_an_applied_collection() {
    for (properties, expected) in [
        ("IS a %:b - %/Set:c\nIS b //Chair*\nIS c //Chair", "Chair2"),
        ("IS a %:b\nrel collection:b:includes = </Set/Row>", ""),
        ("IS a //Leg %:unapplied %/Absent:b %_\nIS unapplied //Row", "Leg"),
        ("IS a //Leg + %:b\nIS b //Row + %:a", "Leg Row"),
        // Through `b`, `c` is `//Row`. From `a`, it is `//Row` and `//Leg`.
        ("IS a %:b & %:c\nIS b //Leg + %:c\nIS c //Row + %:b", "Leg Row"),
    ] {
        assert_eq!(members(properties).unwrap(), expected, "{properties}");
    }
}

#[test]
fn the_expression_counts_when_there_are_no_rules_or_the_mode_says_so() {
    for (properties, expected) in [
        ("rel collection:a:includes = </Set/Note>", "Note"),
        ("rel collection:a:excludes = </Set/Note>", ""),
        ("rel collection:a:includes = </Set.collection:b>\nIS b //Row", "Leg"),
        ("rel collection:a:includes = </Set/Note>\ntoken collection:a:mode = 'expression'", "Leg"),
        ("token collection:a:mode = 'relationship'", ""),
        (
            "token collection:a:expansionRule = 'explicitOnly'\nbool collection:a:includeRoot = 1",
            "Leg",
        ),
    ] {
        assert_eq!(
            members(&format!("IS a //Leg\n{properties}")).unwrap(),
            expected,
            "{properties}"
        );
    }
    assert_eq!(bound(&stage(&set(&["b"], "IS a //", CHILDREN)), "/Set").unwrap(), "");
}

#[test]
fn of_two_rules_for_a_path_the_later_counts() {
    for (targets, expected) in
        [("</Set/Row>, </Set.collection:b>", ""), ("</Set.collection:b>, </Set/Row>", "Row Chair2")]
    {
        let properties = format!(
            "rel collection:a:includes = [{targets}]\nrel collection:b:excludes = </Set/Row>"
        );
        assert_eq!(members(&properties).unwrap(), expected, "{targets}");
    }
}

#[test]
fn an_expression_follows_arcs_and_builds_on_a_weaker_one() {
    let asset = set(&["a"], "IS a /Set/Chair// + /Set//{kind(group, strict=true)}", CHILDREN);
    let stage = stage(&format!(
        r#"{asset}
        def "Stühle" (references = </Set>; instanceable = true) {{}}
        def "Fewer" (references = </Set>) {{
            uniform pathExpression collection:a:membershipExpression = "%_ - //Leg"
        }}"#
    ));
    assert_eq!(bound(&stage, "/Stühle").unwrap(), "Chair Leg Row");
    assert_eq!(bound(&stage, "/Fewer").unwrap(), "Chair Row");
}

#[test]
fn wildcards_take_no_exponential_time() {
    let name = "a".repeat(200);
    let children = format!("def \"{name}\" {{\n").repeat(40) + &"}\n".repeat(40);
    let expression = format!("IS a {}//b //{}b /Set", "//a*".repeat(20), "*a".repeat(50));
    assert_eq!(bound_in_time(set(&["a"], &expression, &children)).unwrap(), "Set");
}

#[test]
fn a_long_chain_of_doubled_references_is_read_once() {
    const LENGTH: usize = 3000;
    let names = Vec::from_iter((0..=LENGTH).map(|at| format!("c{at}")).chain(["a".to_owned()]));
    let links =
        String::from_iter((0..LENGTH).map(|at| format!("IS c{at} %:c{0} & %:c{0}\n", at + 1)));
    let properties = format!("IS a %:c0\n{links}IS c{LENGTH} /Set");
    assert_eq!(bound_in_time(set(&names, &properties, "def \"Out\" {}")).unwrap(), "Set");
}

#[test]
fn cycles_that_would_unfold_exponentially_are_refused() {
    let names = Vec::from_iter(('a'..='z').map(String::from));
    let all = Vec::from_iter(names.iter().map(|name| format!("%:{name}"))).join(" ");
    let properties = String::from_iter(names.iter().map(|name| format!("IS {name} {all}\n")));
    assert_eq!(bound_in_time(set(&names, &properties, "")).unwrap_err().kind(), ErrorKind::Limit);
}
