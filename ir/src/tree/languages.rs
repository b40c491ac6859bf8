//! The members of the tree family.

use pipeline_framework::language;

language! {
    /// Statements and expressions that nest in one another: where imperative front ends enter.
    pub mod nested as "tree" {
        use pipeline_framework::{Name, Symbol};
        use crate::machine::{
            Alias, Cell, Comparison, Effect, FloatOp, IntOp, Literal, Static, Ty, UnaryOp,
        };

        /// A whole program.
        Program = { statics: Vec<Static>, functions: Vec<Function> };

        /// A function. No run falls off the end of its body.
        #[definition]
        Function = {
            name: Name,
            params: Vec<Variable>,
            results: Vec<Ty>,
            locals: Vec<Variable>,
            body: Vec<Stmt>,
        };

        /// A parameter or local.
        #[bare]
        Variable = { name: Name, ty: Ty };

        /// A statement.
        Stmt =
            /// A place to jump to, from anywhere in the function but never into a `Block`.
            | Label(label: Name)
            /// Assigns a variable.
            | Move(variable: Name, value: Expr)
            /// Writes memory, with a write barrier if the cell is a pointer.
            | Store(cell: Cell, alias: Alias, address: Address, value: Expr)
            /// A call. If the callee raises, control goes to the handler, or else to our caller's.
            | Call(results: Vec<Name>, callee: Name, args: Vec<Expr>, handler: Option<Handler>)
            /// A call to C. A pointer argument is an array, passed as the address of its elements.
            | Foreign(result: Option<Name>, symbol: Symbol, effect: Effect, args: Vec<Expr>)
            /// Runs the garbage collector.
            | Collect
            /// Goes to a label.
            | Jump(label: Name)
            /// Goes to one of two labels.
            | Branch(comparison: Comparison, left: Expr, right: Expr, then: Name, otherwise: Name)
            /// Goes to the label for an integer.
            | Switch(subject: Expr, cases: Vec<Case>, default: Name)
            /// Returns to the caller.
            | Return(values: Vec<Expr>)
            /// Returns what the callee returns, without using stack. The callee has this
            /// function's result types, or never returns.
            | TailCall(callee: Name, args: Vec<Expr>)
            /// Raises a pointer to the caller.
            | Raise(exception: Expr)
            /// A place that no run reaches.
            | Unreachable;

        /// An expression.
        Expr =
            /// A literal.
            #[bare]
            | Const(value: Literal)
            /// A variable.
            #[bare]
            | Var(name: Name)
            /// Integer arithmetic.
            | Int(op: IntOp, left: Expr, right: Expr)
            /// Floating-point arithmetic.
            | Float(op: FloatOp, left: Expr, right: Expr)
            /// An operation on one value.
            | Unary(op: UnaryOp, operand: Expr)
            /// One if the comparison holds, and otherwise zero.
            | Compare(comparison: Comparison, left: Expr, right: Expr)
            /// Reads memory.
            | Load(cell: Cell, alias: Alias, address: Address)
            /// A new record, its pointer fields first.
            | Record(tag: u32, fields: Vec<Expr>)
            /// A new array of `count` zeroed elements, with `length` as its length word.
            | Array(cell: Cell, count: Expr, length: Expr)
            /// A call to a function with one result.
            | Call(callee: Name, args: Vec<Expr>)
            /// Statements, which may jump out, then a value.
            | Block(stmts: Vec<Stmt>, value: Expr);

        /// The place `offset + index * scale` bytes into the object `base`. The scale is 1, 2, 4 or 8.
        Address = { base: Expr, offset: i32, index: Option<Expr>, scale: u8 };

        /// Where a call goes on when it raises, and the variable that receives the exception.
        Handler = { exception: Name, label: Name };

        /// One entry of a switch.
        #[bare]
        Case = { value: i64, label: Name };
    }
}

language! {
    /// Trees whose expressions neither jump nor write.
    pub mod canonical extends nested {
        Expr -= Call | Block;
    }
}
