//! Which files are mapped, and what counts as a change under the map.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use usda_stream::Bytes;

use crate::map;

fn open(path: &Path) -> File {
    File::options().write(true).open(path).unwrap()
}

/// Whether a mapped file counts as changed after `act`.
fn has_changed_after(act: fn(&Path)) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, [b' '; 100_000]).unwrap();
    let bytes = map(&path);
    assert!(bytes.is_mapped() && !bytes.has_changed());
    act(&path);
    bytes.slice(0..0).has_changed()
}

#[test]
fn a_small_file_is_read_and_so_cannot_change() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, "old").unwrap();
    let bytes = map(&path);
    fs::write(&path, "newer").unwrap();
    assert!(!bytes.is_mapped() && !bytes.has_changed());
    assert_eq!(&*bytes, b"old");
}

#[test]
fn writing_to_a_file_changes_it() {
    assert!(has_changed_after(|path| open(path).write_all_at(b"x", 5).unwrap()));
    assert!(has_changed_after(|path| open(path).set_len(5).unwrap()));
    assert!(has_changed_after(|path| open(path).set_len(200_000).unwrap()));
}

#[test]
fn a_write_shows_after_the_file_is_backdated_or_deleted() {
    assert!(has_changed_after(|path| {
        let (file, time) = (open(path), fs::metadata(path).unwrap().modified().unwrap());
        file.write_all_at(b"x", 5).unwrap();
        file.set_modified(time).unwrap();
    }));
    assert!(has_changed_after(|path| {
        open(path).write_all_at(b"x", 5).unwrap();
        fs::remove_file(path).unwrap();
    }));
}

#[test]
fn what_leaves_the_mapped_bytes_alone_is_no_change() {
    assert!(!has_changed_after(|path| fs::remove_file(path).unwrap()));
    assert!(!has_changed_after(|path| fs::rename(path, path.with_file_name("b")).unwrap()));
    assert!(!has_changed_after(|path| fs::hard_link(path, path.with_file_name("b")).unwrap()));
    assert!(!has_changed_after(|path| {
        fs::set_permissions(path, Permissions::from_mode(0o400)).unwrap();
    }));
    assert!(!has_changed_after(|path| {
        fs::write(path.with_file_name("b"), "new").unwrap();
        fs::rename(path.with_file_name("b"), path).unwrap();
    }));
}

#[test]
fn a_file_that_changes_while_it_is_read_into_memory_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, vec![b' '; 8 << 20]).unwrap();
    let (mut file, is_done) =
        (File::options().append(true).open(&path).unwrap(), AtomicBool::new(false));
    let error = thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                file.write_all(b" ").unwrap();
            }
        });
        // A read that happens to fall between two writes is whole, and succeeds.
        let error = (0..1000).find_map(|_| Bytes::read(&path).err());
        is_done.store(true, Relaxed);
        error
    });
    assert!(error.unwrap().message().contains("changed while it was being read"));
}
