//! Prepares the heap for a stage, which is made of very many small allocations.
//!
//! glibc grows the heap of a thread by one page at a time, with a system call for each, and every
//! page is a fault when it is first used. For a scene of many small layers that is much of the
//! time. So each thread takes one large block, asks for huge pages there, and frees it untouched.
//! Its next allocations are cut from that block, and what they do not reach costs no memory.

#![allow(unsafe_code)]

/// glibc keeps a block of 32 MiB or more out of the heap in any case.
const BLOCK: usize = 30 << 20;

/// A vector that is larger gets a map of its own, which grows with no copy and leaves no hole.
const LARGEST_IN_HEAP: usize = 4 << 20;

const HUGE_PAGE: usize = 2 << 20;

/// A small stage stays within this much, and does not pay for clearing a huge page.
const SMALL_STAGE: usize = 1 << 20;

/// Prepares the heap of each thread of the pool, of which this is one, or else that of this thread.
pub(crate) fn prepare(has_pool: bool) {
    if is_memory_limited() || !set(libc::M_MMAP_THRESHOLD, BLOCK + HUGE_PAGE / 2) {
        return;
    }
    // Otherwise the block would go back to the system as soon as it is freed.
    set(libc::M_TRIM_THRESHOLD, 2 * BLOCK);
    match has_pool {
        true => drop(rayon::broadcast(|_| prepare_thread())),
        false => prepare_thread(),
    }
    set(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
}

/// Sets a size for glibc's allocator, and says whether that was accepted.
fn set(parameter: libc::c_int, bytes: usize) -> bool {
    // SAFETY: the call takes no pointer, and changes only where later blocks are put.
    unsafe { libc::mallopt(parameter, bytes as libc::c_int) == 1 }
}

fn prepare_thread() {
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(BLOCK).is_err() {
        return;
    }
    let room = &mut block.spare_capacity_mut()[SMALL_STAGE..];
    let before_huge_page = room.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let room = &mut room[before_huge_page..];
    let length = room.len() - room.len() % HUGE_PAGE;
    // SAFETY: the range is whole pages of memory that `block` owns, and the advice changes no contents.
    unsafe { libc::madvise(room.as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE) };
}

/// Under `ulimit -d` or `ulimit -v`, memory counts even while it is untouched.
fn is_memory_limited() -> bool {
    [libc::RLIMIT_DATA, libc::RLIMIT_AS].into_iter().any(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only writes to `limit`.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        limit.rlim_cur != libc::RLIM_INFINITY
    })
}
