//! Resolvers and file formats may call back into the loader or the stage that called them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Barrier, OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use usda_stream::asset::{CachingResolver, Loader, MemoryResolver, Resolver};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{Bytes, Result};

use crate::folder::EMPTY;

/// Runs `work`, and turns a deadlock into a failure.
#[track_caller]
fn finishes<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, outcome) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    outcome.recv_timeout(Duration::from_secs(60)).unwrap()
}

/// Calls a function with each path that it opens.
struct Hooked<F>(MemoryResolver, F);

impl<F: Fn(&str) + Send + Sync> Resolver for Hooked<F> {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.0.resolve(identifier)
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        (self.1)(resolved);
        self.0.open(resolved)
    }
}

#[test]
fn a_resolver_may_ask_for_the_layer_that_it_is_opening() {
    static LOADER: OnceLock<Loader> = OnceLock::new();
    static INNER: OnceLock<usize> = OnceLock::new();
    let is_inside = AtomicBool::new(false);
    let address = |path: &str| Arc::as_ptr(&LOADER.wait().open(path).unwrap()).addr();
    let resolver = Hooked(MemoryResolver::new().with("/a.usda", EMPTY), move |path: &str| {
        if !is_inside.swap(true, Relaxed) {
            INNER.set(address(path)).unwrap();
        }
    });
    LOADER.set(Loader::new().resolver(resolver)).unwrap();
    assert_eq!(finishes(move || address("/a.usda")), *INNER.wait());
}

#[test]
fn two_threads_may_each_ask_for_the_layer_that_the_other_is_opening() {
    static LOADER: OnceLock<Loader> = OnceLock::new();
    thread_local!(static IS_INSIDE: AtomicBool = const { AtomicBool::new(false) });
    let both = Barrier::new(2);
    let assets = MemoryResolver::new().with("/a.usda", EMPTY).with("/b.usda", EMPTY);
    let resolver = Hooked(assets, move |path: &str| {
        if !IS_INSIDE.with(|it| it.swap(true, Relaxed)) {
            both.wait();
            LOADER.wait().open(if path == "/a.usda" { "/b.usda" } else { "/a.usda" }).unwrap();
        }
    });
    LOADER.set(Loader::new().resolver(resolver)).unwrap();
    let threads =
        ["/a.usda", "/b.usda"].map(|path| thread::spawn(move || LOADER.wait().open(path)));
    assert!(finishes(|| threads.into_iter().all(|it| it.join().unwrap().is_ok())));
}

#[test]
fn a_resolver_that_panics_leaves_no_one_waiting() {
    struct Shaky(AtomicBool);

    impl Resolver for Shaky {
        fn resolve(&self, identifier: &str) -> Result<String> {
            assert!(self.0.swap(true, Relaxed), "the first look-up fails");
            Ok(identifier.to_owned())
        }

        fn open(&self, _: &str) -> Result<Bytes> {
            Ok(EMPTY.into())
        }
    }

    let cache = CachingResolver::new(Shaky(AtomicBool::new(false)));
    let first = cache.clone();
    assert!(thread::spawn(move || first.resolve("a")).join().is_err());
    assert_eq!(finishes(move || cache.resolve("a")).unwrap(), "a");
}

#[test]
fn the_stage_can_be_asked_while_it_loads_a_clip_manifest() {
    static STAGE: OnceLock<Stage> = OnceLock::new();
    static INNER: OnceLock<Option<f64>> = OnceLock::new();
    let root = r#"#usda 1.0
        def "A" (references = </B>; clips = {dictionary default = {
            double2[] active = [(0, 0)]
            asset[] assetPaths = [@./clip.usda@]
            asset manifestAssetPath = @./manifest.usda@
            string primPath = "/A"
        }}) {}
        def "B" {
            double x = 3
        }"#;
    let x = || STAGE.wait().attribute(&"/A.x".parse().unwrap()).unwrap().get(1.0).unwrap();
    let is_inside = AtomicBool::new(false);
    let assets = MemoryResolver::new().with("/root.usda", root).with("/manifest.usda", EMPTY);
    let resolver = Hooked(assets, move |path: &str| {
        if path == "/manifest.usda" && !is_inside.swap(true, Relaxed) {
            INNER.set(x()).unwrap();
        }
    });
    let options = StageOptions::new().loader(Loader::new().resolver(resolver));
    STAGE.set(options.open("/root.usda").unwrap()).unwrap();
    assert_eq!((finishes(x), INNER.get()), (Some(3.0), Some(&Some(3.0))));
}
