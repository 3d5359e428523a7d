//! `#[signature]` on a trait or an impl generates what it does for the enum written by hand.

use proc_macro2::TokenStream;
use quote::quote;

use crate::signature;

/// The enum as it goes to the hidden derive, which sees nothing else.
fn prepared_enum(arguments: TokenStream, item: TokenStream) -> String {
    let expansion = signature::expand(arguments, item);
    assert!(!expansion.to_string().contains("compile_error"), "{expansion}");
    let mut file: syn::File = syn::parse2(expansion).expect("an expansion is Rust");
    file.items.retain(|item| matches!(item, syn::Item::Enum(_)));
    assert_eq!(file.items.len(), 1);
    prettyplease::unparse(&file)
}

fn handwritten() -> String {
    let item = quote! {
        #[doc = " The operations of `ObjectStore`."]
        pub enum Objects<V: Codec> {
            /// Reads an object.
            #[arity(::core::result::Result<Option<V>, Failure>)]
            Get {
                #[doc = " The argument `key`."]
                key: fx::__private::String,
            },
            #[doc = " A call of `put_all`."]
            #[cfg(unix)]
            #[arity(u8)]
            #[cancel_safe]
            PutAll {
                #[doc = " The argument `values`."]
                values: fx::__private::Vec<V>,
                #[doc = " The argument `_1`."]
                _1: bool,
            },
            #[doc = " A call of `flush`."]
            Flush,
        }
    };
    prepared_enum(quote!(crate = fx), item)
}

#[test]
fn a_trait_gives_the_handwritten_enum() {
    let item = quote! {
        pub trait ObjectStore<V: Codec>: Send {
            /// Reads an object.
            async fn get(&self, key: &str) -> io::Result<Option<V>>;
            #[cfg(unix)]
            #[arity(u8)]
            #[cancel_safe]
            fn put_all(&mut self, values: &[V], _: bool) -> impl Future<Output = u64> + Send;
            async fn flush(&self);
            async fn provided(&self) {}
        }
    };
    assert_eq!(prepared_enum(quote!(Objects, error = Failure, crate = fx), item), handwritten());
}

#[test]
fn an_impl_gives_the_handwritten_enum() {
    let item = quote! {
        impl<V: Codec, Tag> other::ObjectStore for Mock<V, Tag> where Tag: Into<V> {
            type Value = V;
            type Error = Failure;
            /// Reads an object.
            async fn get(&self, key: &str) -> ::core::result::Result<Option<Self::Value>, Self::Error>;
            #[cfg(unix)]
            #[arity(u8)]
            #[cancel_safe]
            async fn put_all(&mut self, values: &[Self::Value], _: bool) -> u64;
            fn flush(&self) -> BoxFuture<'_, ()>;
            fn provided(&self) {}
        }
    };
    assert_eq!(prepared_enum(quote!(pub Objects, crate = fx), item), handwritten());
}
