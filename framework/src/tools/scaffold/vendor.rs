//! A Rust plugin's manifest, and its own copy of the crates that it needs: so it builds wherever
//! the compiler came from, and speaks exactly that compiler's IR.

use include_dir::Dir;
use toml::{Table, Value};

use super::Files;
use crate::kit::{CrateSource, FRAMEWORK, Kit};

/// The files that make a package of the plugin `name`, whose program's type has the path `ty`.
pub(super) fn package(kit: &Kit, name: &str, ty: &str) -> Files {
    let workspace = parse(kit.workspace).remove("workspace").unwrap_or(Table::new().into());
    let crates: Vec<&CrateSource> = FRAMEWORK.iter().chain(kit.crates.iter().copied()).collect();
    let names: Vec<String> = crates.iter().map(|source| package_name(source)).collect();
    // The crates come after those that they depend on.
    let owner = ty.split("::").next().unwrap_or_default().replace('_', "-");
    let needed = names.iter().position(|name| *name == owner).map_or(names.len(), |last| last + 1);

    let mut manifest = include_str!("templates/Cargo.toml.txt").replace("{{name}}", name);
    let mut files = vec![("Cargo.lock".to_owned(), kit.lock.into())];
    for (source, name) in crates.iter().zip(&names).take(needed) {
        let root = format!("vendor/{name}");
        let own = standalone(parse(source.files[0].1), &workspace, &names);
        if own.get("lib").and_then(|lib| lib.get("proc-macro")).is_none() {
            manifest += &format!("{name} = {{ path = \"{root}\" }}\n");
        }
        files.push((format!("{root}/Cargo.toml"), own.to_string().into()));
        files.extend(
            source.files[1..].iter().map(|&(path, text)| (format!("{root}/{path}"), text.into())),
        );
        for (path, folder) in source.folders {
            add_folder(&mut files, &format!("{root}/{path}"), folder);
        }
    }
    files.push(("Cargo.toml".to_owned(), manifest.into()));
    files
}

/// A manifest that inherits nothing, builds its library alone, and finds `siblings` beside it.
fn standalone(mut manifest: Table, workspace: &Value, siblings: &[String]) -> Table {
    manifest.retain(|key, _| ["package", "lib", "dependencies"].contains(&key));
    for (section, entries) in manifest.iter_mut() {
        for (key, value) in entries.as_table_mut().into_iter().flatten() {
            if siblings.contains(key) {
                *value = Table::from_iter([("path".to_owned(), format!("../{key}").into())]).into();
            } else if value.get("workspace").is_some() {
                *value = workspace[section.as_str()][key.as_str()].clone();
            }
        }
    }
    manifest
}

fn add_folder(files: &mut Files, root: &str, folder: &Dir) {
    files.extend(
        folder.files().map(|it| (format!("{root}/{}", it.path().display()), it.contents().into())),
    );
    folder.dirs().for_each(|inner| add_folder(files, root, inner));
}

fn package_name(source: &CrateSource) -> String {
    let manifest = parse(source.files[0].1);
    manifest["package"]["name"].as_str().expect("a package has a name").to_owned()
}

fn parse(manifest: &str) -> Table {
    manifest.parse().expect("cargo has read this manifest")
}
