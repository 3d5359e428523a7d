//! Peterson's lock, with real spin loops. With its two writes swapped, both threads can get in.
//! As written, neither starves, provided that the scheduler is weakly fair.

use effects_core::task::join;
use effects_core::{Fairness, prelude::*};

#[signature]
enum Memory {
    SetFlag {
        thread: usize,
        wants: bool,
    },
    #[arity(bool)]
    GetFlag {
        thread: usize,
    },
    SetTurn(usize),
    #[arity(usize)]
    GetTurn,
    SetInside {
        thread: usize,
        is_inside: bool,
    },
}

/// Every read sees the latest write.
#[observations(Memory)]
#[derive(Default)]
#[leaf(true)]
#[node(SetFlag { thread, wants } => atom((), Self { flags: with(flags, thread, wants), .. }))]
#[node(GetFlag { thread } => atom(flags[thread], self))]
#[node(SetTurn(turn) => atom((), Self { turn, .. }))]
#[node(GetTurn => atom(turn, self))]
#[node(SetInside { thread, is_inside } => atom((), Self { inside: with(inside, thread, is_inside), .. }))]
struct Cells {
    flags: [bool; 2],
    turn: usize,
    inside: [bool; 2],
}

fn with(mut pair: [bool; 2], index: usize, value: bool) -> [bool; 2] {
    pair[index] = value;
    pair
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Order {
    FlagFirst,
    TurnFirst,
}

#[program(Memory)]
async fn lock(me: usize, order: Order) {
    let other = 1 - me;
    match order {
        Order::FlagFirst => {
            Memory::set_flag(me, true).await;
            Memory::set_turn(other).await;
        }
        Order::TurnFirst => {
            Memory::set_turn(other).await;
            Memory::set_flag(me, true).await;
        }
    }
    while Memory::get_flag(other).await && Memory::get_turn().await == other {}
}

#[program(Memory)]
async fn thread(me: usize, order: Order) {
    loop {
        lock(me, order).await;
        Memory::set_inside(me, true).await;
        Memory::set_inside(me, false).await;
        Memory::set_flag(me, false).await;
    }
}

fn verdict(order: Order, fairness: Fairness) -> Verdict {
    check(join(thread(0, order), thread(1, order)))
        .under(Cells::default())
        .always("mutual exclusion", |cells| cells.inside != [true; 2])
        .leads_to("thread 0 gets in", |cells| cells.flags[0], |cells| cells.inside[0])
        .leads_to("thread 1 gets in", |cells| cells.flags[1], |cells| cells.inside[1])
        .fairness(fairness)
        .verdict()
}

fn main() {
    let swapped = verdict(Order::TurnFirst, Fairness::Weak);
    println!("{swapped}\n");
    assert!(swapped.to_string().starts_with("refuted: always \"mutual exclusion\""));

    let unfair = verdict(Order::FlagFirst, Fairness::None);
    println!("{unfair}\n");
    assert!(unfair.to_string().starts_with("refuted: leads_to \"thread 0 gets in\""));

    let right = verdict(Order::FlagFirst, Fairness::Weak);
    println!("{right}");
    right.assert_proved();
}

#[test]
fn runs() {
    main();
}
