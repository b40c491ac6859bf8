//! The interpreter of `cfg` and `ssa`. Its stack is a vector, so deep recursion costs no Rust stack.

mod memory;

use pipeline_framework::{Map, Name, Stop, World};
use smallvec::SmallVec;

use self::memory::{Memory, Place, stuck};
use super::block::{Block, Terminator};
use super::function::Function;
use super::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::flow::Id;
use crate::host::Host;
use crate::machine::{Alias, Cell, Static, Ty, UnaryOp, is_immediate};

/// The stack overflows at this many calls, or when their frames hold this many values.
const CALL_LIMIT: usize = 2 << 20;
const REGISTER_LIMIT: usize = 64 << 20;
/// The exit status after an exception that nothing catches.
const UNCAUGHT: u8 = 2;

type Words = SmallVec<[u64; 8]>;

pub(crate) fn eval(
    statics: &[Static],
    functions: &[Function],
    world: &mut World<'_>,
) -> Result<(), Stop> {
    let functions: Map<_, _> = functions.iter().map(|it| (it.name, it)).collect();
    let main = functions[&Function::main_name()];
    let mut machine = Machine {
        functions,
        memory: Memory::new(statics),
        host: Host::default(),
        registers: Vec::new(),
        frame: Frame { function: main, block: main.entry(), next: 0, base: 0 },
        callers: Vec::new(),
    };
    machine.enter(main, 0, &[]);
    let stop = loop {
        if let Err(stop) = world.step().and_then(|()| machine.step(world)) {
            break stop;
        }
    };
    world.allocated += machine.memory.allocated();
    match stop {
        Stop::Exit(0) => Ok(()),
        Stop::Stuck(why) => stuck(format!("in `{}`: {why}", machine.frame.function.name)),
        stop => Err(stop),
    }
}

/// One call. A caller's frame stays at its call.
#[derive(Clone, Copy)]
struct Frame<'a> {
    function: &'a Function,
    block: Block,
    /// The index of the instruction to run.
    next: usize,
    /// Where its values start among the registers.
    base: usize,
}

struct Machine<'a> {
    functions: Map<Name, &'a Function>,
    memory: Memory,
    host: Host,
    registers: Vec<u64>,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
}

impl<'a> Machine<'a> {
    fn step(&mut self, world: &mut World<'_>) -> Result<(), Stop> {
        let block = &self.frame.function[self.frame.block];
        match block.insts.get(self.frame.next) {
            Some(Inst { op: Op::Call(callee, args), .. }) => self.call(*callee, args),
            Some(inst) => {
                let result = self.op(world, &inst.op)?;
                self.finish(&inst.results, &[result]);
                Ok(())
            }
            None => self.terminator(&block.terminator),
        }
    }

    /// Assigns the results of the current instruction, and moves to the next.
    fn finish(&mut self, results: &[Value], words: &[u64]) {
        results.iter().zip(words).for_each(|(&result, &bits)| self.write(result, bits));
        self.frame.next += 1;
    }

    fn op(&mut self, world: &mut World<'_>, op: &Op) -> Result<u64, Stop> {
        Ok(match *op {
            Op::Copy(source) => self.read(source),
            Op::Int(op, left, right) => match op.eval(self.int(left), self.int(right)) {
                Some(result) => result as u64,
                None => return stuck("a division by zero, or one that overflows"),
            },
            Op::Float(op, left, right) => op.eval(self.float(left), self.float(right)).to_bits(),
            Op::Unary(op, source) => match (op, self.read(source)) {
                (UnaryOp::Tag, pointer) => self.memory.tag(pointer)?,
                (UnaryOp::IntToPtr, bits) if !is_immediate(bits as i64) => {
                    return stuck(format!("{bits} cannot be an immediate"));
                }
                (op, bits) => op.eval(bits).unwrap_or(bits),
            },
            Op::Compare(test) => self.test(test).into(),
            Op::Select(test, then, otherwise) => {
                self.read(if self.test(test) { then } else { otherwise })
            }
            Op::Load(cell, alias, address) => self.memory.load(self.place(cell, alias, address))?,
            Op::Store { cell, alias, address, value, barrier } => {
                self.memory.store(self.place(cell, alias, address), self.read(value), barrier)?;
                0
            }
            Op::Record(tag, ref fields) => {
                self.collect_if_due();
                let fields =
                    fields.iter().map(|&it| (self.frame.function.ty(it), self.read(it))).collect();
                self.memory.new_record(tag, fields)
            }
            Op::Array { cell, count, length } => {
                self.collect_if_due();
                self.memory.new_array(cell, self.int(count), self.int(length))?
            }
            Op::Foreign(symbol, _, ref args) => {
                let (memory, function) = (&self.memory, self.frame.function);
                let argument = |&it| memory.argument(function.ty(it), self.read(it));
                let args = args.iter().map(argument).collect::<Result<Vec<_>, _>>()?;
                self.host.call(world, symbol, &args)?
            }
            Op::Collect => {
                self.memory.age();
                0
            }
            Op::Call(..) | Op::Landing => unreachable!("calls and landings move between frames"),
        })
    }

