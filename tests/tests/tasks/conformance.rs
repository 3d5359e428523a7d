//! Checks each system of `machines` on one thread, with its certificates.

use effects_core::{Fairness, Properties, prelude::*};
use effects_tests::{Colliding, sweep};

use crate::machines::{Machine, World, cases, number, system};
use crate::reference::Bounds;
use crate::support::decided;

#[test]
fn total_and_partial_agree_with_every_case() {
    for (case, token, collides) in cases() {
        let begin = || check(system(case, collides)).with_certificate();
        let (total, partial) =
            (begin().total(token.clone(), |_| true), begin().partial(token.clone(), |_| true));
        for (verdict, key) in [(total, "total"), (partial, "deadlock_free")] {
            assert_eq!(decided(&verdict), case.0[key], "{key} of {}", case.0);
            assert!(verdict.states() <= number(&case.0["states"]) + 1, "{verdict}");
            let claim = verdict.certificate().unwrap().verify(
                system(case, collides),
                token.clone(),
                |_| true,
            );
            assert_eq!(claim.map(Claim::holds), Ok(verdict.is_proved()));
        }
    }
}

/// Whether the properties are proved, once their certificate has been verified.
pub fn verified<'a, P, O>(properties: impl Fn() -> Properties<'a, P, O>) -> Option<bool>
where
    P: Program<Output: std::fmt::Debug>,
    O: Observation<Signature = P::Signature>,
{
    let verdict = properties().with_certificate().verdict();
    if verdict.is_unknown() {
        assert!(verdict.to_string().contains("is never true"), "{verdict}");
        return None;
    }
    let holds = decided(&verdict);
    assert_eq!(properties().verify(verdict.certificate().unwrap()).map(Claim::holds), Ok(holds));
    Some(holds)
}

/// No bound, and each kind of bound that the reference knows.
pub const BOUNDS: [Bounds; 3] = [
    Bounds { faults: None, avoided_world: None },
    Bounds { faults: Some(1), avoided_world: None },
    Bounds { faults: None, avoided_world: Some(1) },
];

pub fn bounded<'a, P: Program<Signature = Machine>>(
    properties: Properties<'a, P, Colliding<World>>,
    bounds: Bounds,
) -> Properties<'a, P, Colliding<World>> {
    let properties = properties.allow_deadlock();
    let properties = bounds.faults.into_iter().fold(properties, Properties::max_faults);
    bounds.avoided_world.into_iter().fold(properties, |properties, world| {
        properties.within("avoided", move |token| token.world != world)
    })
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn named_properties_agree_with_every_case() {
    let mut count = 0;
    // Colliding hashes are slow, so a quick run tries only the first cases with them.
    let with_collisions = cases().filter(|case| case.2).take(sweep(50, u32::MAX) as usize);
    for (case, token, collides) in cases().filter(|case| !case.2).chain(with_collisions) {
        let is = |key| move |token: &Colliding<World>| token.world == number(&case.0[key]);
        let begin = || check(system(case, collides)).under(token.clone());
        assert_eq!(verified(begin), case.0["deadlock_free"].as_bool(), "{}", case.0);
        for (key, world) in [("reaches_p", "p"), ("reaches_q", "q")] {
            let holds = verified(|| begin().allow_deadlock().sometimes(key, is(world)));
            assert_eq!(holds, case.0[key].as_bool(), "{key} of {}", case.0);
        }
        for (key, fairness) in
            [("none", Fairness::None), ("weak", Fairness::Weak), ("strong", Fairness::Strong)]
        {
            let begin = || begin().allow_deadlock().fairness(fairness);
            let expected = |property: &str| case.0[key][property].as_bool();
            let found = [
                verified(|| begin().terminates()),
                verified(|| begin().eventually("q", is("q"))),
                verified(|| begin().leads_to("p to q", is("p"), is("q"))),
            ];
            let leads_to = expected("leads_to").filter(|_| case.0["reaches_p"] == true);
            assert_eq!(
                found,
                [expected("terminates"), expected("eventually"), leads_to],
                "{key} of {}",
                case.0
            );
        }
        count += 1;
    }
    assert!(count >= 200, "{count}");
}
