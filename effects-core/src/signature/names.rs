//! Turns a signature's list of variants and an operation's index into that operation's name.

use super::Signature;

/// The name of one variant of a signature.
pub struct VariantName {
    name: &'static str,
    /// How many operations the variant stands for.
    operations: usize,
    /// Names the operations of an `#[include]` variant.
    included: Option<fn(usize) -> String>,
}

impl VariantName {
    /// A variant that is one operation.
    pub fn operation(name: &'static str) -> Self {
        Self { name, operations: 1, included: None }
    }

    /// A variant that includes the signature `S`.
    pub fn include<S: Signature>(name: &'static str) -> Self {
        Self { name, operations: S::__OPERATIONS, included: Some(S::__name) }
    }

    /// The name of the operation at `index` among all those of `variants`.
    pub fn at(variants: &[Self], mut index: usize) -> String {
        for Self { name, operations, included } in variants {
            match included {
                _ if index >= *operations => index -= operations,
                Some(inner_name) => return format!("{name}({})", inner_name(index)),
                None => return (*name).to_owned(),
            }
        }
        panic!("the signature has no operation at this index")
    }
}
