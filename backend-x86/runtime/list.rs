//! A growable array, as there is no `alloc` crate here.

use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use crate::{fatal, libc};

/// Like `Vec`, but never freed. Assembly relies on the order of the fields.
#[repr(C)]
pub struct List<T> {
    items: NonNull<T>,
    length: usize,
    capacity: usize,
}

impl<T: Copy> List<T> {
    pub const fn new() -> Self {
        List { items: NonNull::dangling(), length: 0, capacity: 0 }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Makes room for `capacity` items in all.
    pub fn reserve(&mut self, capacity: usize) {
        if capacity <= self.capacity {
            return;
        }
        let old = if self.capacity == 0 { core::ptr::null_mut() } else { self.items.as_ptr() };
        // SAFETY: `old` is null or came from `realloc`.
        let new = unsafe { libc::realloc(old.cast(), capacity * size_of::<T>()) };
        self.items = NonNull::new(new.cast()).unwrap_or_else(|| fatal::out_of_memory());
        self.capacity = capacity;
    }

    pub fn push(&mut self, item: T) {
        if self.length == self.capacity {
            self.reserve(2 * self.capacity + 16);
        }
        // SAFETY: there is room for one more.
        unsafe { self.items.add(self.length).write(item) };
        self.length += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.length -= 1;
        Some(last)
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    /// Keeps, in order, the items that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(T) -> bool) {
        let mut kept = 0;
        for index in 0..self.length {
            if keep(self[index]) {
                self[kept] = self[index];
                kept += 1;
            }
        }
        self.length = kept;
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` items have been written.
        unsafe { core::slice::from_raw_parts(self.items.as_ptr(), self.length) }
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe { core::slice::from_raw_parts_mut(self.items.as_ptr(), self.length) }
    }
}
