//! The catalog's disk.

mod model;
mod random;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};

use effects_core::blocking::from_fn;
use effects_core::catalog::disk::{Disk, DiskFile, DiskObs};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_core::task::race;
use effects_core::{Limit, Replay};
use effects_tests::sweep;

/// The next token of each branch of the rule, with any repeats.
fn successors(token: &DiskObs, operation: Disk) -> Vec<DiskObs> {
    let found = RefCell::new(Vec::new());
    let holds = token.node(&operation).eval(u64::MAX, |branch| {
        found.borrow_mut().push(branch.next().clone());
        Some(true)
    });
    assert_eq!(holds, Some(true));
    found.into_inner()
}

fn after(token: &DiskObs, operation: Disk) -> DiskObs {
    let [next] = successors(token, operation).try_into().unwrap();
    next
}

/// What `program` may return. Every run of it must end.
fn results(
    program: impl Program<Signature = Disk, Output = Vec<u8>>,
    disk: DiskObs,
) -> BTreeSet<Vec<u8>> {
    let found = RefCell::new(BTreeSet::new());
    check(program)
        .under(disk)
        .on_return("it is noted", |_, file| {
            found.borrow_mut().insert(file.clone());
            true
        })
        .terminates()
        .verdict()
        .assert_proved();
    found.into_inner()
}

/// Writes `count` ones, one at a time.
#[program(Disk)]
async fn append(count: u64) {
    for at in 0..count {
        Disk::write(at, vec![1]).await;
    }
}

#[test]
fn a_closure_that_loses_to_a_crash_reaches_the_disk_no_more() {
    struct Farewell(DiskFile);

    impl Drop for Farewell {
        fn drop(&mut self) {
            _ = self.0.write_all(&[9]).and_then(|()| self.0.sync_all());
        }
    }

    fn recover(fx: Effects<Disk>) -> Vec<u8> {
        fx.call(Disk::read(0, 9))
    }

    let save = from_fn(|fx: Effects<Disk>| {
        let _farewell = Farewell(DiskFile::new(fx.clone()));
        fx.call(Disk::write(1, vec![1]));
        fx.call(Disk::sync())
    });
    let found =
        results(race(save, Disk::crash()).and_then(|()| from_fn(recover)), DiskObs::default());
    // The destructor's write comes only after the sync.
    assert_eq!(found, [vec![], vec![0, 1], vec![9, 1]].into());
}

#[test]
fn only_crash_now_is_sure_to_come() {
    let lone = check(Disk::crash()).under(DiskObs::default()).verdict();
    assert!(lone.is_refuted() && lone.to_string().contains("deadlock"), "{lone}");

    let raced = || race(append(1), Disk::crash());
    let raced_only = check(raced()).under(DiskObs::default()).max_faults(0);
    raced_only.on_return("it is kept", |disk, ()| disk.len() == 1).verdict().assert_proved();
    let both = check(raced().and_then(|()| Disk::crash_now())).under(DiskObs::default());
    both.max_faults(0)
        .on_return("it is kept", |disk, ()| disk.len() == 1)
        .verdict()
        .assert_refuted();
}

#[test]
fn every_outcome_of_a_crash_is_one_fault() {
    let program = race(append(3), Disk::crash());
    let holed = |faults| {
        let checked = check(program.clone()).under(DiskObs::default()).max_faults(faults);
        checked.always("no hole", |disk| disk.contents() != [1, 0, 1]).verdict()
    };
    holed(0).assert_proved();
    holed(1).assert_refuted();
}

#[test]
fn evidence_says_what_was_kept_and_replays() {
    #[program(Disk)]
    async fn save() {
        Disk::write(0, vec![7; 4096]).await;
        Disk::write(4096, vec![8; 4096]).await;
    }

    let program = race(save(), Disk::crash()).and_then(|()| Disk::read(4000, 4096));
    let read = [vec![0; 96], vec![8; 1024]].concat();
    let verdict = check(program.clone().map(|bytes| bytes.len()))
        .under(DiskObs::tearing(512))
        .on_return("not this one", |disk, _| disk.read(4000, 4096) != read)
        .verdict();
    println!("{verdict}");
    for text in [format!("{verdict}"), format!("{verdict:#}")] {
        let kept = "kept [#2 write 4096..8192 torn at 5120] and lost [#1 write 0..4096]";
        assert!(text.contains(kept), "{text}");
        assert!(text.contains("Write { at: 0, bytes: <4096 bytes #"), "{text}");
        assert!(["7, 7", "8, 8", "0, 0"].iter().all(|bytes| !text.contains(bytes)), "{text}");
    }
    let trace = verdict.traces().next().unwrap();
    assert_eq!(check(program).replay(DiskObs::tearing(512), &trace), Ok(Replay::Returned(read)));
}

