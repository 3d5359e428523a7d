//! Takes a call of a macro that is not std's, and tells its labels from its uses of variables.
//!
//! The `id` in `info!(id = n)` or in `bail!("{id}", id = n)` is a label, and no variable.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::quote;
use syn::{Lit, Macro};

use super::{names, scan};
use crate::support::tokens::{is_punct, regroup};

/// The macros of `tracing` and `log` whose fields come before a format string.
const EVENTS: [&str; 7] = ["debug", "error", "event", "info", "log", "trace", "warn"];

/// The macros of `tracing` that have fields and no format string.
const SPANS: [&str; 6] =
    ["debug_span", "error_span", "info_span", "span", "trace_span", "warn_span"];

/// The names in a macro's input.
#[derive(Default)]
pub(super) struct Names {
    /// Those that the macro may take for a variable or for another macro.
    pub(super) used: Vec<Ident>,
    pub(super) labels: Vec<Ident>,
}

pub(super) fn names_in(call: &Macro) -> Names {
    let mut found = Names::default();
    found.add(call.tokens.clone(), is_one_of(call, &EVENTS) || is_one_of(call, &SPANS));
    found
}

impl Names {
    fn add(&mut self, input: TokenStream, has_fields: bool) {
        let trees = Vec::from_iter(input);
        let mut captures = Vec::new();
        for argument in trees.split(|tree| is_punct(tree, ',')) {
            let mut value = argument;
            match argument {
                [TokenTree::Literal(literal)] => {
                    if let Lit::Str(format) = Lit::new(literal.clone()) {
                        captures.extend(scan::format_captures(&format));
                    }
                    continue;
                }
                [TokenTree::Group(fields)] if has_fields && is_braced(argument) => {
                    self.add(fields.stream(), true);
                    continue;
                }
                [TokenTree::Ident(name), ..] => {
                    if let Some(length) = label_length(argument)
                        && (has_fields || captures.contains(name))
                    {
                        captures.retain(|capture| capture != name);
                        self.labels.push(name.clone());
                        value = &argument[length..];
                    }
                }
                _ => {}
            }
            self.used.extend(scan::possible_names(value.iter().cloned().collect()));
        }
        self.used.extend(captures);
    }
}

/// `tracing` names a field after its tokens, in which `self` has been renamed. Gives each such
/// field the label that the user wrote: `?__self.id` becomes `self.id = ?__self.id`.
pub(super) fn restore_self_labels(call: &mut Macro) {
    let is_span = is_one_of(call, &SPANS);
    if (is_span || is_one_of(call, &EVENTS))
        && scan::has_word(call.tokens.clone(), &[names::RECEIVER])
        && is_for_tracing(call)
    {
        call.tokens = with_self_labels(call.tokens.clone(), is_span);
    }
}

/// Whether the path or a field shows that the macro takes `tracing`'s fields. Another macro of the
/// same name may take expressions, and would not compile with a label added.
fn is_for_tracing(call: &Macro) -> bool {
    let trees = Vec::from_iter(call.tokens.clone());
    let is_field = |argument: &[TokenTree]| {
        starts_with_sigil(&argument[label_length(argument).unwrap_or(0)..])
    };
    scan::is_path_of(&call.path, &["tracing"])
        || trees.split(|tree| is_punct(tree, ',')).any(is_field)
}

/// Whether `value` starts with `?` or `%`, as no expression does.
fn starts_with_sigil(value: &[TokenTree]) -> bool {
    value.first().is_some_and(|first| is_punct(first, '?') || is_punct(first, '%'))
}

fn with_self_labels(input: TokenStream, is_span: bool) -> TokenStream {
    let trees = Vec::from_iter(input);
    let mut is_field = true;
    let restore = |argument: &[TokenTree]| {
        match &argument[usize::from(starts_with_sigil(argument))..] {
            [TokenTree::Group(fields)] if is_field && is_braced(argument) => {
                is_field = false;
                return regroup(fields, with_self_labels(fields.stream(), true)).into();
            }
            // A format string, or a macro that makes one.
            [TokenTree::Literal(_)] => is_field &= is_span,
            [.., bang, TokenTree::Group(_)] if is_punct(bang, '!') => {
                is_field &= is_span || label_length(argument).is_some();
            }
            field @ [TokenTree::Ident(root), rest @ ..] if is_field && root == names::RECEIVER => {
                let written = Ident::new("self", root.span());
                if dotted_length(field) == field.len() {
                    return quote!(#written #(#rest)* = #(#argument)*);
                } else if label_length(field).is_some() {
                    return quote!(#written #(#rest)*);
                }
            }
            _ => {}
        }
        quote!(#(#argument)*)
    };
    let arguments = trees.split(|tree| is_punct(tree, ',')).map(restore);
    quote!(#(#arguments),*)
}

fn is_one_of(call: &Macro, macros: &[&str]) -> bool {
    call.path.segments.last().is_some_and(|last| macros.iter().any(|name| last.ident == name))
}

fn is_braced(argument: &[TokenTree]) -> bool {
    matches!(argument, [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace)
}

/// How many of the tokens are a name with dots in it, such as `request.id`.
fn dotted_length(tokens: &[TokenTree]) -> usize {
    let is_field =
        |pair: &&[TokenTree]| is_punct(&pair[0], '.') && matches!(pair[1], TokenTree::Ident(_));
    1 + 2 * tokens.get(1..).unwrap_or_default().chunks_exact(2).take_while(is_field).count()
}

/// How many tokens are in the `name =`, `dotted.name =` or `target:` that starts `argument`.
fn label_length(argument: &[TokenTree]) -> Option<usize> {
    let name = dotted_length(argument);
    let [TokenTree::Punct(mark), next, ..] = argument.get(name..)? else { return None };
    let is_longer_operator = mark.spacing() == Spacing::Joint
        && ['=', '>', ':'].into_iter().any(|second| is_punct(next, second));
    (matches!(mark.as_char(), '=' | ':') && !is_longer_operator).then_some(name + 1)
}
