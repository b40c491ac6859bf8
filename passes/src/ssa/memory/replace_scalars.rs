//! Keeps a record's fields in variables, and never builds it: `r = record 0 (x); store y, [r];
//! z = load [r]` makes `z` into `y`.
//!
//! A *web* is a set of pointers that phis connect. It is replaced if each member is a new record or
//! a phi of members, and is used only to reach its tag and fields. A web that is stored to must be
//! one record, since two names for it would each have variables of their own. Constant statics may
//! come into the phis too.

use petgraph::unionfind::UnionFind;
use pipeline_framework::{Context, Map, Name, OrderedSet, Result, Rewrite, Set};
use pipeline_ir::flow::{Id, Table};
use pipeline_ir::graph::{
    Address, Function, Inst, Op, Operand, Phi, Value, rewrite_functions, ssa,
};
use pipeline_ir::machine::{Cell, Literal, StaticObject, Ty, UnaryOp};

pub(super) struct ReplaceScalars;

impl Rewrite for ReplaceScalars {
    type Language = ssa::Program;
    const NAME: &'static str = "replace-scalars";
    const SUMMARY: &'static str = "Keeps the fields of records that never escape in variables";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let constants =
            program.statics.iter().filter(|it| !it.mutable).filter_map(|it| match &it.object {
                StaticObject::Record { tag, fields } => Some((it.name, (*tag, &fields[..]))),
                _ => None,
            });
        let constants = constants.collect();
        Ok(rewrite_functions(&mut program.functions, &|function| replace(&constants, function)))
    }
}

/// The tag and the fields of each constant record.
type ConstantRecords<'a> = Map<Name, (u32, &'a [Literal])>;

/// The tag of a record, or its field with this number and type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Tag,
    Field(usize, Ty),
}

impl Part {
    /// The record that `op` reads or writes a part of, and that part.
    fn accessed_by(op: &Op) -> Option<(Value, Part)> {
        let field = |cell: Cell, address: Address| {
            Some(Part::Field(address.field_number().filter(|_| cell != Cell::Byte)?, cell.ty()))
        };
        match *op {
            Op::Unary(UnaryOp::Tag, record) => Some((record.as_value()?, Part::Tag)),
            Op::Load(cell, _, address) | Op::Store { cell, address, .. } => {
                address.base.as_value().zip(field(cell, address))
            }
            _ => None,
        }
    }

    fn ty(self) -> Ty {
        if let Part::Field(_, ty) = self { ty } else { Ty::Int }
    }

    /// This part of a record. No run reads one that is missing, so zero will do for that.
    fn of(
        self,
        function: &Function,
        tag: u32,
        field: &dyn Fn(usize) -> Option<Operand>,
    ) -> Operand {
        match self {
            Part::Tag => i64::from(tag).into(),
            Part::Field(number, ty) => field(number)
                .filter(|&it| function.ty(it) == ty)
                .unwrap_or(Literal::zero(ty).into()),
        }
    }
}

