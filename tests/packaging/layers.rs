//! Layers that OpenUSD could not open as they are stored.

use usda_stream::asset::{FileFormat, FormatInput, Loader};
use usda_stream::edit::Packager;
use usda_stream::{ErrorKind, Layer, Result, Source};

use crate::support::{Packed, assets, layer, naming, packager};

/// Packs a root whose sublayer is the file `name`, and gives the name and the text of its member.
fn sublayer(name: &str, contents: impl Into<Vec<u8>>) -> (String, String) {
    let root = layer(&format!("subLayers = [@{name}@]"), "", "");
    let all = assets(&[("/a.usda", &root)], &[]).with(&format!("/{name}"), contents.into());
    let packed = Packed::of(packager(all, "/a.usda"));
    packed.stage();
    (packed.names[1].clone(), packed.text(&packed.names[1]))
}

const CLEAN: &str = "#usda 1.0\n# é\ndef \"B\" {}\n";

#[test]
fn text_becomes_utf8_with_a_plain_header() {
    let wide = Vec::from_iter(format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes));
    let others = [
        format!("\u{feff}{CLEAN}"),
        format!("\n {CLEAN}"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("usda 1.0", "sdf 1.4.32"),
    ];
    for saved in others.map(String::into_bytes).into_iter().chain([wide]) {
        assert_eq!(sublayer("b.usd", saved), ("b.usd".into(), CLEAN.into()));
    }
}

#[test]
fn a_layer_gets_the_extension_of_what_it_is() {
    for name in ["b.sdf", "b.usdc", "b"] {
        assert_eq!(sublayer(name, CLEAN).0, "b.usda");
    }
    for (root, name) in [("/a.sdf", "a.usda"), ("/a.txt", "a.txt.usda"), ("/a.USD", "a.USD")] {
        assert_eq!(Packed::of(packager(assets(&[(root, CLEAN)], &[]), root)).names, [name]);
    }
}

#[cfg(feature = "compression")]
#[test]
fn a_compressed_layer_is_unpacked() {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(CLEAN.as_bytes()).unwrap();
    assert_eq!(sublayer("b.usda.gz", encoder.finish().unwrap()), ("b.usda".into(), CLEAN.into()));
}

#[test]
fn a_root_from_no_file_is_in_the_working_directory() {
    let (loader, root) = (Loader::new(), naming(&["./examples/scene.usda"]));
    let packed = Packed::of(Packager::new(&loader, loader.adopt(root.clone().into()).unwrap()));
    assert_eq!(packed.names, ["root.usda", "examples/scene.usda"]);
    assert_eq!(packed.text("root.usda"), root);
}

/// A file that holds the path of one image.
pub(crate) struct Pointer;

impl FileFormat for Pointer {
    fn extensions(&self) -> &[&str] {
        &["ptr"]
    }

    fn read(&self, input: FormatInput<'_>) -> Result<Layer> {
        Layer::new(Source::from(naming(&[&String::from_utf8_lossy(input.bytes())])))
    }
}

#[test]
fn a_file_of_another_format_is_copied_unless_a_path_in_it_must_change() {
    let plan = |image| {
        let all = assets(
            &[("/s/a.usda", &layer("", "payload = @b.ptr@", "")), ("/s/b.ptr", image)],
            &["/s/x.png"],
        );
        let loader = Loader::new().resolver(all).format(Pointer);
        Packager::new(&loader, loader.open("/s/a.usda").unwrap())
    };
    let packed = Packed::of(plan("x.png"));
    assert_eq!((&*packed.names[2], &*packed.text("b.ptr")), ("x.png", "x.png"));
    assert_eq!(plan("/s/x.png").plan().unwrap_err().kind(), ErrorKind::Unsupported);
}
