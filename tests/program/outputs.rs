//! Whatever `-o` names, the user loses nothing that they did not ask to replace.

use std::fs::{self, Permissions};
use std::io::ErrorKind;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use crate::support::{Folder, Outcome, PROGRAM, SAMPLE, prim};

/// Each command that writes a file, up to the name of that.
const WRITERS: [&str; 7] = [
    "cat a.usda -o",
    "json a.usda -o",
    "events a.usda -o",
    "get a.usda /World/Rug.points -o",
    "extract a.usda /World/Rug.points --format npy -o",
    "export a.usda --format obj -o",
    "deps a.usda --pin",
];

fn folder() -> Folder {
    Folder::new().with("a.usda", SAMPLE)
}

/// Runs a line of `sh`, in which `$0` is the program.
fn shell(folder: &Folder, script: &str) -> Outcome {
    folder.program("sh").args(["-c", script, PROGRAM]).output().unwrap().into()
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn nothing_is_written_under_the_name_of_a_package_or_a_crate_file() {
    let folder = folder();
    symlink("hidden.usdz", folder.path("link.usda")).unwrap();
    for writer in WRITERS {
        for (name, what) in [
            ("new.usdz", "a package"),
            ("NEW.USDC", "a binary crate file"),
            ("link.usda", "a package"),
            ("new.usdz[a.usda]", "a member of a package"),
        ] {
            folder.run(&format!("{writer} {name}")).exits(2, &[what]);
        }
    }
    assert_eq!(folder.names(), ["a.usda", "link.usda"]);
}

#[test]
fn a_package_or_a_crate_file_under_another_name_is_not_replaced() {
    for (contents, what) in [(&b"PK\x03\x04 rest"[..], "a package"), (b"PXR-USDC rest", "crate")] {
        let folder = folder().with("b.usd", contents);
        for writer in WRITERS {
            folder.run(&format!("{writer} b.usd")).fails(&["b.usd", what]);
        }
        assert_eq!(folder.read("b.usd"), contents);
    }
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = folder().with("out", "old");
    set_mode(&folder, "out", 0o444);
    for writer in WRITERS {
        folder.run(&format!("{writer} out")).fails(&["out is read-only"]);
    }
    assert_eq!(folder.read("out"), b"old");
}

#[test]
fn an_unwritable_folder_is_named_as_the_cause() {
    const NOBODY: u32 = 65_534;
    let folder = folder();
    fs::create_dir(folder.path("locked")).unwrap();
    let folder = folder.with("locked/out", "old");
    // The build folder may be closed to other users. A child copies the program, because a file
    // that this process has open for writing can leak into another test's fork, and not run.
    shell(&folder, "cp \"$0\" usda").bytes();
    for (name, mode) in [("", 0o755), ("a.usda", 0o644), ("locked/out", 0o666), ("locked", 0o555)] {
        set_mode(&folder, name, mode);
    }
    let mut command = folder.program(folder.path("usda").to_str().unwrap());
    if fs::metadata(folder.path("")).unwrap().uid() == 0 {
        command.uid(NOBODY).gid(NOBODY);
    }
    let outcome = command.args(["cat", "a.usda", "-o", "locked/out"]).output().unwrap();
    set_mode(&folder, "locked", 0o755);
    Outcome::from(outcome).fails(&["in the folder", "/locked: Permission denied"]);
    assert_eq!(folder.read("locked/out"), b"old");
}

/// An ACL as Linux stores it, which lets the user 1234 read.
fn acl() -> Vec<u8> {
    const NO_ONE: u32 = u32::MAX;
    let entries = [(1, 6, NO_ONE), (2, 4, 1234), (4, 0, NO_ONE), (16, 4, NO_ONE), (32, 0, NO_ONE)];
    let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
    [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect()
}

/// Whether the file system of the temporary folder took the attribute.
fn set_attribute(folder: &Folder, file: &str, name: &str, value: &[u8]) -> bool {
    match xattr::set(folder.path(file), name, value) {
        Err(cause) if cause.kind() == ErrorKind::Unsupported => {
            eprintln!("skipped: the temporary folder cannot hold {name}");
            false
        }
        outcome => outcome.map(|()| true).unwrap(),
    }
}

#[test]
fn a_replaced_file_keeps_its_acl_and_extended_attributes() {
    for (name, value) in [("system.posix_acl_access", acl()), ("user.review", b"ok\0\xff".into())] {
        let folder = folder();
        if set_attribute(&folder, "a.usda", name, &value) {
            let old = fs::metadata(folder.path("a.usda")).unwrap();
            folder.run("cat a.usda -o a.usda").bytes();
            let new = fs::metadata(folder.path("a.usda")).unwrap();
            assert!(new.ino() != old.ino() && new.mode() == old.mode());
            assert_eq!(xattr::get(folder.path("a.usda"), name).unwrap(), Some(value));
        }
    }
}

#[test]
fn a_replaced_file_gains_no_acl_from_its_folder() {
    let folder = folder();
    if set_attribute(&folder, "", "system.posix_acl_default", &acl()) {
        folder.run("cat a.usda -o a.usda").bytes();
        assert_eq!(xattr::get(folder.path("a.usda"), "system.posix_acl_access").unwrap(), None);
    }
}

#[test]
fn other_hard_links_keep_the_old_contents_and_the_user_is_told() {
    let folder = folder().with("out", "old");
    fs::hard_link(folder.path("out"), folder.path("link")).unwrap();
    folder.run("cat a.usda -o out").exits(0, &["warning", "hard links"]);
    assert!(folder.read("out").starts_with(b"#usda") && folder.read("link") == b"old");
}

#[test]
fn every_name_for_a_descriptor_is_written_through() {
    let folder = Folder::new().with("a.usda", prim("int i = 7"));
    symlink("/dev/stderr", folder.path("link")).unwrap();
    symlink("/dev/fd", folder.path("descriptors")).unwrap();
    for (number, name) in [
        (1, "/dev/stdout"),
        (1, "/dev/fd/1"),
        (1, "/dev/../dev/stdout"),
        (2, "/dev/stderr"),
        (2, "link"),
        (5, "/proc/self/fd/5"),
        (5, "/proc/thread-self/fd/5"),
        (5, "descriptors/5"),
    ] {
        let steps =
            format!("echo a >&{number}; \"$0\" get a.usda /A.i -o {name}; echo b >&{number}");
        shell(&folder, &format!("({steps}) {number}>log")).bytes();
        assert_eq!(folder.read("log"), b"a\n7\nb\n", "{name}");
    }
    shell(&folder, "exec 5>>log; \"$0\" get a.usda /A.i -o /proc/$$/fd/5; echo c >&5").bytes();
    assert_eq!(folder.read("log"), b"a\n7\nb\n7\nc\n");
}

#[test]
fn a_descriptor_that_was_not_given_is_an_error() {
    let text = prim(&format!("# {}", "x".repeat(100_000)));
    let folder = Folder::new().with("a.usda", &text);
    for number in 3..6 {
        let script = format!("\"$0\" json a.usda -o /dev/fd/{number} {number}>&-");
        shell(&folder, &script).fails(&["/dev/fd/"]);
    }
    assert!(folder.read("a.usda") == text.as_bytes());
}

#[test]
fn every_export_format_goes_to_a_pipe_as_it_goes_to_a_file() {
    let folder = folder();
    for format in ["ply", "obj", "glb"] {
        // Only a file can have a material library beside it.
        let export = if format == "obj" { "export a.usda --no-materials" } else { "export a.usda" };
        folder.run(&format!("{export} -o file.{format}")).exits(0, &[]);
        let expected = folder.read(&format!("file.{format}"));
        assert!(folder.run(&format!("{export} --format {format} -o -")).stdout == expected);

        let pipe = format!("pipe.{format}");
        assert!(folder.program("mkfifo").arg(&pipe).status().unwrap().success());
        let child = folder.command(&format!("{export} -o {pipe}")).spawn().unwrap();
        assert!(folder.read(&pipe) == expected);
        Outcome::from(child.wait_with_output().unwrap()).exits(0, &[]);
    }
    folder.run("export a.usda -o -").exits(2, &["--format"]);
}

/// Windows cannot replace a file that is mapped.
#[test]
fn the_input_is_closed_before_it_is_replaced() {
    let folder = Folder::new().with("a.usda", prim(&format!("# {}", "x".repeat(100_000))));
    for command in ["cat", "json --stage"] {
        let events = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).unwrap();
        let (closed, renamed) = (AddWatchFlags::IN_CLOSE_NOWRITE, AddWatchFlags::IN_MOVED_TO);
        events.add_watch(&folder.path(""), AddWatchFlags::IN_OPEN | closed | renamed).unwrap();
        folder.run(&format!("{command} a.usda -o a.usda")).bytes();
        let events = events.read_events().unwrap().into_iter();
        let of_input = events.filter(|event| event.name.as_ref().is_some_and(|it| it == "a.usda"));
        let order = Vec::from_iter(of_input.map(|event| event.mask));
        assert!(order.ends_with(&[closed, renamed]), "{command}: {order:?}");
    }
}