    fn terminator(&mut self, terminator: &Terminator) -> Result<(), Stop> {
        match *terminator {
            Terminator::Jump(target) => self.jump(target),
            Terminator::Branch(test, then, otherwise) => {
                self.jump(if self.test(test) { then } else { otherwise })
            }
            Terminator::Switch { subject, ref cases, default } => {
                let subject = self.int(subject);
                self.jump(
                    cases.iter().find(|case| case.0 == subject).map_or(default, |case| case.1),
                );
            }
            Terminator::Invoke { callee, ref args, .. } => self.call(callee, args)?,
            Terminator::Return(ref values) => self.return_(&self.read_all(values))?,
            Terminator::TailCall(callee, ref args) => {
                self.enter(self.functions[&callee], self.frame.base, &self.read_all(args));
            }
            Terminator::Raise(exception) => self.raise(self.read(exception))?,
            Terminator::Unreachable => return stuck("control came to `unreachable`"),
        }
        Ok(())
    }

    fn jump(&mut self, target: Block) {
        let Frame { function, block: source, .. } = self.frame;
        let phis = &function[target].phis;
        if !phis.is_empty() {
            let operands = phis.iter().filter_map(|phi| phi.operand_from(source));
            let words: Words = operands.map(|it| self.read(it)).collect();
            phis.iter().zip(words).for_each(|(phi, bits)| self.write(phi.result, bits));
        }
        (self.frame.block, self.frame.next) = (target, 0);
    }

    fn call(&mut self, callee: Name, args: &[Operand]) -> Result<(), Stop> {
        let args = self.read_all(args);
        self.callers.push(self.frame);
        let base = self.frame.base + self.frame.function.values.len();
        if self.callers.len() > CALL_LIMIT || base > REGISTER_LIMIT {
            return self.raise(self.host.stack_overflow.ok_or(Stop::Exit(UNCAUGHT))? as u64);
        }
        self.enter(self.functions[&callee], base, &args);
        Ok(())
    }

    fn enter(&mut self, function: &'a Function, base: usize, args: &[u64]) {
        let end = base + function.values.len();
        if self.registers.len() < end {
            self.registers.resize(end, 0);
        }
        // Stale bits would be taken for roots.
        self.registers[base..end].fill(0);
        self.frame = Frame { function, block: function.entry(), next: 0, base };
        function.params.iter().zip(args).for_each(|(&param, &bits)| self.write(param, bits));
    }

    fn return_(&mut self, words: &[u64]) -> Result<(), Stop> {
        self.frame = self.callers.pop().ok_or(Stop::Exit(0))?;
        match self.pending_invoke() {
            Some((next, _)) => self.land(next, words),
            None => {
                let Frame { function, block, next, .. } = self.frame;
                self.finish(&function[block].insts[next].results, words);
            }
        }
        Ok(())
    }

    fn raise(&mut self, exception: u64) -> Result<(), Stop> {
        loop {
            self.frame = self.callers.pop().ok_or(Stop::Exit(UNCAUGHT))?;
            if let Some((_, handler)) = self.pending_invoke() {
                self.land(handler, &[exception]);
                return Ok(());
            }
        }
    }

    /// The successors of the invoke that the frame is at, if it is at one.
    fn pending_invoke(&self) -> Option<(Block, Block)> {
        let block = &self.frame.function[self.frame.block];
        match block.terminator {
            Terminator::Invoke { next, handler, .. } if self.frame.next == block.insts.len() => {
                Some((next, handler))
            }
            _ => None,
        }
    }

    fn land(&mut self, block: Block, words: &[u64]) {
        (self.frame.block, self.frame.next) = (block, 0);
        self.finish(&self.frame.function[block].insts[0].results, words);
    }

    fn collect_if_due(&mut self) {
        if !self.memory.wants_collection() {
            return;
        }
        let mut roots = Vec::new();
        for Frame { function, base, .. } in self.callers.iter().chain([&self.frame]) {
            let pointers = function.values.iter().filter(|(_, data)| data.ty == Ty::Ptr);
            roots.extend(pointers.map(|(value, _)| self.registers[base + value.index()]));
        }
        self.memory.collect(roots);
    }

    fn test(&self, Test { comparison, left, right }: Test) -> bool {
        match self.frame.function.ty(left) {
            Ty::Float => comparison.eval_float(self.float(left), self.float(right)),
            _ => comparison.eval(self.int(left), self.int(right)),
        }
    }

    fn place(&self, cell: Cell, alias: Alias, Address { base, offset, index }: Address) -> Place {
        let scaled = index.map_or(0, |(index, scale)| self.int(index).wrapping_mul(scale.into()));
        Place { cell, alias, object: self.read(base), offset: scaled.wrapping_add(offset.into()) }
    }

    fn read(&self, operand: Operand) -> u64 {
        match operand {
            Operand::Literal(literal) => self.memory.literal(literal),
            Operand::Value(value) => self.registers[self.frame.base + value.index()],
        }
    }

    fn read_all(&self, operands: &[Operand]) -> Words {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    fn int(&self, operand: Operand) -> i64 {
        self.read(operand) as i64
    }

    fn float(&self, operand: Operand) -> f64 {
        f64::from_bits(self.read(operand))
    }

    fn write(&mut self, value: Value, bits: u64) {
        self.registers[self.frame.base + value.index()] = bits;
    }
}
