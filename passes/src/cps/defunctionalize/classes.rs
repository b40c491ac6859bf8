//! Closure flow analysis: sorts closures into classes, so that two share a class only if they can
//! come to the same place.
//!
//! Every place that can hold a function has a *shape*, which mirrors its type. A flow of values
//! between two places unifies their shapes, as in Steensgaard's "Points-to Analysis in Almost Linear
//! Time" (1996). The shapes of function type that remain distinct are the classes. A shape grows
//! its parts only when they are asked for, so a huge type costs nothing until it is taken apart.

use pipeline_framework::{Map, Name};
use pipeline_ir::core::{Binder, Prim, Type, TypeKind};
use pipeline_ir::cps::higher_order::{Expr, ExprKind, Function, Program, TransferKind};
use pipeline_ir::cps::{Atom, Target};
use smallvec::SmallVec;

/// The shape of a place. Only places whose type mentions a function have one.
pub(super) type Shape = usize;

/// The part of a function's shape that is its parameter's.
pub(super) const PARAM: usize = 0;
/// The part of a function's shape that is its result's.
pub(super) const RESULT: usize = 1;

/// What has a shape of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Variable(Name),
    Field(Name, usize),
    Result(Name, usize),
    /// The closures of a function that hold this many of its arguments.
    Closure(Name, usize),
}

#[derive(Default)]
pub(super) struct Classes {
    places: Map<Place, Shape>,
    parents: Vec<Shape>,
    parts: Vec<SmallVec<[Option<Shape>; 2]>>,
    mentions: Map<Type, bool>,
    /// The closures that the program builds outright, in order.
    pub(super) built: Vec<(Name, usize)>,
}

impl Classes {
    pub(super) fn of(program: &Program) -> Classes {
        let functions = program.functions.iter().map(|it| (it.name, it)).collect();
        let mut analysis = Analysis { classes: Classes::default(), functions };
        program.for_each_binder(|it| analysis.classes.add(Place::Variable(it.name), it.ty));
        for constructor in program.datatypes.iter().flat_map(|datatype| &datatype.constructors) {
            for (index, field) in constructor.fields.iter().enumerate() {
                analysis.classes.add(Place::Field(constructor.name, index), field.ty);
            }
        }
        for function in &program.functions {
            for (index, &ty) in function.results.iter().enumerate() {
                analysis.classes.add(Place::Result(function.name, index), ty);
            }
        }
        program.statics.iter().for_each(|it| analysis.step(Some(it.binder), &it.value));
        program.functions.iter().for_each(|function| analysis.function(function));
        analysis.classes
    }

    /// Whether a function type occurs in `ty`, outside datatypes.
    pub(super) fn mentions_function(&mut self, ty: Type) -> bool {
        match ty.kind() {
            TypeKind::Fun(..) => true,
            TypeKind::Array(element) => self.mentions_function(*element),
            TypeKind::Tuple(items) => self.mentions.get(&ty).copied().unwrap_or_else(|| {
                let answer = items.iter().any(|&item| self.mentions_function(item));
                *self.mentions.entry(ty).or_insert(answer)
            }),
            _ => false,
        }
    }

    pub(super) fn shape(&mut self, place: Place) -> Option<Shape> {
        self.places.get(&place).copied().map(|shape| self.root(shape))
    }

    pub(super) fn atom(&mut self, atom: Atom) -> Option<Shape> {
        self.shape(Place::Variable(atom.var()?))
    }

    /// A part of `shape`, unless nothing ever flows through it.
    pub(super) fn existing_part(&mut self, shape: Option<Shape>, index: usize) -> Option<Shape> {
        let root = self.root(shape?);
        self.parts[root].get(index).copied().flatten().map(|part| self.root(part))
    }

    fn add(&mut self, place: Place, ty: Type) {
        if self.mentions_function(ty) {
            let shape = self.fresh();
            self.places.insert(place, shape);
        }
    }

    fn fresh(&mut self) -> Shape {
        self.parents.push(self.parents.len());
        self.parts.push(SmallVec::new());
        self.parents.len() - 1
    }

    fn root(&mut self, mut shape: Shape) -> Shape {
        while self.parents[shape] != shape {
            self.parents[shape] = self.parents[self.parents[shape]];
            shape = self.parents[shape];
        }
        shape
    }

    fn part(&mut self, shape: Option<Shape>, index: usize) -> Option<Shape> {
        let root = self.root(shape?);
        self.existing_part(shape, index).or_else(|| {
            let part = Some(self.fresh());
            *self.part_slot(root, index) = part;
            part
        })
    }

    fn part_slot(&mut self, root: Shape, index: usize) -> &mut Option<Shape> {
        let parts = &mut self.parts[root];
        parts.resize(parts.len().max(index + 1), None);
        &mut parts[index]
    }

    fn unify(&mut self, left: Option<Shape>, right: Option<Shape>) {
        let mut pending: SmallVec<[_; 4]> = left.zip(right).into_iter().collect();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            let (kept, merged) = (left.min(right), left.max(right));
            if kept == merged {
                continue;
            }
            self.parents[merged] = kept;
            for (index, part) in std::mem::take(&mut self.parts[merged]).into_iter().enumerate() {
                let slot = self.part_slot(kept, index);
                pending.extend(slot.zip(part));
                *slot = slot.or(part);
            }
        }
    }

    fn join(&mut self, shape: Option<Shape>, place: Place) {
        let other = self.shape(place);
        self.unify(shape, other);
    }

    fn flow(&mut self, atom: Atom, place: Place) {
        let shape = self.atom(atom);
        self.join(shape, place);
    }

    /// Makes `atom` flow to or from a part of `whole`.
    fn flow_in_part(&mut self, atom: Atom, whole: Option<Shape>, index: usize) {
        if let Some(shape) = self.atom(atom) {
            let part = self.part(whole, index);
            self.unify(Some(shape), part);
        }
    }
}

