//! Search paths that lead to assets beside the root layer.

use std::fs;

use usda_stream::asset::{FileResolver, Loader};
use usda_stream::stage::StageOptions;
use usda_stream::{TimeCode, Value};

use crate::{hierarchy, path};

#[test]
fn a_search_tries_the_layers_folder_then_the_roots_and_then_the_search_paths() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, format!("#usda 1.0\n{text}\n")).unwrap();
    };
    write("shot/root.usda", "(subLayers = [@../set/set.usda@])");
    write(
        "set/set.usda",
        r#"(subLayers = [@sub.usda@])
            def "A" (references = [@one.usda@</P>, @two.usda@</P>, @three.usda@</P>]) {
                asset file = @sub.usda@
            }"#,
    );
    write("shot/sub.usda", r#"def "Sub" {}"#);
    for name in ["set/one", "shot/one", "shot/two", "library/two", "library/three"] {
        let child = name.replace('/', "_");
        write(&format!("{name}.usda"), &format!("def \"P\" {{\n def \"{child}\" {{}}\n}}"));
    }
    let loader =
        Loader::new().resolver(FileResolver::new().search_path(folder.path().join("library")));
    let options = StageOptions::new().loader(loader);
    let stage = options.open(folder.path().join("shot/root.usda")).unwrap();
    assert_eq!(hierarchy(&stage), "/Sub /A /A/library_three /A/shot_two /A/set_one");

    let file = stage.attribute(&path("/A.file")).unwrap().value(TimeCode::DEFAULT).unwrap();
    let Value::Asset(file) = file.unwrap().to_value().unwrap() else { panic!("not an asset") };
    assert!(file.resolved().unwrap().ends_with("shot/sub.usda"));

    // The loader has kept nothing that holds for the first root only.
    let stage = options.open(folder.path().join("set/set.usda")).unwrap();
    assert_eq!(hierarchy(&stage), "/A /A/library_three /A/library_two /A/set_one");
}
