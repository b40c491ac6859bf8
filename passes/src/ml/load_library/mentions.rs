//! The names that some code mentions, whatever they turn out to mean.

use std::sync::Arc;

use pipeline_framework::{Map, OrderedMap, Set, Span, Symbol};
use pipeline_ir::ml::surface::{
    Expr, ExprKind, Item, ItemKind, Module, ModuleKind, Pattern, PatternKind, Signature,
    SignatureKind, Specification, SpecificationKind, Type, TypeKind, Unit, Visit,
};
use pipeline_ir::ml::{Literal, Path};

#[derive(Default)]
pub(super) struct Mentions {
    /// Values and module types written without a module.
    pub(super) plain: Set<Symbol>,
    /// The same written as `Module.name`, with the innermost module, and where each first is.
    pub(super) qualified: OrderedMap<(Symbol, Symbol), Span>,
    /// Every module in any path, and where each first is.
    pub(super) modules: Map<Symbol, Span>,
    /// The modules that are opened, included, renamed or passed on: their members may then be
    /// reached by any path.
    pub(super) exposed: Set<Symbol>,
    /// The values that a signature lists, which a module may have to supply.
    pub(super) specified: Set<Symbol>,
    /// The modules that the code defines itself.
    pub(super) defined: Set<Symbol>,
    /// The strings that could be formats with conversions in them.
    pub(super) formats: Vec<Arc<[u8]>>,
    /// The node that is being visited.
    at: Span,
}

impl Mentions {
    fn member(&mut self, path: &Path) {
        match path.modules.last() {
            Some(&module) => drop(self.qualified.entry((module, path.name)).or_insert(self.at)),
            None => drop(self.plain.insert(path.name)),
        }
    }

    fn whole_module(&mut self, path: &Path) {
        self.modules.entry(path.name).or_insert(self.at);
        self.exposed.insert(path.name);
    }
}

impl Visit for Mentions {
    fn visit_path(&mut self, path: &Path) {
        for &module in &path.modules {
            self.modules.entry(module).or_insert(self.at);
        }
    }

    fn visit_unit(&mut self, unit: &Unit) {
        unit.walk(self);
        self.defined.insert(unit.name);
    }

    fn visit_item(&mut self, item: &Item) {
        self.at = item.span;
        if let ItemKind::Module { name, .. } = *item.kind {
            self.defined.insert(name);
        }
        item.walk(self);
    }

    fn visit_module(&mut self, module: &Module) {
        self.at = module.span;
        match &*module.kind {
            ModuleKind::Named { path } => self.whole_module(path),
            ModuleKind::Functor { param, .. } => drop(self.defined.insert(*param)),
            _ => {}
        }
        module.walk(self);
    }

    fn visit_signature(&mut self, signature: &Signature) {
        self.at = signature.span;
        match &*signature.kind {
            SignatureKind::Named { path } => self.member(path),
            SignatureKind::WithModule { module, .. } => self.whole_module(module),
            SignatureKind::Functor { param, .. } => drop(self.defined.insert(*param)),
            _ => {}
        }
        signature.walk(self);
    }

    fn visit_specification(&mut self, specification: &Specification) {
        self.at = specification.span;
        match &*specification.kind {
            SpecificationKind::Val { name, .. } => drop(self.specified.insert(*name)),
            SpecificationKind::Module { name, .. } => drop(self.defined.insert(*name)),
            SpecificationKind::ModuleAlias { original: path, .. }
            | SpecificationKind::Open { path } => {
                self.whole_module(path);
            }
            _ => {}
        }
        specification.walk(self);
    }

    fn visit_type(&mut self, ty: &Type) {
        self.at = ty.span;
        // A literal becomes a format wherever one of these is expected.
        if let TypeKind::Apply { path, .. } = &*ty.kind
            && path.name.as_str().starts_with("format")
        {
            self.member(path);
        }
        ty.walk(self);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.at = expr.span;
        match &*expr.kind {
            ExprKind::Var { path } => self.member(path),
            ExprKind::Const { value: Literal::String(text) } if text.contains(&b'%') => {
                self.formats.push(text.clone())
            }
            ExprKind::Lazy { .. } => self.member(&Path::plain("force_lazy")),
            _ => {}
        }
        expr.walk(self);
    }

    fn visit_pattern(&mut self, pattern: &Pattern) {
        self.at = pattern.span;
        match &*pattern.kind {
            PatternKind::Open { module, .. } => self.whole_module(module),
            PatternKind::Lazy { .. } => self.member(&Path::plain("force_lazy")),
            _ => {}
        }
        pattern.walk(self);
    }
}
