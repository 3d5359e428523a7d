//! Turns the user's tokens back into what was written: their text, file and line.
//!
//! What comes from here only words docs, labels and messages. Text is not what rustc compiles, so it
//! must never decide whether code compiles, or what that code does.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use super::tokens::is_punct;

/// The compiler's own span, which knows its position. Unit tests run without a compiler.
fn compiler_span(span: Span) -> Option<proc_macro::Span> {
    proc_macro::is_available().then(|| span.unwrap())
}

/// The file and the line at which `span` starts.
pub(crate) fn location(span: Span) -> (String, u32) {
    compiler_span(span).map(|span| (span.file(), span.line() as u32)).unwrap_or_default()
}

/// What stands between the parentheses of `list`, with the user's line breaks and comments.
/// Further lines lose the indentation of the attribute.
pub(crate) fn layout(list: &syn::MetaList) -> String {
    let written = || {
        let whole = compiler_span(list.delimiter.span().join())?.source_text()?;
        // In `macro_rules!`, the source has fragments in place of what the caller wrote.
        let inside = whole.strip_prefix('(')?.strip_suffix(')').filter(|it| !it.contains('$'))?;
        let indent =
            compiler_span(list.path.segments.first()?.ident.span())?.column().saturating_sub(3);
        Some(inside.replace(&format!("\n{:indent$}", ""), "\n"))
    };
    written().unwrap_or_else(|| text(list.tokens.clone()))
}

/// `tokens` on one line, with a space wherever the user left any.
pub(crate) fn text(tokens: TokenStream) -> String {
    let trees: Vec<_> = tokens.into_iter().collect();
    let mut output = String::new();
    for (index, tree) in trees.iter().enumerate() {
        if index > 0 && is_spaced(&trees[index - 1], tree) {
            output.push(' ');
        }
        let TokenTree::Group(group) = tree else {
            output.push_str(&tree.to_string());
            continue;
        };
        let inside = text(group.stream());
        output.push_str(&match group.delimiter() {
            Delimiter::Parenthesis => format!("({inside})"),
            Delimiter::Bracket => format!("[{inside}]"),
            Delimiter::Brace if inside.is_empty() => "{}".to_owned(),
            Delimiter::Brace => format!("{{ {inside} }}"),
            Delimiter::None => inside,
        });
    }
    output
}

/// As [`text`], for a type that a macro may have put together, whose spans say nothing of spaces.
pub(crate) fn type_text(tokens: TokenStream) -> String {
    let mends = [
        (":: ", "::"),
        (" ::", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (",", ", "),
        (",  ", ", "),
        (", )", ",)"),
        (" as::", " as ::"),
        ("::core::result::", ""),
    ];
    mends.iter().fold(text(tokens), |text, (from, to)| text.replace(from, to))
}

fn is_spaced(left: &TokenTree, right: &TokenTree) -> bool {
    let is_joint = matches!(left, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
    // A method call that starts a line gets no space before its dot. The first dot of a range is
    // joint, which tells the two apart.
    let is_dot = matches!(right, TokenTree::Punct(punct)
        if punct.as_char() == '.' && punct.spacing() == Spacing::Alone);
    let position = |span: proc_macro::Span| (span.line(), span.column());
    let touches = compiler_span(left.span())
        .zip(compiler_span(right.span()))
        .is_some_and(|(left, right)| position(left.end()) == position(right));
    !(is_joint || is_dot || touches || is_punct(right, ','))
}
