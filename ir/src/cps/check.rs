//! The checker of the CPS family. It enforces that:
//!
//! - no variable, continuation, function, datatype or constructor is declared twice;
//! - every path to the use of a variable passes its binder, and some path leads to every
//!   continuation, but none back to the first;
//! - every operand fits the type that is wanted of it, and every target takes what it is passed;
//! - no operand has a type without values, such as `never`;
//! - a call returns to anything but `raise`, and raises to anything but `return`;
//! - only mutable fields are assigned, and no choice has two arms for one value;
//! - a static is built from constants and earlier statics;
//! - `main` has no parameters or results, and nothing calls it;
//! - no type has parameters, and in `first-order` none is a function's.

use pipeline_framework::{Diagnostic, Map, Name, Result, Set, Span};

use super::languages::higher_order::{
    Continuation, Expr, ExprKind, Function, Program, Transfer, TransferKind,
};
use super::terminals::{Atom, Target, main_name};
use super::typing::{Types, apply_result, is_empty_type, never_returns};
use crate::core::{Binder, Datatypes, Type, TypeKind, Variant};
use crate::flow::Visit;

/// Whether a member of the family has function types.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Higher,
    First,
}

pub(super) fn check(program: &Program, order: Order) -> Result<()> {
    let mut checker = Checker {
        order,
        datatypes: Datatypes::new(&program.datatypes),
        functions: program.functions.iter().map(|function| (function.name, function)).collect(),
        globals: program.globals.iter().map(|global| (global.name, global.ty)).collect(),
        declared: Set::default(),
        sound_types: Set::default(),
        types: Types::default(),
        in_scope: Set::default(),
        targets: Map::default(),
        at: program.span,
    };
    checker.declarations(program)?;
    program.functions.iter().try_for_each(|function| {
        let place = format!("in the function `{}`", function.name);
        checker.function(function).map_err(|error| error.note(place))
    })
}

struct Checker<'a> {
    order: Order,
    datatypes: Datatypes,
    functions: Map<Name, &'a Function>,
    globals: Map<Name, Type>,
    declared: Set<(&'static str, Name)>,
    sound_types: Set<Type>,
    types: Types,
    in_scope: Set<Name>,
    /// What each target of the current function takes.
    targets: Map<Target, Vec<Type>>,
    at: Span,
}

