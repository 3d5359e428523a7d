//! A disk as plain vectors, whose crash tries every subset and every tear.

use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Action {
    Write(usize, Vec<u8>),
    SetLen(usize),
    Sync,
}

#[derive(Clone, Default)]
pub struct Model {
    pub synced: Vec<u8>,
    unsynced: Vec<Action>,
}

fn apply(file: &mut Vec<u8>, action: &Action) {
    match action {
        Action::Write(_, bytes) if bytes.is_empty() => {}
        Action::Write(at, bytes) => {
            file.resize(file.len().max(at + bytes.len()), 0);
            file[*at..at + bytes.len()].copy_from_slice(bytes);
        }
        Action::SetLen(len) => file.resize(*len, 0),
        Action::Sync => {}
    }
}

impl Model {
    pub fn act(&mut self, action: &Action) {
        match action {
            Action::Sync => *self = Self { synced: self.file(), unsynced: Vec::new() },
            change => self.unsynced.push(change.clone()),
        }
    }

    pub fn file(&self) -> Vec<u8> {
        self.keeping(&self.unsynced)
    }

    fn keeping(&self, kept: &[Action]) -> Vec<u8> {
        let mut file = self.synced.clone();
        kept.iter().for_each(|action| apply(&mut file, action));
        file
    }

    pub fn crashes(&self, sector: Option<usize>) -> BTreeSet<Vec<u8>> {
        let mut files = BTreeSet::new();
        for subset in 0..1_u32 << self.unsynced.len() {
            let kept = (0..self.unsynced.len()).filter(|index| subset >> index & 1 == 1);
            let kept = Vec::from_iter(kept.map(|index| self.unsynced[index].clone()));
            files.insert(self.keeping(&kept));
            for (index, action) in kept.iter().enumerate() {
                let (Action::Write(at, bytes), Some(sector)) = (action, sector) else { continue };
                for count in (1..bytes.len()).filter(|count| (at + count) % sector == 0) {
                    let mut torn = kept.clone();
                    torn[index] = Action::Write(*at, bytes[..count].to_vec());
                    files.insert(self.keeping(&torn));
                }
            }
        }
        files
    }
}
