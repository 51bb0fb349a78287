//! Crate files, copied and written, and flattened stages.

use std::io::Cursor;

use usda_stream::asset::Loader;
use usda_stream::edit::{Flattener, Packager};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{LayerFormat, Value};

use crate::layers::Pointer;
use crate::support::{Packed, assets, layer, naming, packager};

fn stage(files: &[(&str, &str)], images: &[&str]) -> Stage {
    let loader = Loader::new().resolver(assets(files, images));
    StageOptions::new().loader(loader).open(files[0].0).unwrap()
}

/// The crate file of a layer with no arcs, whose relative paths start from `/s`.
fn as_crate(text: &str) -> Vec<u8> {
    let (stage, mut out) = (stage(&[("/s/a.usda", text)], &[]), Cursor::new(Vec::new()));
    Flattener::new(&stage).destination("/s/a.usdc").write(LayerFormat::Crate, &mut out).unwrap();
    out.into_inner()
}

#[cfg(unix)]
#[test]
fn a_crate_file_whose_paths_stay_is_copied_under_a_name_that_fits() {
    let file = as_crate(&naming(&["./x.png"]));
    let packed = Packed::of(packager(
        assets(&[], &["/s/x.png"]).with("/s/a.usda", file.clone()),
        "/s/a.usda",
    ));
    assert_eq!((packed.member("a.usdc"), packed.images("/A.a0")), (file, vec!["/s/x.png".into()]));
}

#[test]
fn crate_files_with_paths_that_change_are_written_again() {
    let body = "asset[] list = [@/m/x.png@]\nasset moving.timeSamples = {0: @/m/y.png@}\nint[] n = [1, 2]\nasset next = @/m/b.usd@";
    let first = as_crate(&layer("", "customData = {\nasset c = @/m/z.png@\n}", body));
    let all = assets(&[], &["/m/x.png", "/m/y.png", "/m/z.png"])
        .with("/s/a.usdc", first)
        .with("/m/b.usd", as_crate(&naming(&["/m/x.png"])));
    let packed = Packed::of(packager(all, "/s/a.usdc"));
    assert!(
        ["a.usdc", "external/m/b.usd"].iter().all(|it| packed.member(it).starts_with(b"PXR-USDC"))
    );
    assert_eq!(
        [packed.images("/A.list"), packed.images("/A.moving")],
        [["/m/x.png"], ["/m/y.png"]]
    );
    assert_eq!((packed.names.len(), packed.value("/A.n", 0.0).as_slice()), (5, Some(&[1, 2][..])));
}

#[test]
fn a_crate_file_that_openusd_no_longer_opens_is_upgraded() {
    let old = include_bytes!("../crates/files/classic-0.1.0.usdc");
    let packed =
        Packed::of(packager(assets(&[], &[]).with("/a.usdc", old), "/a.usdc").keep_going(true));
    assert_eq!(packed.member("a.usdc")[8..10], [0, 8]);
}

#[test]
fn a_root_of_another_format_becomes_a_crate_file() {
    let loader =
        Loader::new().resolver(assets(&[("/s/a.ptr", "/m/x.png")], &["/m/x.png"])).format(Pointer);
    let packed = Packed::of(Packager::new(&loader, loader.open("/s/a.ptr").unwrap()));
    assert_eq!(
        (&*packed.names[0], packed.images("/A.a0")),
        ("a.ptr.usdc", vec!["/m/x.png".into()])
    );
}

#[test]
fn a_flattened_stage_is_one_crate_file_and_the_images_that_count() {
    let root = layer("", "references = @../m/b.usda@", "asset a1 = @own.png@");
    let used = naming(&["./x.png", "./overridden.png", "t.<UDIM>.png"])
        .replace("{\n", "{\ndouble d = 2\n");
    let images = ["/s/own.png", "/m/x.png", "/m/overridden.png", "/m/t.1001.png"];
    let stage = stage(&[("/s/a.usda", &root), ("/m/b.usda", &used)], &images);
    let packed = Packed::of(Packager::flattened(&stage));
    assert_eq!(packed.names, ["a.usdc", "external/m/t.1001.png", "external/m/x.png", "own.png"]);
    assert_eq!([packed.images("/A.a0"), packed.images("/A.a1")], [["/m/x.png"], ["/s/own.png"]]);
    assert_eq!(packed.value("/A.d", 0.0), Value::from(2.0));
}

#[test]
fn a_layer_that_a_value_of_a_flattened_stage_names_is_packed() {
    let root = layer("subLayers = [@sub.usda@]", "", "asset a0 = @./b.usda@");
    let named = naming(&["x.png", "a.usda"]);
    let files = [("/a.usda", &*root), ("/sub.usda", &naming(&[])), ("/b.usda", &named)];
    let packed = Packed::of(Packager::flattened(&stage(&files, &["/x.png"])));
    assert_eq!(packed.names, ["a.usdc", "b.usda", "x.png"]);
    assert_eq!(packed.images("/A.a0"), [naming(&["x.png", "./a.usdc"])]);
}

#[test]
fn a_bad_value_is_found_before_anything_is_written() {
    let stage = stage(&[("/a.usda", &layer("", "", "int[] n = [1, x]"))], &[]);
    let mut out = Cursor::new(Vec::new());
    let error = Packager::flattened(&stage).plan().and_then(|it| it.write(&mut out)).unwrap_err();
    assert!(error.location().is_some() && out.get_ref().is_empty(), "{error}");
}

#[test]
fn an_asset_that_a_flattened_stage_lacks_is_not_blamed_on_its_root() {
    let root = layer("subLayers = [@m/b.usda@]", "", "");
    let stage = stage(&[("/a.usda", &root), ("/m/b.usda", &naming(&["./gone.png"]))], &[]);
    let package = Packager::flattened(&stage).plan().unwrap();
    let [problem] = package.problems() else { panic!("{:?}", package.problems()) };
    assert!(problem.message().contains("/m/gone.png") && problem.location().is_none(), "{problem}");
}
