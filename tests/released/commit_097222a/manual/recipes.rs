//! The Rust blocks of `docs/recipes.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use std::time::Duration;

    use effects_core::{catalog::*, prelude::*, task::race};

    #[signature]
    enum App {
        #[include]
        Inbox(Channel<u8>),
        #[include]
        Clock(Timer),
    }

    #[observations(App)]
    struct World {
        #[part(Inbox)]
        inbox: ChannelObs<u8>,
        #[part(Clock)]
        clock: TimerObs,
    }

    let deadline = App::clock(Timer::sleep(Duration::from_secs(1))).map(|()| None);
    check(race(App::inbox(Channel::receive()), deadline))
        .under(World { inbox: ChannelObs::new(1), clock: TimerObs })
        .on_return("it gives up", |_, message| message.is_none())
        .terminates()
        .verdict()
        .assert_proved();
}

#[test]
fn block_2() {
    use effects_core::{prelude::*, task::race};

    #[signature]
    enum Disk {
        Write,
        Sync,
        #[cancel_safe]
        Crash,
    }

    #[observations(Disk)]
    #[derive(Default)]
    #[leaf(true)]
    #[node(Write => atom((), Self { cached: true, .. }))]
    #[node(Sync => atom((), Self { durable: cached, .. }))]
    #[node(Crash => atom((), Self { cached: durable, .. }).fault())]
    struct File {
        cached: bool,
        durable: bool,
    }

    #[program(Disk)]
    async fn save_and_restart_until_done() {
        let save = Disk::write().and_then(|()| Disk::sync()).map(|()| true);
        while !race(save.clone(), Disk::crash().map(|()| false)).await {}
    }

    check(save_and_restart_until_done())
        .under(File::default())
        .on_return("it is on the disk", |file, ()| file.durable)
        .terminates()
        .verdict()
        .assert_proved();
}

#[test]
fn block_3() {
    use effects_core::future::{Effects, from_future};
    use effects_core::prelude::*;

    #[signature]
    enum Disk {
        Write(u8),
        #[arity(u8)]
        Read,
        #[cancel_safe]
        Crash,
    }

    #[observations(Disk)]
    #[leaf(true)]
    #[node(Write(value) => atom((), Self(value)))]
    #[node(Read => atom(_0, self))]
    #[node(Crash => atom((), self).fault())]
    struct Sector(u8);

    let write_and_recover = from_future(|fx: Effects<Disk>| async move {
        let mut acknowledged = 0;
        let work = async {
            for version in 1..=2 {
                fx.perform(Disk::write(version)).await;
                acknowledged = version;
            }
        };
        tokio::select! {
            () = work => {}
            () = fx.perform(Disk::crash()) => {}
        }
        (acknowledged, fx.perform(Disk::read()).await)
    });

    let checked = || check(write_and_recover.clone()).under(Sector(0));
    checked().on_return("nothing is lost", |_, (told, found)| found >= told).verdict().assert_proved();
    // A write may take effect just before the crash, with its answer lost.
    checked().on_return("nothing is extra", |_, (told, found)| found == told).verdict().assert_refuted();
}

#[test]
fn block_4() {
    use effects_core::{catalog::*, prelude::*, task::join};

    #[signature]
    enum App {
        #[include]
        Locks(Lock),
        #[include]
        Cell(Store<u8>),
    }

    #[observations(App)]
    struct World {
        #[part(Locks)]
        locks: LockObs,
        #[part(Cell)]
        cell: StoreObs<u8>,
    }

    #[program(App)]
    async fn increment() {
        Lock::acquire(0).await;
        Store::update(Store::<u8>::lookup().await + 1).await;
        Lock::release(0).await;
    }

    // The leaf rule of `Goes` demands that the cell ends at 2.
    let world = World { locks: LockObs::default(), cell: StoreObs::Goes { from: 0, to: 2 } };
    check(join(increment(), increment())).under(world).terminates().verdict().assert_proved();
}

#[test]
fn block_5() {
    use effects_core::{catalog::*, prelude::*, task::race};

    #[program(Network<char>)]
    async fn keep_sending() -> (usize, char) {
        loop {
            Network::send(0, 1, 'a').await;
        }
    }

    check(race(keep_sending(), Network::receive(1)))
        .under(NetworkObs::new(2).losing().duplicating().reordering())
        .on_return("node 1 hears from node 0", |_, &delivery| delivery == (0, 'a'))
        .terminates()
        .verdict()
        .assert_proved();
}

#[test]
fn block_6() {
    use effects_core::{prelude::*, task::join};

    #[signature]
    enum Pool {
        Borrow,
        GiveBack,
    }

    #[observations(Pool)]
    #[leaf(lent == 0)]
    #[node(Borrow => atom((), Self { lent: lent + 1 }))]
    #[node(GiveBack => atom((), Self { lent: lent - 1 }))]
    struct Connections {
        lent: u8,
    }

    let user = || Pool::borrow().and_then(|()| Pool::give_back());
    check(join(user(), user()))
        .under(Connections { lent: 0 })
        .always("at most two are lent", |pool| pool.lent <= 2)
        .sometimes("both are lent", |pool| pool.lent == 2)
        .verdict()
        .assert_proved();
}
