use effects_core::{catalog::*, prelude::*};

#[observations(Nondet)]
#[node(_ => false)]
enum Budget {
    #[leaf(self.n == 0)]
    #[node(Or if matches!(self.n, 1..) => atom(true, self))]
    #[node(Choose(_) => { n -= 1; atom(0, self) })]
    Named { n: u8 },
    #[leaf(true)]
    #[node(Or => all_below(2, |_| atom(self.0, self)))]
    Tuple(bool),
}

#[observations(Skip)]
#[leaf(self.n == 0)]
#[node(Step => { self.n += 1; atom((), self) })]
struct Count {
    n: u8,
}

fn main() {}
