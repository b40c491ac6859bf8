//! The interpreter of the CPS family.
//!
//! It first renumbers the program, so that a variable's number is its slot and a target's is its
//! place. It keeps a stack of its own, so that deep recursion needs none of Rust's.

use pipeline_framework::{Map, Name, Stop, World};
use smallvec::SmallVec;

use super::languages::higher_order::{Continuation, Expr, ExprKind, Program, TransferKind};
use super::terminals::{Atom, Target, main_name};
use crate::core::operations::Operations;
use crate::core::value::{Value, stuck, tag};
use crate::core::{Binder, Constant, Datatypes};

/// How many calls may be unfinished at once.
const DEPTH_LIMIT: usize = 1 << 20;
/// The number of the first static. Those below are the slots of a frame.
const STATICS: u32 = 1 << 30;

type Values = SmallVec<[Value; 4]>;

pub(super) fn run(mut program: Program, world: &mut World<'_>) -> Result<(), Stop> {
    let frame_sizes = renumber(&mut program);
    let mut machine = Machine {
        program: &program,
        datatypes: Datatypes::new(&program.datatypes),
        functions: program.functions.iter().map(|function| function.name).zip(0..).collect(),
        frame_sizes,
        operations: Operations::default(),
        statics: Vec::new(),
        globals: Map::default(),
        slots: Vec::new(),
        frame: Frame { function: 0, base: 0 },
        waiting: Vec::new(),
        world,
    };
    let allocated = machine.world.allocated;
    for definition in &program.statics {
        let value = machine.expr(&definition.value)?;
        machine.statics.push(value);
    }
    machine.world.allocated = allocated;
    let mut state = machine.enter(machine.functions[&main_name()], Values::new());
    loop {
        state = match state {
            State::Run(continuation) => machine.continuation(continuation)?,
            State::Return(values) => match machine.waiting.pop() {
                Some(Waiting::Caller { frame, next, .. }) => machine.resume(frame, next, values),
                Some(Waiting::Arguments(args)) => machine.apply(&values[0], args)?,
                None => return Ok(()),
            },
            State::Raise(values) => match machine.waiting.pop().ok_or(Stop::Exit(2))? {
                Waiting::Caller { frame, handler, .. } => machine.resume(frame, handler, values),
                Waiting::Arguments(_) => State::Raise(values),
            },
        }
    }
}

/// Gives the number of slots that each function needs.
fn renumber(program: &mut Program) -> Vec<usize> {
    let names = program.statics.iter().map(|definition| definition.binder.name);
    let mut numbers: Map<Name, u32> = names.zip(STATICS..).collect();
    let mut frame_sizes = Vec::new();
    for function in &mut program.functions {
        let mut size = 0;
        function.change_binders(|binder| {
            numbers.insert(binder.name, size);
            binder.name = Name::new(binder.name, size);
            size += 1;
        });
        frame_sizes.push(size as usize);
        let flow = function.flow();
        function.change_targets(|target| {
            if let (Some(name), Some(place)) = (target.local(), flow.place(*target)) {
                *target = Target::Local(Name::new(name, place as u32));
            }
        });
    }
    program.change_atoms(|atom| {
        if let Atom::Var(name) = atom {
            *name = Name::new(*name, numbers[name]);
        }
    });
    frame_sizes
}

struct Machine<'a, 'world> {
    program: &'a Program,
    datatypes: Datatypes,
    functions: Map<Name, usize>,
    frame_sizes: Vec<usize>,
    operations: Operations,
    statics: Vec<Value>,
    globals: Map<Name, Value>,
    slots: Vec<Value>,
    frame: Frame,
    waiting: Vec<Waiting>,
    world: &'a mut World<'world>,
}

#[derive(Clone, Copy)]
struct Frame {
    function: usize,
    base: usize,
}

enum State<'a> {
    Run(&'a Continuation),
    Return(Values),
    Raise(Values),
}

