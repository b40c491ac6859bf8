//! The members of the core family, each as a difference from the one before.

use pipeline_framework::language;

language! {
    /// What functional front ends write: polymorphic core with loops and other conveniences.
    pub mod sugared {
        use pipeline_framework::Name;
        use crate::core::primitive::{Prim, Structural};
        use crate::core::terminals::{Binder, Constant, Foreign};
        use crate::core::types::Type;

        /// Runs `body`, which is a unit. An exception that leaves it ends the program with status 2.
        Program = { datatypes: Vec<Datatype>, body: Expr };

        /// A sum of products. It may mention any datatype of the program.
        #[definition]
        Datatype = { name: Name, params: Vec<Name>, constructors: Vec<Constructor> };

        /// One summand. A record is a datatype with one constructor.
        #[bare]
        Constructor = { name: Name, fields: Vec<Field> };

        /// One component of a constructor.
        #[bare]
        Field = { ty: Type, mutable: bool };

        /// An expression.
        Expr =
            /// A literal.
            #[bare]
            | Const(value: Constant)
            /// A variable.
            #[bare]
            | Var(name: Name)
            /// A variable bound under `Generic`, with a type for each of its parameters. Within
            /// its own recursive group it is a plain `Var`.
            | Instance(name: Name, types: Vec<Type>)
            /// Bindings, each in scope from the next one on, then the value of the whole.
            | Block(bindings: Vec<Binding>, result: Expr)
            /// A function of one or more parameters.
            | Lambda(params: Vec<Binder>, body: Expr)
            /// An application to one or more arguments.
            | Apply(function: Expr, args: Vec<Expr>)
            /// A primitive operation.
            | Prim(op: Prim, args: Vec<Expr>)
            /// Comparison or hashing of values of type `ty`.
            | Structural(op: Structural, ty: Type, args: Vec<Expr>)
            /// A call to C.
            | Foreign(function: Foreign, args: Vec<Expr>)
            /// A tuple of two or more.
            | Tuple(items: Vec<Expr>)
            /// A component of a tuple, counted from zero.
            | Project(index: usize, tuple: Expr)
            /// A value of the datatype `ty`.
            | Construct(ty: Type, constructor: Name, args: Vec<Expr>)
            /// A field of a value that is known to have been built by `constructor`.
            | Get(constructor: Name, index: usize, record: Expr)
            /// Assigns a mutable field of such a value, and is a unit.
            | Set(constructor: Name, index: usize, record: Expr, value: Expr)
            /// A new array of these items.
            | Array(element: Type, items: Vec<Expr>)
            /// A new array of undefined elements. Its length is not negative.
            | NewArray(element: Type, length: Expr)
            /// A placeholder, which may be stored and passed on but not looked into.
            | Undefined(ty: Type)
            /// A choice by a truth value.
            | If(condition: Expr, then: Expr, otherwise: Expr)
            /// The first clause that fits the subject, or else `fallback`.
            | Match(subject: Expr, clauses: Vec<Clause>, fallback: Expr)
            /// Runs `body`; a jump to `label` from within it runs `target` in its place.
            | Join(label: Name, params: Vec<Binder>, target: Expr, body: Expr)
            /// Runs `body` with `params` bound to `args`; a jump to `label` starts it again.
            | Loop(label: Name, params: Vec<Binder>, args: Vec<Expr>, body: Expr)
            /// Leaves everything up to the `Join` or `Loop` named `label`, `Try` included. It may
            /// stand anywhere in their `body`, except under a lambda.
            | Jump(label: Name, args: Vec<Expr>)
            /// Raises an exception.
            | Raise(exception: Expr)
            /// Runs `body`, and `handler` in its place if it raises.
            | Try(body: Expr, exception: Binder, handler: Expr)
            /// A place that no run reaches.
            | Unreachable
            /// Both, skipping `right` when `left` is false.
            | And(left: Expr, right: Expr)
            /// Either, skipping `right` when `left` is true.
            | Or(left: Expr, right: Expr)
            /// Runs `body`, whatever its type, while `condition` holds; a unit.
            | While(condition: Expr, body: Expr)
            /// Runs `body`, whatever its type, from `first` to `last` inclusive; a unit.
            | For(counter: Binder, first: Expr, last: Expr, upward: bool, body: Expr);

        /// One step of a block.
        Binding =
            /// Names a value.
            #[definition]
            | Let(binder: Binder, value: Expr)
            /// Runs an expression of any type for its effect.
            | Do(effect: Expr)
            /// Names functions and cyclic data that may mention one another.
            | Rec(definitions: Vec<Definition>)
            /// A `Let` or `Rec` whose variables are polymorphic in `params`. Its effects happen
            /// once: if it is not a value, the parameters occur only covariantly in its type.
            | Generic(params: Vec<Name>, binding: Binding);

        /// One member of a recursive group.
        #[definition]
        Definition = { binder: Binder, value: Expr };

        /// One case of a match.
        Clause = { pattern: Pattern, guard: Option<Expr>, body: Expr };

        /// The shape of a value.
        Pattern =
            /// Anything.
            | Any
            /// What fits `pattern`, named.
            | Bind(binder: Binder, pattern: Pattern)
            /// A value equal to this one.
            #[bare]
            | Const(value: Constant)
            /// An integer from `low` to `high` inclusive.
            | Range(low: i64, high: i64)
            /// A tuple.
            | Tuple(items: Vec<Pattern>)
            /// A value of the datatype `ty` built by `constructor`.
            | Construct(ty: Type, constructor: Name, args: Vec<Pattern>)
            /// An array of exactly this length.
            | Array(element: Type, items: Vec<Pattern>)
            /// The first of two that fits. Both bind the same names: the one exception to the
            /// rule that no name is bound twice.
            | Or(left: Pattern, right: Pattern)
            /// A value whose image under `function`, of type `ty`, fits `pattern`. The function
            /// is a variable or an instance, and calling it twice must do no more than once.
            | View(function: Expr, ty: Type, pattern: Pattern);
    }
}

