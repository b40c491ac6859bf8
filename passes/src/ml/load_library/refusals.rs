//! Refuses, by name, the parts of OCaml's library that this one does not have.

use pipeline_framework::{Diagnostic, Result, Symbol};

use super::mentions::Mentions;

const MODULES: &str = "Arg ArrayLabels Atomic Bigarray BytesLabels Callback Condition Dynlink \
    Ephemeron Format Genlex Graphics Lexing ListLabels Marshal MoreLabels Mutex Nativeint Obj Oo \
    Parsing Pervasives StdLabels Str Stream StringLabels Thread Unix Weak";

const MEMBERS: &str = "Gc.allocated_bytes Gc.counters Gc.create_alarm Gc.finalise Gc.finalise_last \
    Gc.minor_words Gc.print_stat Gc.quick_stat Gc.stat Hashtbl.SeededHashedType Hashtbl.SeededS \
    Int32.format Int64.format Int64.of_nativeint Int64.to_nativeint Printexc.get_callstack \
    Printexc.get_raw_backtrace Printexc.raise_with_backtrace Printexc.set_uncaught_exception_handler \
    Random.nativeint Scanf.bscanf_format Scanf.format_from_string Scanf.sscanf_format Sys.catch_break \
    Sys.chdir Sys.command Sys.getcwd Sys.is_directory Sys.mkdir Sys.readdir Sys.rmdir Sys.set_signal \
    Sys.signal";

/// Fails at the first mention of a missing part, unless the program has a module of that name.
pub(super) fn check(mentions: &Mentions) -> Result<()> {
    let is_library = |module: &Symbol| !mentions.defined.contains(module);
    let modules = mentions.modules.iter().filter(|(module, _)| is_library(module));
    let modules = modules.map(|(module, &at)| (at, MODULES, module.to_string()));
    let members = mentions.qualified.iter().filter(|((module, _), _)| is_library(module));
    let members = members.map(|((module, name), &at)| (at, MEMBERS, format!("{module}.{name}")));
    let missing =
        modules.chain(members).filter(|(_, list, path)| list.split(' ').any(|it| it == path));
    match missing.min() {
        Some((at, _, path)) => {
            Err(Diagnostic::new(at, format!("the library's `{path}` is not supported")))
        }
        None => Ok(()),
    }
}
