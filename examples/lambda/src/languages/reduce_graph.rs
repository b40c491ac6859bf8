//! The interpreter of supercombinators and combinators: lazy graph reduction.
//!
//! It walks down the left spine to a function, and once that has all its arguments, overwrites the
//! outermost application with the result. Whatever shares that node then shares the work.

use pipeline_framework::{Map, Name, Stop, World};

use super::grammars::any::{Definition, Expr, ExprKind, Program};
use super::limits::{deeper, not_a_function, not_an_integer};
use super::terminals::Builtin;

/// Nodes are never freed.
const NODE_LIMIT: usize = 30_000_000;

pub fn run(program: &Program, world: &mut World<'_>) -> Result<String, Stop> {
    let mut graph = Graph::default();
    for definition in &program.definitions {
        let node = match definition.params.is_empty() {
            true => graph.build(&definition.body, &Map::default()),
            false => graph.add(Node::Supercombinator(definition)),
        };
        graph.globals.insert(definition.name, node);
    }
    let root = graph.build(&program.body, &Map::default());
    Ok(graph.reduce(world, root, 0)?.map_or("<function>".to_owned(), |number| number.to_string()))
}

/// A position in [`Graph::nodes`].
type Id = usize;

#[derive(Clone, Copy)]
enum Node<'a> {
    Number(i64),
    Builtin(Builtin),
    Supercombinator(&'a Definition),
    Apply(Id, Id),
    /// What an application becomes when its result is a node that exists already.
    Forward(Id),
}

#[derive(Default)]
struct Graph<'a> {
    nodes: Vec<Node<'a>>,
    globals: Map<Name, Id>,
}

impl<'a> Graph<'a> {
    /// Reduces a node to an integer, or else to a function that lacks arguments.
    fn reduce(
        &mut self,
        world: &mut World<'_>,
        mut id: Id,
        depth: usize,
    ) -> Result<Option<i64>, Stop> {
        // The applications above `id`, each with its argument.
        let mut spine: Vec<(Id, Id)> = Vec::new();
        loop {
            let arity = match self.nodes[id] {
                Node::Number(number) if spine.is_empty() => return Ok(Some(number)),
                Node::Number(_) => return Err(not_a_function()),
                Node::Forward(target) => {
                    id = target;
                    continue;
                }
                Node::Apply(function, argument) => {
                    spine.push((id, argument));
                    id = function;
                    continue;
                }
                Node::Builtin(builtin) => builtin.arity(),
                Node::Supercombinator(definition) => definition.params.len(),
            };
            let Some(first) = spine.len().checked_sub(arity) else { return Ok(None) };
            world.step()?;
            if self.nodes.len() > NODE_LIMIT {
                return Err(Stop::Unsupported(format!("more than {NODE_LIMIT} nodes")));
            }
            let root = spine[first].0;
            let args: Vec<Id> = spine.drain(first..).rev().map(|(_, argument)| argument).collect();
            self.nodes[root] = self.rewrite(world, self.nodes[id], &args, deeper(depth)?)?;
            id = root;
        }
    }

    /// The result of `function` on as many arguments as it takes.
    fn rewrite(
        &mut self,
        world: &mut World<'_>,
        function: Node<'a>,
        args: &[Id],
        depth: usize,
    ) -> Result<Node<'a>, Stop> {
        let mut integer =
            |graph: &mut Self, id| graph.reduce(world, id, depth)?.ok_or_else(not_an_integer);
        Ok(match (function, args) {
            (Node::Builtin(Builtin::S), &[f, g, x]) => {
                Node::Apply(self.apply(f, x), self.apply(g, x))
            }
            (Node::Builtin(Builtin::K | Builtin::I), &[x, ..]) => Node::Forward(x),
            (Node::Builtin(Builtin::B), &[f, g, x]) => Node::Apply(f, self.apply(g, x)),
            (Node::Builtin(Builtin::C), &[f, g, x]) => Node::Apply(self.apply(f, x), g),
            (Node::Builtin(Builtin::If), &[condition, then, otherwise]) => {
                Node::Forward(if integer(self, condition)? != 0 { then } else { otherwise })
            }
            (Node::Builtin(Builtin::Operator(op)), &[left, right]) => {
                Node::Number(op.apply(integer(self, left)?, integer(self, right)?))
            }
            (Node::Supercombinator(Definition { params, body, .. }), _) => {
                let variables = params.iter().copied().zip(args.iter().copied()).collect();
                Node::Forward(self.build(body, &variables))
            }
            _ => unreachable!("only functions are rewritten"),
        })
    }

    /// Adds the graph of `expr`.
    fn build(&mut self, expr: &Expr, variables: &Map<Name, Id>) -> Id {
        let (function, args): (Id, &[&Expr]) = match &*expr.kind {
            ExprKind::Number { value } => (self.add(Node::Number(*value)), &[]),
            ExprKind::Builtin { builtin } => (self.add(Node::Builtin(*builtin)), &[]),
            ExprKind::Var { name } => (variables[name], &[]),
            ExprKind::Global { name } => (self.globals[name], &[]),
            ExprKind::Apply { function, argument } => {
                (self.build(function, variables), &[argument])
            }
            ExprKind::Binary { op, left, right } => {
                (self.add(Node::Builtin(Builtin::Operator(*op))), &[left, right])
            }
            ExprKind::If { condition, then, otherwise } => {
                (self.add(Node::Builtin(Builtin::If)), &[condition, then, otherwise])
            }
            ExprKind::Lambda { .. } | ExprKind::Let { .. } => unreachable!("lambdas are lifted"),
        };
        args.iter().fold(function, |function, argument| {
            let argument = self.build(argument, variables);
            self.apply(function, argument)
        })
    }

    fn apply(&mut self, function: Id, argument: Id) -> Id {
        self.add(Node::Apply(function, argument))
    }

    fn add(&mut self, node: Node<'a>) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}
