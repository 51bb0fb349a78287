//! The choice of a file format, and the example that reads `.xyz`.

#[path = "../../examples/xyz_format/format.rs"]
mod xyz;

use usda_stream::asset::{FileFormat, FormatInput, Loader};
use usda_stream::{ErrorKind, Layer, Result, Source};
use xyz::Xyz;

use crate::folder::Folder;

/// Makes the one prim `/Own` of whatever starts with `OWN`.
struct Own;

impl FileFormat for Own {
    fn extensions(&self) -> &[&str] {
        &["sdf"]
    }

    fn read(&self, _: FormatInput<'_>) -> Result<Layer> {
        Layer::new(Source::from("#usda 1.0\ndef \"Own\" {}\n"))
    }

    fn recognizes(&self, contents: &[u8]) -> bool {
        contents.starts_with(b"OWN")
    }
}

fn first_prim(loader: &Loader, file: &str) -> String {
    loader.open(file).unwrap().root().children().next().unwrap().name().to_string()
}

fn points(layer: &Layer) -> Vec<[f32; 3]> {
    let mut points = Vec::new();
    let spec = layer.spec(&"/Cloud.points".parse().unwrap()).unwrap();
    spec.field("default").unwrap().decode_into(&mut points).unwrap();
    points
}

#[test]
fn a_registered_format_replaces_a_built_in_one() {
    let folder = Folder::with(&[]);
    let file = folder.write("a.SDF", "#sdf 1.4.32\ndef \"Text\" {}\n");
    assert_eq!(first_prim(&Loader::new(), &file), "Text");
    assert_eq!(first_prim(&Loader::new().format(Own), &file), "Own");
}

#[test]
fn the_extension_usd_is_settled_by_the_contents() {
    let (folder, loader) = (Folder::with(&[]), Loader::new().format(Own));
    assert_eq!(first_prim(&loader, &folder.write("a.usd", "#usda 1.0\ndef \"Text\" {}\n")), "Text");
    assert_eq!(first_prim(&loader, &folder.write("b.usd", "OWN")), "Own");
}

#[test]
fn a_crate_file_is_known_by_its_contents() {
    let folder = Folder::with(&[]);
    for name in ["a.usdc", "a.usd", "a.usda"] {
        let error = Loader::new().open(folder.write(name, b"PXR-USDC\0\x08\0")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEnd);
        assert!(error.to_string().contains(name) && error.message().contains("crate file"));
    }
}

#[test]
fn an_arc_needs_a_format_for_its_extension() {
    let (folder, loader) = (Folder::with(&["shot.usda", "a.abc"]), Loader::new());
    let shot = loader.open(folder.path("shot.usda")).unwrap();
    assert_eq!(loader.load("./a.abc", &shot).unwrap_err().kind(), ErrorKind::Format);
}

#[test]
fn each_set_of_arguments_gives_a_layer_of_its_own() {
    let (folder, loader) = (Folder::with(&["shot.usda"]), Loader::new().format(Xyz));
    folder.write("scan.xyz", "# scan\r\n1 2 3 255\r\n\r\n4,5,6.5\r\n");
    let shot = loader.open(folder.path("shot.usda")).unwrap();
    let scaled = "./scan.xyz:SDF_FORMAT_ARGS:scale=2";
    assert_eq!(points(&loader.load("./scan.xyz", &shot).unwrap()), [[1., 2., 3.], [4., 5., 6.5]]);
    assert_eq!(points(&loader.load(scaled, &shot).unwrap()), [[2., 4., 6.], [8., 10., 13.]]);

    let layer = loader.load_with(scaled, &shot, &[("scale".into(), "10".into())].into()).unwrap();
    assert_eq!(folder.shorten(layer.identifier()), "scan.xyz:SDF_FORMAT_ARGS:scale=10");
    assert_eq!(points(&layer)[0], [10., 20., 30.]);
}

#[test]
fn a_faulty_point_list_is_refused_with_its_line() {
    let folder = Folder::with(&[]);
    let error = Loader::new().format(Xyz).open(folder.write("a.xyz", "1 2 3\n4 5\n")).unwrap_err();
    assert_eq!(folder.shorten(error.message()), "a.xyz:2: expected three numbers");
}
