//! Exact chances, beside Storm's exact engine.

use std::process::Command;

use super::ours;
use crate::measure::{Contest, Contestant};
use crate::{Result, tools};

pub fn exact() -> Result<Vec<Contest>> {
    let python = tools::python()?;
    let formula = tools::path("storm/race_formula.py");
    let race = tools::output(Command::new(&python).arg(formula).arg("300"))?;
    let models = [
        ("chance, walk on 0..=50000", "walk", 50_000, "1/50000"),
        ("chance, Haddad–Monmege at 300", "haddad_monmege", 300, "7/10"),
        ("chance, race to 300", "race", 300, &race),
        ("chance, walk on a 60 × 60 grid", "grid", 60, "1/4"),
        ("chance, shared coin of 4 with K = 4", "shared_coin", 4, "852021/2097152"),
    ];
    let contest = |(work, model, size, chance): (&str, &str, u32, &str)| {
        let expected = format!("chance {chance}");
        let storm = Contestant::new("Storm, exact", &python, &[&expected])
            .args([tools::path("storm/solve.py"), tools::path(&format!("storm/{model}.pm"))])
            .args([size.to_string()])
            .stopped_after(60);
        Ok(Contest::new(work, ours("", model, size, &expected)?).against(storm))
    };
    models.into_iter().map(contest).collect()
}
