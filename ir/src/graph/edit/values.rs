//! Replacing and renumbering values.

use la_arena::Arena;

use crate::flow::Table;
use crate::graph::function::Function;
use crate::graph::instruction::{Op, Operand, Value};

/// Values to be replaced by other operands, all in one sweep over the function.
#[derive(Clone, Debug)]
pub struct Replacements {
    operands: Table<Value, Option<Operand>>,
    is_empty: bool,
}

impl Default for Replacements {
    fn default() -> Self {
        Replacements { operands: Table::new(0, None), is_empty: true }
    }
}

impl Replacements {
    /// Notes that `new`, which may be replaced in its turn, stands for `old`. The definition of
    /// `new` must dominate the uses of `old`.
    pub fn insert(&mut self, old: Value, new: impl Into<Operand>) {
        let new = self.resolve(new.into());
        if new != Operand::Value(old) {
            self.operands.insert(old, Some(new));
            self.is_empty = false;
        }
    }

    /// Notes every phi of `function` that has only one operand to choose besides itself, once the
    /// other replacements are made.
    pub fn insert_trivial_phis(&mut self, function: &Function) {
        let mut phis: Vec<_> = function.blocks.values().flat_map(|block| &block.phis).collect();
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, phis.len()) > phis.len() {
            phis.retain(|phi| {
                let operands = phi.incoming.iter().map(|&(_, operand)| self.resolve(operand));
                let mut others = operands.filter(|&operand| operand != phi.result.into());
                let only = others.next().filter(|&first| others.all(|other| other == first));
                only.filter(|_| !self.contains(phi.result))
                    .map(|only| self.insert(phi.result, only))
                    .is_none()
            });
            // What one phi shows may be of use to one before it.
            phis.reverse();
        }
    }

    /// Whether `value` is to be replaced.
    pub fn contains(&self, value: Value) -> bool {
        self.replacement(value.into()).is_some()
    }

    /// What `operand` will be in the end.
    #[inline]
    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Some(next) = self.replacement(operand) {
            operand = next;
        }
        operand
    }

    #[inline]
    fn replacement(&self, operand: Operand) -> Option<Operand> {
        *self.operands.get(operand.as_value()?)?
    }

    /// Replaces every use, removes the definitions that have no other effect, and says whether
    /// there was anything to replace. A replacement without a source name inherits one.
    pub fn apply(mut self, function: &mut Function) -> bool {
        if self.is_empty {
            return false;
        }
        for old in (0..function.values.len() as u32).map(|index| Value::from_raw(index.into())) {
            if let Some(Operand::Value(new)) = self.shorten(old) {
                function.values[new].name = function.values[new].name.or(function.values[old].name);
            }
        }
        for block in function.blocks.values_mut() {
            block.phis.retain(|phi| !self.contains(phi.result));
            block.insts.retain(|inst| {
                !inst.result().is_some_and(|it| self.contains(it)) || inst.op.has_side_effect()
            });
            block.for_each_operand_mut(|operand| *operand = self.resolve(*operand));
        }
        true
    }

    /// Points every value on the chain from `old` straight at its end, and returns that.
    fn shorten(&mut self, old: Value) -> Option<Operand> {
        let end = self.resolve(self.replacement(old.into())?);
        let mut link = Operand::Value(old);
        while let (Operand::Value(value), Some(next)) = (link, self.replacement(link)) {
            self.operands[value] = Some(end);
            link = next;
        }
        Some(end)
    }
}

impl Function {
    /// Makes every use of `old` a use of `new`. This sweeps the whole function: to replace many
    /// values, use [`Replacements`].
    pub fn replace_uses(&mut self, old: Value, new: impl Into<Operand>) {
        let (old, new) = (Operand::Value(old), new.into());
        self.for_each_operand_mut(|operand| {
            *operand = if *operand == old { new } else { *operand }
        });
    }

    /// Uses the original in place of each copy, and of each phi that has only one operand to choose.
    /// Says whether there was any. The function must be in SSA form.
    pub fn remove_copies(&mut self) -> bool {
        let mut replacements = Replacements::default();
        for inst in self.insts() {
            if let Op::Copy(source) = inst.op {
                replacements.insert(inst.results[0], source);
            }
        }
        replacements.insert_trivial_phis(self);
        replacements.apply(self)
    }

    /// Keeps the phis and instructions that have a result which `is_needed`, or that `must_run`.
    pub fn retain_values(
        &mut self,
        is_needed: &dyn Fn(Value) -> bool,
        must_run: &dyn Fn(&Op) -> bool,
    ) {
        for block in self.blocks.values_mut() {
            block.phis.retain(|phi| is_needed(phi.result));
            block
                .insts
                .retain(|inst| inst.results.iter().any(|&it| is_needed(it)) || must_run(&inst.op));
        }
    }

    /// Puts `rename(value)` for every value: first where they are assigned, then where they are read.
    pub fn rename_values(&mut self, rename: &mut dyn FnMut(Value) -> Value) {
        let mut edit = |value: &mut Value| *value = rename(*value);
        self.params.iter_mut().for_each(&mut edit);
        for block in self.blocks.values_mut() {
            block.phis.iter_mut().for_each(|phi| edit(&mut phi.result));
            block.insts.iter_mut().flat_map(|inst| &mut inst.results).for_each(&mut edit);
        }
        self.for_each_operand_mut(|operand| {
            if let Operand::Value(value) = operand {
                edit(value);
            }
        });
    }

    /// Forgets the values that are never mentioned, and numbers the others in order of appearance.
    pub fn compact_values(&mut self) {
        let mut renamed = self.value_table(None);
        let (old, mut new) = (std::mem::take(&mut self.values), Arena::new());
        self.rename_values(&mut |it| *renamed[it].get_or_insert_with(|| new.alloc(old[it])));
        self.values = new;
    }
}
