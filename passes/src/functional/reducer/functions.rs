//! Reducing function definitions, and inlining calls.

use std::rc::Rc;

use pipeline_framework::{Context, Map, Name, Span};
use pipeline_ir::core::named::{Binding, Expr, ExprKind, Function};
use pipeline_ir::core::{Binder, Type};

use super::Reducer;
use super::blocks::Step;
use super::knowledge::{Template, Value};
use super::policy::{Call, Place, Policy};
use crate::functional::shapes::{apply_in_tails, is_atom, size, take, uses_of, variable};

impl Reducer<'_> {
    /// Reduces a group of definitions into the open block.
    pub(super) fn functions(&mut self, at: Span, mut group: Vec<Function>) {
        if group.iter().any(|function| self.known.of(function.binder.name).is_recursive) {
            for function in &group {
                self.known.of(function.binder.name).value =
                    Value::Function(function.params.len(), None);
            }
            group.iter_mut().for_each(|function| self.reduce_body(function, self.place));
            // Only uses from outside keep a group alive.
            group.iter().for_each(|function| self.known.of(function.binder.name).kept_uses = 0);
            return self.block.push(Step::Binding(Binding::functions(at, group)));
        }
        self.changed |= group.len() != 1;
        for function in group {
            let name = function.binder.name;
            self.known.of(name).fails = self.known.fails(&function.body);
            self.known.of(name).value = Value::Deferred(Box::new(function), self.place);
            self.block.push(Step::Deferred(name));
            if self.known.of(name).uses > 1 {
                self.define_deferred(name);
            }
        }
    }

    /// If `name` is a deferred function, reduces it to stay where it was defined.
    pub(super) fn define_deferred(&mut self, name: Name) {
        let Some((mut function, home)) = self.take_deferred(name) else { return };
        self.reduce_body(&mut function, home);
        let largest = self.policy.largest_copy();
        let size = size(&function.body, largest);
        let template =
            (size <= largest).then(|| Rc::new(Template { function: function.clone(), size }));
        self.known.of(name).value = Value::Function(function.params.len(), template);
        self.defined_late.insert(name, Binding::functions(function.span, vec![function]));
    }

    fn take_deferred(&mut self, name: Name) -> Option<(Function, Place)> {
        let value = &mut self.known.of(name).value;
        match std::mem::take(value) {
            Value::Deferred(function, home) => return Some((*function, home)),
            other => *value = other,
        }
        None
    }

    fn reduce_body(&mut self, function: &mut Function, home: Place) {
        let outer = std::mem::replace(
            &mut self.place,
            Place { runs_once: false, is_failing: false, host_size: 0, ..home },
        );
        function.body = self.nested(take(&mut function.body));
        self.place = outer;
    }

    pub(super) fn apply(&mut self, at: Span, function: Expr, args: Vec<Expr>) -> Expr {
        let function = self.operand(function);
        let args: Vec<Expr> = args.into_iter().map(|arg| self.operand(arg)).collect();
        let arity = match self.known.value(&function) {
            Some(Value::Function(arity, _)) => Some(*arity),
            Some(Value::Deferred(definition, _)) => Some(definition.params.len()),
            _ => None,
        };
        if let (Some(name), Some(arity), true) =
            (variable(&function), arity, args.iter().all(is_atom))
        {
            if args.len() < arity {
                return self.apply_partly(at, name, arity, args);
            }
            if let Some(result) = self.try_to_inline(name, arity, &args) {
                self.changed = true;
                return result;
            }
        }
        self.keep(&function);
        args.iter().for_each(|arg| self.keep(arg));
        self.place.host_size += 1;
        Expr::apply(at, function, args)
    }

    /// Makes a partial application a function of the missing arguments, which can then be inlined.
    fn apply_partly(&mut self, at: Span, callee: Name, arity: usize, mut args: Vec<Expr>) -> Expr {
        let ty = self.type_after(callee, args.len());
        let params = self.fresh_params(ty, arity - args.len(), 1);
        let name = self.cx.fresh(callee);
        args.extend(uses_of(at, &params));
        let body = Expr::apply(at, Expr::var(at, callee), args);
        let entry = self.known.of(name);
        (entry.ty, entry.uses) = (Some(ty), 1);
        self.functions(at, vec![Function::new(at, Binder::new(name, ty), params, body)]);
        self.changed = true;
        Expr::var(at, name)
    }

    fn try_to_inline(&mut self, callee: Name, arity: usize, args: &[Expr]) -> Option<Expr> {
        let call = Call {
            place: self.place,
            passes_function: args.iter().any(|arg| self.known.holds_function(arg)),
            passes_data: args.iter().any(|arg| {
                matches!(*arg.kind, ExprKind::Construct { .. })
                    || matches!(self.known.value(arg), Some(Value::Data(..) | Value::Tuple(_)))
            }),
            returns_function: self.type_after(callee, arity).applied(1).is_some(),
            fails: self.known.of(callee).fails,
        };
        match &self.known.of(callee).value {
            Value::Deferred(function, home) => {
                let largest = Policy::largest_move(call, *home);
                if size(&function.body, largest) > largest {
                    return None;
                }
                let (function, _) = self.take_deferred(callee)?;
                Some(self.enter(function, args))
            }
            Value::Function(_, Some(template)) if self.policy.grant_copy(call, template.size) => {
                let function = renamed(self.cx, &template.function);
                function
                    .params
                    .iter()
                    .for_each(|param| self.known.of(param.name).ty = Some(param.ty));
                self.known.count_uses(&function.body);
                self.place.copy_depth += 1;
                let result = self.enter(function, args);
                self.place.copy_depth -= 1;
                Some(result)
            }
            _ => None,
        }
    }

    /// Goes on into the body of `function`, given at least as many atoms as it takes.
    fn enter(&mut self, function: Function, args: &[Expr]) -> Expr {
        let Function { span, binder, mut params, mut body } = function;
        if args.len() > params.len() {
            // The function that the body makes then meets its arguments before it is reduced.
            let result = binder.ty.applied(params.len()).unwrap_or(Type::NEVER);
            let extra = self.fresh_params(result, args.len() - params.len(), 0);
            let uses = apply_in_tails(&mut body, &extra);
            extra.iter().for_each(|param| self.known.of(param.name).uses = uses);
            params.extend(extra);
        }
        params.into_iter().zip(args).for_each(|(param, arg)| self.bind(span, param, arg.clone()));
        self.expr(body)
    }

    /// The type of `function` applied to `count` arguments.
    fn type_after(&mut self, function: Name, count: usize) -> Type {
        self.known.of(function).ty.and_then(|ty| ty.applied(count)).unwrap_or(Type::NEVER)
    }

    /// New variables for the first `count` parameters of a function type, each with `uses` uses.
    fn fresh_params(&mut self, ty: Type, count: usize, uses: u32) -> Vec<Binder> {
        let fresh = |ty| {
            let name = self.cx.fresh("argument");
            let entry = self.known.of(name);
            (entry.ty, entry.uses) = (Some(ty), uses);
            Binder::new(name, ty)
        };
        ty.params().take(count).map(fresh).collect()
    }
}

/// A copy of a function that is not recursive, with new names for all that it binds.
fn renamed(cx: &Context, function: &Function) -> Function {
    let fresh: Map<Name, Name> =
        function.params.iter().map(|param| (param.name, cx.fresh(param.name))).collect();
    let params =
        function.params.iter().map(|param| Binder::new(fresh[&param.name], param.ty)).collect();
    let mut body = function.body.renamed(cx);
    body.rename(&fresh);
    Function::new(function.span, function.binder, params, body)
}
