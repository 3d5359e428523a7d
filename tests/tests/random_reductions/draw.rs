//! Draws systems, their first tokens, and conditions on tokens.

use effects_core::catalog::*;
use effects_tests::Leaked;
use fastrand::Rng;

use super::system::{Action, Line, Member, Phase, Script, Step, System};
use super::world::{Change, DialObs, Rule, VALUES, WorldObs};

/// How many locks, channels, nodes and dials there are.
const KEYS: u8 = 3;

/// How a system may fail, apart from a deadlock. With two ways, either could be found first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hazard {
    None,
    False,
    Panic,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Locks,
    Pipes,
    Net,
    Dials,
    Own,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Held(u8),
    Queued(u8),
    Mail(u8),
    Dial(u8, u8),
    Plain(u8),
    Not(Box<Self>),
    /// What it reads depends on the token.
    Both(Box<[Self; 2]>),
}

impl Condition {
    pub fn holds(&self, token: &WorldObs) -> bool {
        match *self {
            Self::Held(lock) => token.locks.is_held(lock.into()),
            Self::Queued(key) => token.queued(key) > 0,
            Self::Mail(node) => token.net.inbox(node.into()).next().is_some(),
            Self::Dial(key, value) => token.dial(key) == value,
            Self::Plain(value) => token.plain == value,
            Self::Not(ref inner) => !inner.holds(token),
            Self::Both(ref both) => both.iter().all(|inner| inner.holds(token)),
        }
    }
}

/// Each system keeps to a few parts and kinds of step, so that its tasks do meet.
pub struct Drawer<'r> {
    rng: &'r mut Rng,
    hazard: Hazard,
    parts: [Part; 2],
    keys: u8,
    has_loops: bool,
    has_subtasks: bool,
    /// Whether its tasks compete for a lock, so that weak and strong fairness may differ.
    is_contended: bool,
}

