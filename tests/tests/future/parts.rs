//! `fx.part()`: the `Effects` of an included signature.

use std::panic::{RefUnwindSafe, UnwindSafe};

use effects_core::catalog::{Lock, LockObs};
use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;

use crate::world::{Fx, START, Sys, World, outcomes};

#[signature]
enum App {
    #[include]
    Cell(Sys),
    #[include]
    Locks(Lock),
}

#[observations(App)]
struct AppObs {
    #[part(Cell)]
    cell: World,
    #[part(Locks)]
    locks: LockObs,
}

async fn increment(cell: Fx, locks: Option<Effects<Lock>>) {
    if let Some(locks) = &locks {
        locks.perform(Lock::acquire(0)).await;
    }
    let seen = cell.perform(Sys::read()).await;
    cell.perform(Sys::write(seen + 1)).await;
    if let Some(locks) = &locks {
        locks.perform(Lock::release(0)).await;
    }
}

#[test]
fn parts_act_on_one_world() {
    let counts_both = |is_locked: bool| {
        let program = from_future(move |fx: Effects<App>| async move {
            let increment = || increment(fx.part(), is_locked.then(|| fx.part()));
            let other = fx.part::<Lock, _>().spawn(increment());
            increment().await;
            other.await;
        });
        let properties = check(program).under(AppObs { cell: START, locks: LockObs::default() });
        properties.on_return("counts both", |app, ()| app.cell.cell == 2).verdict()
    };
    counts_both(true).assert_proved();
    let lost = counts_both(false);
    lost.assert_refuted();
    let is_read_here = |line: &str| line.contains("main: Cell(Read)") && line.contains(file!());
    assert!(lost.to_string().lines().any(is_read_here), "{lost}");
}

#[test]
fn a_signature_is_a_part_of_itself() {
    let both = |part: fn(&Fx) -> Fx| {
        outcomes(from_future(move |fx: Fx| async move {
            let fx = part(&fx);
            let (first, second) = futures::join!(fx.perform(Sys::take()), fx.perform(Sys::read()));
            vec![first, second]
        }))
    };
    assert_eq!(both(|fx| fx.part::<Sys, _>().part()), both(Fx::clone));
    assert_eq!(both(Fx::clone).len(), 2);
}

const _: fn() = || {
    fn is_plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_plain::<Fx>();
};
