//! Files that shrink, disks that fill, pipes that close and users who interrupt.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Child;

use crate::support::{Folder, Outcome, PROGRAM, SAMPLE, prim};

/// A folder with an old output, and a layer whose output overflows any pipe.
fn folder() -> Folder {
    let text = prim(&format!("int[] i = [{}]", "123456, ".repeat(200_000)));
    Folder::new().with("a.usda", text).with("out", "old")
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.names(), ["a.usda", "out"]);
}

/// Starts the program and waits for its first byte. It then stalls on the full pipe.
fn start(folder: &Folder, arguments: &str) -> Child {
    let mut child = folder.command(arguments).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

fn finish(child: Child) -> Outcome {
    child.wait_with_output().unwrap().into()
}

const PRINTERS: [&str; 4] = ["json a.usda", "events a.usda", "extract a.usda /A.i", "cat a.usda"];

#[test]
fn a_file_truncated_under_its_map_is_an_ordinary_failure() {
    for arguments in PRINTERS {
        let folder = folder();
        let child = start(&folder, arguments);
        File::create(folder.path("a.usda")).unwrap();
        finish(child).fails(&["truncated", "--no-mmap"]);
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder();
    for arguments in PRINTERS {
        let mut child = start(&folder, arguments);
        drop(child.stdout.take());
        assert_eq!(finish(child).text(), "", "{arguments}");
    }
}

#[test]
fn a_closed_pipe_does_not_make_a_bad_file_pass() {
    let folder = Folder::new().with("a.usda", prim(&"int i = x\n".repeat(5000)));
    let mut child = start(&folder, "check --json --max-errors 0 a.usda");
    drop(child.stdout.take());
    assert_eq!(finish(child).fails(&[]), "");
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let folder = folder();
    for arguments in ["json a.usda", "extract a.usda /A.i --format npy", "cat a.usda"] {
        let script = format!("ulimit -f 8; exec \"$0\" {arguments} -o out");
        finish(folder.program("sh").args(["-c", &script, PROGRAM]).spawn().unwrap())
            .fails(&["out: "]);
        assert_untouched(&folder);
    }
}

#[test]
fn bad_input_leaves_the_old_output() {
    let folder = folder().with("a.usda", prim(&format!("int[] i = [{}x]", "1, ".repeat(100_000))));
    folder.run("json a.usda -o out").fails(&["element 100000"]);
    assert_untouched(&folder);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_leaves_the_old_output() {
    let folder = folder();
    let place = folder.path("").canonicalize().unwrap();
    for signal in ["INT", "TERM", "KILL"] {
        let mut child = folder.command("json a.usda -o out").spawn().unwrap();
        let descriptors = format!("/proc/{}/fd", child.id());
        let is_writing = || {
            let open = fs::read_dir(&descriptors).into_iter().flatten().flatten();
            let mut files = open.filter_map(|entry| fs::read_link(entry.path()).ok());
            files.any(|file| file.starts_with(&place) && !file.ends_with("a.usda"))
        };
        while !is_writing() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        let script = format!("kill -{signal} {}", child.id());
        folder.program("sh").args(["-c", &script]).output().unwrap();
        // The signal may come too late, and shells have their background jobs ignore SIGINT.
        if finish(child).status == Some(0) {
            assert!(folder.read("out").ends_with(b"}\n"));
            fs::write(folder.path("out"), "old").unwrap();
        }
        assert_untouched(&folder);
    }
}

#[test]
fn a_file_can_replace_itself_and_keeps_its_permissions() {
    let folder = Folder::new().with("a.usda", SAMPLE);
    let expected = folder.run("cat a.usda").bytes();
    fs::set_permissions(folder.path("a.usda"), Permissions::from_mode(0o640)).unwrap();
    assert_eq!(folder.run("cat a.usda -o a.usda").text(), "");
    assert_eq!(folder.read("a.usda"), expected);
    assert_eq!(fs::metadata(folder.path("a.usda")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.names(), ["a.usda"]);
}

#[test]
fn a_new_file_gets_the_usual_permissions() {
    let folder = Folder::new().with("a.usda", SAMPLE);
    folder.run("json a.usda -o new").bytes();
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode();
    assert_eq!(mode("new"), mode("a.usda"));
}

#[test]
fn a_link_is_written_through_whether_or_not_its_file_exists() {
    let folder = Folder::new().with("a.usda", prim("int i = 7")).with("old.csv", "old");
    for (link, file) in [("first.csv", "old.csv"), ("second.csv", "new.csv")] {
        symlink(file, folder.path(link)).unwrap();
        folder.run(&format!("extract a.usda /A.i -o {link}")).bytes();
        assert!(folder.path(link).is_symlink());
        assert_eq!(folder.read(file), b"7\n");
    }
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::new().with("a.usda", prim("int i = 7"));
    assert!(folder.program("mkfifo").arg("pipe.csv").status().unwrap().success());
    let child = folder.command("extract a.usda /A.i -o pipe.csv").spawn().unwrap();
    assert_eq!(folder.read("pipe.csv"), b"7\n");
    assert_eq!(finish(child).text(), "");
    assert!(fs::metadata(folder.path("pipe.csv")).unwrap().file_type().is_fifo());
}

#[test]
fn an_output_that_cannot_be_made_is_named() {
    let folder = Folder::new().with("a.usda", SAMPLE);
    folder.run("json a.usda -o missing/out.json").fails(&["missing/out.json: "]);
    folder.run("json a.usda -o .").fails(&["directory"]);
}
