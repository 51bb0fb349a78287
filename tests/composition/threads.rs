//! A stage is the same for any number of threads.

#![cfg(feature = "parallel")]

use usda_stream::stage::{Predicate, Stage, StageOptions};
use usda_stream::{ReadOptions, Result};

use crate::{joined, loader};

/// Groups of props, each from one of 30 files with sublayers. Some are instances, some have
/// instances inside, and some have a broken arc or a broken sublayer.
fn film_set() -> Vec<(String, String)> {
    let prop = |n: usize| {
        let broken = if n.is_multiple_of(17) { ", @./gone.usda@" } else { "" };
        let (asset, is_instance) = (n * 7 % 30, n.is_multiple_of(3));
        let metadata =
            format!("references = [@./a{asset}.usda@</A>{broken}]; instanceable = {is_instance}");
        format!("def \"P{n}\" ({metadata}) {{\n def \"Own\" {{}}\n}}\n")
    };
    let group = |n: usize| {
        format!("def \"G{n}\" {{\n{}}}\n", (n * n..n * n + 2 * n).map(prop).collect::<String>())
    };
    let asset = |n: usize| {
        let sublayers =
            format!("@./look.usda@{}", if n.is_multiple_of(4) { ", @./lost.usda@" } else { "" });
        let inner = format!(
            "def \"Inner\" (instanceable = true; references = @./look.usda@</A> (offset = {}))",
            n % 5
        );
        (format!("a{n}"), format!("(subLayers = [{sublayers}])\ndef \"A\" {{\n{inner} {{}}\n}}"))
    };
    let look = r#"def "A" {
            def "Base" {}
            def "Metal" (specializes = </A/Base>) {
                rel r = </A/Base>
            }
        }"#;
    let own = [("root".into(), (0..20).map(group).collect()), ("look".into(), look.into())];
    own.into_iter().chain((0..30).map(asset)).collect()
}

fn open_on(threads: usize, options: StageOptions) -> Result<Stage> {
    let files = film_set();
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let loader = loader(&files).read_options(ReadOptions::new().parallel(true));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| options.loader(loader).open("/root.usda"))
}

/// Everything about a stage that has an order.
fn describe(stage: &Stage) -> Vec<String> {
    let everything = Predicate::ALL.instance_proxies();
    let prototypes = stage.prototypes().flat_map(|it| it.subtree_with(everything));
    let prims = stage.traverse_with(everything).chain(prototypes).map(|prim| {
        let opinions: Vec<_> = prim.opinions().map(|it| (it, it.offset())).collect();
        let targets = prim.relationship("r").map(|it| joined(it.targets().unwrap()));
        let instances = joined(prim.instances().map(|it| it.path()));
        format!("{} {opinions:?} {targets:?} {instances}", prim.path())
    });
    let problems = stage.problems().iter().map(|it| format!("{it} {:?}", it.subject()));
    prims.chain(problems).chain(stage.layers().map(|it| it.identifier().to_owned())).collect()
}

#[test]
fn prims_prototypes_layers_and_problems_keep_their_order() {
    for options in [
        StageOptions::new(),
        StageOptions::new().mask(crate::path("/G19")).mask(crate::path("/G9/P90/Metal")),
    ] {
        let alone = open_on(1, options.clone()).unwrap();
        assert!(alone.problems().len() > 5 && alone.prototypes().count() > 5);
        for threads in [2, 3, 8, 16] {
            assert!(
                describe(&open_on(threads, options.clone()).unwrap()) == describe(&alone),
                "{threads}"
            );
        }
    }
}

#[test]
fn a_limit_is_met_at_the_same_prim() {
    let failure = |threads| {
        let error = open_on(threads, StageOptions::new().limit(20_000)).unwrap_err();
        format!("{error} {:?}", error.subject())
    };
    assert_eq!(failure(4), failure(1));
}
