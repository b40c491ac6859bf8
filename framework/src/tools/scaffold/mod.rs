//! The files of a new plugin: its source, its pipeline file and its first tests.

mod placement;
mod vendor;

use self::placement::Placement;
use super::compiler::Compiler;
use crate::diagnostic::{Diagnostic, Result};
use crate::kit::Kit;
use crate::plugin::PYTHON_HELPER;
use crate::program::LanguageInfo;

/// Paths within the plugin's folder, and contents.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

pub(crate) struct Scaffold<'a> {
    pub compiler: &'a Compiler<'a>,
    pub kit: Option<&'a Kit>,
    pub name: &'a str,
    pub language: LanguageInfo,
    pub in_python: bool,
}

impl Scaffold<'_> {
    pub fn files(&self) -> Result<Files> {
        let placement = Placement::find(self.compiler, self.kit, self.language)?;
        let mut starters = self.kit.into_iter().flat_map(|kit| kit.starters);
        let starter = starters.find(|starter| starter.language == self.language.name);
        let mut files = Files::new();
        let mut add =
            |path: &str, text: &str| files.push((path.to_owned(), self.fill_in(text).into()));

        add("pipeline.toml", &self.pipeline_file(&placement));
        add(&placement.sample_name, &placement.sample);
        let tests = format!("tests/{}", self.name);
        match starter {
            Some(starter) => {
                starter.cases.iter().for_each(|(file, text)| add(&format!("{tests}/{file}"), text))
            }
            None => {
                add(&format!("{tests}/{}", placement.sample_name), &placement.sample);
                add(&format!("{tests}/sample.expected"), "; unchanged\n");
            }
        }
        if self.in_python {
            add(".gitignore", "__pycache__/\n");
            add("pipeline_plugin.py", PYTHON_HELPER);
            add(
                &self.source_path(),
                starter.map_or(include_str!("templates/pass.py.txt"), |it| it.python),
            );
            return Ok(files);
        }
        let (kit, path) = self.rust_type()?;
        let main = starter.map_or(include_str!("templates/main.rs.txt"), |it| it.rust);
        add(".gitignore", "target/\n");
        add(&self.source_path(), &main.replace("{{type}}", path));
        files.extend(vendor::package(kit, self.name, path));
        Ok(files)
    }

    /// The file that holds the pass.
    pub fn source_path(&self) -> String {
        match self.in_python {
            // The suffix keeps a pass named `random` from hiding that module from Python.
            true => format!(
                "{}.py",
                self.name.replace('-', "_") + if self.name.contains('-') { "" } else { "_pass" }
            ),
            false => "src/main.rs".to_owned(),
        }
    }

    fn pipeline_file(&self, placement: &Placement) -> String {
        let command = match self.in_python {
            true => format!("[\"python3\", \"{}\"]", self.source_path()),
            false => "[\"cargo\", \"run\", \"--quiet\"]\ntimeout = 900  # seconds: the first run builds the plugin".to_owned(),
        };
        include_str!("templates/pipeline.toml.txt")
            .replace("{{base}}", placement.pipeline)
            .replace("{{input}}", &placement.sample_name)
            .replace("{{command}}", &command)
            .replace("{{position}}", &placement.position)
    }

    fn rust_type(&self) -> Result<(&Kit, &'static str)> {
        let name = self.language.name;
        let find = |kit| Some((kit, Kit::rust_type(kit, name)?));
        self.kit.and_then(find).ok_or_else(|| {
            Diagnostic::plain(format!("this compiler does not carry the Rust source of `{name}`"))
                .note("use `--python`, or depend on the compiler's crate and call `serve`")
        })
    }

    fn fill_in(&self, template: &str) -> String {
        let capitalise = |word: &str| word[..1].to_uppercase() + &word[1..];
        let words = self.name.split(['-', '_']).filter(|word| !word.is_empty());
        let mut type_name: String = words.map(capitalise).collect();
        // One word alone could be a keyword, or a name that the pass imports.
        if !self.name.contains('-') {
            type_name += "Pass";
        }
        template
            .replace("{{name}}", self.name)
            .replace("{{Name}}", &type_name)
            .replace("{{language}}", self.language.name)
    }
}
