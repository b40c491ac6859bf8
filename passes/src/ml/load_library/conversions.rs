//! The library functions that format strings call.
//!
//! Only inference can tell which strings are formats, so each that reads as one is taken for one.

use std::sync::Arc;

use pipeline_framework::{Context, Result, Span, Symbol};
use pipeline_ir::ml::Path;
use pipeline_ir::ml::flat::{Expr, ExprKind};

use crate::ml::formats::{for_printing, for_scanning};

/// A string without conversions may be a format too. This one has all that those can have.
const PLAIN: &[u8] = b"text \n";

/// The functions of `module` that these strings need, if it is one that formats are made of.
pub(super) fn needed(module: Symbol, strings: &[Arc<[u8]>]) -> Vec<Symbol> {
    let expand: fn(&Context, Span, &[u8]) -> Result<Expr> = match module.as_str() {
        "Formats" => for_printing,
        "Scans" => for_scanning,
        _ => return Vec::new(),
    };
    let (scratch, mut functions) = (Context::default(), Vec::new());
    let texts = strings.iter().map(|text| &text[..]).chain([PLAIN]);
    for code in texts.filter_map(|text| expand(&scratch, Span::NONE, text).ok()) {
        code.for_each_expr(&mut |expr| {
            if let ExprKind::Var { name } = *expr.kind
                && name.number() == 0
            {
                functions.push(Path::parse(name.text().as_str()).name);
            }
        });
    }
    functions
}
