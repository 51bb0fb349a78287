//! `usda edit` in place, with a full disk, an interrupt or another writer.

use std::fs::{self, File};
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

use crate::changing_input::{Stalled, full_socket};
use crate::edit::BALL;
use crate::support::{Folder, Outcome, PROGRAM};

/// Long enough to be mapped.
fn text() -> String {
    format!("{BALL}def 'Note' (doc = '{}') {{}}\n", "o".repeat(200_000))
}

/// A run that has written to its new file, and cannot go on to replace `a.usda` because its warning
/// goes to a full socket.
fn stall(folder: &Folder, arguments: &str) -> Stalled {
    let (printed, full) = full_socket();
    let mut command = folder.command(&format!("edit a.usda --move /Red /Crimson {arguments}"));
    let mut child = command.stderr(OwnedFd::from(full)).spawn().unwrap();
    let place = folder.path("").canonicalize().unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    let has_written = |descriptor: fs::DirEntry| {
        let file = fs::read_link(descriptor.path()).unwrap_or_default();
        let is_new = file.starts_with(&place) && !file.ends_with("a.usda");
        is_new && fs::metadata(descriptor.path()).is_ok_and(|it| it.len() > 0)
    };
    while !fs::read_dir(&descriptors).unwrap().flatten().any(has_written) {
        assert!(child.try_wait().unwrap().is_none(), "{command:?} wrote no file");
        std::thread::yield_now();
    }
    Stalled { child, printed }
}

#[test]
fn a_full_disk_leaves_the_file() {
    let folder = Folder::new().with("a.usd", text());
    for format in ["usda", "usdc"] {
        let edit = format!("edit a.usd --set /Ball.radius 2 --format {format} -o a.usd");
        let script = format!("ulimit -f 1; exec \"$0\" {edit}");
        let output = folder.program("sh").args(["-c", &script, PROGRAM]).output().unwrap();
        Outcome::from(output).fails(&["a.usd: File too large"]);
        assert!(folder.read("a.usd") == text().as_bytes() && folder.names() == ["a.usd"]);
    }
}

#[test]
fn an_interrupt_leaves_the_file_and_no_other() {
    let folder = Folder::new().with("a.usda", text());
    for signal in ["INT", "TERM", "KILL"] {
        let run = stall(&folder, "-o a.usda");
        // Shells have their background jobs ignore SIGINT, and then the second ends the run.
        let script = format!("kill -{signal} {0}; kill -TERM {0}", run.child.id());
        folder.program("sh").args(["-c", &script]).output().unwrap();
        assert!(run.finish().0.signal().is_some());
        assert!(folder.read("a.usda") == text().as_bytes() && folder.names() == ["a.usda"]);
    }
}

#[test]
fn what_another_writer_has_saved_meanwhile_stays() {
    let replace: fn(&Folder) = |folder| {
        fs::write(folder.path("new"), "theirs").unwrap();
        fs::rename(folder.path("new"), folder.path("a.usda")).unwrap();
    };
    let append: fn(&Folder) = |folder| {
        let mut file = File::options().append(true).open(folder.path("a.usda")).unwrap();
        file.write_all(b"# Theirs.\n").unwrap();
    };
    let remove: fn(&Folder) = |folder| fs::remove_file(folder.path("a.usda")).unwrap();
    for arguments in ["-o a.usda", "-o link --no-mmap"] {
        for write in [replace, append, remove] {
            let folder = Folder::new().with("a.usda", text());
            symlink("a.usda", folder.path("link")).unwrap();
            let run = stall(&folder, arguments);
            write(&folder);
            let state = || (fs::read(folder.path("a.usda")).ok(), folder.names());
            let theirs = state();
            let (status, printed) = run.finish();
            assert!(status.code() == Some(1) && printed.contains("changed"), "{printed}");
            assert!(state() == theirs);
        }
    }
}

#[test]
fn another_output_is_written_though_the_input_is_gone() {
    let folder = Folder::new().with("a.usda", text());
    let run = stall(&folder, "-o b.usda");
    fs::remove_file(folder.path("a.usda")).unwrap();
    assert!(run.finish().0.success());
    assert_eq!(folder.names(), ["b.usda"]);
}
