//! Takes how many values each basic block is passed, and gives the enums that hold the values.
//!
//! Each field is a type parameter, for inference to fill in. Wherever code names a variant, rustc
//! notes an obligation for each parameter that is still unknown, and goes over all the obligations
//! at every later expression, which for one large enum takes cubic time. So the variants are dealt
//! into parts, and the body has a `&mut` to each part and never names the whole.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::program::ids::BasicBlockId;
use crate::program::names;

/// An enum this small is left whole, as the parts' own tags would make its values larger.
const MOST_VARIANTS_UNSPLIT: usize = 16;

/// More fields than this go in tuples. Up to here they are direct, so that the tag can share a
/// word with them.
const MOST_FIELDS: usize = 8;

pub(super) struct Layout {
    name: &'static str,
    /// Each variant's basic block and how many values it holds, in ascending order.
    variants: Vec<(BasicBlockId, usize)>,
}

impl Layout {
    pub(super) fn new(name: &'static str) -> Self {
        Self { name, variants: Vec::new() }
    }

    pub(super) fn add_variant(&mut self, block: BasicBlockId, size: usize) {
        self.variants.push((block, size));
    }

    pub(super) fn is_split(&self) -> bool {
        self.variants.len() > MOST_VARIANTS_UNSPLIT
    }

    /// A jump costs rustc time in the size of its part, and the whole in the square of their
    /// number.
    fn part_size(&self) -> usize {
        if self.is_split() { 5 + self.variants.len().isqrt() / 5 } else { MOST_VARIANTS_UNSPLIT }
    }

    fn part_of(&self, block: BasicBlockId) -> usize {
        self.variants.partition_point(|&(other, _)| other < block) / self.part_size()
    }

    fn part_name(&self, part: usize) -> Ident {
        format_ident!("__{}{}", self.name, part)
    }

    fn path(&self, block: BasicBlockId) -> TokenStream {
        let (part, variant) =
            (self.part_name(self.part_of(block)), format_ident!("Block{}", block));
        quote!(#part::#variant)
    }

    /// The expression or pattern for a basic block's variant of its part.
    pub(super) fn variant(&self, block: BasicBlockId, values: Vec<TokenStream>) -> TokenStream {
        let (variant, fields) = (self.path(block), fields(values));
        quote!(#variant(#(#fields),*))
    }

    /// The same expression with braces. rustc reports a value of the wrong type in this form
    /// without naming the variant.
    pub(super) fn literal(&self, block: BasicBlockId, values: Vec<TokenStream>) -> TokenStream {
        let (variant, fields) = (self.path(block), fields(values));
        let positions = (0..fields.len()).map(syn::Index::from);
        quote!(#variant { #(#positions: #fields),* })
    }

    /// The variable that holds the `&mut` to each part.
    pub(super) fn slots(&self) -> Vec<Ident> {
        let parts = 0..self.variants.len().div_ceil(self.part_size());
        parts.map(|part| names::numbered(&self.name.to_lowercase(), part)).collect()
    }

    pub(super) fn slot(&self, block: BasicBlockId) -> Ident {
        names::numbered(&self.name.to_lowercase(), self.part_of(block))
    }

    /// The whole, from a value of its first part.
    pub(super) fn initial(&self, first: TokenStream) -> TokenStream {
        let name = format_ident!("__{}", self.name);
        if self.is_split() { quote!(#name::Part0(#first)) } else { first }
    }

    pub(super) fn parts(&self, attributes: &TokenStream, runtime: &TokenStream) -> TokenStream {
        let define = |(part, variants): (usize, &[(BasicBlockId, usize)])| {
            let name = self.part_name(part);
            let basic_blocks = variants.iter().map(|&(block, _)| block);
            let names: Vec<_> =
                basic_blocks.clone().map(|id| format_ident!("Block{}", id)).collect();
            let types: Vec<_> = variants.iter().map(|&(id, size)| field_types(id, size)).collect();
            let parameters = types.concat();
            quote! {
                #attributes
                enum #name<#(#parameters),*> { #(#names(#(#types),*),)* Vacant }

                impl<#(#parameters),*> #runtime::Slot for #name<#(#parameters),*> {
                    const VACANT: Self = Self::Vacant;

                    #[inline(always)]
                    fn block(&self) -> ::core::option::Option<::core::primitive::usize> {
                        match self {
                            #(Self::#names(..) => ::core::option::Option::Some(#basic_blocks),)*
                            Self::Vacant => ::core::option::Option::None,
                        }
                    }
                }
            }
        };
        self.variants.chunks(self.part_size()).enumerate().map(define).collect()
    }

    /// The enum of the parts. Its method `open` lends out the part that it holds, in place, with a
    /// vacant stand-in for each other part. If a stand-in gets filled, the enum takes that part
    /// instead.
    pub(super) fn whole(&self, attributes: &TokenStream, runtime: &TokenStream) -> TokenStream {
        let name = format_ident!("__{}", self.name);
        let slots = self.slots();
        let [parts, variants, spares] = ["P", "Part", "__spare"].map(|prefix| {
            (0..slots.len()).map(|part| format_ident!("{}{}", prefix, part)).collect::<Vec<_>>()
        });
        quote! {
            #attributes
            enum #name<#(#parts),*> { #(#variants(#parts)),* }

            impl<#(#parts: #runtime::Slot),*> #runtime::Slot for #name<#(#parts),*> {
                const VACANT: Self = Self::Part0(P0::VACANT);

                #[inline]
                fn block(&self) -> ::core::option::Option<::core::primitive::usize> {
                    match self { #(Self::#variants(__part) => __part.block()),* }
                }
            }

            impl<#(#parts: #runtime::Slot),*> #name<#(#parts),*> {
                #[inline]
                fn open<R>(&mut self, __body: impl ::core::ops::FnOnce(#(&mut #parts),*) -> R) -> R {
                    #(let mut #spares = #parts::VACANT;)*
                    #(let mut #slots = &mut #spares;)*
                    match self { #(Self::#variants(__part) => #slots = __part),* }
                    let __event = __body(#(#slots),*);
                    #(if #spares.block().is_some() {
                        *self = Self::#variants(#spares);
                    } else)* {}
                    __event
                }
            }
        }
    }
}

fn field_types(block: BasicBlockId, size: usize) -> Vec<Ident> {
    let count = fields(vec![TokenStream::new(); size]).len();
    (0..count).map(|field| format_ident!("T{}x{}", block, field)).collect()
}

fn fields(mut values: Vec<TokenStream>) -> Vec<TokenStream> {
    while values.len() > MOST_FIELDS {
        values = values.chunks(MOST_FIELDS).map(|chunk| quote!((#(#chunk,)*))).collect();
    }
    values
}
