//! Reduced searches beside the peers' own, and what it costs to find that nothing can be reduced.

use super::searches::PHILOSOPHERS_PROVED;
use super::{ours, peer};
use crate::measure::{Contest, Contestant};
use crate::{Result, tools};

fn reduced(model: &str, size: u32, states: u32) -> Result<Contestant> {
    ours("", &format!("reduced-{model}"), size, &format!("proved in {states} states"))
}

/// SPIN with its reduction on, and a hash table that suits the number of states.
fn spin(model: &str, defines: &[&str], states: u32) -> Result<Contestant> {
    let name = format!("reduced-{model}-{states}");
    let verifier =
        tools::reducing_verifier(&name, &format!("{model}.pml"), defines, &["-DSAFETY"])?;
    let expected = ["errors: 0", &format!("{states} states, stored")];
    let table = format!("-w{}", states.ilog2() + 1);
    Ok(Contestant::new("SPIN, reducing", verifier, &expected).args([table]))
}

pub fn beside_peers() -> Result<Vec<Contest>> {
    let symmetry = peer("stateright with symmetry", ["symmetry", "50"], "proved in 5151 states")?;
    Ok(vec![
        Contest::new("reduced: an election of 8", reduced("election", 8, 91)?).against(spin(
            "election",
            &["-DNODES=8", "-DROOM=9"],
            134,
        )?),
        Contest::new("reduced: an election of 14", reduced("election", 14, 241)?).against(spin(
            "election",
            &["-DNODES=14", "-DROOM=15"],
            359,
        )?),
        Contest::new("reduced: a pipeline of 50", reduced("pipeline", 50, 590)?).against(spin(
            "pipeline",
            &["-DSTAGES=50"],
            590,
        )?),
        Contest::new("reduced: nine philosophers", reduced("philosophers", 9, 2207)?)
            .against(spin("philosophers", &[], 558_144)?),
        Contest::new("reduced: 50 equal clients", reduced("clients", 50, 252)?).against(symmetry),
    ])
}

pub fn irreducible() -> Result<Vec<Contest>> {
    let contest = |work: &str, by_default: &str, in_full: &str| -> Result<Contest> {
        let full = ours("with `.reduce(false)`", in_full, 9, PHILOSOPHERS_PROVED)?;
        Ok(Contest::new(work, ours("", by_default, 9, PHILOSOPHERS_PROVED)?).against(full))
    };
    Ok(vec![
        contest("irreducible: a token of one cell", "philosophers-default", "philosophers")?,
        contest("irreducible: a condition on every cell", "watched-default", "watched-full")?,
    ])
}
