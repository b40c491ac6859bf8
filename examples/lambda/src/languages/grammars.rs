//! The chain of languages, each as a difference from the one before.

use pipeline_framework::language;

language! {
    /// The lambda calculus with integers, as it is written.
    pub mod parsed {
        use pipeline_framework::Name;
        use crate::languages::terminals::Operator;

        Program = { body: Expr };

        Expr =
            #[bare]
            | Number(value: i64)
            #[bare]
            | Var(name: Name)
            | Lambda(param: Name, body: Expr)
            | Apply(function: Expr, argument: Expr)
            | Binary(op: Operator, left: Expr, right: Expr)
            /// Zero is false, and any other integer true.
            | If(condition: Expr, then: Expr, otherwise: Expr)
            #[chain]
            | Let(name: Name, value: Expr, body: Expr);
    }
}

language! {
    /// A closed term, and the order in which to evaluate it.
    pub mod ordered extends parsed {
        use crate::languages::terminals::Strategy;

        Program = { strategy: Strategy, body: Expr };
    }
}

language! {
    /// A term in which only lambdas bind.
    pub mod plain extends ordered {
        Expr -= Let;
    }
}

language! {
    /// Supercombinators: closed functions at the top level, which are reduced lazily.
    pub mod lifted extends plain {
        Program = { definitions: Vec<Definition>, body: Expr };

        /// It may mention the definitions before it.
        #[definition]
        Definition = { name: Name, params: Vec<Name>, body: Expr };

        Expr -= Lambda;
        Expr += | Global(name: Name);
    }
}

language! {
    /// Supercombinators whose bodies are made of applications alone.
    pub mod applicative extends lifted {
        use crate::languages::terminals::Builtin;

        Expr -= Binary | If;
        Expr += #[bare] | Builtin(builtin: Builtin);
    }
}

language! {
    /// Combinators: no variables are left.
    pub mod combinators extends applicative {
        #[definition]
        Definition = { name: Name, body: Expr };

        Expr -= Var;
    }
}

language! {
    /// Every form of the chain, so that one checker and one graph reducer serve it all.
    pub mod any extends applicative {
        Program = { strategy: Option<Strategy>, definitions: Vec<Definition>, body: Expr };

        Expr +=
            | Lambda(param: Name, body: Expr)
            | Binary(op: Operator, left: Expr, right: Expr)
            | If(condition: Expr, then: Expr, otherwise: Expr)
            | Let(name: Name, value: Expr, body: Expr);
    }
}
