//! Finds a bug with this library's random runs.

use bugs::{Bug, Runtime, SEEDS};
use effects_core::future::{Effects, from_future};
use effects_core::{catalog::*, prelude::*};

#[derive(Clone)]
struct Checked(Effects<Skip>);

impl Runtime for Checked {
    async fn call(&self) {
        self.0.perform(Skip::step()).await;
    }

    fn spawn(&self, client: impl Future<Output = ()> + Send + 'static) -> impl Future {
        self.0.spawn(client)
    }
}

fn main() {
    let bug = Bug::of_arguments();
    let finds = |&seed: &u64| {
        let search = check(from_future(move |fx| bug.run(Checked(fx)))).seed(seed);
        let properties = search.sample(400).under(SkipObs::Terminates);
        properties.on_return("all went well", |_, &is_well| is_well).verdict().is_refuted()
    };
    println!("found {} times", SEEDS.filter(finds).count());
}
