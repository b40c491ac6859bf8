//! The names under which values and blocks are written: `x`, `x.1`, `x.2` for three that share a
//! source name, and plain numbers for those that have none.

use pipeline_framework::{Map, Symbol};

use crate::flow::{Id, Table};
use crate::graph::block::Block;
use crate::graph::function::Function;
use crate::graph::instruction::Value;

/// A distinct name for each value and block of one function.
///
/// They depend on the order of appearance alone, so a function that is read back prints the same.
pub(super) struct Labels {
    pub(super) values: Table<Value, String>,
    pub(super) blocks: Table<Block, String>,
    /// The values that are read but never assigned, whose types would otherwise go unwritten.
    pub(super) unassigned: Vec<Value>,
}

impl Labels {
    pub(super) fn new(function: &Function) -> Labels {
        let mut values = function.value_table(String::new());
        let mut counts = Map::default();
        let mut name = |value: Value| {
            let is_new = values[value].is_empty();
            if is_new {
                let text = function.values[value].name;
                let count = count(&mut counts, text);
                values[value] =
                    text.map_or_else(|| count.to_string(), |it| numbered(it, count, ""));
            }
            is_new
        };
        let assigned = function.blocks.values().flat_map(|block| block.results());
        for value in function.params.iter().copied().chain(assigned) {
            name(value);
        }
        let mut unassigned = Vec::new();
        function.for_each_operand(|it| unassigned.extend(it.as_value().filter(|&it| name(it))));

        let mut blocks = function.block_table(String::new());
        counts.clear();
        for (block, data) in function.blocks.iter() {
            blocks[block] = match data.name {
                Some(text) => numbered(text, count(&mut counts, data.name), "b"),
                None => format!("b{}", block.index()),
            };
        }
        Labels { values, blocks, unassigned }
    }
}

/// How many times `text` has come before.
fn count(counts: &mut Map<Option<Symbol>, u32>, text: Option<Symbol>) -> u32 {
    *counts.entry(text).and_modify(|count| *count += 1).or_default()
}

fn numbered(text: Symbol, count: u32, anonymous: &str) -> String {
    let reads_back =
        !text.as_str().is_empty() && source_name(text.as_str(), anonymous) == Some(text);
    if count == 0 && reads_back { text.to_string() } else { format!("{text}.{count}") }
}

/// The source name within `written`. There is none in `anonymous` followed by a number.
pub(super) fn source_name(written: &str, anonymous: &str) -> Option<Symbol> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match written.rsplit_once('.') {
        Some((text, number)) if is_number(number) => Some(text.into()),
        _ if written.strip_prefix(anonymous).is_some_and(is_number) => None,
        _ => Some(written.into()),
    }
}
