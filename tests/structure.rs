//! The source and the manual say the same: the order of imports, and the table of settings.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The place of each module in the chain that `docs/code.md` gives.
fn levels() -> HashMap<String, usize> {
    let page = fs::read_to_string("docs/code.md").unwrap();
    let chain = page.split("```").find(|block| block.starts_with("text\nbase →")).unwrap();
    let levels = chain["text".len()..].split('→').zip(0..);
    levels.flat_map(|(names, level)| words(names).map(move |name| (name.into(), level))).collect()
}

/// The first name of each path that starts at the crate's root. `depth` uses of `super` reach it too.
fn imports(source: &str, depth: usize) -> Vec<String> {
    let lines = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = Vec::from_iter(lines).join(" ").replace(&"super::".repeat(depth), "crate::");
    let names = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(group) => words(group.split(';').next().unwrap()).collect(),
        None => Vec::from_iter(words(path).take(1)),
    });
    names.map(String::from).collect()
}

#[test]
fn a_module_imports_only_from_those_before_it() {
    let (levels, root) = (levels(), fs::read_to_string("src/lib.rs").unwrap());
    let mut homes = HashMap::new();
    for export in root.split("pub use ").skip(1) {
        let mut names = words(export.split(';').next().unwrap());
        let home = names.next().unwrap();
        homes.extend(names.map(|name| (name, home)));
    }
    let (mut faults, mut checked) = (Vec::new(), 0);
    for path in sources(Path::new("src")) {
        let parts: Vec<_> = path.iter().skip(1).map(|part| part.to_str().unwrap()).collect();
        let module = parts[0].trim_end_matches(".rs");
        // Tests may judge a part by whole solves.
        if matches!(module, "lib" | "bin") || path.ends_with("tests.rs") {
            continue;
        }
        let own = levels.get(module).unwrap_or_else(|| panic!("docs/code.md lacks {module}"));
        let depth = parts.len() - usize::from(path.ends_with("mod.rs"));
        let source = fs::read_to_string(&path).unwrap();
        // A module of tests within the file is one level deeper.
        let (product, tests) = source.split_once("mod tests {").unwrap_or((&source, ""));
        for name in [imports(product, depth), imports(tests, depth + 1)].concat() {
            let used =
                if levels.contains_key(&name) { Some(&*name) } else { homes.get(&*name).copied() };
            let Some((used, level)) = used.and_then(|used| levels.get_key_value(used)) else {
                continue;
            };
            checked += 1;
            if used != module && level >= own {
                faults.push(format!("{} imports {name} from {used}", path.display()));
            }
        }
    }
    assert!(faults.is_empty() && checked > 200, "of {checked}:\n{}", faults.join("\n"));
}

#[test]
fn every_form_of_import_is_seen() {
    let source =
        "use crate::{\n  Error, model,\n};\n// crate::formats\nsuper::super::kkt::f(super::own);";
    assert_eq!(imports(source, 2), ["Error", "model", "kkt"]);
}

#[test]
fn the_table_of_settings_has_every_one() {
    let page = fs::read_to_string("docs/settings.md").unwrap();
    let settings = serde_json::to_value(andercone::Settings::default()).unwrap();
    for field in settings.as_object().unwrap().keys() {
        assert!(page.contains(&format!("\n| `{field}` |")), "docs/settings.md lacks {field}");
    }
}
