//! The same work at two sizes, one ten times the other.

use std::fs;

use super::ours;
use crate::measure::{Contest, Contestant, Product};
use crate::{Result, tools};

pub fn tenfold() -> Result<Vec<Contest>> {
    let check = |model, size, states: u32| {
        ours("a tenth of that", model, size, &format!("proved in {states} states"))
    };
    let pairs = [
        ("1,048,575 states", check("stages", 32, 1_048_575)?, check("stages", 18, 104_975)?),
        (
            "a million states of tasks",
            check("shift-safe", 6, 1_000_000)?,
            check("shift-safe", 5, 100_000)?,
        ),
        (
            "a future of 100,000 operations",
            check("long-future", 100_000, 100_000)?,
            check("long-future", 10_000, 10_000)?,
        ),
        (
            "100,000 `and_then`, to the left",
            check("left", 100_000, 200_000)?,
            check("left", 10_000, 20_000)?,
        ),
        (
            "100,000 `and_then`, to the right",
            check("right", 100_000, 100_001)?,
            check("right", 10_000, 10_001)?,
        ),
        (
            "100,000 inputs in `after`",
            check("inputs", 100_000, 100_000)?,
            check("inputs", 10_000, 10_000)?,
        ),
        (
            "compiling 500 operations",
            compile(operations, "operations", 500)?,
            compile(operations, "operations", 50)?,
        ),
        ("compiling 500 awaits", compile(awaits, "awaits", 500)?, compile(awaits, "awaits", 50)?),
    ];
    let contest = |(work, large, small)| Contest::new(work, large).against(small);
    Ok(pairs.map(contest).into())
}

/// A debug build of generated code, without the library's own. The code prints `size`.
fn compile(generate: fn(usize) -> String, name: &str, size: usize) -> Result<Contestant> {
    let library = tools::build("effects-core", "dev")?;
    let directory = tools::scratch()?.join(format!("{name}-{size}"));
    let (source, executable) = (directory.with_extension("rs"), directory.join("main"));
    fs::write(&source, generate(size))?;
    Ok(Contestant::new("a tenth of that", "rustc", &[&format!("result {size}")])
        .args(["--edition=2024", "-Cdebuginfo=2"])
        .args([format!("--extern=effects_core={}/libeffects_core.rlib", library.display())])
        .args([format!("-Ldependency={}/deps", library.display())])
        .args([source.as_os_str(), "-o".as_ref(), executable.as_os_str()])
        .making(Product { directory, executable }))
}

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index + 1) + "\n").collect()
}

/// A signature, with a rule and a handler's arm for each operation.
fn operations(count: usize) -> String {
    let variants = repeat(count, |n| format!("#[arity(u32)] Add{n}(u32),"));
    let rules = repeat(count, |n| format!("#[node(Add{n}(x) => atom(x + {n}, self))]"));
    let arms = repeat(count, |n| format!("WideNode::Add{n}(x, k) => k.resume(x + {n}),"));
    format!(
        "use effects_core::prelude::*;
        #[signature] pub enum Wide {{ {variants} }}
        #[observations(Wide)] #[leaf(true)] {rules} pub enum Exact {{ Sums }}
        #[program(Wide)] async fn last() -> u32 {{ Wide::add{count}(0).await }}
        fn main() {{
            check(last()).total(Exact::Sums, |&sum| sum == {count}).assert_proved();
            println!(\"result {{}}\", last().run(|node| match node {{ {arms} }}));
        }}"
    )
}

fn awaits(count: usize) -> String {
    let statements = repeat(count, |_| "sum += Store::<u32>::lookup().await;".into());
    format!(
        "use effects_core::{{catalog::*, prelude::*}};
        #[program(Store<u32>)] async fn long() -> u32 {{ let mut sum = 0; {statements} sum }}
        fn main() {{
            check(long()).total(StoreObs::From {{ from: 1 }}, |&sum| sum == {count}).assert_proved();
            let sum = long().run(|node| match node {{
                StoreNode::Lookup(k) => k.resume(1),
                StoreNode::Update(_, k) => k.resume(()),
            }});
            println!(\"result {{sum}}\");
        }}"
    )
}
