//! The references of passes and of languages, written from the registry.

use std::path::Path;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::cases::example;
use super::compiler::Compiler;
use crate::registry::{PassInfo, Registry};

/// Every pass in the pipeline's order, then the others. `cases` has a folder for each.
pub(crate) fn passes_page(compiler: &Compiler, cases: &Path, command: &str) -> String {
    let in_order = compiler.pipeline.steps().map(|step| &step.pass);
    let passes: crate::OrderedMap<&str, &PassInfo> =
        in_order.chain(compiler.registry.passes.values()).map(|it| (it.name, &**it)).collect();
    let passes: Vec<&PassInfo> = passes.into_values().collect();
    let mut page = heading("Passes", command);
    page += "Each example is one of the pass's test cases. The default pipeline's passes come first, \
             in the order that they first run.\n\n| pass | languages | summary |\n| --- | --- | --- |\n";
    for pass in &passes {
        let (name, summary) = (pass.name, pass.summary.replace('|', "\\|"));
        page += &format!("| [{name}](#{name}) | `{}` | {summary} |\n", signature(pass));
    }
    let section = |pass: &&PassInfo| {
        let facts: String = facts(pass).iter().map(|fact| format!("- {fact}\n")).collect();
        let mut text =
            format!("\n## {}\n\n{}\n\n- `{}`\n{facts}", pass.name, pass.summary, signature(pass));
        if let Some((before, after)) = example(compiler, &cases.join(pass.name)) {
            text +=
                &format!("\nBefore:\n\n```text\n{before}```\n\nAfter:\n\n```text\n{after}```\n");
        }
        text
    };
    page + &passes.par_iter().map(section).collect::<String>()
}

pub(crate) fn languages_page(registry: &Registry, command: &str) -> String {
    let mut page =
        heading("Languages", command) + "| language | version | summary |\n| --- | --- | --- |\n";
    for it in registry.languages.values() {
        page += &format!("| [{0}](#{0}) | {1} | {2} |\n", it.name, it.version, it.summary);
    }
    for it in registry.languages.values() {
        let grammar = (it.grammar)();
        page += &format!(
            "\n## {}\n\n{}\n\n```text\n{}\n```\n",
            it.name,
            it.summary,
            grammar.trim_end()
        );
    }
    page
}

/// One pass, for a terminal.
pub(crate) fn explain(registry: &Registry, pass: &PassInfo) -> String {
    let mut text = format!("{}  {}\n{}\n\n", pass.name, signature(pass), pass.summary);
    text.extend(facts(pass).iter().map(|fact| format!("{fact}\n")));
    let section =
        registry.pass_manual.split("\n## ").find(|it| it.lines().next() == Some(pass.name));
    let blocks = section.filter(|_| !pass.is_plugin).unwrap_or_default().split("```text\n").skip(1);
    for (title, block) in ["Before", "After"].into_iter().zip(blocks) {
        text += &format!("\n{title}:\n");
        text.extend(
            block.lines().take_while(|&line| line != "```").map(|line| format!("    {line}\n")),
        );
    }
    text
}

pub(crate) fn signature(pass: &PassInfo) -> String {
    format!("{} -> {}", pass.from.name, pass.to.name)
}

fn facts(pass: &PassInfo) -> Vec<String> {
    let need = if pass.is_necessary { "Necessary." } else { "Optional: `skip` may name it." };
    let mut facts = vec![need.to_owned()];
    let lists =
        [("Requires", &pass.requires), ("Provides", &pass.provides), ("Breaks", &pass.breaks)];
    for (verb, properties) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        facts.push(format!("{verb} `{}`.", properties.join("`, `")));
    }
    for option in pass.options {
        let (name, default, summary) = (option.name, option.default_value(), option.summary);
        facts.push(format!("Option `{name} = {default}`: {summary}"));
    }
    facts
}

fn heading(title: &str, command: &str) -> String {
    format!("# {title}\n\nThis page is the output of `{command}`.\n\n")
}
