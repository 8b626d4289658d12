//! Holds `docs/architecture.md` to the code: in its tables, a row uses only the rows above it.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

const PAGE: &str = include_str!("../docs/architecture.md");

/// The first column of the table under a heading.
fn rows(heading: &str) -> Vec<&'static str> {
    let section = PAGE.split_once(&format!("\n## {heading}\n")).unwrap().1;
    let lines = section.lines().skip_while(|line| !line.starts_with("| `"));
    lines.map_while(|line| line.strip_prefix("| `")?.split('`').next()).collect()
}

fn folder_of(package: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    [root.join(package), root.join("internal").join(package)]
        .into_iter()
        .find(|it| it.exists())
        .unwrap()
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The Rust in a file or a folder, without comments and unit tests.
fn code_in(path: &Path) -> String {
    if path.is_dir() {
        return children(path).map(|child| code_in(&child)).collect();
    }
    if path.extension().is_none_or(|it| it != "rs") || path.ends_with("tests.rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect()
}

/// The first name of a path, or of each path in a `{…}` list.
fn first_names(path: &str) -> Vec<&str> {
    let first = |path: &'_ str| path.find(|c: char| !c.is_alphanumeric() && c != '_');
    let list = path.strip_prefix('{').map(|list| list.split(['}', ';']).next().unwrap());
    let paths = list.map_or(vec![path], |list| list.split(',').map(str::trim).collect());
    paths.into_iter().map(|path| &path[..first(path).unwrap_or(path.len())]).collect()
}

#[test]
fn a_crate_depends_only_on_those_above_it() {
    let crates = rows("Crates");
    for internal in children(&folder_of("internal")) {
        assert!(crates.iter().any(|name| internal.ends_with(name)), "{internal:?} is not listed");
    }
    for (at, package) in crates.iter().enumerate() {
        let manifest = fs::read_to_string(folder_of(package).join("Cargo.toml")).unwrap();
        let dependencies = manifest.split_once("\n[dependencies]\n").unwrap().1;
        let lines = dependencies.lines().take_while(|line| !line.starts_with('['));
        for used in lines.filter_map(|line| line.split(['.', ' ']).next()) {
            assert!(!crates[at..].contains(&used), "{package} uses {used}");
            assert!((*package, used) != ("nh-compiler", "gc-arena"), "the compiler has a heap");
        }
    }
}

#[test]
fn a_module_uses_only_those_above_it() {
    for package in ["nh-compiler", "nh-core", "nh-bevy"] {
        let (modules, source) = (rows(package), folder_of(package).join("src"));
        let root = code_in(&source.join("lib.rs"));
        let exports = root.split("\npub use ").skip(1).filter_map(|export| {
            let (module, names) = export.split(';').next()?.split_once("::")?;
            Some(first_names(names).into_iter().map(move |name| (name, module)))
        });
        let homes: HashMap<_, _> = exports.flatten().collect();
        let mut found = BTreeSet::new();
        for path in children(&source).filter(|path| !path.ends_with("lib.rs")) {
            let module = path.file_stem().unwrap().to_str().unwrap();
            let at = modules.iter().position(|&row| row == module);
            let below = &modules[at.unwrap_or_else(|| panic!("{path:?} is not listed")) + 1..];
            for name in code_in(&path).split("crate::").skip(1).flat_map(first_names) {
                let home = homes.get(name).unwrap_or(&name);
                assert!(!below.contains(home), "in {package}, {module} uses {name} of {home}");
            }
            found.insert(module.to_owned());
        }
        assert_eq!(found.len(), modules.len(), "{package} lacks a module that is listed");
    }
}
