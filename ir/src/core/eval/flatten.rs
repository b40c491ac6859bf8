//! Turns a program's functions, bindings and operations into instructions.

use pipeline_framework::{Map, Name, OrderedMap, Set};

use super::code::{Image, Instruction, Mark, Place, Routine};
use crate::core::datatypes::Datatypes;
use crate::core::primitive::Structural;
use crate::core::terminals::Binder;
use crate::core::union::any::{Binding, BindingKind, Definition, Expr, ExprKind, Program};
use crate::core::value::{Value, tag};

pub(super) fn flatten(program: &Program) -> Image {
    let mut flattener = Flattener {
        datatypes: Datatypes::new(&program.datatypes),
        image: Image { routines: vec![Routine::default()], ..Image::default() },
        variables: Map::default(),
        labels: Map::default(),
        frames: vec![Frame::default()],
    };
    flattener.reserve(1);
    for name in
        program.globals.iter().map(|it| it.name).chain(program.codes.iter().map(|it| it.name))
    {
        let place = flattener.constant(Value::Undefined);
        flattener.variables.insert(name, (0, place));
    }
    for code in &program.codes {
        flattener.lambda(flattener.variables[&code.name].1, &code.params, &code.body);
    }
    flattener.expr(&program.body, None);
    flattener.image.routines[0].frame_size = flattener.frame().size;
    flattener.image
}

/// Where an expression's value goes: `None` returns it.
pub(super) type Destination = Option<Place>;

pub(super) struct Flattener {
    datatypes: Datatypes,
    pub(super) image: Image,
    /// The depth in `frames` of the function that binds each variable, and its place there.
    pub(super) variables: Map<Name, (usize, Place)>,
    pub(super) labels: Map<Name, Label>,
    /// The functions being flattened, outermost first.
    frames: Vec<Frame>,
}

#[derive(Clone)]
pub(super) struct Label {
    pub(super) mark: Mark,
    pub(super) params: Vec<Place>,
    pub(super) handlers: usize,
}

#[derive(Default)]
pub(super) struct Frame {
    pub(super) used: usize,
    size: usize,
    /// What the closure holds, and where the enclosing function keeps it.
    captured: OrderedMap<Name, Place>,
    pub(super) handlers: usize,
    pub(super) loops: usize,
}

