//! One loader, shared by the jobs of a thread pool that its reads use too.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;

use rayon::prelude::*;
use usda_stream::asset::{FileFormat, FormatInput, Loader, MemoryResolver};
use usda_stream::{Layer, ReadOptions, Result, Source};

use crate::folder::EMPTY;

/// Counts its reads. If asked, it takes up another job of the pool in the middle of each, as a
/// thread does that waits for its share of a parallel read.
struct Busy {
    reads: Arc<AtomicUsize>,
    takes_jobs: bool,
}

impl FileFormat for Busy {
    fn extensions(&self) -> &[&str] {
        &["busy"]
    }

    fn read(&self, _: FormatInput<'_>) -> Result<Layer> {
        self.reads.fetch_add(1, Relaxed);
        if self.takes_jobs {
            rayon::yield_now();
        }
        Layer::new(Source::from(EMPTY))
    }
}

/// Opens one layer from many jobs, and says how often it was read.
fn reads(threads: usize, parallel: bool, takes_jobs: bool) -> usize {
    let reads = Arc::default();
    let loader = Loader::new()
        .resolver(MemoryResolver::new().with("/a.busy", ""))
        .format(Busy { reads: Arc::clone(&reads), takes_jobs })
        .read_options(ReadOptions::new().parallel(parallel));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let open = |_| loader.open("/a.busy").unwrap();
    let layers: Vec<_> = pool.install(|| (0..16).into_par_iter().map(open).collect());
    assert!(layers.iter().all(|layer| Arc::ptr_eq(layer, &layers[0])));
    reads.load(Relaxed)
}

#[test]
fn a_parallel_read_that_takes_up_a_job_for_the_same_layer_does_not_deadlock() {
    assert!(reads(1, true, true) > 1);
    assert!(reads(4, true, true) <= 16);
}

#[test]
fn without_parallel_reads_a_pool_reads_a_layer_once() {
    assert_eq!(reads(4, false, false), 1);
}

#[test]
fn a_read_may_wait_for_a_job_that_wants_the_same_layer() {
    static LOADER: OnceLock<Loader> = OnceLock::new();

    /// Its first read has another thread of the pool open the layer, and waits for that.
    struct Circular(AtomicBool);

    impl FileFormat for Circular {
        fn extensions(&self) -> &[&str] {
            &["busy"]
        }

        fn read(&self, _: FormatInput<'_>) -> Result<Layer> {
            if !self.0.swap(true, Relaxed) {
                let (sender, opened) = mpsc::channel();
                rayon::spawn(move || drop(sender.send(LOADER.wait().open("/a.busy"))));
                opened.recv_timeout(Duration::from_secs(60)).unwrap()?;
            }
            Layer::new(Source::from(EMPTY))
        }
    }

    let loader = Loader::new()
        .resolver(MemoryResolver::new().with("/a.busy", ""))
        .format(Circular(AtomicBool::new(false)))
        .read_options(ReadOptions::new().parallel(true));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert!(pool.install(|| LOADER.get_or_init(|| loader).open("/a.busy")).is_ok());
}
