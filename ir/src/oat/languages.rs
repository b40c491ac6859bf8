//! The members of the Oat family, each as a difference from the one before.

use pipeline_framework::language;

language! {
    /// Oat as it is written.
    pub mod surface as "oat" {
        use pipeline_framework::Name;
        use crate::oat::operators::{Binary, Unary};
        use crate::oat::types::{Text, Type};

        /// Calls `program`, whose result is the exit status.
        Program = { globals: Vec<Global>, functions: Vec<Function> };

        /// A variable that every function can use. Its value is a literal, or an array of such.
        #[definition]
        Global = { name: Name, value: Expr };

        /// A function. Without a result type it is `void`.
        #[definition]
        Function = { name: Name, params: Vec<Param>, result: Option<Type>, body: Stmt };

        /// A parameter.
        #[bare]
        Param = { name: Name, ty: Type };

        /// A statement.
        Stmt =
            /// Statements in order. Their variables end with it.
            | Block(stmts: Vec<Stmt>)
            /// A new variable, of its value's type. It stands directly in a block.
            | Declare(name: Name, value: Expr)
            /// Assigns a variable.
            | Assign(name: Name, value: Expr)
            /// Assigns an element. The index is checked once all three are known.
            | Store(array: Expr, index: Expr, value: Expr)
            /// A call to a `void` function.
            | Do(call: Expr)
            /// Leaves the function.
            | Return(value: Option<Expr>)
            /// A choice.
            | If(condition: Expr, then: Stmt, otherwise: Stmt)
            /// A loop.
            | While(condition: Expr, body: Stmt)
            /// A loop with variables of its own, and a step after each round.
            | For(start: Vec<Stmt>, condition: Option<Expr>, step: Option<Stmt>, body: Stmt);

        /// An expression.
        Expr =
            /// An integer.
            #[bare]
            | Int(value: i64)
            /// A truth value.
            #[bare]
            | Bool(value: bool)
            /// A string.
            #[bare]
            | String(text: Text)
            /// A variable.
            #[bare]
            | Var(name: Name)
            /// The null of a string or array type.
            | Null(ty: Type)
            /// A new array of these items.
            | Array(element: Type, items: Vec<Expr>)
            /// A new array of zeros or of `false`.
            | NewArray(element: Type, length: Expr)
            /// An element of an array.
            | Index(array: Expr, index: Expr)
            /// A call.
            | Call(function: Name, args: Vec<Expr>)
            /// An operator on one operand.
            | Unary(op: Unary, operand: Expr)
            /// An operator on two operands, both of which always run.
            | Binary(op: Binary, left: Expr, right: Expr);
    }
}

language! {
    /// Oat with one kind of loop.
    pub mod without_for as "oat-while" extends surface {
        Stmt -= For;
    }
}

language! {
    /// Oat in which each name says what it stands for, and no two locals share one.
    pub mod scoped as "oat-scoped" extends without_for {
        use crate::oat::operators::Builtin;

        Stmt +=
            /// Assigns a global.
            | SetGlobal(name: Name, value: Expr);

        Expr +=
            /// The value of a global.
            | Global(name: Name)
            /// A call to a built-in function.
            | Builtin(function: Builtin, args: Vec<Expr>);
    }
}

language! {
    /// Well-typed Oat, in which each variable is declared with its type.
    pub mod typed as "oat-typed" extends scoped {
        Stmt -= Declare;
        Stmt +=
            /// A new variable. It stands directly in a block.
            | Let(name: Name, ty: Type, value: Expr);
    }
}
