//! The interpreter of typed Oat: a walk over the tree.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use pipeline_framework::{Map, Name, Stop, World};

use super::languages::typed::{Expr, ExprKind, Function, Program, Stmt, StmtKind};
use super::operators::{Binary, Builtin};
use super::types::Text;
use crate::machine::IntOp;

/// The deepest that the walk may nest, which the runner's stack has room for.
const MAX_DEPTH: u32 = 200_000;
const MAX_ELEMENTS: i64 = 1 << 27;

type Array = Rc<RefCell<Vec<Value>>>;
type Locals = Map<Name, Value>;

#[derive(Clone)]
enum Value {
    /// An integer, or a truth value as 0 or 1.
    Int(i64),
    String(Text),
    Array(Array),
    /// Also what a `void` function gives.
    Null,
}

impl Value {
    fn int(&self) -> i64 {
        if let Value::Int(value) = self { *value } else { 0 }
    }
}

pub(super) fn eval(program: &Program, world: &mut World<'_>) -> Result<(), Stop> {
    let functions = program.functions.iter().map(|function| (function.name, function)).collect();
    let argv: Vec<_> = world.args.iter().map(|arg| Value::String(arg.as_bytes().into())).collect();
    let mut machine = Machine { world, functions, globals: Map::default(), depth: 0 };
    for global in &program.globals {
        let value = machine.expr(&Locals::default(), &global.value)?;
        machine.globals.insert(global.name, value);
    }
    let args = vec![Value::Int(argv.len() as i64), machine.array(argv)];
    let entry = program.entry().ok_or_else(|| Stop::Stuck("there is no `program`".into()))?;
    match machine.call(entry, args)?.int() as u8 {
        0 => Ok(()),
        status => Err(Stop::Exit(status)),
    }
}

struct Machine<'a, 'w> {
    world: &'a mut World<'w>,
    functions: Map<Name, &'a Function>,
    globals: Map<Name, Value>,
    depth: u32,
}

