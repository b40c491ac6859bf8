//! The types of Oat's expressions.

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};

use super::languages::typed::{Expr, ExprKind, Function, Global, Param, Program};
use super::types::Type;

/// The types of the globals, functions and variables in scope.
#[derive(Debug, Default)]
pub struct Typing {
    globals: Map<Name, Type>,
    functions: Map<Name, (Vec<Type>, Option<Type>)>,
    locals: Map<Name, Type>,
}

impl Typing {
    /// The typing of a program with these globals, and functions of these signatures.
    pub fn new<'a>(
        globals: &[Global],
        signatures: impl Iterator<Item = (Name, &'a [Param], Option<Type>)>,
    ) -> Result<Typing> {
        let mut typing = Typing::default();
        for global in globals {
            let ty = typing.expr(&global.value)?;
            typing.globals.insert(global.name, ty);
        }
        for (name, params, result) in signatures {
            typing.functions.insert(name, (params.iter().map(|param| param.ty).collect(), result));
        }
        Ok(typing)
    }

    /// Gives a local its type.
    pub fn declare(&mut self, name: Name, ty: Type) {
        self.locals.insert(name, ty);
    }

    pub(super) fn forget(&mut self, name: Name) {
        self.locals.remove(&name);
    }

    /// The type of a local.
    pub fn local(&self, at: Span, name: Name) -> Result<Type> {
        self.locals.get(&name).copied().ok_or_else(|| unknown(at, "variable", name))
    }

    /// The type of a global.
    pub fn global(&self, at: Span, name: Name) -> Result<Type> {
        self.globals.get(&name).copied().ok_or_else(|| unknown(at, "global", name))
    }

    /// The result type of a function, unless it is `void`.
    pub fn result(&self, function: Name) -> Option<Type> {
        self.functions.get(&function)?.1
    }

    /// The type of an expression, or what is wrong with it.
    pub fn expr(&self, expr: &Expr) -> Result<Type> {
        let is_void = || Diagnostic::new(expr.span, "this function is `void`, so it has no value");
        self.value_or_void(expr)?.ok_or_else(is_void)
    }

    /// The type of the elements of `array`, which `index` must be fit to choose from.
    pub(super) fn element(&self, array: &Expr, index: &Expr) -> Result<Type> {
        let ty = self.expr(array)?;
        let no_array = || Diagnostic::new(array.span, format!("expected an array, found `{ty}`"));
        let element = ty.element().ok_or_else(no_array)?;
        self.expect(index, Type::INT).map(|()| element)
    }

    pub(super) fn expect(&self, expr: &Expr, wanted: Type) -> Result<()> {
        match self.expr(expr)? {
            found if found == wanted => Ok(()),
            found => {
                Err(Diagnostic::new(expr.span, format!("expected `{wanted}`, found `{found}`")))
            }
        }
    }

    pub(super) fn value_or_void(&self, expr: &Expr) -> Result<Option<Type>> {
        let at = expr.span;
        Ok(Some(match &*expr.kind {
            ExprKind::Int { .. } => Type::INT,
            ExprKind::Bool { .. } => Type::BOOL,
            ExprKind::String { .. } => Type::STRING,
            ExprKind::Var { name } => self.local(at, *name)?,
            ExprKind::Global { name } => self.global(at, *name)?,
            ExprKind::Null { ty } if ty.is_reference() => *ty,
            ExprKind::Null { ty } => {
                return Err(Diagnostic::new(at, format!("`{ty}` has no null")));
            }
            ExprKind::Array { element, items } => {
                items.iter().try_for_each(|item| self.expect(item, *element))?;
                element.array()
            }
            ExprKind::NewArray { element, .. } if element.is_reference() => {
                let message = format!("`{element}` has no default value to fill an array with");
                return Err(Diagnostic::new(at, message).note("list the elements in `{` and `}`"));
            }
            ExprKind::NewArray { element, length } => {
                self.expect(length, Type::INT)?;
                element.array()
            }
            ExprKind::Index { array, index } => self.element(array, index)?,
            ExprKind::Call { function, args } => {
                let signature = self.functions.get(function);
                let (params, result) =
                    signature.ok_or_else(|| unknown(at, "function", *function))?;
                return self.arguments(at, params, args).map(|()| *result);
            }
            ExprKind::Builtin { function, args } => {
                let (params, result) = function.signature();
                return self.arguments(at, params, args).map(|()| result);
            }
            ExprKind::Unary { op, operand } => self.expect(operand, op.ty()).map(|()| op.ty())?,
            ExprKind::Binary { op, left, right } => {
                let (operand, result) = op.signature();
                self.expect(left, operand)?;
                self.expect(right, operand)?;
                result
            }
        }))
    }

    fn arguments(&self, at: Span, params: &[Type], args: &[Expr]) -> Result<()> {
        let (wanted, found) = (params.len(), args.len());
        if wanted != found {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Diagnostic::new(
                at,
                format!("expected {wanted} argument{plural}, found {found}"),
            ));
        }
        args.iter().zip(params).try_for_each(|(arg, &param)| self.expect(arg, param))
    }
}

fn unknown(at: Span, what: &str, name: Name) -> Diagnostic {
    Diagnostic::new(at, format!("no {what} called `{name}` is in scope"))
}

impl Program {
    /// The types of its globals and functions.
    pub fn typing(&self) -> Result<Typing> {
        let signatures = self.functions.iter().map(|it| (it.name, &it.params[..], it.result));
        Typing::new(&self.globals, signatures)
    }

    /// The function `program`, where a run starts.
    pub fn entry(&self) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == Name::new("program", 0))
    }
}
