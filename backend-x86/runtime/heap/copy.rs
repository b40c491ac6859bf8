//! Cheney's algorithm: copy what the roots point to, then what the copies point to.

use super::large::LargeObjects;
use super::object::Header;
use crate::memory::Region;

/// No object has an address below this; such a pointer, or an odd one, is an immediate.
const LOWEST_OBJECT: usize = 1 << 20;

/// One collection's copying. It is compiled once for minor collections and once for major ones.
pub struct Copier<'a, const MAJOR: bool> {
    pub nursery: Region,
    /// The old space that a major collection empties.
    pub old: Region,
    pub large: &'a mut LargeObjects,
    /// Where the next copy goes.
    pub free: usize,
}

impl<const MAJOR: bool> Copier<'_, MAJOR> {
    /// Makes the pointer in `field` point to its object's new place, copying it if need be.
    ///
    /// # Safety
    /// `field` holds a pointer, and the space at `free` has room for all that is condemned, and for
    /// four words more.
    #[inline(always)]
    pub unsafe fn forward(&mut self, field: *mut usize) {
        // SAFETY: the caller's promise; a pointer that is no immediate has a header.
        unsafe {
            let address = field.read();
            if address & 1 == 1 {
                return;
            }
            if self.nursery.contains(address) || MAJOR && self.old.contains(address) {
                let header = Header(Header::place(address).read());
                field.write(
                    header.forwarding_address().unwrap_or_else(|| self.copy(address, header)),
                );
            } else if MAJOR && address >= LOWEST_OBJECT {
                self.large.mark(address);
            }
        }
    }

    #[inline(always)]
    unsafe fn copy(&mut self, address: usize, header: Header) -> usize {
        let (words, copy) = (header.words(), self.free + 8);
        // SAFETY: both spaces have slack at their ends, so a small object can be copied as four
        // words without looking at its size.
        unsafe {
            Header::place(copy).write(header.0);
            (copy as *mut [usize; 4]).write((address as *const [usize; 4]).read());
            if words > 4 {
                copy_rest(address as *const usize, copy as *mut usize, words);
            }
            Header::place(address).write(copy as u64);
        }
        self.free = copy + 8 * words;
        copy
    }

    /// Forwards the fields of every copy from `scanned` on, and of every marked large array.
    ///
    /// # Safety
    /// As for [`forward`](Self::forward), and the copies so far start at `scanned`.
    #[inline(always)]
    pub unsafe fn finish(&mut self, mut scanned: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            loop {
                while scanned < self.free {
                    scanned += 8 + 8 * self.scan(scanned + 8);
                }
                let Some(array) = self.large.next_unscanned() else { return };
                self.scan(array);
            }
        }
    }

    /// Forwards an object's fields, and gives its size in words.
    #[inline(always)]
    unsafe fn scan(&mut self, address: usize) -> usize {
        // SAFETY: the header says which words are pointers.
        unsafe {
            let header = Header(Header::place(address).read());
            header.pointers().for_each(|field| self.forward((address as *mut usize).add(field)));
            header.words()
        }
    }
}

#[inline(always)]
unsafe fn copy_rest(from: *const usize, to: *mut usize, words: usize) {
    // SAFETY: the caller's objects have `words` words, and slack after them.
    unsafe {
        if words <= 8 {
            to.add(4).cast::<[usize; 4]>().write(from.add(4).cast::<[usize; 4]>().read());
        } else {
            to.copy_from_nonoverlapping(from, words);
        }
    }
}
