//! The plugin's end: makes a program of one pass written in Rust.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use super::protocol::{self, Reply, Request};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::language::PrintOptions;
use crate::options::Options;
use crate::pass::{Pass, Rewrite};
use crate::program::Program;
use crate::registry::{PassInfo, Registry};
use crate::report::Report;
use crate::stack::with_deep_stack;
use crate::{files, ir_file};

/// A [`Pass`] or a [`Rewrite`]. `Kind` tells the two apart, and is always inferred.
pub trait Servable<Kind> {
    /// Adds it to `registry`.
    fn register(self, registry: &mut Registry);
}

impl<P: Pass> Servable<(P::From, P::To)> for P {
    fn register(self, registry: &mut Registry) {
        registry.pass(self);
    }
}

impl<R: Rewrite> Servable<(R::Language,)> for R {
    fn register(self, registry: &mut Registry) {
        registry.rewrite(self);
    }
}

/// The whole `main` of a plugin: reads a program from standard input, in either format, runs `pass`
/// on it, and writes the result to standard output.
pub fn serve<Kind>(pass: impl Servable<Kind>) -> ExitCode {
    let mut registry = Registry::default();
    pass.register(&mut registry);
    serve_only(&registry.passes[0])
}

fn serve_only(pass: &PassInfo) -> ExitCode {
    let cx = Context::default();
    let served = with_deep_stack(|| {
        let request = files::read(Path::new("-"))?;
        let is_json = request.trim_ascii_start().starts_with(b"{");
        let reply =
            if is_json { serve_json(&cx, pass, &request) } else { serve_text(&cx, pass, request) };
        files::write(Path::new("-"), &reply?)
    });
    let Err(error) = served else { return ExitCode::SUCCESS };
    _ = std::io::stderr().write_all(Report::error(error, cx.sources()).render(false).as_bytes());
    ExitCode::FAILURE
}

fn serve_json(cx: &Context, pass: &PassInfo, request: &[u8]) -> Result<Vec<u8>> {
    let request: Request = protocol::decode(request)?;
    protocol::check_version(request.version).map_err(|error| error.within("the compiler"))?;
    let (name, version) = (pass.from.name, pass.from.version);
    if request.language != name || request.language_version > version {
        return Err(Diagnostic::plain(format!(
            "this plugin reads `{name}` {version}, but was given `{}` {}",
            request.language, request.language_version
        )));
    }
    let mut reply = Reply { version: protocol::VERSION, ..Reply::default() };
    match run(cx, pass, &request.options, (pass.from.from_json)(request.program)?) {
        Ok(program) => reply.program = Some(program.json()),
        Err(error) => reply.error = Some(error.into()),
    }
    reply.warnings = cx.take_warnings().into_iter().map(Into::into).collect();
    Ok(protocol::encode(&reply))
}

fn serve_text(cx: &Context, pass: &PassInfo, request: Vec<u8>) -> Result<Vec<u8>> {
    let options = match std::env::var(protocol::OPTIONS_VARIABLE) {
        Ok(json) => protocol::decode(json.as_bytes())?,
        Err(_) => Options::new(),
    };
    let program = ir_file::parse(&cx.sources().add_bytes("<stdin>", request), &[pass.from])?;
    program.verify()?;
    let with_spans = PrintOptions { spans: true, ..PrintOptions::default() };
    Ok(ir_file::print(&run(cx, pass, &options, program)?, &with_spans).into_bytes())
}

fn run(cx: &Context, pass: &PassInfo, options: &Options, program: Program) -> Result<Program> {
    options.iter().try_for_each(|(name, value)| pass.check_option(name, value))?;
    cx.set_options(options);
    cx.avoid_names_of(&program);
    Ok((pass.run)(cx, program)?.0)
}
