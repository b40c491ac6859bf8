//! Turns a pipeline file, and those that it extends, into a checked [`Pipeline`].

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use toml::Spanned;

use super::check::check_pipeline;
use super::edit::Side;
use super::file::{self, Entry, EntryTable, File, OptionTable, Word};
use super::plan::{Group, Step};
use super::stages::{Pipeline, Stage};
use crate::diagnostic::{Diagnostic, Result};
use crate::files;
use crate::name::Symbol;
use crate::plugin::{self, Plugin};
use crate::program::LanguageInfo;
use crate::registry::{PassInfo, Registry};
use crate::report::Report;
use crate::source::{SourceFile, Sources};
use crate::span::Span;

/// The file that is used when none is named.
pub(crate) const DEFAULT_FILE: &str = "pipeline.toml";
const DEFAULT_ROUNDS: u16 = 8;
const EXTENDS_LIMIT: usize = 32;

/// Loads a file or a built-in pipeline; without a `name`, `./pipeline.toml` or else `default`.
pub(crate) fn load(registry: &Registry, name: Option<&Path>) -> Result<Pipeline, Report> {
    let fallback = if Path::new(DEFAULT_FILE).exists() { DEFAULT_FILE } else { "default" };
    let sources = Sources::default();
    let name = name.unwrap_or(Path::new(fallback));
    let loaded = Loader::open(registry, &sources, Path::new(""), name).and_then(|it| it.load(0));
    let checked = loaded.and_then(|it| check_pipeline(registry, &it).map(|()| it));
    let checked = checked.map(|it| Pipeline { name: name.display().to_string(), ..it });
    checked.map_err(|error| Report::error(error, &sources))
}

/// One file that is being loaded.
struct Loader<'a> {
    registry: &'a Registry,
    sources: &'a Sources,
    source: Arc<SourceFile>,
    /// What its paths are relative to. A built-in pipeline has no folder.
    folder: Option<PathBuf>,
}

impl<'a> Loader<'a> {
    fn open(
        registry: &'a Registry,
        sources: &'a Sources,
        base: &Path,
        name: &Path,
    ) -> Result<Self> {
        let text = name.to_string_lossy();
        if let Some(built_in) = registry.pipelines.get(&*text) {
            let source = sources.add(&format!("<built-in {text}>"), built_in);
            return Ok(Loader { registry, sources, source, folder: None });
        }
        let path = base.join(name);
        let bytes = files::read(&path).map_err(|error| match name.extension() {
            None => error.suggest(&text, registry.pipelines.keys().copied()),
            Some(_) => error,
        })?;
        let source = sources.add_bytes(&path.display().to_string(), bytes);
        Ok(Loader { registry, sources, source, folder: path.parent().map(Path::to_owned) })
    }

    fn load(&self, depth: usize) -> Result<Pipeline> {
        let file = File::parse(&self.source)?;
        let mut pipeline = match &file.extends {
            Some(base) => self.base(base, depth)?,
            None if file.stage.is_empty() => {
                let message = "a pipeline file needs `extends = \"default\"`, or a `[[stage]]`";
                return Err(Diagnostic::new(self.source.span(0..0), message));
            }
            None => Pipeline::default(),
        };
        if let Some(input) = &file.input {
            let path = self.folder().join(input);
            pipeline.input = Some(path).filter(|path| self.folder.is_some() || path.exists());
        }
        if let Some(only) = file.necessary_only.as_ref().filter(|only| *only.get_ref()) {
            let places = pipeline.places(|step| !step.pass.is_necessary);
            pipeline.remove(places.into_iter().map(|place| (place, self.span(only))).collect());
        }
        for (name, declaration) in &file.plugin {
            if pipeline.steps().any(|step| step.pass.name == name.get_ref()) {
                let message = format!("the pipeline has a pass `{}` already", name.get_ref());
                return Err(Diagnostic::new(self.span(name), message));
            }
            let step = self.plugin(name, declaration)?;
            pipeline.plugins.insert(step.pass.name, step);
        }
        self.add_stages(&mut pipeline, &file.stage)?;
        for insert in &file.insert {
            self.insert(&mut pipeline, insert)?;
        }
        for (name, options) in &file.options {
            for (stage, index) in pipeline.find(name.get_ref()).map_err(self.at(name))? {
                self.set_options(&mut pipeline.stages[stage].steps[index], options)?;
            }
        }
        let mut skipped = Vec::new();
        for name in &file.skip {
            let places = pipeline.find_optional(name.get_ref()).map_err(self.at(name))?;
            skipped.extend(places.into_iter().map(|place| (place, self.span(name))));
        }
        pipeline.remove(skipped);
        Ok(pipeline)
    }

