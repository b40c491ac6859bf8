//! Runs a flattened program.

use pipeline_framework::{Stop, World};
use smallvec::SmallVec;

use super::code::{Image, Instruction, Mark, Place};
use super::structural;
use crate::core::operations::Operations;
use crate::core::value::{Value, stuck, tag};

/// How many calls may be unfinished at once.
const DEPTH_LIMIT: usize = 1 << 20;
/// How a program ends when an exception leaves it.
const UNCAUGHT: Stop = Stop::Exit(2);

pub(super) fn run(image: &Image, world: &mut World<'_>) -> Result<(), Stop> {
    let mut machine = Machine {
        image,
        world,
        operations: Operations::default(),
        statics: image.statics.clone(),
        stack: vec![Value::Undefined; image.routines[0].frame_size],
        base: 0,
        next: 0,
        continuations: Vec::new(),
        handlers: Vec::new(),
    };
    while let Some(instruction) = image.instructions.get(machine.next) {
        machine.next += 1;
        machine.execute(instruction)?;
    }
    Ok(())
}

struct Machine<'a, 'world> {
    image: &'a Image,
    world: &'a mut World<'world>,
    operations: Operations,
    statics: Vec<Value>,
    /// The frames of the unfinished calls. The last starts at `base`.
    stack: Vec<Value>,
    base: usize,
    next: usize,
    continuations: Vec<Continuation>,
    handlers: Vec<Handler>,
}

/// What to do with the result of a call.
enum Continuation {
    Resume(Resumption),
    /// Apply it to the arguments that were too many.
    Apply(Vec<Value>),
}

/// A point in a frame that waits for a value.
struct Resumption {
    to: Place,
    next: usize,
    base: usize,
    top: usize,
}

struct Handler {
    resumption: Resumption,
    continuations: usize,
}

impl Machine<'_, '_> {
    #[inline]
    fn read(&self, place: Place) -> Value {
        match place {
            Place::Local(slot) => self.stack[self.base + slot as usize].clone(),
            Place::Static(index) => self.statics[index as usize].clone(),
            Place::Captured(index) => {
                self.stack[self.base].field(index as usize).unwrap_or_default()
            }
        }
    }

    fn read_all(&self, places: &[Place]) -> SmallVec<[Value; 3]> {
        places.iter().map(|place| self.read(*place)).collect()
    }

    #[inline]
    fn write(&mut self, place: Place, value: Value) {
        match place {
            Place::Local(slot) => self.stack[self.base + slot as usize] = value,
            Place::Static(index) => self.statics[index as usize] = value,
            Place::Captured(_) => unreachable!("a variable is set only where it is bound"),
        }
    }

    fn goto(&mut self, mark: Mark) {
        self.next = self.image.marks[mark.0];
    }

    fn execute(&mut self, instruction: &Instruction) -> Result<(), Stop> {
        self.world.step()?;
        match instruction {
            Instruction::Move(to, from) => self.write(*to, self.read(*from)),
            Instruction::Prim(to, op, args) => {
                let args = self.read_all(args);
                let value = self.operations.primitive(self.world, *op, &args[..])?;
                self.write(*to, value);
            }
            Instruction::Foreign(to, function, args) => {
                let args = self.read_all(args);
                let value = self.operations.foreign(self.world, function, &args)?;
                self.write(*to, value);
            }
            Instruction::Structural(to, op, args, done) => {
                if let Some(value) = structural::apply(*op, &self.read_all(args), self.world)? {
                    self.write(*to, value);
                    self.goto(*done);
                }
            }
            Instruction::Object(to, tag, fields) => {
                let fields = fields.iter().map(|field| self.read(*field)).collect();
                let object = Value::object(*tag, fields, self.world);
                self.write(*to, object);
            }
            Instruction::NewArray(to, length) => {
                let array = Value::new_array(&self.read(*length), self.world)?;
                self.write(*to, array);
            }
            Instruction::Field(to, object, index) => {
                self.write(*to, self.read(*object).field(*index)?)
            }
            Instruction::SetField(object, index, value) => {
                self.read(*object).set_field(*index, self.read(*value))?;
            }
            Instruction::Become(place, value) => match (self.read(*place), self.read(*value)) {
                (Value::Object(stand_in), Value::Object(object)) => {
                    stand_in.tag.set(object.tag.get());
                    let fields = object.fields.borrow().clone();
                    stand_in.fields.replace(fields);
                }
                (_, value) => self.write(*place, value),
            },
            Instruction::Goto(mark) => self.goto(*mark),
            Instruction::GotoUnless(condition, mark) => {
                if self.read(*condition).int()? == 0 {
                    self.goto(*mark);
                }
            }
            Instruction::Switch(subject, table) => {
                if let Some(mark) = table.get(&self.read(*subject).ordinal()?) {
                    self.goto(*mark);
                }
            }
            Instruction::Apply(to, operands) => self.call(*to, operands)?,
            Instruction::Return(value) => self.finish(self.read(*value))?,
            Instruction::PushHandler(to, mark) => {
                let resumption = self.resumption(*to, self.image.marks[mark.0]);
                self.handlers.push(Handler { resumption, continuations: self.continuations.len() });
            }
            Instruction::PopHandler => drop(self.handlers.pop()),
            Instruction::Raise(exception) => self.raise(self.read(*exception))?,
            Instruction::Stuck(what) => return Err(stuck(what)),
        }
        Ok(())
    }

