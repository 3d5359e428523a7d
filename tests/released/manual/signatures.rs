//! The Rust blocks of `docs/signatures.md` in the release.

#[test]
fn block_1() {
    use effects_core::prelude::*;

    #[signature]
    pub enum Net {
        #[arity(Option<u32>)]
        Request { id: u32 },
        Log(String),
        #[arity(!)]
        Abort,
    }

    let reply = Net::request(7).run(|node| match node {
        NetNode::Request(id, k) => k.resume(Some(id + 1)),
        NetNode::Log(_, k) => k.resume(()),
        NetNode::Abort(_) => Step::Leaf(None),
    });
    assert_eq!(reply, Some(8));
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, prelude::*};
    use std::io::{self, Write};

    fn print_all<P: Program<Signature = Output<u8>>>(program: P) -> io::Result<P::Output> {
        let mut step = program.start();
        loop {
            step = match step {
                Step::Leaf(value) => return Ok(value),
                Step::Node(OutputNode::Write(n, k)) => {
                    writeln!(io::stdout(), "{n}")?;
                    k.resume(())
                }
            };
        }
    }

    assert_eq!(print_all(Output::write(1).map(|()| "done")).unwrap(), "done");
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, prelude::*};

    fn every_result<P: Program<Signature = Nondet>>(step: Step<P>) -> Vec<P::Output> {
        let branches: Vec<Step<P>> = match step {
            Step::Leaf(value) => return vec![value],
            Step::Node(NondetNode::Or(k)) => vec![k.clone().resume(false), k.resume(true)],
            Step::Node(NondetNode::Choose(n, k)) => (0..n).map(|i| k.clone().resume(i)).collect(),
        };
        branches.into_iter().flat_map(every_result).collect()
    }

    assert_eq!(every_result(Nondet::choose(3).map(|i| i * 10).start()), [0, 10, 20]);
}

#[test]
fn block_4() {
    use effects_core::{Continuation, catalog::*, prelude::*};

    #[signature]
    enum Bank {
        #[include]
        Payer(Store<u32>),
        #[include]
        Payee(Store<u32>),
        #[include]
        Clock(Skip),
    }

    #[program(Bank)]
    async fn pay_everything() {
        let amount = Bank::payer(Store::lookup()).await;
        Skip::step().await;
        Bank::payer(Store::update(0)).await;
        Bank::payee(Store::update(amount)).await;
    }

    fn serve<C: Continuation<Store<u32>>>(cell: &mut u32, node: StoreNode<u32, C>) -> C::Next {
        match node {
            StoreNode::Lookup(k) => k.resume(*cell),
            StoreNode::Update(value, k) => {
                *cell = value;
                k.resume(())
            }
        }
    }

    let (mut payer, mut payee) = (30, 0);
    pay_everything().run(|node| match node {
        BankNode::Payer(node) => serve(&mut payer, node),
        BankNode::Payee(node) => serve(&mut payee, node),
        BankNode::Clock(SkipNode::Step(k)) => k.resume(()),
    });
    assert_eq!((payer, payee), (0, 30));
}
