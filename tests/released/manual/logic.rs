//! The Rust blocks of `docs/logic.md` in the release.

#[test]
fn block_1() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    #[program(Store<u8>)]
    async fn add_two() {
        for _ in 0..2 {
            let n = Store::lookup().await;
            Store::update(n + 1).await;
        }
    }

    #[program(Store<u8>)]
    async fn add(amount: u8) {
        let n = Store::lookup().await;
        Store::update(n + amount).await;
    }

    let changes = || (0..4).flat_map(|from| (0..8).map(move |to| StoreObs::Goes { from, to }));

    // Four operations or two: no token can tell.
    compare(add_two(), add(2)).under(changes()).bisimilar().assert_proved();

    let result = compare(add_two(), add(3)).under(changes()).bisimilar();
    result.assert_refuted();
    let why = result.formula().unwrap();
    assert_eq!(why.to_string(), "alpha(Goes { from: 0, to: 2 }, truth())");
    check(add_two()).satisfies(why).assert_proved();
    check(add(3)).satisfies(&!why).assert_proved();
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    // Chooses a step, and returns it with a function that adds it.
    let adder = Nondet::choose(3).map(|step| (step, Func::new(move |n: usize| Tree::leaf(n + step))));

    let adds = |step| fst(eq(step)) & snd(apply(10, alpha(Must, eq(10 + step))));
    check(adder.clone()).satisfies(&alpha(Must, test(any(0..3, adds)))).assert_proved();
    check(adder).satisfies(&alpha(May, adds(3))).assert_refuted();
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    let one = || Tree::<Nondet, u8>::leaf(1);
    let risky = || Nondet::or().and_then(move |stuck| if stuck { Tree::diverge() } else { one() });

    // A choice between equals is no choice.
    compare(Nondet::or().map(|_| 1), one()).under([May, Must]).bisimilar().assert_proved();

    // Only `Must` sees the risk. Removing it is an improvement, and adding it is not.
    compare(risky(), one()).under([May]).bisimilar().assert_proved();
    compare(risky(), one()).under([May, Must]).bisimilar().assert_refuted();
    compare(risky(), one()).under([May, Must]).approximates().assert_proved();
    compare(one(), risky()).under([May, Must]).approximates().assert_refuted();

    // Functions need a list of arguments.
    let double = Func::new(|n: u8| Tree::<Nondet, _>::leaf(2 * n));
    let square = Func::new(|n: u8| Tree::leaf(n * n));
    compare(double.clone(), square.clone()).under([May]).arguments([0, 2]).bisimilar().assert_proved();
    compare(double, square).under([May]).arguments(0..3).bisimilar().assert_refuted();
}

#[test]
fn block_4() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    let staged = Store::update(7_u64).map(|()| Store::lookup().boxed());

    let token = StoreObs::Goes { from: 0, to: 7 };
    check(staged.clone().flatten()).satisfies(&alpha(token, eq(7))).assert_proved();
    check(staged).satisfies(&alpha_decomposed(token, eq(7))).assert_proved();
}

#[test]
fn block_5() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    #[observations(Skip)]
    #[leaf(true)]
    enum Cost {
        #[node(Step if _0 > 0 => atom((), Self::AtMost(_0 - 1)))]
        #[node(Step => false)]
        // The mistake: `0.._0` leaves out the split in which the first stage spends it all.
        #[decompose(any(0.._0, |first| atom(Self::AtMost(first), Self::AtMost(_0 - first))))]
        AtMost(u8),
    }

    let trees = SmallTrees::new().operation(Skip::step(), [()]);

    let report = check_decomposition([Cost::AtMost(1)], trees.up_to(3)).run();
    assert_eq!(report.fault().unwrap().to_string(), "Step { () => leaf(leaf(true)) }");

    let tokens = (0..3).map(|steps| SkipObs::Within { steps });
    check_decomposition(tokens, trees.up_to(3)).run().assert_no_fault();
}
