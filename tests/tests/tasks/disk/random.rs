//! The token against the model of crashes, and the handler against the token.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use effects_core::catalog::disk::{Disk, DiskHandler, DiskObs};
use effects_core::prelude::*;
use effects_core::task::race;
use effects_tests::sweep;
use fastrand::Rng;

use super::model::{Action, Model};
use super::{after, results, successors};

/// Offsets are a few multiples of `unit`, give or take a byte, so that changes often overlap or repeat.
fn actions(rng: &mut Rng, unit: usize, most: usize) -> Vec<Action> {
    let mut actions: Vec<Action> = Vec::new();
    let size = |rng: &mut Rng, units: usize| {
        (rng.usize(..=units) * unit + [0, 1, 1, 2][rng.usize(..4)]).saturating_sub(1)
    };
    for _ in 0..rng.usize(1..=most) {
        actions.push(match rng.u8(..10) {
            0 => Action::Sync,
            1 | 2 => Action::SetLen(size(rng, 6)),
            3..=5 if !actions.is_empty() => actions[rng.usize(..actions.len())].clone(),
            _ => {
                let (at, len) = (size(rng, 3), size(rng, 3));
                let pattern = [rng.u8(..3), rng.u8(..3), rng.u8(..3)];
                Action::Write(at, pattern.repeat(len / 3 + 1)[..len].to_vec())
            }
        });
    }
    actions
}

fn operation(action: &Action) -> Disk {
    match action.clone() {
        Action::Write(at, bytes) => Disk::Write { at: at as u64, bytes },
        Action::SetLen(len) => Disk::SetLen(len as u64),
        Action::Sync => Disk::Sync,
    }
}

fn empty_disk(sector: Option<usize>) -> DiskObs {
    sector.map_or_else(DiskObs::default, |sector| DiskObs::tearing(sector as u64))
}

#[test]
fn a_crash_leaves_the_files_that_the_model_does() {
    let hasher = RandomState::new();
    // The larger units cross pages, and change the height of the tree of pages.
    for (unit, most, cases) in [(1, 7, 600), (2048, 5, 30), (16_384, 3, 6)] {
        for seed in 0..sweep(cases, 30 * cases) {
            let mut rng = Rng::with_seed(seed.into());
            let sector = rng.bool().then(|| unit * rng.usize(1..=3));
            let (mut token, mut model) = (empty_disk(sector), Model::default());
            let actions = actions(&mut rng, unit, most);
            for action in &actions {
                token = after(&token, operation(action));
                model.act(action);
                assert!(token.contents() == model.file(), "unit {unit}, seed {seed}");
                assert!(token.synced_contents() == model.synced, "unit {unit}, seed {seed}");
            }
            let (crashed, expected) = (successors(&token, Disk::Crash), model.crashes(sector));
            let files = BTreeSet::from_iter(crashed.iter().map(DiskObs::contents));
            assert!(files == expected, "unit {unit}, seed {seed}");
            assert_eq!(token.is_synced(), expected.len() == 1, "unit {unit}, seed {seed}");
            for token in crashed {
                let fresh = empty_disk(sector).with_contents(token.contents());
                assert_eq!(token, fresh, "unit {unit}, seed {seed}");
                assert_eq!(hasher.hash_one(token), hasher.hash_one(fresh));
            }
        }
    }
}

/// Returns what it reads after each action.
#[program(Disk)]
async fn perform(operations: Vec<Disk>, reads: Option<(u64, usize)>) -> Vec<(u64, Vec<u8>)> {
    let mut seen = Vec::new();
    for operation in operations {
        match operation {
            Disk::Write { at, bytes } => Disk::write(at, bytes).await,
            Disk::SetLen(len) => Disk::set_len(len).await,
            _ => Disk::sync().await,
        }
        if let Some((at, len)) = reads {
            let read = (Disk::len().await, Disk::read(at, len).await);
            seen.push(read);
        }
    }
    seen
}

#[test]
fn a_race_with_a_crash_leaves_the_files_of_a_crash_after_each_prefix() {
    for seed in 0..sweep(60, 2000) {
        let mut rng = Rng::with_seed(seed.into());
        let (sector, actions) = (rng.bool().then_some(2), actions(&mut rng, 1, 5));
        let mut model = Model::default();
        let mut expected = model.crashes(sector);
        for action in &actions {
            model.act(action);
            expected.extend(model.crashes(sector));
        }
        let work = perform(actions.iter().map(operation).collect(), None).map(drop);
        let program = race(work, Disk::crash()).and_then(|()| Disk::read(0, 100));
        assert_eq!(results(program, empty_disk(sector)), expected, "seed {seed}");
    }
}

#[test]
fn a_real_file_answers_as_the_token_does() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let path = folder.join(format!("disk-{}", std::process::id()));
    for seed in 0..sweep(30, 500) {
        let mut rng = Rng::with_seed(seed.into());
        let unit = [1, 2048][rng.usize(..2)];
        let operations = actions(&mut rng, unit, 8).iter().map(operation).collect();
        let program =
            perform(operations, Some((rng.u64(..4 * unit as u64), rng.usize(..4 * unit))));
        let file = File::options().read(true).write(true).create(true).truncate(true).open(&path);
        let handler = DiskHandler::new(file.unwrap());
        let raced = race(Disk::crash().map(|()| Vec::new()), program.clone());
        let run = raced.try_run_async(|call| handler.handle(call));
        let (seen, file) = (futures::executor::block_on(run).unwrap(), fs::read(&path).unwrap());
        check(program)
            .under(DiskObs::default())
            .on_return("the same", |disk, read| *read == seen && disk.contents() == file)
            .verdict()
            .assert_proved();
    }
    fs::remove_file(path).unwrap();
}