impl Flattener {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the program's own frame stays")
    }

    pub(super) fn emit(&mut self, instruction: Instruction) {
        self.image.instructions.push(instruction);
    }

    pub(super) fn mark(&mut self) -> Mark {
        self.image.marks.push(0);
        Mark(self.image.marks.len() - 1)
    }

    pub(super) fn set_mark(&mut self, mark: Mark) {
        self.image.marks[mark.0] = self.image.instructions.len();
    }

    pub(super) fn constant(&mut self, value: Value) -> Place {
        self.image.statics.push(value);
        Place::Static(self.image.statics.len() as u32 - 1)
    }

    fn reserve(&mut self, slots: usize) {
        let frame = self.frame();
        frame.used += slots;
        frame.size = frame.size.max(frame.used);
    }

    /// A slot that lasts to the end of the current expression.
    pub(super) fn temporary(&mut self) -> Place {
        self.reserve(1);
        Place::Local(self.frame().used as u32 - 1)
    }

    pub(super) fn bind(&mut self, name: Name) -> Place {
        let depth = self.frames.len() - 1;
        let is_bound_once = depth == 0 && self.frame().loops == 0;
        let place = if is_bound_once { self.constant(Value::Undefined) } else { self.temporary() };
        self.variables.insert(name, (depth, place));
        place
    }

    /// Where the function at `depth` finds a variable, which it captures if need be.
    fn variable(&mut self, name: Name, depth: usize) -> Place {
        let (home, place) = self.variables[&name];
        if home == depth || matches!(place, Place::Static(_)) {
            return place;
        }
        let index = self.frames[depth].captured.get_index_of(&name).unwrap_or_else(|| {
            let outer = self.variable(name, depth - 1);
            self.frames[depth].captured.insert_full(name, outer).0
        });
        Place::Captured(index as u32)
    }

    pub(super) fn ordinal(&self, constructor: Name) -> i64 {
        self.datatypes.constructor(constructor).expect("the program is checked").ordinal as i64
    }

    /// Evaluates an expression, and says where its value is.
    pub(super) fn operand(&mut self, expr: &Expr) -> Place {
        self.atom(expr).unwrap_or_else(|| {
            let place = self.temporary();
            self.expr(expr, Some(place));
            place
        })
    }

    pub(super) fn operands(&mut self, exprs: &[Expr]) -> Vec<Place> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    fn atom(&mut self, expr: &Expr) -> Option<Place> {
        Some(match &*expr.kind {
            ExprKind::Const { value } => self.constant(Value::constant(value)),
            ExprKind::Undefined { .. } => self.constant(Value::Undefined),
            ExprKind::Construct { constructor, args, .. } if args.is_empty() => {
                self.constant(Value::Int(self.ordinal(*constructor)))
            }
            ExprKind::Var { name } | ExprKind::Instance { name, .. } => {
                self.variable(*name, self.frames.len() - 1)
            }
            _ => return None,
        })
    }

    pub(super) fn deliver(&mut self, value: Place, to: Destination) {
        self.emit(to.map_or(Instruction::Return(value), |to| Instruction::Move(to, value)));
    }

    pub(super) fn deliver_constant(&mut self, value: Value, to: Destination) {
        let value = self.constant(value);
        self.deliver(value, to);
    }

    pub(super) fn expr(&mut self, expr: &Expr, to: Destination) {
        let used = self.frame().used;
        if let Some(value) = self.atom(expr) {
            self.deliver(value, to);
        } else if !self.control(expr, to) {
            let place = to.unwrap_or_else(|| self.temporary());
            self.operation(expr, place);
            if to.is_none() {
                self.emit(Instruction::Return(place));
            }
        }
        self.frame().used = used;
    }

    /// Flattens an expression that has no tail position of its own.
    fn operation(&mut self, expr: &Expr, to: Place) {
        let instruction = match &*expr.kind {
            ExprKind::Lambda { params, body } => return self.lambda(to, params, body),
            ExprKind::Structural { op, args, .. } => return self.structural(to, *op, args),
            ExprKind::Prim { op, args } => Instruction::Prim(to, *op, self.operands(args)),
            ExprKind::Foreign { function, args } => {
                Instruction::Foreign(to, *function, self.operands(args))
            }
            ExprKind::Tuple { items } => Instruction::Object(to, tag::TUPLE, self.operands(items)),
            ExprKind::Array { items, .. } => {
                Instruction::Object(to, tag::ARRAY, self.operands(items))
            }
            ExprKind::NewArray { length, .. } => Instruction::NewArray(to, self.operand(length)),
            ExprKind::Construct { constructor, args, .. } => {
                Instruction::Object(to, self.ordinal(*constructor) as u32, self.operands(args))
            }
            ExprKind::Project { index, tuple: object }
            | ExprKind::Get { index, record: object, .. } => {
                Instruction::Field(to, self.operand(object), *index)
            }
            ExprKind::Set { index, record, value, .. } => {
                let store =
                    Instruction::SetField(self.operand(record), *index, self.operand(value));
                self.emit(store);
                Instruction::Move(to, self.constant(Value::UNIT))
            }
            ExprKind::Closure { code, captured } => {
                let fields = [vec![self.variables[code].1], self.operands(captured)].concat();
                Instruction::Object(to, tag::PARTIAL, fields)
            }
            ExprKind::Global { name } => Instruction::Move(to, self.variables[name].1),
            ExprKind::SetGlobal { name, value } => {
                self.expr(value, Some(self.variables[name].1));
                Instruction::Move(to, self.constant(Value::UNIT))
            }
            _ => unreachable!("the other forms are atoms or control"),
        };
        self.emit(instruction);
    }

    fn lambda(&mut self, to: Place, params: &[Binder], body: &Expr) {
        let after = self.mark();
        self.emit(Instruction::Goto(after));
        let entry = self.image.instructions.len();
        self.frames.push(Frame::default());
        self.reserve(1);
        for param in params {
            self.bind(param.name);
        }
        self.expr(body, None);
        let Frame { size, captured, .. } = self.frames.pop().expect("it was pushed above");
        let tag = tag::CLOSURE + self.image.routines.len() as u32;
        self.image.routines.push(Routine { entry, arity: params.len(), frame_size: size });
        self.set_mark(after);
        self.emit(Instruction::Object(to, tag, captured.into_values().collect()));
    }

    fn structural(&mut self, to: Place, op: Structural, args: &[Expr]) {
        let (args, done) = (self.operands(args), self.mark());
        let on_function = args.get(2).copied();
        self.emit(Instruction::Structural(to, op, args, done));
        if let Some(on_function) = on_function {
            let unit = self.constant(Value::UNIT);
            self.emit(Instruction::Apply(Some(to), vec![on_function, unit]));
            self.emit(Instruction::Stuck("a comparison of functions that did not raise"));
        }
        self.set_mark(done);
    }

    pub(super) fn binding(&mut self, binding: &Binding) {
        match &*binding.kind {
            BindingKind::Let { binder, value } => {
                let place = self.bind(binder.name);
                self.expr(value, Some(place));
            }
            BindingKind::Do { effect } => self.effect(effect),
            BindingKind::Generic { binding, .. } => self.binding(binding),
            BindingKind::Rec { definitions } => self.recursive(definitions),
            BindingKind::Functions { functions } => {
                let places: Vec<Place> =
                    functions.iter().map(|it| self.stand_in(it.binder)).collect();
                let value = self.temporary();
                for (function, place) in functions.iter().zip(places) {
                    self.lambda(value, &function.params, &function.body);
                    self.emit(Instruction::Become(place, value));
                }
            }
        }
    }

    pub(super) fn effect(&mut self, expr: &Expr) {
        let ignored = self.temporary();
        self.expr(expr, Some(ignored));
        self.frame().used -= 1;
    }

    /// Binds a variable to an empty object, which later becomes its value.
    fn stand_in(&mut self, binder: Binder) -> Place {
        let place = self.bind(binder.name);
        self.emit(Instruction::Object(place, tag::TUPLE, Vec::new()));
        place
    }

    /// Evaluates first the members of a group that mention none of it, since they may be numbers.
    fn recursive(&mut self, definitions: &[Definition]) {
        let group: Set<Name> = definitions.iter().map(|it| it.binder.name).collect();
        let (knotted, plain): (Vec<&Definition>, _) = definitions.iter().partition(|definition| {
            let mut is_knotted = matches!(*definition.value.kind, ExprKind::Lambda { .. });
            if !is_knotted {
                definition.value.for_each_expr(&mut |expr| {
                    is_knotted |=
                        matches!(&*expr.kind, ExprKind::Var { name } if group.contains(name));
                });
            }
            is_knotted
        });
        for definition in plain {
            let place = self.bind(definition.binder.name);
            self.expr(&definition.value, Some(place));
        }
        let places: Vec<Place> = knotted.iter().map(|it| self.stand_in(it.binder)).collect();
        let value = self.temporary();
        for (definition, place) in knotted.into_iter().zip(places) {
            self.expr(&definition.value, Some(value));
            self.emit(Instruction::Become(place, value));
        }
    }
}
