//! Runs the program in a folder of its own.

#[path = "folder.rs"]
mod folder;

use std::io::{Cursor, Write};
use std::process::{Command, Output, Stdio};
use std::thread;

pub(crate) use folder::Folder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_usda");
pub(crate) const SAMPLE: &str = include_str!("../../examples/scene.usda");

/// A layer whose only prim, `/A`, has `body` from line 3 on.
pub(crate) fn prim(body: &str) -> String {
    format!("#usda 1.0\ndef \"A\" {{\n{body}\n}}\n")
}

/// A zip archive of `members`, each a name and its text.
pub(crate) fn package(method: CompressionMethod, members: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Runs `usda` with `arguments`, split at spaces, beside a file `a.usda`.
pub(crate) fn usda(arguments: &str, file: impl AsRef<[u8]>) -> Outcome {
    Folder::new().with("a.usda", file).run(arguments)
}

impl Folder {
    pub(crate) fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs with `input` coming through a pipe.
    pub(crate) fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input).unwrap());
            child.wait_with_output().unwrap().into()
        })
    }
}

pub(crate) struct Outcome {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8(output.stderr).unwrap();
        Self { status: output.status.code(), stdout: output.stdout, stderr }
    }
}

impl Outcome {
    /// What a quiet, successful run printed.
    #[track_caller]
    pub(crate) fn bytes(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    #[track_caller]
    pub(crate) fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    /// Asserts the exit status, and that standard error has all of `words`. Returns all it has.
    #[track_caller]
    pub(crate) fn exits(self, status: i32, words: &[&str]) -> String {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in:\n{}", self.stderr);
        }
        self.stderr
    }

    #[track_caller]
    pub(crate) fn fails(self, words: &[&str]) -> String {
        self.exits(1, words)
    }
}
