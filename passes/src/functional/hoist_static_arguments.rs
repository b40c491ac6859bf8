//! Moves the recursion of a higher-order function inside its function parameters.
//!
//! ```text
//! fun map f list = ... f head ... map f tail ...
//! fun map f list' = let fun map list = ... f head ... map tail ... in map list'
//! ```
//!
//! The outer function is then not recursive, so `inline` can copy it to a call whose `f` is known,
//! which specialises the recursion to that `f`. This is the static argument transformation of
//! Santos, "Compilation by Transformation in Non-Strict Functional Languages" (1995). Parameters
//! that are not functions are left alone, as closure conversion would only put them back.

use pipeline_framework::{Context, Map, Name, Result, Rewrite};
use pipeline_ir::core::named::{
    Binding, BindingKind, Expr, ExprKind, Function, Program, Visit, VisitMut,
};
use pipeline_ir::core::{Binder, Type, TypeKind};

use super::shapes::{take, uses_of, variable};

pub(super) struct HoistStaticArguments;

impl Rewrite for HoistStaticArguments {
    type Language = Program;
    const NAME: &'static str = "hoist-static-arguments";
    const SUMMARY: &'static str =
        "Lets a recursive higher-order function be specialised to its function arguments";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut survey = Survey::default();
        survey.visit_program(program);
        if survey.found.is_empty() {
            return Ok(false);
        }
        Hoister { cx, found: survey.found, workers: Map::default() }.visit_program(program);
        Ok(true)
    }
}

/// Finds, for each recursive function, the function parameters that every recursive call passes on.
#[derive(Default)]
struct Survey {
    /// The functions whose bodies the walk is in.
    open: Map<Name, Candidate>,
    /// For each function worth rewriting, which parameters are static.
    found: Map<Name, Vec<bool>>,
}

struct Candidate {
    /// Each parameter, for as long as it may be static.
    params: Vec<Option<Name>>,
    is_recursive: bool,
}

impl Survey {
    fn note_use(&mut self, function: &Expr, args: &[Expr]) {
        let Some(candidate) = variable(function).and_then(|name| self.open.get_mut(&name)) else {
            return;
        };
        candidate.is_recursive = true;
        let is_saturated = args.len() >= candidate.params.len();
        for (index, param) in candidate.params.iter_mut().enumerate() {
            *param = param.filter(|&param| is_saturated && variable(&args[index]) == Some(param));
        }
    }
}

impl Visit for Survey {
    fn visit_binding(&mut self, binding: &Binding) {
        let BindingKind::Functions { functions } = &*binding.kind else {
            return binding.walk(self);
        };
        let [function] = functions.as_slice() else { return binding.walk(self) };
        let as_candidate =
            |param: &Binder| matches!(param.ty.kind(), TypeKind::Fun(..)).then_some(param.name);
        let params = function.params.iter().map(as_candidate).collect();
        self.open.insert(function.binder.name, Candidate { params, is_recursive: false });
        binding.walk(self);
        let Some(candidate) = self.open.remove(&function.binder.name) else { return };
        let is_static: Vec<bool> = candidate.params.iter().map(Option::is_some).collect();
        if candidate.is_recursive && is_static.contains(&true) && is_static.contains(&false) {
            self.found.insert(function.binder.name, is_static);
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Apply { function, args } if variable(function).is_some() => {
                self.note_use(function, args);
                args.iter().for_each(|arg| self.visit_expr(arg));
            }
            ExprKind::Var { .. } => self.note_use(expr, &[]),
            _ => expr.walk(self),
        }
    }
}

struct Hoister<'a> {
    cx: &'a Context,
    found: Map<Name, Vec<bool>>,
    /// The inner function of each function whose body the walk is in.
    workers: Map<Name, Name>,
}

impl VisitMut for Hoister<'_> {
    fn visit_function(&mut self, function: &mut Function) {
        let (at, name) = (function.span, function.binder.name);
        let Some(is_static) = self.found.get(&name).cloned() else {
            return function.walk_mut(self);
        };
        let worker = self.cx.fresh(name);
        self.workers.insert(name, worker);
        function.walk_mut(self);
        self.workers.remove(&name);

        let (mut inner, mut outer) = (Vec::new(), Vec::new());
        for (param, _) in
            function.params.iter_mut().zip(is_static).filter(|(_, is_static)| !is_static)
        {
            inner.push(*param);
            *param = Binder::new(self.cx.fresh(param.name), param.ty);
            outer.push(*param);
        }
        let result = function.binder.ty.applied(function.params.len()).unwrap_or(Type::NEVER);
        let binder =
            Binder::new(worker, Type::function(inner.iter().map(|param| param.ty), result));
        let definition = Function::new(at, binder, inner, take(&mut function.body));
        let call = Expr::apply(at, Expr::var(at, worker), uses_of(at, &outer));
        function.body = Expr::block(at, vec![Binding::functions(at, vec![definition])], call);
    }

    fn visit_expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Apply { function, args } = &mut *expr.kind
            && let Some(name) = variable(function)
            && let Some(&worker) = self.workers.get(&name)
        {
            let mut is_static = self.found[&name].iter();
            args.retain(|_| is_static.next() != Some(&true));
            *function = Expr::var(function.span, worker);
        }
        expr.walk_mut(self);
    }
}
