//! One language with every form of the family, for the checker and the interpreter.

use pipeline_framework::language;

use super::languages::sugared;

language! {
    /// Every form of the core family. Each is described where a member declares it.
    pub(super) mod any extends sugared {
        Program = { datatypes: Vec<Datatype>, globals: Vec<Binder>, codes: Vec<Code>, body: Expr };

        Expr +=
            | Case(subject: Expr, arms: Vec<CaseArm>, default: Option<Expr>)
            | Switch(subject: Expr, arms: Vec<SwitchArm>, default: Expr)
            | Closure(code: Name, captured: Vec<Expr>)
            | Call(code: Name, args: Vec<Expr>)
            | Global(name: Name)
            | SetGlobal(name: Name, value: Expr);
        Binding += | Functions(functions: Vec<Function>);

        CaseArm = { constructor: Name, body: Expr };
        SwitchArm = { value: i64, body: Expr };
        Function = { binder: Binder, params: Vec<Binder>, body: Expr };
        Code = { name: Name, params: Vec<Binder>, result: Type, body: Expr };
    }
}
