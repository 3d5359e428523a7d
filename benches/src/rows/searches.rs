//! Searches, beside other tools.

use super::{ours, peer};
use crate::measure::{Contest, Contestant};
use crate::{Result, tools};

/// A hash table that suits these models. SPIN's default is four times the size, and slower.
const SPIN_TABLE: &str = "-w22";

const COMMIT_PROVED: &str = "proved in 1745408 states";
/// The last of SPIN's states returns, so it is no state of ours.
pub(super) const PHILOSOPHERS_PROVED: &str = "proved in 558143 states";

pub fn safety() -> Result<Vec<Contest>> {
    let verifier = tools::verifier("commit", "commit.pml", &[], &["-DSAFETY"])?;
    let spin = Contestant::new("SPIN", verifier, &["errors: 0", "1745408 states, stored"]);
    Ok(vec![
        Contest::new("two-phase commit, 8 managers", ours("", "commit", 8, COMMIT_PROVED)?)
            .against(peer("stateright BFS", ["breadth-first", "8"], COMMIT_PROVED)?)
            .against(spin.args([SPIN_TABLE]))
            .against(peer("stateright DFS", ["depth-first", "8"], COMMIT_PROVED)?),
        Contest::new("the same with `under`", ours("", "commit-under", 8, COMMIT_PROVED)?)
            .against(ours("the same rules with `partial`", "commit-partial", 8, COMMIT_PROVED)?),
    ])
}

/// These times are by the clock.
pub fn threads() -> Result<Vec<Contest>> {
    let philosophers = |name, threads| ours(name, "philosophers-on", threads, PHILOSOPHERS_PROVED);
    Ok(vec![
        Contest::new("two-phase commit on two threads", ours("", "commit-on", 2, COMMIT_PROVED)?)
            .against(ours("one thread", "commit-on", 1, COMMIT_PROVED)?)
            .against(peer("stateright DFS on two", ["depth-first-on", "2"], COMMIT_PROVED)?),
        Contest::new("nine philosophers on two threads", philosophers("", 2)?)
            .against(philosophers("one thread", 1)?),
    ])
}

pub fn tasks() -> Result<Vec<Contest>> {
    let dining = tools::verifier("philosophers", "philosophers.pml", &[], &["-DSAFETY"])?;
    let dining = Contestant::new("SPIN", dining, &["errors: 0", "558144 states, stored"]);
    let fair = tools::verifier("shift", "shift.pml", &[], &["-DNP", "-DNFAIR=3"])?;
    let fair = Contestant::new("SPIN with `-f`", fair, &["errors: 0", "2000002 states, stored"]);
    let shift = |name, model| ours(name, model, 6, "proved in 1000000 states");
    let philosophers = |name, model| ours(name, model, 9, PHILOSOPHERS_PROVED);
    Ok(vec![
        Contest::new("nine philosophers", philosophers("", "philosophers")?)
            .against(dining.args(["-w20"])),
        Contest::new("the same with the forks in a `Vec`", philosophers("", "philosophers-list")?)
            .against(philosophers("the forks as bits", "philosophers")?),
        Contest::new("fair termination of tasks, a million states", shift("", "shift-ends")?)
            .against(fair.args(["-l", "-f", SPIN_TABLE]))
            .against(shift("our safety check", "shift-safe")?),
    ])
}

pub fn deep_bug() -> Result<Vec<Contest>> {
    let search = ours("our search of 5 million states", "deep-search", 60, "(5,000,000 states)")?;
    let us = ours("", "deep-bug", 60, "refuted in")?;
    Ok(vec![Contest::new("a bug 60 operations deep", us).against(search)])
}

pub fn futures() -> Result<Vec<Contest>> {
    let us = ours("", "mutex", 3, "proved in 6119 states")?;
    let shuttle = peer("shuttle's exhaustive DFS", ["shuttle", "3"], "11309 runs")?;
    Ok(vec![Contest::new("three futures that share tokio's `Mutex`", us).against(shuttle)])
}

pub fn runtime() -> Result<Vec<Contest>> {
    let built = tools::build("runtime", "release")?;
    let us = Contestant::new("", built.join("runtime-ours"), &["proved: ", "(265,835 states)"]);
    let shuttle = built.join("runtime-shuttle");
    let shuttle = Contestant::new("shuttle-tokio's exhaustive DFS", shuttle, &["27771 runs"]);
    Ok(vec![Contest::new("two tokio tasks, a lock and a channel", us).against(shuttle)])
}

/// Each contestant finds each bug with ten seeds.
pub fn bugs() -> Result<Vec<Contest>> {
    let built = tools::build("bugs", "release")?;
    let contest = |(bug, work): (&str, &str)| {
        let finder = |name, binary| {
            Contestant::new(name, built.join(binary), &["found 10 times"]).args([bug])
        };
        Contest::new(format!("8 clients, {work}"), finder("", "bugs-ours"))
            .against(finder("shuttle's PCT", "bugs-shuttle"))
    };
    let bugs = [
        ("lost-update", "a lost update"),
        ("lock-order", "locks in opposite orders"),
        ("lost-wake-up", "a lost wake-up"),
        ("stale-cache", "a stale cache"),
        ("overtaken", "one overtaken by all"),
    ];
    Ok(bugs.map(contest).into())
}

pub fn termination() -> Result<Vec<Contest>> {
    // The last of the million returns, so it is no state of ours. SPIN has two copies of the rest.
    const PROVED: &str = "proved in 999999 states";
    const SAFETY: &str = "our safety check";
    let spin = |straggler: u32, expected: &[&str]| -> Result<Contestant> {
        let (name, define) = (format!("workers-{straggler}"), format!("-DSTRAGGLER={straggler}"));
        let verifier = tools::verifier(&name, "workers.pml", &[&define], &["-DNP"])?;
        Ok(Contestant::new("SPIN", verifier, expected).args(["-l", SPIN_TABLE]))
    };
    let livelock = |work: &str, straggler: u32| -> Result<Contest> {
        let us = ours("", "livelock-ends", straggler, "refuted in")?;
        Ok(Contest::new(work, us)
            .against(spin(straggler, &["pan:1: non-progress cycle"])?)
            .against(ours(SAFETY, "livelock-safe", straggler, PROVED)?))
    };
    Ok(vec![
        Contest::new("termination, a million states", ours("", "workers-end", 6, PROVED)?)
            .against(spin(6, &["errors: 0", "1999999 states, stored"])?)
            .against(ours(SAFETY, "workers-safe", 6, PROVED)?),
        livelock("a livelock that SPIN meets late", 0)?,
        livelock("a livelock on SPIN's first path", 5)?,
    ])
}
