//! The members of the Slang family, each as a difference from the one before.

use pipeline_framework::language;

language! {
    /// Slang as it is parsed, in either dialect: nothing is checked yet.
    pub mod surface as "slang" {
        use pipeline_framework::Name;
        use crate::slang::terminals::{Constant, Operator, Side};
        use crate::slang::types::Type;

        /// Prints the value of `body`.
        Program = { body: Expr };

        /// A variable where it is bound.
        #[bare]
        Binder = { name: Name, ty: Type };

        /// An expression.
        Expr =
            /// A literal.
            #[bare]
            | Const(value: Constant)
            /// A variable.
            #[bare]
            | Var(name: Name)
            /// `?`: the integer on the next line of standard input.
            | Read
            /// `- e`.
            | Negate(operand: Expr)
            /// `~ e`.
            | Not(operand: Expr)
            /// Arithmetic, or `<`.
            | Binary(op: Operator, left: Expr, right: Expr)
            /// `=`, on integers or on truth values.
            | Equal(left: Expr, right: Expr)
            /// `&&`.
            | And(left: Expr, right: Expr)
            /// `||`.
            | Or(left: Expr, right: Expr)
            /// `(a, b)`.
            | Pair(left: Expr, right: Expr)
            /// `fst` or `snd`.
            | Project(side: Side, pair: Expr)
            /// `inl` or `inr`, with the type of the other side.
            | Inject(side: Side, other: Type, value: Expr)
            /// A choice by the side of a sum.
            | Case(subject: Expr, left: Arm, right: Arm)
            /// `ref e`: a new cell.
            | Ref(value: Expr)
            /// `! e`.
            | Deref(cell: Expr)
            /// `:=`, which is a unit.
            | Assign(cell: Expr, value: Expr)
            /// A choice by a truth value.
            | If(condition: Expr, then: Expr, otherwise: Expr)
            /// A loop, which is a unit.
            | While(condition: Expr, body: Expr)
            /// `begin ... end`.
            | Begin(effects: Vec<Expr>, result: Expr)
            /// `fun`.
            | Fun(param: Binder, body: Expr)
            /// An application.
            | Apply(function: Expr, argument: Expr)
            /// Names a value within `rest`.
            #[chain]
            | Let(binder: Binder, value: Expr, rest: Expr)
            /// Names a function within its own body and within `rest`.
            #[chain]
            | LetFun(function: Function, rest: Expr);

        /// What to do for one side of a sum.
        #[bare]
        Arm = { binder: Binder, body: Expr };

        /// A named function.
        #[definition]
        Function = { name: Name, param: Binder, result: Type, body: Expr };
    }
}

language! {
    /// Well-typed Slang, with the types that later passes need written down.
    pub mod typed as "slang-typed" extends surface {
        /// Prints the value of `body`, which has type `ty`.
        Program = { ty: Type, body: Expr };

        Expr -= Equal | Inject | Ref | Apply;
        Expr +=
            /// `=` on two values of type `ty`.
            | Equal(ty: Type, left: Expr, right: Expr)
            /// Puts a value of type `ty` into a sum.
            | Inject(side: Side, other: Type, ty: Type, value: Expr)
            /// A new cell for values of type `ty`.
            | Ref(ty: Type, value: Expr)
            /// An application to an argument of type `ty`.
            | Apply(ty: Type, function: Expr, argument: Expr);
    }
}

language! {
    /// Typed Slang whose only test of a truth value is `if`.
    pub mod branching as "slang-branching" extends typed {
        Expr -= And | Or;
    }
}

language! {
    /// Typed Slang that prints for itself.
    pub mod printing as "slang-printing" extends branching {
        /// Runs `body` for its effects.
        Program = { body: Expr };

        Expr +=
            /// Prints text, and is a unit.
            | PrintText(text: String)
            /// Prints an integer, and is a unit.
            | PrintInt(value: Expr)
            /// The number of cells that were made before this one.
            | Address(cell: Expr);
    }
}