/// Declarations and scope.
impl<'a> Checker<'a> {
    fn fault<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Diagnostic::new(self.at, message))
    }

    fn declare(&mut self, kind: &'static str, name: Name) -> Result<()> {
        if self.declared.insert((kind, name)) {
            return Ok(());
        }
        self.fault(format!("the {kind} `{name}` is declared twice"))
    }

    fn ty(&mut self, ty: Type) -> Result<Type> {
        if self.sound_types.insert(ty) {
            match ty.kind() {
                TypeKind::Var(_) => self.fault(format!("`{ty}` is a type parameter"))?,
                TypeKind::Fun(..) if self.order == Order::First => {
                    self.fault(format!("`{ty}` is a function type, in a first-order program"))?
                }
                TypeKind::Data(name, args)
                    if !args.is_empty() || self.datatypes.datatype(*name).is_none() =>
                {
                    self.fault(format!("there is no datatype `{ty}`"))?
                }
                kind => kind.parts().try_for_each(|part| self.ty(part).map(drop))?,
            }
        }
        Ok(ty)
    }

    fn bind(&mut self, binder: Binder) -> Result<()> {
        self.declare("variable", binder.name)?;
        self.ty(binder.ty)?;
        self.types.bind(binder);
        self.in_scope.insert(binder.name);
        Ok(())
    }

    fn declarations(&mut self, program: &Program) -> Result<()> {
        for datatype in &program.datatypes {
            self.at = datatype.span;
            self.declare("datatype", datatype.name)?;
            if !datatype.params.is_empty() {
                return self.fault(format!("the datatype `{}` has parameters", datatype.name));
            }
            for constructor in &datatype.constructors {
                self.declare("constructor", constructor.name)?;
                constructor.fields.iter().try_for_each(|field| self.ty(field.ty).map(drop))?;
            }
        }
        self.at = program.span;
        for global in &program.globals {
            self.declare("variable", global.name)?;
            self.ty(global.ty)?;
        }
        match self.functions.get(&main_name()) {
            Some(main) if main.params.is_empty() && main.results.is_empty() => {}
            _ => return self.fault("there is no function `main` without parameters and results"),
        }
        for definition in &program.statics {
            use ExprKind::{Array, Bytes, Closure, Construct, Tuple, Undefined};
            self.step(Some(definition.binder), &definition.value)?;
            if !matches!(
                *definition.value.kind,
                Array { .. }
                    | Bytes { .. }
                    | Closure { .. }
                    | Construct { .. }
                    | Tuple { .. }
                    | Undefined { .. }
            ) {
                return self.fault("a static must be built, not computed");
            }
        }
        Ok(())
    }

    fn function(&mut self, function: &Function) -> Result<()> {
        self.at = function.span;
        self.declare("function", function.name)?;
        function.results.iter().try_for_each(|&ty| self.ty(ty).map(drop))?;
        if function.body.first().is_none_or(|entry| !entry.params.is_empty()) {
            return self.fault("a function must start with a continuation without parameters");
        }
        self.targets = Map::default();
        self.targets.insert(Target::Return, function.results.clone());
        self.targets.insert(Target::Raise, vec![Type::exception()]);
        for (place, Continuation { span, name, params, .. }) in function.body.iter().enumerate() {
            self.at = *span;
            self.declare("continuation", *name)?;
            if place > 0 {
                self.targets.insert(Target::Local(*name), params.iter().map(|it| it.ty).collect());
            }
        }
        function.params.iter().try_for_each(|&param| self.bind(param))?;
        let dominators = function.flow().dominators();
        for &visit in dominators.walk() {
            match visit {
                Visit::Enter(place) => self.continuation(&function.body[place])?,
                Visit::Leave(place) => function.body[place].for_each_binder(|binder| {
                    self.in_scope.remove(&binder.name);
                }),
            }
        }
        function.params.iter().for_each(|param| _ = self.in_scope.remove(&param.name));
        let stray = (1..function.body.len()).find(|&place| dominators.immediate(place).is_none());
        stray.map_or(Ok(()), |place| {
            let Continuation { span, name, .. } = function.body[place];
            Err(Diagnostic::new(span, format!("nothing leads to the continuation `{name}`")))
        })
    }

    fn continuation(&mut self, continuation: &Continuation) -> Result<()> {
        self.at = continuation.span;
        continuation.params.iter().try_for_each(|&param| self.bind(param))?;
        continuation.steps.iter().try_for_each(|step| self.step(step.binder, &step.value))?;
        self.transfer(&continuation.end)
    }

    fn step(&mut self, binder: Option<Binder>, value: &Expr) -> Result<()> {
        self.at = value.span;
        let ty = self.expr(value)?;
        let Some(binder) = binder else { return Ok(()) };
        self.fits(ty, binder.ty)?;
        self.bind(binder)
    }

    fn callee(&self, name: Name) -> Result<&'a Function> {
        match self.functions.get(&name) {
            Some(_) if name == main_name() => self.fault("nothing may call `main`"),
            Some(function) => Ok(function),
            None => self.fault(format!("there is no function `{name}`")),
        }
    }

    fn variant(&self, name: Name) -> Result<&Variant> {
        let variant = self.datatypes.constructor(name);
        variant.map_or_else(|| self.fault(format!("there is no constructor `{name}`")), Ok)
    }

    fn global(&self, name: Name) -> Result<Type> {
        let ty = self.globals.get(&name).copied();
        ty.map_or_else(|| self.fault(format!("there is no global `{name}`")), Ok)
    }
}

