//! Large arrays, which cost too much to copy. The C allocator holds them.

use super::object::Header;
use crate::list::List;
use crate::memory::Region;
use crate::{fatal, libc};

pub struct LargeObjects {
    objects: List<usize>,
    /// Those that are marked, but whose elements are not yet scanned.
    unscanned: List<usize>,
    /// Their total size.
    pub bytes: usize,
}

impl LargeObjects {
    pub const fn new() -> LargeObjects {
        LargeObjects { objects: List::new(), unscanned: List::new(), bytes: 0 }
    }

    /// A new zeroed array of `words` words.
    pub fn allocate(&mut self, header: u64, words: usize) -> usize {
        const PAGE: usize = 4096;
        let block = libc::calloc(words + 1, 8).cast::<u64>();
        if block.is_null() {
            fatal::out_of_memory();
        }
        if 8 * words >= 4 << 20 {
            let start = (block as usize).next_multiple_of(PAGE);
            Region { start, size: 8 * words - PAGE }.prefer_huge_pages(0);
        }
        // SAFETY: the block has a word for the header.
        unsafe { block.write(header | Header::LARGE) };
        self.bytes += 8 * words;
        self.objects.push(block as usize + 8);
        block as usize + 8
    }

    /// Keeps the object at `address` alive if it is a large array.
    ///
    /// # Safety
    /// `address` is that of an object that does not move.
    pub unsafe fn mark(&mut self, address: usize) {
        // SAFETY: every object has a header, and only that of a large array is written.
        unsafe {
            if Header(Header::place(address).read()).is_unmarked_large() {
                *Header::place(address) |= Header::MARKED;
                self.unscanned.push(address);
            }
        }
    }

    pub fn next_unscanned(&mut self) -> Option<usize> {
        self.unscanned.pop()
    }

    /// Frees the arrays that are not marked, and unmarks the rest.
    pub fn sweep(&mut self) {
        self.objects.retain(|address| {
            let place = Header::place(address);
            // SAFETY: the list holds blocks from `calloc`; nothing points to an unmarked one.
            unsafe {
                let header = Header(place.read());
                place.write(header.0 & !Header::MARKED);
                if header.is_unmarked_large() {
                    self.bytes -= 8 * header.words();
                    libc::free(place.cast());
                }
                !header.is_unmarked_large()
            }
        });
    }
}
