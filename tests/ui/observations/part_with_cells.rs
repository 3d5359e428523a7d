use effects_core::{catalog::*, prelude::*};

#[signature]
enum App {
    Tick(u8),
    #[include]
    Cell(Store<u8>),
}

#[observations(App)]
#[node(Tick(_) => atom((), self))]
struct NoToken(#[part(Cell)] u8);

#[observations(App)]
#[node(Tick(_) => atom((), self))]
struct OtherSignature(#[part(Cell)] StoreObs<u16>);

#[observations(App)]
#[node(Cell(_) => false)]
struct Operation(#[part(Tick)] SkipObs);

#[observations(App)]
#[node(Tick(_) | Cell(_) => false)]
struct NoVariant(#[part(Sell)] StoreObs<u8>);

#[observations(App)]
#[node(Tick("one") | Tock => false)]
struct MistakenPatterns(#[part(Cell)] StoreObs<u8>);

fn main() {}
