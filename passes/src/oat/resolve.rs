//! Says what each name in an Oat program stands for, and gives each local a name of its own.
//!
//! ```text
//! (declare x (call length_of_string x))  =>  (declare x.1 (builtin length_of_string (global x)))
//! ```
//!
//! A local may hide a global, but not another local. A program's own function hides a built-in one.

use pipeline_framework::{
    Context, Diagnostic, Map, Name, OrderedMap, Pass, Result, Span, Term, Terminal,
};
use pipeline_ir::oat::scoped::{Expr, Function, Param, Program, Stmt, Translate};
use pipeline_ir::oat::{Builtin, without_for as from};

pub(super) struct Resolve;

impl Pass for Resolve {
    type From = from::Program;
    type To = Program;
    const NAME: &'static str = "resolve-oat";
    const SUMMARY: &'static str =
        "Checks Oat's scopes, and tells locals, globals and built-ins apart";

    fn run(&self, cx: &Context, program: from::Program) -> Result<Program> {
        let mut resolver =
            Resolver { cx, top: Map::default(), locals: OrderedMap::default(), fault: None };
        let globals = program.globals.iter().map(|it| (it.span, it.name, Top::Global));
        let mut definitions: Vec<_> = globals
            .chain(program.functions.iter().map(|it| (it.span, it.name, Top::Function)))
            .collect();
        definitions.sort_by_key(|&(at, ..)| at);
        for (at, name, what) in definitions {
            if let Some((_, first)) = resolver.top.insert(name, (what, at)) {
                return Err(defined_twice(at, name, first));
            }
        }
        let program = resolver.program(program);
        resolver.fault.map_or(Ok(program), Err)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Top {
    Global,
    Function,
}

struct Resolver<'a> {
    cx: &'a Context,
    top: Map<Name, (Top, Span)>,
    /// The new name and the declaration of each local in scope, innermost last.
    locals: OrderedMap<Name, (Name, Span)>,
    fault: Option<Diagnostic>,
}

impl Resolver<'_> {
    fn declare(&mut self, at: Span, name: Name) -> Name {
        let unique = self.cx.fresh(name);
        if let Some((_, first)) = self.locals.insert(name, (unique, at)) {
            self.fault.get_or_insert(defined_twice(at, name, first));
        }
        unique
    }

    /// The local called `name`. If there is none, it must be a global.
    fn local(&mut self, at: Span, name: Name) -> Option<Name> {
        let local = self.locals.get(&name).map(|&(unique, _)| unique);
        if local.is_none() {
            self.require(at, name, Top::Global);
        }
        local
    }

    fn require(&mut self, at: Span, name: Name, wanted: Top) {
        let message = match (self.top.get(&name), wanted) {
            (Some(&(found, _)), _) if found == wanted => return,
            (Some(_), Top::Global) => format!("`{name}` is a function, which can only be called"),
            (Some(_), Top::Function) => format!("`{name}` is a variable, not a function"),
            (None, Top::Global) => format!("no variable called `{name}` is in scope"),
            (None, Top::Function) => format!("there is no function called `{name}`"),
        };
        self.fault.get_or_insert(Diagnostic::new(at, message));
    }
}

impl Translate for Resolver<'_> {
    fn function(
        &mut self,
        from::Function { span, name, params, result, body }: from::Function,
    ) -> Function {
        self.locals.clear();
        let params =
            params.into_iter().map(|it| Param::new(it.span, self.declare(it.span, it.name), it.ty));
        Function::new(span, name, params.collect(), result, self.stmt(body))
    }

    fn stmt_block(&mut self, at: Span, stmts: Vec<from::Stmt>) -> Stmt {
        let outer = self.locals.len();
        let stmts = stmts.into_iter().map(|stmt| self.stmt(stmt)).collect();
        self.locals.truncate(outer);
        Stmt::block(at, stmts)
    }

    fn stmt_declare(&mut self, at: Span, name: Name, value: from::Expr) -> Stmt {
        let value = self.expr(value);
        Stmt::declare(at, self.declare(at, name), value)
    }

    fn stmt_assign(&mut self, at: Span, name: Name, value: from::Expr) -> Stmt {
        match self.local(at, name) {
            Some(local) => Stmt::assign(at, local, self.expr(value)),
            None => Stmt::set_global(at, name, self.expr(value)),
        }
    }

    fn expr_var(&mut self, at: Span, name: Name) -> Expr {
        self.local(at, name).map_or_else(|| Expr::global(at, name), |local| Expr::var(at, local))
    }

    fn expr_call(&mut self, at: Span, function: Name, args: Vec<from::Expr>) -> Expr {
        let args = args.into_iter().map(|arg| self.expr(arg)).collect();
        let is_own = matches!(self.top.get(&function), Some((Top::Function, _)));
        match Builtin::from_term(&Term::word(function)) {
            Ok(builtin) if !is_own => Expr::builtin(at, builtin, args),
            _ => {
                self.require(at, function, Top::Function);
                Expr::call(at, function, args)
            }
        }
    }
}

fn defined_twice(at: Span, name: Name, first: Span) -> Diagnostic {
    Diagnostic::new(at, format!("`{name}` is already defined")).label(first, "first defined here")
}
