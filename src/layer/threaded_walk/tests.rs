//! The walk with threads against the plain one, with runs so light that small layers have many.

use super::*;
use crate::source::Source;
use crate::types::Specifier;

const SCENE: &str = r#"#usda 1.0
(doc = "two\nlines")
def "A" (kind = "group"; customData = {dictionary inner = {int[] a = [1, 2]}}) {
    reorder nameChildren = ["C", "B"]
    float[] x = [1, 2] (doc = "first")
    float[] x.timeSamples = {1: [1], 2: None, 3: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13], 4: []}
    float[] x.connect = <B.y>
    def "B" {
        double y.timeSamples = {}
        def "D" {}
    }
    over "C" { pathExpression e = "B//"; rel r = [<../B>, <.e>]; }
    variantSet "look" = {
        "red" { def "Replaced" {}
        }
        "blue" (kind = "x") {
            def "E" { int i = 1; }
            def "F" {}
            variantSet "none" = {}
        }
        "red" {
            def "G" { half h.timeSamples = {0: 0.1, 1: 0.2, 2: 0.3}; }
        }
    }
    def "H" {}
}
class "I" {}
def "J" {
    def "K" { string s = """a
b"""; }
    def "M" {}
}
"#;

fn layer(text: &str) -> Layer {
    Layer::new(Source::from(text)).unwrap()
}

/// The outcome of `write`, and all the text up to there.
fn written(layer: &Layer, write: impl FnOnce(&mut Writer<Vec<u8>>) -> Result<()>) -> [String; 2] {
    let mut writer = Writer::new(Vec::new()).parallel(true);
    writer.require_version(layer.minor_version().unwrap()).unwrap();
    let outcome = format!("{:?}", write(&mut writer));
    while writer.end().is_ok() {}
    [outcome, String::from_utf8(writer.finish().unwrap()).unwrap()]
}

/// Returns the outcome, which is the same however the layer is cut.
fn compare(layer: &Layer) -> String {
    let expected = written(layer, |writer| layer.walk(writer));
    for usual in [1, 9, 20, 50, 200] {
        for heaviest_item in [0, 5, 10, 30, 100, 1000] {
            for (least, threads) in [(0, 2), (12, 3)] {
                let limits = RunWeights { least, usual, heaviest_item };
                let found = written(layer, |writer| write_with(layer, writer, threads, limits));
                assert_eq!(found, expected, "runs of {usual}, and items of {heaviest_item}");
            }
        }
    }
    expected[0].clone()
}

#[test]
fn text_is_the_same_wherever_it_is_cut() {
    assert_eq!(compare(&layer(SCENE)), "Ok(())");
    assert_eq!(compare(&Layer::read("examples/scene.usda").unwrap()), "Ok(())");
}

#[test]
#[cfg(feature = "usdc")]
fn crate_files_are_the_same_wherever_they_are_cut() {
    for name in ["classic-0.8.0", "recent-0.16.0"] {
        let layer = Layer::read(format!("tests/crates/files/{name}.usdc")).unwrap();
        assert_eq!(compare(&layer), "Ok(())");
    }
}

#[test]
fn the_first_error_and_the_text_before_it_are_the_same() {
    let late = SCENE.replace("def \"M\" {}", "def \"M\" { int[] m = [1, late]; }");
    assert!(compare(&layer(&late)).contains("late"));
    let both = late.replace("4: []", "4: [early]");
    assert!(compare(&layer(&both)).contains("early"));
}

#[test]
fn a_run_is_written_apart_unless_it_outgrows_its_weight() {
    let layer = layer("#usda 1.0\ndef \"A\" {}\ndef \"B\" {}\n");
    let (owner, ids) = (layer.root(), layer.index.children(layer.root().id));
    let apart = |weight| {
        let run = Run { owner, items: Items::Specs(ids), depth: 0, shared_weight: Some(weight) };
        Step::Run(run).write_apart(0, Vec::new(), &mut SharedValues::default())
    };
    assert_eq!(apart(1).unwrap(), b"\ndef \"A\"\n{\n}\n\ndef \"B\"\n{\n}");
    assert_eq!(apart(0), None);
}

#[test]
fn the_names_of_root_prims_are_taken_either_way() {
    let prims = String::from_iter((0..10_000).map(|at| format!("def \"P{at}\" {{}}\n")));
    let layer = layer(&format!("#usda 1.0\n{prims}"));
    let own = |writer: &mut Writer<_>| {
        writer.start_prim(Specifier::Def, None, "P5000").and_then(|()| writer.end())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        let after = written(&layer, |writer| writer.layer(&layer).and_then(|()| own(writer)));
        assert_eq!(after, written(&layer, |writer| layer.walk(writer).and_then(|()| own(writer))));
        let before = written(&layer, |writer| own(writer).and_then(|()| writer.layer(&layer)));
        assert_eq!(before, written(&layer, |writer| own(writer).and_then(|()| layer.walk(writer))));
        assert!(after[0].contains("already") && before[0].contains("already"));
    });
}
