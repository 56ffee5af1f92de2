//! The memory that holds machine code. A page is writable or executable, and never both.

use dynasmrt::cache_control::{prepare_for_execution, synchronize_icache};
use region::{Allocation, Protection};

pub(in crate::runtime) struct Pages {
    allocation: Allocation,
    /// The bytes that are filled.
    length: usize,
}

// SAFETY: the allocation belongs to this alone, and no thread has a part in it.
unsafe impl Send for Pages {}

impl Pages {
    /// Reserves addresses for `bytes` bytes. A page takes no memory until it is filled.
    pub fn reserve(bytes: usize) -> Option<Self> {
        Some(Pages { allocation: region::alloc(bytes, Protection::NONE).ok()?, length: 0 })
    }

    /// Writes `code` at `place`, and forgets all after it. If the system refuses, the pages are lost.
    pub fn write(mut self, place: usize, code: &[u8]) -> Option<Self> {
        self.length = place + code.len();
        assert!(self.length <= self.capacity(), "the code fits");
        // SAFETY: the bytes are in the allocation. No code runs meanwhile, as that borrows the pages.
        unsafe {
            let start = self.allocation.as_mut_ptr::<u8>().add(place);
            region::protect(start, code.len(), Protection::READ_WRITE).ok()?;
            start.copy_from_nonoverlapping(code.as_ptr(), code.len());
            region::protect(start, code.len(), Protection::READ_EXECUTE).ok()?;
            synchronize_icache(std::slice::from_raw_parts(start, code.len()));
        }
        Some(self)
    }

    /// Where the code starts. This also prepares the calling thread to run it.
    #[inline]
    pub fn origin(&self) -> *const u8 {
        prepare_for_execution(&[]);
        self.allocation.as_ptr()
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn capacity(&self) -> usize {
        self.allocation.len()
    }
}
