//! Copies each generic definition and datatype once for each list of types at which it is used.
//!
//! ```text
//! (generic [a] (let (id (-> 'a 'a)) ..))  ..  (instance id int)  ..  (instance id float)
//!   =>  (let (id (-> int int)) ..) (let (id.1 (-> float float)) ..)  ..  id  ..  id.1
//! ```
//!
//! Copies stand where the definition stood. What is used at no type is dropped, so evaluating a
//! generic definition must have no effect: `share-generic-effects` sees to that. A short program
//! can need exponentially many copies or exponentially large types, so both have a limit.

mod datatypes;

use pipeline_framework::{
    Context, Diagnostic, Map, Name, OrderedMap, Pass, PassOption, Result, Span,
};
use pipeline_ir::core::mono::{self, Binding, CaseArm, Expr, Translate};
use pipeline_ir::core::switched::{self, BindingKind, Definition};
use pipeline_ir::core::{Binder, Type};

use datatypes::{Excess, Types};

pub(super) struct Monomorphise;

const COPIES: PassOption = PassOption::integer(
    "copies",
    1_000_000,
    "the most expressions and fields that copying may add",
);
const TYPE_SIZE: PassOption = PassOption::integer(
    "type-size",
    100_000,
    "the most nodes in a type that is written out in full",
);

impl Pass for Monomorphise {
    type From = switched::Program;
    type To = mono::Program;
    const NAME: &'static str = "monomorphise";
    const SUMMARY: &'static str =
        "Copies generic definitions and datatypes for each type they are used at";
    const OPTIONS: &'static [PassOption] = &[COPIES, TYPE_SIZE];
    const REQUIRES: &'static [&'static str] = &[super::share_generic_effects::PURE_GENERICS];

    fn run(&self, cx: &Context, program: switched::Program) -> Result<mono::Program> {
        let types = Types::new(cx, &program.datatypes, cx.integer(&COPIES), cx.integer(&TYPE_SIZE));
        let mut copier =
            Copier { cx, types, generics: Vec::new(), members: Map::default(), at: program.span };
        let body = copier.expr(program.body);
        match copier.types.finish() {
            Ok(datatypes) => Ok(mono::Program::new(program.span, datatypes, body)),
            Err(excess) => Err(refusal(cx, copier.at, excess)),
        }
    }
}

fn refusal(cx: &Context, at: Span, excess: Excess) -> Diagnostic {
    let (message, option) = match excess {
        Excess::Copies => {
            let limit = cx.integer(&COPIES);
            (
                format!("this needs too many copies of polymorphic code: over {limit} expressions"),
                "copies",
            )
        }
        Excess::TypeSize => (
            format!("a type here is too large: over {} nodes", cx.integer(&TYPE_SIZE)),
            "type-size",
        ),
    };
    Diagnostic::new(at, message)
        .note(format!("the limit is the option `{option}` of `monomorphise`"))
}

struct Copier<'a> {
    cx: &'a Context,
    types: Types<'a>,
    /// The generic bindings in scope, outermost first.
    generics: Vec<Generic>,
    /// For each generic variable, the position of its binding in `generics` and its own in that.
    members: Map<Name, (usize, usize)>,
    /// The latest place in the user's code, up to the first excess.
    at: Span,
}

struct Generic {
    span: Span,
    params: Vec<Name>,
    definitions: Vec<Definition>,
    is_recursive: bool,
    /// The names of the definitions in the copy for each list of types.
    copies: OrderedMap<Vec<Type>, Vec<Name>>,
}