fn replace(constants: &ConstantRecords<'_>, function: &mut Function) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::Record(..))) {
        return false;
    }
    let webs = find_webs(constants, function);
    if webs.iter().all(|(_, web)| web.is_none()) {
        return false;
    }
    let mut parts: Map<usize, OrderedSet<Part>> = Map::default();
    for (record, part) in function.insts().filter_map(|inst| Part::accessed_by(&inst.op)) {
        webs[record].into_iter().for_each(|web| _ = parts.entry(web).or_default().insert(part));
    }
    let parts_of =
        |record: Value| webs[record].and_then(|web| parts.get(&web)).into_iter().flatten().copied();
    let mut variables = Map::default();
    for (record, _) in webs.iter() {
        let name = function.values[record].name;
        variables.extend(
            parts_of(record).map(|part| ((record, part), function.new_value(part.ty(), name))),
        );
    }

    for block in function.block_ids() {
        for phi in std::mem::take(&mut function[block].phis) {
            for part in parts_of(phi.result) {
                let of_operand =
                    |operand: Operand| match operand.as_static().map(|name| constants[&name]) {
                        Some((tag, fields)) => part
                            .of(function, tag, &|number| fields.get(number).map(|&it| it.into())),
                        None => operand.as_value().map_or(Literal::zero(part.ty()).into(), |it| {
                            variables[&(it, part)].into()
                        }),
                    };
                let incoming = phi
                    .incoming
                    .iter()
                    .map(|&(from, operand)| (from, of_operand(operand)))
                    .collect();
                function[block].phis.push(Phi { result: variables[&(phi.result, part)], incoming });
            }
            function[block].phis.extend(webs[phi.result].is_none().then_some(phi));
        }
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function[block].insts) {
            let copy = |to: Value, from: Operand| Inst::new(inst.span, [to], Op::Copy(from));
            match (&inst.op, Part::accessed_by(&inst.op).and_then(|access| variables.get(&access)))
            {
                (&Op::Store { value, .. }, Some(&variable)) => insts.push(copy(variable, value)),
                (_, Some(&variable)) => insts.push(copy(inst.results[0], variable.into())),
                (Op::Record(tag, fields), _)
                    if let record = inst.results[0]
                        && webs[record].is_some() =>
                {
                    let initial =
                        |part: Part| part.of(function, *tag, &|number| fields.get(number).copied());
                    insts.extend(
                        parts_of(record)
                            .map(|part| copy(variables[&(record, part)], initial(part))),
                    );
                }
                _ => insts.push(inst),
            }
        }
        function[block].insts = insts;
    }
    function.restore_ssa();
    function.remove_copies();
    true
}

/// The number of each value's web, if that can be replaced.
fn find_webs(constants: &ConstantRecords<'_>, function: &Function) -> Table<Value, Option<usize>> {
    let mut webs = UnionFind::<usize>::new(function.values.len());
    let mut is_fit = function.value_table(false);
    let (mut escaping, mut joined, mut stored) = (Vec::new(), Vec::new(), Set::default());
    for data in function.blocks.values() {
        for phi in data.phis.iter().filter(|phi| function.ty(phi.result) == Ty::Ptr) {
            // An immediate has no parts, so a run that reads one did not bring it.
            is_fit[phi.result] = phi
                .incoming
                .iter()
                .filter_map(|it| it.1.as_static())
                .all(|it| constants.contains_key(&it));
            joined.push(phi.result);
            for operand in phi.incoming.iter().filter_map(|it| it.1.as_value()) {
                webs.union(phi.result.index(), operand.index());
            }
        }
        for inst in &data.insts {
            match (&inst.op, Part::accessed_by(&inst.op)) {
                (Op::Store { value, .. }, Some((record, _))) => {
                    stored.insert(record);
                    escaping.extend(value.as_value());
                }
                (_, Some(_)) => {}
                (op, None) => op.for_each_operand(|operand| escaping.extend(operand.as_value())),
            }
            if let Op::Record(..) = inst.op {
                is_fit[inst.results[0]] = true;
            }
        }
        data.terminator.for_each_operand(|operand| escaping.extend(operand.as_value()));
    }

    let webs = webs.into_labeling();
    let stored: Set<usize> = stored.into_iter().map(|record| webs[record.index()]).collect();
    let shared = joined.into_iter().filter(|phi| stored.contains(&webs[phi.index()]));
    let unfit = is_fit.iter().filter(|it| !it.1).map(|it| it.0);
    let mut is_spoilt = vec![false; webs.len()];
    unfit.chain(escaping).chain(shared).for_each(|value| is_spoilt[webs[value.index()]] = true);
    let mut replaced = function.value_table(None);
    for (index, &web) in webs.iter().enumerate().filter(|it| !is_spoilt[*it.1]) {
        replaced[Value::from_index(index)] = Some(web);
    }
    replaced
}
