//! The Rust blocks of `docs/layers.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::handler::{Call, Reply, monitor};
    use effects_core::task::{join, named};
    use effects_core::{catalog::*, prelude::*};

    #[signature]
    enum Tickets {
        #[arity(u8)]
        Take,
    }

    #[observations(Tickets)]
    #[leaf(true)]
    #[node(Take => atom(_0, Self(_0 + 1)))]
    struct Next(u8);

    #[program(Store<u8>)]
    async fn in_a_cell(call: Call<Tickets>) -> Reply<Tickets> {
        match call {
            TicketsNode::Take(k) => {
                let next = Store::<u8>::lookup().await;
                Store::update(next + 1).await;
                k.resume(next)
            }
        }
    }

    let clients = join(named("ann", Tickets::take()), named("bob", Tickets::take()));
    let verdict = check(monitor(clients, Next(0)).translate(in_a_cell))
        .under(StoreObs::From { from: 0 })
        .on_return("the layer keeps the rules", |_, result| result.is_ok())
        .verdict();
    verdict.assert_refuted();
    println!("{verdict}");
}

#[test]
fn block_2() {
    use effects_core::handler::{Call, Reply, forward};
    use effects_core::{catalog::*, prelude::*};

    #[signature]
    enum App {
        #[include]
        Log(Output<String>),
        #[include]
        Cell(Store<u8>),
    }

    #[program(App)]
    async fn reset() {
        Output::write("resetting".to_owned()).await;
        Store::update(0_u8).await;
    }

    #[program(Store<u8>)]
    async fn print(OutputNode::Write(line, k): Call<Output<String>>) -> Reply<Output<String>> {
        k.resume(println!("{line}"))
    }

    #[program(Store<u8>)]
    async fn read_only(call: Call<Store<u8>>) -> Reply<Store<u8>> {
        match call {
            StoreNode::Update(_, k) => k.resume(()),
            other => forward(other).await,
        }
    }

    let on_a_cell = reset().translate_part(print);
    check(on_a_cell.clone()).total(StoreObs::Goes { from: 7, to: 0 }, |()| true).assert_proved();
    check(on_a_cell.translate(read_only)).total(StoreObs::Goes { from: 7, to: 7 }, |()| true).assert_proved();
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, prelude::*};

    /// Keeps the cell in a local, and writes it out at the end.
    #[program(Output<u8>)]
    async fn buffered(client: Tree<Store<u8>, ()>) {
        let (mut step, mut cell) = (client.start(), 0);
        while let Step::Node(node) = step {
            step = match node {
                StoreNode::Lookup(k) => k.resume(cell),
                StoreNode::Update(value, k) => {
                    cell = value;
                    k.resume(())
                }
            };
        }
        Output::write(cell).await;
    }

    let client = Store::update(4).and_then(|()| Store::update(5)).boxed();
    buffered(client).run(|OutputNode::Write(value, k)| k.resume(assert_eq!(value, 5)));
}
