//! Finds the type of each expression.

use pipeline_framework::{Diagnostic, Name, Result, Set, Span};

use super::{Checker, Variable, constant, count, fault, fit, look_up};
use crate::core::primitive::{Prim, Structural};
use crate::core::terminals::{Binder, Constant, Foreign};
use crate::core::types::{Type, TypeKind};
use crate::core::union::any::{CaseArm, Expr, ExprKind, SwitchArm};
use crate::machine::Comparison;

/// The type of a choice between branches of these types.
pub(super) fn join(at: Span, first: Type, second: Type) -> Result<Type> {
    let message = || format!("this branch has type `{second}`, but another has `{first}`");
    first.join(second).ok_or_else(|| Diagnostic::new(at, message()))
}

impl<'a> Checker<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Result<Type> {
        let at = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Const { value } => constant(at, value)?,
            ExprKind::Var { name } => self.variable(at, *name, None)?,
            ExprKind::Instance { name, types } => self.variable(at, *name, Some(types))?,
            ExprKind::Block { bindings, result } => self.block(bindings, result)?,
            ExprKind::Lambda { params, body } => {
                Type::function(types(params), self.function(at, params, body)?)
            }
            ExprKind::Apply { function, args } => self.apply(at, function, args)?,
            ExprKind::Prim { op, args } => self.primitive(at, *op, args)?,
            ExprKind::Structural { op, ty, args } => self.structural(at, *op, *ty, args)?,
            ExprKind::Foreign { function, args } => self.foreign(at, function, args)?,
            ExprKind::Tuple { items } if items.len() < 2 => {
                return fault(at, "a tuple has two items or more");
            }
            ExprKind::Tuple { items } => Type::tuple(self.exprs(items)?),
            ExprKind::Project { index, tuple } => {
                let ty = self.expr(tuple)?;
                let missing = || Diagnostic::new(at, format!("a `{ty}` has no component {index}"));
                ty.component(*index).ok_or_else(missing)?
            }
            ExprKind::Construct { ty, constructor, args } => {
                self.well_formed(at, *ty)?;
                self.operands(at, args, &self.fields(at, *constructor, *ty)?)?;
                *ty
            }
            ExprKind::Get { constructor, index, record } => {
                self.field(at, *constructor, *index, record)?
            }
            ExprKind::Set { constructor, index, record, value } => {
                self.set(at, *constructor, *index, record, value)?
            }
            ExprKind::Array { element, items } => {
                self.well_formed(at, *element)?;
                items.iter().try_for_each(|item| self.expect(item, *element))?;
                Type::array(*element)
            }
            ExprKind::NewArray { element, length } => {
                self.well_formed(at, *element)?;
                self.expect(length, Type::INT)?;
                Type::array(*element)
            }
            ExprKind::Undefined { ty } => self.well_formed(at, *ty).map(|()| *ty)?,
            ExprKind::If { condition, then, otherwise } => {
                self.expect(condition, Type::BOOL)?;
                join(otherwise.span, self.expr(then)?, self.expr(otherwise)?)?
            }
            ExprKind::Match { subject, clauses, fallback } => {
                let subject = self.expr(subject)?;
                self.clauses(subject, clauses, fallback)?
            }
            ExprKind::Case { subject, arms, default } => {
                self.case(subject, arms, default.as_ref())?
            }
            ExprKind::Switch { subject, arms, default } => self.switch(subject, arms, default)?,
            ExprKind::Join { label, params, target, body } => {
                let other = self.under(at, params, target)?;
                join(body.span, other, self.labelled(at, *label, params, body)?)?
            }
            ExprKind::Loop { label, params, args, body } => {
                self.operands(at, args, &types(params))?;
                self.bind(at, params)?;
                let ty = self.labelled(at, *label, params, body)?;
                self.unbind(params);
                ty
            }
            ExprKind::Jump { label, args } => {
                self.operands(at, args, &types(look_up(at, "label", &self.labels, *label)?))?;
                Type::NEVER
            }
            ExprKind::Raise { exception } => {
                self.expect(exception, Type::exception())?;
                Type::NEVER
            }
            ExprKind::Try { body, exception, handler } => {
                fit(at, exception.ty, Type::exception())?;
                fit(at, Type::exception(), exception.ty)?;
                join(handler.span, self.expr(body)?, self.under(at, &[*exception], handler)?)?
            }
            ExprKind::Unreachable => Type::NEVER,
            ExprKind::And { left, right } | ExprKind::Or { left, right } => {
                self.expect(left, Type::BOOL)?;
                self.expect(right, Type::BOOL)?;
                Type::BOOL
            }
            ExprKind::While { condition, body } => {
                self.expect(condition, Type::BOOL)?;
                self.expr(body)?;
                Type::UNIT
            }
            ExprKind::For { counter, first, last, body, .. } => {
                fit(at, Type::INT, counter.ty)?;
                self.expect(first, Type::INT)?;
                self.expect(last, Type::INT)?;
                self.under(at, &[*counter], body)?;
                Type::UNIT
            }
            ExprKind::Closure { code, captured } => {
                let code = look_up(at, "code", &self.codes, *code)?;
                if captured.len() >= code.params.len() {
                    return fault(at, "a closure must leave a parameter over");
                }
                let (fixed, rest) = code.params.split_at(captured.len());
                self.operands(at, captured, &types(fixed))?;
                Type::function(types(rest), code.result)
            }
            ExprKind::Call { code, args } => {
                let code = look_up(at, "code", &self.codes, *code)?;
                self.operands(at, args, &types(&code.params))?;
                code.result
            }
            ExprKind::Global { name } => look_up(at, "global", &self.globals, *name)?,
            ExprKind::SetGlobal { name, value } => {
                self.expect(value, look_up(at, "global", &self.globals, *name)?)?;
                Type::UNIT
            }
        })
    }

    fn exprs(&mut self, exprs: &'a [Expr]) -> Result<Vec<Type>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn operands(&mut self, at: Span, args: &'a [Expr], wanted: &[Type]) -> Result<()> {
        count(at, "operands", args.len(), wanted.len())?;
        args.iter().zip(wanted).try_for_each(|(arg, ty)| self.expect(arg, *ty))
    }

    fn variable(&mut self, at: Span, name: Name, args: Option<&[Type]>) -> Result<Type> {
        let Variable { ty, generic_in } = look_up(at, "variable", &self.variables, name)?;
        match (generic_in, args) {
            (None, None) => Ok(ty),
            (Some(params), Some(args)) => {
                count(at, "type arguments", args.len(), params.len())?;
                args.iter().try_for_each(|arg| self.well_formed(at, *arg))?;
                Ok(ty.instantiate(params, args))
            }
            (Some(_), None) => fault(at, format!("`{name}` is generic, and needs an instance")),
            (None, Some(_)) => fault(at, format!("`{name}` is not generic here")),
        }
    }

    fn apply(&mut self, at: Span, function: &'a Expr, args: &'a [Expr]) -> Result<Type> {
        if args.is_empty() {
            return fault(at, "an application needs an argument");
        }
        let callee = self.expr(function)?;
        args.iter().try_fold(callee, |ty, arg| match *ty.kind() {
            TypeKind::Fun(param, result) => self.expect(arg, param).map(|()| result),
            TypeKind::Never => self.expr(arg).map(|_| ty),
            _ => fault(at, format!("a `{callee}` cannot take {} arguments", args.len())),
        })
    }

    fn primitive(&mut self, at: Span, op: Prim, args: &'a [Expr]) -> Result<Type> {
        let types = self.exprs(args)?;
        let Some(result) = op.result(&types) else {
            let types: Vec<String> = types.iter().map(Type::to_string).collect();
            return fault(
                at,
                format!("`{op}` cannot take operands of types [{}]", types.join(" ")),
            );
        };
        Ok(op.fixed_result().unwrap_or(result))
    }

    fn structural(&mut self, at: Span, op: Structural, ty: Type, args: &'a [Expr]) -> Result<Type> {
        self.well_formed(at, ty)?;
        let operands = [ty, ty, Type::function([Type::UNIT], Type::UNIT)];
        match op {
            Structural::Test(Comparison::Below | Comparison::NotBelow) => {
                fault(at, "a structural test cannot be unsigned")
            }
            Structural::Test(_) => self.operands(at, args, &operands).map(|()| Type::BOOL),
            Structural::Compare => self.operands(at, args, &operands).map(|()| Type::INT),
            Structural::Hash => self.operands(at, args, &[ty]).map(|()| Type::INT),
        }
    }

    fn foreign(&mut self, at: Span, function: &Foreign, args: &'a [Expr]) -> Result<Type> {
        const RESULTS: [Type; 4] = [Type::UNIT, Type::INT, Type::WORD, Type::FLOAT];
        for arg in args {
            let ty = self.expr(arg)?;
            if !RESULTS.contains(&ty) && ![Type::BYTES, Type::NEVER].contains(&ty) {
                return fault(arg.span, format!("a `{ty}` cannot be passed to C"));
            }
        }
        if !RESULTS.contains(&function.result) {
            return fault(at, format!("C cannot return a `{}`", function.result));
        }
        Ok(function.result)
    }

    fn field(
        &mut self,
        at: Span,
        constructor: Name,
        index: usize,
        record: &'a Expr,
    ) -> Result<Type> {
        let ty = self.expr(record)?;
        self.datatypes.field_type(constructor, index, ty).ok_or_else(|| {
            Diagnostic::new(at, format!("a `{ty}` has no field {index} under `{constructor}`"))
        })
    }

    fn set(
        &mut self,
        at: Span,
        constructor: Name,
        index: usize,
        record: &'a Expr,
        value: &'a Expr,
    ) -> Result<Type> {
        let (field, found) = (self.field(at, constructor, index, record)?, self.expr(value)?);
        if !self.variant(at, constructor)?.fields[index].mutable {
            return fault(at, format!("field {index} of `{constructor}` is not mutable"));
        }
        // A record that is never computed says nothing of its fields.
        if field != Type::NEVER {
            fit(value.span, found, field)?;
        }
        Ok(Type::UNIT)
    }

    fn case(
        &mut self,
        subject: &'a Expr,
        arms: &'a [CaseArm],
        default: Option<&'a Expr>,
    ) -> Result<Type> {
        let ty = self.expr(subject)?;
        let datatype = match ty.kind() {
            TypeKind::Data(name, _) => Some(*name),
            TypeKind::Never => None,
            _ => return fault(subject.span, format!("a `{ty}` has no constructors")),
        };
        let mut seen = Set::default();
        for &CaseArm { span, constructor, .. } in arms {
            let built = self.variant(span, constructor)?.datatype;
            if datatype.is_some_and(|datatype| datatype != built) {
                return fault(span, format!("`{constructor}` does not build a `{ty}`"));
            }
            if !seen.insert(constructor) {
                return fault(span, format!("`{constructor}` has two arms"));
            }
        }
        self.choice(&mut arms.iter().map(|arm| &arm.body).chain(default))
    }

    fn switch(
        &mut self,
        subject: &'a Expr,
        arms: &'a [SwitchArm],
        default: &'a Expr,
    ) -> Result<Type> {
        self.expect(subject, Type::INT)?;
        let mut seen = Set::default();
        for &SwitchArm { span, value, .. } in arms {
            constant(span, &Constant::Int(value))?;
            if !seen.insert(value) {
                return fault(span, format!("{value} has two arms"));
            }
        }
        self.choice(&mut arms.iter().map(|arm| &arm.body).chain([default]))
    }

    fn choice(&mut self, branches: &mut dyn Iterator<Item = &'a Expr>) -> Result<Type> {
        let mut ty = Type::NEVER;
        for branch in branches {
            ty = join(branch.span, ty, self.expr(branch)?)?;
        }
        Ok(ty)
    }

    /// The type of `body`, which may jump to `label`.
    fn labelled(
        &mut self,
        at: Span,
        label: Name,
        params: &'a [Binder],
        body: &'a Expr,
    ) -> Result<Type> {
        self.declare(at, label)?;
        self.labels.insert(label, params);
        let ty = self.expr(body)?;
        self.labels.remove(&label);
        Ok(ty)
    }
}

fn types(binders: &[Binder]) -> Vec<Type> {
    binders.iter().map(|binder| binder.ty).collect()
}
