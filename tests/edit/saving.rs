//! Where a layer is saved, in which format, and who hears of it.

use std::fs;

use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping, MemoryResolver};
use usda_stream::edit::{LayerEditor, Packager};
use usda_stream::{ErrorKind, LayerFormat};

use crate::saving_support::{BALL, Folder, edited, radius, refused, set_radius, with_new_radius};

const CRATE: &[u8] = b"PXR-USDC";

#[test]
fn saving_changes_one_line_and_can_be_undone_and_saved_again() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut editor = folder.edited("a.usda");
    editor.save().unwrap();
    assert_eq!(folder.read("a.usda"), with_new_radius(BALL).as_bytes());
    assert!(!editor.is_modified() && editor.warnings().is_empty());

    assert!(editor.undo() && editor.is_modified());
    editor.save().unwrap();
    assert_eq!((folder.read("a.usda"), folder.names().len()), (BALL.into(), 1));
}

#[test]
fn the_name_chooses_the_format_and_a_usd_keeps_the_last() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut editor = folder.edited("a.usda");
    for (name, is_crate) in [("b.usd", false), ("c.USDC", true), ("d.usd", true), ("e.usda", false)]
    {
        editor.save_as(folder.path(name)).unwrap();
        assert_eq!(folder.read(name).starts_with(CRATE), is_crate, "{name}");
        assert_eq!(folder.radius(name), 2.0);
    }
    set_radius(&mut editor, 3.0);
    editor.save().unwrap();
    assert_eq!([folder.radius("a.usda"), folder.radius("e.usda")], [1.0, 3.0]);
}

#[test]
fn a_crate_file_stays_one_and_can_become_text() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut editor = folder.edited("a.usda");
    editor.save_through(&Loader::new(), folder.path("b.usd"), Some(LayerFormat::Crate)).unwrap();
    assert!(editor.warnings()[0].to_string().contains("a.usda:2:1: comments are left out"));

    let mut editor = LayerEditor::open(folder.path("b.usd")).unwrap();
    set_radius(&mut editor, 3.0);
    editor.save().unwrap();
    assert!(folder.read("b.usd").starts_with(CRATE) && editor.warnings().is_empty());
    editor.save_as(folder.path("c.usda")).unwrap();
    assert!(folder.read("c.usda").starts_with(b"#usda"));
    assert_eq!([folder.radius("b.usd"), folder.radius("c.usda")], [3.0; 2]);
}

#[test]
fn a_name_that_would_not_be_read_back_is_refused() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut editor = folder.edited("a.usda");
    for (name, format, reason) in [
        ("b.obj", None, "cannot tell the format"),
        ("b.usdz", None, "names a package"),
        ("b.usdz[c.usda]", None, "member of a package"),
        ("b.usda:SDF_FORMAT_ARGS:x=1", None, "format arguments"),
        ("b.usda", Some(LayerFormat::Crate), "contradicts"),
        ("b.usdc.gz", Some(LayerFormat::Text), "contradicts"),
    ] {
        let outcome = editor.save_through(&Loader::new(), folder.path(name), format);
        refused(outcome, ErrorKind::Usage, reason);
    }
    let pins = Mapping::new().pair("lib:/b.usda", "/pinned.usda");
    let pinned = Loader::new().resolver(FileResolver::new().mapping(pins));
    let pinned = pinned.scheme("lib", MemoryResolver::new());
    refused(editor.save_through(&pinned, "lib:/b.usda", None), ErrorKind::Usage, "a mapping");
    assert!(editor.is_modified() && folder.names().len() == 1);
}

#[test]
fn a_file_can_be_saved_as_itself_whatever_its_name() {
    let folder = Folder::new().with("a.txt", BALL);
    folder.edited("a.txt").save_as(folder.path("a.txt")).unwrap();
    assert_eq!(folder.radius("a.txt"), 2.0);
}

#[test]
fn a_layer_with_no_file_of_its_own_needs_a_name() {
    refused(LayerEditor::empty("new").save(), ErrorKind::Unsupported, "not opened from a file");

    let (folder, loader) = (Folder::new().with("a.usda", BALL), Loader::new());
    let root = loader.open(folder.path("a.usda")).unwrap();
    let file = fs::File::create(folder.path("a.usdz")).unwrap();
    Packager::new(&loader, root).plan().unwrap().write(file).unwrap();
    let mut editor = folder.edited("a.usdz");
    refused(editor.save(), ErrorKind::Unsupported, "inside a package");
    editor.save_as(folder.path("b.usda")).unwrap();
    assert_eq!(folder.radius("b.usda"), 2.0);
}

#[test]
fn a_loader_gives_what_was_saved_and_layers_in_use_stay_as_they_are() {
    let folder = Folder::new().with("a.usda", BALL).with("other.usda", BALL);
    let path = |name| folder.path(name).to_str().unwrap().replace('\\', "/");
    let memory = MemoryResolver::new().with(&path("a.usda"), BALL).with(&path("other.usda"), BALL);
    let cached = Loader::new().resolver(CachingResolver::new(FileResolver::new()));
    for loader in [Loader::new().resolver(memory), cached] {
        let [old, other] = ["a.usda", "other.usda"].map(|it| loader.open(path(it)).unwrap());
        assert!(loader.load("./new.usda", &old).is_err());
        let mut editor = edited(&loader, path("a.usda"));
        editor.save().unwrap();
        editor.save_through(&loader, path("new.usda"), None).unwrap();
        for name in ["./a.usda", "./new.usda"] {
            assert_eq!(radius(&loader.load(name, &old).unwrap()), 2.0);
        }
        assert_eq!(radius(&old), 1.0);
        assert!(std::sync::Arc::ptr_eq(&other, &loader.open(path("other.usda")).unwrap()));
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut permissions = fs::metadata(folder.path("a.usda")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("a.usda"), permissions).unwrap();
    refused(folder.edited("a.usda").save(), ErrorKind::Io, "read-only");
    assert_eq!(folder.read("a.usda"), BALL.as_bytes());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_other_hard_links_are_a_warning() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, loader) = (Folder::new().with("a.usda", BALL), Loader::new());
    fs::set_permissions(folder.path("a.usda"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("a.usda", folder.path("soft.usda")).unwrap();
    fs::hard_link(folder.path("a.usda"), folder.path("hard.usda")).unwrap();
    let names = ["a.usda", "soft.usda", "hard.usda"];
    let radii = || names.map(|name| radius(&loader.open(folder.path(name)).unwrap()));
    assert_eq!(radii(), [1.0; 3]);

    let mut editor = edited(&loader, folder.path("soft.usda"));
    editor.save().unwrap();
    assert!(editor.warnings()[0].message().contains("other hard links"));
    assert_eq!(radii(), [2.0, 2.0, 1.0]);
    assert!(folder.path("soft.usda").is_symlink());
    assert_eq!(fs::metadata(folder.path("a.usda")).unwrap().permissions().mode() & 0o777, 0o640);
}
