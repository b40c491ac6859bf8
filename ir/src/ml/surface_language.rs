//! ML as the parser writes it.

use pipeline_framework::language;

language! {
    /// ML as it is written: names are paths, and modules are still there.
    ///
    /// The parser has already spelled out operators, `a.(i)`, punning, `let*` and functions of
    /// several parameters. A chain of `let` and `;` is one block, however long.
    pub mod surface {
        use pipeline_framework::Symbol;
        use crate::ml::path::Path;
        use crate::ml::terminals::{Label, Literal, Polarity};

        /// The files of a program, each able to see those before it. `load-library` fills `library`.
        Program = { library: Vec<Unit>, units: Vec<Unit> };

        /// One file, which is a module.
        #[definition]
        Unit = { name: Symbol, items: Vec<Item> };

        /// A definition, in scope from the next one on.
        Item =
            /// Values.
            | Let(bindings: Vec<Binding>)
            /// Values that may mention one another.
            | Rec(bindings: Vec<Binding>)
            /// Runs an expression of any type for its effect.
            | Do(effect: Expr)
            /// Types, which may mention one another unless they are `nonrec`.
            | Types(is_recursive: bool, declarations: Vec<Declaration>)
            /// A new exception.
            | Exception(constructor: Constructor)
            /// `exception Name = Original`.
            | ExceptionAlias(name: Symbol, original: Path)
            /// A C function, or a primitive if `symbol` starts with `%`.
            | External(name: Symbol, ty: Type, symbol: Symbol)
            /// A module, whose name may be `_`.
            | Module(name: Symbol, module: Module)
            /// `module type Name = signature`.
            | Signature(name: Symbol, signature: Signature)
            /// Brings a module's members into scope.
            | Open(module: Module)
            /// Brings them into scope, and makes them members of this module too.
            | Include(module: Module);

        /// One definition of a `let`. Its annotation is polymorphic in `quantified`.
        Binding = { pattern: Pattern, quantified: Vec<Symbol>, value: Expr };

        /// A module expression.
        Module =
            /// A module by name.
            | Named(path: Path)
            /// `struct items end`.
            | Structure(items: Vec<Item>)
            /// A functor. Without a signature, it takes `()`.
            | Functor(param: Symbol, signature: Option<Signature>, body: Module)
            /// A functor's application. Without an argument, it is to `()`.
            | Apply(functor: Module, arg: Option<Module>)
            /// A module seen through a signature.
            | Sealed(module: Module, signature: Signature);

        /// A module type.
        Signature =
            /// A module type by name.
            | Named(path: Path)
            /// `sig specifications end`.
            | Members(specifications: Vec<Specification>)
            /// The type of a functor. Without a signature, it takes `()`.
            | Functor(param: Symbol, signature: Option<Signature>, result: Signature)
            /// `signature with type M.t = ..`, or `:=` if it is destructive. The declaration
            /// repeats the last part of `path`.
            | WithType(signature: Signature, path: Path, is_destructive: bool, declaration: Declaration)
            /// `signature with module M = N`, or `:=` if it is destructive.
            | WithModule(signature: Signature, path: Path, is_destructive: bool, module: Path)
            /// `module type of module`.
            | Of(module: Module);

        /// One member of a signature.
        Specification =
            /// A value. `external` is read as this too.
            | Val(name: Symbol, ty: Type)
            /// Types, which may mention one another unless they are `nonrec`.
            | Types(is_recursive: bool, declarations: Vec<Declaration>)
            /// An exception.
            | Exception(constructor: Constructor)
            /// A module.
            | Module(name: Symbol, signature: Signature)
            /// `module Name = Original`.
            | ModuleAlias(name: Symbol, original: Path)
            /// `module type Name = signature`.
            | Signature(name: Symbol, signature: Signature)
            /// Brings a module's members into scope.
            | Open(path: Path)
            /// The members of another signature.
            | Include(signature: Signature);

        /// `type params name = manifest = body`.
        Declaration = {
            name: Symbol,
            params: Vec<Parameter>,
            manifest: Option<Type>,
            body: Body,
            is_private: bool,
        };

        /// A parameter of a type, which may be `_`, and the variance written on it.
        #[bare]
        Parameter = { name: Symbol, polarity: Option<Polarity> };

        /// How the values of a type are built.
        Body =
            /// It does not say.
            | Abstract
            /// By one of several constructors.
            | Variant(constructors: Vec<Constructor>)
            /// From labelled fields.
            | Record(fields: Vec<Field>);

        /// One case of a variant, or an exception. Labelled fields make an inline record.
        #[bare]
        Constructor = { name: Symbol, fields: Vec<Field> };

        /// One component of a record, a constructor or an exception.
        Field = { ty: Type, mutable: bool, label: Option<Symbol> };

        /// A type as it is written.
        Type =
            /// `_`.
            | Any
            /// A type variable, without its quote.
            | Var(name: Symbol)
            /// A function. An optional parameter's type is written without its `option`.
            | Arrow(label: Label, param: Type, result: Type)
            /// A tuple.
            | Tuple(items: Vec<Type>)
            /// A declared type and its arguments.
            | Apply(path: Path, args: Vec<Type>)
            /// `ty as 'name`.
            | Alias(ty: Type, name: Symbol);

        /// An expression.
        Expr =
            /// A literal. A string is a format where one is expected.
            | Const(value: Literal)
            /// A variable or an operator.
            #[bare]
            | Var(path: Path)
            /// Local definitions, then the value of the whole.
            | Block(items: Vec<Item>, result: Expr)
            /// A function of one parameter, which may have a default if it is optional.
            | Function(label: Label, default: Option<Expr>, cases: Vec<Case>)
            /// An application.
            | Apply(function: Expr, args: Vec<Argument>)
            /// The first case that fits a value, or the exception that computing it raises.
            | Match(subject: Expr, cases: Vec<Case>)
            /// Runs `body`, and the first case that fits if it raises.
            | Try(body: Expr, cases: Vec<Case>)
            /// A tuple.
            | Tuple(items: Vec<Expr>)
            /// A constructor, `()`, `true`, `false`, `[]` and `::` among them. Several arguments
            /// are written as a tuple.
            | Construct(path: Path, arg: Option<Expr>)
            /// `[a; b; c]`, with one item or more.
            | List(items: Vec<Expr>)
            /// A record, with the other fields of `base`.
            | Record(base: Option<Expr>, fields: Vec<FieldValue>)
            /// A field of a record.
            | Get(label: Path, record: Expr)
            /// Assigns a field of a record.
            | Set(label: Path, record: Expr, value: Expr)
            /// A new array.
            | Array(items: Vec<Expr>)
            /// A choice.
            | If(condition: Expr, then: Expr, otherwise: Option<Expr>)
            /// A loop.
            | While(condition: Expr, body: Expr)
            /// A counting loop, whose counter may be `_`.
            | For(counter: Symbol, first: Expr, last: Expr, upward: bool, body: Expr)
            /// An expression of this type.
            | Annotated(value: Expr, ty: Type)
            /// `fun (type name) -> body`.
            | NewType(name: Symbol, body: Expr)
            /// Raises `Assert_failure` unless the condition holds.
            | Assert(condition: Expr)
            /// A suspension.
            | Lazy(body: Expr);

        /// What an application passes.
        #[bare]
        Argument = { label: Label, value: Expr };

        /// One field of a record expression.
        #[bare]
        FieldValue = { label: Path, value: Expr };

        /// One case of a match, a handler or a function.
        Case = { pattern: Pattern, guard: Option<Expr>, body: Expr };

        /// The shape of a value.
        Pattern =
            /// Anything.
            | Any
            /// Anything, named.
            | Var(name: Symbol)
            /// What fits `pattern`, named.
            | Alias(pattern: Pattern, name: Symbol)
            /// A value equal to this one.
            | Const(value: Literal)
            /// A character from `low` to `high` inclusive.
            | Range(low: u8, high: u8)
            /// A tuple.
            | Tuple(items: Vec<Pattern>)
            /// A constructor. Several arguments are written as a tuple, and lists with `::`.
            | Construct(path: Path, arg: Option<Pattern>)
            /// Some fields of a record.
            | Record(fields: Vec<FieldPattern>)
            /// An array of exactly this length.
            | Array(items: Vec<Pattern>)
            /// The first of two that fits. Both bind the same names.
            | Or(left: Pattern, right: Pattern)
            /// A value of this type.
            | Annotated(pattern: Pattern, ty: Type)
            /// A suspension, which is forced.
            | Lazy(pattern: Pattern)
            /// The exception that a match's subject raises.
            | Exception(pattern: Pattern)
            /// `Module.(pattern)`.
            | Open(module: Path, pattern: Pattern);

        /// One field of a record pattern.
        #[bare]
        FieldPattern = { label: Path, pattern: Pattern };
    }
}

impl pipeline_framework::Language for surface::Program {}
