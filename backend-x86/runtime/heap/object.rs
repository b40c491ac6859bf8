//! Reading the headers that `abi.rs` lays out.

use crate::abi;

/// The word before an object.
#[derive(Clone, Copy)]
pub struct Header(pub u64);

impl Header {
    /// Set in the header of an array in the large-object space.
    pub const LARGE: u64 = 8;
    /// Set in the header of a large array that this collection has reached.
    pub const MARKED: u64 = 16;

    /// Where the header of the object at `address` is.
    #[inline(always)]
    pub fn place(address: usize) -> *mut u64 {
        (address - 8) as *mut u64
    }

    /// Where the object has been copied to, if it has.
    #[inline(always)]
    pub fn forwarding_address(self) -> Option<usize> {
        (self.0 & abi::HEADER == 0).then_some(self.0 as usize)
    }

    pub fn is_unmarked_large(self) -> bool {
        self.0 & (abi::ARRAY | Header::LARGE | Header::MARKED) == abi::ARRAY | Header::LARGE
    }

    /// The object's size in words, without the header.
    #[inline(always)]
    pub fn words(self) -> usize {
        if self.0 & abi::ARRAY == 0 {
            abi::record_fields(self.0)
        } else {
            (self.0 >> abi::ARRAY_SIZE_SHIFT) as usize
        }
    }

    /// Which of the object's words are pointers.
    #[inline(always)]
    pub fn pointers(self) -> core::ops::Range<usize> {
        if self.0 & abi::ARRAY == 0 {
            0..abi::record_pointers(self.0)
        } else if self.0 & abi::POINTERS != 0 {
            1..self.words()
        } else {
            0..0
        }
    }
}
