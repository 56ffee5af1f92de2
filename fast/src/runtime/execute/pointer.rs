//! The loop's only way to memory. With debug assertions, as in every test, each access is checked.

/// A place in a vector of words, or beside it.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    at: *mut u32,
    /// The addresses at which the vector starts and ends.
    #[cfg(debug_assertions)]
    bounds: [usize; 2],
}

impl Pointer {
    pub fn to(words: &mut [u32]) -> Self {
        let range = words.as_mut_ptr_range();
        Pointer {
            at: range.start,
            #[cfg(debug_assertions)]
            bounds: [range.start.addr(), range.end.addr()],
        }
    }

    #[inline(always)]
    pub fn add_bytes(mut self, bytes: usize) -> Self {
        self.at = self.at.wrapping_byte_add(bytes);
        self
    }

    #[inline(always)]
    pub fn add(mut self, words: usize) -> Self {
        self.at = self.at.wrapping_add(words);
        self
    }

    #[inline(always)]
    pub fn sub(self, words: usize) -> Self {
        self.add(words.wrapping_neg())
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.at.addr()
    }

    /// How many words it is past `other`.
    #[inline(always)]
    pub fn past(self, other: Pointer) -> usize {
        (self.address() - other.address()) / size_of::<u32>()
    }

    /// The `T` that starts `index` words on.
    #[inline(always)]
    fn place<T>(self, index: usize) -> *mut T {
        let at = self.add(index).at;
        #[cfg(debug_assertions)]
        {
            let [start, end] = self.bounds;
            let is_inside = (start..end).contains(&at.addr()) && size_of::<T>() <= end - at.addr();
            assert!(is_inside && at.is_aligned(), "unsound: an access out of bounds");
        }
        at.cast()
    }
}

/// # Safety
/// The words must lie in the vector, which nothing else may use meanwhile. A `T` is integers.
impl Pointer {
    #[inline(always)]
    pub unsafe fn get(self, index: usize) -> u32 {
        *self.place(index)
    }

    #[inline(always)]
    pub unsafe fn set(self, index: usize, word: u32) {
        *self.place(index) = word;
    }

    /// The same, but never merged with its neighbours into a vector operation or a call.
    #[inline(always)]
    pub unsafe fn set_alone(self, index: usize, word: u32) {
        self.place::<u32>(index).write_volatile(word);
    }

    #[inline(always)]
    pub unsafe fn read<T>(self, index: usize) -> T {
        self.place::<T>(index).read_unaligned()
    }

    #[inline(always)]
    pub unsafe fn write<T>(self, index: usize, words: T) {
        self.place::<T>(index).write_unaligned(words);
    }
}
