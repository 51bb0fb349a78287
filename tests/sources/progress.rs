//! The progress callback.

use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use usda_stream::{Location, ReadOptions};

use crate::long_layer;

#[test]
fn each_pass_reports_its_way_through_the_file() {
    let (text, calls) = (long_layer(13), Arc::new(Mutex::new(Vec::new())));
    let (length, seen) = (text.len(), Arc::clone(&calls));
    let options = ReadOptions::new().progress(move |name, done, total| {
        assert_eq!((name, total), ("a.usda", length));
        seen.lock().unwrap().push(done);
    });
    let assert_one_pass = || {
        let offsets = std::mem::take(&mut *calls.lock().unwrap());
        assert!(offsets.is_sorted() && (3..10).contains(&offsets.len()), "{offsets:?}");
        assert!((12 << 20..=length).contains(offsets.last().unwrap()), "{offsets:?}");
    };
    let source = options.read_bytes("a.usda", text).unwrap();
    assert_one_pass();
    usda_stream::check(&source).unwrap();
    assert_one_pass();
}

#[test]
fn a_small_file_reports_nothing() {
    let options = ReadOptions::new().progress(|_, done, _| panic!("reported {done}"));
    usda_stream::check(&options.read_bytes("a.usda", long_layer(1)).unwrap()).unwrap();
}

#[test]
fn the_callback_may_ask_for_the_line_that_is_being_counted() {
    static END: OnceLock<Location> = OnceLock::new();
    let (sender, lines) = mpsc::channel();
    let options = ReadOptions::new().progress(move |_, _, _| {
        END.get().inspect(|end| sender.send(end.line()).unwrap());
    });
    let source = options.read_bytes("a.usda", long_layer(5)).unwrap();
    let end = source.text().len();
    thread::spawn(move || END.get_or_init(|| source.location(end..end)).line());
    // The limit only turns a deadlock into a failure.
    assert_eq!(lines.recv_timeout(Duration::from_secs(60)), Ok(5));
}
