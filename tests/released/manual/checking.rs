//! The Rust blocks of `docs/checking.md` in the release.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*};

    #[program(Nondet)]
    async fn wrong_or_endless() -> u8 {
        while Nondet::or().await {}
        13
    }

    let is_right = |&n: &u8| n == 7;
    check(wrong_or_endless()).partial(Must, is_right).assert_refuted();
    // Rarely what you want: the endless run satisfies `May`.
    check(wrong_or_endless()).partial(May, is_right).assert_proved();
}

#[test]
fn block_2() {
    use effects_core::{Replay, catalog::*, prelude::*};

    #[program(Nondet)]
    async fn average(rounds_up: bool) -> usize {
        let (a, b) = (Nondet::choose(4).await, Nondet::choose(4).await);
        if rounds_up { a.div_ceil(2) + b.div_ceil(2) } else { (a + b) / 2 }
    }

    let verdict = check(average(true)).total(Must, |&mean| mean < 4);
    assert_eq!(verdict.traces().next().unwrap(), ["3", "3"]);

    assert_eq!(check(average(false)).replay(Must, &["3", "3"]), Ok(Replay::Returned(3)));
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, prelude::*};

    let verdict = check(Nondet::or()).with_certificate().total(Must, |&heads| heads);
    let claim = verdict.certificate().unwrap().verify(Nondet::or(), Must, |&heads| heads);
    assert_eq!(claim, Ok(Claim::TotalFails));
}
