//! Peterson's lock, with real spin loops. With its two writes swapped, both threads can get in.

use effects_core::{catalog::*, prelude::*};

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
    Enter,
    Leave,
    #[include]
    Turn(Nondet),
}

/// Every read sees the latest write, and no thread may enter while another is inside.
#[observations(Memory)]
enum Exclusive {
    #[leaf(!occupied)]
    #[node(SetFlag { thread, wants } => {
        let mut flags = flags;
        flags[thread] = wants;
        atom((), Self::With { flags, turn, occupied, schedule })
    })]
    #[node(GetFlag { thread } => atom(flags[thread], self))]
    #[node(SetTurn(turn) => atom((), Self::With { flags, turn, occupied, schedule }))]
    #[node(GetTurn => atom(turn, self))]
    #[node(Enter if occupied => false)]
    #[node(Enter => atom((), Self::With { flags, turn, occupied: true, schedule }))]
    #[node(Leave => atom((), Self::With { flags, turn, occupied: false, schedule }))]
    With {
        flags: [bool; 2],
        turn: usize,
        occupied: bool,
        #[part(Turn)]
        schedule: NondetObs,
    },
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
        Memory::enter().await;
        Memory::leave().await;
        Memory::set_flag(me, false).await;
    }
}

/// The threads never stop, so the question is whether any run goes wrong: partial correctness.
fn mutual_exclusion(order: Order) -> Verdict {
    let start = Exclusive::With { flags: [false; 2], turn: 0, occupied: false, schedule: Must };
    check(interleave(thread(0, order), thread(1, order))).partial(start, |_| true)
}

fn main() {
    let swapped = mutual_exclusion(Order::TurnFirst);
    swapped.assert_refuted();
    println!("{swapped}\n");

    let right = mutual_exclusion(Order::FlagFirst);
    right.assert_proved();
    println!("{right}");
}

#[test]
fn runs() {
    main();
}
