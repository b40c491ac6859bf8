//! Where a new plugin goes: in which pipeline, at what position, and with what sample to work on.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};
use crate::input::extension;
use crate::kit::Kit;
use crate::pipeline::{self, Plan};
use crate::program::LanguageInfo;
use crate::tools::compiler::Compiler;

pub(super) struct Placement {
    /// The built-in pipeline to extend.
    pub pipeline: &'static str,
    /// The line of its `[[insert]]` that says where.
    pub position: String,
    pub sample_name: String,
    pub sample: String,
}

impl Placement {
    /// The first built-in pipeline that takes one of the samples through `language`.
    pub fn find(
        compiler: &Compiler,
        kit: Option<&Kit>,
        language: LanguageInfo,
    ) -> Result<Placement> {
        let registry = compiler.registry;
        let samples = kit.into_iter().flat_map(|kit| kit.samples);
        let samples = samples.map(|&(name, text)| (name.to_owned(), text.to_owned()));
        let samples: Vec<_> = samples.chain(input_as_sample(compiler)).collect();
        let try_pipeline = |&name: &&'static str| {
            let pipeline = pipeline::load(registry, Some(Path::new(name))).ok()?;
            samples.iter().cloned().find_map(|(sample_name, sample)| {
                let source = extension(Path::new(&sample_name));
                let plan =
                    pipeline.plan_for_source(source, registry.front_ends.get(source)?.language);
                Some(Placement {
                    pipeline: name,
                    position: position(&plan, language)?,
                    sample_name,
                    sample,
                })
            })
        };
        registry.pipelines.keys().find_map(try_pipeline).ok_or_else(|| {
            Diagnostic::plain(format!("no sample program reaches `{}`", language.name))
                .note("run this beside a pipeline file whose `input` does")
        })
    }
}

fn input_as_sample(compiler: &Compiler) -> Option<(String, String)> {
    let path = compiler.pipeline.input.as_ref()?;
    Some((format!("sample.{}", extension(path)), std::fs::read_to_string(path).ok()?))
}

/// Where `language` enters the plan. If two front ends meet in it, that is after they do.
fn position(plan: &Plan, language: LanguageInfo) -> Option<String> {
    let entrance = (0..=plan.steps.len()).find(|&at| plan.language_at(at).name == language.name)?;
    let (last, next) = (plan.steps[..entrance].last(), plan.steps.get(entrance));
    Some(match last {
        Some(last) if next.is_none_or(|next| next.stage == last.stage) => {
            format!("after = \"{}\"", last.pass.name)
        }
        _ => format!("before = \"{}\"", next?.pass.name),
    })
}
