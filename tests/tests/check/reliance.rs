//! Five checks that prove nothing of a broken program. The liftings say what they leaned on, and
//! `under` proves none of them.

use effects_core::prelude::*;

#[signature]
enum Service {
    Log,
    #[arity(u8)]
    Pick(u8),
    #[arity(bool)]
    Request,
    Spend(i8),
}

const LOG_LINE: u32 = line!() + 4;

#[observations(Service)]
#[leaf(may_return)]
#[node(Log => true)]
#[node(Pick(count) => all(0..count, |n| atom(n, self)))]
#[node(Request => atom(true, self) | atom(false, self))]
#[node(Spend(_) if balance < 0 => false)]
#[node(Spend(amount) => atom((), Self { balance: balance - amount, .. }))]
struct Books {
    may_return: bool,
    balance: i8,
}

const BOOKS: Books = Books { may_return: true, balance: 1 };

/// Returns whether all went well.
#[program(Service)]
async fn perform(operation: Service) -> bool {
    match operation {
        Service::Log => Service::log().await,
        Service::Pick(count) => _ = Service::pick(count).await,
        Service::Request => return Service::request().await,
        Service::Spend(amount) => return Service::spend(amount).map(|()| true).await,
    }
    false
}

fn notes(operation: Service, token: Books) -> Vec<String> {
    let verdict = check(perform(operation)).partial(token, |&went_well| went_well);
    verdict.assert_proved();
    let lines = verdict.to_string();
    lines.lines().filter(|line| line.ends_with('.')).map(|line| line.trim().to_owned()).collect()
}

#[test]
fn a_proof_says_what_it_leaned_on() {
    let ended = |rule: &str, line| {
        format!("The rule `{rule}` ended runs as `true`, with no answer, at {}:{line}.", file!())
    };
    let unreturned = "No run returned, so the predicate was never asked.";
    assert_eq!(notes(Service::Log, BOOKS), [&ended("Log", LOG_LINE), unreturned]);
    assert_eq!(notes(Service::Pick(0), BOOKS), [&ended("Pick(count)", LOG_LINE + 1), unreturned]);
    assert_eq!(
        notes(Service::Pick(2), Books { may_return: false, ..BOOKS }),
        ["The predicate was never asked: the leaf rule was false at every return."]
    );
    assert_eq!(
        notes(Service::Request, BOOKS),
        [
            "The proof chose at a `|` in the rule `Request`, so it speaks of some runs and not of all."
        ]
    );
    assert_eq!(notes(Service::Spend(1), BOOKS), [""; 0]);
}

#[test]
fn under_proves_none_of_them() {
    let verdict = |operation, token: Books| {
        let properties =
            check(perform(operation)).under(token).always("solvent", |books| books.balance >= 0);
        properties.on_return("all went well", |_, &went_well| went_well).verdict()
    };
    for (operation, cause) in
        [(Service::Log, "no answer"), (Service::Pick(0), "no answer"), (Service::Request, "`|`")]
    {
        let verdict = verdict(operation, BOOKS);
        assert!(verdict.is_unknown() && verdict.to_string().contains(cause), "{verdict}");
    }
    verdict(Service::Pick(2), Books { may_return: false, ..BOOKS }).assert_refuted();
    // The guard is on the next operation, and there is none.
    check(perform(Service::Spend(2))).partial(BOOKS, |&went_well| went_well).assert_proved();
    verdict(Service::Spend(2), BOOKS).assert_refuted();
    verdict(Service::Spend(1), BOOKS).assert_proved();
}
