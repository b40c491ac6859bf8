//! The ways into and out of compiled code, which keeps no C convention. `abi.rs` lists them.
//!
//! Each function here is naked because it must control every register.

use core::arch::naked_asm;

use crate::abi;
use crate::global::Global;
use crate::heap::{self, LIMIT, MAX_SMALL_WORDS, Registers, Request};

/// The innermost handler record.
#[unsafe(export_name = "pipeline_handler")]
static HANDLER: Global<usize> = Global::new(0);

/// The C stack, on which the collector runs so that it cannot overflow the program's.
static C_STACK: Global<usize> = Global::new(0);
static REGISTERS: Global<Registers> = Global::new([0; 16]);
static FLOAT_REGISTERS: Global<[u64; 16]> = Global::new([0; 16]);
static REQUEST: Global<usize> = Global::new(0);

/// Calls the program's `main` on the given stack. True if it returns, false if it raises.
#[unsafe(naked)]
pub extern "C" fn run_program(stack_top: usize, nursery: usize) -> bool {
    naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        ".irp r, rbx, rbp, r12, r13, r14, r15, rax",
        "push \\r",
        ".endr",
        "mov [rip + {c_stack}], rsp",
        "mov rsp, rdi",
        "mov r15, rsi",
        "lea rax, [rip + 3f]",
        "push rax",
        "push 0",
        "mov [rip + {handler}], rsp",
        "call pipeline_main",
        "mov eax, 1",
        "2:",
        "mov rsp, [rip + {c_stack}]",
        ".irp r, rcx, r15, r14, r13, r12, rbp, rbx",
        "pop \\r",
        ".endr",
        "ret",
        "3:",
        "xor eax, eax",
        "jmp 2b",
        ".cfi_endproc",
        c_stack = sym C_STACK,
        handler = sym HANDLER,
    )
}

/// Raises the exception in `rax`.
#[unsafe(naked)]
pub unsafe extern "C" fn raise() {
    naked_asm!("mov rsp, [rip + {handler}]", "jmp [rsp + 8]", handler = sym HANDLER)
}

/// Saves every register, has the heap serve `REQUEST` on the C stack, and restores them.
#[unsafe(naked)]
unsafe extern "C" fn enter_heap() {
    naked_asm!(
        ".cfi_startproc",
        ".set .Lslot, 0",
        ".irp r, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15",
        "mov [rip + {registers} + .Lslot], \\r",
        ".set .Lslot, .Lslot + 8",
        ".endr",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
        "movsd [rip + {floats} + 8 * \\n], xmm\\n",
        ".endr",
        "mov rbx, rsp",
        ".cfi_def_cfa_register rbx",
        "mov rsp, [rip + {c_stack}]",
        "mov rdi, [rip + {request}]",
        "lea rsi, [rip + {registers}]",
        "call {serve}",
        "mov rsp, rbx",
        ".cfi_def_cfa_register rsp",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
        "movsd xmm\\n, [rip + {floats} + 8 * \\n]",
        ".endr",
        ".set .Lslot, 0",
        ".irp r, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15",
        "mov \\r, [rip + {registers} + .Lslot]",
        ".set .Lslot, .Lslot + 8",
        ".endr",
        "ret",
        ".cfi_endproc",
        registers = sym REGISTERS,
        floats = sym FLOAT_REGISTERS,
        c_stack = sym C_STACK,
        request = sym REQUEST,
        serve = sym heap::serve,
    )
}

/// Defines an entry point that hands a request to the heap.
macro_rules! request {
    ($name:ident, $request:expr) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            naked_asm!(
                "mov qword ptr [rip + {request}], {code}",
                "jmp {enter}",
                request = sym REQUEST,
                code = const $request as usize,
                enter = sym enter_heap,
            )
        }
    };
}

request!(pipeline_refill, Request::Refill);
request!(pipeline_collect, Request::Collect);

/// Defines an entry point that makes an array: in the nursery if it is small and there is room.
/// The array takes `(count >> $shift) + $extra` words.
macro_rules! new_array {
    ($name:ident, $request:expr, $shift:literal, $extra:literal, $holds_pointers:literal) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            naked_asm!(
                "cmp rax, {max_count}",
                "ja 4f",
                "push rcx",
                "mov rcx, rax",
                "shr rcx, {shift}",
                "lea rcx, [r15 + 8 * rcx + 8 * {extra} + 8]",
                "cmp rcx, [rip + {limit}]",
                "ja 3f",
                "shr rax, {shift}",
                "shl rax, {size_shift}",
                "add rax, {header}",
                "mov [r15], rax",
                "lea rax, [r15 + 8]",
                // Zeroing may run a little past the array, into the free part of the nursery.
                "2:",
                ".irp offset, 8, 16, 24, 32",
                "mov qword ptr [r15 + \\offset], 0",
                ".endr",
                "add r15, 32",
                "cmp r15, rcx",
                "jb 2b",
                "mov r15, rcx",
                "pop rcx",
                "ret",
                "3:",
                "pop rcx",
                "4:",
                "mov qword ptr [rip + {request}], {code}",
                "jmp {enter}",
                max_count = const (MAX_SMALL_WORDS - $extra) << $shift,
                shift = const $shift,
                extra = const $extra,
                size_shift = const abi::ARRAY_SIZE_SHIFT,
                header = const abi::array_header($extra, $holds_pointers),
                limit = sym LIMIT,
                request = sym REQUEST,
                code = const $request as usize,
                enter = sym enter_heap,
            )
        }
    };
}

new_array!(pipeline_new_bytes, Request::Bytes, 3, 2, false);
new_array!(pipeline_new_words, Request::Words, 0, 1, false);
new_array!(pipeline_new_pointers, Request::Pointers, 0, 1, true);

/// The write barrier's slow path: notes the field at `rax` unless that is needless.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_remember() {
    naked_asm!(
        "push rcx",
        // A young field is found by copying its object.
        "mov rcx, rax",
        "sub rcx, [rip + {young}]",
        "cmp rcx, {nursery_size}",
        "jb 2f",
        // A field that already holds a young object was noted when it got that one.
        "mov rcx, [rax]",
        "sub rcx, [rip + {young}]",
        "ror rcx, 1",
        "cmp rcx, {nursery_size} / 2",
        "jb 2f",
        // Extend the last run if this field follows it, as when an array is being filled.
        "mov rcx, [rip + {runs} + 8]",
        "shl rcx, 4",
        "add rcx, [rip + {runs}]",
        "cmp rax, [rcx - 8]",
        "jne 3f",
        "add qword ptr [rcx - 8], 8",
        "2:",
        "pop rcx",
        "ret",
        "3:",
        "mov [rcx], rax",
        "mov [rcx + 8], rax",
        "add qword ptr [rcx + 8], 8",
        "mov rcx, [rip + {runs} + 8]",
        "inc rcx",
        "mov [rip + {runs} + 8], rcx",
        "cmp rcx, [rip + {runs} + 16]",
        "jb 2b",
        "pop rcx",
        "mov qword ptr [rip + {request}], {code}",
        "jmp {enter}",
        young = sym heap::YOUNG,
        nursery_size = const heap::NURSERY_RESERVE,
        runs = sym heap::REMEMBERED,
        request = sym REQUEST,
        code = const Request::Remember as usize,
        enter = sym enter_heap,
    )
}
