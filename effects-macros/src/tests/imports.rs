//! Takes the crate's own source, and checks that its modules do not import one another in a circle.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use syn::{Item, UseTree};

type Module = Vec<String>;

/// For each module that is a file, the paths that it imports and the modules that it declares.
fn read(directory: &Path, module: &Module, found: &mut BTreeMap<Module, Vec<Module>>) {
    let relative = module.join("/");
    let files = [format!("{relative}.rs"), format!("./{relative}/mod.rs"), "lib.rs".to_owned()];
    let source = files.iter().find_map(|file| fs::read_to_string(directory.join(file)).ok());
    let mut paths = Vec::new();
    for item in syn::parse_file(&source.expect("a file")).expect("Rust").items {
        match item {
            Item::Use(import) => add_paths(&import.tree, module.clone(), &mut paths),
            Item::Mod(child) if child.ident != "tests" => {
                paths.push([module.clone(), vec![child.ident.to_string()]].concat());
                read(directory, &paths[paths.len() - 1], found);
            }
            _ => {}
        }
    }
    found.insert(module.clone(), paths);
}

fn add_paths(tree: &UseTree, mut path: Module, paths: &mut Vec<Module>) {
    match tree {
        UseTree::Path(step) => {
            match step.ident.to_string().as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                name => path.push(name.to_owned()),
            }
            add_paths(&step.tree, path, paths);
        }
        UseTree::Group(group) => {
            group.items.iter().for_each(|it| add_paths(it, path.clone(), paths))
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            paths.push([path, vec![ident.to_string()]].concat());
        }
        UseTree::Glob(_) => paths.push(path),
    }
}

#[test]
fn modules_import_one_another_in_no_circle() {
    let mut paths = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Module::new(), &mut paths);
    assert!(paths.len() > 50, "only {} modules were found", paths.len());

    // A path leads to its longest prefix that is a module. Another crate's leads to the importer.
    let target = |path: &Module| paths.keys().rfind(|&module| path.starts_with(module));
    let mut left: Vec<&Module> = paths.keys().collect();
    while let Some(bottom) = left.iter().position(|&module| {
        paths[module]
            .iter()
            .filter_map(target)
            .all(|other| other == module || !left.contains(&other))
    }) {
        left.remove(bottom);
    }
    assert!(left.is_empty(), "these are in a circle, or import one: {left:?}");
}
