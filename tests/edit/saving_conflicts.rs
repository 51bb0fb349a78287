//! A save never overwrites what another writer has saved.

use std::fs::{self, File};
use std::path::Path;

use usda_stream::ErrorKind;
use usda_stream::asset::{FileResolver, Loader, MemoryResolver, Resolver};
use usda_stream::edit::{LayerEditor, Need};

use crate::saving_support::{BALL, Folder, edited, radius, refused, set_radius, with_new_radius};

/// Gives the file other contents of the same size, and its old time back.
fn write_unseen(path: &Path, new: &Path) {
    let modified = fs::metadata(path).unwrap().modified().unwrap();
    let mut contents = fs::read(path).unwrap();
    let digit = contents.iter().rposition(|&byte| byte == b'7').unwrap();
    contents[digit] = b'8';
    fs::write(new, contents).unwrap();
    File::options().write(true).open(new).unwrap().set_modified(modified).unwrap();
    fs::rename(new, path).unwrap();
}

type Writer = fn(&Path);

const WRITERS: [(&str, Writer); 4] = [
    ("overwritten", |path| fs::write(path, "#usda 1.0\n").unwrap()),
    ("removed", |path| fs::remove_file(path).unwrap()),
    ("overwritten with the same size and time", |path| write_unseen(path, path)),
    ("replaced with the same size and time", |path| {
        write_unseen(path, &path.with_extension("new"))
    }),
];

#[track_caller]
fn assert_refused(loader: impl Fn() -> Loader, contents: &[u8], writers: &[(&str, Writer)]) {
    for (what, write) in writers {
        for saves_first in [false, true] {
            let folder = Folder::new().with("a.usda", contents);
            let path = folder.path("a.usda");
            let mut editor = edited(&loader(), &path);
            if saves_first {
                editor.save().unwrap();
                set_radius(&mut editor, 3.0);
            }
            editor.check_conflict().unwrap();
            write(&path);
            let theirs = fs::read(&path).ok();
            for outcome in [editor.check_conflict(), editor.save(), editor.save_as(&path)] {
                assert_eq!(outcome.map_err(|it| it.kind()), Err(ErrorKind::Conflict), "{what}");
            }
            assert!(editor.is_modified() && fs::read(&path).ok() == theirs, "{what}");
            assert_eq!(folder.names().len(), usize::from(theirs.is_some()));
            editor.save_as(folder.path("mine.usda")).unwrap();
        }
    }
}

#[test]
fn a_file_that_has_changed_is_not_replaced() {
    assert_refused(Loader::new, BALL.as_bytes(), &WRITERS);
}

#[test]
fn nor_is_one_whose_bytes_the_layer_does_not_keep() {
    assert_refused(Loader::new, BALL.replace('\n', "\r").as_bytes(), &WRITERS);
}

#[cfg(unix)]
#[test]
#[allow(unsafe_code)]
fn nor_is_a_mapped_one() {
    let text = BALL.replace("toy", &"o".repeat(100_000));
    // SAFETY: the files are only replaced or removed.
    let loader = || Loader::new().resolver(unsafe { FileResolver::new().map_files() });
    assert_refused(loader, text.as_bytes(), &[WRITERS[1], WRITERS[3]]);
}

#[test]
fn of_two_editors_the_second_is_refused_even_where_assets_have_no_times() {
    let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usda", BALL));
    let [mut first, mut second] = [(); 2].map(|()| edited(&loader, "/a.usda"));
    set_radius(&mut second, 3.0);
    first.save().unwrap();
    refused(second.save(), ErrorKind::Conflict, "/a.usda has been changed");
    assert_eq!(radius(&loader.open("/a.usda").unwrap()), 2.0);
}

#[test]
fn a_layer_that_the_loader_kept_from_before_a_change_is_refused() {
    let assets = MemoryResolver::new().with("/a.usda", BALL);
    let loader = Loader::new().resolver(assets.clone());
    loader.open("/a.usda").unwrap();
    assets.open_for_writing("/a.usda").unwrap().commit().unwrap();
    refused(edited(&loader, "/a.usda").save(), ErrorKind::Conflict, "changed");
}

#[cfg(unix)]
#[test]
fn another_name_for_the_file_is_refused_too() {
    let folder = Folder::new().with("a.usda", BALL);
    std::os::unix::fs::symlink("a.usda", folder.path("link.usda")).unwrap();
    let mut editor = folder.edited("a.usda");
    fs::write(folder.path("a.usda"), "#usda 1.0\n").unwrap();
    refused(editor.save_as(folder.path("link.usda")), ErrorKind::Conflict, "changed");
}

#[test]
fn a_partial_editor_saves_and_is_refused_as_any_other() {
    let text = format!("{BALL}def 'Skipped' {{}}\n");
    let (folder, loader) = (Folder::new().with("a.usda", &text), Loader::new());
    let open = |name| {
        let needs = [Need::Spec("/Ball.radius".parse().unwrap())];
        let editor = LayerEditor::load_partial(&loader, folder.path(name), &needs);
        let mut editor = editor.unwrap();
        set_radius(&mut editor, 2.0);
        editor
    };
    let [mut first, mut second] = ["a.usda"; 2].map(open);
    assert!(first.layer().root().child("Skipped").is_none());
    refused(first.save_as(folder.path("b.usdc")), ErrorKind::Usage, "only some of the prims");
    assert_eq!(radius(&loader.open(folder.path("a.usda")).unwrap()), 1.0);
    first.save().unwrap();
    assert_eq!((folder.read("a.usda"), folder.names().len()), (with_new_radius(&text).into(), 1));
    assert_eq!(radius(&loader.open(folder.path("a.usda")).unwrap()), 2.0);
    refused(second.save(), ErrorKind::Conflict, "changed");

    folder.edited("a.usda").save_as(folder.path("b.usdc")).unwrap();
    assert!(open("b.usdc").layer().root().child("Skipped").is_some());
}
