//! Finds the values in the head of a `for` loop that determine all of the loop's items.
//!
//! std hides what is inside `(start..end).chain(0..start)`, and the items can be too many to walk.
//! The runtime then compares such iterators by the two ranges and the number of items taken.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, parse_quote_spanned};

use crate::program::names;

/// The expression for the loop's iterator, as a state holds it. `head` does not await.
pub(super) fn stored_iterator(head: Expr, runtime: &TokenStream, place: Span) -> TokenStream {
    let span = names::generated(place);
    let store = |items: &Expr, inputs: TokenStream| {
        quote_spanned! {span=>
            match #runtime::into_iterator(#items) {
                __effects_items => #runtime::TypeHint::of(&__effects_items)
                    .store(__effects_items, #inputs),
            }
        }
    };
    let (mut rewritten, mut inputs) =
        (head.clone(), Inputs { span, values: Vec::new(), may_be_long: false });
    if !(matches!(head, Expr::MethodCall(_))
        && inputs.take_from(&mut rewritten)
        && inputs.may_be_long)
    {
        return store(&head, quote_spanned!(span=> ::core::option::Option::None::<()>));
    }
    let (names, values): (Vec<_>, Vec<_>) = inputs.values.into_iter().unzip();
    let stored =
        store(&rewritten, quote_spanned!(span=> ::core::option::Option::Some((#(#names,)*))));
    quote_spanned!(span=> match (#(#values,)*) { (#(#names,)*) => #stored })
}

struct Inputs {
    span: Span,
    /// In the order of evaluation, each with the name that stands for it.
    values: Vec<(Ident, Expr)>,
    /// Whether some items are computed, and so may be many more than are in memory.
    may_be_long: bool,
}

impl Inputs {
    /// Replaces each input of `iterator` by a clone. Gives whether the inputs fix all the items.
    fn take_from(&mut self, iterator: &mut Expr) -> bool {
        match iterator {
            Expr::Paren(inner) => {
                *iterator = std::mem::replace(&mut inner.expr, Expr::PLACEHOLDER);
                return self.take_from(iterator);
            }
            Expr::Array(_) => self.take(iterator),
            Expr::Range(_) => {
                self.may_be_long = true;
                self.take(iterator);
            }
            Expr::Call(call) => {
                let Expr::Path(function) = &*call.func else { return false };
                let last = function.path.segments.last().filter(|last| last.arguments.is_empty());
                match last.map(|last| last.ident.to_string()).as_deref() {
                    Some("repeat_n") => self.may_be_long = true,
                    Some("once" | "Some") => {}
                    _ => return false,
                }
                for argument in call.args.iter_mut() {
                    self.take(argument);
                }
            }
            Expr::MethodCall(call) => {
                if call.turbofish.is_some() || !self.take_from(&mut call.receiver) {
                    return false;
                }
                match (call.method.to_string().as_str(), call.args.first_mut()) {
                    ("chain" | "zip", Some(other)) => return self.take_from(other),
                    ("skip" | "step_by" | "take", Some(count)) => self.take(count),
                    ("cloned" | "copied" | "enumerate" | "into_iter" | "rev", None) => {}
                    _ => return false,
                }
            }
            _ => return false,
        }
        true
    }

    fn take(&mut self, input: &mut Expr) {
        let name = names::numbered("input", self.values.len());
        let clone = parse_quote_spanned!(self.span=> ::core::clone::Clone::clone(&#name));
        self.values.push((name, std::mem::replace(input, clone)));
    }
}
