//! Payloads that are made from the prim that holds them, and the example that makes a grid.

#[path = "../../examples/grid_payload/format.rs"]
mod grid;

use grid::Grid;
use usda_stream::asset::{FileFormat, FormatInput, Loader, Parameter};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{ErrorKind, Layer, Result, TimeCode};

use crate::{assets, hierarchy, path, prim};

fn open_with(options: StageOptions, format: impl FileFormat + 'static, text: &str) -> Stage {
    let assets = assets(&[("root", text)]).with("/a.grid", "").with("/a.named", "");
    options.loader(Loader::new().resolver(assets).format(format)).open("/root.usda").unwrap()
}

fn open(text: &str) -> Stage {
    open_with(StageOptions::new(), Grid::new(), text)
}

fn cells(stage: &Stage, at: &str) -> usize {
    prim(stage, at).children().count()
}

#[test]
fn the_example_makes_a_grid_from_a_count_and_a_spacing() {
    let stage =
        open("def \"A\" (payload = @./a.grid@) {\n int count = 2\n double spacing = 2.5\n}");
    assert_eq!(hierarchy(&stage), "/A /A/Cell_0_0 /A/Cell_0_1 /A/Cell_1_0 /A/Cell_1_1");
    let place = stage.attribute(&path("/A/Cell_1_0.xformOp:translate")).unwrap();
    assert_eq!(place.get(TimeCode::DEFAULT).unwrap(), Some([2.5, 0.0, 0.0]));
}

#[test]
fn the_strongest_opinion_gives_the_argument_wherever_it_is() {
    let stage = open(
        r#"def "Asset" (payload = @./a.grid@) {
            int count = 1
        }
        def "Local" (references = </Asset>) {
            int count = 2
        }
        def "Variant" (references = </Asset>; variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" {
                    int count = 3
                }
            }
        }
        def "Weaker" (payload = @./a.grid@; specializes = </Base>) {}
        class "Base" {
            int count = 4
        }"#,
    );
    assert_eq!(
        ["/Asset", "/Local", "/Variant", "/Weaker"].map(|at| cells(&stage, at)),
        [1, 4, 9, 16]
    );
}

#[test]
fn equal_arguments_share_a_layer_and_a_prototype() {
    let grid = |(name, count)| {
        let metadata = "payload = @./a.grid@; instanceable = true";
        format!("def \"{name}\" ({metadata}) {{\n int count = {count}\n}}\n")
    };
    let stage = open(&[("A", 2), ("B", 2), ("C", 3)].map(grid).concat());
    assert_eq!((stage.layers().count(), stage.prototypes().count()), (3, 2));
}

#[test]
fn a_refused_argument_is_a_problem_only_once_the_payload_loads() {
    let text = "def \"A\" (payload = @./a.grid@) {\n int count = -1\n}";
    let stage = open(text);
    let problem = &stage.problems()[0];
    assert_eq!((problem.kind(), problem.subject()), (ErrorKind::Value, Some("/A")));
    assert!(
        open_with(StageOptions::new().payloads(false), Grid::new(), text).problems().is_empty()
    );
}

/// Makes one child, which is named by the `displayName` of the prim.
struct Named([Parameter; 1]);

impl FileFormat for Named {
    fn extensions(&self) -> &[&str] {
        &["named"]
    }

    fn parameters(&self) -> &[Parameter] {
        &self.0
    }

    fn read(&self, input: FormatInput<'_>) -> Result<Layer> {
        let name = input.argument("displayName").unwrap_or("Nameless");
        let text = format!("#usda 1.0\ndef \"P\" {{\n def \"{name}\" {{}}\n}}\n");
        Layer::new(input.options().read_bytes(input.name(), text)?)
    }
}

#[test]
fn metadata_is_an_argument_of_payloads_and_not_of_references() {
    let text = r#"def "A" (payload = @./a.named@</P>; displayName = "Given") {}
            def "B" (references = @./a.named@</P>; displayName = "Given") {}"#;
    let format = Named([Parameter::Metadata("displayName".into())]);
    let stage = open_with(StageOptions::new(), format, text);
    assert_eq!(hierarchy(&stage), "/A /A/Given /B /B/Nameless");
}
