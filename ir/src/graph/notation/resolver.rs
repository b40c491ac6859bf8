//! Turns the names in a written function into values and blocks, for both readers.

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};

use super::labels::source_name;
use crate::flow::{Id, Table};
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::Value;
use crate::machine::Ty;

/// A function that is being read. A name may be used before it is defined.
pub(super) struct Resolver {
    pub(super) function: Function,
    values: Map<String, Value>,
    blocks: Map<String, Block>,
    /// Where each value and block that is still undefined was first mentioned.
    missing_values: Table<Value, Option<Span>>,
    missing_blocks: Table<Block, Option<Span>>,
    /// The blocks in the order of their definitions.
    order: Vec<Block>,
}

impl Resolver {
    pub(super) fn new(name: Name, span: Span) -> Resolver {
        let mut function = Function::new(name, span, Vec::new());
        function.blocks.clear();
        Resolver {
            function,
            values: Map::default(),
            blocks: Map::default(),
            missing_values: Table::new(0, None),
            missing_blocks: Table::new(0, None),
            order: Vec::new(),
        }
    }

    pub(super) fn value(&mut self, at: Span, written: &str) -> Value {
        self.values.get(written).copied().unwrap_or_else(|| {
            let value = self.function.new_value(Ty::Int, source_name(written, ""));
            self.values.insert(written.to_owned(), value);
            self.missing_values.insert(value, Some(at));
            value
        })
    }

    pub(super) fn define_value(&mut self, at: Span, written: &str, ty: Ty) -> Result<Value> {
        let value = self.value(at, written);
        let earlier = std::mem::replace(&mut self.function.values[value].ty, ty);
        if self.missing_values[value].take().is_none() && earlier != ty {
            return Err(Diagnostic::new(at, format!("`%{written}` has type {earlier} elsewhere")));
        }
        Ok(value)
    }

    pub(super) fn block(&mut self, at: Span, written: &str) -> Block {
        self.blocks.get(written).copied().unwrap_or_else(|| {
            let name = source_name(written, "b");
            let block = self.function.new_block(name, at, Terminator::Unreachable);
            self.blocks.insert(written.to_owned(), block);
            self.missing_blocks.insert(block, Some(at));
            block
        })
    }

    pub(super) fn define_block(&mut self, at: Span, written: &str) -> Result<Block> {
        let block = self.block(at, written);
        if self.missing_blocks[block].take().is_none() {
            return Err(Diagnostic::new(at, format!("two blocks are called `{written}`")));
        }
        self.order.push(block);
        Ok(block)
    }

    /// The function, with its blocks in the order written.
    pub(super) fn finish(mut self) -> Result<Function> {
        if let Some((written, at)) = first_missing(&self.values, &self.missing_values) {
            return Err(Diagnostic::new(at, format!("`%{written}` is not defined")));
        }
        if let Some((written, at)) = first_missing(&self.blocks, &self.missing_blocks) {
            return Err(Diagnostic::new(at, format!("no block is called `{written}`")));
        }
        if self.order.is_empty() {
            return Err(Diagnostic::new(self.function.span, "a function needs a block"));
        }
        self.function.reorder_blocks(&self.order);
        Ok(self.function)
    }
}

fn first_missing<'a, K: Id>(
    names: &'a Map<String, K>,
    missing: &Table<K, Option<Span>>,
) -> Option<(&'a str, Span)> {
    let (id, at) = missing.iter().find_map(|(id, &at)| Some((id, at?)))?;
    names.iter().find(|(_, named)| **named == id).map(|(written, _)| (written.as_str(), at))
}
