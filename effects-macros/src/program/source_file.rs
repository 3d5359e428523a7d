//! Takes a span, and gives what the text of its file suggests about a name.
//!
//! A macro cannot resolve names. Each answer here is a hint, and `false` if there is no file.

use proc_macro2::{Ident, Span};
use syn::Path;

pub(super) struct SourceFile(String);

impl SourceFile {
    pub(super) fn of(span: Span) -> Self {
        let path = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten();
        Self(path.and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default())
    }

    /// Whether the file has `keywords` followed by `name`, as in `async fn fetch`.
    pub(super) fn declares(&self, keywords: &str, name: &Ident) -> bool {
        self.0
            .split(&format!("{keywords} {name}"))
            .skip(1)
            .any(|rest| !rest.starts_with(is_in_word))
    }

    /// Whether the file's only function called `name` is a `#[program]` that is not `boxed`.
    pub(super) fn has_unboxed_program(&self, name: &Ident) -> bool {
        let is_named = |rest: &str| rest.starts_with(['(', '<']);
        let header = format!("fn {name}");
        let mut starts = self
            .0
            .match_indices(&header)
            .map(|(start, _)| start)
            .filter(|start| is_named(&self.0[start + header.len()..]));
        let (Some(start), None) = (starts.next(), starts.next()) else { return false };
        let attributes = self.0[..start].rsplit(['{', '}', ';']).next().unwrap_or_default();
        attributes.contains("#[program(") && !attributes.contains("boxed")
    }

    /// Whether a `use` of `krate` names `name` or has a glob.
    fn imports(&self, krate: &str, name: &Ident) -> bool {
        self.0.split(&format!("use {krate}::")).skip(1).any(|rest| {
            let tree = rest.split(';').next().unwrap_or(rest);
            tree.starts_with('*') || tree.split(|c| !is_in_word(c)).any(|word| name == word)
        })
    }
}

/// Whether the macro at `path` is written with, or imported from, one of `crates`.
pub(super) fn is_macro_of(path: &Path, crates: &[&str]) -> bool {
    let Some(name) = path.get_ident() else {
        return path.segments.iter().any(|segment| crates.iter().any(|name| segment.ident == name));
    };
    let file = SourceFile::of(name.span());
    crates.iter().any(|krate| file.imports(krate, name)) && !file.declares("macro_rules!", name)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
