//! Runs the system's linker, with no C compiler to drive it.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use pipeline_framework::{Context, Diagnostic, EmitOptions, Result, Span};

const LOADER: &str = "/lib64/ld-linux-x86-64.so.2";

/// Where distributions keep the C library.
const LIBRARY_FOLDERS: [&str; 6] = [
    "/usr/lib/x86_64-linux-gnu",
    "/lib/x86_64-linux-gnu",
    "/usr/lib64",
    "/lib64",
    "/usr/lib",
    "/lib",
];

/// Links `objects`, what the `options` add and the C library, into the executable `output`.
/// `calls_c` says whether the program calls more than the runtime.
pub(crate) fn executable(
    cx: &Context,
    objects: &[&Path],
    calls_c: bool,
    options: &EmitOptions,
    output: &Path,
) -> Result<()> {
    let system =
        LIBRARY_FOLDERS.iter().map(Path::new).find(|folder| folder.join("libc.so.6").exists());
    let system = system.ok_or_else(|| {
        fault("cannot find the C library, `libc.so.6`")
            .note(format!("looked in {}", LIBRARY_FOLDERS.join(", ")))
    })?;
    if let Some(missing) = options.objects.iter().find(|object| !object.is_file()) {
        return Err(fault(format!("cannot link `{}`: there is no such file", missing.display())));
    }
    let linker = linker(options);
    let mut command = Command::new(&linker);
    command.args(["-pie", "--eh-frame-hdr", "--hash-style=gnu", "-z", "noexecstack"]);
    command.args(["-dynamic-linker", LOADER, "-o"]).arg(output).args(objects);
    command.args((!options.debug_info).then_some("--strip-debug"));
    command.args(additions(options, system));
    // Reading the maths library takes the linker a quarter of its time.
    command.args((calls_c || !options.objects.is_empty()).then(|| system.join("libm.so.6")));
    command.arg(system.join("libc.so.6"));
    // The few functions that the C library keeps out of its shared part, such as `atexit`.
    command.args(
        Some(system.join("libc_nonshared.a"))
            .filter(|it| !options.objects.is_empty() && it.exists()),
    );
    match command.output() {
        Ok(outcome) => report(cx, &linker, &outcome),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(fault(format!("cannot find the linker `{}`", linker.display()))
                .note("install binutils, or name another linker with `--linker`"))
        }
        Err(error) => Err(fault(format!("cannot run the linker `{}`: {error}", linker.display()))),
    }
}

fn linker(options: &EmitOptions) -> PathBuf {
    match options.linker.clone().unwrap_or_else(|| "ld".into()) {
        // These go by the names that a C compiler's `-fuse-ld` takes; plain `lld` links nothing.
        name if ["lld", "gold", "bfd"].iter().any(|short| name.as_os_str() == *short) => {
            format!("ld.{}", name.display()).into()
        }
        path => path,
    }
}

/// The arguments for the user's own objects and libraries.
fn additions(options: &EmitOptions, system: &Path) -> Vec<OsString> {
    let joined =
        |flag: &str, value: &Path| [flag.as_ref(), value.as_os_str()].into_iter().collect();
    // A relative path gets a `./`, so that the linker cannot take it for an option.
    let objects = options.objects.iter().map(|object| Path::new(".").join(object).into());
    let folders = options.library_paths.iter().map(PathBuf::as_path).chain([system]);
    let libraries = options.libraries.iter().map(|name| joined("-l", name.as_ref()));
    objects.chain(folders.map(|folder| joined("-L", folder))).chain(libraries).collect()
}

fn report(cx: &Context, linker: &Path, outcome: &Output) -> Result<()> {
    let said = String::from_utf8_lossy(&outcome.stderr);
    let with_words = |headline: String| match said.trim_end() {
        "" => fault(headline),
        words => fault(headline).note(words),
    };
    if !outcome.status.success() {
        let failure =
            with_words(format!("the linker `{}` failed ({})", linker.display(), outcome.status));
        let advice =
            "an `external` function needs its object (`--link FILE`) or library (`-l NAME`)";
        return Err(if said.contains("undefined") { failure.note(advice) } else { failure });
    }
    if !said.is_empty() {
        cx.warn(with_words(format!("the linker `{}` gave a warning", linker.display())));
    }
    Ok(())
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Span::NONE, message)
}
