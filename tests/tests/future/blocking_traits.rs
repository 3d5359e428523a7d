//! `#[signature]` on traits and impls whose methods block.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

use effects_core::blocking::{Stopped, from_fn};
use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use effects_core::task::race;

#[signature(Device, error = ErrorKind)]
trait Backend {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn flush(&self) -> io::Result<()>;
    fn durable(&self) -> usize;
    #[cancel_safe]
    async fn power_cut(&self);
}

#[observations(Device)]
#[derive(Default)]
#[leaf(true)]
#[node(Append { bytes } => atom(Ok(()), Self { cached: cached + bytes.len(), .. }))]
#[node(Flush => atom(Ok(()), Self { durable: cached, .. }))]
#[node(Durable => atom(durable, self))]
#[node(PowerCut => atom((), Self { cached: durable, .. }).fault())]
struct Lengths {
    cached: usize,
    durable: usize,
}

struct FlushOnDrop<B: Backend>(B);

impl<B: Backend> Drop for FlushOnDrop<B> {
    fn drop(&mut self) {
        _ = self.0.flush();
    }
}

#[test]
fn a_store_that_flushes_on_drop_can_lose_a_race() {
    let leaves = |allowed: &[usize]| {
        let save = from_fn(|fx: Effects<Device>| {
            let mut store = FlushOnDrop(fx);
            store.0.append(b"ab").unwrap();
            store.0.append(b"c").unwrap();
        });
        let cut = from_future(|fx: Effects<Device>| async move { fx.power_cut().await });
        check(race(save, cut).and_then(|_| from_fn(|fx: Effects<Device>| fx.durable())))
            .under(Lengths::default())
            .on_return("allowed", |_, length| allowed.contains(length))
            .verdict()
    };
    // The flush of a cancelled run takes no effect, or it would leave 2.
    leaves(&[0, 3]).assert_proved();
    leaves(&[0]).assert_refuted();
    leaves(&[3]).assert_refuted();
}

#[test]
fn evidence_points_at_the_caller() {
    const LINE: u32 = line!() + 2;
    let program = from_fn(|fx: Effects<Device>| {
        _ = fx.flush();
        fx.durable()
    });
    let verdict = check(program).total(Lengths::default(), |_| false).to_string();
    for line in [LINE, LINE + 1] {
        assert!(verdict.contains(&format!("blocking_traits.rs:{line}")), "{verdict}");
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Plain;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct FromIo(ErrorKind);

impl From<io::Error> for FromIo {
    fn from(error: io::Error) -> Self {
        Self(error.kind())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum FromBoth {
    Stopped,
    Io,
}

impl From<Stopped> for FromBoth {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<io::Error> for FromBoth {
    fn from(_: io::Error) -> Self {
        Self::Io
    }
}

type Outcome = Result<(), FromIo>;

#[signature(Probe)]
trait Errors {
    fn aliased(&self) -> Outcome;
    fn both(&self) -> Result<(), FromBoth>;
    #[arity(Result<(), String>)]
    fn boxed(&self) -> Result<(), Box<dyn Error>>;
    #[arity(!)]
    fn unanswered(&self) -> io::Result<u8>;
    fn plain(&self) -> Result<(), Plain>;
    fn optional(&self) -> Option<u8>;
    fn halt(&self) -> !;
}

#[signature(Generic)]
trait Parameters<Bounded: From<io::Error>, Free> {
    fn bounded(&self, key: &Free) -> Result<(), Bounded>;
    fn free(&self) -> Result<(), Free>;
}

trait Foreign {
    type Error;
    fn sync(&mut self) -> Result<u64, Self::Error>;
}

struct Driver(Effects<Driven>);

#[signature(Driven, error = ErrorKind)]
impl Foreign for Driver {
    type Error = io::Error;
    fn sync(&mut self) -> Result<u64, Self::Error>;
}

/// What `method` gives if its run is dropped while it waits. `None` if it unwinds.
fn when_stopped<S: effects_core::Signature + 'static, A: Send + 'static>(
    method: fn(Effects<S>) -> A,
) -> Option<A> {
    let seen = Arc::new(Mutex::new(None));
    let slot = seen.clone();
    let program = from_fn(move |fx| {
        let output = method(fx);
        *slot.lock().unwrap() = Some(output);
    });
    assert!(matches!(program.start(), Step::Node(_)));
    seen.lock().unwrap().take()
}

#[test]
fn a_stopped_method_returns_an_error_if_its_type_allows() {
    let other = || Some(Err(FromIo(ErrorKind::Other)));
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.aliased()), other());
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.both()), Some(Err(FromBoth::Stopped)));
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.boxed().unwrap_err().is::<Stopped>()), Some(true));
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.unanswered().is_err()), Some(true));
    assert_eq!(when_stopped::<Generic<FromIo, u8>, _>(|fx| fx.bounded(&1)), other());
    assert_eq!(when_stopped(|fx| Driver(fx).sync().is_err()), Some(true));
}

#[test]
fn any_other_stopped_method_unwinds() {
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.plain()), None);
    assert_eq!(when_stopped::<Probe, _>(|fx| fx.optional()), None);
    assert_eq!(when_stopped::<Probe, ()>(|fx| fx.halt()), None);
    assert_eq!(when_stopped::<Generic<FromIo, FromIo>, _>(|fx| fx.free()), None);
}

#[test]
fn an_impls_answer_is_converted() {
    let sync = from_fn(|fx| Driver(fx).sync().map_err(|error| error.kind()));
    for answer in [Ok(7), Err(ErrorKind::StorageFull)] {
        assert_eq!(sync.clone().run(|DrivenNode::Sync(k)| k.resume(answer)), answer);
    }
}
