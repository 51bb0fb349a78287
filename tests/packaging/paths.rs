//! Which paths change, and to what.

use usda_stream::asset::{FileResolver, Loader};
use usda_stream::edit::Packager;

use crate::support::{Packed, folder, layer, naming, pack};

#[test]
fn layers_whose_paths_stay_inside_are_copied() {
    let root =
        layer("subLayers = [@sub/b.usda@] # odd   spacing", "", "asset   x = @./sub/../x.png@");
    let sub = naming(&["../x.png", "y.png"]).replace('\n', "\r\n");
    let packed =
        pack(&[("/s/a.usda", &root), ("/s/sub/b.usda", &sub)], &["/s/x.png", "/s/sub/y.png"]);
    assert_eq!(packed.names, ["a.usda", "x.png", "sub/b.usda", "sub/y.png"]);
    assert_eq!((packed.text("a.usda"), packed.text("sub/b.usda")), (root, sub));
    assert!(packed.warnings.is_empty());
}

#[test]
fn only_the_values_that_change_are_spelled_again() {
    let root = |path| {
        layer(
            "",
            "",
            &format!(
                "# a note\nfloat   f = 1.50\nasset a = @{path}@ # @../m/x.png@\nstring s = \"../m/x.png\""
            ),
        )
    };
    let packed = pack(&[("/s/a.usda", &root("../m/x.png"))], &["/m/x.png"]);
    assert_eq!(packed.text("a.usda"), root("./external/m/x.png"));
}

#[test]
fn paths_change_wherever_a_layer_can_hold_one() {
    let root = layer(
        "subLayers = [@/m/sub.usda@ (offset = 2)]\ncolorConfiguration = @/m/0.png@\n\
         customLayerData = {\ndictionary d = {\nasset a = @/m/1.png@\nint[] n = [1, 2]\n}\n}",
        "prepend payload = @/m/payload.usda@</A> (scale = 2)\nassetInfo = {\nasset[] all = [@/m/2.png@]\n}",
        "asset[] list = [@/m/3.png@, @@, \"/m/4.png\"] (\ncustomData = {\nasset c = @/m/5.png@\n}\n)\n\
         asset moving.timeSamples = {\n0: @/m/6.png@,\n1: None,\n}\n\
         variantSet \"v\" = {\n\"unselected\" (references = @/m/variant.usda@) {\n}\n}",
    );
    let images = Vec::from_iter((0..7).map(|it| format!("/m/{it}.png")));
    let empty = layer("", "", "");
    let files = [
        ("/s/a.usda", &*root),
        ("/m/sub.usda", &empty),
        ("/m/payload.usda", &empty),
        ("/m/variant.usda", &empty),
    ];
    let packed = pack(&files, &Vec::from_iter(images.iter().map(String::as_str)));
    let text = packed.text("a.usda");
    assert_eq!((packed.names.len(), text.matches("@./external/m/").count()), (11, 10), "{text}");
    assert!(
        ["offset = 2", "scale = 2", "[1, 2]", "</A>"].iter().all(|it| text.contains(it)),
        "{text}"
    );
    assert_eq!(packed.images("/A.moving"), ["/m/6.png"]);
}

#[test]
fn the_elements_of_an_array_edit_are_packed() {
    let edit = "asset[] a = edit [\n# not @this@\nappend @/m/y.png@\nwrite [0] to [1]\nprepend \"x.png\"\nappend '/m/y.png'\n]";
    let root = layer("subLayers = [@b.usda@]", "", edit).replace("1.0", "1.2");
    let files = [("/s/a.usda", &*root), ("/s/b.usda", &layer("", "", "asset[] a = [@z.png@]"))];
    let packed = pack(&files, &["/m/y.png", "/s/x.png", "/s/z.png"]);
    assert_eq!(packed.images("/A.a"), ["/s/x.png", "/s/z.png", "/s/z.png", "/m/y.png"]);
}

#[test]
fn the_identifier_of_an_asset_is_neither_packed_nor_changed() {
    let root =
        layer("", "assetInfo = {\nasset identifier = @/m/b.usda@\n}\nreferences = @/m/b.usda@", "");
    let packed = pack(&[("/s/a.usda", &root), ("/m/b.usda", &layer("", "", ""))], &[]);
    assert_eq!(packed.text("a.usda"), root.replace("ces = @/m/", "ces = @./external/m/"));
}

#[test]
fn a_deleted_arc_still_deletes_and_brings_in_nothing() {
    let root = layer(
        "subLayers = [@sub/b.usda@]",
        "delete references = [@../m/c.usda@, @../m/unused.usda@, @gone.usda@]",
        "",
    );
    let (sub, arc) =
        (layer("", "prepend references = @/m/c.usda@", ""), layer("", "", "int c = 1"));
    let files = [
        ("/s/a.usda", &*root),
        ("/s/sub/b.usda", &sub),
        ("/m/c.usda", &arc),
        ("/m/unused.usda", &arc),
    ];
    let packed = pack(&files, &[]);
    assert_eq!(packed.names, ["a.usda", "sub/b.usda", "external/m/c.usda"]);
    assert!(packed.stage().attribute(&"/A.c".parse().unwrap()).is_none());
}

#[test]
fn a_file_with_two_names_is_packed_once_and_both_arcs_stay() {
    let root = layer("", "references = [@/s/b.usda@, @./b.usda@, @../s/b.usda@]", "");
    let packed = pack(&[("/s/a.usda", &root), ("/s/b.usda", &naming(&["x.png"]))], &["/s/x.png"]);
    assert_eq!(packed.names, ["a.usda", "b.usda", "x.png"]);
    assert!(packed.text("a.usda").contains("[@./b.usda@, @././b.usda@, @././/./b.usda@]"));
    assert_eq!(packed.images("/A.a0"), ["/s/x.png"]);
}

#[test]
fn a_path_back_to_the_root_ends_there() {
    let files = [
        ("/s/a.usda", &*naming(&["../m/b.usda"])),
        ("/m/b.usda", &naming(&["../s/a.usda", "b.usda"])),
    ];
    let packed = pack(&files, &[]);
    assert_eq!(packed.names, ["a.usda", "external/m/b.usda"]);
    assert_eq!(packed.text("external/m/b.usda"), naming(&["../../a.usda", "b.usda"]));
}

#[test]
fn format_arguments_stay_on_the_new_path() {
    let root = layer("", "references = @/m/b.usda:SDF_FORMAT_ARGS:k=v@", "");
    let packed = pack(&[("/s/a.usda", &root), ("/m/b.usda", &naming(&[]))], &[]);
    assert_eq!(packed.text("a.usda"), root.replace("@/m/", "@./external/m/"));
}

#[test]
fn search_paths_and_backslashes_become_anchored_paths() {
    let sub = naming(&["wood/oak.png", "top.png", r"maps\x.png"]);
    let files =
        [("s/a.usda", &*layer("subLayers = [@sub/b.usda@]", "", "")), ("s/sub/b.usda", &sub)];
    let folder = folder(&files, &["library/wood/oak.png", "s/top.png", "s/sub/maps/x.png"]);
    let loader =
        Loader::new().resolver(FileResolver::new().search_path(folder.path().join("library")));
    let packed =
        Packed::of(Packager::new(&loader, loader.open(folder.path().join("s/a.usda")).unwrap()));
    assert_eq!(
        packed.text("sub/b.usda"),
        naming(&["../external/wood/oak.png", "../top.png", "./maps/x.png"])
    );
    assert_eq!(packed.images("/A.a0"), ["library/wood/oak.png"]);
}
