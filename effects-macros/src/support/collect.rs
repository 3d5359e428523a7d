//! Takes an iterator, and gives a vector or tokens with little code for rustc to generate.
//!
//! Every user builds this crate. `Iterator::collect` instantiates dozens of functions for each type
//! of iterator, which came to a quarter of this crate's code. A plain loop needs only `next`.

use proc_macro2::TokenStream;
use quote::{ToTokens, TokenStreamExt};

pub(crate) trait Collect: Iterator + Sized {
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }

    fn collect_tokens(self) -> TokenStream
    where
        Self::Item: ToTokens,
    {
        let mut tokens = TokenStream::new();
        tokens.append_all(self);
        tokens
    }
}

impl<I: Iterator> Collect for I {}
