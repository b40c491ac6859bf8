//! Draws functions, for `explore` and `--emit dot`.

use pipeline_framework::{EdgeKind, Graph, OrderedSet};
use pipeline_ir::flow::{ControlFlow, Dominators, Id, Liveness, Loops};

use super::function::Function;
use super::instruction::{Inst, Operand};
use super::liveness::LiveSet;
use super::opcode::Opcode;
use super::register::Reg;

/// The blocks, with their loops and dominators.
pub(super) fn control_flow(function: &Function) -> Graph {
    let flow = ControlFlow::new(function);
    let dominators = Dominators::new(&flow);
    let loops = Loops::new(&flow, &dominators);
    let mut graph = Graph::new(function.name, "control flow");
    for label in function.labels() {
        let (block, node) = (&function[label], graph.add_node(label));
        node.lines = block.insts.iter().map(|inst| function.show(inst).to_string()).collect();
        (node.span, node.loop_depth) = (block.insts[0].span, loops.depth(label));
        for (position, &to) in flow.successors(label).iter().enumerate() {
            let kind =
                if dominators.dominates(to, label) { EdgeKind::Back } else { EdgeKind::Flow };
            graph.add_edge(label.index(), to.index(), kind).label =
                match (block.terminator().opcode, position) {
                    (Opcode::Branch(condition), 0) => condition.name().into(),
                    (Opcode::Invoke, 1) => "raises".into(),
                    _ => String::new(),
                };
        }
        if let Some(above) = dominators.immediate(label) {
            graph.add_edge(above.index(), label.index(), EdgeKind::Dominates);
        }
    }
    graph
}

/// The variables, coloured by register, and the slots that some were spilled to.
pub(super) fn interference(function: &Function) -> Graph {
    let mut drawing = Drawing {
        function,
        graph: Graph::new(function.name, "interference"),
        places: OrderedSet::default(),
    };
    let liveness = Liveness::of_some(function, &ControlFlow::new(function), Reg::is_variable);
    let mut live = LiveSet::new(function.reg_count());
    let mut pairs = OrderedSet::default();
    for label in function.labels() {
        live.reset(liveness.live_out(label));
        for inst in function[label].insts.iter().rev() {
            drawing.add_places(inst);
            let source = inst.as_copy().map(|(_, from)| from);
            inst.for_each_write(|written| {
                let is_rival = |&&other: &&Reg| {
                    other != written
                        && Some(other) != source
                        && function.is_float(other) == function.is_float(written)
                };
                let rivals = live.members().iter().filter(is_rival);
                pairs.extend(rivals.map(|&other| (written.min(other), written.max(other))));
            });
            live.step_back(inst);
        }
    }
    for (low, high) in pairs.into_iter().filter(|(low, _)| low.is_variable()) {
        let [from, to] = [low, high].map(|reg| drawing.node(reg.into()));
        drawing.graph.add_edge(from, to, EdgeKind::Interferes);
    }
    drawing.graph
}

struct Drawing<'a> {
    function: &'a Function,
    graph: Graph,
    /// The names of the nodes, in order.
    places: OrderedSet<String>,
}

impl Drawing<'_> {
    /// Adds the variables and the slots of `inst`, and an edge if it moves a value between two.
    fn add_places(&mut self, inst: &Inst) {
        let mut places: Vec<Operand> = inst.slots().map(|(slot, _)| slot.into()).collect();
        inst.for_each_write(|reg| places.extend(reg.is_variable().then_some(Operand::Reg(reg))));
        for place in places {
            let node = self.node(place);
            self.graph.nodes[node].span = inst.span;
        }
        let is_place = |it: Operand| matches!(it, Operand::Reg(_) | Operand::Slot(_));
        if let Some((to, from)) =
            inst.as_move().filter(|&(to, from)| is_place(to) && is_place(from))
        {
            let [to, from] = [to, from].map(|place| self.node(place));
            let is_coalesced = self.graph.nodes[to].class == self.graph.nodes[from].class;
            self.graph.add_edge(
                from,
                to,
                if is_coalesced { EdgeKind::Coalesced } else { EdgeKind::Move },
            );
        }
    }

    /// The node of a register or a slot.
    fn node(&mut self, place: Operand) -> usize {
        let name = self.function.show_operand(&place).to_string();
        let (position, is_new) = self.places.insert_full(name);
        if is_new {
            let node = self.graph.add_node(&self.places[position]);
            let register = place.as_reg().and_then(|reg| self.function.register_of(reg));
            node.class = register.and_then(Reg::name).map(String::from);
            node.is_spilled = register.is_none();
        }
        position
    }
}
