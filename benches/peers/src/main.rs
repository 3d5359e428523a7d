//! The side of the peers that are Rust crates. It prints what they find.

mod clients;
mod commit;
mod countdown;
mod mutex;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [peer, number] = &arguments[..] else { panic!("expected a peer and a number") };
    match (peer.as_str(), number.parse().expect("a number")) {
        ("breadth-first", 8) => println!("proved in {} states", commit::breadth_first::<8>()),
        ("depth-first", 8) => println!("proved in {} states", commit::depth_first::<8>(1)),
        ("depth-first-on", threads) => {
            let started = std::time::Instant::now();
            println!("proved in {} states", commit::depth_first::<8>(threads as usize));
            println!("seconds {}", started.elapsed().as_secs_f64());
        }
        ("symmetry", count) => println!("proved in {} states", clients::with_symmetry(count as u8)),
        ("diapause", from) => println!("{} turns", countdown::with_diapause(from)),
        ("corophage", from) => println!("{} turns", countdown::with_corophage(from)),
        ("shuttle", count) => println!("{} runs", mutex::runs(count as u32)),
        _ => panic!("there is no peer {peer} {number}"),
    }
}
