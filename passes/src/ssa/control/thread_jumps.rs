//! Takes control straight to where a later test will send it: with `c = phi [a: 1, b: x];
//! if c == 0 then no else yes`, the block `a` goes to `yes` instead.
//!
//! A short block with phis is run on what each predecessor gives it: literals, and records of a
//! known tag. Predecessors that agree on the outcome share a copy of the block that ends in a jump.
//! One that gives a comparison gets a copy of its own, where the two tests can become one. Loop
//! headers are left alone, as a copy would give the loop a second way in.

use pipeline_framework::{Context, Map, OrderedMap, PassOption, Result, Rewrite};
use pipeline_ir::flow::Table;
use pipeline_ir::graph::{
    Block, BlockData, Constants, ControlFlow, Function, Op, Operand, Phi, Terminator, Test, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::{Literal, UnaryOp};

use crate::ssa::options;

const SIZE: PassOption =
    PassOption::integer("size", 6, "the most instructions in a block that is copied");

pub(super) struct ThreadJumps;

impl Rewrite for ThreadJumps {
    type Language = ssa::Program;
    const NAME: &'static str = "thread-jumps";
    const SUMMARY: &'static str = "Sends each edge past the tests whose outcome it decides";
    const OPTIONS: &'static [PassOption] = &[SIZE];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let (constants, size) = (Constants::new(&program.statics), options::size(cx, &SIZE));
        Ok(rewrite_functions(&mut program.functions, &|function| {
            thread(&constants, size, function)
        }))
    }
}

/// What is known of a value on one path.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Literal(Literal),
    Record(u32),
    /// The outcome of a comparison in this block.
    Truth(Block),
    Unknown,
}

/// Which copy of a block a predecessor is to use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Route {
    /// The one that jumps to this block.
    To(Block),
    /// One for this predecessor alone.
    Own(Block),
}

fn thread(constants: &Constants<'_>, size: usize, function: &mut Function) -> bool {
    let is_candidate = |data: &BlockData| {
        let is_choice =
            matches!(data.terminator, Terminator::Branch(..) | Terminator::Switch { .. });
        is_choice && !data.phis.is_empty() && data.insts.len() <= size
    };
    let mut candidates: Vec<Block> =
        function.block_ids().filter(|&it| is_candidate(&function[it])).collect();
    if candidates.is_empty() {
        return false;
    }
    let flow = ControlFlow::new(function);
    candidates
        .retain(|&block| !flow.predecessors(block).iter().any(|&it| flow.is_retreating(it, block)));
    let threader = Threader { constants, shapes: shapes(function) };
    let mut changed = false;
    for block in candidates {
        let routes = threader.routes(function, block);
        if !routes.is_empty() {
            reroute(function, block, &routes);
            changed = true;
        }
    }
    if changed {
        function.repair();
    }
    changed
}

fn shapes(function: &Function) -> Table<Value, Shape> {
    let mut shapes = function.value_table(Shape::Unknown);
    for (block, data) in function.blocks.iter() {
        for inst in &data.insts {
            match inst.op {
                Op::Record(tag, _) => shapes[inst.results[0]] = Shape::Record(tag),
                Op::Compare(_) => shapes[inst.results[0]] = Shape::Truth(block),
                _ => {}
            }
        }
    }
    shapes
}

struct Threader<'a> {
    constants: &'a Constants<'a>,
    shapes: Table<Value, Shape>,
}

/// The shapes of a block's own values, when it is entered by one edge.
type Path = smallvec::SmallVec<[(Value, Shape); 4]>;

impl Threader<'_> {
    /// The predecessors of `block` that gain by a copy of it.
    fn routes(&self, function: &Function, block: Block) -> OrderedMap<Block, Route> {
        let mut paths: OrderedMap<Block, Path> = OrderedMap::default();
        for phi in &function[block].phis {
            for &(from, operand) in &phi.incoming {
                let shape = self.shape(&Path::new(), operand);
                if shape != Shape::Unknown {
                    paths.entry(from).or_default().push((phi.result, shape));
                }
            }
        }
        paths
            .into_iter()
            .filter_map(|(from, path)| Some((from, self.route(&function[block], from, path)?)))
            .collect()
    }

    fn route(&self, data: &BlockData, from: Block, mut path: Path) -> Option<Route> {
        for inst in &data.insts {
            let literal = match inst.op {
                Op::Unary(UnaryOp::Tag, it) if let Shape::Record(tag) = self.shape(&path, it) => {
                    Some(Literal::Int(tag.into()))
                }
                ref op => self.constants.op(op, &|operand| self.literal(&path, operand)),
            };
            path.extend(inst.result().zip(literal.map(Shape::Literal)));
        }
        if let Terminator::Branch(Test { comparison, left, right }, then, otherwise) =
            data.terminator
        {
            match (self.shape(&path, left), right.as_literal()) {
                (Shape::Record(_), Some(Literal::Immediate(number))) => {
                    return Some(Route::To(if comparison.of_object(number)? {
                        then
                    } else {
                        otherwise
                    }));
                }
                (Shape::Truth(home), Some(_)) if home == from && data.insts.is_empty() => {
                    return Some(Route::Own(from));
                }
                _ => {}
            }
        }
        data.terminator.outcome(&|operand| self.literal(&path, operand)).map(Route::To)
    }

    fn shape(&self, path: &Path, operand: Operand) -> Shape {
        match operand {
            Operand::Literal(literal) => Shape::Literal(literal),
            Operand::Value(value) => {
                path.iter().find(|it| it.0 == value).map_or(self.shapes[value], |it| it.1)
            }
        }
    }

    fn literal(&self, path: &Path, operand: Operand) -> Option<Literal> {
        if let Shape::Literal(literal) = self.shape(path, operand) { Some(literal) } else { None }
    }
}

/// Makes a copy of `block` for each route, and moves the predecessors over with their phi operands.
fn reroute(function: &mut Function, block: Block, routes: &OrderedMap<Block, Route>) {
    let mut phis = std::mem::take(&mut function[block].phis);
    let terminator = function[block].terminator.clone();
    let mut copies: Map<Route, Block> = Map::default();
    for (&from, &route) in routes {
        let copy = *copies.entry(route).or_insert_with(|| {
            function[block].terminator = if let Route::To(target) = route {
                Terminator::Jump(target)
            } else {
                terminator.clone()
            };
            let copy = function.copy_blocks(&[block])[&block];
            function[copy].phis =
                phis.iter().map(|phi| Phi { result: phi.result, incoming: Vec::new() }).collect();
            copy
        });
        function[from].terminator.retarget(block, copy);
    }
    for (index, phi) in phis.iter_mut().enumerate() {
        for (from, operand) in phi.incoming.extract_if(.., |(from, _)| routes.contains_key(from)) {
            function[copies[&routes[&from]]].phis[index].incoming.push((from, operand));
        }
    }
    (function[block].phis, function[block].terminator) = (phis, terminator);
}
