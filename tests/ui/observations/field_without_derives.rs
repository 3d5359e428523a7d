use effects_core::{catalog::*, prelude::*};

#[derive(PartialEq)]
struct Job;

#[observations(Store<T>)]
#[leaf(true)]
#[node(Lookup => atom(cell, self))]
#[node(Update(cell) => atom((), Self { cell, .. }))]
struct Queue<T> {
    cell: T,
    jobs: Vec<Job>,
}

fn main() {}
