//! Resolvers for URIs.

use usda_stream::asset::{FileResolver, Loader, Mapping, MemoryResolver};

use crate::folder::{EMPTY, Folder, using};

fn library() -> MemoryResolver {
    let chair = using(&["./wood.png", "../shared/b.usda"]);
    let assets = MemoryResolver::new().with("lib://show/props/chair.usda", chair);
    assets.with("lib://show/props/wood.png", "").with("lib://show/shared/b.usda", EMPTY)
}

#[test]
fn a_scheme_matches_in_any_case_and_anchors_its_own_relative_paths() {
    let folder = Folder::with(&["local.usda"]);
    folder.write("shot.usda", using(&["LIB://show/props/chair.usda", "./local.usda"]));
    let found = folder.dependencies(&Loader::new().scheme("Lib", library()), "shot.usda");
    let layers = "local.usda shot.usda lib://show/props/chair.usda lib://show/shared/b.usda";
    assert_eq!(folder.lists(&found), [layers, "lib://show/props/wood.png", ""]);
}

#[test]
fn an_unknown_scheme_is_named() {
    let error = Folder::with(&[]).resolve(&FileResolver::new(), "omni://host/a.usda").unwrap_err();
    assert!(
        error.message().ends_with("no resolver is registered for the scheme `omni`"),
        "{error}"
    );
}

#[test]
fn a_pair_can_send_a_plain_path_to_a_uri() {
    let primary =
        FileResolver::new().mapping(Mapping::new().pair("b.usda", "lib://show/shared/b.usda"));
    let layer = Loader::new().resolver(primary).scheme("lib", library()).open("b.usda").unwrap();
    assert_eq!(layer.resolved_path(), Some("lib://show/shared/b.usda"));
}

#[test]
fn two_loaders_resolve_one_path_differently() {
    let prims = ["#usda 1.0\n", "#usda 1.0\ndef \"A\" {}\n"].map(|text| {
        let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usda", text));
        loader.open("/a.usda").unwrap().root().children().count()
    });
    assert_eq!(prims, [0, 1]);
}
