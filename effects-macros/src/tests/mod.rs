//! Tests of whole expansions. A new entry in [`cases`] is both snapshotted and mutated.

mod imports;
mod methods;
mod mutation;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::{observations, program, signature};

/// A valid use of one of the macros.
struct Case {
    name: &'static str,
    expand: fn(TokenStream, TokenStream) -> TokenStream,
    arguments: TokenStream,
    item: TokenStream,
}

fn cases() -> Vec<Case> {
    vec![
        Case {
            name: "signature",
            expand: |arguments, item| {
                derived(signature::expand(arguments, item), signature::derive)
            },
            arguments: quote!(crate = fx),
            item: quote! {
                pub enum Net<'a, T: Protocol = Http> where Self: Send {
                    /// Asks the server.
                    #[arity(Result<T::Reply, &'a str>)]
                    Request { id: u32 },
                    #[arity(!)]
                    Yield(Box<Self>),
                    #[include]
                    Cell(Store<u8>),
                }
            },
        },
        Case {
            name: "observations",
            expand: |arguments, item| {
                derived(observations::expand(arguments, item), observations::derive)
            },
            arguments: quote!(Net<T>, crate = fx),
            item: quote! {
                #[derive(Clone, Copy)]
                #[leaf(true)]
                #[node(Log(_) | Cell(Store::Update(0)) => atom((), self))]
                #[node(_ => false)]
                #[decompose(where T: Enumerate)]
                #[decompose(atom(self, self))]
                enum Link<T> {
                    #[leaf(_0 == 0)]
                    #[node(Request { id } if _0 > 0 => if id == 0 { true } else { atom(id, self) })]
                    #[node(any @ Count => all_nat(move |n| atom(n, self)))]
                    Lossy(u8),
                    With { #[part(Cell)] cell: StoreObs<u8>, label: T::Label },
                }
            },
        },
        Case {
            name: "program",
            expand: program::expand,
            arguments: quote!(Net, crate = fx),
            item: quote! {
                pub async fn fetch(id: u32, mut tries: u8) -> Option<u32> {
                    loop {
                        match Net::request(id).await {
                            Ok(body) => return Some(body),
                            Err(_) => tries = tries.checked_sub(1)?,
                        }
                    }
                }
            },
        },
    ]
}

/// Cases whose expansions are too long to be worth reading, and are only mutated.
fn long_cases() -> Vec<Case> {
    let item = quote! {
        async fn all_forms<T: Job>(&self, (a, mut b): (u8, u8), jobs: Vec<T>) -> impl Debug {
            use std::cmp::max;
            macro_rules! twice { () => { b * 2 }; }
            let late;
            'jobs: for job in jobs {
                #[allow(unused)]
                let Some(a) = job.next(&self.name, || a).await else { continue 'jobs };
                while let [first, ..] = list(a).await && !first.done().await {
                    cells[a] += Point { x: a, y: ask(twice!()).await, ..origin }.x;
                    if b > 3 || flip().await { break 'jobs } else { log!(b, "{a}"); }
                }
            }
            late = match rows[0].pop(ask(1).await) {
                Some(n) if n > ask(n).await => 'found: { break 'found vec![n; ask(2).await] }
                _ => return Self::all_forms(self).await,
            };
            assert_eq!(late, ask(3).await?, "{self:?} {}", matches!(ask(4).await, 1 if a > b));
            debug_assert!(ask(5).await);
        }
    };
    let token = quote! {
        #[leaf(inside == 0)]
        #[node(Enter if inside > 0 => Test::blocked())]
        #[may_fail(Enter | Leave if inside > 1 => ())]
        #[node(Enter => all_below(2, |n| atom((), Self { inside: n, .. }).fault()))]
        #[cfg_attr(test, node(Leave => any(vec![Self { .. }; 2], move |next| atom((), next))))]
        #[decompose(atom(self, Self { inside: self.inside, .. }))]
        struct Room<T> { inside: u64, #[part(Cell)] cell: StoreObs<T> }
    };
    let of_trait = quote! {
        pub trait Store<'a, K: Ord + ?Sized = u8>: Send where Self: Sized {
            #[cfg_attr(test, arity(Result<u8, F>), cancel_safe)]
            async fn get(&self, key: &'a K, (a, _): (&str, Option<&[u8]>)) -> io::Result<u64>;
            fn size(self: Arc<Self>, path: &Path) -> impl Future<Output = Size> + Send;
        }
    };
    let of_impl = quote! {
        impl Flash for Chip {
            const SIZE: usize = 2;
            type Page = [u8; Self::SIZE];
            async fn write(&mut self, page: &Self::Page) -> Result<(), Self::Error>;
            #[arity(!)]
            fn halt(&self) -> Pin<Box<dyn Future<Output = u8>>>;
        }
    };
    let expand = |arguments, item| derived(signature::expand(arguments, item), signature::derive);
    vec![
        Case { name: "signature", expand, arguments: quote!(Objects, error = F), item: of_trait },
        Case { name: "signature", expand, arguments: quote!(pub Cells), item: of_impl },
        Case { name: "program", expand: program::expand, arguments: quote!(Net, boxed), item },
        Case {
            name: "observations",
            expand: |arguments, item| {
                derived(observations::expand(arguments, item), observations::derive)
            },
            arguments: quote!(Door),
            item: token,
        },
    ]
}

/// Does rustc's part: runs the hidden derive, if the attribute's output asks for it.
fn derived(prepared: TokenStream, derive: fn(TokenStream) -> TokenStream) -> TokenStream {
    let last = syn::parse2::<syn::File>(prepared.clone()).ok().and_then(|mut it| it.items.pop());
    let Some(item @ (syn::Item::Enum(_) | syn::Item::Struct(_))) = last else { return prepared };
    let items = derive(item.into_token_stream());
    quote!(#prepared #items)
}

/// After a deliberate change, `INSTA_UPDATE=always cargo test -p effects-macros` rewrites these.
#[test]
fn expansions_are_as_recorded() {
    for Case { name, expand, arguments, item } in cases() {
        let file = syn::parse2(expand(arguments, item)).expect("an expansion is Rust");
        insta::assert_snapshot!(name, prettyplease::unparse(&file));
    }
}
