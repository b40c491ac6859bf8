//! The types of variables and expressions in a program that has passed the checker.

use pipeline_framework::{Map, Name};

use super::datatypes::Datatypes;
use super::languages::{closed, derived, functional, mono, named, poly, sugared, switched};
use super::primitive::Structural;
use super::terminals::Binder;
use super::types::Type;

/// A program's datatypes and the type of every variable in it, as its `typing` method finds them.
///
/// No name is bound twice, so one table serves every scope.
#[derive(Clone, Debug, Default)]
pub struct Typing {
    /// The datatypes.
    pub datatypes: Datatypes,
    variables: Map<Name, Type>,
    generic_params: Map<Name, Vec<Name>>,
}

impl Typing {
    /// Records the type of a new variable.
    pub fn bind(&mut self, binder: Binder) {
        self.variables.insert(binder.name, binder.ty);
    }

    /// The type of a variable or a global, or the curried type of a closed function.
    ///
    /// # Panics
    /// If the name was neither in the program nor given to [`bind`](Self::bind).
    pub fn variable(&self, name: Name) -> Type {
        *self.variables.get(&name).unwrap_or_else(|| panic!("`{name}` has no recorded type"))
    }
}

const CHECKED: &str = "the program is well typed";

/// The type of a choice among branches of these types. It looks no further than it has to.
fn choice(branches: impl IntoIterator<Item = Type>) -> Type {
    let mut joined = Type::NEVER;
    for branch in branches {
        joined = joined.join(branch).expect(CHECKED);
        if !joined.has_never() {
            break;
        }
    }
    joined
}

/// Gives a member of the family `Program::typing` and `Expr::ty`. Each optional line names forms
/// that only some members have.
macro_rules! typing {
    ($language:ident;
        $(sugar: $and:ident;)? $(patterns: $match:ident;)? $(switches: $case:ident;)?
        $(generics: $generic:ident $instance:ident;)? $(structural: $structural:ident;)?
        $(lambdas: $lambda:ident;)? $(codes: $code:ident $call:ident;)?
    ) => {
        impl $language::Program {
            /// The program's datatypes, and the type of every variable in it.
            pub fn typing(&self) -> Typing {
                struct Collect(Typing);

                impl $language::Visit for Collect {
                    fn visit_binder(&mut self, binder: &Binder) {
                        self.0.bind(*binder);
                    }

                    $(fn visit_binding(&mut self, node: &$language::Binding) {
                        use $language::BindingKind::{$generic, Let, Rec};
                        if let $generic { params, binding } = &*node.kind {
                            let names = match &*binding.kind {
                                Let { binder, .. } => vec![binder.name],
                                Rec { definitions } => definitions.iter().map(|it| it.binder.name).collect(),
                                _ => Vec::new(),
                            };
                            self.0.generic_params.extend(names.into_iter().map(|name| (name, params.clone())));
                        }
                        node.walk(self);
                    })?

                    $(fn visit_code(&mut self, code: &$language::$code) {
                        let params = code.params.iter().map(|param| param.ty);
                        self.0.bind(Binder::new(code.name, Type::function(params, code.result)));
                        code.walk(self);
                    })?
                }

                let datatypes = Datatypes::new(&self.datatypes);
                let mut collect = Collect(Typing { datatypes, ..Typing::default() });
                self.walk(&mut collect);
                collect.0
            }
        }

        impl $language::Expr {
            /// The expression's type, which may be or hold `never`.
            ///
            /// # Panics
            /// It may if the expression is ill typed, or binds a variable that `typing` lacks.
            pub fn ty(&self, typing: &Typing) -> Type {
                use $language::ExprKind as Form;
                let of = |expr: &Self| expr.ty(typing);
                match &*self.kind {
                    Form::Const { value } => value.ty(),
                    Form::Var { name } => typing.variable(*name),
                    Form::Block { result, .. } | Form::Loop { body: result, .. } => of(result),
                    Form::Apply { function, args } => of(function).applied(args.len()).expect(CHECKED),
                    Form::Prim { op, args } => op.fixed_result().unwrap_or_else(|| {
                        op.result(&args.iter().map(of).collect::<Vec<_>>()).expect(CHECKED)
                    }),
                    Form::Foreign { function, .. } => function.result,
                    Form::Tuple { items } => Type::tuple(items.iter().map(of)),
                    Form::Project { index, tuple } => of(tuple).component(*index).expect(CHECKED),
                    Form::Construct { ty, .. } | Form::Undefined { ty } => *ty,
                    Form::Get { constructor, index, record } => {
                        typing.datatypes.field_type(*constructor, *index, of(record)).expect(CHECKED)
                    }
                    Form::Set { .. } => Type::UNIT,
                    Form::Array { element, .. } | Form::NewArray { element, .. } => Type::array(*element),
                    Form::If { then: first, otherwise: second, .. }
                    | Form::Join { target: first, body: second, .. }
                    | Form::Try { body: first, handler: second, .. } => {
                        choice([first, second].into_iter().map(of))
                    }
                    Form::Jump { .. } | Form::Raise { .. } | Form::Unreachable => Type::NEVER,
                    $(Form::$and { .. } | Form::Or { .. } => Type::BOOL,
                    Form::While { .. } | Form::For { .. } => Type::UNIT,)?
                    $(Form::$match { clauses, fallback, .. } => {
                        choice(clauses.iter().map(|clause| &clause.body).chain([fallback]).map(of))
                    })?
                    $(Form::$case { arms, default, .. } => {
                        choice(arms.iter().map(|arm| &arm.body).chain(default).map(of))
                    }
                    Form::Switch { arms, default, .. } => {
                        choice(arms.iter().map(|arm| &arm.body).chain([default]).map(of))
                    })?
                    $(Form::$instance { name, types } => {
                        typing.variable(*name).instantiate(&typing.generic_params[name], types)
                    })?
                    $(Form::$structural { op: Structural::Test(_), .. } => Type::BOOL,
                    Form::$structural { .. } => Type::INT,)?
                    $(Form::$lambda { params, body } => {
                        Type::function(params.iter().map(|param| param.ty), of(body))
                    })?
                    $(Form::$call { code, args } | Form::Closure { code, captured: args } => {
                        typing.variable(*code).applied(args.len()).expect(CHECKED)
                    }
                    Form::Global { name } => typing.variable(*name),
                    Form::SetGlobal { .. } => Type::UNIT,)?
                }
            }
        }
    };
}

typing!(sugared; sugar: And; patterns: Match; generics: Generic Instance; structural: Structural; lambdas: Lambda;);
typing!(poly; patterns: Match; generics: Generic Instance; structural: Structural; lambdas: Lambda;);
typing!(switched; switches: Case; generics: Generic Instance; structural: Structural; lambdas: Lambda;);
typing!(mono; switches: Case; structural: Structural; lambdas: Lambda;);
typing!(derived; switches: Case; lambdas: Lambda;);
typing!(functional; switches: Case; lambdas: Lambda;);
typing!(named; switches: Case;);
typing!(closed; switches: Case; codes: Code Call;);
