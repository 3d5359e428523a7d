//! What `under` says, what it refuses to say, and which certificates it rejects.

use effects_core::{Fairness, Limit, prelude::*};

use crate::support::Shop::*;
use crate::support::*;

#[track_caller]
fn assert_unknown(verdict: &Verdict, cause: &str) {
    assert!(verdict.is_unknown() && verdict.limit().is_none(), "{verdict}");
    assert!(verdict.to_string().contains(cause), "{verdict}");
}

#[test]
fn a_proof_prints_its_properties_its_assumptions_and_what_no_run_reached() {
    let verdict = under(script(vec![Lock, Add(1), Unlock, Send]))
        .always("small", |till| till.sum <= 1)
        .terminates()
        .max_faults(2)
        .within("tiny", |till| till.sum < 9)
        .verdict();
    let lines = lines(&verdict);
    assert!(
        lines[0].starts_with("proved: 2 properties under Till { held: false, sum: 0 } ("),
        "{verdict}"
    );
    assert_eq!(
        lines[1..6],
        [
            "holds: always \"small\"",
            "holds: terminates",
            "holds: no deadlock, no panic, and no rule that is false",
            "assumes: weak fairness, and that faults stop",
            "no run reached the operations: AddSafely, Read, Sleep, Crash, Forbidden, Log, Either, Abort",
        ]
    );
    assert!(lines[6].starts_with("no run reached the rule `Lock if held` at tests/"), "{verdict}");
    assert_eq!(
        lines[lines.len() - 2..],
        [
            "bound: max_faults(2) leaves out runs with more than 2 faults",
            "bound: within \"tiny\" cuts runs where it is false",
        ]
    );
}

#[test]
fn a_refutation_names_the_property_that_fails() {
    let subject = |properties: effects_core::Properties<'_, Job, Till>| {
        let verdict = properties.always("true", |_| true).verdict();
        verdict.assert_refuted();
        lines(&verdict)[0].split(" under ").next().unwrap().replace("refuted: ", "")
    };
    let add = || under(act(Add(1), 0));
    assert_eq!(
        subject(add().always("at the start", |till| till.sum != 0)),
        "always \"at the start\""
    );
    assert_eq!(subject(add().always("at the end", |till| till.sum != 1)), "always \"at the end\"");
    assert_eq!(subject(add().sometimes("two", |till| till.sum == 2)), "sometimes \"two\"");
    assert_eq!(
        subject(add().terminates().eventually("two", |till| till.sum == 2)),
        "eventually \"two\""
    );
    assert_eq!(
        subject(add().leads_to("back", |till| till.sum == 1, |till| till.sum == 0)),
        "leads_to \"back\""
    );
    assert_eq!(subject(under(act(Lock, 0))), "the leaf rule");
    assert_eq!(subject(under(act(Forbidden, 0))), "the node rules");
    assert_eq!(subject(under(act(Crash, 0))), "freedom from deadlock");
    assert_eq!(subject(under(act(Crash, 0)).allow_deadlock().terminates()), "terminates");
}

#[test]
fn it_cannot_pass_by_accident() {
    assert_unknown(&under(script(vec![Log, Forbidden])).verdict(), "The rule `Log` at tests/");
    assert_unknown(&under(both(act(Read, 0), act(Log, 0))).verdict(), "offers no answer to Log");
    assert_unknown(&under(act(Either, 0)).verdict(), "has a `|`");
    assert_unknown(
        &under(both(act(Either, 0), act(Read, 0))).sometimes("no", |_| false).verdict(),
        "has a `|`",
    );
    assert_unknown(
        &under(for_ever(act(Read, 0))).on_return("no", |_, _| false).verdict(),
        "No run returns",
    );
    assert_unknown(
        &under(act(Read, 0)).leads_to("no", |_| false, |_| false).verdict(),
        "is never true",
    );
    assert_unknown(
        &under(act(Forbidden, 0)).within("no", |_| false).verdict(),
        "false at the start",
    );

    under(both(act(Log, 0), act(Forbidden, 0))).verdict().assert_refuted();
    under(both(act(Either, 0), act(Add(1), 0)))
        .always("zero", |till| till.sum == 0)
        .verdict()
        .assert_refuted();
    let verdict = under(act(Abort, 0)).verdict();
    assert!(
        verdict.is_proved()
            && verdict.to_string().contains("ends runs with no return: the rule `Abort`"),
        "{verdict}"
    );
}

