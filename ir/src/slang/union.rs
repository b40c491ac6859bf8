//! The language with every form of the family, for which the checker and interpreter are written.

use pipeline_framework::language;

use super::languages::printing;

language! {
    /// Any member of the Slang family. A missing type is one that is yet to be worked out.
    pub(super) mod any extends printing {
        /// Prints the value of `body` if it has a `ty`.
        Program = { ty: Option<Type>, body: Expr };

        Expr -= Equal | Inject | Ref | Apply;
        Expr +=
            | And(left: Expr, right: Expr)
            | Or(left: Expr, right: Expr)
            | Equal(ty: Option<Type>, left: Expr, right: Expr)
            | Inject(side: Side, other: Type, ty: Option<Type>, value: Expr)
            | Ref(ty: Option<Type>, value: Expr)
            | Apply(ty: Option<Type>, function: Expr, argument: Expr);
    }
}