struct Analysis<'a> {
    classes: Classes,
    functions: Map<Name, &'a Function>,
}

impl Analysis<'_> {
    fn step(&mut self, binder: Option<Binder>, value: &Expr) {
        let classes = &mut self.classes;
        let result = binder.map_or(Atom::Unit, |binder| Atom::Var(binder.name));
        let shape = classes.atom(result);
        match &*value.kind {
            ExprKind::Copy { value } => self.alike(result, *value),
            ExprKind::Prim { op: Prim::Opaque, args } => self.alike(result, args[0]),
            ExprKind::Prim { op: Prim::Same, args } => self.alike(args[0], args[1]),
            ExprKind::Prim { op: op @ (Prim::ArrayGet | Prim::ArraySet), args } => {
                let array = classes.atom(args[0]);
                classes.flow_in_part(
                    if *op == Prim::ArrayGet { result } else { args[2] },
                    array,
                    0,
                );
            }
            ExprKind::Tuple { items } => {
                items.iter().zip(0..).for_each(|(&item, at)| classes.flow_in_part(item, shape, at));
            }
            ExprKind::Project { index, tuple } => {
                let tuple = classes.atom(*tuple);
                classes.flow_in_part(result, tuple, *index);
            }
            ExprKind::Construct { constructor, args } => {
                for (index, &arg) in args.iter().enumerate() {
                    classes.flow(arg, Place::Field(*constructor, index));
                }
            }
            ExprKind::Get { constructor, index, .. } => {
                classes.flow(result, Place::Field(*constructor, *index));
            }
            ExprKind::Set { constructor, index, value, .. } => {
                classes.flow(*value, Place::Field(*constructor, *index));
            }
            ExprKind::Array { items, .. } => {
                items.iter().for_each(|&item| classes.flow_in_part(item, shape, 0));
            }
            ExprKind::Global { name } => classes.flow(result, Place::Variable(*name)),
            ExprKind::SetGlobal { name, value } => classes.flow(*value, Place::Variable(*name)),
            ExprKind::Closure { code, captured } if shape.is_some() => {
                classes.built.push((*code, captured.len()));
                self.pass(captured, *code);
                self.describe_closures(*code, captured.len());
                self.classes.join(shape, Place::Closure(*code, captured.len()));
            }
            _ => {}
        }
    }

    fn alike(&mut self, left: Atom, right: Atom) {
        right.var().into_iter().for_each(|right| self.classes.flow(left, Place::Variable(right)));
    }

    fn pass(&mut self, args: &[Atom], callee: Name) {
        for (&arg, param) in args.iter().zip(&self.functions[&callee].params) {
            self.classes.flow(arg, Place::Variable(param.name));
        }
    }

    /// Gives a shape to the closures of `code` that hold `held` arguments, or more.
    fn describe_closures(&mut self, code: Name, held: usize) -> Option<Shape> {
        let Some(param) = self.functions[&code].params.get(held) else {
            return self.classes.shape(Place::Result(code, 0));
        };
        self.classes.shape(Place::Closure(code, held)).or_else(|| {
            let result = self.describe_closures(code, held + 1);
            let param = self.classes.shape(Place::Variable(param.name));
            let shape = self.classes.fresh();
            self.classes.parts[shape].extend([param, result]);
            self.classes.places.insert(Place::Closure(code, held), shape);
            Some(shape)
        })
    }

    fn function(&mut self, function: &Function) {
        let params: Map<_, _> = function.body.iter().map(|it| (it.name, &it.params)).collect();
        let receiver = |target, index: usize| match target {
            Target::Local(name) => params[&name].get(index).map(|it| Place::Variable(it.name)),
            Target::Return => Some(Place::Result(function.name, index)),
            Target::Raise => None,
        };
        function.steps().for_each(|step| self.step(step.binder, &step.value));
        for continuation in &function.body {
            let (values, target): (SmallVec<[_; 4]>, _) = match &*continuation.end.kind {
                TransferKind::Jump { target, args } => {
                    (args.iter().map(|&arg| self.classes.atom(arg)).collect(), *target)
                }
                TransferKind::Call { callee, args, next, .. } => {
                    self.pass(args, *callee);
                    let results = 0..self.functions[callee].results.len();
                    let shape = |index| self.classes.shape(Place::Result(*callee, index));
                    (results.map(shape).collect(), *next)
                }
                TransferKind::Apply { function, args, next, .. } => {
                    let mut shape = self.classes.atom(*function);
                    for &arg in args {
                        self.classes.flow_in_part(arg, shape, PARAM);
                        shape = self.classes.part(shape, RESULT);
                    }
                    (SmallVec::from_elem(shape, 1), *next)
                }
                _ => continue,
            };
            for (index, shape) in values.into_iter().enumerate() {
                receiver(target, index).into_iter().for_each(|it| self.classes.join(shape, it));
            }
        }
    }
}
