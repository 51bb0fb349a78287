//! Each pass over a large mapped file gives its pages back as it goes.

use std::fs;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use usda_stream::{Bytes, Parser, ReadOptions, Source, Writer};

use crate::{long_layer, map};

const TEXT_MEGABYTES: usize = 32;

/// The megabytes in memory of the map that starts at `address`.
fn resident(address: usize) -> usize {
    let maps = fs::read_to_string("/proc/self/smaps").unwrap();
    let start = format!("{address:x}-");
    let mut lines = maps.lines().skip_while(|line| !line.starts_with(&start));
    let size = lines.find_map(|line| line.strip_prefix("Rss:")).unwrap();
    size.trim_end_matches("kB").trim().parse::<usize>().unwrap() >> 10
}

/// Maps `text` at the start of a file of `file_megabytes`. The rest of the file is a hole, which takes
/// no time to write or to read.
fn mapped(text: &str, file_megabytes: u64) -> Bytes {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file.as_file().set_len(file_megabytes << 20).unwrap();
    map(file.path()).slice(0..text.len())
}

/// The most megabytes in memory during validation and `pass`, for a layer in such a file.
fn peak(file_megabytes: u64, pass: impl FnOnce(&Source)) -> usize {
    let bytes = mapped(&long_layer(TEXT_MEGABYTES), file_megabytes);
    let (address, peak) = (bytes.as_ptr().addr(), Arc::new(AtomicUsize::new(0)));
    let reached = Arc::new(AtomicUsize::new(0));
    let (seen, last) = (Arc::clone(&peak), Arc::clone(&reached));
    let options = ReadOptions::new().progress(move |_, done, _| {
        // The text since the last report has just gone back, and was in memory until then.
        let step = done.checked_sub(last.swap(done, Relaxed)).unwrap_or(done);
        seen.fetch_max(resident(address) + (step >> 20), Relaxed);
    });
    let source = options.read_bytes("a.usda", bytes).unwrap();
    reached.store(0, Relaxed);
    pass(&source);
    peak.load(Relaxed).max(resident(address))
}

#[track_caller]
fn assert_flat(pass: impl FnOnce(&Source)) {
    let peak = peak(128, pass);
    assert!(peak <= TEXT_MEGABYTES / 2, "{peak} MB");
}

#[test]
fn a_file_under_128_megabytes_stays_in_memory() {
    assert!(peak(127, |_| {}) >= TEXT_MEGABYTES);
}

#[test]
fn a_smaller_file_gives_its_pages_back_on_request_and_stays_readable() {
    let text = long_layer(TEXT_MEGABYTES);
    let source = ReadOptions::new().read_bytes("a.usda", mapped(&text, 127)).unwrap();
    source.release_pages();
    assert_eq!(resident(source.text().as_ptr().addr()), 0);
    assert!(source.text() == text);
}

#[test]
fn checking_gives_pages_back() {
    assert_flat(|source| usda_stream::check(source).unwrap());
}

#[test]
fn counting_and_decoding_give_pages_back_and_the_text_stays_readable() {
    assert_flat(|source| {
        let value = Parser::new(source).find_map(|event| event.unwrap().value()).unwrap();
        let mut numbers = Vec::<i32>::new();
        value.decode_into(&mut numbers).unwrap();
        assert_eq!(numbers, vec![1; value.count().unwrap()]);
    });
}

#[test]
fn writing_gives_pages_back() {
    assert_flat(|source| {
        let mut writer = Writer::new(io::sink());
        Parser::new(source).for_each(|event| writer.event(event.unwrap()).unwrap());
        writer.finish().unwrap();
    });
}

#[test]
fn counting_lines_gives_pages_back() {
    assert_flat(|source| {
        let end = source.text().len();
        assert_eq!(source.location(end..end).line(), 5);
    });
}

#[cfg(feature = "edit")]
#[test]
fn changes_all_over_a_text_give_pages_back() {
    use usda_stream::asset::{Loader, MemoryResolver};
    use usda_stream::edit::{LayerEditor, Need};

    let padding = "o".repeat(32 << 10);
    let prim = |number| format!("def 'P{number}' {{\n rel r = <../Red>\n}}\n#{padding}\n");
    let prims = String::from_iter((0..TEXT_MEGABYTES << 5).map(prim));
    let bytes = mapped(&format!("#usda 1.0\ndef 'A' {{\n{prims}}}\n"), 128);
    let address = bytes.as_ptr().addr();
    let assert_flat = |step| assert!(resident(address) <= TEXT_MEGABYTES / 2, "after {step}");

    let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usda", bytes));
    let [a, b, c] = ["/A", "/B", "/C"].map(|path| path.parse::<usda_stream::Path>().unwrap());
    let needs = [Need::Retarget(a.clone()), Need::Move(a.clone(), b.clone())];
    let mut editor = LayerEditor::load_partial(&loader, "/a.usda", &needs).unwrap();
    editor.retarget(&a, &c).unwrap();
    assert_flat("retargeting");
    // An output with no room ends the save as soon as all changes have been found in the text.
    editor.write(usda_stream::LayerFormat::Text, io::Cursor::new([0; 0])).unwrap_err();
    assert_flat("comparing");
    editor.undo();
    editor.move_to(&a, &b).unwrap();
    assert_flat("moving");
}
