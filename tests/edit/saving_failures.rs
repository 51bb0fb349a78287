//! A save that fails leaves every file whole, and says which were saved.

use std::io::{self, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};
use std::{fs, panic};

use usda_stream::asset::{AssetWriter, FileResolver, Loader, Resolver};
use usda_stream::edit::{LayerEditor, save_all};
use usda_stream::{Bytes, Error, ErrorKind, Result};

use crate::saving_support::{BALL, Folder, edited, refused};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Open,
    Write,
    Flush,
    Commit,
    Panic,
    /// Another program saves the file while it is being written.
    Rival,
    /// It can no longer be read.
    Read,
    /// The system that manages it has given it another version.
    Version,
}

/// Files, of which `b.usda` has a fault.
#[derive(Clone, Default)]
struct Faulty {
    files: FileResolver,
    fault: Arc<Mutex<Option<Fault>>>,
}

impl Faulty {
    fn has(&self, path: &str, fault: Fault) -> bool {
        path.ends_with("b.usda") && *self.fault.lock().unwrap() == Some(fault)
    }

    fn pass(&self, path: &str, step: Fault) -> io::Result<()> {
        if self.has(path, step) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

impl Resolver for Faulty {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.files.resolve(identifier)
    }

    fn open(&self, path: &str) -> Result<Bytes> {
        self.pass(path, Fault::Read)?;
        self.files.open(path)
    }

    fn version(&self, path: &str) -> Option<String> {
        Some(self.has(path, Fault::Version).to_string())
    }

    fn check_writable(&self, path: &str) -> Result<()> {
        self.files.check_writable(path)
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        self.pass(path, Fault::Open)?;
        let file = self.files.open_for_writing(path)?;
        Ok(Box::new(FaultyWriter { resolver: self, path: path.to_owned(), file }))
    }
}

struct FaultyWriter<'a> {
    resolver: &'a Faulty,
    path: String,
    file: Box<dyn AssetWriter + 'a>,
}

impl Write for FaultyWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        assert!(!self.resolver.has(&self.path, Fault::Panic), "the fault is a panic");
        if self.resolver.has(&self.path, Fault::Rival) {
            fs::write(&self.path, BALL.replace("toy", "rival"))?;
        }
        self.resolver.pass(&self.path, Fault::Write).map(|()| written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.resolver.pass(&self.path, Fault::Flush).and_then(|()| self.file.flush())
    }
}

impl Seek for FaultyWriter<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

impl AssetWriter for FaultyWriter<'_> {
    fn commit(self: Box<Self>) -> Result<()> {
        self.resolver.pass(&self.path, Fault::Commit)?;
        self.file.commit()
    }
}

const NAMES: [&str; 2] = ["a.usda", "b.usda"];

/// Two edited layers, of which the second is going to meet `fault`.
fn start(fault: Fault) -> (Folder, Faulty, [LayerEditor; 2]) {
    let (folder, resolver) =
        (Folder::new().with("a.usda", BALL).with("b.usda", BALL), Faulty::default());
    let loader = Loader::new().resolver(resolver.clone());
    let editors = NAMES.map(|name| edited(&loader, folder.path(name)));
    *resolver.fault.lock().unwrap() = Some(fault);
    (folder, resolver, editors)
}

/// The end of the message, with the names of the files alone.
fn account(error: &Error, editors: &[LayerEditor; 2]) -> String {
    let folder = editors[0].resolved_path().unwrap().strip_suffix("a.usda").unwrap();
    error.message().split_once("; ").unwrap().1.replace(folder, "")
}

#[test]
fn a_failure_before_the_second_layer_is_whole_saves_neither() {
    for (fault, kind, words) in [
        (Fault::Open, ErrorKind::Io, "storage"),
        (Fault::Write, ErrorKind::Io, "storage"),
        (Fault::Flush, ErrorKind::Io, "storage"),
        (Fault::Read, ErrorKind::Io, "cannot tell whether"),
        (Fault::Rival, ErrorKind::Conflict, "b.usda has been changed"),
        (Fault::Version, ErrorKind::Conflict, "b.usda has been changed"),
    ] {
        let (folder, _, mut editors) = start(fault);
        let error = refused(save_all(&mut editors), kind, words);
        assert_eq!(account(&error, &editors), "saved: none; not saved: a.usda, b.usda");
        assert_eq!(
            (NAMES.map(|it| folder.radius(it)), folder.names().len()),
            ([1.0; 2], 2),
            "{fault:?}"
        );
        assert!(editors.iter().all(LayerEditor::is_modified));
    }
}

#[test]
fn a_failure_to_replace_the_second_layer_says_that_the_first_was_saved() {
    let (folder, resolver, mut editors) = start(Fault::Commit);
    let error = save_all(&mut editors).unwrap_err();
    assert_eq!(account(&error, &editors), "saved: a.usda; not saved: b.usda");
    assert_eq!((folder.radius("a.usda"), folder.read("b.usda")), (2.0, BALL.into()));
    assert_eq!(editors.each_ref().map(LayerEditor::is_modified), [false, true]);

    *resolver.fault.lock().unwrap() = None;
    save_all(&mut editors).unwrap();
    assert_eq!((NAMES.map(|it| folder.radius(it)), folder.names().len()), ([2.0; 2], 2));
}

#[test]
fn a_panic_leaves_both_files_and_nothing_else() {
    let (folder, _, mut editors) = start(Fault::Panic);
    assert!(panic::catch_unwind(panic::AssertUnwindSafe(|| save_all(&mut editors))).is_err());
    assert_eq!(
        (NAMES.map(|it| folder.read(it)), folder.names().len()),
        ([BALL; 2].map(Vec::from), 2)
    );
}

#[test]
fn a_layer_with_no_change_is_not_written() {
    let (folder, _, mut editors) = start(Fault::Open);
    editors[1].undo();
    save_all(&mut editors).unwrap();
    assert_eq!(NAMES.map(|it| folder.radius(it)), [2.0, 1.0]);
}

#[test]
fn two_editors_of_one_file_are_refused() {
    let folder = Folder::new().with("a.usda", BALL);
    let mut editors = [(); 2].map(|()| folder.edited("a.usda"));
    refused(save_all(&mut editors), ErrorKind::Usage, "saved: none");
    assert_eq!(folder.read("a.usda"), BALL.as_bytes());
}

/// The test runs itself a second time, in a process whose files cannot pass a few kilobytes.
#[cfg(unix)]
#[test]
fn a_disk_that_fills_under_the_second_layer_saves_neither() {
    const FOLDER: &str = "USDA_TEST_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let path = |name| std::path::Path::new(&folder).join(name);
        let mut editors = NAMES.map(|name| edited(&Loader::new(), path(name)));
        let error = refused(save_all(&mut editors), ErrorKind::Io, "b.usda: File too large");
        return println!("{}", account(&error, &editors));
    }
    let long = format!("{BALL}def 'Note' (doc = '{}') {{}}\n", "o".repeat(100_000));
    let folder = Folder::new().with("a.usda", BALL).with("b.usda", &long);
    let child = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" --nocapture --exact \"$1\""])
        .arg(std::env::current_exe().unwrap())
        .args(std::thread::current().name())
        .env(FOLDER, folder.path(""))
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&child.stdout);
    assert!(printed.contains("saved: none; not saved: a.usda, b.usda\n"), "{child:?}");
    assert_eq!(NAMES.map(|it| folder.read(it)), [BALL, &long].map(Vec::from));
    assert_eq!(folder.names().len(), 2);
}