#[test]
fn a_trace_quotes_the_same_checksum_everywhere() {
    let token = DiskObs::default().with_contents("abcdefghijklmnopqrstuvwxyz");
    let replayed =
        check(Disk::read(0, 99)).replay(token.clone(), &["<26 bytes #8450deb1cdc382a2>"]);
    assert_eq!(replayed, Ok(Replay::Returned(token.contents())));
}

#[test]
fn overwrites_of_one_place_give_one_outcome_each() {
    let write = |token: DiskObs, byte| after(&token, Disk::Write { at: 0, bytes: vec![byte] });
    assert_eq!(successors(&(1..=100).fold(DiskObs::default(), write), Disk::Crash).len(), 101);
}

#[test]
fn a_loop_that_never_syncs_has_few_states() {
    #[program(Disk)]
    async fn blink() {
        loop {
            Disk::write(0, vec![1]).await;
            Disk::write(0, vec![2]).await;
        }
    }

    let checked = check(race(blink(), Disk::crash())).under(DiskObs::default());
    checked.always("one byte at most", |disk| disk.len() <= 1).verdict().assert_proved();
}

#[test]
fn a_crash_of_many_writes_is_refuted_or_meets_a_limit() {
    let checked = |writes| {
        let program = append(writes).and_then(|()| Disk::crash_now()).and_then(|()| Disk::sync());
        check(program).max_states(500).under(DiskObs::default())
    };
    let is_last_alone = |disk: &DiskObs| disk.read(68, 2) == [0, 1];
    checked(70).on_return("in order", |disk, ()| !is_last_alone(disk)).verdict().assert_refuted();
    assert_eq!(checked(sweep(12, 70).into()).verdict().limit(), Some(Limit::States));
}

#[test]
fn a_long_list_of_changes_is_compared_and_dropped_without_recursion() {
    let resize = |token: DiskObs, len| after(&token, Disk::SetLen(len));
    let long = move || (1..20_000).fold(DiskObs::default(), resize);
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    small_stack.spawn(move || assert_eq!(long(), long())).unwrap().join().unwrap();
}

#[test]
fn a_large_file_costs_a_state_only_what_changed() {
    #[program(Disk)]
    async fn scatter() {
        for step in 0..1000 {
            Disk::write(step * 4096, vec![2]).await;
            Disk::sync().await;
        }
    }

    let token = DiskObs::default().with_contents(vec![1; 4 << 20]);
    let checked = check(scatter()).max_memory(64 << 20).under(token);
    checked
        .on_return("it is there", |disk, ()| disk.read(4095, 3) == [1, 2, 1])
        .verdict()
        .assert_proved();
}

#[test]
fn a_file_may_be_as_long_as_an_offset_allows() {
    let last = i64::MAX as u64 - 1;
    let token = after(&DiskObs::default(), Disk::Write { at: last, bytes: vec![5] });
    assert_eq!(token.read(last - 1, usize::MAX), [0, 5]);
    assert_eq!(token.read(u64::MAX, usize::MAX), [0; 0]);
    assert_eq!(after(&after(&token, Disk::SetLen(0)), Disk::Sync), DiskObs::default());
    check(Disk::write(last, vec![5, 5])).under(DiskObs::default()).verdict().assert_refuted();
    check(Disk::write(u64::MAX, vec![5])).under(DiskObs::default()).verdict().assert_refuted();
    check(Disk::set_len(last + 2)).under(DiskObs::default()).verdict().assert_refuted();
}

#[test]
fn a_disk_file_reads_writes_and_seeks_as_a_real_one_does() {
    let program = from_fn(|fx: Effects<Disk>| {
        let (mut file, mut bytes) = (DiskFile::new(fx), Vec::new());
        assert_eq!(file.seek(SeekFrom::End(1)).unwrap(), 3);
        assert_eq!(file.write(b"cd").unwrap(), 2);
        assert_eq!(file.seek(SeekFrom::Current(-6)).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert_eq!(file.seek(SeekFrom::Current(-4)).unwrap(), 1);
        file.read_to_end(&mut bytes).unwrap();
        assert_eq!(bytes, b"b\0cd");
        file.set_len(1).and_then(|()| file.sync_data()).unwrap();
        assert_eq!((file.stream_position().unwrap(), file.read(&mut [0]).unwrap()), (5, 0));
        file.rewind().unwrap();
        assert_eq!(file.read_exact(&mut [0; 2]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
        assert_eq!(file.set_len(u64::MAX).unwrap_err().kind(), ErrorKind::InvalidInput);
    });
    check(program)
        .under(DiskObs::default().with_contents("ab"))
        .on_return("it is cut", |disk, ()| disk.is_synced() && disk.contents() == b"a")
        .verdict()
        .assert_proved();
}
