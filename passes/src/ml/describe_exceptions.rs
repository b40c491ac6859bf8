//! Writes the function from which the library prints exceptions, now that all of them are known.
//!
//! ```text
//! external describe = "%describe_exception"
//!   =>  let describe = function Failure s -> ("Failure", [Printable_string s]) | ..
//! ```
//!
//! An exception that the program never builds needs no case.

use pipeline_framework::{Context, Name, Result, Rewrite, Set, Span};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type};
use pipeline_ir::machine::Comparison;
use pipeline_ir::ml::Failure;
use pipeline_ir::ml::typed::{
    Binding, BindingKind, Clause, Expr, ExprKind, Field, Pattern, Program,
};

use super::known;
use super::stamp_local_exceptions::stamp_type;

/// The primitive that this pass defines.
pub(super) const DESCRIBE: &str = "describe_exception";

pub(crate) struct DescribeExceptions;

impl Rewrite for DescribeExceptions {
    type Language = Program;
    const NAME: &'static str = "describe-exceptions";
    const SUMMARY: &'static str =
        "Writes the function that gives an exception's name and arguments";
    const NECESSARY: bool = true;
    const REQUIRES: &'static [&'static str] = &["no-fail", "no-local-exception", "no-primitive"];
    const PROVIDES: &'static [&'static str] = &["no-external"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let (mut exceptions, mut built) = (Vec::new(), Set::default());
        program.body.for_each_expr(&mut |expr| match &*expr.kind {
            ExprKind::Construct { ty, constructor, .. } if *ty == Type::exception() => {
                built.insert(*constructor);
            }
            ExprKind::Block { bindings, .. } => {
                exceptions.extend(bindings.iter().filter_map(Binding::as_exception))
            }
            _ => {}
        });
        exceptions.retain(|exception| built.contains(&exception.name));

        let (datatypes, mut changed) = (&Datatypes::new(&program.datatypes), false);
        let ExprKind::Block { bindings, .. } = &mut *program.body.kind else { return Ok(false) };
        for binding in bindings {
            let (at, &BindingKind::External { binder, .. }) = (binding.span, &*binding.kind) else {
                continue;
            };
            let Some(list) = binder.ty.applied(1).and_then(|pair| pair.component(1)) else {
                continue;
            };
            let describer = Describer { cx, datatypes, at, list };
            let clauses =
                exceptions.iter().map(|it| describer.clause(it.name, &it.fields)).collect();
            let param = Binder::new(cx.fresh("exception"), Type::exception());
            let body = Expr::match_(at, Expr::var(at, param.name), clauses, Expr::unreachable(at));
            *binding = Binding::let_(at, binder, Expr::lambda(at, vec![param], body));
            changed = true;
        }
        Ok(changed)
    }
}

struct Describer<'a> {
    cx: &'a Context,
    datatypes: &'a Datatypes,
    at: Span,
    /// The type `printable list`.
    list: Type,
}

impl Describer<'_> {
    fn clause(&self, exception: Name, fields: &[Field]) -> Clause {
        let at = self.at;
        // The position in a failure is one argument, but is printed as three.
        let is_failure = [Failure::Match, Failure::Assert].map(known::failure).contains(&exception);
        let types: Vec<_> = match fields {
            [position] if is_failure => position.ty.kind().parts().collect(),
            _ => fields.iter().map(|field| field.ty).collect(),
        };
        let binders: Vec<_> =
            types.into_iter().map(|ty| Binder::new(self.cx.fresh("argument"), ty)).collect();
        let parts = binders.iter().map(|&it| Pattern::bind(at, it, Pattern::any(at))).collect();
        let parts = if is_failure { vec![Pattern::tuple(at, parts)] } else { parts };
        let shown = binders.iter().filter(|binder| binder.ty != stamp_type());
        let arguments =
            known::list_of(at, self.list, shown.map(|&it| self.printable(it)).collect());
        let body = Expr::tuple(at, vec![Expr::string(at, exception.text().as_str()), arguments]);
        Clause::new(at, Pattern::construct(at, Type::exception(), exception, parts), None, body)
    }

    /// Whatever OCaml keeps as an immediate is printed as that integer.
    fn printable(&self, Binder { name, ty }: Binder) -> Expr {
        let at = self.at;
        let printable = self.list.kind().parts().next().unwrap_or(Type::NEVER);
        let wrap = |constructor, args| Expr::construct(at, printable, constructor, args);
        let (value, unprintable) = (Expr::var(at, name), wrap(known::unprintable(), Vec::new()));
        let ordinal = Expr::prim(at, Prim::Ordinal, vec![value.clone()]);
        let constants =
            self.datatypes.constructors(ty).iter().filter(|it| it.fields.is_empty()).count();
        match ty {
            _ if ty == Type::INT => wrap(known::printable_int(), vec![value]),
            _ if ty == Type::FLOAT => wrap(known::printable_float(), vec![value]),
            _ if ty == Type::BYTES => wrap(known::printable_string(), vec![value]),
            _ if ty == Type::UNIT => wrap(known::printable_int(), vec![Expr::int(at, 0)]),
            _ if ty == Type::BOOL => wrap(known::printable_int(), vec![ordinal]),
            _ if constants == 0 => unprintable,
            _ => {
                let operands = vec![ordinal.clone(), Expr::int(at, constants as i64)];
                let is_constant = Expr::prim(at, Prim::CompareInt(Comparison::Lt), operands);
                Expr::if_(at, is_constant, wrap(known::printable_int(), vec![ordinal]), unprintable)
            }
        }
    }
}
