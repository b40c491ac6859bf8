//! Large arrays, which cost too much to copy. The C allocator holds them.

use core::ffi::c_void;

use super::object::Header;
use crate::list::List;
use crate::memory::Region;
use crate::{fatal, libc};

const PAGE: usize = 4096;
/// Each array starts this much further into its block than the last, within a page. Otherwise equal
/// indices of different arrays would compete for one set of the cache.
const STAGGER: usize = 13 * 64;

pub struct LargeObjects {
    /// The address of each, and that of its block.
    objects: List<(usize, *mut c_void)>,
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
        let gap = self.objects.len() * STAGGER % PAGE;
        let block = libc::calloc(gap / 8 + 1 + words, 8);
        if block.is_null() {
            fatal::out_of_memory();
        }
        if 8 * words >= 4 << 20 {
            let start = (block as usize).next_multiple_of(PAGE);
            Region { start, size: 8 * words - PAGE }.prefer_huge_pages(0);
        }
        let address = block as usize + gap + 8;
        // SAFETY: the block has a word for the header.
        unsafe { Header::place(address).write(header | Header::LARGE) };
        self.bytes += 8 * words;
        self.objects.push((address, block));
        address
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
        self.objects.retain(|(address, block)| {
            let place = Header::place(address);
            // SAFETY: the list holds blocks from `calloc`; nothing points to an unmarked one.
            unsafe {
                let header = Header(place.read());
                place.write(header.0 & !Header::MARKED);
                if header.is_unmarked_large() {
                    self.bytes -= 8 * header.words();
                    libc::free(block);
                }
                !header.is_unmarked_large()
            }
        });
    }
}
