//! Scenes that are very deep, or that multiply themselves.

use std::thread;

use usda_stream::stage::{Predicate, Stage, StageOptions};
use usda_stream::{ErrorKind, Result};

use crate::{prim, try_open};

/// Opens files `0` to `last`. All but that one hold `text`, in which `NEXT` names the following.
fn chain(options: StageOptions, last: usize, text: &str) -> Result<Stage> {
    let file = |n: usize| match n < last {
        true => (n.to_string(), text.replace("NEXT", &format!("@./{}.usda@", n + 1))),
        false => (n.to_string(), "def \"A\" {\n def \"Leaf\" {}\n rel r = </A/Leaf>\n}".to_owned()),
    };
    let files: Vec<_> = (0..=last).map(file).collect();
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    try_open(options, &files)
}

/// A prim with four children, each of which refers to the next file.
fn fourfold(metadata: &str) -> String {
    let child = |n| format!("def \"C{n}\" (references = NEXT</A>; {metadata}) {{}}\n");
    format!("def \"A\" {{\n{}}}", (0..4).map(child).collect::<String>())
}

/// Recursion over a thousand levels would not fit in this stack.
fn with_small_stack(test: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn files_that_multiply_prims_or_arcs_hit_the_limit() {
    let arcs = r#"def "A" (references = [NEXT</A>, NEXT</A> (offset = 1)]) {}"#;
    for text in [&fourfold(""), arcs] {
        let options = StageOptions::new().limit(100_000);
        assert!(chain(options.clone(), 3, text).unwrap().problems().is_empty());
        assert_eq!(chain(options, 40, text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn instances_that_multiply_hit_a_limit_of_their_own() {
    let text = fourfold("instanceable = true");
    assert_eq!(chain(StageOptions::new(), 12, &text).unwrap().prototypes().count(), 12);
    for (options, last) in [(StageOptions::new().proxy_limit(1000), 12), (StageOptions::new(), 40)]
    {
        assert_eq!(chain(options, last, &text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn long_chains_of_layers_need_no_stack() {
    with_small_stack(|| {
        for text in
            ["(subLayers = [NEXT])\nover \"A\" {}", r#"over "A" (references = NEXT</A>) {}"#]
        {
            let stage = chain(StageOptions::new(), 2000, text).unwrap();
            assert_eq!(prim(&stage, "/A").opinions().count(), 2001);
            assert_eq!(crate::targets(&stage, "/A.r"), "/A/Leaf");
        }
    });
}

#[test]
fn long_chains_of_arcs_below_the_root_need_no_stack() {
    with_small_stack(|| {
        for arc in ["references", "inherits", "specializes"] {
            let link = |n| format!("def \"P{n}\" ({arc} = </A/P{}>) {{}}\n", n + 1);
            let text = format!(
                "def \"A\" {{\n{}def \"P200\" {{}}\n}}",
                (0..200).map(link).collect::<String>()
            );
            let options = StageOptions::new().mask(crate::path("/A/P0"));
            let stage = try_open(options, &[("root", &text)]).unwrap();
            assert_eq!(prim(&stage, "/A/P0").opinions().count(), 201, "{arc}");
        }
    });
}

#[test]
fn a_deep_hierarchy_needs_no_stack() {
    with_small_stack(|| {
        for metadata in ["", "instanceable = true"] {
            let text =
                format!("def \"A\" {{\n def \"B\" (references = NEXT</A>; {metadata}) {{}}\n}}");
            let stage = chain(StageOptions::new(), 1000, &text).unwrap();
            let leaf = stage.traverse_with(Predicate::ALL.instance_proxies()).last().unwrap();
            assert_eq!(leaf.path().to_string(), format!("/A{}/Leaf", "/B".repeat(1000)));
        }
    });
}

#[test]
fn a_hierarchy_that_repeats_itself_through_an_implied_class_is_refused() {
    let kit = r#"def "Kit" {
            def "Box" (specializes = </Crate>) {}
        }
        def "Crate" {
            def "Content" (references = @./back.usda@</Back>) {}
        }"#;
    let root = "def \"R\" (references = @./kit.usda@</Kit>) {}";
    let files = [("root", root), ("kit", kit), ("back", "def \"Back\" (specializes = </Kit>) {}")];
    let error = try_open(StageOptions::new(), &files).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.message().contains("no end"), "{error}");
}
