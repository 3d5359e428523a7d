//! What a debug build costs: to make, and to check with.

use std::process::Command;

use crate::measure::{Contest, Contestant, Product};
use crate::{Result, tools};

pub fn cold() -> Result<Vec<Contest>> {
    let manifest = tools::path("Cargo.toml");
    tools::output(
        Command::new("cargo").args(["fetch", "--quiet", "--manifest-path"]).arg(&manifest),
    )?;
    let build = |name: &str, package: &str| -> Result<Contestant> {
        let directory = tools::scratch()?.join(package);
        let executable = directory.join("debug").join(package);
        Ok(Contestant::new(name, "cargo", &["result 42"])
            .args(["build", "--quiet", "--frozen", "--package", package, "--manifest-path"])
            .args([manifest.as_os_str(), "--target-dir".as_ref(), directory.as_os_str()])
            .making(Product { directory, executable }))
    };
    Ok(vec![
        Contest::new("cold debug build", build("", "cold-ours")?)
            .against(build("stateright", "cold-stateright")?)
            .against(build("shuttle", "cold-shuttle")?),
    ])
}

pub fn profiles() -> Result<Vec<Contest>> {
    let check = |name: &str, profile: &str| -> Result<Contestant> {
        let program = tools::build("ours", profile)?.join("ours");
        Ok(Contestant::new(name, program, &["proved in 296448 states"]).args(["commit", "7"]))
    };
    Ok(vec![
        Contest::new("two-phase commit, 7 managers, debug build", check("", "dev")?)
            .against(check("only dependencies optimised", "dependencies-only")?)
            .against(check("`opt-level = 1`", "level-1")?)
            .against(check("`opt-level = 2`", "level-2")?)
            .against(check("release", "release")?),
    ])
}
