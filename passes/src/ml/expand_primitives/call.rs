//! One full application of an external, and the pieces that its code is made of.

use pipeline_framework::{Context, Name, Span};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type};
use pipeline_ir::ml::typed::{Binding, Expr, ExprKind};

use crate::ml::known;

/// What all calls share.
pub(super) struct Shared<'a> {
    pub(super) cx: &'a Context,
    pub(super) datatypes: Datatypes,
    /// What a comparison calls when it reaches a function, once one needs it.
    pub(super) on_function: Option<Name>,
}

impl Shared<'_> {
    pub(super) fn definitions(&self) -> Vec<Binding> {
        let define = |name| {
            let (at, param) = (Span::NONE, Binder::new(self.cx.fresh("unit"), Type::UNIT));
            let binder = Binder::new(name, Type::function([Type::UNIT], Type::UNIT));
            Binding::let_(
                at,
                binder,
                Expr::lambda(at, vec![param], invalid(at, "compare: functional value")),
            )
        };
        self.on_function.map(define).into_iter().collect()
    }
}

pub(super) struct Call<'c, 'a> {
    pub(super) shared: &'c mut Shared<'a>,
    pub(super) at: Span,
    /// The type of the external here.
    ty: Type,
    pub(super) args: Vec<Expr>,
}

impl<'c, 'a> Call<'c, 'a> {
    pub(super) fn new(shared: &'c mut Shared<'a>, at: Span, ty: Type, args: Vec<Expr>) -> Self {
        Call { shared, at, ty, args }
    }

    /// The type of the first argument.
    pub(super) fn first_type(&self) -> Type {
        self.ty.params().next().unwrap_or(Type::NEVER)
    }

    pub(super) fn result_type(&self) -> Type {
        self.ty.applied(self.args.len()).unwrap_or(Type::NEVER)
    }

    pub(super) fn arg(&mut self, index: usize) -> Expr {
        self.args[index].take()
    }

    pub(super) fn prim(&mut self, op: Prim) -> Expr {
        Expr::prim(self.at, op, std::mem::take(&mut self.args))
    }

    /// The constructor of a record type.
    pub(super) fn record(&self, ty: Type) -> Name {
        self.shared.datatypes.constructors(ty).first().map_or(Name::new("?", 0), |it| it.name)
    }

    /// Runs the arguments from right to left, so that `code` may copy them.
    pub(super) fn with_named_args(mut self, code: impl FnOnce(Self) -> Expr) -> Expr {
        let (at, mut bindings) = (self.at, Vec::new());
        for (arg, ty) in self.args.iter_mut().zip(self.ty.params()) {
            if !matches!(*arg.kind, ExprKind::Var { .. } | ExprKind::Const { .. }) {
                let binder = Binder::new(self.shared.cx.fresh("operand"), ty);
                bindings.insert(
                    0,
                    Binding::let_(at, binder, std::mem::replace(arg, Expr::var(at, binder.name))),
                );
            }
        }
        Expr::sequence(at, bindings, code(self))
    }
}

/// Raises `Invalid_argument`.
pub(super) fn invalid(at: Span, message: &str) -> Expr {
    let args = vec![Expr::string(at, message)];
    Expr::raise(at, Expr::construct(at, Type::exception(), known::invalid_argument(), args))
}
