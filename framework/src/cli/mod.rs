//! The command line, which any compiler on the framework gets from [`main`]. One command, one file.

mod arguments;
mod build;
mod check;
mod compare;
mod compile;
mod eval;
mod explore;
mod fuzz;
mod langs;
mod new_pass;
mod passes;
mod reduce;
mod run;
mod session;
mod test;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::session::{CommandResult, Session, SessionArgs};
use crate::registry::Registry;
use crate::stack::with_deep_stack;

const EXAMPLES: &str = "\
Examples:
  {name} run FILE                  compile, link and run
  {name} run FILE --until PASS     print the IR after a pass
  {name} check FILE                name the pass that breaks a program
  {name} passes                    list the pipeline
  {name} help COMMAND              options and examples for one command";

/// A compiler made of small passes, with tools for those who write them.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    session: SessionArgs,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(build::Build),
    Eval(eval::Eval),
    Check(check::Check),
    Passes(passes::Passes),
    Langs(langs::Langs),
    Test(test::Test),
    Fuzz(fuzz::Fuzz),
    Reduce(reduce::Reduce),
    Explore(explore::Explore),
    Compare(compare::Compare),
    NewPass(new_pass::NewPass),
    /// Print a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <({name} completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The whole `main` of a compiler: every command, for the contents of `registry`.
///
/// The status is 1 after a fault in the user's input, and 2 after one in the command line.
pub fn main(registry: Registry) -> ExitCode {
    let parsed = CommandLine::from_arg_matches(&definition().get_matches());
    let CommandLine { command, session } = parsed.unwrap_or_else(|error| error.exit());
    let session = Session::new(&registry, session);
    with_deep_stack(|| command.run(&session).unwrap_or_else(|report| session.fail(&report)))
}

impl Command {
    fn run(self, session: &Session) -> CommandResult {
        match self {
            Command::Run(command) => command.run(session),
            Command::Build(command) => command.run(session),
            Command::Eval(command) => command.run(session),
            Command::Check(command) => command.run(session),
            Command::Passes(command) => command.run(session),
            Command::Langs(command) => command.run(session),
            Command::Test(command) => command.run(session),
            Command::Fuzz(command) => command.run(session),
            Command::Reduce(command) => command.run(session),
            Command::Explore(command) => command.run(session),
            Command::Compare(command) => command.run(session),
            Command::NewPass(command) => command.run(session),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut definition(), session::own_name(), &mut script);
                session.print(&String::from_utf8_lossy(&script))?;
                Ok(ExitCode::SUCCESS)
            }
        }
    }
}

/// The commands, with `{name}` in their examples made the name that this program was run by.
fn definition() -> clap::Command {
    let name = session::own_name();
    let fill_in = |command: clap::Command| match command.get_after_help() {
        Some(help) => {
            let help = help.to_string().replace("{name}", &name);
            command.after_help(help)
        }
        None => command,
    };
    fill_in(CommandLine::command().name(&name)).mut_subcommands(fill_in)
}
