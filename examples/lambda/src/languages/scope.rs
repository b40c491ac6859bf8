//! The checker: each variable is bound, and each global is defined once, before its uses.

use pipeline_framework::{Diagnostic, Name, Result, Set};

use super::grammars::any::{Definition, Expr, ExprKind, Program, Visit};

pub fn check_scope(program: &Program) -> Result<()> {
    let mut scope = Scope::default();
    scope.visit_program(program);
    scope.faults.into_iter().next().map_or(Ok(()), Err)
}

#[derive(Default)]
struct Scope {
    variables: Vec<Name>,
    globals: Set<Name>,
    faults: Vec<Diagnostic>,
}

impl Visit for Scope {
    fn visit_definition(&mut self, Definition { span, name, params, body }: &Definition) {
        self.visit_under(params, body);
        if !self.globals.insert(*name) {
            self.faults.push(Diagnostic::new(*span, format!("`{name}` is defined twice")));
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        let unbound = |name| Diagnostic::new(expr.span, format!("`{name}` is not bound"));
        match &*expr.kind {
            ExprKind::Var { name } if !self.variables.contains(name) => {
                self.faults.push(unbound(name))
            }
            ExprKind::Global { name } if !self.globals.contains(name) => {
                self.faults.push(unbound(name))
            }
            ExprKind::Lambda { param, body } => self.visit_under(&[*param], body),
            ExprKind::Let { name, value, body } => {
                self.visit_expr(value);
                self.visit_under(&[*name], body);
            }
            _ => expr.walk(self),
        }
    }
}

impl Scope {
    fn visit_under(&mut self, names: &[Name], body: &Expr) {
        self.variables.extend(names);
        self.visit_expr(body);
        self.variables.truncate(self.variables.len() - names.len());
    }
}
