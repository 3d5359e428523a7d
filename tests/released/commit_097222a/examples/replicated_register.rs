//! A register on three replicas (Attiya, Bar-Noy and Dolev) is linearizable, but only if a read
//! writes back what it found.

use effects_core::handler::{Call, Reply, monitor};
use effects_core::prelude::*;
use effects_core::task::{join, named, quorum};

#[signature]
enum Register {
    #[arity(char)]
    Read,
    Write(char),
}

/// The specification: one cell.
#[observations(Register)]
#[leaf(true)]
#[node(Read => atom(_0, self))]
#[node(Write(value) => atom((), Self(value)))]
struct Atomic(char);

/// A version and a value. The greater is the later.
type Stamped = (u8, char);

#[signature]
enum Replicas {
    #[arity(Stamped)]
    Load(usize),
    /// The replica keeps the later of this and what it has.
    Offer(usize, Stamped),
}

#[observations(Replicas)]
#[leaf(true)]
#[node(Load(replica) => atom(_0[replica], self))]
#[node(Offer(replica, stamped) => {
    let mut held = _0;
    held[replica] = held[replica].max(stamped);
    atom((), Self(held))
})]
struct Cluster([Stamped; 3]);

#[program(Replicas)]
async fn latest_of_a_majority() -> Stamped {
    let found = quorum(2, (0..3).map(Replicas::load)).await;
    found[0].max(found[1])
}

#[program(Replicas)]
async fn offer_to_a_majority(stamped: Stamped) {
    quorum(2, (0..3).map(|replica| Replicas::offer(replica, stamped))).await;
}

#[program(Replicas)]
async fn register_on_replicas(call: Call<Register>, writes_back: bool) -> Reply<Register> {
    let (version, value) = latest_of_a_majority().await;
    match call {
        RegisterNode::Read(k) => {
            if writes_back {
                offer_to_a_majority((version, value)).await;
            }
            k.resume(value)
        }
        RegisterNode::Write(new, k) => k.resume(offer_to_a_majority((version + 1, new)).await),
    }
}

#[program(Register)]
async fn read_twice() -> [char; 2] {
    [Register::read().await, Register::read().await]
}

fn is_linearizable(writes_back: bool) -> Verdict {
    let clients = join(named("writer", Register::write('b')), named("reader", read_twice()));
    let watched = monitor(clients, Atomic('a'));
    check(watched.translate(move |call| register_on_replicas(call, writes_back)))
        .under(Cluster([(0, 'a'); 3]))
        .on_return("linearizable", |_, result| result.is_ok())
        .verdict()
}

fn main() {
    let with_write_back = is_linearizable(true);
    with_write_back.assert_proved();
    println!("{with_write_back}\n");

    // The first read sees the write on one replica, and the second read misses that replica.
    let without = is_linearizable(false);
    without.assert_refuted();
    assert!(without.to_string().contains("Read was answered 'a', but the rules allow only 'b'"));
    println!("{without}");
}

#[test]
fn runs() {
    main();
}
