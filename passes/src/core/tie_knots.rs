//! Builds cyclic data by assignment, so that only functions stay recursive.
//!
//! ```text
//! (rec ones = (construct list Cons 1 ones))
//!   =>  (let ones (construct list Cons 1 (undefined list))) (do (set Cons 1 ones ones))
//! ```
//!
//! The fields that are assigned become mutable. A value that has no identity to allocate ahead,
//! such as a tuple, is computed after the group's functions, which find it in a cell.

use pipeline_framework::{Context, Map, Name, OrderedMap, Pass, Result, Set, Span};
use pipeline_ir::core::derived::{self, Binding, BindingKind, Definition, Expr, ExprKind};
use pipeline_ir::core::functional::{self, Function, Translate};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type};

pub(super) struct TieKnots;

impl Pass for TieKnots {
    type From = derived::Program;
    type To = functional::Program;
    const NAME: &'static str = "tie-knots";
    const SUMMARY: &'static str =
        "Builds cyclic data by assignment, leaving only functions recursive";

    fn run(&self, cx: &Context, program: derived::Program) -> Result<functional::Program> {
        let mut tier =
            Tier { cx, datatypes: Datatypes::new(&program.datatypes), assigned: Set::default() };
        let mut program = tier.program(program);
        for constructor in program.datatypes.iter_mut().flat_map(|it| &mut it.constructors) {
            for (index, field) in constructor.fields.iter_mut().enumerate() {
                field.mutable |= tier.assigned.contains(&(constructor.name, index));
            }
        }
        Ok(program)
    }
}

struct Tier<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    assigned: Set<(Name, usize)>,
}

impl Translate for Tier<'_> {
    fn expr_block(&mut self, at: Span, bindings: Vec<Binding>, result: Expr) -> functional::Expr {
        let mut untied = Vec::with_capacity(bindings.len());
        for mut binding in bindings {
            match &mut *binding.kind {
                BindingKind::Rec { definitions }
                    if !definitions.iter().all(|it| is_lambda(&it.value)) =>
                {
                    untied.extend(Knot::untie(self, binding.span, std::mem::take(definitions)));
                }
                _ => untied.push(binding),
            }
        }
        let bindings = untied.into_iter().map(|binding| self.binding(binding)).collect();
        functional::Expr::block(at, bindings, self.expr(result))
    }

    fn binding_rec(&mut self, at: Span, definitions: Vec<Definition>) -> functional::Binding {
        let function = |Definition { span, binder, value }| match *value.kind {
            ExprKind::Lambda { params, body } => {
                Function::new(span, binder, params, self.expr(body))
            }
            _ => unreachable!("its block has untied the other values"),
        };
        functional::Binding::functions(at, definitions.into_iter().map(function).collect())
    }
}

fn is_lambda(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Lambda { .. })
}

/// One recursive group, being taken apart.
struct Knot<'a, 'cx> {
    tier: &'a mut Tier<'cx>,
    /// The variables that have no value yet.
    pending: Set<Name>,
    bindings: Vec<Binding>,
    functions: Vec<Definition>,
    /// The other values that wait for a pending variable.
    late: OrderedMap<Name, Definition>,
    assignments: Vec<Binding>,
}

impl Knot<'_, '_> {
    fn untie(tier: &mut Tier<'_>, at: Span, definitions: Vec<Definition>) -> Vec<Binding> {
        let mut knot = Knot {
            tier,
            pending: Set::default(),
            bindings: Vec::new(),
            functions: Vec::new(),
            late: OrderedMap::default(),
            assignments: Vec::new(),
        };
        knot.group(definitions);
        knot.finish(at)
    }

    fn group(&mut self, mut definitions: Vec<Definition>) {
        self.pending.extend(definitions.iter().map(|definition| definition.binder.name));
        definitions.sort_by_cached_key(|definition| self.waits(&definition.value));
        definitions.into_iter().for_each(|it| self.define(it.binder, it.value));
    }

    fn waits(&self, expr: &Expr) -> bool {
        expr.free_variables().iter().any(|name| self.pending.contains(name))
    }

