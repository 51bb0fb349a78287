//! What a caller can choose before a stage opens.

use std::sync::{Arc, Mutex};

use usda_stream::asset::{Loader, MemoryResolver, Resolver};
use usda_stream::stage::StageOptions;
use usda_stream::{Bytes, Result};

use crate::{Files, assets, hierarchy, loader, open_with, opinions, path, paths, prim, try_open};

const VARIANTS: &Files<'_> = &[(
    "root",
    r#"def "A" (references = </B>; variants = {string v = "x"}) {}
            def "B" (variantSets = "v") {
                variantSet "v" = {
                    "x" {}
                    "y" {}
                }
            }"#,
)];

const PAYLOADS: &Files<'_> = &[
    (
        "root",
        "def \"A\" (payload = @./outer.usda@</P>) {}\ndef \"B\" (payload = @./outer.usda@</P>) {}",
    ),
    ("outer", "def \"P\" {\n def \"C\" (payload = @./inner.usda@</P>) {}\n}"),
    ("inner", "def \"P\" {\n def \"D\" {}\n}"),
];

#[test]
fn a_session_layer_is_strongest_and_no_part_of_a_reference_to_the_root() {
    let loader = loader(&[
        ("root", "def \"A\" (references = @./root.usda@</B>) {}\ndef \"B\" {}"),
        ("session", "(subLayers = [@./sub.usda@])\nover \"B\" {}"),
        ("sub", r#"over "A" {}"#),
    ]);
    let options = StageOptions::new().session_layer(loader.open("/session.usda").unwrap());
    let stage = options.loader(loader).open("/root.usda").unwrap();
    assert_eq!(opinions(&stage, "/A"), "sub/A root/A root/B");
    assert_eq!(opinions(&stage, "/B"), "session/B root/B");
}

#[test]
fn a_selection_beats_those_in_the_layers() {
    let stage = open_with(StageOptions::new().select_variant(path("/A"), "v", "y"), VARIANTS);
    assert_eq!(opinions(&stage, "/A"), "root/A root/B root/B{v=y}");
    assert_eq!(opinions(&stage, "/B"), "root/B");
}

#[test]
fn a_selection_that_cannot_be_met_is_a_problem() {
    for (at, set, variant, reason) in [
        ("/C", "v", "x", "no such prim"),
        ("/A", "w", "x", "no such set"),
        ("/A", "v", "z", "no such variant"),
    ] {
        let options = StageOptions::new().select_variant(path(at), set, variant);
        let stage = try_open(options, VARIANTS).unwrap();
        assert!(stage.problems()[0].message().contains(reason), "{:?}", stage.problems());
    }
}

#[test]
fn the_first_fallback_that_exists_is_used_where_nothing_is_selected() {
    let stage = open_with(StageOptions::new().variant_fallbacks("v", ["z", "y", "x"]), VARIANTS);
    assert_eq!(prim(&stage, "/A").variant_selection("v").unwrap(), "x");
    assert_eq!(opinions(&stage, "/B"), "root/B root/B{v=y}");
}

#[test]
fn a_muted_layer_is_left_out_with_its_sublayers() {
    let files = [
        ("root", "(subLayers = [@./a.usda@])\ndef \"A\" (references = @./a.usda@</A>) {}"),
        ("a", "(subLayers = [@./b.usda@])\nover \"A\" {}"),
        ("b", r#"over "A" {}"#),
    ];
    let muting = |layer| opinions(&open_with(StageOptions::new().mute(layer), &files), "/A");
    assert_eq!(muting("./a.usda"), "root/A");
    assert_eq!(muting("/b.usda"), "root/A a/A a/A");
}

#[test]
fn an_unloaded_payload_is_not_read() {
    let stage = open_with(StageOptions::new().payloads(false), &PAYLOADS[..1]);
    assert!(prim(&stage, "/A").has_payload() && !prim(&stage, "/A").is_loaded());
    assert_eq!((hierarchy(&stage), paths(stage.traverse())), ("/A /B".into(), String::new()));
}

#[test]
fn loading_a_prim_loads_its_ancestors_and_later_rules_win() {
    let (all, none) = (StageOptions::new, || StageOptions::new().payloads(false));
    for (options, expected) in [
        (none().load(path("/A/C")), "/A /A/C /A/C/D /B"),
        (all().unload(path("/A/C")), "/A /A/C /B /B/C /B/C/D"),
        (none().load(path("/A/C")).unload(path("/A")), "/A /B"),
    ] {
        assert_eq!(hierarchy(&open_with(options, PAYLOADS)), expected);
    }
}

#[test]
fn a_mask_keeps_its_subtrees_and_their_ancestors() {
    let text = r#"def "A" {
                def "In" {
                    def "Below" {}
                }
                def "Out" (references = @./absent.usda@) {}
            }
            def "B" {}
            def "C" {}"#;
    let options = StageOptions::new().mask(path("/A/In")).mask(path("/C"));
    assert_eq!(hierarchy(&open_with(options, &[("root", text)])), "/A /A/In /A/In/Below /C");
}

#[test]
fn instances_that_load_different_payloads_share_no_prototype() {
    let root = r#"def "A" (references = @./outer.usda@</P>; instanceable = true) {}
            def "B" (references = @./outer.usda@</P>; instanceable = true) {}"#;
    let files = [("root", root), PAYLOADS[1], PAYLOADS[2]];
    let stage = open_with(StageOptions::new().unload(path("/A/C")), &files);
    assert_eq!(hierarchy(&stage), "/A /A/C /B /B/C /B/C/D");
}

/// Notes each asset that is opened.
struct Watched(MemoryResolver, Arc<Mutex<Vec<String>>>);

impl Resolver for Watched {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.0.resolve(identifier)
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.1.lock().unwrap().push(resolved.to_owned());
        self.0.open(resolved)
    }
}

#[test]
fn stages_with_one_loader_open_each_layer_once() {
    let opened = Arc::<Mutex<_>>::default();
    let options = StageOptions::new()
        .loader(Loader::new().resolver(Watched(assets(PAYLOADS), opened.clone())));
    for root in ["/root.usda", "/outer.usda", "/root.usda"] {
        assert!(options.open(root).unwrap().problems().is_empty());
    }
    assert_eq!(*opened.lock().unwrap(), ["/root.usda", "/outer.usda", "/inner.usda"]);
}

#[test]
fn sets_of_one_name_fall_back_each_on_a_variant_of_its_own() {
    let text = r#"def "A" (references = </B>; variantSets = "v") {
                variantSet "v" = {
                    "x" {}
                }
            }
            def "B" (variantSets = "v") {
                variantSet "v" = {
                    "x" {}
                    "y" {}
                }
            }"#;
    let stage =
        open_with(StageOptions::new().variant_fallbacks("v", ["y", "x"]), &[("root", text)]);
    assert_eq!(opinions(&stage, "/A"), "root/A root/A{v=x} root/B root/B{v=y}");
}
