//! Builds constant data before the run instead of during it.
//!
//! ```text
//! let nil = Nil; let one = Cons 1 nil        static nil = Nil; static one = Cons 1 nil
//! ```
//!
//! A static is an atom, so other passes can then follow it as they do a number. Equal ones are
//! shared. Data whose identity shows is static only where it is built once in a run; if it is
//! mutable it must also be the value of a global, or else it may yet become a variable. The
//! mutable fields of such a record need not be constant: they are assigned where it was built.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Set, Span, Symbol};
use pipeline_ir::core::{Binder, Datatypes, Type};
use pipeline_ir::cps::first_order::{Expr, ExprKind, Function, Let, Program, Static};
use pipeline_ir::cps::{Atom, Text, main_name};

use super::support::{compared_types, cycles};

pub(super) struct StaticData;

impl Rewrite for StaticData {
    type Language = Program;
    const NAME: &'static str = "static-data";
    const SUMMARY: &'static str = "Lays out constant data in the executable";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut hoister = Hoister {
            cx,
            datatypes: Datatypes::new(&program.datatypes),
            compared: compared_types(program),
            constants: Map::default(),
            shared: Map::default(),
            statics: Vec::new(),
            changed: false,
        };
        for definition in std::mem::take(&mut program.statics) {
            let Static { binder, value, .. } = &definition;
            hoister.constants.insert(binder.name, binder.name);
            if !hoister.has_identity(binder.ty, value) {
                hoister.shared.insert(Contents::of(binder.ty, value), binder.name);
            }
            hoister.statics.push(definition);
        }
        program.functions.iter_mut().for_each(|function| hoister.function(function));
        program.statics = hoister.statics;
        Ok(hoister.changed)
    }
}

/// What two statics without identity must have in common to be one.
#[derive(PartialEq, Eq, Hash)]
enum Contents {
    Text(Text),
    Tuple(Vec<Atom>),
    Data(Name, Vec<Atom>),
    Empty(Type),
}

impl Contents {
    fn of(ty: Type, value: &Expr) -> Contents {
        match &*value.kind {
            ExprKind::Bytes { text } => Contents::Text(text.clone()),
            ExprKind::Tuple { items } => Contents::Tuple(items.clone()),
            ExprKind::Construct { constructor, args } => Contents::Data(*constructor, args.clone()),
            _ => Contents::Empty(ty),
        }
    }
}

struct Hoister<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    compared: Set<Type>,
    /// The static that each variable stands for.
    constants: Map<Name, Name>,
    shared: Map<Contents, Name>,
    statics: Vec<Static>,
    changed: bool,
}

impl Hoister<'_> {
    fn function(&mut self, function: &mut Function) {
        let flow = function.sorted_flow();
        let (mut repeats, mut global_values) = (Vec::new(), Set::default());
        if function.name == main_name() {
            repeats = cycles(&flow);
            global_values.extend(function.steps().filter_map(|step| match *step.value.kind {
                ExprKind::SetGlobal { value, .. } => value.var(),
                _ => None,
            }));
        }
        for (place, continuation) in function.body.iter_mut().enumerate() {
            let runs_once = repeats.get(place) == Some(&false);
            let mut steps = Vec::with_capacity(continuation.steps.len());
            for mut step in std::mem::take(&mut continuation.steps) {
                step.value.change_atoms(|atom| self.substitute(atom));
                match step.binder {
                    Some(binder) if runs_once && global_values.contains(&binder.name) => {
                        self.define_variable(binder, step, &mut steps);
                    }
                    _ => steps.extend(self.hoist(step, runs_once)),
                }
            }
            continuation.steps = steps;
            continuation.end.change_atoms(|atom| self.substitute(atom));
        }
    }

    fn substitute(&self, atom: &mut Atom) {
        if let Some(&name) = atom.var().and_then(|name| self.constants.get(&name)) {
            *atom = Atom::Var(name);
        }
    }

    fn is_constant(&self, atom: Atom) -> bool {
        atom.var().is_none_or(|name| self.constants.contains_key(&name))
    }

    fn is_mutable(&self, constructor: Name) -> bool {
        self.datatypes
            .constructor(constructor)
            .is_some_and(|it| it.fields.iter().any(|it| it.mutable))
    }

    fn has_identity(&self, ty: Type, value: &Expr) -> bool {
        match &*value.kind {
            ExprKind::Construct { constructor, args } if !args.is_empty() => {
                self.is_mutable(*constructor) || self.compared.contains(&ty)
            }
            kind => matches!(kind, ExprKind::Array { .. }),
        }
    }

    /// Makes a static of `step` if it can be one, and otherwise gives it back.
    fn hoist(&mut self, step: Let, runs_once: bool) -> Option<Let> {
        let operands = match &*step.value.kind {
            ExprKind::Bytes { .. } | ExprKind::Undefined { .. } => &[][..],
            ExprKind::Construct { constructor, .. } if self.is_mutable(*constructor) => {
                return Some(step);
            }
            ExprKind::Tuple { items }
            | ExprKind::Array { items, .. }
            | ExprKind::Construct { args: items, .. } => items,
            _ => return Some(step),
        };
        let Some(binder) = step.binder.filter(|_| operands.iter().all(|&it| self.is_constant(it)))
        else {
            return Some(step);
        };
        match (self.has_identity(binder.ty, &step.value), runs_once) {
            (false, _) => _ = self.share(binder, step.value),
            (true, true) => self.define(binder, step.value),
            (true, false) => return Some(step),
        }
        None
    }

    /// Makes a static of the value of a global, if its immutable fields are constant.
    fn define_variable(&mut self, binder: Binder, mut step: Let, steps: &mut Vec<Let>) {
        let at = step.span;
        let (constructor, args) = match &mut *step.value.kind {
            ExprKind::Construct { constructor, args } if self.is_mutable(*constructor) => {
                (*constructor, args)
            }
            _ => return steps.extend(self.hoist(step, true)),
        };
        let fields =
            self.datatypes.constructor(constructor).map_or(Vec::new(), |it| it.fields.clone());
        if fields.iter().zip(&*args).any(|(field, &arg)| !field.mutable && !self.is_constant(arg)) {
            return steps.push(step);
        }
        for (index, (field, arg)) in fields.iter().zip(args).enumerate() {
            if !self.is_constant(*arg) {
                let value = std::mem::replace(arg, self.placeholder(at, field.ty));
                let set = Expr::set(at, constructor, index, Atom::Var(binder.name), value);
                steps.push(Let::new(at, None, set));
            }
        }
        self.define(binder, step.value);
    }

    fn placeholder(&mut self, at: Span, ty: Type) -> Atom {
        let binder = Binder::new(self.cx.fresh("undefined"), ty);
        Atom::Var(self.share(binder, Expr::undefined(at, ty)))
    }

    fn share(&mut self, binder: Binder, value: Expr) -> Name {
        let contents = Contents::of(binder.ty, &value);
        let name = self.shared.get(&contents).copied().unwrap_or_else(|| {
            let text: Symbol = match *value.kind {
                ExprKind::Construct { constructor, .. } => constructor.into(),
                ExprKind::Bytes { .. } => "text".into(),
                _ => binder.name.into(),
            };
            let name = self.cx.fresh(text);
            self.shared.insert(contents, name);
            self.define(Binder::new(name, binder.ty), value);
            name
        });
        self.constants.insert(binder.name, name);
        self.changed = true;
        name
    }

    fn define(&mut self, binder: Binder, value: Expr) {
        self.constants.insert(binder.name, binder.name);
        self.statics.push(Static::new(value.span, binder, value));
        self.changed = true;
    }
}