    fn base(&self, name: &Word, depth: usize) -> Result<Pipeline> {
        if depth == EXTENDS_LIMIT {
            return Err(Diagnostic::new(self.span(name), "this pipeline extends itself"));
        }
        let base =
            Loader::open(self.registry, self.sources, self.folder(), name.get_ref().as_ref());
        base.map_err(self.at(name))?.load(depth + 1)
    }

    /// A stage replaces the inherited one of its name, or else goes last.
    fn add_stages(&self, pipeline: &mut Pipeline, stages: &[file::Stage]) -> Result<()> {
        for (index, written) in stages.iter().enumerate() {
            let name = intern(written.name.get_ref());
            if let Some(first) = stages[..index].iter().find(|it| it.name == written.name) {
                let message = format!("two stages are named `{name}`");
                return Err(Diagnostic::new(self.span(&written.name), message)
                    .label(self.span(&first.name), "the first is here"));
            }
            let source = written.source.as_ref().map(|it| self.front_end(it)).transpose()?;
            let mut stage = Stage { name, source, steps: Vec::new() };
            for entry in &written.passes {
                self.add_entry(pipeline, &mut stage, entry, None)?;
            }
            match pipeline.stages.iter_mut().find(|inherited| inherited.name == name) {
                Some(inherited) => *inherited = stage,
                None => pipeline.stages.push(stage),
            }
        }
        Ok(())
    }

    fn add_entry(
        &self,
        pipeline: &Pipeline,
        stage: &mut Stage,
        entry: &Spanned<Entry>,
        group: Option<Group>,
    ) -> Result<()> {
        let span = self.span(entry);
        let step = match entry.get_ref() {
            Entry::Name(name) => self.step(pipeline, name, span, None)?,
            Entry::Table(EntryTable { pass: Some(name), options, fixpoint: None, limit: None }) => {
                self.step(pipeline, name.get_ref(), self.span(name), options.as_ref())?
            }
            Entry::Table(EntryTable { fixpoint: Some(_), .. }) if group.is_some() => {
                return Err(Diagnostic::new(span, "fixpoint groups do not nest"));
            }
            Entry::Table(EntryTable {
                pass: None,
                options: None,
                fixpoint: Some(entries),
                limit,
            }) => {
                let group = Some(Group { span, limit: limit.map_or(DEFAULT_ROUNDS, u16::from) });
                return entries
                    .iter()
                    .try_for_each(|it| self.add_entry(pipeline, stage, it, group));
            }
            Entry::Table(_) => {
                let message = "expected `{ pass, options }` or `{ fixpoint, limit }`";
                return Err(Diagnostic::new(span, message));
            }
        };
        stage.steps.push(Step { stage: stage.name, group, ..step });
        Ok(())
    }

    fn insert(&self, pipeline: &mut Pipeline, insert: &file::Insert) -> Result<()> {
        let span = self.span(&insert.pass);
        let step = self.step(pipeline, insert.pass.get_ref(), span, Some(&insert.options))?;
        let (side, anchor) = match (&insert.before, &insert.after) {
            (Some(anchor), None) => (Side::Before, anchor),
            (None, Some(anchor)) => (Side::After, anchor),
            _ => return Err(Diagnostic::new(span, "an insert needs one of `before` and `after`")),
        };
        pipeline.insert(step, side, anchor.get_ref()).map_err(self.at(anchor))
    }

