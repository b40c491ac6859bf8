//! A scratch folder in which to run the compiler as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A path within the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// An empty working folder, with `pipeline` in `PATH` and a temporary folder of its own.
pub struct Sandbox {
    root: TempDir,
}

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub script: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        let root = TempDir::new().unwrap();
        for folder in ["work", "bin", "tmp"] {
            fs::create_dir(root.path().join(folder)).unwrap();
        }
        let compiler = env!("CARGO_BIN_EXE_pipeline-under-test");
        std::os::unix::fs::symlink(compiler, root.path().join("bin/pipeline")).unwrap();
        Sandbox { root }
    }

    /// A path within the working folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Sandbox {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Runs a bash script in the working folder, up to the first command that fails.
    /// `$CHECKOUT` is the root of the checkout.
    pub fn run(&self, script: &str) -> Ran {
        let root = self.root.path();
        let path = format!("{}:{}", root.join("bin").display(), std::env::var("PATH").unwrap());
        let output = Command::new("bash")
            .args(["-e", "-c", script])
            .current_dir(self.path(""))
            .envs([("TMPDIR", root.join("tmp")), ("CHECKOUT", checkout("")), ("PATH", path.into())])
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Ran { script: script.to_owned(), status: output.status.code(), stdout, stderr }
    }

    /// Whether a program that some machines lack is here. If not, what needs it goes untested.
    pub fn has(&self, program: &str) -> bool {
        let is_here = self.run(&format!("command -v {program}")).status == Some(0);
        if !is_here {
            eprintln!("`{program}` is not installed, so this test does less");
        }
        is_here
    }

    /// The standard output of a script that must succeed.
    #[track_caller]
    pub fn output(&self, script: &str) -> String {
        self.run(script).exits(0).stdout
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Ran {
        assert_eq!(self.status, Some(status), "`{}`\n{}{}", self.script, self.stdout, self.stderr);
        self
    }
}
