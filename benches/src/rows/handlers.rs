//! A program under a handler, beside other coroutines.

use super::peer;
use crate::measure::{Contest, Contestant};
use crate::{Result, tools};

pub fn countdown() -> Result<Vec<Contest>> {
    const FROM: &str = "100000000";
    let program = tools::build("ours", "release")?.join("countdown");
    let us = Contestant::new("", program, &[&format!("{FROM} turns, 0 allocations")]).args([FROM]);
    let turns = format!("{FROM} turns");
    Ok(vec![
        Contest::new("handler, 100 million turns, no allocation", us)
            .against(peer("diapause", ["diapause", FROM], &turns)?)
            .against(peer("corophage", ["corophage", FROM], &turns)?),
    ])
}
