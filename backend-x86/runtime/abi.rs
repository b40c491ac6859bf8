//! What compiled code and the runtime agree on. Both include this file.
//!
//! # Registers
//! `r15` points at the first free byte of the nursery. `rsp` is a multiple of 16 at calls to C; the
//! runtime's own entry points take any multiple of 8. No register survives a call to compiled
//! code, and the return address never moves: arguments beyond the registers go through memory that
//! the object owns.
//!
//! # Allocation
//! Code adds the size to `r15`, and goes on if `r15` is not above `pipeline_limit`. Otherwise it
//! calls `pipeline_refill`, which empties the nursery, and adds the size again *without* testing.
//! One test may cover up to [`MAX_ALLOCATION`] bytes. A pointer addresses the word after its
//! object's header.
//!
//! # Exceptions
//! `pipeline_handler` addresses the innermost handler record, in the frame of the function that
//! catches: the previous record's address, then the address of the handler's code. To raise, put
//! the exception in `rax`, load `rsp` from `pipeline_handler`, and jump to `[rsp + 8]`. The handler
//! unlinks its own record. A fault in the stack's guard raises in the same way, so code touches
//! `[rsp - C_STACK]` before calling C, and a frame larger than [`GUARD`] a page at a time.
//!
//! # Entry points
//! All keep every register but the flags, `r15` and their result. Those marked † can collect, so
//! their return address has a frame map, which lists the registers that hold pointers.
//!
//! | symbol | does |
//! | --- | --- |
//! | `pipeline_refill` † | empties the nursery |
//! | `pipeline_collect` † | collects the whole heap |
//! | `pipeline_new_bytes`, `_words`, `_pointers` † | `rax`: a count in, a zeroed array out; the caller sets its length word |
//! | `pipeline_remember` | `rax`: the address of a field, *before* a pointer is stored there; needed only if that pointer is not below `pipeline_young` |
//!
//! # What the object defines
//! | symbol | holds |
//! | --- | --- |
//! | `pipeline_main` | the function `main` |
//! | `pipeline_code` | the start of all compiled code |
//! | `pipeline_frames` | `u32`s: the number of maps; for each, in any order, its return address less `pipeline_code`, the bytes between that return address and the next, a bit for each register (by hardware number) that holds a pointer, the number of slots that do, and their offsets from `rsp` at the call |
//! | `pipeline_roots` | `u64`s: the number of mutable statics that hold pointers, then their addresses |
//!
//! Statics have headers like any other object.

/// The most bytes that one heap check may cover: the largest record.
pub const MAX_ALLOCATION: usize = 256 << 10;

/// The stack that a C function may use.
pub const C_STACK: usize = 64 << 10;

/// The size of the guard below the stack.
pub const GUARD: usize = 1 << 20;

/// The offset from a record's address of its 32-bit tag.
pub const TAG_OFFSET: i32 = -6;

/// Set in every header, and so in no forwarding address.
pub const HEADER: u64 = 1;
/// Set in the header of an array.
pub const ARRAY: u64 = 2;
/// Set in the header of an array of pointers.
pub const POINTERS: u64 = 4;
/// An array's size in words, length word included, is its header shifted right by this.
pub const ARRAY_SIZE_SHIFT: u32 = 16;

/// The header of a record of `fields` words, the first `pointers` of them pointers.
///
/// From the lowest bit: two flags, the low 7 bits of each count, the tag, and the high 8 bits of
/// each count. Ordinary headers thus fit an instruction's 32-bit immediate.
pub const fn record_header(tag: u32, fields: usize, pointers: usize) -> u64 {
    let (fields, pointers) = (fields as u64, pointers as u64);
    let low = (fields & 127) << 2 | (pointers & 127) << 9;
    let high = (fields >> 7) << 48 | (pointers >> 7) << 56;
    HEADER | low | (tag as u64) << 16 | high
}

/// The number of fields of a record with this header.
pub const fn record_fields(header: u64) -> usize {
    (header >> 2 & 127 | (header >> 48 & 255) << 7) as usize
}

/// The number of pointers in a record with this header.
pub const fn record_pointers(header: u64) -> usize {
    (header >> 9 & 127 | (header >> 56) << 7) as usize
}

/// The header of an array that takes `words` words, its length word included.
pub const fn array_header(words: usize, holds_pointers: bool) -> u64 {
    HEADER | ARRAY | if holds_pointers { POINTERS } else { 0 } | (words as u64) << ARRAY_SIZE_SHIFT
}

/// The words that an array of `count` bytes takes, with its length word and closing zeros.
pub const fn words_for_bytes(count: usize) -> usize {
    count / 8 + 2
}
