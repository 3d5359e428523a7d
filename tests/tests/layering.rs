//! The modules of `effects-core` import downward only, and siblings in no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: &str = "state_impls agenda unwind quiet heartbeat wording footprint intern random ratio signature test observation program \
    macro_support task future blocking handler never_futures catalog limits certificate graph transition reduce explore solve report check logic guide";

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("effects-core").join("src")
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    // Files of tests, such as those that forge certificates, use the whole crate.
    entries
        .filter(|path| path.extension().is_none_or(|extension| extension == "rs"))
        .filter(|path| {
            !["mod", "lib", "tests"].contains(&&*name(path)) && !name(path).ends_with("tampering")
        })
        .collect()
}

/// The code of a module and of those inside it, each file with its depth, without comments or tests.
fn code(module: &Path, depth: usize) -> Vec<(usize, String)> {
    if module.is_dir() {
        let inner = children(module).into_iter().flat_map(|child| code(&child, depth + 1));
        return inner.chain(code(&module.join("mod.rs"), depth)).collect();
    }
    let text = fs::read_to_string(module).unwrap();
    let lines = text
        .lines()
        .take_while(|line| *line != "mod tests {")
        .filter(|line| !line.trim().starts_with("//"));
    vec![(depth, lines.collect::<Vec<_>>().join("\n"))]
}

/// The names that follow `prefix` in `code`, where the prefix starts a path.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let starts = code.match_indices(prefix).filter(|&(at, _)| !code[..at].ends_with([':', '$']));
    let first_word = |rest: &str| {
        rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .next()
            .unwrap()
            .to_owned()
    };
    starts.map(|(at, _)| first_word(&code[at + prefix.len()..])).collect()
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let rank = |layer: &str| LAYERS.split_whitespace().position(|known| known == layer);
    let mut imports = 0;
    for module in children(&source_root()) {
        let own = rank(&name(&module)).unwrap_or_else(|| panic!("{module:?} is in no layer"));
        for used in code(&module, 0).iter().flat_map(|(_, code)| names_after(code, "crate::")) {
            // The macros are the one thing that is taken from the root, as `crate::{observations, ..}`.
            let is_macro = name(&module) == "catalog" && ["", "observations"].contains(&&*used);
            assert!(
                is_macro || rank(&used).is_some_and(|rank| rank <= own),
                "{module:?} uses `{used}`"
            );
            imports += 1;
        }
    }
    assert!(imports > 200, "{imports}");
}

fn assert_no_circle(folder: &Path, path: &str) {
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for module in children(folder) {
        let siblings = code(&module, 1).into_iter().flat_map(|(depth, code)| {
            [names_after(&code, path), names_after(&code, &"super::".repeat(depth))].concat()
        });
        uses.insert(name(&module), siblings.filter(|sibling| *sibling != name(&module)).collect());
        if module.is_dir() {
            assert_no_circle(&module, &format!("{path}{}::", name(&module)));
        }
    }
    while let Some(bottom) =
        uses.iter().find(|(_, used)| used.iter().all(|name| !uses.contains_key(name)))
    {
        uses.remove(&bottom.0.clone());
    }
    assert!(
        uses.is_empty(),
        "in {folder:?}, these are in a circle, or import one: {:?}",
        uses.keys()
    );
}

#[test]
fn no_modules_import_one_another() {
    assert_no_circle(&source_root(), "crate::");
}
