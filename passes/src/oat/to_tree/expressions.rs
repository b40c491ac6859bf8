//! Expressions. Checks and allocations become statements nested in them, for `canonicalize`.

use pipeline_framework::{Name, Result, Span, Terminal};
use pipeline_ir::machine::{Alias, Cell, Comparison, ELEMENTS, IntOp, Literal};
use pipeline_ir::oat::typed::{self as oat, ExprKind};
use pipeline_ir::oat::{Binary, Type};
use pipeline_ir::tree::nested::{Address, Expr, Stmt};

use super::statics::global_place;
use super::{Lowering, cell, library};

impl Lowering<'_> {
    /// The expression, with the statements that it needs inside it, and its type.
    pub(super) fn expr(&mut self, expr: &oat::Expr) -> Result<(Expr, Type)> {
        let outer = std::mem::take(&mut self.code);
        let (value, ty) = self.value(expr)?;
        let stmts = std::mem::replace(&mut self.code, outer);
        Ok((if stmts.is_empty() { value } else { Expr::block(expr.span, stmts, value) }, ty))
    }

    /// Computes `expr` now, and gives a variable or a literal for it.
    pub(super) fn named(&mut self, text: &str, expr: &oat::Expr) -> Result<(Expr, Type)> {
        let (value, ty) = self.value(expr)?;
        Ok((self.name(text, cell(ty).ty(), value), ty))
    }

    fn value(&mut self, expr: &oat::Expr) -> Result<(Expr, Type)> {
        let at = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Var { name } => (Expr::var(at, *name), self.typing.local(at, *name)?),
            ExprKind::Global { name } => {
                let ty = self.typing.global(at, *name)?;
                let (cell, alias, address) = global_place(at, *name, ty);
                let constant = self.statics.constant_global(*name).map(|it| Expr::const_(at, it));
                (constant.unwrap_or_else(|| Expr::load(at, cell, alias, address)), ty)
            }
            ExprKind::Array { element, items } => {
                let items = items.iter().map(|item| Ok(self.named("item", item)?.0));
                let items = items.collect::<Result<Vec<_>>>()?;
                let array = self.allocate(*element, int(at, items.len() as i64));
                for (index, item) in (0..).zip(items) {
                    self.code.push(store(item.span, *element, array.clone(), int(at, index), item));
                }
                (array, element.array())
            }
            ExprKind::NewArray { element, length } => {
                let (length, _) = self.named("length", length)?;
                let test = (Comparison::Ge, length.clone(), int(at, 0));
                self.require(at, test, "negative_size", vec![length.clone()]);
                (self.allocate(*element, length), element.array())
            }
            ExprKind::Index { array, index } => {
                let ((array, ty), (index, _)) =
                    (self.named("array", array)?, self.named("index", index)?);
                let element = ty.element().expect("only arrays are indexed");
                self.check_bounds(at, &array, &index);
                (
                    Expr::load(at, cell(element), class(element), address(element, array, index)),
                    element,
                )
            }
            ExprKind::Call { .. } | ExprKind::Builtin { .. } => {
                let (callee, args, result) = self.call(expr)?;
                (Expr::call(at, callee, args), result.expect("a `void` call is a statement"))
            }
            ExprKind::Unary { op, operand } => {
                let (binary, constant) = op.as_binary();
                (Expr::int(at, binary, int(at, constant), self.expr(operand)?.0), op.ty())
            }
            ExprKind::Binary { op, left, right } => {
                let (left, right) = (self.expr(left)?.0, self.expr(right)?.0);
                let value = match *op {
                    Binary::Int(op) => Expr::int(at, op, left, right),
                    Binary::Compare(comparison) => Expr::compare(at, comparison, left, right),
                    Binary::Both => Expr::int(at, IntOp::And, left, right),
                    _ => Expr::int(at, IntOp::Or, left, right),
                };
                (value, op.signature().1)
            }
            _ => (Expr::const_(at, self.statics.literal(expr)), self.typing.expr(expr)?),
        })
    }

    /// Computes the arguments, last first, and gives the callee, the arguments and the result type.
    pub(super) fn call(&mut self, call: &oat::Expr) -> Result<(Name, Vec<Expr>, Option<Type>)> {
        let (callee, args, result) = match &*call.kind {
            ExprKind::Call { function, args } => {
                (library::own_name(*function), args, self.typing.result(*function))
            }
            ExprKind::Builtin { function, args } => {
                (library::name(&function.to_term().to_string()), args, function.signature().1)
            }
            _ => unreachable!("only a call can be `void`"),
        };
        let mut args =
            args.iter().rev().map(|arg| self.named("arg", arg)).collect::<Result<Vec<_>>>()?;
        args.reverse();
        if let ExprKind::Builtin { .. } = *call.kind {
            for (reference, _) in args.iter().filter(|(_, ty)| ty.is_reference()) {
                let null = Expr::const_(call.span, library::null());
                self.require(
                    call.span,
                    (Comparison::Ne, reference.clone(), null),
                    "null_used",
                    Vec::new(),
                );
            }
        }
        Ok((callee, args.into_iter().map(|(arg, _)| arg).collect(), result))
    }

    pub(super) fn check_bounds(&mut self, at: Span, array: &Expr, index: &Expr) {
        let length = Address::new(at, array.clone(), 0, None, 1);
        let test =
            (Comparison::Below, index.clone(), Expr::load(at, Cell::Int, Alias::Length, length));
        self.require(at, test, "bad_index", vec![array.clone(), index.clone()]);
    }

    /// Unless the test holds, calls the library's `failure` with the place in the source and `args`.
    fn require(
        &mut self,
        at: Span,
        test: (Comparison, Expr, Expr),
        failure: &str,
        mut args: Vec<Expr>,
    ) {
        let ([ok, failed], (comparison, left, right)) =
            (["ok", failure].map(|text| self.cx.fresh(text)), test);
        let place = self.cx.sources().locate(at).map_or_else(String::new, |location| {
            let file = location.file.name().rsplit('/').next().unwrap_or_default();
            format!("{file}:{}:{}: ", location.line, location.column)
        });
        args.insert(0, Expr::const_(at, self.statics.string(place.as_bytes().into())));
        self.code.extend([
            Stmt::branch(at, comparison, left, right, ok, failed),
            Stmt::label(at, failed),
            Stmt::call(at, Vec::new(), library::name(failure), args, None),
            Stmt::unreachable(at),
            Stmt::label(at, ok),
        ]);
    }

    fn allocate(&mut self, element: Type, length: Expr) -> Expr {
        let array = Expr::array(length.span, cell(element), length.clone(), length);
        self.name("array", Cell::Ptr.ty(), array)
    }
}

pub(super) fn int(at: Span, value: i64) -> Expr {
    Expr::const_(at, Literal::Int(value))
}

pub(super) fn store(at: Span, element: Type, array: Expr, index: Expr, value: Expr) -> Stmt {
    Stmt::store(at, cell(element), class(element), address(element, array, index), value)
}

fn address(element: Type, array: Expr, index: Expr) -> Address {
    Address::new(array.span, array, ELEMENTS, Some(index), cell(element).size() as u8)
}

/// Oat has no casts, so arrays of different types never overlap: `int-elements`, `int*-elements`.
fn class(element: Type) -> Alias {
    Alias::Class(Name::new(format!("{element}-elements").replace("[]", "*").as_str(), 0))
}
