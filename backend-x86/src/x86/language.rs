//! The four languages, as the framework sees them.

use std::fmt::Write;

use pipeline_framework::{
    Diagnostic, Graph, Language, Name, PrintOptions, Result, SourceFile, Span, Syntax, Terminal,
    Verdict,
};
use pipeline_ir::machine::Static;
use serde::Deserialize;

use super::check::{self, Stage};
use super::function::{Function, Program};
use super::opcode::Opcode;
use super::{parse, pictures, print, shrink};

macro_rules! languages {
    ($($form:ident $name:literal $summary:literal;)*) => {$(
        #[doc = concat!("The marker of `", $name, "`. ", $summary, ".")]
        #[derive(Clone, Copy, Debug)]
        pub struct $form;

        impl Syntax for Program<$form> {
            const NAME: &'static str = $name;
            const SUMMARY: &'static str = $summary;

            fn grammar() -> String {
                grammar()
            }

            fn print(&self, options: &PrintOptions<'_>) -> String {
                print::program(&self.statics, &self.functions, options)
            }

            fn parse(file: &SourceFile, start: usize) -> Result<Self> {
                parse::program(file, start).map(|(statics, functions)| Self::new(statics, functions))
            }

            fn to_json(&self) -> serde_json::Value {
                to_json(&self.statics, &self.functions)
            }

            fn from_json(json: serde_json::Value) -> Result<Self> {
                from_json(json).map(|(statics, functions)| Self::new(statics, functions))
            }

            fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
                self.statics.iter().for_each(|object| object.for_each_name(visit));
                self.functions.iter().for_each(|function| visit(function.name));
            }

            fn shrink(&self, judge: &mut dyn FnMut(Self) -> Verdict) {
                shrink::program(&self.statics, &self.functions, &mut |statics, functions| {
                    judge(Self::new(statics, functions))
                });
            }
        }

        impl Language for Program<$form> {
            fn check(&self) -> Result<()> {
                check::program(&self.statics, &self.functions, Stage::$form)
            }

            fn graphs(&self, options: &PrintOptions<'_>) -> Vec<Graph> {
                graphs(&self.functions, options, Stage::$form)
            }
        }
    )*};
}

languages! {
    Virtual "x86-virtual" "Instructions over any number of variables";
    Coloured "x86-coloured" "Instructions over variables that each have a register";
    Allocated "x86-allocated" "Instructions over machine registers and numbered stack slots";
    Framed "x86" "Instructions with explicit frames, ready to encode";
}

fn graphs(functions: &[Function], options: &PrintOptions<'_>, stage: Stage) -> Vec<Graph> {
    let mut graphs = Vec::new();
    for function in functions.iter().filter(|it| options.shows(it.name, it.span)) {
        graphs.push(pictures::control_flow(function));
        graphs.extend((stage == Stage::Coloured).then(|| pictures::interference(function)));
    }
    graphs
}

#[derive(Deserialize)]
struct Parts {
    /// Each as it is printed.
    statics: Vec<String>,
    functions: Vec<Function>,
}

fn to_json(statics: &[Static], functions: &[Function]) -> serde_json::Value {
    let statics: Vec<String> = statics.iter().map(|it| it.to_term().to_string()).collect();
    serde_json::json!({ "statics": statics, "functions": functions })
}

fn from_json(json: serde_json::Value) -> Result<(Vec<Static>, Vec<Function>)> {
    let parts: Parts = serde_json::from_value(json)
        .map_err(|error| Diagnostic::new(Span::NONE, error.to_string()))?;
    // Text declares a variable by using it, so only JSON can hold one that cannot be printed.
    parts.functions.iter().try_for_each(check::variables_exist)?;
    let statics = parts.statics.iter().map(|text| parse::static_object(text, Span::NONE));
    Ok((statics.collect::<Result<_>>()?, parts.functions))
}

const GRAMMAR: &str = "\
Program  = (`static` Static | Function)*           one item a line; `;` starts a comment
Function = `function` $NAME
           (`slots` Type, ...)?                    what s0, s1, ... hold
           (`home` Variable, Slot)*                x86-virtual: where to spill the variable
           Block+
Block    = Label `:` (`weight` NUMBER)? `aligned`?
           (Opcode Operand, ...)+                  the destination comes first
Operand  = Register | Variable | INTEGER | Memory | Slot | Label | $NAME
Variable = `%` (NAME `.`)? (`i` | `f` | `p`) NUMBER   x86-virtual: an int, a float or a pointer
           (`:` Register)?                         x86-coloured: where it lives
Slot     = `s` NUMBER                              not in x86
Label    = `b` NUMBER
Memory   = (`byte` | `dword`)? `[` Base (`+` Register `*` SCALE)? ((`+` | `-`) OFFSET)? `]`
Base     = Register | `0` | `settled`? $NAME | `double` NUMBER | `overflow`
CC       = e | ne | l | le | g | ge | b | be | a | ae | fe | fne

Opcode:
";

fn grammar() -> String {
    Opcode::MANUAL.iter().fold(GRAMMAR.to_owned(), |mut text, (name, about)| {
        let _ = writeln!(text, "  {name:<12}{about}");
        text
    })
}