    fn step(
        &self,
        pipeline: &Pipeline,
        name: &str,
        span: Span,
        options: Option<&OptionTable>,
    ) -> Result<Step> {
        let mut step = pipeline.step(self.registry, name).map_err(|error| error.at(span))?;
        options.map_or(Ok(()), |options| self.set_options(&mut step, options))?;
        Ok(Step { span, ..step })
    }

    fn set_options(&self, step: &mut Step, options: &OptionTable) -> Result<()> {
        for (name, value) in options {
            let value = serde_json::to_value(value).expect("JSON has room for any TOML value");
            step.pass.check_option(name.get_ref(), &value).map_err(self.at(name))?;
            step.options.insert(name.get_ref().clone(), value);
        }
        Ok(())
    }

    fn plugin(&self, name: &Word, declared: &file::Plugin) -> Result<Step> {
        let refuse = |span, message: &str| Err(Diagnostic::new(span, message));
        if name.get_ref().is_empty() || name.get_ref().contains(['#', '/', ' ', '\n']) {
            return refuse(self.span(name), "a pass's name is one word, without `#` or `/`");
        }
        if declared.command.get_ref().is_empty() {
            return refuse(self.span(&declared.command), "the command needs a program to run");
        }
        let time_limit = match &declared.timeout {
            None => plugin::DEFAULT_TIME_LIMIT,
            Some(seconds) => match Duration::try_from_secs_f64(*seconds.get_ref()) {
                Ok(limit) if !limit.is_zero() => limit,
                _ => return refuse(self.span(seconds), "a timeout is a number of seconds above 0"),
            },
        };
        let from = self.language(&declared.language)?;
        let to = declared.to.as_ref().map_or(Ok(from), |to| self.language(to))?;
        let (name, command) = (intern(name.get_ref()), declared.command.get_ref().clone());
        let summary = declared.summary.clone().unwrap_or(format!("Plugin: {}", command.join(" ")));
        let folder = Path::new(".").join(self.folder());
        let plugin = Plugin { name, command, folder, format: declared.format, time_limit, to };
        let intern_all = |words: &[String]| words.iter().map(|word| intern(word)).collect();
        let mut step = Step::new(Arc::new(PassInfo {
            name,
            summary: intern(&summary.replace('\n', " ")),
            from,
            to,
            is_necessary: from.name != to.name,
            is_plugin: true,
            options: &[],
            requires: intern_all(&declared.requires),
            provides: intern_all(&declared.provides),
            breaks: intern_all(&declared.breaks),
            run: Box::new(move |cx, program| plugin.run(cx, program)),
        }));
        self.set_options(&mut step, &declared.options)?;
        Ok(step)
    }

    fn language(&self, name: &Word) -> Result<LanguageInfo> {
        self.registry.find_language(name.get_ref()).map_err(self.at(name))
    }

    fn front_end(&self, source: &Word) -> Result<&'static str> {
        let (known, name) = (&self.registry.front_ends, source.get_ref().as_str());
        if !known.contains_key(name) {
            let message = format!("no front end reads `.{name}` files");
            return Err(
                Diagnostic::new(self.span(source), message).suggest(name, known.keys().copied())
            );
        }
        Ok(intern(name))
    }

    fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new(""))
    }

    fn span<T>(&self, value: &Spanned<T>) -> Span {
        self.source.span(value.span())
    }

    /// Moves an error to `value`.
    fn at<T>(&self, value: &Spanned<T>) -> impl FnOnce(Diagnostic) -> Diagnostic + use<T> {
        let span = self.span(value);
        move |error| error.at(span)
    }
}

fn intern(text: &str) -> &'static str {
    Symbol::new(text).as_str()
}
