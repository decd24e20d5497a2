//! Array access by a stored index, with no panic path.
//!
//! Link ends and adjacency offsets are checked once, by the builder. The compiler cannot know
//! that, so plain indexing by them would link a panic handler into firmware.

pub(crate) trait Table<T> {
    /// The entry, or the default past the end.
    fn at(&self, index: usize) -> T;

    /// Replaces the entry with a function of itself.
    fn update(&mut self, index: usize, change: impl FnOnce(T) -> T);

    #[inline(always)]
    fn put(&mut self, index: usize, value: T) {
        self.update(index, |_| value);
    }
}

impl<T: Copy + Default, const N: usize> Table<T> for [T; N] {
    #[inline(always)]
    fn at(&self, index: usize) -> T {
        self.get(index).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn update(&mut self, index: usize, change: impl FnOnce(T) -> T) {
        if let Some(entry) = self.get_mut(index) {
            *entry = change(*entry);
        }
    }
}
