//! Uses up the maps that the crate allows itself, and so needs a process of its own.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use usda_stream::Bytes;

/// To wait for the kernel's refusal would be too late: by then the allocator has no maps left.
#[test]
fn files_are_read_once_the_process_is_short_of_maps() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [b' '; 64 << 10]).unwrap();
    // SAFETY: nothing changes the file.
    let map = || unsafe { Bytes::map(&file) }.unwrap();
    let mut all = Vec::from_iter((0..50_100).map(|_| map()));
    assert_eq!(all.iter().filter(|bytes| bytes.is_mapped()).count(), 50_000);
    assert!(all[50_099][..] == all[0][..]);
    all.clear();
    assert!(map().is_mapped());
}
