//! Laws of the logic and of the two relations, on random programs and against a plain model.

use std::cell::Cell;

use effects_core::{catalog::*, logic::*, prelude::*};
use effects_tests::seeded;

use crate::model::*;
use crate::support::{Choice, Player};

#[track_caller]
fn decided(verdict: &Verdict) -> bool {
    assert!(verdict.is_proved() || verdict.is_refuted(), "{verdict}");
    verdict.is_proved()
}

fn assert_transitive(related: Relation) {
    for (a, b) in pairs().filter(|&(a, b)| related[a][b]) {
        assert!((0..STATES).all(|c| !related[b][c] || related[a][c]), "{related:?}");
    }
}

#[test]
fn negation_is_an_involution() {
    seeded(200, nested_formula(&PLAYERS), |syntax| {
        let phi = syntax.formula();
        assert_eq!((!!&phi).to_string(), phi.to_string());
        assert_ne!((!&phi).to_string(), phi.to_string());
    });
}

#[test]
fn exactly_one_of_a_formula_and_its_negation_holds_and_the_model_says_which() {
    seeded(150, (machine(), machine(), nested_formula(&PLAYERS)), |(outer, inner, syntax)| {
        let (phi, meaning) = (syntax.formula(), syntax.meaning(&[&outer, &inner]));
        for (start, expected) in meaning.into_iter().enumerate().take(3) {
            let program = || check(outer.double_tree(start, &inner));
            assert_eq!(decided(&program().satisfies(&phi)), expected, "{phi}");
            assert_eq!(decided(&program().satisfies(&!&phi)), !expected, "{phi}");
        }
    });
}

#[test]
fn no_limit_makes_a_term_satisfy_both_a_formula_and_its_negation() {
    let unknown = Cell::new(0);
    let cases = (machine(), machine(), nested_formula(&PLAYERS), 0..20_usize);
    seeded(300, cases, |(outer, inner, syntax, states)| {
        let (phi, holds) = (syntax.formula(), syntax.meaning(&[&outer, &inner])[0]);
        let (truth, untruth) = if holds { (phi.clone(), !phi) } else { (!&phi, phi) };
        let program = || check(outer.double_tree(0, &inner)).max_states(states);
        let verdict = program().satisfies(&truth);
        assert!(verdict.is_proved() || verdict.limit().is_some(), "{verdict}");
        assert!(verdict.states() <= states);
        assert!(!program().satisfies(&untruth).is_proved());
        unknown.set(unknown.get() + u32::from(verdict.is_unknown()));
    });
    assert!((30..270).contains(&unknown.get()), "{unknown:?}");
}

/// Both relations on double trees: as the model has them, transitive, and with telling formulae.
#[test]
fn the_relations_are_those_of_the_model() {
    let agreements = Cell::new(0);
    let cases = (machine(), machine(), players_and_formulae());
    seeded(24, cases, |(outer, inner, (players, formulae))| {
        let tree = |start| outer.double_tree(start, &inner);
        for liftings in [&[false][..], &[false, true]] {
            let is_bisimilarity = liftings.len() == 2;
            let found = relation(|p, q| {
                let both = compare(tree(p), tree(q)).under(players.clone());
                let result = if is_bisimilarity { both.bisimilar() } else { both.approximates() };
                assert_eq!(result.formula().is_some(), result.is_refuted());
                if let Some(phi) = result.formula() {
                    check(tree(p)).satisfies(phi).assert_proved();
                    check(tree(q)).satisfies(&!phi).assert_proved();
                    assert!(is_bisimilarity || !phi.to_string().contains("beta"), "{phi}");
                }
                decided(&result)
            });
            let on_thunks = inner.relate(relation(|a, b| a == b), &players, liftings);
            assert_eq!(found, outer.relate(on_thunks, &players, liftings));
            assert_transitive(found);

            for (p, q) in pairs().filter(|&(p, q)| is_bisimilarity && p < q && found[p][q]) {
                for phi in formulae.iter().map(Syntax::formula) {
                    let [p, q] = [p, q].map(|at| decided(&check(tree(at)).satisfies(&phi)));
                    assert_eq!(p, q, "{phi}");
                    agreements.set(agreements.get() + 1);
                }
            }
        }
    });
    assert!(agreements.get() > 100, "{agreements:?}");
}

