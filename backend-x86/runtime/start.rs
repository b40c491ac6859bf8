//! `_start`, for a link by plain `ld`. It is weak, as a C compiler's link brings its own.

// Hands the C library what the kernel left on the stack; it then calls the runtime's `main`.
// `__dso_handle` is the one other thing that C code expects from its start files.
core::arch::global_asm!(
    ".text",
    ".weak _start",
    ".type _start, @function",
    "_start:",
    ".cfi_startproc",
    ".cfi_undefined rip",
    "xor ebp, ebp",
    "mov r9, rdx",
    "pop rsi",
    "mov rdx, rsp",
    "and rsp, -16",
    "push rax",
    "push rsp",
    "xor r8d, r8d",
    "xor ecx, ecx",
    "lea rdi, [rip + main]",
    "call [rip + __libc_start_main@GOTPCREL]",
    "hlt",
    ".cfi_endproc",
    ".size _start, . - _start",
    ".data",
    ".weak __dso_handle",
    ".hidden __dso_handle",
    ".p2align 3",
    "__dso_handle: .quad 0",
    ".text",
);
