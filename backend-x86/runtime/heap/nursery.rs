//! Where objects are born.
//!
//! A small nursery stays in the cache, and a large one gives objects time to die, so its size
//! follows the share of it that survives.

use crate::abi;
use crate::global::Global;
use crate::memory::Region;

/// The address space set aside for the nursery.
pub const NURSERY_RESERVE: usize = 64 << 20;

const SMALLEST: usize = 2 * abi::MAX_ALLOCATION;
/// The nursery may grow to this whatever the size of the old space.
const LARGEST_ALONE: usize = 8 << 20;

/// Allocation past this address calls the collector.
#[unsafe(export_name = "pipeline_limit")]
pub static LIMIT: Global<usize> = Global::new(0);

/// The nursery's first address. It is mapped before the other spaces, which thus lie below it.
#[unsafe(export_name = "pipeline_young")]
pub static YOUNG: Global<usize> = Global::new(0);

pub struct Nursery {
    pub region: Region,
    /// The part in use.
    pub size: usize,
    /// The bytes that survived recent collections, as a moving average.
    survivors: usize,
}

impl Nursery {
    pub fn new() -> Nursery {
        let region = Region::map(NURSERY_RESERVE);
        YOUNG.set(region.start);
        Nursery { region, size: SMALLEST, survivors: 0 }
    }

    pub fn start(&self) -> usize {
        self.region.start
    }

    pub fn open(&self) {
        LIMIT.set(self.region.start + self.size);
    }

    /// Makes the next allocation collect.
    pub fn close() {
        LIMIT.set(0);
    }

    /// Chooses the next size, given what the last minor collection copied.
    pub fn adapt(&mut self, survivors: usize, live_old: usize) {
        self.survivors = (3 * self.survivors + survivors) / 4;
        let largest = (live_old / 2).clamp(LARGEST_ALONE, NURSERY_RESERVE / 2);
        if self.survivors > self.size / 100 && 2 * self.size <= largest {
            self.region.prefer_huge_pages(0);
            self.size *= 2;
        } else if self.survivors < self.size / 1000 && self.size > SMALLEST {
            self.size /= 2;
        }
    }

    /// Overwrites the first `used` bytes, so that a pointer which the collector missed shows.
    pub fn poison(&self, used: usize) {
        // SAFETY: the nursery has just been emptied.
        unsafe { (self.region.start as *mut u8).write_bytes(0xDA, used) };
    }
}