/// What waits for the outcome of a call.
enum Waiting {
    Caller {
        frame: Frame,
        next: Target,
        handler: Target,
    },
    /// The arguments that were too many for the callee, and go to its result.
    Arguments(Vec<Value>),
}

impl<'a> Machine<'a, '_> {
    fn atom(&self, atom: Atom) -> Value {
        match atom {
            Atom::Var(name) => match name.number().checked_sub(STATICS) {
                Some(index) => self.statics[index as usize].clone(),
                None => self.slots[self.frame.base + name.number() as usize].clone(),
            },
            Atom::Unit => Value::UNIT,
            Atom::Bool(value) => Value::bool(value),
            Atom::Int(value) | Atom::Word(value) => Value::Int(value),
            Atom::Float(value) => Value::Float(value.get()),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> Values {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn bind(&mut self, binders: &[Binder], values: impl IntoIterator<Item = Value>) {
        for (binder, value) in binders.iter().zip(values) {
            self.slots[self.frame.base + binder.name.number() as usize] = value;
        }
    }

    fn ordinal(&self, constructor: Name) -> usize {
        self.datatypes.constructor(constructor).map_or(0, |variant| variant.ordinal)
    }

    fn object(&mut self, tag: u32, fields: &[Atom]) -> Value {
        Value::object(tag, fields.iter().map(|&field| self.atom(field)).collect(), self.world)
    }

    /// The value of `record`, which must have been built by `constructor`.
    fn record(&self, constructor: Name, record: Atom) -> Result<Value, Stop> {
        let record = self.atom(record);
        let is_built_so = record.ordinal()? == self.ordinal(constructor) as i64;
        if is_built_so { Ok(record) } else { Err(stuck("a field of another constructor")) }
    }

    fn expr(&mut self, expr: &Expr) -> Result<Value, Stop> {
        Ok(match &*expr.kind {
            ExprKind::Copy { value } => self.atom(*value),
            ExprKind::Bytes { text } => Value::constant(&Constant::Bytes(text.clone())),
            ExprKind::Prim { op, args } => {
                let args = self.atoms(args);
                self.operations.primitive(self.world, *op, &args[..])?
            }
            ExprKind::Foreign { function, args } => {
                let args = self.atoms(args);
                self.operations.foreign(self.world, function, &args)?
            }
            ExprKind::Tuple { items } => self.object(tag::TUPLE, items),
            ExprKind::Project { index, tuple } => self.atom(*tuple).field(*index)?,
            ExprKind::Construct { constructor, args } => match self.ordinal(*constructor) {
                ordinal if args.is_empty() => Value::Int(ordinal as i64),
                ordinal => self.object(ordinal as u32, args),
            },
            ExprKind::Get { constructor, index, record } => {
                self.record(*constructor, *record)?.field(*index)?
            }
            ExprKind::Set { constructor, index, record, value } => {
                self.record(*constructor, *record)?.set_field(*index, self.atom(*value))?;
                Value::UNIT
            }
            ExprKind::Array { items, .. } => self.object(tag::ARRAY, items),
            ExprKind::NewArray { length, .. } => Value::new_array(&self.atom(*length), self.world)?,
            ExprKind::Undefined { .. } => Value::Undefined,
            ExprKind::Global { name } => {
                self.globals.get(name).cloned().ok_or_else(|| stuck("a global that is not set"))?
            }
            ExprKind::SetGlobal { name, value } => {
                if self.globals.insert(*name, self.atom(*value)).is_some() {
                    return Err(stuck("a global that is set twice"));
                }
                Value::UNIT
            }
            ExprKind::Closure { code, captured } => {
                self.object(tag::CLOSURE + self.functions[code] as u32, captured)
            }
        })
    }

    fn continuation(&mut self, continuation: &Continuation) -> Result<State<'a>, Stop> {
        for step in &continuation.steps {
            self.world.step()?;
            let value = self.expr(&step.value)?;
            self.bind(step.binder.as_slice(), [value]);
        }
        self.world.step()?;
        let target = match &*continuation.end.kind {
            TransferKind::Jump { target, args } => return Ok(self.go(*target, self.atoms(args))),
            TransferKind::Call { callee, args, next, handler } => {
                let args = self.atoms(args);
                let overflow = self.leave(*next, *handler)?;
                return Ok(overflow.unwrap_or_else(|| self.enter(self.functions[callee], args)));
            }
            TransferKind::Apply { function, args, next, handler } => {
                let (closure, args) = (self.atom(*function), self.atoms(args).into_vec());
                return self.leave(*next, *handler)?.map_or_else(|| self.apply(&closure, args), Ok);
            }
            TransferKind::If { condition, then, otherwise } => {
                Some(if self.atom(*condition).int()? != 0 { *then } else { *otherwise })
            }
            TransferKind::Case { subject, arms, default } => {
                let ordinal = self.atom(*subject).ordinal()? as usize;
                let arm = arms.iter().find(|arm| self.ordinal(arm.constructor) == ordinal);
                arm.map(|arm| arm.target).or(*default)
            }
            TransferKind::Switch { subject, arms, default } => {
                let value = self.atom(*subject).int()?;
                Some(arms.iter().find(|arm| arm.value == value).map_or(*default, |arm| arm.target))
            }
            TransferKind::Unreachable => None,
        };
        let target = target.ok_or_else(|| stuck("a place that no run should reach"))?;
        Ok(self.go(target, Values::new()))
    }

    fn go(&mut self, target: Target, values: Values) -> State<'a> {
        let Target::Local(name) = target else {
            self.slots.truncate(self.frame.base);
            return if target == Target::Raise {
                State::Raise(values)
            } else {
                State::Return(values)
            };
        };
        let body = &self.program.functions[self.frame.function].body;
        let continuation = &body[name.number() as usize];
        self.bind(&continuation.params, values);
        State::Run(continuation)
    }

    fn resume(&mut self, frame: Frame, target: Target, values: Values) -> State<'a> {
        self.frame = frame;
        self.go(target, values)
    }

    /// Drops or suspends the current frame for a call. If the stack is full, it raises instead.
    fn leave(&mut self, next: Target, handler: Target) -> Result<Option<State<'a>>, Stop> {
        if self.waiting.len() >= DEPTH_LIMIT {
            let exception = self.operations.stack_overflow.clone().ok_or(Stop::Exit(2))?;
            return Ok(Some(self.go(handler, Values::from_elem(exception, 1))));
        }
        match (next, handler) {
            (Target::Return, Target::Raise) => self.slots.truncate(self.frame.base),
            _ => self.waiting.push(Waiting::Caller { frame: self.frame, next, handler }),
        }
        Ok(None)
    }

    fn enter(&mut self, function: usize, args: impl IntoIterator<Item = Value>) -> State<'a> {
        self.frame = Frame { function, base: self.slots.len() };
        self.slots.extend(args);
        self.slots.resize(self.frame.base + self.frame_sizes[function], Value::Undefined);
        State::Run(&self.program.functions[function].body[0])
    }

    fn apply(&mut self, closure: &Value, args: Vec<Value>) -> Result<State<'a>, Stop> {
        let closure = closure.as_object()?;
        let function = (closure.tag.get() - tag::CLOSURE) as usize;
        let arity = self.program.functions[function].params.len();
        let mut all: Vec<Value> = closure.fields.borrow().iter().cloned().chain(args).collect();
        if all.len() < arity {
            let partial = Value::object(closure.tag.get(), all, self.world);
            return Ok(State::Return(Values::from_elem(partial, 1)));
        }
        if all.len() > arity {
            self.waiting.push(Waiting::Arguments(all.split_off(arity)));
        }
        Ok(self.enter(function, all))
    }
}
