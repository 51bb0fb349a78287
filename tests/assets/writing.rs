//! The methods with which resolvers write.

use std::io::SeekFrom;
use std::sync::Arc;

use usda_stream::asset::{CachingResolver, MemoryResolver, Resolver};
use usda_stream::{Bytes, ErrorKind, Result};

/// Writes `path` twice, and commits only the second time.
fn assert_replaces_on_commit(resolver: &dyn Resolver, path: &str) {
    let contents = || Some(resolver.open(&resolver.resolve(path).ok()?).unwrap().to_vec());
    let before = contents();
    resolver.check_writable(path).unwrap();
    for commits in [false, true] {
        let mut writer = resolver.open_for_writing(path).unwrap();
        writer.write_all(b"few").unwrap();
        writer.seek(SeekFrom::Start(0)).unwrap();
        writer.write_all(b"n").and_then(|()| writer.flush()).unwrap();
        assert_eq!(contents(), before);
        if commits {
            writer.commit().unwrap();
        }
    }
    assert_eq!(contents().unwrap(), b"new");
}

/// The resolver itself, and inside each wrapper.
fn wrapped<R: Resolver + 'static>(new: impl Fn() -> R) -> [Box<dyn Resolver>; 4] {
    let cached = CachingResolver::new(new());
    [Box::new(new()), Box::new(Box::new(new())), Box::new(Arc::new(new())), Box::new(cached)]
}

#[test]
fn an_asset_in_memory_is_made_or_replaced_on_commit_through_any_wrapper() {
    for resolver in wrapped(|| MemoryResolver::new().with("/old.usda", "a longer text")) {
        assert_replaces_on_commit(&resolver, "/old.usda");
        let new = resolver.new_identifier("../new.usda", Some("/sets/room.usda")).unwrap();
        assert_eq!(new, "/new.usda");
        assert_replaces_on_commit(&resolver, &new);
    }
}

#[test]
fn clones_in_memory_share_what_is_written_and_not_what_is_added() {
    let first = MemoryResolver::new();
    let (clone, extended) = (first.clone(), first.clone().with("/b.usda", ""));
    assert_replaces_on_commit(&first, "/a.usda");
    assert!(clone.resolve("/a.usda").is_ok() && clone.resolve("/b.usda").is_err());
    assert!(extended.resolve("/a.usda").is_err());
}

#[test]
fn a_resolver_with_only_the_required_methods_is_read_only() {
    struct Minimal;

    impl Resolver for Minimal {
        fn resolve(&self, identifier: &str) -> Result<String> {
            Ok(identifier.to_owned())
        }

        fn open(&self, _: &str) -> Result<Bytes> {
            Ok("#usda 1.0\n".into())
        }
    }

    for resolver in wrapped(|| Minimal) {
        assert_eq!(resolver.new_identifier("./b.usda", Some("/a.usda")).unwrap(), "/b.usda");
        let opened = resolver.open_for_writing("/b.usda").map(drop);
        for error in [resolver.check_writable("/b.usda"), opened].map(Result::unwrap_err) {
            assert_eq!(error.kind(), ErrorKind::Unsupported);
            assert!(error.message().contains("/b.usda: its resolver is read-only"), "{error}");
        }
    }
}

#[cfg(feature = "save")]
mod files {
    use std::fs;

    use usda_stream::asset::FileResolver;

    use super::*;
    use crate::folder::Folder;

    #[test]
    fn a_file_is_made_or_replaced_on_commit_through_any_wrapper() {
        for resolver in wrapped(FileResolver::new) {
            let folder = Folder::with(&["old.usda"]);
            assert_replaces_on_commit(&resolver, &folder.path("old.usda"));
            assert_replaces_on_commit(&resolver, &folder.path("new.usda"));
            assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
        }
    }

    #[test]
    fn a_new_file_goes_beside_its_layer_though_the_search_would_find_another() {
        let folder = Folder::with(&["shot/shot.usda", "library/chair.usda"]);
        let resolver =
            CachingResolver::new(FileResolver::new().search_path(folder.path("library")));
        let anchor = folder.path("shot/shot.usda");
        let found = || resolver.resolve(&resolver.identifier("chair.usda", Some(&anchor)).unwrap());
        assert_eq!(found().unwrap(), folder.path("library/chair.usda"));

        let new = resolver.new_identifier("chair.usda", Some(&anchor)).unwrap();
        assert_replaces_on_commit(&resolver, &new);
        assert_eq!(found().unwrap(), folder.path("shot/chair.usda"));
    }

    #[test]
    fn what_cannot_be_written_is_refused_with_the_reason() {
        let (folder, resolver) =
            (Folder::with(&["locked.usda", "sets/a.usda"]), FileResolver::new());
        let mut permissions = fs::metadata(folder.path("locked.usda")).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(folder.path("locked.usda"), permissions).unwrap();
        for (name, reason) in [
            ("locked.usda", "is read-only"),
            ("none/a.usda", "there is no folder"),
            ("sets", "not a regular file"),
        ] {
            let path = folder.path(name);
            let opened = resolver.open_for_writing(&path).map(drop);
            for error in [resolver.check_writable(&path), opened].map(Result::unwrap_err) {
                assert!(error.message().contains(reason), "{error}");
            }
        }
        let error = resolver.new_identifier("studio://show/chair", None).unwrap_err();
        assert!(error.message().contains("the scheme `studio`"), "{error}");
    }
}