    fn define(&mut self, binder: Binder, mut value: Expr) {
        let at = value.span;
        let object = || Expr::var(at, binder.name);
        match &mut *value.kind {
            ExprKind::Block { bindings, result } => {
                std::mem::take(bindings).into_iter().for_each(|binding| self.binding(binding));
                return self.define(binder, std::mem::replace(result, Expr::unit(at)));
            }
            ExprKind::Construct { ty, constructor, args } => {
                for (index, arg) in args.iter_mut().enumerate() {
                    let field = self.tier.datatypes.field_type(*constructor, index, *ty);
                    if let Some(arg) = self.postpone(arg, field.expect("the program is checked")) {
                        self.tier.assigned.insert((*constructor, index));
                        self.assignments.push(Binding::do_(
                            at,
                            Expr::set(at, *constructor, index, object(), arg),
                        ));
                    }
                }
            }
            ExprKind::Array { element, items } => {
                for (item, index) in items.iter_mut().zip(0..) {
                    if let Some(item) = self.postpone(item, *element) {
                        self.assignments.push(store(at, binder.name, index, item));
                    }
                }
            }
            ExprKind::Tuple { items } => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.name(item, binder.ty.component(index).expect("the program is checked"));
                }
            }
            _ => {}
        }
        self.schedule(binder, value);
    }

    fn binding(&mut self, binding: Binding) {
        let at = binding.span;
        match *binding.kind {
            BindingKind::Let { binder, value } => self.define(binder, value),
            BindingKind::Rec { definitions } => self.group(definitions),
            _ => {
                let done = Binder::new(self.tier.cx.fresh("done"), Type::UNIT);
                self.schedule(done, Expr::block(at, vec![binding], Expr::unit(at)));
            }
        }
    }

    fn schedule(&mut self, binder: Binder, value: Expr) {
        if !self.waits(&value) {
            self.pending.remove(&binder.name);
            return self.bindings.push(Binding::let_(value.span, binder, value));
        }
        self.pending.insert(binder.name);
        let definition = Definition::new(value.span, binder, value);
        if is_lambda(&definition.value) {
            self.functions.push(definition);
        } else {
            self.late.insert(binder.name, definition);
        }
    }

    /// Makes an operand a constant or a variable.
    fn name(&mut self, operand: &mut Expr, ty: Type) {
        if !matches!(*operand.kind, ExprKind::Const { .. } | ExprKind::Var { .. }) {
            let binder = Binder::new(self.tier.cx.fresh("part"), ty);
            let variable = Expr::var(operand.span, binder.name);
            self.define(binder, std::mem::replace(operand, variable));
        }
    }

    /// Takes out an operand that has no value yet, and leaves a placeholder.
    fn postpone(&mut self, operand: &mut Expr, ty: Type) -> Option<Expr> {
        self.name(operand, ty);
        let placeholder = Expr::undefined(operand.span, ty);
        self.waits(operand).then(|| std::mem::replace(operand, placeholder))
    }

    fn finish(mut self, at: Span) -> Vec<Binding> {
        let mut cells = Map::default();
        for Binder { name, ty } in self.late.values().map(|definition| definition.binder) {
            let cell = Binder::new(self.tier.cx.fresh("cell"), Type::array(ty));
            self.bindings.push(Binding::let_(at, cell, Expr::new_array(at, ty, Expr::int(at, 1))));
            cells.insert(name, cell.name);
        }
        self.functions.iter_mut().for_each(|function| read_cells(&mut function.value, &cells));
        if !self.functions.is_empty() {
            self.bindings.push(Binding::rec(at, std::mem::take(&mut self.functions)));
        }
        for name in self.late.keys().copied().collect::<Vec<_>>() {
            self.compute(name, &cells);
        }
        self.bindings.append(&mut self.assignments);
        self.bindings
    }

    /// Computes a late value, after those that it mentions.
    fn compute(&mut self, name: Name, cells: &Map<Name, Name>) {
        let Some(Definition { span, binder, mut value }) = self.late.swap_remove(&name) else {
            return;
        };
        value.free_variables().into_iter().for_each(|needed| self.compute(needed, cells));
        read_cells(&mut value, cells);
        self.bindings.push(Binding::let_(span, binder, value));
        self.bindings.push(store(span, cells[&name], 0, Expr::var(span, name)));
    }
}

fn store(at: Span, array: Name, index: i64, value: Expr) -> Binding {
    let operands = vec![Expr::var(at, array), Expr::int(at, index), value];
    Binding::do_(at, Expr::prim(at, Prim::ArraySet, operands))
}

fn read_cells(value: &mut Expr, cells: &Map<Name, Name>) {
    value.rewrite_exprs(&mut |expr| {
        if let ExprKind::Var { name } = *expr.kind
            && let Some(&cell) = cells.get(&name)
        {
            let at = expr.span;
            *expr = Expr::prim(at, Prim::ArrayGet, vec![Expr::var(at, cell), Expr::int(at, 0)]);
        }
    });
}
