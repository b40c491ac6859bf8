//! Rebuilds a value that `as` has named, where it is used at another type than it was matched at.
//!
//! In `function Ok x -> Ok (f x) | Error _ as e -> e`, the last `e` becomes `Error (get e)`: the two
//! result types may be laid out differently. Where they are the same type, `e` stays `e`.

use pipeline_framework::{Context, Result, Rewrite, Span};
use pipeline_ir::core::{Datatypes, Type};
use pipeline_ir::ml::typed::{Clause, Expr, ExprKind, Pattern, PatternKind, Program};

pub(crate) struct RebuildAliases;

impl Rewrite for RebuildAliases {
    type Language = Program;
    const NAME: &'static str = "rebuild-aliases";
    const SUMMARY: &'static str = "Rebuilds what `as` names where it is used at another type";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-retype"];

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let (mut datatypes, mut changed) = (None, false);
        program.body.rewrite_exprs(&mut |expr| {
            let ExprKind::Retype { name, from, to, shape } = &*expr.kind else { return };
            let datatypes = datatypes.get_or_insert_with(|| Datatypes::new(&program.datatypes));
            *expr = rebuild(datatypes, expr.span, Expr::var(expr.span, *name), *from, *to, shape);
            changed = true;
        });
        Ok(changed)
    }
}

/// `value` is a variable or a part of one, so it may be written many times.
fn rebuild(
    datatypes: &Datatypes,
    at: Span,
    value: Expr,
    from: Type,
    to: Type,
    shape: &Pattern,
) -> Expr {
    let part = |value, types: [Option<Type>; 2], shape| match types {
        [Some(from), Some(to)] => rebuild(datatypes, at, value, from, to, shape),
        _ => value,
    };
    match &*shape.kind {
        _ if from == to => value,
        PatternKind::Tuple { items } => {
            let item = |(index, shape)| {
                part(
                    Expr::project(at, index, value.clone()),
                    [from, to].map(|it| it.component(index)),
                    shape,
                )
            };
            Expr::tuple(at, items.iter().enumerate().map(item).collect())
        }
        PatternKind::Construct { constructor, args, .. } => {
            let field = |(index, shape)| {
                let types = [from, to].map(|it| datatypes.field_type(*constructor, index, it));
                part(Expr::get(at, *constructor, index, value.clone()), types, shape)
            };
            Expr::construct(at, to, *constructor, args.iter().enumerate().map(field).collect())
        }
        PatternKind::Or { left, right } => {
            let [first, second] =
                [left, right].map(|it| rebuild(datatypes, at, value.clone(), from, to, it));
            Expr::match_(at, value, vec![Clause::new(at, left.clone(), None, first)], second)
        }
        _ => value,
    }
}
