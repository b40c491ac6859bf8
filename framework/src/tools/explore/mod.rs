//! Records a compilation, pass by pass, as one web page that needs nothing else.
//!
//! Most lines of IR outlive many passes, so each text is stored once and named by its position.
//! The page finds each node's source from the `@START..END` that follows it.

mod functions;

use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;
use similar::{Algorithm, DiffOp};

use self::functions::{Functions, base_name};
use crate::OrderedSet;
use crate::graph::Graph;
use crate::language::PrintOptions;
use crate::program::Program;
use crate::source::Sources;

const SCRIPT: &str = concat!(
    include_str!("page/listing.js"),
    include_str!("page/pane.js"),
    include_str!("page/layout.js"),
    include_str!("page/drawing.js"),
    include_str!("page/main.js"),
);

/// What is said of a pass beside its output.
#[derive(Serialize)]
pub(crate) struct Heading {
    pub name: String,
    pub summary: &'static str,
    pub stage: &'static str,
    pub milliseconds: f64,
}

/// The program after one pass.
#[derive(Serialize)]
struct Snapshot {
    #[serde(flatten)]
    heading: Heading,
    language: &'static str,
    /// The numbers of its lines, as runs: a first number and a count.
    lines: Vec<[usize; 2]>,
    /// The lines that are like lines of its input: a position there, one here, and a count.
    /// A pass that changes the language has none.
    kept: Option<Vec<[usize; 3]>>,
    /// The numbers of JSON texts.
    definitions: usize,
    graphs: Vec<usize>,
}

pub(crate) struct Recorder<'a> {
    sources: &'a Sources,
    options: PrintOptions<'a>,
    texts: OrderedSet<String>,
    functions: Functions,
    snapshots: Vec<Snapshot>,
    /// The [`skeleton`] of each line of the last snapshot.
    last: Vec<String>,
}

impl<'a> Recorder<'a> {
    pub fn new(sources: &'a Sources, options: PrintOptions<'a>) -> Recorder<'a> {
        let (texts, functions) = Default::default();
        Recorder { sources, options, texts, functions, snapshots: Vec::new(), last: Vec::new() }
    }

    /// Adds the output of the next pass. One that has not `changed` it costs next to nothing.
    pub fn record(&mut self, heading: Heading, program: &Program, changed: bool) {
        if let Some(last) = self.snapshots.last().filter(|_| !changed) {
            let (lines, graphs) = (last.lines.clone(), last.graphs.clone());
            let kept = Some(vec![[0, 0, self.last.len()]]);
            return self.snapshots.push(Snapshot { heading, lines, kept, graphs, ..*last });
        }
        let language = program.language().name;
        let text = program.text(&PrintOptions { spans: true, ..self.options });
        let lines = runs(text.lines().map(|line| self.number(line)));
        let before = std::mem::replace(&mut self.last, text.lines().map(skeleton).collect());
        let keeps_language = self.snapshots.last().is_some_and(|last| last.language == language);
        let kept = keeps_language.then(|| shared_lines(&before, &self.last));

        let graphs = program.pictures(&PrintOptions { spans: false, ..self.options });
        let definitions = self.functions.find(program, &graphs, self.sources, &self.options);
        let definitions = self.number(&json!(definitions).to_string());
        let graphs = graphs.iter().map(|graph| self.graph(graph)).collect();
        self.snapshots.push(Snapshot { heading, language, lines, kept, definitions, graphs });
    }

    /// The page.
    pub fn finish(self, title: &str) -> String {
        let mut files = self.sources.files();
        files.retain(|file| !file.is_library() || self.options.without_library.is_none());
        let files = files.iter().map(|file| {
            json!({ "name": file.name(), "text": file.text(), "start": file.span(0..0).start })
        });
        let data = json!({
            "title": title,
            "files": files.collect::<Vec<_>>(),
            "functions": self.functions.names(),
            "texts": self.texts.into_iter().collect::<Vec<_>>(),
            "snapshots": self.snapshots,
        });
        // With no `<` in it, nothing in the data can end its element.
        let data = data.to_string().replace('<', "\\u003c");
        let style = include_str!("page/style.css");
        format!(include_str!("page/page.html"), style = style, data = data, script = SCRIPT)
    }

    fn graph(&mut self, graph: &Graph) -> usize {
        let nodes = graph.nodes.iter().map(|node| {
            let lines: Vec<usize> = node.lines.iter().map(|line| self.number(line)).collect();
            json!([node.label, lines, node.span, node.class, node.loop_depth, node.is_spilled])
        });
        let nodes: Vec<_> = nodes.collect();
        let edges = graph.edges.iter().map(|it| json!([it.from, it.to, it.kind as u8, it.label]));
        let names = [&graph.function, base_name(&graph.function), graph.title];
        self.number(&json!([names, nodes, edges.collect::<Vec<_>>()]).to_string())
    }

    fn number(&mut self, text: &str) -> usize {
        self.texts.get_index_of(text).unwrap_or_else(|| self.texts.insert_full(text.to_owned()).0)
    }
}

fn runs(numbers: impl Iterator<Item = usize>) -> Vec<[usize; 2]> {
    let mut runs: Vec<[usize; 2]> = Vec::new();
    for number in numbers {
        match runs.last_mut() {
            Some([first, count]) if *first + *count == number => *count += 1,
            _ => runs.push([number, 1]),
        }
    }
    runs
}

/// What is left of a line without its spans and the numbers of its names, which passes renew.
fn skeleton(line: &str) -> String {
    let mut parts = line.split(['@', '.', '%']);
    let first = parts.next();
    first.into_iter().chain(parts.map(|part| part.trim_start_matches(char::is_numeric))).collect()
}

fn shared_lines(before: &[String], after: &[String]) -> Vec<[usize; 3]> {
    // Past this time the answer is still right, but may miss some.
    let deadline = Some(Instant::now() + Duration::from_secs(1));
    let steps = similar::capture_diff_slices_deadline(Algorithm::Patience, before, after, deadline);
    let shared = steps.into_iter().filter_map(|step| match step {
        DiffOp::Equal { old_index, new_index, len } => Some([old_index, new_index, len]),
        _ => None,
    });
    shared.collect()
}
