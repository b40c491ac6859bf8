//! `external` declarations, and which of them are in the subset.

use pipeline_framework::{Diagnostic, Result, Span, Symbol};
use pipeline_ir::ml::surface::{Item, Type, TypeKind};

use super::parser::{Parser, unsupported};
use super::token::Token;

impl Parser<'_> {
    /// `external name : type = "bytecode" "native"`.
    pub(super) fn external(&mut self) -> Result<Item> {
        let start = self.span();
        let (name, ty) = self.value_description()?;
        let symbol = self.external_symbol()?;
        let at = self.since(start);
        if !self.file.is_library() {
            self.check_c_function(at, &ty, symbol)?;
        }
        Ok(Item::external(at, name, ty, symbol))
    }

    /// `val name : type`, or the same after `external`.
    pub(super) fn value_description(&mut self) -> Result<(Symbol, Type)> {
        self.advance();
        let name = self.value_name()?.ok_or_else(|| self.expected("a name"))?;
        self.expect(Token::Colon)?;
        self.quantifiers()?;
        Ok((name, self.ty()?))
    }

    /// `= "bytecode" "native"`. The second name is the one to call, if there are two.
    pub(super) fn external_symbol(&mut self) -> Result<Symbol> {
        self.expect(Token::Equal)?;
        let mut symbols = Vec::new();
        while self.peek() == Token::String {
            symbols.push(Symbol::new(&String::from_utf8_lossy(&self.unquoted()?)));
            self.advance();
        }
        symbols.get(1).or(symbols.first()).copied().ok_or_else(|| self.expected("a string"))
    }

    /// Refuses a function that would see values as OCaml's own runtime lays them out.
    fn check_c_function(&self, at: Span, mut ty: &Type, symbol: Symbol) -> Result<()> {
        if symbol.as_str().starts_with('%') {
            return Err(unsupported(at, "`external` declarations of compiler primitives"));
        }
        if !self.has_attribute(at, "noalloc") {
            return Err(unsupported(at, "`external` functions without `[@@noalloc]`"));
        }
        if !matches!(*ty.kind, TypeKind::Arrow { .. }) {
            return Err(Diagnostic::new(ty.span, "an `external` must be a function"));
        }
        while let TypeKind::Arrow { param, result, .. } = &*ty.kind {
            self.check_c_type(at, param, true)?;
            ty = result;
        }
        self.check_c_type(at, ty, false)
    }

    fn has_attribute(&self, span: Span, name: &str) -> bool {
        self.attributes(span).any(|found| found == name)
    }

    fn check_c_type(&self, declaration: Span, ty: &Type, is_param: bool) -> Result<()> {
        let is_marked =
            |name| self.has_attribute(ty.span, name) || self.has_attribute(declaration, name);
        let is_plain = match &*ty.kind {
            TypeKind::Apply { path, .. } if path.modules.is_empty() => match path.name.as_str() {
                "unit" => true,
                "int" => is_marked("untagged"),
                "float" => is_marked("unboxed"),
                "string" | "bytes" => is_param,
                _ => false,
            },
            _ => false,
        };
        if is_plain {
            return Ok(());
        }
        Err(unsupported(declaration, "`external` functions on boxed or tagged values")
            .label(ty.span, "C cannot take or give this")
            .note("use `unit`, `(int [@untagged])` or `(float [@unboxed])`; an argument may also be `string` or `bytes`"))
    }
}