impl Machine<'_, '_> {
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        self.world.step()?;
        if self.depth == MAX_DEPTH {
            return Err(Stop::Unsupported("the recursion is too deep for this interpreter".into()));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn call(&mut self, function: &Function, args: Vec<Value>) -> Result<Value, Stop> {
        let mut locals = function.params.iter().map(|param| param.name).zip(args).collect();
        match self.stmt(&mut locals, &function.body)? {
            ControlFlow::Break(result) => Ok(result),
            ControlFlow::Continue(()) if function.result.is_none() => Ok(Value::Null),
            ControlFlow::Continue(()) => {
                Err(Stop::Stuck(format!("`{}` returned no value", function.name)))
            }
        }
    }

    /// Breaks with the function's result if the statement returns.
    fn stmt(&mut self, locals: &mut Locals, stmt: &Stmt) -> Result<ControlFlow<Value>, Stop> {
        self.nested(|this| {
            let mut flow = ControlFlow::Continue(());
            match &*stmt.kind {
                StmtKind::Block { stmts } => {
                    let mut stmts = stmts.iter();
                    while let (ControlFlow::Continue(()), Some(stmt)) = (&flow, stmts.next()) {
                        flow = this.stmt(locals, stmt)?;
                    }
                }
                StmtKind::Let { name, value, .. } | StmtKind::Assign { name, value } => {
                    locals.insert(*name, this.expr(locals, value)?);
                }
                StmtKind::SetGlobal { name, value } => {
                    let value = this.expr(locals, value)?;
                    this.globals.insert(*name, value);
                }
                StmtKind::Store { array, index, value } => {
                    let (array, index) = (this.expr(locals, array)?, this.expr(locals, index)?);
                    let value = this.expr(locals, value)?;
                    let (array, index) = this.place(array, index.int())?;
                    array.borrow_mut()[index] = value;
                }
                StmtKind::Do { call } => drop(this.expr(locals, call)?),
                StmtKind::Return { value: None } => flow = ControlFlow::Break(Value::Null),
                StmtKind::Return { value: Some(value) } => {
                    flow = ControlFlow::Break(this.expr(locals, value)?)
                }
                StmtKind::If { condition, then, otherwise } => {
                    let holds = this.expr(locals, condition)?.int() != 0;
                    flow = this.stmt(locals, if holds { then } else { otherwise })?;
                }
                StmtKind::While { condition, body } => {
                    while flow.is_continue() && this.expr(locals, condition)?.int() != 0 {
                        flow = this.stmt(locals, body)?;
                    }
                }
            }
            Ok(flow)
        })
    }

    fn expr(&mut self, locals: &Locals, expr: &Expr) -> Result<Value, Stop> {
        self.nested(|this| {
            Ok(match &*expr.kind {
                ExprKind::Int { value } => Value::Int(*value),
                ExprKind::Bool { value } => Value::Int(i64::from(*value)),
                ExprKind::String { text } => Value::String(text.clone()),
                ExprKind::Null { .. } => Value::Null,
                ExprKind::Var { name } => locals[name].clone(),
                ExprKind::Global { name } => this.globals[name].clone(),
                ExprKind::Array { items, .. } => {
                    let items = items
                        .iter()
                        .map(|item| this.expr(locals, item))
                        .collect::<Result<_, _>>()?;
                    this.array(items)
                }
                ExprKind::NewArray { length, .. } => match this.expr(locals, length)?.int() {
                    length @ ..0 => {
                        return Err(this.fail(&format!("the size {length} is negative")));
                    }
                    MAX_ELEMENTS.. => {
                        return Err(Stop::Unsupported(
                            "the array is too large for this interpreter".into(),
                        ));
                    }
                    length => this.array(vec![Value::Int(0); length as usize]),
                },
                ExprKind::Index { array, index } => {
                    let (array, index) = (this.expr(locals, array)?, this.expr(locals, index)?);
                    let (array, index) = this.place(array, index.int())?;
                    array.borrow()[index].clone()
                }
                ExprKind::Call { function, args } => {
                    let args = this.arguments(locals, args)?;
                    this.call(this.functions[function], args)?
                }
                ExprKind::Builtin { function, args } => {
                    let args = this.arguments(locals, args)?;
                    this.builtin(*function, &args)?
                }
                ExprKind::Unary { op, operand } => {
                    let (op, constant) = op.as_binary();
                    binary(Binary::Int(op), constant, this.expr(locals, operand)?.int())
                }
                ExprKind::Binary { op, left, right } => {
                    binary(*op, this.expr(locals, left)?.int(), this.expr(locals, right)?.int())
                }
            })
        })
    }

    fn arguments(&mut self, locals: &Locals, args: &[Expr]) -> Result<Vec<Value>, Stop> {
        let mut values =
            args.iter().rev().map(|arg| self.expr(locals, arg)).collect::<Result<Vec<_>, _>>()?;
        values.reverse();
        Ok(values)
    }

    fn builtin(&mut self, function: Builtin, args: &[Value]) -> Result<Value, Stop> {
        use Value::{Array, Int, String};
        Ok(match (function, args) {
            (Builtin::PrintString, [String(text)]) => self.print(text),
            (Builtin::PrintInt, [Int(value)]) => self.print(value.to_string().as_bytes()),
            (Builtin::PrintBool, [Int(value)]) => self.print((*value != 0).to_string().as_bytes()),
            (Builtin::StringOfInt, [Int(value)]) => self.string(value.to_string().as_bytes()),
            (Builtin::StringCat, [String(left), String(right)]) => {
                self.string(&[&left[..], right].concat())
            }
            (Builtin::LengthOfString, [String(text)]) => Int(text.len() as i64),
            (Builtin::ArrayOfString, [String(text)]) => {
                self.array(text.iter().map(|byte| Int(byte.cast_signed().into())).collect())
            }
            (Builtin::StringOfArray, [Array(items)]) => {
                let bytes: Vec<u8> = items.borrow().iter().map(|item| item.int() as u8).collect();
                if bytes.contains(&0) {
                    return Err(self.fail("a string cannot hold a zero byte"));
                }
                self.string(&bytes)
            }
            _ => return Err(self.fail("null was used")),
        })
    }

    fn place(&mut self, array: Value, index: i64) -> Result<(Array, usize), Stop> {
        let Value::Array(array) = array else { return Err(self.fail("null was used")) };
        let length = array.borrow().len();
        if index as usize >= length {
            return Err(self.fail(&format!("index {index} is out of bounds for length {length}")));
        }
        Ok((array, index as usize))
    }

    fn array(&mut self, items: Vec<Value>) -> Value {
        self.world.allocated += 16 + 8 * items.len() as u64;
        Value::Array(Rc::new(RefCell::new(items)))
    }

    fn string(&mut self, bytes: &[u8]) -> Value {
        self.world.allocated += 16 + bytes.len() as u64;
        Value::String(bytes.into())
    }

    /// As in native code, a stream that cannot be written does not stop the program.
    fn print(&mut self, bytes: &[u8]) -> Value {
        self.world.stdout.write_all(bytes).ok();
        Value::Null
    }

    fn fail(&mut self, message: &str) -> Stop {
        writeln!(self.world.stderr, "error: {message}").ok();
        Stop::Exit(1)
    }
}

fn binary(op: Binary, left: i64, right: i64) -> Value {
    let arithmetic = |op: IntOp| op.eval(left, right).unwrap_or_default();
    Value::Int(match op {
        Binary::Int(op) => arithmetic(op),
        Binary::Compare(comparison) => comparison.eval(left, right).into(),
        Binary::Both => arithmetic(IntOp::And),
        Binary::Either => arithmetic(IntOp::Or),
    })
}
