//! ML after `infer-types`.

use pipeline_framework::language;

use crate::core::sugared;

language! {
    /// Typed ML: core with ML's own forms, in which operands run right to left.
    ///
    /// Each added form has a pass that removes it, and `order-operands` needs them all gone.
    pub mod typed extends sugared {
        use crate::ml::terminals::{Failure, Primitive};

        Expr +=
            /// A `Match` on a subject of type `ty`, whose clauses may have `Exception` patterns.
            | Attempt(ty: Type, subject: Expr, clauses: Vec<Clause>, fallback: Expr)
            /// Raises this failure, with the position where the expression starts.
            | Fail(failure: Failure)
            /// A suspension of `body`. `ty` is the type of the suspension.
            | Lazy(ty: Type, body: Expr)
            /// The variable `name` of type `from`, which fits `shape`, at a type `to` that differs
            /// only in parts that the shape rules out.
            | Retype(name: Name, from: Type, to: Type, shape: Pattern);

        Binding +=
            /// Names the parts of a value of type `ty`, or else runs `fallback`. It may stand
            /// under `Generic`.
            | Destructure(ty: Type, pattern: Pattern, value: Expr, fallback: Expr)
            /// Adds a constructor to `exn`. A local one is a new exception each time it is reached.
            #[definition]
            | Exception(name: Name, fields: Vec<Field>, is_local: bool)
            /// Names a function that the compiler or the linker provides. It may stand under
            /// `Generic`.
            #[definition]
            | External(binder: Binder, primitive: Primitive);

        Pattern +=
            /// A suspension of type `ty`, whose value fits `pattern`.
            | Lazy(ty: Type, pattern: Pattern)
            /// The exception that the subject of an `Attempt` raises.
            | Exception(pattern: Pattern);
    }
}