language! {
    /// Polymorphic core with pattern matching: one conditional and one loop.
    pub mod poly extends sugared {
        Expr -= And | Or | While | For;
    }
}

language! {
    /// Polymorphic core that tests one value at a time.
    pub mod switched extends poly {
        Expr -= Match;
        Expr +=
            /// A choice by constructor. Without a default, no run takes an arm that is missing.
            | Case(subject: Expr, arms: Vec<CaseArm>, default: Option<Expr>)
            /// A choice by integer.
            | Switch(subject: Expr, arms: Vec<SwitchArm>, default: Expr);

        /// What to do for one constructor, whose fields `Get` then reads.
        #[bare]
        CaseArm = { constructor: Name, body: Expr };

        /// What to do for one integer.
        #[bare]
        SwitchArm = { value: i64, body: Expr };
    }
}

language! {
    /// Monomorphic core: every type is known, and no datatype has parameters.
    pub mod mono extends switched {
        Expr -= Instance;
        Binding -= Generic;
    }
}

language! {
    /// Monomorphic core in which comparison and hashing are ordinary functions.
    pub mod derived extends mono {
        Expr -= Structural;
    }
}

language! {
    /// Monomorphic core in which only functions are recursive.
    pub mod functional extends derived {
        Binding -= Rec;
        Binding +=
            /// Names functions that may mention one another.
            | Functions(functions: Vec<Function>);

        /// A named function of one or more parameters.
        #[definition]
        Function = { binder: Binder, params: Vec<Binder>, body: Expr };
    }
}

language! {
    /// Monomorphic core in which every function has a name: what the inliner works on.
    pub mod named extends functional {
        Expr -= Lambda;
    }
}

language! {
    /// Closure-converted core: all code is at the top level and has no free variables.
    pub mod closed extends named {
        /// Runs `body`, which sets each global once, before anything reads it.
        Program = { datatypes: Vec<Datatype>, globals: Vec<Binder>, codes: Vec<Code>, body: Expr };

        Binding -= Functions;
        Expr +=
            /// A flat closure: `code` with its first parameters fixed, and one at least left over.
            | Closure(code: Name, captured: Vec<Expr>)
            /// A direct call, with an argument for each parameter.
            | Call(code: Name, args: Vec<Expr>)
            /// The value of a global.
            | Global(name: Name)
            /// Gives a global its value, and is a unit.
            | SetGlobal(name: Name, value: Expr);

        /// A closed function. The values that it captured come first among its parameters.
        #[definition]
        Code = { name: Name, params: Vec<Binder>, result: Type, body: Expr };
    }
}
