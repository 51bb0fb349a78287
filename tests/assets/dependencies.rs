//! What counts as a dependency. The expected lists are those of OpenUSD 26.11.

use usda_stream::ErrorKind;
use usda_stream::asset::Loader;

use crate::folder::{Folder, using};

fn lists(folder: &Folder, body: &str) -> [String; 3] {
    folder.write("root.usda", format!("#usda 1.0\n{body}\n"));
    folder.lists(&folder.dependencies(&Loader::new(), "root.usda"))
}

#[test]
fn every_use_is_found_with_its_kind_and_line() {
    let folder = Folder::with(&[]);
    let text = r#"#usda 1.0
        (subLayers = [@sub@]
         customLayerData = {dictionary inner = {asset[] list = [@data@, @@]}})
        def "A" (prepend references = @reference@
                 payload = @payload@
                 clips = {dictionary set = {asset[] assetPaths = [@clip@]}}
                 active = false) {
            asset map = @default@
            asset[] maps.timeSamples = {1: [@sample@, @default@], 2: None}
            variantSet "look" = {
                "unselected" (references = @variant@) {}
            }
        }"#;
    folder.write("root.usda", text);
    let found = folder.dependencies(&Loader::new(), "root.usda");
    let uses = found.of(found.root()).iter();
    let uses = uses.map(|it| format!("{} {} {}", it.location().line(), it.kind(), it.asset_path()));
    let expected = "2 sublayer sub, 3 metadata data, 4 reference reference, 5 payload payload, \
        6 clip clip, 8 attribute default, 9 attribute sample, 11 reference variant";
    assert_eq!(uses.collect::<Vec<_>>().join(", "), expected);
    assert_eq!(found.errors().filter(|error| error.location().is_some()).count(), 8);
}

#[test]
fn some_paths_name_no_dependency() {
    let body = r#"def "A" (
        delete references = @deleted@
        reorder payload = @reordered@
        prepend references = </B> (customData = {asset a = @data@})
        assetInfo = {asset identifier = @itself@}
        unregistered = @unregistered@
    ) {
        string text = "text.png"
    }"#;
    assert_eq!(lists(&Folder::with(&[]), body), ["root.usda", "", ""]);
}

#[test]
fn the_extension_decides_what_is_a_layer() {
    let folder = Folder::with(&["a.usd", "b.abc"]);
    folder.write("plain", "text");
    let body = "def \"A\" (references = [@./b.abc@, @./plain@]) {\n asset a = @./a.usd@\n}";
    assert_eq!(lists(&folder, body), ["a.usd root.usda", "b.abc plain", ""]);
}

#[test]
fn udim_sets_give_their_tiles() {
    let folder = Folder::with(&["t.1001.png", "t.1100.png", "t.1101.png"]);
    let body = "def \"A\" {\n asset[] a = [@./t.<UDIM>.png@, @./none.<UDIM>.png@]\n}";
    assert_eq!(lists(&folder, body), ["root.usda", "t.1001.png t.1100.png", "none.<UDIM>.png"]);
}

#[test]
fn clip_templates_give_the_files_that_match() {
    let folder = Folder::with(&["c/a.001.usda", "c/a.x.usda", "c/b.001.usda"]);
    let body = r#"def "A" (clips = {
        dictionary one = {string templateAssetPath = "./c/a.###.usda"}
        dictionary two = {string templateAssetPath = "./c/[!ab].#.usda"}
    }) {}"#;
    assert_eq!(lists(&folder, body), ["c/a.001.usda c/a.x.usda root.usda", "", "c/[!ab].#.usda"]);
}

#[test]
fn only_roots_and_referenced_layers_set_expression_variables() {
    let folder = Folder::with(&[]);
    for name in ["sub", "ref"] {
        let path = format!(r#"`"./{name}_${{A}}_${{B}}"`"#);
        let variables = "\n(expressionVariables = {string A = \"own\"})\n";
        folder.write(&format!("{name}.usda"), using(&[&path]).replacen('\n', variables, 1));
    }
    let body = r#"(
        expressionVariables = {string A = "sub"; string B = "root"}
        subLayers = [@`"./${A}.usda"`@, @`None`@, @`broken(`@]
    )
    def "A" (references = @./ref.usda@) {}"#;
    assert_eq!(
        lists(&folder, body),
        ["ref.usda root.usda sub.usda", "", "ref_own_root sub_sub_root"]
    );
    assert_eq!(folder.dependencies(&Loader::new(), "root.usda").warnings().len(), 1);
}

#[test]
fn cycles_and_long_chains_end() {
    let folder = Folder::with(&[]);
    for link in 0..3000 {
        folder.write(&format!("{link}.usda"), using(&[&format!("./{}.usda", (link + 1) % 3000)]));
    }
    assert_eq!(folder.dependencies(&Loader::new(), "0.usda").layers().len(), 3000);
}

#[test]
fn numeric_arrays_are_not_converted() {
    let body = "def \"A\" {\n int[] a = [oops]\n float[] b.timeSamples = {1: [oops]}\n}";
    let folder = Folder::with(&[]);
    assert_eq!(lists(&folder, body), ["root.usda", "", ""]);
    assert_eq!(folder.dependencies(&Loader::new(), "root.usda").errors().count(), 0);
}

#[test]
fn unreadable_layers_are_errors_and_the_rest_is_found() {
    let folder = Folder::with(&["last.png"]);
    folder.write("binary.usd", "PXR-USDC");
    folder.write("broken.usda", "#usda 1.0\ndef");
    let body = "def \"A\" {\n asset[] a = [@binary.usd@, @broken.usda@]\n asset c = @last.png@\n}";
    assert_eq!(lists(&folder, body), ["binary.usd broken.usda root.usda", "last.png", ""]);
    let found = folder.dependencies(&Loader::new(), "root.usda");
    let kinds: Vec<_> = found.errors().map(|error| error.kind()).collect();
    assert_eq!(kinds, [ErrorKind::UnexpectedEnd, ErrorKind::UnexpectedEnd]);
}