#[test]
fn no_limit_makes_a_comparison_wrong() {
    let unknown = Cell::new(0);
    seeded(200, (machine(), machine(), 0..80_usize), |(outer, inner, states)| {
        let on_thunks = inner.relate(relation(|a, b| a == b), &PLAYERS, &[false, true]);
        let is_bisimilar = outer.relate(on_thunks, &PLAYERS, &[false, true])[0][1];
        let both = compare(outer.double_tree(0, &inner), outer.double_tree(1, &inner));
        let result = both.under(PLAYERS).max_states(states).bisimilar();
        assert!(result.limit().is_some() || decided(&result) == is_bisimilar, "{result}");
        unknown.set(unknown.get() + u32::from(result.is_unknown()));
    });
    assert!((20..180).contains(&unknown.get()), "{unknown:?}");
}

#[test]
fn the_relator_is_that_of_the_model() {
    let listed = proptest::collection::vec((0..STATES, 0..STATES), 0..10);
    let players = proptest::sample::subsequence(PLAYERS.to_vec(), 1..=2);
    seeded(60, (machine(), players, listed), |(machine, players, listed)| {
        let found = relation(|p, q| {
            let both = compare(machine.tree(p), machine.tree(q)).under(players.clone());
            decided(&both.related_by(listed.clone()))
        });
        let on_results = relation(|a, b| listed.contains(&(a, b)));
        assert_eq!(found, machine.relate(on_results, &players, &[false, true]));
    });
}

#[test]
fn the_relator_of_the_relator_is_that_of_the_model() {
    let listed = proptest::collection::vec((0..STATES, 0..STATES), 0..10);
    let players = proptest::sample::subsequence(PLAYERS.to_vec(), 1..=2);
    seeded(8, (machine(), machine(), players, listed), |(outer, inner, players, listed)| {
        let tree = |start| outer.double_tree(start, &inner);
        let found = relation(|p, q| {
            decided(&compare(tree(p), tree(q)).under(players.clone()).related_by(listed.clone()))
        });
        let on_results = relation(|a, b| listed.contains(&(a, b)));
        let on_thunks = inner.relate(on_results, &players, &[false, true]);
        assert_eq!(found, outer.relate(on_thunks, &players, &[false, true]));
    });
}

/// The proposition on sequencing: Γ(Γ(R)) of two double trees gives Γ(R) of their flattenings.
#[test]
fn flatten_takes_the_relator_twice_to_the_relator_once() {
    let (related, only_by_the_list) = (Cell::new(0), Cell::new(0));
    let listed = proptest::collection::vec((0..STATES, 0..STATES), 0..10);
    let tokens = proptest::sample::subsequence(vec![May, Must], 1..=2);
    seeded(48, (machine(), machine(), tokens, listed), |(outer, inner, tokens, listed)| {
        let thunks = inner.trees();
        let tree = |start| outer.shared_double_tree(start, &thunks);
        for (p, q) in pairs().filter(|(p, q)| p != q) {
            let double = compare(tree(p), tree(q)).under(tokens.clone());
            if decided(&double.related_by(listed.clone())) {
                let flattened =
                    || compare(tree(p).flatten(), tree(q).flatten()).under(tokens.clone());
                flattened().related_by(listed.clone()).assert_proved();
                related.set(related.get() + 1);
                only_by_the_list
                    .set(only_by_the_list.get() + u32::from(!decided(&flattened().related_by([]))));
            }
        }
    });
    assert!(related.get() > 100 && only_by_the_list.get() > 10, "{related:?} {only_by_the_list:?}");
}

