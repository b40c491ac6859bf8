//! Infers the type of everything, and writes it down: `let id x = x in id 1` becomes
//! `(generic (a) (let (id (-> 'a 'a)) ..))` and `(apply (instance id (int)) 1)`.
//!
//! This is Hindley-Milner inference with levels. The expected type is pushed into each expression,
//! so that an error is found at the smallest expression that is wrong, and so that a known type can
//! choose among constructors and fields. What only types can decide is decided here: which
//! parameter each labelled argument goes to, and which strings are formats.
//!
//! The output is built at once, around *drafts* of types that unification may still refine. The
//! `output` module replaces them when the whole program has been read.

mod aliases;
mod annotations;
mod applications;
mod bindings;
mod constructors;
mod declarations;
mod errors;
mod expressions;
mod functions;
mod output;
mod patterns;
mod predefined;
mod records;
mod recursion;
mod regularity;
mod signatures;
mod types;
mod values;

use pipeline_framework::{Context, Diagnostic, Map, Name, Pass, Result, Span};
use pipeline_ir::ml::{flat, typed};

use output::Drafts;
use predefined::Predefined;
use types::{Arenas, Ty, TyCon, Types};
use values::{Constructors, RecursiveUse, Value};

pub(crate) struct InferTypes;

impl Pass for InferTypes {
    type From = flat::Program;
    type To = typed::Program;
    const NAME: &'static str = "infer-types";
    const SUMMARY: &'static str = "Infers types, and resolves labels, constructors and formats";

    fn run(&self, cx: &Context, program: flat::Program) -> Result<typed::Program> {
        let arenas = Arenas::default();
        let mut inference = Inference::new(cx, Types::new(&arenas));
        let mut bindings = Vec::new();
        inference.items(&program.items, &mut bindings)?;
        let body = typed::Expr::block(program.span, bindings, typed::Expr::unit(program.span));
        output::finish(cx, &inference.types, inference.drafts, body)
    }
}

/// What is known so far. No name is bound twice, so no table has scopes.
struct Inference<'t> {
    cx: &'t Context,
    types: Types<'t>,
    predefined: Predefined<'t>,
    tycons: Map<Name, TyCon<'t>>,
    type_variables: Map<Name, Ty<'t>>,
    values: Map<Name, Value<'t>>,
    constructors: Constructors,
    drafts: Drafts<'t>,
    /// The definitions of structures whose types were not settled when they were read.
    unsettled: Map<Name, Span>,
    /// Whether an annotation `'a. ..` holds within its own recursive group.
    trusts_annotations: bool,
    recursive_uses: Vec<RecursiveUse<'t>>,
    /// Whether the current item stands inside an expression.
    is_local: bool,
}

impl<'t> Inference<'t> {
    fn new(cx: &'t Context, types: Types<'t>) -> Inference<'t> {
        let mut tycons = Map::default();
        Inference {
            cx,
            predefined: Predefined::declare(&types, &mut tycons),
            types,
            tycons,
            type_variables: Map::default(),
            values: Map::default(),
            constructors: Constructors::default(),
            drafts: Drafts::default(),
            unsettled: Map::default(),
            trusts_annotations: false,
            recursive_uses: Vec::new(),
            is_local: false,
        }
    }

    fn items(&mut self, items: &[flat::Item], out: &mut Vec<typed::Binding>) -> Result<()> {
        items.iter().try_for_each(|item| self.item(item, out))
    }

    fn item(&mut self, item: &flat::Item, out: &mut Vec<typed::Binding>) -> Result<()> {
        use flat::ItemKind as Item;
        let at = item.span;
        self.types.earn();
        match &*item.kind {
            Item::Let { variables, bindings } => self.let_(variables, bindings, out)?,
            Item::Rec { variables, bindings } => out.push(self.rec(at, variables, bindings)?),
            Item::Do { effect } => out.push(typed::Binding::do_(at, self.infer(effect)?.0)),
            Item::Types { declarations } => self.declare_types(declarations)?,
            Item::Exception { name, fields, stands_for } => {
                out.extend(self.declare_exception(at, *name, fields, *stands_for)?);
            }
            Item::External { name, variables, ty, primitive } => {
                out.push(self.external(at, *name, variables, ty, primitive)?);
            }
            Item::Val { name, variables, ty, stands_for } => {
                out.extend(self.val(at, *name, variables, ty, *stands_for)?);
            }
            Item::Seal { is_opaque, is_trusted, items } => {
                self.seal(*is_opaque, *is_trusted, items, out)?;
            }
            Item::Trial { items } => self.items(items, &mut Vec::new())?,
            Item::Export { names } => self.export(names)?,
            _ => return Err(unknown_form(at)),
        }
        self.types.check_size(at)
    }

    /// Runs `action` one level deeper, where what it leaves unknown can be generalised.
    fn deeper<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.types.level += 1;
        let result = action(self);
        self.types.level -= 1;
        result
    }

    fn tycon(&self, at: Span, name: Name) -> Result<TyCon<'t>> {
        let unbound = || Diagnostic::new(at, format!("unbound type constructor `{name}`"));
        self.tycons.get(&name).copied().ok_or_else(unbound)
    }
}

fn unknown_form(at: Span) -> Diagnostic {
    Diagnostic::new(at, "this form has no type")
}
