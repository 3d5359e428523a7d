//! A strictly linted crate of edition 2021 that reaches `effects-core` through a facade.

#![forbid(missing_docs, unsafe_code)]
#![deny(warnings, unused, rust_2018_idioms, clippy::pedantic, clippy::nursery)]
#![deny(missing_debug_implementations, unreachable_pub, unused_qualifications)]

pub mod programs;
pub mod traits;
#[cfg(test)]
mod upgrade;

use facade::effects::{observations, signature};
use facade::{Clock, Queue, QueueObs};

/// Two effects of another crate, and one of its own.
#[signature(crate = facade::effects)]
pub enum Worker {
    /// Its work.
    #[include]
    Jobs(Queue<u8>),
    /// Its time.
    #[include]
    Time(Clock),
    /// A keyword in the next edition.
    #[arity(u64)]
    Gen,
}

/// A family for a signature of another crate.
#[observations(Clock, crate = facade::effects)]
#[leaf(true)]
#[node(Sleep(..) => atom((), self))]
#[node(_ => false)]
pub enum Patient {
    /// Any wait is fine.
    Always,
}

/// Another, which need not mention the hidden variant of [`Queue`].
#[observations(Queue<u8>, crate = facade::effects)]
#[leaf(true)]
pub enum Endless {
    /// There is always an item, below `limit`.
    #[node(Pop { .. } => all(0..limit, |item| atom(Some(item), self)))]
    #[node(Clear | Close => limit == 0)]
    #[may_fail(Pop { .. } if limit > 100 => None)]
    Below {
        /// More than any item.
        limit: u8,
    },
}

/// The worker's world.
#[observations(Worker, crate = facade::effects)]
#[node(Gen => any_nat(move |n| if n < 2 { false } else { atom(n, self) }))]
pub enum Shift {
    /// Its jobs and its time.
    With {
        /// The jobs.
        #[part(Jobs)]
        jobs: QueueObs<u8>,
        /// The time.
        #[part(Time)]
        time: Patient,
    },
}

#[cfg(test)]
mod tests {
    use facade::effects::{Observation, Program, Step};
    use facade::{Queue, QueueNode, QueueObs};

    use super::{Endless, Patient, Shift, Worker, WorkerNode};

    #[test]
    fn a_handler_serves_a_signature_of_another_crate() {
        let job = Worker::jobs(Queue::pop(3)).run(|node| match node {
            WorkerNode::Jobs(QueueNode::Pop(patience, k)) => k.resume(Some(patience + 1)),
            _ => Step::Leaf(None),
        });
        assert_eq!(job, Some(4));
        assert_eq!(format!("{:?}", Worker::gen()), "Gen");
    }

    #[test]
    fn a_macro_of_the_facade_declares_an_effect() {
        facade::alarm!(Bell, BellObs);
        assert_eq!(format!("{:?}", BellObs::Ignored.node(&Bell::Ring)), "atom((), Ignored)");
    }

    #[test]
    fn rules_answer_a_signature_of_another_crate() {
        let pop = || Queue::Pop { patience: 1 };
        let shift = Shift::With { jobs: QueueObs::Late(9, 3), time: Patient::Always };
        assert_eq!(
            format!("{:?}", shift.node(&Worker::Jobs(pop()))),
            "atom(None, With { jobs: Late(9, 2), time: Always })",
        );
        assert_eq!(
            format!("{:?}", Endless::Below { limit: 1 }.node(&pop())),
            "atom(Some(0), Below { limit: 1 })",
        );
    }
}
