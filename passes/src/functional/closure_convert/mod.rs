//! Lifts every function to the top level, with its free variables as extra parameters.
//!
//! ```text
//! fun add x = let fun plus y = x + y in (plus 1, plus)
//!
//! code plus x y = x + y
//! code add x = (call plus x 1, closure plus x)
//! ```
//!
//! A call to a known function passes the captured values itself, which is lambda lifting: no
//! closure is built. Only a function that is used as a value gets one, and it is flat: the code and
//! the captured values. Three things keep the lists short.
//!
//! - A variable that is bound at most once in a run becomes a global instead of being captured.
//! - A function that captures nothing is a constant, and is not captured in turn.
//! - A known function that would capture many values takes one tuple of them, its *environment*.
//!   Without this, each link in a chain of local functions would capture all that the last did.

mod survey;

use std::rc::Rc;

use pipeline_framework::{Context, Map, Name, OrderedSet, Pass, Result, Span, Symbol};
use pipeline_ir::core::closed::{self, Binding, Code, Expr, Translate};
use pipeline_ir::core::{Binder, Type, named};

use super::shapes::variable;
use survey::{Need, Survey};

/// The most captured values that calls pass one by one.
const MOST_LIFTED: usize = 8;

pub(super) struct ClosureConvert;

impl Pass for ClosureConvert {
    type From = named::Program;
    type To = closed::Program;
    const NAME: &'static str = "closure-convert";
    const SUMMARY: &'static str =
        "Lifts functions to the top level, and builds flat closures for those that escape";

    fn run(&self, cx: &Context, program: named::Program) -> Result<closed::Program> {
        let mut converter = Converter {
            cx,
            survey: Survey::of(&program),
            captures: Map::default(),
            closures: Map::default(),
            access: Map::default(),
            codes: Vec::new(),
            globals: Vec::new(),
        };
        Ok(converter.program(program))
    }
}

struct Converter<'a> {
    cx: &'a Context,
    survey: Survey,
    /// The variables that each function met so far takes first.
    captures: Map<Name, Rc<[Name]>>,
    /// The variable that holds each function's closure, from the end of its group on.
    closures: Map<Name, Name>,
    /// How the code being written reaches the variables that it captured.
    access: Map<Name, Access>,
    codes: Vec<Code>,
    globals: Vec<Binder>,
}

#[derive(Clone, Copy)]
enum Access {
    Param(Name),
    /// A component of the environment, which is this parameter.
    Component(Name, usize),
}

impl Translate for Converter<'_> {
    fn program(&mut self, program: named::Program) -> closed::Program {
        let body = self.expr(program.body);
        let (globals, codes) = (std::mem::take(&mut self.globals), std::mem::take(&mut self.codes));
        closed::Program::new(program.span, program.datatypes, globals, codes, body)
    }

    fn expr_var(&mut self, at: Span, name: Name) -> Expr {
        match self.closures.get(&name) {
            Some(&closure) => self.read(at, closure),
            None if self.captures.contains_key(&name) => {
                Expr::closure(at, name, self.captured_by(at, name))
            }
            None => self.read(at, name),
        }
    }

    fn expr_apply(&mut self, at: Span, function: named::Expr, args: Vec<named::Expr>) -> Expr {
        let known =
            variable(&function).and_then(|name| Some((name, *self.survey.arities.get(&name)?)));
        let Some((code, arity)) = known else {
            return Expr::apply(at, self.expr(function), self.exprs(args));
        };
        let args = self.exprs(args);
        if args.len() > arity {
            return self.over_apply(at, code, arity, args);
        }
        let build = if args.len() == arity { Expr::call } else { Expr::closure };
        build(at, code, self.captured_by(at, code).into_iter().chain(args).collect())
    }

    fn expr_block(&mut self, at: Span, bindings: Vec<named::Binding>, result: named::Expr) -> Expr {
        let mut converted = Vec::with_capacity(bindings.len());
        for binding in bindings {
            match *binding.kind {
                named::BindingKind::Functions { functions } => {
                    self.lift(binding.span, functions, &mut converted)
                }
                _ => converted.push(self.binding(binding)),
            }
        }
        let result = self.expr(result);
        Expr::sequence(at, converted, result)
    }

    fn binding_functions(&mut self, _: Span, _: Vec<named::Function>) -> Binding {
        unreachable!("a block lifts its own functions, as they may leave any number of bindings")
    }

    fn binding_let(&mut self, at: Span, binder: Binder, value: named::Expr) -> Binding {
        let value = self.expr(value);
        if self.survey.globals.contains(&binder.name) {
            self.set_global(at, binder, value)
        } else {
            Binding::let_(at, binder, value)
        }
    }

    fn expr_join(
        &mut self,
        at: Span,
        label: Name,
        mut params: Vec<Binder>,
        target: named::Expr,
        body: named::Expr,
    ) -> Expr {
        let body = self.expr(body);
        let target = self.with_globals_set(&mut params, target);
        Expr::join(at, label, params, target, body)
    }

    fn expr_try(
        &mut self,
        at: Span,
        body: named::Expr,
        mut exception: Binder,
        handler: named::Expr,
    ) -> Expr {
        let body = self.expr(body);
        let handler = self.with_globals_set(std::slice::from_mut(&mut exception), handler);
        Expr::try_(at, body, exception, handler)
    }
}