#[test]
fn the_order_on_trees_and_on_double_trees_is_that_of_the_model() {
    let players = proptest::sample::subsequence(PLAYERS.to_vec(), 1..=2);
    let cases = (machine(), machine(), players, proptest::array::uniform6(proptest::bool::ANY));
    seeded(6, cases, |(outer, inner, players, accepts)| {
        let (mut liftings, mut towers) = (Vec::new(), Vec::new());
        for (&second, is_beta) in players.iter().flat_map(|it| [(it, false), (it, true)]) {
            let holds = inner.lift(is_beta, second, accepts);
            liftings.push(holds);
            towers.extend(players.iter().map(|&first| outer.lift(is_beta, first, holds)));
        }
        let order = |sets: &[Set]| relation(|p, q| sets.iter().all(|set| set[p] <= set[q]));
        let truths = move |tree: Choice<usize>| tree.map(move |value| accepts[value]).boxed();

        let single = |start| truths(inner.tree(start));
        let found =
            relation(|p, q| decided(&compare(single(p), single(q)).under(players.clone()).below()));
        assert_eq!(found, order(&liftings));

        let double = |start| outer.double_tree(start, &inner).map(truths);
        let found =
            relation(|p, q| decided(&compare(double(p), double(q)).under(players.clone()).below()));
        assert_eq!(found, order(&towers));
    });
}

#[test]
fn a_listed_relation_is_a_simulation_when_the_model_says_so() {
    let proved = Cell::new(0);
    let listed = proptest::collection::vec((0..STATES, 0..STATES), 0..3);
    let players = proptest::sample::subsequence(PLAYERS.to_vec(), 1..=2);
    seeded(60, (machine(), machine(), players, listed), |(outer, inner, players, extra)| {
        let on_thunks = inner.relate(relation(|a, b| a == b), &players, &[false, true]);
        let listed =
            pairs().filter(|&(a, b)| a < b && on_thunks[a][b]).chain(extra.into_iter().skip(1));
        let listed = Vec::from_iter(listed);
        let on_doubles =
            outer.relate(relation(|a, b| listed.contains(&(a, b))), &players, &[false, true]);
        let expected = on_doubles[0][1] && listed.iter().all(|&(a, b)| on_thunks[a][b]);

        let thunks = inner.trees();
        let double = |start| outer.shared_double_tree(start, &thunks);
        let verdict = check_simulation(players)
            .pairs([(double(0), double(1))])
            .pairs(listed.iter().map(|&(a, b)| (thunks[a].clone(), thunks[b].clone())))
            .run();
        assert_eq!(decided(&verdict), expected, "{verdict}");
        proved.set(proved.get() + u32::from(expected));
    });
    assert!((6..54).contains(&proved.get()), "{proved:?}");
}

#[test]
fn flatten_preserves_bisimilarity_under_tokens_that_are_closed_under_decomposition() {
    let preserved = Cell::new(0);
    let tokens = proptest::sample::subsequence(vec![May, Must], 1..=2);
    seeded(60, (machine(), machine(), tokens), |(outer, inner, tokens)| {
        let tree = |start| outer.double_tree(start, &inner);
        for (p, q) in pairs().filter(|(p, q)| p < q) {
            if decided(&compare(tree(p), tree(q)).under(tokens.clone()).bisimilar()) {
                let flattened = compare(tree(p).flatten(), tree(q).flatten());
                flattened.under(tokens.clone()).bisimilar().assert_proved();
                preserved.set(preserved.get() + 1);
            }
        }
    });
    assert!(preserved.get() > 100, "{preserved:?}");
}

/// The players take turns across the join, so `Angel` alone is not closed under decomposition.
#[test]
fn flatten_need_not_preserve_it_under_other_tokens() {
    use crate::support::{leaf, or};

    let both = || or(leaf(0), leaf(1));
    let (now, later) = (Tree::leaf(both()), or(Tree::leaf(both()), Tree::leaf(both())));
    compare(now.clone(), later.clone()).under([Player::Angel]).bisimilar().assert_proved();
    compare(now.flatten(), later.flatten()).under([Player::Angel]).bisimilar().assert_refuted();
}
