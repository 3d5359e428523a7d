//! `#[signature]` on a trait, under the checker.

use std::collections::BTreeMap;
use std::io;

use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Timeout;

impl From<Timeout> for io::Error {
    fn from(_: Timeout) -> Self {
        io::ErrorKind::TimedOut.into()
    }
}

#[signature(Objects, error = Timeout)]
trait ObjectStore {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>>;
    async fn put(&self, key: &str, body: &[u8]) -> io::Result<()>;
    async fn delete(&self, key: &str) -> io::Result<()>;
    async fn exists(&self, key: &str) -> io::Result<bool>;
    async fn list(&self, prefix: Option<&str>) -> io::Result<Vec<String>>;
    async fn count(&self) -> io::Result<usize>;
}

#[observations(Objects)]
#[derive(Default)]
#[leaf(true)]
#[node(Get { key } => atom(Ok(objects.get(&key).cloned()), self))]
#[node(Put { key, body } => atom(Ok(()), self.with(key, Some(body))))]
#[node(Delete { key } => atom(Ok(()), self.with(key, None)))]
#[node(Exists { key } => atom(Ok(objects.contains_key(&key)), self))]
#[node(List { prefix } => atom(Ok(self.keys(&prefix.unwrap_or_default())), self))]
#[node(Count => atom(Ok(objects.len()), self))]
#[may_fail(Get { .. } | Put { .. } | Delete { .. } => Err(Timeout))]
struct Bucket {
    objects: BTreeMap<String, Vec<u8>>,
}

impl Bucket {
    fn with(&self, key: String, body: Option<Vec<u8>>) -> Self {
        let mut objects = self.objects.clone();
        objects.remove(&key);
        objects.extend(body.map(|body| (key, body)));
        Self { objects }
    }

    fn keys(&self, prefix: &str) -> Vec<String> {
        self.objects.keys().filter(|key| key.starts_with(prefix)).cloned().collect()
    }
}

async fn rename(store: &impl ObjectStore, rolls_back: bool) -> io::Result<()> {
    let body = store.get("old").await?.unwrap_or_default();
    store.put("new", &body).await?;
    let deleted = store.delete("old").await;
    if deleted.is_err() && rolls_back {
        store.delete("new").await?;
    }
    deleted
}

#[test]
fn a_store_of_six_methods_takes_one_attribute() {
    let keeps_the_object = |rolls_back: bool| {
        let program = from_future(move |store: Effects<Objects>| async move {
            match rename(&store, rolls_back).await {
                Ok(()) => {
                    assert!(!store.exists("old").await.unwrap());
                    assert_eq!(store.list(Some("n")).await.unwrap(), ["new"]);
                }
                Err(error) => assert_eq!(error.kind(), io::ErrorKind::TimedOut),
            }
            store.count().await.unwrap()
        });
        check(program).total(Bucket::default().with("old".into(), Some(vec![7])), |&n| n > 0)
    };
    keeps_the_object(false).assert_proved();
    // A delete that timed out may have happened, and then the rollback deletes the only copy.
    keeps_the_object(true).assert_refuted();
}

#[signature(Journal)]
#[async_trait::async_trait]
trait Log: Sync {
    async fn append(&self, line: &str);
    #[track_caller]
    async fn flush(&self);
}

const LINE_OF_APPEND: u32 = line!() - 5;

#[observations(Journal)]
#[leaf(true)]
#[node(Append { .. } => atom((), Self { lines: lines + 1 }))]
#[node(Flush => atom((), self))]
struct Lines {
    lines: u8,
}

#[signature]
enum Service {
    #[include]
    Objects(Objects),
    #[include]
    Journal(Journal),
}

#[observations(Service)]
struct World {
    #[part(Objects)]
    bucket: Bucket,
    #[part(Journal)]
    log: Lines,
}

fn world() -> World {
    World { bucket: Bucket::default(), log: Lines { lines: 0 } }
}

#[test]
fn two_traits_share_one_world() {
    let logs_each_object = |logs_failures: bool| {
        let program = from_future(move |fx: Effects<Service>| async move {
            let (store, log): (Effects<Objects>, Effects<Journal>) = (fx.part(), fx.part());
            if store.put("key", &[]).await.is_ok() || logs_failures {
                log.append("key").await;
            }
        });
        let is_logged =
            |world: &World, (): &()| world.bucket.objects.len() <= world.log.lines.into();
        check(program).under(world()).on_return("is logged", is_logged).verdict()
    };
    logs_each_object(true).assert_proved();
    logs_each_object(false).assert_refuted();
}

#[test]
fn evidence_points_at_the_line_that_called_the_method() {
    let first = line!() + 3;
    let program = from_future(|fx: Effects<Service>| async move {
        let (store, log): (Effects<Objects>, Effects<Journal>) = (fx.part(), fx.part());
        store.count().await.unwrap();
        log.append("static").await;
        (&log as &dyn Log).flush().await;
        (&log as &dyn Log).append("dynamic").await;
    });
    let evidence = check(program).total(world(), |()| false).to_string();
    // Through `dyn`, only a method that the trait marks `#[track_caller]` learns of its caller.
    let sites = [
        ("Count", first),
        ("static", first + 1),
        ("Flush", first + 2),
        ("dynamic", LINE_OF_APPEND),
    ];
    for (operation, line) in sites {
        let site = format!("traits.rs:{line}");
        let is_shown = evidence.lines().any(|it| it.contains(operation) && it.contains(&site));
        assert!(is_shown, "{operation} is not at {site} in:\n{evidence}");
    }
}
