//! Finding the frame map of a return address.

use crate::fatal;
use crate::list::List;

unsafe extern "C" {
    static pipeline_frames: u32;
    static pipeline_code: u8;
}

/// Where one frame holds pointers during one call: an entry of `pipeline_frames`.
#[repr(C)]
pub struct FrameMap {
    return_offset: u32,
    /// The bytes between this call's return address and the next one.
    pub size: u32,
    /// A bit for each register that holds a pointer.
    pub registers: u32,
    slot_count: u32,
}

/// A frame map and the slots that follow it in the table.
#[derive(Clone, Copy)]
pub struct Frame {
    pub map: &'static FrameMap,
    pub slots: &'static [u32],
}

/// A hash table of the frame maps, with open addressing. It is built on the first collection.
pub struct Frames {
    table: List<Option<Frame>>,
}

impl Frames {
    pub const fn new() -> Frames {
        Frames { table: List::new() }
    }

    pub fn prepare(&mut self) {
        if !self.table.is_empty() {
            return;
        }
        // SAFETY: the compiler lays `pipeline_frames` out as `abi.rs` says.
        unsafe {
            let mut cursor = &raw const pipeline_frames;
            let count = cursor.read() as usize;
            (0..(2 * count + 1).next_power_of_two()).for_each(|_| self.table.push(None));
            cursor = cursor.add(1);
            for _ in 0..count {
                let map = &*cursor.cast::<FrameMap>();
                let slots = core::slice::from_raw_parts(cursor.add(4), map.slot_count as usize);
                cursor = slots.as_ptr_range().end;
                let index = self.index_of(map.return_offset);
                self.table[index] = Some(Frame { map, slots });
            }
        }
    }

    #[inline]
    pub fn find(&self, return_address: usize) -> Frame {
        let offset = return_address.wrapping_sub(&raw const pipeline_code as usize) as u32;
        self.table[self.index_of(offset)].unwrap_or_else(|| fatal::stop(c"a call has no frame map"))
    }

    /// Where the map for `offset` is, or would go.
    #[inline]
    fn index_of(&self, offset: u32) -> usize {
        let mask = self.table.len() - 1;
        let mut index = offset as usize >> 2 & mask;
        while self.table[index].is_some_and(|frame| frame.map.return_offset != offset) {
            index = (index + 1) & mask;
        }
        index
    }
}
