//! Mutable statics.

use core::cell::UnsafeCell;

/// A variable that lives as long as the program, and that assembly can address.
#[repr(transparent)]
pub struct Global<T>(UnsafeCell<T>);

// SAFETY: programs have one thread.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Self {
        Global(UnsafeCell::new(value))
    }

    /// The variable itself.
    ///
    /// # Safety
    /// No other reference to it may be used while this one is.
    #[allow(clippy::mut_from_ref, reason = "the caller promises uniqueness")]
    pub unsafe fn borrow(&self) -> &mut T {
        // SAFETY: the caller's promise.
        unsafe { &mut *self.0.get() }
    }
}

impl<T: Copy> Global<T> {
    pub fn get(&self) -> T {
        // SAFETY: there is one thread, and `Copy` variables are never borrowed.
        unsafe { *self.0.get() }
    }

    pub fn set(&self, value: T) {
        // SAFETY: as for `get`.
        unsafe { *self.0.get() = value }
    }
}
