use effects_core::{catalog::*, logic::*, prelude::*};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Timeout;

fn main() {
    let timeout = || Tree::<Nondet, _>::leaf(Timeout);
    let _ = compare(timeout(), timeout()).under([May]).bisimilar();
    let _ = compare(Nondet::or(), Nondet::or()).under([SkipObs::Terminates]).bisimilar();
    let _ = compare(Nondet::or(), Nondet::or()).bisimilar();

    // A listed thunk would be looked up with `==`, which misses one that behaves alike.
    let thunk = || Tree::<Nondet, _>::leaf(Nondet::or().boxed());
    let _ = compare(thunk(), thunk()).under([May]).related_by([(Nondet::or().boxed(), Nondet::or().boxed())]);
    let _ = compare(timeout(), timeout()).under([May]).related_by([(Timeout, Timeout)]);

    let _ = compare(Nondet::choose(2), Nondet::choose(3)).under([May]).below();
}
