use effects_core::prelude::*;

struct Job;

#[signature]
enum Queue {
    Push(Job),
}

#[observations(Queue)]
#[leaf(true)]
#[node(Push(_) => atom((), self))]
struct Any;

#[program(Queue)]
async fn produce() {
    Queue::push(Job).await;
}

fn main() {
    check(produce()).total(Any, |()| true).assert_proved();
}
