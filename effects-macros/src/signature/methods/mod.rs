//! The front stage of `#[signature]` on a trait or an impl.
//!
//! It writes the enum that a user would have, with a variant for each method that has no body, and
//! hands that to the stages which serve any enum. It also writes the bodies that perform them.

mod answer;
mod bodies;
mod enumeration;
mod helpers;
mod item;
mod operation;
mod options;
mod owned;
mod self_types;
mod types;

use proc_macro2::TokenStream;
use quote::quote;

use crate::support::attributes::Owner;
use crate::support::{Errors, declaration};
use enumeration::Enumeration;
pub(super) use item::Item;
use options::Options;
use self_types::SelfTypes;

pub(super) fn expand(arguments: TokenStream, mut item: Item) -> TokenStream {
    let mut errors = Errors::default();
    let options = Options::parse(arguments.clone(), &mut errors);
    let krate = &options.krate;
    // `#[async_trait]` goes first. The methods then show the types that an impl must repeat, and
    // their bodies run at the call, where `#[track_caller]` can see the caller.
    if let Some(position) = item.position_after_async_trait() {
        let ours = syn::parse_quote!(#[#krate::signature(#arguments)]);
        item.attributes.insert(position, ours);
        return quote!(#item);
    }

    let helpers = helpers::take_all(&mut item, &mut errors);
    let name = match &options.name {
        Ok(name) => name,
        Err(mistake) => {
            let (item, mistake) =
                (bodies::without_signature(item, mistake), mistake.to_compile_error());
            return quote!(#mistake #errors #item);
        }
    };
    let mut self_types = SelfTypes::new(&item, name);
    let operations = operation::read_all(&item, &helpers, &options, &mut self_types);
    let enumeration =
        Enumeration::new(&item, name, &options, operations.iter().flatten().collect());
    let declared = declaration::prepare(Owner::Signature, options.of_enum(), quote!(#enumeration));
    let implemented = bodies::implement(item, &enumeration, &operations, &mut errors);
    let aliases = self_types.aliases();
    quote!(#errors #implemented #aliases #declared)
}
