//! The traits that the macros supply behave as std's derives do.

use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};

use effects_core::catalog::Skip;
use effects_core::prelude::*;

/// Declares the same types under `attributes`, with values of every shape.
macro_rules! shapes {
    ($module:ident, $(#[$attribute:meta])*) => {
        mod $module {
            use super::*;

            $(#[$attribute])*
            pub enum Shape<T> { Unit, Empty {}, Pair(u8, T), r#Named { r#in: Vec<T>, next: Box<Self> } }

            $(#[$attribute])*
            pub struct r#Record { text: &'static str, only: Only }

            $(#[$attribute])*
            pub enum Only { Variant(u8) }

            pub fn described() -> Vec<(String, u64)> {
                let named = Shape::Named { r#in: vec!['a'], next: Box::new(Shape::Unit) };
                let shapes = [Shape::Unit, Shape::Empty {}, Shape::Pair(10, 'b'), named];
                let record = Record { text: "c", only: Only::Variant(11) };
                shapes.iter().map(describe).chain([describe(&record)]).collect()
            }
        }
    };
}

shapes!(ours, #[observations(Skip)] #[leaf(true)] #[node(_ => true)]);
shapes!(derived, #[derive(Clone, Debug, PartialEq, Eq, Hash)]);

fn describe<T: Clone + Debug + Eq + Hash>(value: &T) -> (String, u64) {
    let (copy, mut hasher) = (value.clone(), DefaultHasher::new());
    assert_eq!(&copy, value);
    copy.hash(&mut hasher);
    (format!("{copy:?} {copy:#?} {copy:02x?}"), hasher.finish())
}

#[test]
fn they_clone_print_and_hash_alike() {
    assert_eq!(ours::described(), derived::described());
}

#[test]
fn each_asks_a_parameter_for_its_own_trait_only() {
    assert_eq!(format!("{:?}", ours::Shape::Pair(1, 0.5).clone()), "Pair(1, 0.5)");
}

#[test]
fn a_constant_may_be_a_pattern() {
    const ONE: ours::Only = ours::Only::Variant(1);
    assert_eq!([1, 2].map(|n| matches!(ours::Only::Variant(n), ONE)), [true, false]);
}

#[test]
fn a_derive_above_is_fine_if_the_macro_does_not_add_it() {
    #[derive(Clone)]
    struct Neighbour;
    // #[derive(Clone)]
    /*
    #[derive(Debug)]
    */
    #[derive(Default)]
    #[signature]
    enum Bell {
        #[default]
        Ring,
    }

    assert_eq!(format!("{:?}", (Bell::default().clone(), Neighbour.clone()).0), "Ring");
}