    fn resumption(&self, to: Place, next: usize) -> Resumption {
        Resumption { to, next, base: self.base, top: self.stack.len() }
    }

    fn resume(&mut self, Resumption { to, next, base, top }: Resumption, value: Value) {
        self.stack.truncate(top);
        (self.next, self.base) = (next, base);
        self.write(to, value);
    }

    fn raise(&mut self, exception: Value) -> Result<(), Stop> {
        let handler = self.handlers.pop().ok_or(UNCAUGHT)?;
        self.continuations.truncate(handler.continuations);
        self.resume(handler.resumption, exception);
        Ok(())
    }

    fn call(&mut self, to: Option<Place>, operands: &[Place]) -> Result<(), Stop> {
        if self.continuations.len() >= DEPTH_LIMIT {
            return self.raise(self.operations.stack_overflow.clone().ok_or(UNCAUGHT)?);
        }
        let top = self.stack.len();
        if let Some(to) = to {
            self.continuations.push(Continuation::Resume(self.resumption(to, self.next)));
        }
        for operand in operands {
            self.stack.push(self.read(*operand));
        }
        match to {
            Some(_) => self.base = top,
            None => drop(self.stack.drain(self.base..top)),
        }
        self.enter()?.map_or(Ok(()), |partial| self.finish(partial))
    }

    /// Starts the function at the base of the frame on the values above it. If they are too few,
    /// it gives the partial application.
    fn enter(&mut self) -> Result<Option<Value>, Stop> {
        let base = self.base;
        while self.stack[base].as_object()?.tag.get() == tag::PARTIAL {
            let held = self.stack[base].as_object()?.fields.borrow().clone();
            self.stack.splice(base..=base, held);
        }
        let index = self.stack[base].as_object()?.tag.get().checked_sub(tag::CLOSURE);
        let index = index.ok_or_else(|| stuck("a call of a function that is not defined yet"))?;
        let routine = self.image.routines[index as usize];
        let end = base + 1 + routine.arity;
        if self.stack.len() < end {
            return Ok(Some(Value::object(tag::PARTIAL, self.stack.split_off(base), self.world)));
        }
        if self.stack.len() > end {
            self.continuations.push(Continuation::Apply(self.stack.split_off(end)));
        }
        self.stack.resize(base + routine.frame_size, Value::Undefined);
        self.next = routine.entry;
        Ok(None)
    }

    /// Ends the current call with this result.
    fn finish(&mut self, mut result: Value) -> Result<(), Stop> {
        loop {
            match self.continuations.pop() {
                None => self.next = usize::MAX,
                Some(Continuation::Resume(resumption)) => self.resume(resumption, result),
                Some(Continuation::Apply(args)) => {
                    self.stack.truncate(self.base);
                    self.stack.push(result);
                    self.stack.extend(args);
                    if let Some(partial) = self.enter()? {
                        result = partial;
                        continue;
                    }
                }
            }
            return Ok(());
        }
    }
}
