//! When to collect, and the two kinds of collection.

use super::copy::Copier;
use super::large::LargeObjects;
use super::nursery::{NURSERY_RESERVE, Nursery};
use super::remembered;
use super::roots::{self, R15, Registers, Stack};
use super::statistics;
use crate::memory::Region;
use crate::{fatal, settings};

/// The least that the old generation may grow by between major collections.
const LEAST_GROWTH: usize = 4 << 20;
/// Below this size, the heap is not held against the machine's memory.
const SURELY_AVAILABLE: usize = 64 << 20;

pub struct Heap {
    pub nursery: Nursery,
    pub large: LargeObjects,
    old: Region,
    /// Where the next promoted object goes.
    old_free: usize,
    /// The size of the old generation after the last major collection.
    live: usize,
    stack: Stack,
    /// In stress mode, the collections since the last major one.
    stress: Option<usize>,
    /// The most memory that the heap may take, once that is known.
    limit: Option<usize>,
}

impl Heap {
    pub fn new(stack_top: usize) -> Heap {
        let nursery = Nursery::new();
        let old = map_old_space(0);
        remembered::create();
        let heap = Heap {
            nursery,
            large: LargeObjects::new(),
            old,
            old_free: old.start,
            live: 0,
            stack: Stack::new(stack_top),
            stress: settings::switch(c"PIPELINE_GC_STRESS").then_some(0),
            limit: settings::mebibytes(c"PIPELINE_HEAP_MIB"),
        };
        heap.open_nursery();
        heap
    }

    fn open_nursery(&self) {
        if self.stress.is_some() { Nursery::close() } else { self.nursery.open() }
    }

    fn old_bytes(&self) -> usize {
        self.old_free - self.old.start
    }

    fn is_major_due(&self, extra: usize) -> bool {
        // Under stress, major collections come as often as their cost allows.
        let is_stressed = self.stress.is_some_and(|minors| minors > 16 + self.live / 64);
        let is_full = self.old.end() - self.old_free < NURSERY_RESERVE / 4 * 3;
        is_stressed || is_full || self.old_bytes() + self.large.bytes + extra > threshold(self.live)
    }

    /// Empties the nursery, and collects the old generation too if that is due or `everything`.
    pub fn collect(&mut self, registers: &mut Registers, everything: bool) {
        let used = registers[R15] - self.nursery.start();
        if everything || self.is_major_due(0) {
            self.major(registers, used);
        } else {
            self.minor(registers, used);
        }
        if let Some(minors) = &mut self.stress {
            *minors += 1;
            self.nursery.poison(used);
        }
        registers[R15] = self.nursery.start();
        self.open_nursery();
    }

    /// Collects, if that is due, before a large array of `bytes` is made.
    pub fn prepare_for_large(&mut self, registers: &mut Registers, bytes: usize) {
        self.ensure_within_limit(bytes);
        if self.stress.is_some() || self.is_major_due(bytes) {
            self.collect(registers, true);
            // It counts as alive, or the next collection would be a major one again.
            self.live += bytes;
        }
        self.ensure_within_limit(self.live.max(self.old_bytes() + self.large.bytes + bytes));
        statistics::count_large(bytes);
    }

    fn minor(&mut self, registers: &mut Registers, used: usize) {
        let start = self.old_free;
        let (nursery, large) = (self.nursery.region, &mut self.large);
        let mut copier = Copier::<false> { nursery, old: Region::EMPTY, large, free: start };
        // SAFETY: roots hold pointers, and the old space is not full.
        let scanned = unsafe {
            let scanned = self.stack.scan(registers, false, |root| copier.forward(root));
            remembered::drain(|field| copier.forward(field));
            copier.finish(start);
            scanned
        };
        self.old_free = copier.free;
        self.nursery.adapt(self.old_free - start + scanned, self.live);
        statistics::count_minor(used, self.old_free - start, scanned);
    }

    fn major(&mut self, registers: &mut Registers, used: usize) {
        let condemned = self.old_bytes() + used;
        self.ensure_within_limit(2 * condemned + self.large.bytes);
        let new = map_old_space(condemned + self.large.bytes);
        let (nursery, large) = (self.nursery.region, &mut self.large);
        let mut copier = Copier::<true> { nursery, old: self.old, large, free: new.start };
        remembered::drain(|_| ());
        // SAFETY: roots hold pointers, the new space has room for everything, and afterwards
        // nothing points into the old one.
        let scanned = unsafe {
            let scanned = self.stack.scan(registers, true, |root| copier.forward(root));
            roots::scan_statics(|root| copier.forward(root));
            copier.finish(new.start);
            self.old.unmap();
            scanned
        };
        (self.old, self.old_free) = (new, copier.free);
        self.large.sweep();
        self.live = self.old_bytes() + self.large.bytes;
        self.stress = self.stress.map(|_| 0);
        statistics::count_major(used, self.old_bytes(), scanned, self.live);
    }

    /// Stops with a message where the kernel would otherwise stop us with a signal.
    fn ensure_within_limit(&mut self, bytes: usize) {
        if self.limit.is_none() && bytes > SURELY_AVAILABLE {
            self.limit = Some(settings::available_memory() / 4 * 3);
        }
        if self.limit.is_some_and(|limit| bytes > limit) {
            fatal::out_of_memory();
        }
    }
}

/// The size of the old generation at which the next major collection is due.
fn threshold(live: usize) -> usize {
    live + live.max(LEAST_GROWTH)
}

/// An old space that lasts until the next major collection, if at most `live` bytes are alive.
fn map_old_space(live: usize) -> Region {
    let region = Region::map(threshold(live) + NURSERY_RESERVE);
    // A small heap is cheaper to fault in by small pages.
    region.prefer_huge_pages(if live < LEAST_GROWTH { 2 << 20 } else { 0 });
    region
}
