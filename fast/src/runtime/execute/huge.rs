//! Asking for large pages. To touch fresh memory in small pages can take longer than a run's own work.

/// The words of a large page.
const PAGE: usize = 1 << 19;

/// A capacity of at least `words`. A large one leaves the allocator room for its own few words, as
/// Linux aligns only a mapping that is a whole number of large pages.
pub(in crate::runtime) fn capacity(words: usize) -> usize {
    if words < 2 * PAGE { words } else { (words + 16).next_multiple_of(PAGE) - 16 }
}

/// Asks Linux to back a large vector with large pages.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(in crate::runtime) fn advise(words: &Vec<u32>) {
    #[cfg(target_os = "linux")]
    if words.capacity() >= 2 * PAGE {
        // The advice covers the whole mapping. Advice on a part would split the mapping, which then
        // could not grow in place.
        let before = words.as_ptr().addr() % 4096;
        let start = words.as_ptr().wrapping_byte_sub(before).cast_mut().cast();
        // SAFETY: the advice changes no contents, and may be refused.
        unsafe { libc::madvise(start, before + 4 * words.capacity(), libc::MADV_HUGEPAGE) };
    }
}
