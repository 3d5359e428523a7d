//! Writes a page for each kind of evidence into the folder that it is given.

use std::path::Path;
use std::time::Duration;
use std::{env, fmt, fs};

use effects_core::future::{Effects, from_future};
use effects_core::handler::{Call, Reply};
use effects_core::task::{join, join_all, named, race};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Bank {
    #[arity(u32)]
    Read,
    #[arity(bool)]
    Write(u32),
    /// Waits for this balance, and adds one.
    Pass(u32),
    #[include]
    Mutex(Lock),
    #[include]
    Clock(Timer),
}

#[observations(Bank)]
#[derive(Default)]
#[leaf(true)]
#[node(Read => atom(balance, self))]
#[node(Write(balance) => atom(true, Self { balance, .. }) & atom(false, self).fault())]
#[node(Pass(turn) if turn == balance => atom((), Self { balance: turn + 1, .. }))]
#[node(Pass(_) => Test::blocked())]
struct Account {
    balance: u32,
    #[part(Mutex)]
    mutex: LockObs,
    #[part(Clock)]
    clock: TimerObs,
}

type Client = Tree<Bank, ()>;

fn clients(programs: impl IntoIterator<Item = (&'static str, Client)>) -> Client {
    join_all(programs.into_iter().map(|(name, program)| named(name, program))).map(drop).boxed()
}

fn ends_with(balance: u32, program: Client) -> Verdict {
    check(program)
        .under(Account::default())
        .on_return("no deposit is lost", move |account, ()| account.balance == balance)
        .verdict()
}

/// Gives up the lock if a write fails, and then writes again without it.
#[program(Bank)]
async fn deposit(amount: u32) {
    Lock::acquire(0).await;
    let balance = Bank::read().await;
    let is_saved = Bank::write(balance + amount).await;
    Lock::release(0).await;
    if !is_saved {
        while !Bank::write(balance + amount).await {}
    }
}

#[program(Bank)]
async fn lock_both(first: usize, second: usize) {
    Lock::acquire(first).await;
    Lock::acquire(second).await;
    Lock::release(second).await;
    Lock::release(first).await;
}

#[program(Bank)]
async fn count_to(last: u32) {
    for balance in 1..=last {
        Bank::write(balance).await;
    }
}

#[program(Bank)]
async fn poll() {
    Bank::write(1).await;
    while Bank::read().await != 2 {
        Timer::sleep(Duration::from_secs(1)).await;
    }
}

#[program(Bank)]
async fn withdraw() {
    let balance = Bank::read().await;
    Bank::write(balance.checked_sub(5).expect("the account is overdrawn")).await;
}

#[signature]
enum Till {
    Deposit(u32),
}

#[program(Bank)]
async fn till_on_bank(TillNode::Deposit(amount, k): Call<Till>) -> Reply<Till> {
    k.resume(deposit(amount).await)
}

async fn add_one(fx: Effects<Bank>) {
    let balance = fx.perform(Bank::read()).await;
    fx.perform(Bank::write(balance + 1)).await;
}

async fn add_two(fx: Effects<Bank>) {
    let teller = fx.spawn_named("teller", add_one(fx.clone()));
    add_one(fx).await;
    teller.await;
}

async fn wait_for_an_auditor(fx: Effects<Bank>) {
    fx.spawn_named("greeter", async {}).await;
    let auditor = fx.spawn_named("auditor", std::future::pending::<()>());
    add_one(fx).await;
    auditor.await;
}

const AWKWARD: &str =
    "</script><!--<script>\"'`${x}\\&lt;\n<img src=x onerror=alert(1)>\u{2028}{data}";

#[derive(Clone, PartialEq, Eq, Hash)]
struct Awkward(u8);

impl fmt::Debug for Awkward {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{AWKWARD}{}", self.0)
    }
}

#[program(Store<Awkward>)]
async fn awkward() {
    // </script><img src=x onerror=alert(1)>
    Store::update(Awkward(1)).await;
    Store::<Awkward>::lookup().await;
}

fn main() {
    let folder = env::args().nth(1).expect("a folder");
    let write = |name: &str, verdict: Verdict| {
        fs::write(Path::new(&folder).join(format!("{name}.html")), verdict.to_html()).unwrap();
    };
    let under = |program: Client| check(program).under(Account::default());

    let deposits = clients([("ann", deposit(10).boxed()), ("bob", deposit(5).boxed())]);
    write("tasks", ends_with(15, deposits.clone()));
    let tills = join(named("ann", Till::deposit(10)), named("bob", Till::deposit(5)));
    write("layers", ends_with(15, tills.translate(till_on_bank).map(drop).boxed()));
    let opposed = clients([("ann", lock_both(0, 1).boxed()), ("bob", lock_both(1, 0).boxed())]);
    write("deadlock", under(opposed).verdict());
    write("loop", under(poll().boxed()).terminates().verdict());
    write("panic", under(withdraw().boxed()).verdict());
    write("unknown", check(deposits).max_states(3).under(Account::default()).verdict());

    let sound = under(from_future(add_two).boxed()).max_faults(0);
    write("futures", sound.on_return("both count", |it, ()| it.balance == 2).verdict());
    write("pending", under(from_future(wait_for_an_auditor).boxed()).verdict());

    let long = under(count_to(10_000).boxed()).always("it is small", |it| it.balance < 10_000);
    write("long", long.max_faults(0).verdict());

    let timer = named("timer", Bank::clock(Timer::sleep(Duration::from_secs(1))));
    let cut_short = race(named("writer", Bank::write(1).map(drop)), timer).boxed();
    write("cancelled", ends_with(1, cut_short));

    let crowd = join_all((0..24).map(|turn| Bank::pass(turn).boxed())).map(drop).boxed();
    write("crowd", ends_with(1, crowd));

    write("tree", check(count_to(3).boxed()).total(Account::default(), |()| true));
    let both = join(count_to(1).boxed(), Bank::read().map(drop).boxed()).map(drop).boxed();
    write("schedules", check(both).total(Account::default(), |()| true));

    let awkward = check(named(AWKWARD, awkward())).under(StoreObs::From { from: Awkward(0) });
    write("awkward", awkward.on_return(AWKWARD, |_, ()| false).verdict());
}
