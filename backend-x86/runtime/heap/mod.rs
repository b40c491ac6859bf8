//! A precise, generational, copying collector.
//!
//! Objects are born in the *nursery*. A *minor* collection copies its survivors to the end of the
//! *old space*; its roots are the new part of the stack and the fields that the write barrier
//! noted. When the old space has grown enough, a *major* collection copies everything that is alive
//! to a new one. *Large* arrays are born old and never move: they are marked and swept.

mod collect;
mod copy;
mod frames;
mod large;
mod nursery;
mod object;
mod remembered;
mod roots;
mod statistics;

pub use nursery::{LIMIT, NURSERY_RESERVE, YOUNG};
pub use remembered::REMEMBERED;
pub use roots::Registers;
pub use statistics::report;

use crate::abi;
use crate::global::Global;
use collect::Heap;
use roots::{R15, RAX};

/// The most words in an array that is born in the nursery.
pub const MAX_SMALL_WORDS: usize = abi::MAX_ALLOCATION / 16;

static HEAP: Global<Option<Heap>> = Global::new(None);

/// What compiled code can ask of the heap.
#[derive(Clone, Copy)]
#[repr(usize)]
pub enum Request {
    Refill,
    Collect,
    Bytes,
    Words,
    Pointers,
    Remember,
}

/// Makes the heap, and gives the first free address.
pub fn create(stack_top: usize) -> usize {
    // SAFETY: nothing else has run yet.
    unsafe { HEAP.borrow() }.insert(Heap::new(stack_top)).nursery.start()
}

/// Serves a request from compiled code, whose state is in `registers`.
pub extern "C" fn serve(request: Request, registers: &mut Registers) {
    // SAFETY: the heap never calls compiled code, so this call is the only one under way.
    let Some(heap) = (unsafe { HEAP.borrow() }) else { return };
    let count = registers[RAX];
    match request {
        Request::Refill => heap.collect(registers, false),
        Request::Collect => heap.collect(registers, true),
        Request::Bytes => new_array(heap, registers, abi::words_for_bytes(count), false),
        Request::Words => new_array(heap, registers, count.saturating_add(1), false),
        Request::Pointers => new_array(heap, registers, count.saturating_add(1), true),
        Request::Remember => remembered::make_room(),
    }
}

fn new_array(heap: &mut Heap, registers: &mut Registers, words: usize, holds_pointers: bool) {
    let header = abi::array_header(words, holds_pointers);
    if words > MAX_SMALL_WORDS {
        heap.prepare_for_large(registers, words.saturating_mul(8));
        registers[RAX] = heap.large.allocate(header, words);
        return;
    }
    heap.collect(registers, false);
    let block = registers[R15] as *mut u64;
    // SAFETY: the nursery is now empty, and larger than any small array.
    unsafe {
        block.write(header);
        block.add(1).write_bytes(0, words);
    }
    registers[RAX] = registers[R15] + 8;
    registers[R15] += 8 + 8 * words;
}
