//! Everything that a compiler is made of, by name.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use crate::OrderedMap;
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::language::{Language, Syntax};
use crate::options::PassOption;
use crate::pass::{Pass, Rewrite};
use crate::program::{LanguageInfo, Program};
use crate::source::SourceFile;
use crate::target::{EmitOptions, Target};

/// A parser for source files: it turns the files of one program into its first language.
pub type Parser<L> = fn(&Context, &[Arc<SourceFile>]) -> Result<L>;

/// The passes, languages, front ends, targets and built-in pipelines of a compiler.
///
/// Whatever is added under a name that is taken replaces what had it.
#[derive(Default)]
pub struct Registry {
    pub(crate) passes: OrderedMap<&'static str, Arc<PassInfo>>,
    pub(crate) languages: OrderedMap<&'static str, LanguageInfo>,
    /// By file extension.
    pub(crate) front_ends: OrderedMap<&'static str, FrontEnd>,
    /// By the language that they read.
    pub(crate) targets: OrderedMap<&'static str, Box<EmitFn>>,
    pub(crate) pipelines: OrderedMap<&'static str, &'static str>,
    pub(crate) pass_manual: &'static str,
    /// What single tools need, such as generators of programs.
    extensions: Vec<Box<dyn Any + Send + Sync>>,
}

/// A [`Pass`], a [`Rewrite`] or a plugin, as a value.
pub(crate) struct PassInfo {
    pub name: &'static str,
    pub summary: &'static str,
    pub from: LanguageInfo,
    pub to: LanguageInfo,
    pub is_necessary: bool,
    /// A plugin takes any options, and its output is always checked.
    pub is_plugin: bool,
    pub options: &'static [PassOption],
    pub requires: Vec<&'static str>,
    pub provides: Vec<&'static str>,
    pub breaks: Vec<&'static str>,
    pub run: Box<RunFn>,
}

/// Gives the new program, and whether it differs from the old.
type RunFn = dyn Fn(&Context, Program) -> Result<(Program, bool)> + Send + Sync;
type ParseFn = dyn Fn(&Context, &[Arc<SourceFile>]) -> Result<Program> + Send + Sync;
pub(crate) type EmitFn =
    dyn Fn(&Context, &Program, &EmitOptions, &Path) -> Result<()> + Send + Sync;

pub(crate) struct FrontEnd {
    pub language: LanguageInfo,
    pub parse: Box<ParseFn>,
}

impl Registry {
    /// Adds a pass, and its two languages.
    pub fn pass<P: Pass>(&mut self, pass: P) -> &mut Self {
        self.add(PassInfo {
            name: P::NAME,
            summary: P::SUMMARY,
            from: LanguageInfo::of::<P::From>(),
            to: LanguageInfo::of::<P::To>(),
            is_necessary: P::From::NAME != P::To::NAME || P::NECESSARY,
            is_plugin: false,
            options: P::OPTIONS,
            requires: P::REQUIRES.to_vec(),
            provides: P::PROVIDES.to_vec(),
            breaks: Vec::new(),
            run: Box::new(move |cx, program| Ok((Box::new(pass.run(cx, *program.take())?), true))),
        })
    }

    /// Adds a rewrite, and its language.
    pub fn rewrite<R: Rewrite>(&mut self, rewrite: R) -> &mut Self {
        let language = LanguageInfo::of::<R::Language>();
        self.add(PassInfo {
            name: R::NAME,
            summary: R::SUMMARY,
            from: language,
            to: language,
            is_necessary: R::NECESSARY,
            is_plugin: false,
            options: R::OPTIONS,
            requires: R::REQUIRES.to_vec(),
            provides: R::PROVIDES.to_vec(),
            breaks: R::BREAKS.to_vec(),
            run: Box::new(move |cx, program| {
                let mut program = program.take::<R::Language>();
                let changed = rewrite.run(cx, &mut program)?;
                Ok((program, changed))
            }),
        })
    }

    fn add(&mut self, pass: PassInfo) -> &mut Self {
        self.languages.extend([pass.from, pass.to].map(|language| (language.name, language)));
        self.passes.insert(pass.name, Arc::new(pass));
        self
    }

    /// Adds a language that no pass or front end brings with it.
    pub fn language<L: Language>(&mut self) -> &mut Self {
        self.languages.insert(L::NAME, LanguageInfo::of::<L>());
        self
    }

    /// Reads files that end in `.extension` with `parser`.
    pub fn front_end<L: Language>(
        &mut self,
        extension: &'static str,
        parser: Parser<L>,
    ) -> &mut Self {
        let parse: Box<ParseFn> = Box::new(move |cx, files| Ok(Box::new(parser(cx, files)?)));
        self.front_ends.insert(extension, FrontEnd { language: LanguageInfo::of::<L>(), parse });
        self.language::<L>()
    }

    /// Adds the back end of the pipelines that end in its language.
    pub fn target<T: Target>(&mut self, target: T) -> &mut Self {
        let emit: Box<EmitFn> = Box::new(move |cx, program, options, output| {
            let program = program.get().expect("a target is chosen by its language");
            target.emit(cx, program, options, output)
        });
        self.targets.insert(T::Language::NAME, emit);
        self.language::<T::Language>()
    }

    /// Adds a built-in pipeline file. The one named `default` serves when the user names none.
    pub fn pipeline(&mut self, name: &'static str, text: &'static str) -> &mut Self {
        self.pipelines.insert(name, text);
        self
    }

    /// Gives `passes NAME` its examples, from a page that `passes --markdown` wrote.
    pub fn pass_manual(&mut self, markdown: &'static str) -> &mut Self {
        self.pass_manual = markdown;
        self
    }

    pub(crate) fn find_language(&self, name: &str) -> Result<LanguageInfo> {
        self.languages.get(name).copied().ok_or_else(|| {
            Diagnostic::plain(format!("there is no language `{name}`"))
                .suggest(name, self.languages.keys().copied())
        })
    }

    pub(crate) fn extend(&mut self, extension: impl Any + Send + Sync) -> &mut Self {
        self.extensions.push(Box::new(extension));
        self
    }

    /// The extensions of one type, oldest first.
    pub(crate) fn extensions<T: Any>(&self) -> impl Iterator<Item = &T> {
        self.extensions.iter().filter_map(|extension| extension.downcast_ref())
    }
}

impl PassInfo {
    /// Whether it writes the language that it reads.
    pub fn keeps_language(&self) -> bool {
        self.from.name == self.to.name
    }

    /// Checks that it has the option `name`, and that the option can take `value`.
    pub fn check_option(&self, name: &str, value: &serde_json::Value) -> Result<()> {
        match self.options.iter().find(|option| option.name == name) {
            _ if self.is_plugin => Ok(()),
            Some(option) => match option.wanted_in_place_of(value) {
                Some(wanted) => {
                    Err(Diagnostic::plain(format!("the option `{name}` takes {wanted}")))
                }
                None => Ok(()),
            },
            None => Err(Diagnostic::plain(format!("`{}` has no option `{name}`", self.name))
                .suggest(name, self.options.iter().map(|option| option.name))),
        }
    }
}
