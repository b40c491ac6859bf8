//! `cfg` and `ssa` as languages of the framework.

use pipeline_framework::{
    Graph, Language, Name, PrintOptions, Result, SourceFile, Stop, Syntax, Terminal, Verdict, World,
};

use super::function::{Function, Program};
use super::instruction::Op;
use super::{cfg, check, eval, notation, shrink, ssa};
use crate::machine::Static;

/// What tells the two languages apart.
pub trait Form: Clone + Send + Sync + 'static {
    const NAME: &'static str;
    const SUMMARY: &'static str;
    const IS_SSA: bool;
}

impl Form for cfg::Cfg {
    const NAME: &'static str = "cfg";
    const SUMMARY: &'static str =
        "Control-flow graphs over variables that may be assigned many times.";
    const IS_SSA: bool = false;
}

impl Form for ssa::Ssa {
    const NAME: &'static str = "ssa";
    const SUMMARY: &'static str = "Control-flow graphs in static single assignment form.";
    const IS_SSA: bool = true;
}

impl<F: Form> Syntax for Program<F> {
    const NAME: &'static str = F::NAME;
    const SUMMARY: &'static str = F::SUMMARY;

    fn grammar() -> String {
        let lines = notation::GRAMMAR.split_inclusive('\n');
        let grammar: String = lines.filter(|line| F::IS_SSA || !line.starts_with("Phi")).collect();
        if F::IS_SSA { grammar } else { grammar.replace("Phi* ", "") }
    }

    fn print(&self, options: &PrintOptions<'_>) -> String {
        notation::print(&self.statics, &self.functions, options)
    }

    fn parse(file: &SourceFile, start: usize) -> Result<Self> {
        notation::parse(file, start).map(|it| Program::new(it.statics, it.functions))
    }

    fn to_json(&self) -> serde_json::Value {
        notation::to_json(&self.statics, &self.functions)
    }

    fn from_json(json: serde_json::Value) -> Result<Self> {
        notation::from_json(&json).map(|it| Program::new(it.statics, it.functions))
    }

    fn shrink(&self, judge: &mut dyn FnMut(Self) -> Verdict) {
        let mut judge =
            |it: &Program<()>| judge(Program::new(it.statics.clone(), it.functions.clone()));
        shrink::shrink(
            Program::new(self.statics.clone(), self.functions.clone()),
            F::IS_SSA,
            &mut judge,
        );
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        for_each_name(&self.statics, &self.functions, visit);
    }
}

impl<F: Form> Language for Program<F> {
    fn check(&self) -> Result<()> {
        check::check(&self.statics, &self.functions, F::IS_SSA)
    }

    fn graphs(&self, options: &PrintOptions<'_>) -> Vec<Graph> {
        let shown = self.functions.iter().filter(|it| options.shows(it.name, it.span));
        shown.map(notation::draw).collect()
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        eval::eval(&self.statics, &self.functions, world)
    }
}

fn for_each_name(statics: &[Static], functions: &[Function], visit: &mut dyn FnMut(Name)) {
    statics.iter().for_each(|object| object.for_each_name(visit));
    for function in functions {
        visit(function.name);
        for inst in function.insts() {
            if let Op::Load(_, alias, _) | Op::Store { alias, .. } = inst.op {
                alias.for_each_name(visit);
            }
        }
    }
}