#[test]
fn bounds_leave_runs_out() {
    let three_tries = || script(vec![Send, Send, Send]).and_then(|sent| act(Add(sent), 0)).boxed();
    let last_is_sent = |faults| {
        decided(
            &under(three_tries())
                .max_faults(faults)
                .eventually("sent", |till| till.sum == 1)
                .verdict(),
        )
    };
    assert_eq!([0, 1].map(last_is_sent), [true, false]);

    let counting = || under(for_ever(act(Add(1), 0)));
    counting()
        .within("small", |till| till.sum < 5)
        .always("small", |till| till.sum < 5)
        .verdict()
        .assert_proved();
    counting()
        .within("small", |till| till.sum < 5)
        .always("smaller", |till| till.sum < 4)
        .verdict()
        .assert_refuted();
    assert_eq!(
        counting().max_states(50).sometimes("no", |_| false).verdict().limit(),
        Some(Limit::States)
    );
    assert_eq!(counting().max_states(50).terminates().verdict().limit(), Some(Limit::States));
}

/// One task takes the lock again and again, and the other wants it once.
fn contenders() -> effects_core::Properties<'static, Job, Till> {
    let greedy = call("greedy", for_ever(script(vec![Lock, Unlock])));
    let patient = call("patient", script(vec![Lock, Add(1), Unlock]));
    under(both(greedy, patient)).eventually("served", |till| till.sum == 1)
}

#[test]
fn a_loop_says_why_it_is_fair_and_what_would_rule_it_out() {
    let lines = lines(&contenders().verdict());
    let steps = lines[1..].iter().filter(|line| !line.starts_with('↳'));
    assert_eq!(
        Vec::from_iter(steps.map(|line| line.split(", now").next().unwrap())),
        [
            "1. [loop] greedy: Lock → ()",
            "2. greedy: Unlock → ()",
            "loops back to step 1, for ever",
            "The loop has no fault, and is fair under weak fairness:",
            "greedy moves at step 1",
            "patient is blocked at step 2",
            "This loop would be ruled out by strong fairness: `.fairness(Fairness::Strong)`.",
        ]
    );
    contenders().fairness(Fairness::Strong).verdict().assert_proved();
}

#[test]
fn a_task_that_is_dropped_and_started_again_is_owed_nothing() {
    let rounds = until_nonzero(first_of(act(AddSafely(0), 0), call("slow", act(Add(1), 1))));
    let verdict = under(rounds)
        .fairness(Fairness::Strong)
        .within("small", |till| till.sum < 2)
        .terminates()
        .verdict();
    assert!(
        verdict.is_refuted() && verdict.to_string().contains("slow is dropped at step 1"),
        "{verdict}"
    );
}

#[test]
fn a_certificate_shows_nothing_of_other_properties() {
    let certificate = |properties: effects_core::Properties<'_, Job, Till>| {
        properties.with_certificate().verdict().certificate().unwrap().clone()
    };
    let strong = || contenders().fairness(Fairness::Strong);
    let (proof, lasso) = (certificate(strong()), certificate(contenders()));
    assert_eq!(strong().verify(&proof), Ok(Claim::PropertiesHold));
    assert_eq!(contenders().verify(&lasso), Ok(Claim::PropertyFails));
    let rejections = [
        contenders().verify(&proof),
        contenders().fairness(Fairness::None).verify(&proof),
        strong().verify(&lasso),
        strong().terminates().verify(&proof),
        strong().always("zero", |till| till.sum == 0).verify(&proof),
        strong().sometimes("two", |till| till.sum == 2).verify(&proof),
        strong().on_return("unasked", |_, _| true).verify(&proof),
        contenders().within("free", |till| !till.held).verify(&lasso),
        under(act(Read, 0)).terminates().verify(&lasso),
        proof.verify(act(Read, 0), Till::default(), |_| true),
    ];
    for (index, result) in rejections.iter().enumerate() {
        assert!(result.is_err(), "{index}: {result:?}");
    }
}

/// Each pair of programs takes the same steps, so only one rule of the kernel tells them apart.
#[test]
fn a_certificate_shows_nothing_of_a_program_that_ends_or_loops_otherwise() {
    type Subject = effects_core::Properties<'static, Job, Till>;
    let rejection = |genuine: Subject, other: Subject| {
        let verdict = genuine.with_certificate().verdict();
        other.verify(verdict.certificate().unwrap()).unwrap_err().to_string()
    };
    let rings = |job: Job| under(job).eventually("rung", |till| till.sum == 1);
    let loops = |job: Job| under(for_ever(job)).terminates();
    let beside_a_reader =
        |job: Job| loops(both(for_ever(job), for_ever(act(Read, 0)))).fairness(Fairness::None);
    let cases = [
        (under(act(Unlock, 0)), under(act(Lock, 0)), "the leaf rule is false"),
        (rings(act(Add(1), 0)), rings(act(Add(2), 0)), "a run returns too soon"),
        (loops(act(Add(0), 0)), loops(act(Add(1), 0)), "its loop does not close"),
        (beside_a_reader(act(Add(0), 0)), beside_a_reader(act(Crash, 0)), "its loop has a fault"),
    ];
    for (genuine, other, reason) in cases {
        let rejection = rejection(genuine, other);
        assert!(rejection.contains(reason), "{rejection}");
    }
}
