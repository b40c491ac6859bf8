//! ML after `flatten-modules`.

use pipeline_framework::language;

language! {
    /// ML without modules: every value, type and exception has a name of its own.
    ///
    /// Constructors and record fields are still text, because a type may decide which is meant.
    /// A library definition has the number zero, so that later passes can name it.
    pub mod flat {
        use pipeline_framework::{Name, Symbol};
        use crate::ml::terminals::{Label, Literal, Polarity, Primitive};

        /// The library, then each file in order.
        Program = { items: Vec<Item> };

        /// A definition, in scope from the next one on.
        Item =
            /// Values. `variables` are the type variables that their annotations name.
            | Let(variables: Vec<Name>, bindings: Vec<Binding>)
            /// Values that may mention one another.
            | Rec(variables: Vec<Name>, bindings: Vec<Binding>)
            /// Runs an expression of any type for its effect.
            | Do(effect: Expr)
            /// Types that may mention one another.
            | Types(declarations: Vec<Declaration>)
            /// An exception, or a signature's view of the exception `stands_for`.
            #[definition]
            | Exception(name: Name, fields: Vec<Field>, stands_for: Option<Name>)
            /// A function that the compiler or the linker provides.
            #[definition]
            | External(name: Name, variables: Vec<Name>, ty: Type, primitive: Primitive)
            /// A signature's view of the value `stands_for`. Without one it is only assumed.
            #[definition]
            | Val(name: Name, variables: Vec<Name>, ty: Type, stands_for: Option<Name>)
            /// A signature's view of a module. If it is opaque, later items cannot see what its
            /// types stand for. If it is trusted, it sees through every earlier seal.
            | Seal(is_opaque: bool, is_trusted: bool, items: Vec<Item>)
            /// Items that are checked but never run, such as a functor on its formal parameter.
            | Trial(items: Vec<Item>)
            /// The end of a file, which exports these values: their types must be settled.
            | Export(names: Vec<Name>);

        /// One definition of a `let`. Its value must be polymorphic in `quantified`.
        #[definition]
        Binding = { pattern: Pattern, quantified: Vec<Name>, value: Expr };

        /// A type, or a signature's view of the type `stands_for`.
        #[definition]
        Declaration = {
            name: Name,
            params: Vec<Parameter>,
            manifest: Option<Type>,
            body: Body,
            is_private: bool,
            stands_for: Option<Name>,
        };

        /// A parameter of a type, and the variance written on it.
        #[bare]
        Parameter = { name: Name, polarity: Option<Polarity> };

        /// How the values of a type are built.
        Body =
            /// It does not say.
            | Abstract
            /// By one of several constructors.
            | Variant(constructors: Vec<Constructor>)
            /// From labelled fields.
            | Record(fields: Vec<Field>);

        /// One case of a variant. Labelled fields make an inline record.
        #[bare]
        Constructor = { text: Symbol, fields: Vec<Field> };

        /// One component of a record, a constructor or an exception.
        Field = { ty: Type, mutable: bool, label: Option<Symbol> };

        /// A type as it is written.
        Type =
            /// Left to inference.
            | Any
            /// A type variable.
            | Var(name: Name)
            /// A function. An optional parameter's type is written without its `option`.
            | Arrow(label: Label, param: Type, result: Type)
            /// A tuple.
            | Tuple(items: Vec<Type>)
            /// A declared type and its arguments.
            | Apply(name: Name, args: Vec<Type>)
            /// `ty`, which the type variable `name` is too.
            | Alias(ty: Type, name: Name);

        /// The types or exceptions that a constructor or a field may belong to, likeliest first.
        /// Unless it was qualified by a module, a known type may overrule them.
        #[bare]
        Owners = { is_qualified: bool, names: Vec<Name> };

        /// An expression.
        Expr =
            /// A literal. A string is a format where one is expected.
            | Const(value: Literal)
            /// A variable.
            #[bare]
            | Var(name: Name)
            /// Local definitions, then the value of the whole.
            | Block(items: Vec<Item>, result: Expr)
            /// A function of one parameter, which has a default if it is optional.
            | Function(label: Label, default: Option<Expr>, cases: Vec<Case>)
            /// An application.
            | Apply(function: Expr, args: Vec<Argument>)
            /// The first case that fits a value, or the exception that computing it raises.
            | Match(subject: Expr, cases: Vec<Case>)
            /// Runs `body`, and the first case that fits if it raises.
            | Try(body: Expr, cases: Vec<Case>)
            /// A tuple.
            | Tuple(items: Vec<Expr>)
            /// A constructor. Several arguments are written as a tuple.
            | Construct(text: Symbol, owners: Owners, arg: Option<Expr>)
            /// `[a; b; c]`.
            | List(items: Vec<Expr>)
            /// A record, with the other fields of `base`.
            | Record(owners: Owners, base: Option<Expr>, fields: Vec<FieldValue>)
            /// A field of a record.
            | Get(label: Symbol, owners: Owners, record: Expr)
            /// Assigns a field of a record.
            | Set(label: Symbol, owners: Owners, record: Expr, value: Expr)
            /// A new array.
            | Array(items: Vec<Expr>)
            /// A choice.
            | If(condition: Expr, then: Expr, otherwise: Option<Expr>)
            /// A loop.
            | While(condition: Expr, body: Expr)
            /// A counting loop.
            | For(counter: Name, first: Expr, last: Expr, upward: bool, body: Expr)
            /// An expression of this type.
            | Annotated(value: Expr, ty: Type)
            /// `fun (type name) -> body`.
            | NewType(name: Name, body: Expr)
            /// Raises `Assert_failure` unless the condition holds.
            | Assert(condition: Expr)
            /// A suspension.
            | Lazy(body: Expr);

        /// What an application passes.
        #[bare]
        Argument = { label: Label, value: Expr };

        /// One field of a record expression.
        #[bare]
        FieldValue = { label: Symbol, value: Expr };

        /// One case of a match, a handler or a function.
        Case = { pattern: Pattern, guard: Option<Expr>, body: Expr };

        /// The shape of a value.
        Pattern =
            /// Anything.
            | Any
            /// Anything, named.
            | Var(name: Name)
            /// What fits `pattern`, named.
            | Alias(pattern: Pattern, name: Name)
            /// A value equal to this one.
            | Const(value: Literal)
            /// A character from `low` to `high` inclusive.
            | Range(low: u8, high: u8)
            /// A tuple.
            | Tuple(items: Vec<Pattern>)
            /// A constructor. Several arguments are written as a tuple.
            | Construct(text: Symbol, owners: Owners, arg: Option<Pattern>)
            /// Some fields of a record.
            | Record(owners: Owners, fields: Vec<FieldPattern>)
            /// An array of exactly this length.
            | Array(items: Vec<Pattern>)
            /// The first of two that fits. Both bind the same names.
            | Or(left: Pattern, right: Pattern)
            /// A value of this type.
            | Annotated(pattern: Pattern, ty: Type)
            /// A suspension, which is forced.
            | Lazy(pattern: Pattern)
            /// The exception that a match's subject raises.
            | Exception(pattern: Pattern);

        /// One field of a record pattern.
        #[bare]
        FieldPattern = { label: Symbol, pattern: Pattern };
    }
}
