//! Valid code whose names, comments or strings look like a mistake. Only tokens and types may count.

use effects_core::{catalog::*, prelude::*};

mod other {
    use effects_core::{catalog::*, prelude::*};

    pub fn helper(text: &str) -> Tree<Nondet, usize> {
        up_to(text.len())
    }

    #[program(Nondet, boxed)]
    async fn up_to(most: usize) -> usize {
        Nondet::choose(most).await + 1
    }

    pub fn make<T: Default>() -> T {
        T::default()
    }

    macro_rules! sum {
        ($($term:expr),*) => { 0 $(+ $term)* };
    }

    pub(super) use sum;
}

// use tokio::join;
// use tracing::info;
use other::{helper as size, make as fresh, sum as info, sum as join};

// #[program(Nondet)]
// async fn size(text: &str) -> usize { text.len() }

// async fn fresh() {}

#[test]
fn a_commented_out_program_does_not_forbid_a_borrow() {
    #[program(Nondet)]
    async fn measure() -> usize {
        let s = String::from("abc");
        size(&s).await
    }

    check(measure()).total(Must, |n| (1..=3).contains(n)).assert_proved();
}

#[test]
fn a_call_whose_type_comes_from_its_context_is_no_program() {
    struct Store;

    impl Store {
        fn lookup<T: Default>() -> T {
            fresh()
        }
    }

    #[program(Nondet)]
    async fn defaults() -> u8 {
        Nondet::or().await;
        let (a, b) = fresh();
        let (c, later): (u8, u8) = (a, b);
        let d: u8 = Store::lookup();
        let e = fresh();
        let is_zero = e == 0 && 0 == u8::max(e, later);
        if fresh() || !is_zero || Store::lookup() && is_zero {
            return 1;
        }
        if let Some(n) = fresh() {
            return n;
        }
        if c + d > 0 { 2 } else { fresh() }
    }

    check(defaults()).total(Must, |&n| n == 0).assert_proved();
}

#[test]
fn a_call_keeps_the_expected_type_that_its_arguments_need() {
    fn apply<T: Default>(change: impl Fn(T) -> T) -> T {
        change(T::default())
    }

    fn wrap<T>(value: T) -> Option<T> {
        Some(value)
    }

    fn give_up() -> ! {
        panic!("the text is not empty")
    }

    #[program(Nondet)]
    async fn inferred() -> u8 {
        Nondet::or().await;
        let text = String::new();
        let slice: Option<&str> = wrap(&text);
        let one: u8 = apply(|n| n + 1);
        if slice == Some("") { one } else { give_up() }
    }

    check(inferred()).total(Must, |&n| n == 1).assert_proved();
}

#[test]
fn a_commented_out_import_does_not_claim_a_macro() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Job {
        id: u8,
    }

    impl Job {
        #[program(Nondet)]
        async fn total(self) -> u8 {
            Nondet::or().await;
            join!(1, 2) + info!(self.id, 1)
        }
    }

    check(Job { id: 4 }.total()).total(Must, |&n| n == 8).assert_proved();
}

#[test]
fn a_commented_out_derive_is_not_above_a_signature() {
    /*
    #[derive(Clone)] // */
    #[signature]
    enum Door {
        Close,
    }

    assert_eq!(Door::Close.clone(), Door::Close);
}

#[test]
fn a_checked_call_stands_wherever_a_call_can() {
    fn first(items: &[u8]) -> Option<&u8> {
        items.first()
    }

    fn positive(n: u8) -> Option<u8> {
        (n > 0).then_some(n)
    }

    fn pop(items: &mut Vec<u8>) -> Option<u8> {
        items.pop()
    }

    fn two() -> u8 {
        2
    }

    #[program(Nondet)]
    async fn everywhere(n: u8) -> u8 {
        positive(n).unwrap();
        let Some(a) = positive(n) else { return 0 };
        let Some(b) = positive(a) else {
            Nondet::or().await;
            return 0;
        };
        let mut total = positive(b).unwrap_or(u8::from(Nondet::or().await));
        positive(n).unwrap();
        if let Some(item) = first(&Vec::from([n])) {
            total += item;
        }
        let mut items = vec![1, 2];
        while let Some(item) = pop(&mut items) {
            Nondet::or().await;
            total += item;
            positive(n).unwrap();
        }
        total += match positive(n) {
            Some(_) if Nondet::or().await => two() + 1,
            Some(_) => positive(3).unwrap(),
            None => two(),
        };
        if Nondet::or().await {
            positive(total).unwrap();
            two() + total
        } else {
            two() + total
        }
    }

    check(everywhere(1)).total(Must, |&total| total == 10).assert_proved();
}
