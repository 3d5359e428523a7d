//! A library: a key-value store, the rules that it promises, and its implementation on a disk.

use std::collections::BTreeMap;

use effects_core::handler::{Call, Reply};
use effects_core::prelude::*;

type Key = &'static str;
type Batch = Vec<(Key, u8)>;

#[signature]
pub enum Kv {
    /// Comes first, and again after each crash.
    Open,
    #[arity(Option<u8>)]
    Get(Key),
    /// Writes the whole batch, or if it is cancelled perhaps none of it.
    Put(Batch),
    /// Answers when the power fails.
    #[cancel_safe]
    Crash,
}

/// What the store promises: a crash loses nothing.
#[observations(Kv)]
#[derive(Default)]
#[leaf(true)]
#[node(Open => atom((), self))]
#[node(Get(key) => atom(values.get(key).copied(), self))]
#[node(Put(batch) => atom((), Self { values: values.into_iter().chain(batch).collect() }))]
#[node(Crash => atom((), self).fault())]
pub struct KvWorld {
    values: BTreeMap<Key, u8>,
}

/// A disk with one sector for the log, and one for each key. A sector is written whole.
#[signature]
pub enum Disk {
    #[arity(Batch)]
    ReadLog,
    WriteLog(Batch),
    #[arity(Option<u8>)]
    Read(Key),
    Write(Key, u8),
    Sync,
    #[cancel_safe]
    Crash,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sectors {
    log: Batch,
    values: BTreeMap<Key, u8>,
}

/// A crash keeps each sector as it was last synced, or as it was last written.
#[observations(Disk)]
#[derive(Default)]
#[leaf(true)]
#[node(ReadLog => atom(written.log, self))]
#[node(WriteLog(log) => atom((), Self { written: Sectors { log, ..written }, .. }))]
#[node(Read(key) => atom(written.values.get(key).copied(), self))]
#[node(Write(key, value) => atom((), Self { written: written.with(key, value), .. }))]
#[node(Sync => atom((), Self { synced: written.clone(), written }))]
#[node(Crash => all(synced.with_some_of(&written), |kept| {
    atom((), Self { synced: kept.clone(), written: kept })
}).fault())]
pub struct Drive {
    synced: Sectors,
    written: Sectors,
}

impl Sectors {
    fn with(mut self, key: Key, value: u8) -> Self {
        self.values.insert(key, value);
        self
    }

    /// These sectors, with each subset of them replaced by those of `newer`.
    fn with_some_of(self, newer: &Self) -> Vec<Self> {
        let mut mixes = vec![Self { log: newer.log.clone(), ..self.clone() }, self];
        for (&key, &value) in &newer.values {
            mixes.extend(mixes.clone().into_iter().map(|mix| mix.with(key, value)));
        }
        mixes
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Syncs {
    /// The log is synced before the values are written.
    Log,
    Never,
}

/// The store, for one client at a time.
#[program(Disk)]
pub async fn kv_on_disk(call: Call<Kv>, syncs: Syncs) -> Reply<Kv> {
    match call {
        KvNode::Open(k) => k.resume(apply(Disk::read_log().await).await),
        KvNode::Get(key, k) => k.resume(Disk::read(key).await),
        KvNode::Put(batch, k) => {
            // The last batch must be safe in its own sectors before its log is overwritten.
            Disk::sync().await;
            Disk::write_log(batch.clone()).await;
            if syncs == Syncs::Log {
                Disk::sync().await;
            }
            k.resume(apply(batch).await)
        }
        KvNode::Crash(k) => k.resume(Disk::crash().await),
    }
}

#[program(Disk)]
async fn apply(batch: Batch) {
    for (key, value) in batch {
        Disk::write(key, value).await;
    }
}
