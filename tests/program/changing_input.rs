//! Inputs that another program writes to while they are mapped.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};

use crate::support::{Folder, Outcome, prim};

const COMMANDS: [&str; 12] = [
    "check --strict",
    "stats",
    "tree",
    "tree --stage",
    "events",
    "json",
    "json --stage",
    "cat",
    "deps",
    "get FILE /A.s",
    "extract FILE /A.s",
    "export --format ply -o -",
];

/// A layer that is large enough to be mapped. The mark gives `check --strict` something to print.
fn folder() -> Folder {
    let (text, points) = ("a".repeat(1_000_000), "(1, 2, 3), ".repeat(1000));
    let body =
        format!("string s = \"{text}\"\ndef Points \"P\" {{\npoint3f[] points = [{points}]\n}}");
    Folder::new()
        .with("a.usda", format!("\u{feff}{}", prim(&body)))
        .with("root.usda", "#usda 1.0\n(subLayers = [@./a.usda@])\n")
}

fn overwrite(file: File) {
    file.write_all_at(b"\xe9", 200_000).unwrap();
}

fn truncate(file: File) {
    file.set_len(0).unwrap();
}

/// The reading end of a socket, and a writing end that takes no more.
pub(crate) fn full_socket() -> (UnixStream, UnixStream) {
    let (printed, mut full) = UnixStream::pair().unwrap();
    full.set_nonblocking(true).unwrap();
    while full.write(&[b' '; 4096]).is_ok() {}
    full.set_nonblocking(false).unwrap();
    (printed, full)
}

/// A run that cannot end because what it prints goes to a full socket.
pub(crate) struct Stalled {
    pub(crate) child: Child,
    pub(crate) printed: UnixStream,
}

impl Stalled {
    /// Waits until it has mapped `a.usda`.
    fn start(folder: &Folder, command: &str, file: &str) -> Self {
        let (printed, full) = full_socket();
        let command =
            if command.contains("FILE") { command.into() } else { format!("{command} FILE") };
        let mut command = folder.command(&command.replace("FILE", file));
        command.stdin(File::open(folder.path("a.usda")).unwrap());
        command.stdout(OwnedFd::from(full.try_clone().unwrap())).stderr(OwnedFd::from(full));
        let mut child = command.spawn().unwrap();
        let maps = format!("/proc/{}/maps", child.id());
        let mapped = folder.path("a.usda").canonicalize().unwrap().display().to_string();
        while !fs::read_to_string(&maps).unwrap().contains(&mapped) {
            assert!(child.try_wait().unwrap().is_none(), "{command:?} did not map its input");
            std::thread::yield_now();
        }
        Self { child, printed }
    }

    pub(crate) fn finish(mut self) -> (ExitStatus, String) {
        let mut printed = String::new();
        self.printed.read_to_string(&mut printed).expect("all that is printed is UTF-8");
        (self.child.wait().unwrap(), printed.trim_start().to_owned())
    }
}

#[track_caller]
fn assert_noticed(folder: &Folder, command: &str, file: &str, change: fn(File)) {
    let run = Stalled::start(folder, command, file);
    change(File::options().write(true).open(folder.path("a.usda")).unwrap());
    let (status, printed) = run.finish();
    let name = if file == "-" { "<stdin>" } else { "a.usda" };
    let is_told = printed.contains(&format!("{name} was changed or truncated"))
        && printed.contains("--no-mmap")
        && !printed.contains("panicked");
    let end = &printed[printed.floor_char_boundary(printed.len().saturating_sub(500))..];
    assert!(status.code() == Some(1) && is_told, "{command} {file}: {status}\n{end}");
}

#[test]
fn every_command_notices_that_its_file_was_overwritten_or_truncated() {
    for command in COMMANDS {
        for file in ["a.usda", "-"] {
            assert_noticed(&folder(), command, file, overwrite);
            assert_noticed(&folder(), command, file, truncate);
        }
    }
}

#[test]
fn a_change_to_another_layer_of_the_scene_is_noticed() {
    for command in
        ["tree --stage", "json --stage", "deps", "get FILE /A.s", "export --format obj -o -"]
    {
        assert_noticed(&folder(), command, "root.usda", overwrite);
        assert_noticed(&folder(), command, "root.usda", truncate);
    }
}

#[test]
fn check_lists_a_change_among_its_problems() {
    let folder = Folder::new().with("a.usda", prim(&"int i = x\n".repeat(30_000)));
    assert_noticed(&folder, "check --json --max-errors 0", "a.usda", overwrite);
}

#[test]
fn a_change_leaves_the_old_output() {
    for command in ["cat", "json", "events", "extract FILE /A.s", "export", "deps"] {
        for change in [overwrite, truncate] {
            // The warning about the link holds the run.
            let folder = folder().with("out", "old");
            fs::hard_link(folder.path("out"), folder.path("link")).unwrap();
            let flags = match command {
                "deps" => "--pin",
                "export" => "--format obj -o",
                "extract FILE /A.s" => "--format csv -o",
                _ => "-o",
            };
            assert_noticed(&folder, &format!("{command} {flags} out"), "a.usda", change);
            assert_eq!(folder.read("out"), b"old");
            assert_eq!(folder.names(), ["a.usda", "link", "out", "root.usda"]);
        }
    }
}

#[test]
fn an_input_that_is_saved_over_by_renaming_is_read_whole() {
    let folder = folder();
    let expected = folder.run("cat a.usda").text();
    let run = Stalled::start(&folder, "cat", "a.usda");
    fs::rename(folder.path("root.usda"), folder.path("a.usda")).unwrap();
    let (status, printed) = run.finish();
    assert!(status.success() && printed == expected, "{status}");
}

#[test]
fn without_a_map_a_later_change_does_no_harm() {
    let folder = folder();
    let expected = folder.run("cat a.usda").text();
    let mut child = folder.command("cat --no-mmap a.usda").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    File::create(folder.path("a.usda")).unwrap();
    assert!(Outcome::from(child.wait_with_output().unwrap()).text() == expected[1..]);
}

#[test]
fn a_bus_error_from_elsewhere_is_not_blamed_on_the_input() {
    let folder = folder();
    let mut run = Stalled::start(&folder, "cat", "a.usda");
    // By the time that it prints, its handler is in place.
    let mut byte = [b' '];
    while byte == [b' '] {
        run.printed.read_exact(&mut byte).unwrap();
    }
    let script = format!("kill -BUS {}", run.child.id());
    assert!(folder.program("sh").args(["-c", &script]).status().unwrap().success());
    let (status, printed) = run.finish();
    assert!(status.signal() == Some(7) && !printed.contains("truncated"), "{status}");
}
