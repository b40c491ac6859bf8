//! The pointers in registers, on the stack and in statics.
//!
//! A frame that has not run since the last collection points only to old objects, and so do the
//! frames below it. To recognise one, a scan leaves *marks* along the stack: it replaces a return
//! address by [`returned_to_mark`], which puts it back when the frame resumes. A minor collection
//! stops at the first mark that is still in place, so a deep stack is scanned only once.

use core::arch::naked_asm;

use super::frames::Frames;
use super::object::Header;
use crate::global::Global;
use crate::list::List;

/// The general registers of compiled code, by hardware number.
pub type Registers = [usize; 16];

pub const RAX: usize = 0;
const RSP: usize = 4;
pub const R15: usize = 15;

/// The bytes of stack between marks.
const MARK_SPACING: usize = 2048;

unsafe extern "C" {
    static pipeline_roots: usize;
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Mark {
    place: usize,
    return_address: usize,
}

/// The marks, deepest first. Exceptions skip marks, so the last few may be stale.
static MARKS: Global<List<Mark>> = Global::new(List::new());

/// Where a marked frame is returned to. It drops its mark and any stale ones, and really returns.
#[unsafe(naked)]
unsafe extern "C" fn returned_to_mark() {
    naked_asm!(
        "push rax",
        "push rax",
        "push rcx",
        "lea rcx, [rsp + 16]",
        "2:",
        "dec qword ptr [rip + {marks} + 8]",
        "mov rax, [rip + {marks} + 8]",
        "shl rax, 4",
        "add rax, [rip + {marks}]",
        "cmp [rax], rcx",
        "jne 2b",
        "mov rax, [rax + 8]",
        "mov [rcx], rax",
        "pop rcx",
        "pop rax",
        // A jump, as the processor has already matched a return with the call.
        "add rsp, 8",
        "jmp [rsp - 8]",
        marks = sym MARKS,
    )
}

pub struct Stack {
    frames: Frames,
    /// The place of the return address of `main`.
    bottom: usize,
    new_marks: List<Mark>,
}

impl Stack {
    pub const fn new(top: usize) -> Stack {
        // Above that return address lies the outermost handler record.
        Stack { frames: Frames::new(), bottom: top - 24, new_marks: List::new() }
    }

    /// Visits the registers' and the stack's pointers: all, or those that can be young.
    /// Gives the number of bytes of stack scanned.
    #[inline(always)]
    pub fn scan(
        &mut self,
        registers: &mut Registers,
        all: bool,
        mut visit: impl FnMut(*mut usize),
    ) -> usize {
        self.frames.prepare();
        // SAFETY: only compiled code also uses the marks, and it is suspended.
        let marks = unsafe { MARKS.borrow() };
        let top = registers[RSP];
        let (mut place, mut last_mark) = (top, top);
        while place < self.bottom {
            // SAFETY: frame sizes lead from one return address to the next.
            let return_address = unsafe { &mut *(place as *mut usize) };
            if *return_address == returned_to_mark as *const () as usize {
                if !all {
                    break;
                }
                drop_marks_above(marks, place);
                *return_address = marks.pop().map_or(0, |mark| mark.return_address);
            }
            let frame = self.frames.find(*return_address);
            if place == top {
                let holds_pointer = |number: &usize| frame.map.registers >> number & 1 == 1;
                (0..16).filter(holds_pointer).for_each(|number| visit(&raw mut registers[number]));
            } else if place - last_mark >= MARK_SPACING {
                self.new_marks.push(Mark { place, return_address: *return_address });
                *return_address = returned_to_mark as *const () as usize;
                last_mark = place;
            }
            frame.slots.iter().for_each(|&slot| visit((place + 8 + slot as usize) as *mut usize));
            place += 8 + frame.map.size as usize;
        }
        drop_marks_above(marks, place);
        while let Some(mark) = self.new_marks.pop() {
            marks.push(mark);
        }
        place - top
    }
}

fn drop_marks_above(marks: &mut List<Mark>, place: usize) {
    while marks.last().is_some_and(|mark| mark.place < place) {
        marks.pop();
    }
}

/// Visits the pointer fields of the mutable statics.
pub fn scan_statics(mut visit: impl FnMut(*mut usize)) {
    // SAFETY: the compiler lays `pipeline_roots` out as `abi.rs` says, and statics have headers.
    unsafe {
        let table = &raw const pipeline_roots;
        for &object in core::slice::from_raw_parts(table.add(1), table.read()) {
            let fields = Header(Header::place(object).read()).pointers();
            fields.for_each(|field| visit((object as *mut usize).add(field)));
        }
    }
}
