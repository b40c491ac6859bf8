//! A program in any language, as the runner and the tools hold it.

use std::any::Any;

use crate::diagnostic::Result;
use crate::graph::Graph;
use crate::language::{Language, PrintOptions, Verdict};
use crate::name::Name;
use crate::source::SourceFile;
use crate::span::Span;
use crate::world::{Stop, World};

/// A [`Language`] as a value.
#[derive(Clone, Copy)]
pub(crate) struct LanguageInfo {
    pub name: &'static str,
    pub summary: &'static str,
    pub version: u32,
    pub grammar: fn() -> String,
    pub parse: fn(&SourceFile, usize) -> Result<Program>,
    pub from_json: fn(serde_json::Value) -> Result<Program>,
}

impl LanguageInfo {
    pub fn of<L: Language>() -> LanguageInfo {
        LanguageInfo {
            name: L::NAME,
            summary: L::SUMMARY,
            version: L::VERSION,
            grammar: L::grammar,
            parse: |file, start| Ok(Box::new(L::parse(file, start)?)),
            from_json: |json| Ok(Box::new(L::from_json(json)?)),
        }
    }
}

/// A program whose language is known only when the compiler runs.
pub(crate) type Program = Box<dyn AnyProgram>;

/// The methods of [`Language`], on a trait object.
pub(crate) trait AnyProgram: Any + Send + Sync {
    fn language(&self) -> LanguageInfo;
    fn duplicate(&self) -> Program;
    fn text(&self, options: &PrintOptions<'_>) -> String;
    fn json(&self) -> serde_json::Value;
    fn names(&self, visit: &mut dyn FnMut(Name));
    fn outline(&self) -> Vec<(Name, Span)>;
    fn pictures(&self, options: &PrintOptions<'_>) -> Vec<Graph>;
    fn verify(&self) -> Result<()>;
    fn interpret(&self, world: &mut World<'_>) -> Result<(), Stop>;
    fn smaller(&self, judge: &mut dyn FnMut(Program) -> Verdict);
}

impl<L: Language> AnyProgram for L {
    fn language(&self) -> LanguageInfo {
        LanguageInfo::of::<L>()
    }

    fn duplicate(&self) -> Program {
        Box::new(self.clone())
    }

    fn text(&self, options: &PrintOptions<'_>) -> String {
        self.print(options)
    }

    fn json(&self) -> serde_json::Value {
        self.to_json()
    }

    fn names(&self, visit: &mut dyn FnMut(Name)) {
        self.for_each_name(visit);
    }

    fn outline(&self) -> Vec<(Name, Span)> {
        self.definitions()
    }

    fn pictures(&self, options: &PrintOptions<'_>) -> Vec<Graph> {
        self.graphs(options)
    }

    fn verify(&self) -> Result<()> {
        self.check()
    }

    fn interpret(&self, world: &mut World<'_>) -> Result<(), Stop> {
        self.eval(world)
    }

    fn smaller(&self, judge: &mut dyn FnMut(Program) -> Verdict) {
        self.shrink(&mut |candidate| judge(Box::new(candidate)));
    }
}

impl Clone for Program {
    fn clone(&self) -> Program {
        self.duplicate()
    }
}

impl dyn AnyProgram {
    /// The program, if it is in the language `L`.
    pub fn get<L: Language>(&self) -> Option<&L> {
        (self as &dyn Any).downcast_ref()
    }

    /// The program, which a checked pipeline has brought to the language `L`.
    pub fn take<L: Language>(self: Box<Self>) -> Box<L> {
        let program: Box<dyn Any> = self;
        program.downcast().unwrap_or_else(|_| panic!("two languages are named `{}`", L::NAME))
    }
}