impl Translate for Copier<'_> {
    fn map_type(&mut self, ty: Type) -> Type {
        self.types.concrete(ty)
    }

    fn map_binder(&mut self, binder: Binder) -> Binder {
        let binder = Binder::new(binder.name, self.types.concrete(binder.ty));
        self.types.typing.bind(binder);
        binder
    }

    /// Only later code uses a generic binding, so going backwards finds all its uses first.
    fn expr_block(
        &mut self,
        at: Span,
        bindings: Vec<switched::Binding>,
        result: switched::Expr,
    ) -> Expr {
        let translated: Vec<Option<Binding>> =
            bindings.into_iter().map(|it| self.enter(it)).collect();
        let result = self.expr(result);
        let mut bindings = Vec::with_capacity(translated.len());
        for binding in translated.into_iter().rev() {
            match binding {
                Some(binding) => bindings.push(binding),
                None => self.leave_generic(&mut bindings),
            }
        }
        bindings.reverse();
        Expr::sequence(at, bindings, result)
    }

    fn binding_generic(&mut self, _: Span, _: Vec<Name>, _: switched::Binding) -> Binding {
        unreachable!("a block keeps its generic bindings aside")
    }

    fn binding_rec(&mut self, at: Span, definitions: Vec<Definition>) -> Binding {
        for definition in &definitions {
            self.map_binder(definition.binder);
        }
        Binding::rec(at, definitions.into_iter().map(|it| self.definition(it)).collect())
    }

    fn expr_instance(&mut self, at: Span, name: Name, types: Vec<Type>) -> Expr {
        self.note(at);
        let args: Vec<Type> = types.into_iter().map(|ty| self.types.concrete(ty)).collect();
        let (position, member) = self.members[&name];
        let generic = &mut self.generics[position];
        if let Some(names) = generic.copies.get(&args) {
            return Expr::var(at, names[member]);
        }
        let outer = self.types.assume(&generic.params, &args);
        let mut names = Vec::new();
        for Binder { name, ty } in generic.definitions.iter().map(|definition| definition.binder) {
            let name = if generic.copies.is_empty() { name } else { self.cx.fresh(name) };
            let binder = Binder::new(name, self.types.concrete(ty));
            self.types.typing.bind(binder);
            names.push(name);
        }
        self.types.assume(&generic.params, &outer);
        let name = names[member];
        generic.copies.insert(args, names);
        Expr::var(at, name)
    }

    fn expr_construct(
        &mut self,
        at: Span,
        ty: Type,
        constructor: Name,
        args: Vec<switched::Expr>,
    ) -> Expr {
        let ty = self.types.concrete(ty);
        let constructor = self.types.constructor(constructor, ty).unwrap_or(constructor);
        Expr::construct(at, ty, constructor, args.into_iter().map(|arg| self.expr(arg)).collect())
    }

    fn expr_get(
        &mut self,
        at: Span,
        constructor: Name,
        index: usize,
        record: switched::Expr,
    ) -> Expr {
        let record = self.expr(record);
        match self.types.constructor(constructor, self.type_of(&record)) {
            Some(constructor) => Expr::get(at, constructor, index, record),
            None => record,
        }
    }

    fn expr_set(
        &mut self,
        at: Span,
        constructor: Name,
        index: usize,
        record: switched::Expr,
        value: switched::Expr,
    ) -> Expr {
        let record = self.expr(record);
        match self.types.constructor(constructor, self.type_of(&record)) {
            Some(constructor) => Expr::set(at, constructor, index, record, self.expr(value)),
            None => record,
        }
    }

    fn expr_case(
        &mut self,
        at: Span,
        subject: switched::Expr,
        arms: Vec<switched::CaseArm>,
        default: Option<switched::Expr>,
    ) -> Expr {
        let subject = self.expr(subject);
        let ty = self.type_of(&subject);
        let arms = arms.into_iter().map(|arm| {
            let constructor = self.types.constructor(arm.constructor, ty)?;
            Some(CaseArm::new(arm.span, constructor, self.expr(arm.body)))
        });
        match arms.collect() {
            Some(arms) => Expr::case(at, subject, arms, default.map(|default| self.expr(default))),
            None => subject,
        }
    }
}

impl Copier<'_> {
    fn note(&mut self, at: Span) {
        if !self.types.is_in_excess() && !at.is_none() && !self.cx.sources().is_library(at) {
            self.at = at;
        }
    }

    /// The type of a translated operand. If it is `never`, the operand stands for the operation.
    fn type_of(&self, operand: &Expr) -> Type {
        if self.types.is_in_excess() { Type::NEVER } else { operand.ty(&self.types.typing) }
    }

    /// Translates a binding, or keeps it aside if it is generic.
    fn enter(&mut self, binding: switched::Binding) -> Option<Binding> {
        let span = binding.span;
        self.note(span);
        let BindingKind::Generic { params, binding } = *binding.kind else {
            return Some(self.binding(binding));
        };
        let (definitions, is_recursive) = match *binding.kind {
            BindingKind::Let { binder, value } => {
                (vec![Definition::new(binding.span, binder, value)], false)
            }
            BindingKind::Rec { definitions } => (definitions, true),
            _ => unreachable!("the checker allows no other generic binding"),
        };
        for (member, definition) in definitions.iter().enumerate() {
            self.members.insert(definition.binder.name, (self.generics.len(), member));
        }
        let copies = OrderedMap::default();
        self.generics.push(Generic { span, params, definitions, is_recursive, copies });
        None
    }

    /// Appends the copies of the innermost generic binding, last first. The first is the original.
    fn leave_generic(&mut self, bindings: &mut Vec<Binding>) {
        let Generic { span, params, mut definitions, is_recursive, mut copies } =
            self.generics.pop().expect("its block has entered it");
        self.note(span);
        while let Some((args, names)) = copies.pop().filter(|_| !self.types.is_in_excess()) {
            let mut copy = match copies.is_empty() {
                true => std::mem::take(&mut definitions),
                false => self.copy(&definitions, &names),
            };
            self.types.assume(&params, &args);
            bindings.push(if is_recursive {
                self.binding_rec(span, copy)
            } else {
                let Definition { span, binder, value } = copy.remove(0);
                self.binding_let(span, binder, value)
            });
        }
    }

    fn copy(&mut self, definitions: &[Definition], names: &[Name]) -> Vec<Definition> {
        let old_names = definitions.iter().map(|definition| definition.binder.name);
        let renaming: Map<Name, Name> = old_names.zip(names.iter().copied()).collect();
        let copy = |Definition { span, binder, value }: &Definition| {
            self.types.spend(value.size());
            let mut value = value.renamed(self.cx);
            value.rename(&renaming);
            Definition::new(*span, Binder::new(renaming[&binder.name], binder.ty), value)
        };
        definitions.iter().map(copy).collect()
    }
}