impl Converter<'_> {
    fn exprs(&mut self, exprs: Vec<named::Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn read(&self, at: Span, name: Name) -> Expr {
        match self.access.get(&name) {
            Some(&Access::Param(param)) => Expr::var(at, param),
            Some(&Access::Component(environment, index)) => {
                Expr::project(at, index, Expr::var(at, environment))
            }
            None if self.survey.globals.contains(&name) => Expr::global(at, name),
            None => Expr::var(at, name),
        }
    }

    fn captured_by(&self, at: Span, function: Name) -> Vec<Expr> {
        self.captures[&function].iter().map(|&name| self.read(at, name)).collect()
    }

    fn fresh_variable(&mut self, text: impl Into<Symbol>, ty: Type) -> Binder {
        let binder = Binder::new(self.cx.fresh(text), ty);
        self.survey.types.insert(binder.name, ty);
        binder
    }

    fn set_global(&mut self, at: Span, global: Binder, value: Expr) -> Binding {
        self.globals.push(global);
        Binding::do_(at, Expr::set_global(at, global.name, value))
    }

    /// Converts the scope of `params`, which starts by setting those of them that are globals.
    fn with_globals_set(&mut self, params: &mut [Binder], scope: named::Expr) -> Expr {
        let at = scope.span;
        let mut bindings = Vec::new();
        for param in params {
            if self.survey.globals.contains(&param.name) {
                let global =
                    std::mem::replace(param, Binder::new(self.cx.fresh(param.name), param.ty));
                bindings.push(self.set_global(at, global, Expr::var(at, param.name)));
            }
        }
        let scope = self.expr(scope);
        Expr::sequence(at, bindings, scope)
    }

    /// Calls a known function with more arguments than it takes. All are computed before the call.
    fn over_apply(&mut self, at: Span, code: Name, arity: usize, mut args: Vec<Expr>) -> Expr {
        let mut bindings = Vec::new();
        for (arg, ty) in args.iter_mut().zip(self.survey.types[&code].params()) {
            let binder = Binder::new(self.cx.fresh("argument"), ty);
            bindings.push(Binding::let_(
                at,
                binder,
                std::mem::replace(arg, Expr::var(at, binder.name)),
            ));
        }
        let rest = args.split_off(arity);
        let call =
            Expr::call(at, code, self.captured_by(at, code).into_iter().chain(args).collect());
        Expr::block(at, bindings, Expr::apply(at, call, rest))
    }

    /// The variables that stand for what a group needs.
    fn free_variables(&mut self, group: Name) -> OrderedSet<Name> {
        let mut free = OrderedSet::default();
        for need in self.survey.needs.remove(&group).unwrap_or_default() {
            match need {
                Need::Call(function) => free.extend(self.captures[&function].iter().copied()),
                Need::Value(function) if self.captures.contains_key(&function) => {
                    free.extend(self.closures.get(&function).copied())
                }
                Need::Value(name) => free.extend([name]),
            }
        }
        free
    }

    /// Makes code of a group of functions, and adds what is left in its place to `bindings`.
    fn lift(&mut self, at: Span, group: Vec<named::Function>, bindings: &mut Vec<Binding>) {
        let binders: Vec<Binder> = group.iter().map(|function| function.binder).collect();
        let Some(first) = binders.first() else { return };
        let free = self.free_variables(first.name);
        let is_called = binders.iter().any(|binder| self.survey.called.contains(&binder.name));
        let environment = (is_called && free.len() > MOST_LIFTED).then(|| {
            let ty = Type::tuple(free.iter().map(|name| self.survey.types[name]));
            let binder = self.fresh_variable("environment", ty);
            bindings.push(Binding::let_(
                at,
                binder,
                Expr::tuple(at, free.iter().map(|&name| self.read(at, name)).collect()),
            ));
            binder.name
        });
        let captures: Rc<[Name]> =
            environment.map_or_else(|| free.iter().copied().collect(), |name| [name].into());
        self.captures.extend(binders.iter().map(|binder| (binder.name, captures.clone())));

        for function in group {
            self.add_code(function, environment.map(|_| &free));
        }
        for binder in binders {
            if !captures.is_empty() && self.survey.escaping.contains(&binder.name) {
                let closure = self.fresh_variable(binder.name, binder.ty);
                bindings.push(Binding::let_(at, closure, self.expr_var(at, binder.name)));
                self.closures.insert(binder.name, closure.name);
            }
        }
    }

    /// Converts one function. If it has an environment, `components` are the variables in that.
    fn add_code(&mut self, function: named::Function, components: Option<&OrderedSet<Name>>) {
        let named::Function { span, binder, params: own_params, body } = function;
        let (mut access, mut params) = (Map::default(), Vec::new());
        for &name in self.captures[&binder.name].iter() {
            let param = Binder::new(self.cx.fresh(name), self.survey.types[&name]);
            let inside = components.into_iter().flatten().enumerate();
            access
                .extend(inside.map(|(index, &name)| (name, Access::Component(param.name, index))));
            access.insert(name, Access::Param(param.name));
            params.push(param);
        }
        let outer = std::mem::replace(&mut self.access, access);
        let body = self.expr(body);
        self.access = outer;
        let result = binder.ty.applied(own_params.len()).unwrap_or(Type::NEVER);
        params.extend(own_params);
        self.codes.push(Code::new(span, binder.name, params, result, body));
    }
}
