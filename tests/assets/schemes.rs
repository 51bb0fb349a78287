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

#[test]
fn a_url_with_no_resolver_is_named_as_written_and_not_as_a_file() {
    for url in ["https://host/a/../b.usda", "https://host/a.usdz[b.usda]"] {
        let error = Folder::with(&[]).resolve(&FileResolver::new(), url).unwrap_err();
        let file = url.split('[').next().unwrap();
        assert!(
            error.message().starts_with(&format!("cannot find @{file}@: no resolver")),
            "{error}"
        );
        assert_eq!(error.help(), None);
    }
}

#[test]
fn a_pattern_can_send_a_plain_path_to_a_uri() {
    let rules = Mapping::new().regex("^shared/", "lib://show/shared/").unwrap();
    let loader =
        Loader::new().resolver(FileResolver::new().mapping(rules)).scheme("lib", library());
    assert_eq!(
        loader.open("shared/b.usda").unwrap().resolved_path(),
        Some("lib://show/shared/b.usda")
    );
}
