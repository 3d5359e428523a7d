//! One user's code, built against a `#[non_exhaustive]` signature before and after it grows.

macro_rules! user_of {
    ($release:ident) => {
        mod $release {
            use facade::effects::catalog::{Store, StoreObs};
            use facade::effects::handler::{forward, monitor, Call, Reply};
            use facade::effects::{check, observations, program, signature, Program, Step};
            use facade::releases::$release::{Forgetful, Kv, KvNode};

            #[signature(crate = facade::effects)]
            enum App {
                #[include]
                Store(Kv),
            }

            #[observations(Kv, crate = facade::effects)]
            #[leaf(true)]
            #[node(Get(_) => atom(_0, self))]
            #[node(Put(_, value) => atom((), Self(Some(value))))]
            #[node(_ => false)]
            struct OneKey(Option<u8>);

            #[observations(App, crate = facade::effects)]
            enum World {
                Own(#[part(Store)] OneKey),
                Theirs(#[part(Store)] Forgetful),
            }

            #[program(App, crate = facade::effects)]
            async fn write_then_read() -> Option<u8> {
                Kv::put(1, 7).await;
                Kv::get(1).await
            }

            #[test]
            fn rules_still_answer() {
                let reads_back = |token| check(write_then_read()).total(token, |&it| it == Some(7));
                reads_back(World::Own(OneKey(None))).assert_proved();
                reads_back(World::Theirs(Forgetful)).assert_refuted();
            }

            #[test]
            fn a_handler_still_runs() {
                let mut cell = None;
                let value = write_then_read().run(|AppNode::Store(node)| match node {
                    KvNode::Get(_, k) => k.resume(cell),
                    KvNode::Put(_, value, k) => {
                        cell = Some(value);
                        k.resume(())
                    }
                    // Warnings are errors here, so this arm is needed in the first release too.
                    _ => Step::Leaf(None),
                });
                assert_eq!(value, Some(7));
            }

            #[program(Store<Option<u8>>, crate = facade::effects)]
            async fn in_one_cell(call: Call<Kv>) -> Reply<Kv> {
                match call {
                    KvNode::Get(_, k) => k.resume(Store::lookup().await),
                    KvNode::Put(_, value, k) => k.resume(Store::update(Some(value)).await),
                    other => panic!("{other:?} is not supported"),
                }
            }

            #[program(Kv, crate = facade::effects)]
            async fn read_only(call: Call<Kv>) -> Reply<Kv> {
                match call {
                    KvNode::Put(.., k) => k.resume(()),
                    other => forward(other).await,
                }
            }

            #[test]
            fn layers_still_translate() {
                let watched = || monitor(write_then_read(), World::Own(OneKey(None)));
                let empty = StoreObs::From { from: None };
                let faithful = watched().translate_part(in_one_cell);
                check(faithful.boxed()).total(empty, |it| *it == Ok(Some(7))).assert_proved();
                let forgetful = watched().translate_part(read_only).translate(in_one_cell);
                check(forgetful.boxed()).total(empty, Result::is_err).assert_proved();
            }
        }
    };
}

user_of!(first);
user_of!(second);
