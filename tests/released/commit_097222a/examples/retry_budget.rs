//! Retries over a link that loses one request in a hundred: what does each further attempt buy?

use effects_core::{catalog::Ratio, prelude::*};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Timeout;

#[signature]
enum Net {
    #[arity(Result<u32, Timeout>)]
    Request { id: u32 },
}

#[observations(Net)]
#[leaf(true)]
#[node(Request { id } =>
    Test::chance(Ratio::new(1, 100), atom(Err(Timeout), self), atom(Ok(id), self)))]
struct Lossy;

/// Fetches ten pages, and gives up at the first loss beyond `retries` in all.
#[program(Net)]
async fn download(mut retries: u8) -> Result<(), Timeout> {
    for page in 0..10 {
        while Net::request(page).await.is_err() {
            retries = retries.checked_sub(1).ok_or(Timeout)?;
        }
    }
    Ok(())
}

/// The chance of failure, and the expected number of requests.
fn measure(retries: u8) -> (Ratio, Ratio) {
    let success = check(download(retries)).chance(Lossy, Result::is_ok);
    let requests = check(download(retries)).expected_cost(Lossy, |_| 1);
    (Ratio::ONE - success.exact().unwrap(), requests.exact().unwrap())
}

fn main() {
    println!("retries  chance of failure  expected requests");
    for retries in 0..5 {
        let (failure, requests) = measure(retries);
        println!("{retries:>7}  {:>17.2e}  {:>17.6}", failure.to_f64(), requests.to_f64());
    }

    // With no retry all ten must get through. A request is lost exactly when the download fails.
    let (failure, requests) = measure(0);
    let all_arrive = (0..10).fold(Ratio::ONE, |chance, _| chance * Ratio::new(99, 100));
    assert_eq!(failure, Ratio::ONE - all_arrive);
    assert_eq!(requests * Ratio::new(1, 100), failure);
}

#[test]
fn runs() {
    main();
}
