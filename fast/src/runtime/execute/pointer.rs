//! The loop's only way to memory. With debug assertions, as in every test, each use is checked.

/// A place in a vector of words, or just past its end.
#[derive(Clone, Copy)]
pub(in crate::runtime) struct Pointer {
    pub at: *mut u32,
    /// The addresses at which the vector starts and ends.
    #[cfg(debug_assertions)]
    bounds: [usize; 2],
}

/// # Safety
/// Each place must lie in the vector, which nothing else may use meanwhile. A `T` is integers.
impl Pointer {
    pub fn to(words: &mut [u32]) -> Self {
        Pointer::new(words.as_mut_ptr(), words.len())
    }

    /// A pointer through which nothing may be written.
    pub fn to_read(words: &[u32]) -> Self {
        Pointer::new(words.as_ptr().cast_mut(), words.len())
    }

    /// A pointer to the vector's whole capacity. A word past its length must be written before it
    /// is read.
    pub fn to_capacity(words: &mut Vec<u32>) -> Self {
        Pointer::new(words.as_mut_ptr(), words.capacity())
    }

    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    fn new(at: *mut u32, words: usize) -> Self {
        Pointer {
            at,
            #[cfg(debug_assertions)]
            bounds: [at.addr(), at.wrapping_add(words).addr()],
        }
    }

    /// Checks that the `length` bytes from `offset` bytes on are whole words of the vector.
    #[inline(always)]
    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    fn check(self, offset: isize, length: usize) {
        #[cfg(debug_assertions)]
        {
            let ([start, end], at) = (self.bounds, self.at.wrapping_byte_offset(offset));
            let is_inside = (start..=end).contains(&at.addr()) && length <= end - at.addr();
            assert!(is_inside && at.is_aligned(), "unsound: a place out of bounds");
        }
    }

    #[inline(always)]
    pub unsafe fn offset_bytes(mut self, bytes: isize) -> Self {
        self.check(bytes, 0);
        self.at = self.at.byte_offset(bytes);
        self
    }

    #[inline(always)]
    pub unsafe fn offset(mut self, words: isize) -> Self {
        self.check(words.wrapping_mul(4), 0);
        self.at = self.at.offset(words);
        self
    }

    #[inline(always)]
    pub unsafe fn add(self, words: usize) -> Self {
        self.offset(words as isize)
    }

    #[inline(always)]
    pub unsafe fn sub(self, words: usize) -> Self {
        self.offset(-(words as isize))
    }

    /// How many words it is past `other`.
    #[inline(always)]
    pub fn past(self, other: Pointer) -> usize {
        (self.at.addr() - other.at.addr()) / size_of::<u32>()
    }

    /// The `T` that starts `index` words on.
    #[inline(always)]
    unsafe fn place<T>(self, index: usize) -> *mut T {
        self.add(index).check(0, size_of::<T>());
        self.add(index).at.cast()
    }

    #[inline(always)]
    pub unsafe fn get(self, index: usize) -> u32 {
        *self.place(index)
    }

    #[inline(always)]
    pub unsafe fn set(self, index: usize, word: u32) {
        *self.place(index) = word;
    }

    /// As `set`, but the optimiser cannot merge the write with its neighbours into a vector
    /// operation or a call.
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
