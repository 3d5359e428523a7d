//! Takes the places whose borrow is delayed past an await, and says whether a use touches one.
//!
//! Such a place is *frozen*: it must not change before its expression ends, or the delay would
//! show.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Member;

use crate::program::ids::VariableId;

/// A variable, or a field of a variable.
pub(crate) struct Place {
    pub(crate) variable: VariableId,
    pub(crate) fields: Vec<Member>,
}

impl Place {
    fn overlaps(&self, other: &Self) -> bool {
        self.variable == other.variable
            && self.fields.iter().zip(&other.fields).all(|(left, right)| left == right)
    }
}

#[derive(Default)]
pub(crate) struct FrozenPlaces {
    places: Vec<Place>,
    /// The frozen fields of the variables that the expression being visited may change elsewhere.
    /// Through `Deref`, fields with different names can be one place, so these must stay borrowed.
    siblings: Vec<TokenStream>,
}

impl FrozenPlaces {
    pub(crate) fn count(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn freeze(&mut self, places: Vec<Place>) {
        self.places.extend(places);
    }

    /// Unfreezes, and gives, the places that were frozen after there were `count`.
    pub(crate) fn unfreeze_since(&mut self, count: usize) -> Vec<Place> {
        self.places.split_off(count)
    }

    pub(crate) fn overlaps(&self, place: &Place) -> bool {
        self.places.iter().any(|frozen| frozen.overlaps(place))
    }

    /// Notes that `place`, whose variable is called `name`, may change.
    pub(crate) fn add_siblings(&mut self, place: &Place, name: &Ident) {
        let is_sibling =
            |frozen: &&Place| frozen.variable == place.variable && !frozen.overlaps(place);
        let siblings = self.places.iter().filter(is_sibling);
        self.siblings.extend(siblings.map(|Place { fields, .. }| quote!(#name #(.#fields)*)));
    }

    pub(crate) fn sibling_count(&self) -> usize {
        self.siblings.len()
    }

    /// Takes the siblings that were added after there were `count`.
    pub(crate) fn take_siblings_since(&mut self, count: usize) -> Vec<TokenStream> {
        self.siblings.split_off(count)
    }
}
