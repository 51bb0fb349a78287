//! Text that touches unreadable pages, so that a read outside it ends the process.

#![allow(unsafe_code)]

use memmap2::MmapMut;

use super::super::kernel::Kernel;
use super::array_of;
use crate::types::{Component, ComponentSlice};

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;

/// One readable page between two unreadable ones.
struct Fenced(MmapMut);

impl Fenced {
    fn new() -> Self {
        let mut map = MmapMut::map_anon(3 * PAGE).unwrap();
        for fence in [0, 2 * PAGE] {
            let fence = map.as_mut_ptr().wrapping_add(fence).cast();
            // SAFETY: the page belongs to this map, and only the middle one is ever lent out.
            assert_eq!(unsafe { libc::mprotect(fence, PAGE, libc::PROT_NONE) }, 0);
        }
        Self(map)
    }

    fn put(&mut self, text: &[u8], at: usize) -> &[u8] {
        let page = &mut self.0[PAGE + at..][..text.len()];
        page.copy_from_slice(text);
        page
    }
}

fn decode_flush<C: Component>(name: &str, element: &str) {
    let (mut fenced, ty) = (Fenced::new(), array_of(name));
    // Short texts end in the first batch, and long ones when the kernel goes by the commas.
    let array = format!("{element}, ").repeat(260 / ty.width());
    for kernel in Kernel::available() {
        for end in (0..200).chain(array.len() - 200..=array.len()) {
            let mut decode = |at: usize| {
                let text = fenced.put(&array.as_bytes()[..end], at);
                let mut out = vec![C::ZERO; 288];
                (kernel.decode(text, 0, ty, &mut ComponentSlice::new(&mut out)).elements, out)
            };
            let (at_start, at_end) = (decode(0), decode(PAGE - end));
            assert_eq!(at_start, at_end, "{kernel:?}, {end} bytes");
            assert!(end < array.len() || at_end.0 * ty.width() > 200, "{kernel:?} gave up early");
        }
    }
}

#[test]
fn no_kernel_reads_outside_the_text() {
    decode_flush::<f32>("float3", "(1.5, -22.25, 3)");
    decode_flush::<f32>("float", "1.5e-10");
    decode_flush::<f64>("double2", "(-0.12345678901234567, 1.2345678901234567e+100)");
    decode_flush::<f64>("matrix2d", "((1, 0), (0, 1))");
    decode_flush::<i32>("int", "1234567");
    decode_flush::<u32>("uint", "4");
    decode_flush::<i64>("int64", "-1234567890123456789");
}
