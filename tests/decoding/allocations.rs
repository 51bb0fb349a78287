#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use usda_stream::{Parser, Source};

use crate::points;

thread_local! {
    /// For each thread, so that tests can run side by side.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: all memory comes from the system's allocator and goes back to it.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        BYTES.set(BYTES.get() + layout.size());
        // SAFETY: the caller makes the same promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller makes the same promises.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn scene(prims: usize, length: usize) -> Source {
    let points = points(length, ", ");
    let prim = |index| {
        format!(
            "    def Mesh \"Prop_{index}\" (kind = \"component\") {{
                rel material:binding = </World/Looks/Steel>
                point3f[] points = [{points}] (interpolation = \"vertex\")
                point3f[] points.timeSamples = {{ 1: [{points}], 2: [(1, 2, 3) /* short */] }}
            }}\n"
        )
    };
    let prims = String::from_iter((0..prims).map(prim));
    Source::from(format!("#usda 1.0\ndef \"World\" {{\n{prims}}}\n"))
}

/// The allocations made to pull every event and decode all points, and how many points those were.
fn stream(source: &Source) -> (usize, usize) {
    let (mut all, mut chunk) = (Vec::<[f32; 3]>::with_capacity(10_000), [[0.0f32; 3]; 64]);
    let (before, mut count) = (ALLOCATIONS.get(), 0);
    for event in Parser::new(source) {
        let value = event.unwrap().value();
        if let Some(value) =
            value.filter(|value| value.value_type().is_some_and(|ty| ty.is_array()))
        {
            all.clear();
            count += value.decode_into(&mut all).unwrap();
            value.decode_into_slice(&mut all).unwrap();
            value.decode_chunks(&mut chunk, |_| Ok(())).unwrap();
        }
    }
    (ALLOCATIONS.get() - before, count)
}

#[test]
fn a_file_a_hundred_times_longer_allocates_no_more() {
    let (allocations, count) = stream(&scene(2, 100));
    assert_eq!(count, 2 * 201);
    assert!(allocations < 10, "{allocations} allocations");
    assert_eq!(stream(&scene(200, 100)), (allocations, 200 * 201));
    assert_eq!(stream(&scene(2, 10_000)), (allocations, 2 * 20_001));
}

#[cfg(feature = "layer")]
#[test]
fn a_layer_allocates_nothing_for_the_elements_of_its_arrays() {
    let bytes_to_open = |source| {
        let before = BYTES.get();
        usda_stream::Layer::new(source).unwrap();
        BYTES.get() - before
    };
    // The first layer of a process makes the tokens that all layers share.
    bytes_to_open(scene(1, 1));
    let small = bytes_to_open(scene(2, 100));
    assert!(small < 1_000_000, "{small} bytes");
    assert_eq!(bytes_to_open(scene(2, 10_000)), small);
}
