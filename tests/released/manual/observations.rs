//! The Rust blocks of `docs/observations.md` in the release.

#[test]
fn block_1() {
    use effects_core::prelude::*;

    #[signature]
    enum Net {
        #[arity(Option<u32>)]
        Request { id: u32 },
        Log(String),
    }

    #[observations(Net)]
    #[leaf(true)]
    #[node(Log(_) => atom((), self))]
    enum Link {
        /// Up to `losses` requests are lost, whichever hurt most.
        #[node(Request { id } if losses > 0 =>
            atom(Some(id), self) & atom(None, Self::Lossy { losses: losses - 1 }))]
        #[node(Request { id } => atom(Some(id), self))]
        Lossy { losses: u8 },
    }

    check(Net::request(7)).total(Link::Lossy { losses: 0 }, Option::is_some).assert_proved();
    check(Net::request(7)).total(Link::Lossy { losses: 1 }, Option::is_some).assert_refuted();
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, prelude::*};

    #[signature]
    enum App {
        #[include]
        Cell(Store<u64>),
        #[include]
        Choice(Nondet),
    }

    #[observations(App)]
    enum Run {
        #[node(Cell(Store::Update(value)) if value > limit => false)]
        With {
            #[part(Cell)]
            cell: StoreObs<u64>,
            #[part(Choice)]
            choice: NondetObs,
            limit: u64,
        },
    }

    #[program(App)]
    async fn bump() {
        let step = if Nondet::or().await { 2 } else { 1 };
        Store::update(Store::lookup().await + step).await;
    }

    let run = |choice| Run::With { cell: StoreObs::From { from: 0 }, choice, limit: 1 };
    check(bump()).total(run(May), |_| true).assert_proved();
    check(bump()).total(run(Must), |_| true).assert_refuted();
}

#[test]
fn block_3() {
    use effects_core::{catalog::Skip, prelude::*};

    #[observations(Skip)]
    #[leaf(_0 == 0)]
    #[node(Step => if _0 > 0 { atom((), Self::Exactly(_0 - 1)) } else { false })]
    enum Cost {
        #[decompose(any(0..=_0, |first| atom(Self::Exactly(first), Self::Exactly(_0 - first))))]
        Exactly(u8),
    }

    let splits = format!("{:?}", Cost::Exactly(1).decompose());
    assert_eq!(splits, "(atom((Exactly(0), Exactly(1))) | atom((Exactly(1), Exactly(0))))");
}
