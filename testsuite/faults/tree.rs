//! Faults in the tree family.

use pipeline::ir::machine::{IntOp, Literal};
use pipeline::ir::tree::canonical::{Address, ExprKind, Program, Stmt, StmtKind};

fault!(
    DivideByShift,
    "divide-by-shift",
    Program,
    "Divides by a power of two with a shift, which rounds negative numbers down",
    divide_by_shift
);
fault!(
    DropStore,
    "drop-store",
    Program,
    "Drops a store if the next writes to the same offset, even of another object",
    drop_store
);

fn divide_by_shift(program: &mut Program) {
    program.rewrite_exprs(&mut |expr| {
        if let ExprKind::Int { op: op @ IntOp::Div, right, .. } = &mut *expr.kind
            && let ExprKind::Const { value: Literal::Int(divisor @ 1..) } = &mut *right.kind
            && divisor.count_ones() == 1
        {
            (*op, *divisor) = (IntOp::Sar, divisor.ilog2().into());
        }
    });
}

fn drop_store(program: &mut Program) {
    for function in &mut program.functions {
        let mut overwritten = None;
        let mut is_needed = |stmt: &Stmt| match &*stmt.kind {
            StmtKind::Store { address: Address { offset, .. }, .. } => {
                overwritten.replace(*offset) != Some(*offset)
            }
            kind => {
                overwritten = overwritten.filter(|_| matches!(kind, StmtKind::Move { .. }));
                true
            }
        };
        function.body.reverse();
        function.body.retain(&mut is_needed);
        function.body.reverse();
    }
}
