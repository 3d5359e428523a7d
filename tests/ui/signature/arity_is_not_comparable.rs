use effects_core::{__private::AnswerEq, prelude::*};

#[derive(Debug)]
struct Reply;

#[signature]
enum Net {
    #[arity(Reply)]
    Request,
    Close,
}

#[signature]
enum App {
    #[include]
    Net(Net),
}

fn compare_answers<P: Program<Signature: AnswerEq>>(_: P) {}

fn main() {
    compare_answers(App::net(Net::close()));
}