impl<'r> Drawer<'r> {
    pub fn new(rng: &'r mut Rng) -> Self {
        use Part::*;

        let hazard = match rng.u8(..10) {
            0 => Hazard::False,
            1 => Hazard::Panic,
            _ => Hazard::None,
        };
        let parts = [Locks, Pipes, Pipes, Net, Net, Dials, Dials, Dials, Own];
        let parts = [(); 2].map(|()| parts[rng.usize(..parts.len())]);
        let (keys, has_loops, has_subtasks) = (rng.u8(2..=KEYS), rng.u8(..3) > 0, rng.bool());
        let is_contended = rng.u8(..4) == 0;
        let (parts, keys) = if is_contended { ([Dials; 2], 2) } else { (parts, keys) };
        Self { rng, hazard, parts, keys, has_loops, has_subtasks, is_contended }
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn value(&mut self) -> u8 {
        self.rng.u8(..VALUES)
    }

    fn key(&mut self) -> u8 {
        self.rng.u8(..self.keys)
    }

    fn part(&mut self) -> Part {
        self.parts[self.rng.usize(..2)]
    }

    pub fn system(&mut self) -> System {
        let count = if self.one_in(6) { 2 } else { 1 };
        System {
            phases: (0..count).map(|_| self.phase()).collect(),
            interlude: self.one_in(8).then(|| self.action()),
            is_nested: self.one_in(8),
            repeats_on: self.one_in(6).then(|| self.value()),
        }
    }

    fn phase(&mut self) -> Phase {
        let (mut phase, mut left) = (Vec::new(), self.rng.usize(2..=4));
        while left > 0 {
            let copies = if self.one_in(4) { self.rng.usize(2..=3).min(left) } else { 1 };
            phase.push((self.member(), copies));
            left -= copies;
        }
        phase
    }

    fn member(&mut self) -> Member {
        match self.rng.u8(..16) {
            _ if self.is_contended && !self.one_in(5) => Member::Plain(self.critical_section()),
            0 => Member::Named(self.script(3)),
            1 => {
                // A future that waits for several things at once is not reduced.
                let has_subtasks = std::mem::take(&mut self.has_subtasks);
                let script = self.script(3);
                self.has_subtasks = has_subtasks;
                Member::Future(script)
            }
            2 if self.has_subtasks => Member::Race(self.script(2), self.script(2)),
            3 if self.has_subtasks => Member::Mapped(self.script(2), self.script(1)),
            4 if self.has_subtasks => Member::Chained(self.script(1), self.script(1)),
            _ => Member::Plain(self.script(3)),
        }
    }

    /// It acts under lock 0. The answer says whether it does so again.
    fn critical_section(&mut self) -> Script {
        let lock = Step::Do(Action::Acquire(0));
        let after = [(); VALUES as usize].map(|()| if self.one_in(3) { 3 } else { 0 });
        vec![(lock, [1; _]), (Step::Do(self.action()), [2; _]), (lock, after)].leak()
    }

    fn script(&mut self, longest: u8) -> Script {
        let length = self.rng.u8(1..=longest);
        Vec::from_iter((0..length).map(|line| self.line(line, length))).leak()
    }

    fn line(&mut self, line: u8, length: u8) -> Line {
        let first = if self.has_loops { 0 } else { line + 1 };
        let usual = if self.has_loops && self.one_in(4) { (line + 1) % length } else { line + 1 };
        let next = |()| if self.one_in(4) { self.rng.u8(first..=length) } else { usual };
        let next = [(); VALUES as usize].map(next);
        (self.step(), next)
    }

    fn step(&mut self) -> Step {
        let (left, right) = (self.action(), self.action());
        // Two that release one lock would be a hazard.
        let is_lock = |action| matches!(action, Action::Acquire(_) | Action::TryAcquire(_));
        match self.rng.u8(..200) {
            0..25 if self.has_subtasks => Step::Race(left, right),
            25..35 if self.has_subtasks && !(is_lock(left) && is_lock(right)) => {
                Step::Join(left, right)
            }
            35 if self.has_subtasks => Step::SpinOn(self.value()),
            40..60 if self.hazard == Hazard::Panic => Step::PanicOn(self.rng.u8(1..VALUES)),
            _ => Step::Do(left),
        }
    }

    fn action(&mut self) -> Action {
        let (key, row) = (self.key(), self.value());
        match (self.part(), self.rng.u8(..10)) {
            (Part::Locks, 0..7) => Action::Acquire(key),
            (Part::Locks, _) => Action::TryAcquire(key),
            (Part::Pipes, 0) if self.hazard != Hazard::Panic => Action::Close(key),
            (Part::Pipes, 0..6) => Action::Send(key),
            (Part::Pipes, _) => Action::Receive(key),
            (Part::Net, 0..6) => Action::Post { from: self.key(), to: key },
            (Part::Net, _) => Action::Take(key),
            (Part::Dials, 0..6) => Action::Turn { key, row },
            (Part::Dials, 6..9) => Action::Click { key, row },
            (Part::Dials, _) => Action::Set(key),
            (Part::Own, 0..4) => Action::Swap,
            (Part::Own, 4..7) => Action::Peek,
            (Part::Own, 7..9) => Action::Flush,
            (Part::Own, _) => Action::Survey,
        }
    }

    pub fn token(&mut self) -> WorldObs {
        let mut net = NetworkObs::new(self.rng.usize(1..=2));
        for fault in [NetworkObs::losing, NetworkObs::duplicating, NetworkObs::reordering] {
            net = if self.one_in(4) { fault(net) } else { net };
        }
        WorldObs {
            locks: LockObs::default(),
            pipes: (0..KEYS).map(|key| (key, ChannelObs::new(self.rng.usize(1..=2)))).collect(),
            net,
            dials: (0..KEYS).map(|key| (key, self.dial())).collect(),
            plain: 0,
        }
    }

    fn dial(&mut self) -> DialObs {
        let row = |()| {
            let only_reads = self.one_in(3);
            std::array::from_fn(|value| self.rule(only_reads.then_some(value as u8)))
        };
        DialObs { value: 0, table: Leaked::new([(); 3].map(row)) }
    }

    /// If there is a value to `keep`, the rule changes nothing.
    fn rule(&mut self, keep: Option<u8>) -> Rule {
        let mut change = || -> Change { (self.value(), keep.unwrap_or_else(|| self.value())) };
        let (first, second) = (change(), change());
        match self.rng.u8(..20) {
            0..4 => Rule::Blocked,
            4 | 5 => Rule::Either(first, second),
            6 => Rule::SureOrFault(first, second),
            7 => Rule::Fault(first),
            8 | 9 => Rule::Timeout(first),
            10 | 11 if self.hazard == Hazard::False => Rule::False,
            10 if self.hazard == Hazard::Panic => Rule::Panic,
            _ => Rule::Sure(first),
        }
    }

    pub fn condition(&mut self) -> Condition {
        if !self.one_in(3) {
            return self.literal();
        }
        let both = Condition::Both(Box::new([self.literal(), self.literal()]));
        self.perhaps_not(both)
    }

    fn literal(&mut self) -> Condition {
        let reading = match self.part() {
            Part::Locks => Condition::Held(self.key()),
            Part::Pipes => Condition::Queued(self.key()),
            Part::Net => Condition::Mail(self.key()),
            Part::Dials => Condition::Dial(self.key(), self.value()),
            Part::Own => Condition::Plain(self.value()),
        };
        self.perhaps_not(reading)
    }

    fn perhaps_not(&mut self, condition: Condition) -> Condition {
        if self.rng.bool() { Condition::Not(Box::new(condition)) } else { condition }
    }
}
