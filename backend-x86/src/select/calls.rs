//! Passing arguments and results.
//!
//! Values are copied to and from their machine registers right beside the call, and the allocator
//! removes the copies that it can.

use pipeline_framework::{Diagnostic, Name, Result, Symbol};
use pipeline_ir::graph::{self, Value};
use pipeline_ir::machine::Ty;

use super::{Selector, variable};
use crate::convention::{self, C, NATIVE};
use crate::x86::{Opcode, Operand, Reg};

fn registers(places: &[Operand]) -> impl Iterator<Item = Operand> {
    places.iter().copied().filter(|place| !place.is_stored())
}

impl Selector<'_> {
    pub fn call(&mut self, callee: Name, args: &[graph::Operand], results: &[Value]) {
        self.send(Opcode::Call, &[callee.into()], args);
        self.receive(Opcode::Receive, results);
    }

    /// Puts `values` in their places, and emits `opcode` with `first` and their registers.
    pub fn send(&mut self, opcode: Opcode, first: &[Operand], values: &[graph::Operand]) {
        let places = NATIVE.places(values.iter().map(|&value| self.source.ty(value)));
        // Memory first, while there are registers to spare.
        for (&place, &value) in places.iter().zip(values) {
            if let Operand::Memory(memory) = place {
                self.write(memory, value);
            }
        }
        for (&place, &value) in places.iter().zip(values) {
            if let Operand::Reg(reg) = place {
                self.copy(reg, value);
            }
        }
        let operands: Vec<Operand> = first.iter().copied().chain(registers(&places)).collect();
        self.emit(opcode, &operands);
    }

    /// Takes `values` from their places.
    pub fn receive(&mut self, opcode: Opcode, values: &[Value]) {
        let places = NATIVE.places(values.iter().map(|&value| self.source.ty(value)));
        if opcode == Opcode::Land || !values.is_empty() {
            self.emit(opcode, &registers(&places).collect::<Vec<_>>());
        }
        for in_memory in [false, true] {
            for (&place, &value) in places.iter().zip(values) {
                if place.is_stored() == in_memory {
                    self.mov(variable(value), place);
                }
            }
        }
    }

    pub fn call_c(
        &mut self,
        symbol: Symbol,
        args: &[graph::Operand],
        result: Option<Reg>,
    ) -> Result<()> {
        if !convention::is_c_name(symbol.as_str()) {
            return Err(Diagnostic::new(
                self.span,
                format!("`{symbol}` is not a C function's name"),
            ));
        }
        let places = C.places(args.iter().map(|&arg| self.source.ty(arg)));
        for (&place, &arg) in places.iter().zip(args) {
            match place {
                _ if self.source.ty(arg) == Ty::Ptr => self.pass_array(place, arg),
                Operand::Reg(reg) => self.copy(reg, arg),
                Operand::Memory(memory) => self.write(memory, arg),
                _ => {}
            }
        }
        // A function with a variable number of arguments reads the number of doubles from `rax`.
        let doubles = places.iter().filter_map(Operand::as_reg).filter(|reg| reg.is_xmm()).count();
        self.mov(Reg::RAX, (doubles as i64).into());
        let mut operands = vec![Name::new(symbol, 0).into(), Reg::RAX.into()];
        operands.extend(registers(&places));
        self.emit(Opcode::CallC, &operands);
        if let Some(result) = result {
            let from = if self.function.is_float(result) { Reg::xmm(0) } else { Reg::RAX };
            self.emit(Opcode::Receive, &[from.into()]);
            self.mov(result, from.into());
        }
        Ok(())
    }

    fn pass_array(&mut self, place: Operand, array: graph::Operand) {
        let elements = self.elements(array);
        let address = place.as_reg().unwrap_or_else(|| self.temporary(Ty::Int));
        self.emit(Opcode::Lea, &[address.into(), elements.into()]);
        if place.is_stored() {
            self.emit(Opcode::Mov, &[place, address.into()]);
        }
    }
}
