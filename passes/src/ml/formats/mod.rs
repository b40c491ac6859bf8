//! Format strings. Where a format is expected, a literal stands for a function that does what it
//! says, and the type of that function is the type of the format (Danvy, "Functional unparsing",
//! 1998). No format is read at run time.

mod printing;
mod reader;
mod scanning;

use pipeline_framework::{Name, Span};
use pipeline_ir::ml::flat::{Argument, Case, Expr, Owners, Pattern};
use pipeline_ir::ml::{Label, Literal};

pub(super) use printing::for_printing;
pub(super) use scanning::for_scanning;

/// Writes the code of the format at this place.
#[derive(Clone, Copy)]
struct Code(Span);

impl Code {
    fn var(self, name: Name) -> Expr {
        Expr::var(self.0, name)
    }

    fn int(self, value: i64) -> Expr {
        Expr::const_(self.0, Literal::Int(value))
    }

    fn char(self, value: u8) -> Expr {
        Expr::const_(self.0, Literal::Char(value))
    }

    fn string(self, value: &[u8]) -> Expr {
        Expr::const_(self.0, Literal::String(value.into()))
    }

    fn function(self, params: &[Name], body: Expr) -> Expr {
        params.iter().rfold(body, |body, &param| {
            let case = Case::new(self.0, Pattern::var(self.0, param), None, body);
            Expr::function(self.0, Label::Positional, None, vec![case])
        })
    }

    fn call(self, function: Name, args: impl IntoIterator<Item = Expr>) -> Expr {
        let args = args.into_iter().map(|arg| Argument::new(self.0, Label::Positional, arg));
        let args: Vec<_> = args.collect();
        if args.is_empty() {
            self.var(function)
        } else {
            Expr::apply(self.0, self.var(function), args)
        }
    }

    fn construct(self, ty: Name, constructor: &str, arg: Option<Expr>) -> Expr {
        Expr::construct(self.0, constructor.into(), Owners::new(self.0, true, vec![ty]), arg)
    }
}

/// A function of one of the library's modules.
fn library(module: &str, function: &str) -> Name {
    Name::new(format!("{module}.{function}").as_str(), 0)
}
