//! Replaces the names that stand for their own place in the source: on line 3, `__LINE__` becomes
//! `3`. The others are `__FILE__`, `__MODULE__`, `__LOC__` and `__POS__`.

use pipeline_framework::{Context, Result, Rewrite, Symbol};
use pipeline_ir::ml::Literal;
use pipeline_ir::ml::surface::{Expr, ExprKind, Program};

pub(crate) struct ExpandLocations;

impl Rewrite for ExpandLocations {
    type Language = Program;
    const NAME: &'static str = "expand-locations";
    const SUMMARY: &'static str = "Replaces `__LINE__`, `__LOC__` and their like by constants";
    const NECESSARY: bool = true;

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = false;
        for unit in &mut program.units {
            let module = unit.name;
            unit.rewrite_exprs(&mut |expr| {
                if let Some(constant) = location(cx, module, expr) {
                    (*expr, changed) = (constant, true);
                }
            });
        }
        Ok(changed)
    }
}

fn location(cx: &Context, module: Symbol, expr: &Expr) -> Option<Expr> {
    let (at, ExprKind::Var { path }) = (expr.span, &*expr.kind) else { return None };
    let name = path.name.as_str().strip_prefix("__").filter(|_| path.modules.is_empty())?;
    let place = cx.sources().locate(at)?;
    let (file, line, start) = (place.file.name(), place.line, place.column - 1);
    let end = start + (at.end - at.start);
    let text = |text: &str| Expr::const_(at, Literal::String(text.as_bytes().into()));
    let number = |number: u32| Expr::const_(at, Literal::Int(number.into()));
    Some(match name {
        "FILE__" => text(file),
        "LINE__" => number(line),
        "MODULE__" => text(module.as_str()),
        "LOC__" => text(&format!("File \"{file}\", line {line}, characters {start}-{end}")),
        "POS__" => Expr::tuple(at, vec![text(file), number(line), number(start), number(end)]),
        _ => return None,
    })
}
