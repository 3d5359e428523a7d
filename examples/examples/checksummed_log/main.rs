//! A log of plain blocking code survives torn writes, but only if it verifies its checksums.

mod log;

use std::io;

use effects_core::blocking::from_fn;
use effects_core::catalog::disk::{Disk, DiskFile, DiskObs};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_core::task::{named, race};
use log::{CAPACITY, Log, Storage, Trusts};

impl Storage for DiskFile {
    fn sync(&mut self) -> io::Result<()> {
        self.sync_all()
    }
}

/// The second is shorter, so it does not cover all that is left of a torn first.
const RECORDS: [&str; 2] = ["deposit 100", "pay 7"];

/// Opens the log and appends to it, once for each record, and a crash may cut any of that short.
/// Returns the records that were acknowledged, and those that are found after a last crash.
#[program(Disk)]
async fn append_and_recover(trusts: Trusts) -> (Vec<&'static str>, Vec<String>) {
    // These are made before any branch, so that all branches share their replays.
    let open = move |fx: Effects<Disk>| Log::open(DiskFile::new(fx), trusts);
    let appends = RECORDS.map(|record| {
        (record, from_fn(move |fx| open(fx).and_then(|mut log| log.append(record)).is_ok()))
    });
    let recover = from_fn(move |fx| open(fx).expect("the disk never fails").into_records());

    let mut acknowledged = Vec::new();
    for (record, append) in appends {
        if race(named("append", append), named("power", Disk::crash().map(|()| false))).await {
            acknowledged.push(record);
        }
    }
    Disk::crash_now().await;
    (acknowledged, recover.await)
}

fn main() {
    let verdict = |trusts| {
        check(append_and_recover(trusts))
            .under(DiskObs::tearing(8).with_contents([0; CAPACITY]))
            .on_return("nothing acknowledged is lost", |_, (acknowledged, found)| {
                acknowledged.iter().all(|record| found.iter().any(|text| text == record))
            })
            .on_return("only whole records are found, in order", |_, (_, found)| {
                let mut written = RECORDS.iter();
                found.iter().all(|text| written.any(|record| text == record))
            })
            .verdict()
    };

    let careful = verdict(Trusts::Checksum);
    println!("{careful}");
    careful.assert_proved();

    let credulous = verdict(Trusts::Length);
    println!("{credulous}");
    credulous.assert_refuted();
}

#[test]
fn runs() {
    main();
}
