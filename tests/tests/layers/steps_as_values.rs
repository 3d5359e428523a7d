//! Programs that hold nodes, continuations, steps and replies across an `.await`.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};

use effects_core::handler::{Call, Reply};
use effects_core::{catalog::*, prelude::*, task::race};

use crate::register::{Holds, Reg, RegNode, outcomes, run_log};

/// An interpreter with state of its own: it reads the register once, and writes it once.
#[program(Reg)]
async fn cached<P: Program<Signature = Store<u8>, Output: Clone + Eq + Hash>>(
    program: P,
) -> P::Output {
    let mut step = program.start();
    let mut cache = Reg::get().await;
    loop {
        step = match step {
            Step::Leaf(value) => {
                Reg::swap(cache).await;
                return value;
            }
            Step::Node(node) => {
                Reg::get().await;
                match node {
                    StoreNode::Lookup(k) => k.resume(cache),
                    StoreNode::Update(value, k) => {
                        cache = value;
                        k.resume(())
                    }
                }
            }
        };
    }
}

#[program(Store<u8>)]
async fn count_up_to(limit: u8) -> u8 {
    loop {
        let count = Store::<u8>::lookup().await;
        if count == limit {
            return count;
        }
        Store::update((count + 1) % 4).await;
    }
}

#[test]
fn an_interpreter_with_state_is_a_program() {
    assert_eq!(outcomes(cached(count_up_to(3)).boxed()), [(3, 3)].into());
    check(cached(count_up_to(4)).boxed()).partial(Holds(0), |_| false).assert_proved();
}

#[test]
fn steps_compare_by_operation_and_continuation() {
    let at = |limit, count| match count_up_to(limit).start() {
        Step::Node(StoreNode::Lookup(k)) => k.resume(count),
        step => panic!("{step:?}"),
    };
    let steps = [at(3, 0), at(3, 1), at(2, 0), at(3, 3), at(2, 2)];
    for (index, step) in steps.iter().enumerate() {
        assert_eq!(steps.iter().position(|other| *other == step.clone()), Some(index));
    }
    assert_eq!(steps.iter().chain(&steps).cloned().collect::<HashSet<_>>().len(), 5);
}

#[test]
fn a_reply_can_be_held_and_raced() {
    #[program(Reg)]
    async fn either(call: Call<Reg>) -> Reply<Reg> {
        let RegNode::Get(k) = call else { panic!("only reads") };
        let reply = race(Tree::<Reg, _>::leaf(k.clone().resume(7)), Tree::leaf(k.resume(8))).await;
        Reg::swap(2).await;
        reply
    }
    assert_eq!(outcomes(Reg::get().translate(either).boxed()), [(7, 2)].into());
}

#[test]
fn an_arity_needs_no_traits_to_be_translated() {
    #[signature]
    enum File {
        #[arity(std::io::Result<u8>)]
        Read,
    }
    #[program(Reg)]
    async fn on_register(FileNode::Read(k): Call<File>) -> Reply<File> {
        k.resume(Ok(Reg::get().await))
    }
    assert_eq!(run_log(File::read().translate(on_register).boxed()).1.unwrap(), 0);
}

#[test]
fn a_node_keeps_the_traits_that_a_user_wrote() {
    #[signature]
    enum Bell {
        Ring,
    }
    impl<C: Clone> Clone for BellNode<C> {
        fn clone(&self) -> Self {
            let Self::Ring(k) = self;
            Self::Ring(k.clone())
        }
    }
    impl<C> PartialEq for BellNode<C> {
        fn eq(&self, _: &Self) -> bool {
            true
        }
    }
    impl<C> Eq for BellNode<C> {}
    impl<C> Hash for BellNode<C> {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }
    #[program(Reg)]
    async fn ring(call: Call<Bell>) -> Reply<Bell> {
        Reg::nudge().await;
        let BellNode::Ring(k) = call;
        k.resume(())
    }
    assert_eq!(run_log(Bell::ring().translate(ring).boxed()).0, [Reg::Nudge]);
}
