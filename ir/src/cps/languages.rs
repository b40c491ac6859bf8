//! The members of the CPS family.

use pipeline_framework::language;

language! {
    /// Continuation-passing style, with closures.
    pub mod higher_order as "cps" extends crate::core::closed {
        use crate::cps::terminals::{Atom, Target, Text};

        /// A whole program. It sets each global once, before anything reads it.
        Program = {
            datatypes: Vec<Datatype>,
            statics: Vec<Static>,
            globals: Vec<Binder>,
            functions: Vec<Function>,
        };

        /// A variable that every function can use. Its value is built before the run, from
        /// constants and earlier statics.
        #[definition]
        Static = { binder: Binder, value: Expr };

        /// A closed function. It starts at its first continuation, which has no parameters and is
        /// the target of nothing. If its results are `[never]`, its calls may return anywhere.
        #[definition]
        Function = { name: Name, params: Vec<Binder>, results: Vec<Type>, body: Vec<Continuation> };

        /// A place to go on from, with these values.
        Continuation = { name: Name, params: Vec<Binder>, steps: Vec<Let>, end: Transfer };

        /// Computes a value, and names it if it is wanted.
        Let = { binder: Option<Binder>, value: Expr };

        /// One operation on atoms. It neither raises nor calls compiled code.
        Expr =
            /// The atom.
            | Copy(value: Atom)
            /// Bytes that are never written. Equal literals may be one object.
            | Bytes(text: Text)
            /// A primitive operation.
            | Prim(op: Prim, args: Vec<Atom>)
            /// A call to C.
            | Foreign(function: Foreign, args: Vec<Atom>)
            /// A tuple of two or more.
            | Tuple(items: Vec<Atom>)
            /// A component of a tuple, counted from zero.
            | Project(index: usize, tuple: Atom)
            /// A value of the constructor's datatype.
            | Construct(constructor: Name, args: Vec<Atom>)
            /// A field of a value that is known to have been built by `constructor`.
            | Get(constructor: Name, index: usize, record: Atom)
            /// Assigns a mutable field of such a value, and is a unit.
            | Set(constructor: Name, index: usize, record: Atom, value: Atom)
            /// A new array of these items.
            | Array(element: Type, items: Vec<Atom>)
            /// A new array of undefined elements. Its length is not negative.
            | NewArray(element: Type, length: Atom)
            /// A placeholder, which may be stored and passed on but not looked into. One for a
            /// tuple or data may not be read out of an array.
            | Undefined(ty: Type)
            /// The value of a global.
            | Global(name: Name)
            /// Gives a global its value, and is a unit.
            | SetGlobal(name: Name, value: Atom)
            /// A function of one result, with its first parameters fixed and one at least left.
            | Closure(code: Name, captured: Vec<Atom>);

        /// How a continuation ends.
        Transfer =
            /// Passes values to a continuation: `return` takes the results, `raise` an exception.
            | Jump(target: Target, args: Vec<Atom>)
            /// Calls a function, with `next` as its `return` and `handler` as its `raise`.
            | Call(callee: Name, args: Vec<Atom>, next: Target, handler: Target)
            /// Applies a closure to one or more arguments, which may be too few or too many.
            | Apply(function: Atom, args: Vec<Atom>, next: Target, handler: Target)
            /// A choice by a truth value.
            | If(condition: Atom, then: Target, otherwise: Target)
            /// A choice by constructor. Without a default, no run takes an arm that is missing.
            | Case(subject: Atom, arms: Vec<CaseArm>, default: Option<Target>)
            /// A choice by integer.
            | Switch(subject: Atom, arms: Vec<SwitchArm>, default: Target)
            /// A place that no run reaches.
            | Unreachable;

        /// Where to go for one constructor.
        #[bare]
        CaseArm = { constructor: Name, target: Target };

        /// Where to go for one integer.
        #[bare]
        SwitchArm = { value: i64, target: Target };
    }
}

language! {
    /// Continuation-passing style in which every callee is known, and no type is a function's.
    pub mod first_order as "first-order" extends higher_order {
        Expr -= Closure;
        Transfer -= Apply;
    }
}
