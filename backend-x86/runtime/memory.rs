//! Address space from the kernel. Pages take no memory until they are touched.

use crate::{fatal, libc};

const HUGE_PAGE: usize = 2 << 20;

/// A mapped range of addresses.
#[derive(Clone, Copy)]
pub struct Region {
    pub start: usize,
    pub size: usize,
}

impl Region {
    pub const EMPTY: Region = Region { start: 0, size: 0 };

    /// Maps at least `size` zeroed bytes, aligned so that huge pages can back them.
    pub fn map(size: usize) -> Region {
        const READ_WRITE: i32 = 3;
        const PRIVATE_ANONYMOUS_UNRESERVED: i32 = 0x4022;
        let size = size.next_multiple_of(HUGE_PAGE);
        // SAFETY: a new anonymous mapping overlaps nothing, and only its own margins are unmapped.
        unsafe {
            let base =
                libc::mmap(0, size + HUGE_PAGE, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, -1, 0);
            if base == usize::MAX {
                fatal::out_of_memory();
            }
            let start = base.next_multiple_of(HUGE_PAGE);
            libc::munmap(base, start - base);
            libc::munmap(start + size, base + HUGE_PAGE - start);
            Region { start, size }
        }
    }

    pub fn end(self) -> usize {
        self.start + self.size
    }

    #[inline(always)]
    pub fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.size
    }

    /// Asks for huge pages from `offset` on: one fault then does the work of 512.
    pub fn prefer_huge_pages(self, offset: usize) {
        const ADVICE: i32 = 14;
        // SAFETY: advice changes no contents.
        unsafe { libc::madvise(self.start + offset, self.size.saturating_sub(offset), ADVICE) };
    }

    /// Gives the memory back.
    ///
    /// # Safety
    /// Nothing may use the region afterwards.
    pub unsafe fn unmap(self) {
        // SAFETY: the caller's promise.
        unsafe { libc::munmap(self.start, self.size) };
    }
}