/// Types.
impl Checker<'_> {
    fn atom(&self, atom: Atom) -> Result<Type> {
        match atom {
            Atom::Var(name) if !self.in_scope.contains(&name) => {
                self.fault(format!("`{name}` is not bound on every path to here"))
            }
            Atom::Int(value) if value << 1 >> 1 != value => {
                self.fault(format!("{value} does not fit 63 bits"))
            }
            Atom::Var(name) if is_empty_type(self.types.of(atom)) => {
                self.fault(format!("`{name}` cannot have a value, so it may not be used"))
            }
            _ => Ok(self.types.of(atom)),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> Result<Vec<Type>> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn fits(&self, found: Type, wanted: Type) -> Result<()> {
        if found.fits(wanted) {
            return Ok(());
        }
        self.fault(format!("expected a value of type `{wanted}`, found one of type `{found}`"))
    }

    fn all_fit(&self, found: &[Type], wanted: impl Iterator<Item = Type>) -> Result<()> {
        let wanted: Vec<Type> = wanted.collect();
        if found.len() != wanted.len() {
            return self.fault(format!("expected {} values, found {}", wanted.len(), found.len()));
        }
        found.iter().zip(wanted).try_for_each(|(&found, wanted)| self.fits(found, wanted))
    }

    /// The type of a field, and whether it is mutable.
    fn field(&self, constructor: Name, index: usize, record: Atom) -> Result<(Type, bool)> {
        let variant = self.variant(constructor)?;
        self.fits(self.atom(record)?, Type::data(variant.datatype, []))?;
        let field = variant.fields.get(index).map(|field| (field.ty, field.mutable));
        field.map_or_else(|| self.fault(format!("`{constructor}` has no field {index}")), Ok)
    }

    fn expr(&mut self, expr: &Expr) -> Result<Type> {
        Ok(match &*expr.kind {
            ExprKind::Copy { value } => self.atom(*value)?,
            ExprKind::Bytes { .. } => Type::BYTES,
            ExprKind::Prim { op, args } => match op.result(&self.atoms(args)?) {
                Some(ty) => ty,
                None => self.fault(format!("`{op}` does not take these operands"))?,
            },
            ExprKind::Foreign { function, args } => {
                let results = [Type::UNIT, Type::INT, Type::WORD, Type::FLOAT, Type::NEVER];
                let crosses = |ty| results.contains(ty) || [Type::BYTES, Type::BOOL].contains(ty);
                if !results.contains(&function.result) || !self.atoms(args)?.iter().all(crosses) {
                    return self.fault("only numbers and bytes can pass to and from C");
                }
                function.result
            }
            ExprKind::Tuple { items } if items.len() < 2 => {
                self.fault("a tuple has two items at least")?
            }
            ExprKind::Tuple { items } => Type::tuple(self.atoms(items)?),
            ExprKind::Project { index, tuple } => match self.atom(*tuple)?.component(*index) {
                Some(ty) => ty,
                None => self.fault(format!("this is not a tuple with a component {index}"))?,
            },
            ExprKind::Construct { constructor, args } => {
                let variant = self.variant(*constructor)?;
                self.all_fit(&self.atoms(args)?, variant.fields.iter().map(|field| field.ty))?;
                Type::data(variant.datatype, [])
            }
            ExprKind::Get { constructor, index, record } => {
                self.field(*constructor, *index, *record)?.0
            }
            ExprKind::Set { constructor, index, record, value } => {
                let (ty, true) = self.field(*constructor, *index, *record)? else {
                    return self.fault(format!("field {index} of `{constructor}` is not mutable"));
                };
                self.fits(self.atom(*value)?, ty)?;
                Type::UNIT
            }
            ExprKind::Array { element, items } => {
                self.all_fit(&self.atoms(items)?, items.iter().map(|_| *element))?;
                self.ty(Type::array(*element))?
            }
            ExprKind::NewArray { element, length } => {
                self.fits(self.atom(*length)?, Type::INT)?;
                self.ty(Type::array(*element))?
            }
            ExprKind::Undefined { ty } => self.ty(*ty)?,
            ExprKind::Global { name } => self.global(*name)?,
            ExprKind::SetGlobal { name, value } => {
                self.fits(self.atom(*value)?, self.global(*name)?)?;
                Type::UNIT
            }
            ExprKind::Closure { code, captured } => {
                let Function { params, results, .. } = self.callee(*code)?;
                let (&[result], true) = (&results[..], captured.len() < params.len()) else {
                    return self.fault("a closure needs one result, and a parameter left over");
                };
                let (fixed, left) = params.split_at(captured.len());
                self.all_fit(&self.atoms(captured)?, fixed.iter().map(|param| param.ty))?;
                Type::function(left.iter().map(|param| param.ty), result)
            }
        })
    }

    fn target(&self, target: Target) -> Result<&[Type]> {
        match (self.targets.get(&target), target.local()) {
            (Some(params), _) => Ok(params),
            (None, name) => self.fault(format!("cannot go to `{}`", name.unwrap_or(main_name()))),
        }
    }

    fn pass(&self, values: &[Type], target: Target) -> Result<()> {
        self.all_fit(values, self.target(target)?.iter().copied())
    }

    fn outcomes(&self, results: &[Type], next: Target, handler: Target) -> Result<()> {
        if next == Target::Raise || handler == Target::Return {
            return self.fault("a call cannot return to `raise`, or raise to `return`");
        }
        self.pass(&[Type::exception()], handler)?;
        if never_returns(results) { self.target(next).map(drop) } else { self.pass(results, next) }
    }

    fn transfer(&mut self, transfer: &Transfer) -> Result<()> {
        self.at = transfer.span;
        let is_distinct = match &*transfer.kind {
            TransferKind::Jump { target, args } => return self.pass(&self.atoms(args)?, *target),
            TransferKind::Call { callee, args, next, handler } => {
                let callee = self.callee(*callee)?;
                self.all_fit(&self.atoms(args)?, callee.params.iter().map(|param| param.ty))?;
                return self.outcomes(&callee.results, *next, *handler);
            }
            TransferKind::Apply { function, args, next, handler } => {
                let ty = self.atom(*function)?;
                if args.is_empty() {
                    return self.fault("an application has one argument at least");
                }
                self.all_fit(&self.atoms(args)?, ty.params().take(args.len()))?;
                return self.outcomes(&[apply_result(ty, args.len())], *next, *handler);
            }
            TransferKind::If { condition, .. } => {
                self.fits(self.atom(*condition)?, Type::BOOL)?;
                true
            }
            TransferKind::Case { subject, arms, .. } => {
                let ty = self.atom(*subject)?;
                if !matches!(ty.kind(), TypeKind::Data(..)) {
                    return self.fault(format!("`{ty}` is not a datatype"));
                }
                for arm in arms {
                    self.fits(ty, Type::data(self.variant(arm.constructor)?.datatype, []))?;
                }
                arms.iter().map(|arm| arm.constructor).collect::<Set<_>>().len() == arms.len()
            }
            TransferKind::Switch { subject, arms, .. } => {
                self.fits(self.atom(*subject)?, Type::INT)?;
                arms.iter().try_for_each(|arm| self.atom(Atom::Int(arm.value)).map(drop))?;
                arms.iter().map(|arm| arm.value).collect::<Set<_>>().len() == arms.len()
            }
            TransferKind::Unreachable => true,
        };
        let mut verdict = if is_distinct { Ok(()) } else { self.fault("two arms have one value") };
        transfer.for_each_target(|target| verdict = verdict.clone().and(self.pass(&[], target)));
        verdict
    }
}
