//! Seeded random cases: a script, and the program round it.

use fastrand::Rng;

use super::operations::Op;
use super::script::{Action, Channel, Fate, Log, Pair, Script, Wrapper};

/// A task beside the future, which performs these operations in turn and returns the last answer.
#[derive(Clone, Debug)]
pub enum Beside {
    Nothing,
    Join(Vec<Op>),
    Race(Vec<Op>),
    /// A race against a task that repeats the operations for ever.
    Endless(Vec<Op>),
}

/// Something round the program that must change none of its outcomes.
#[derive(Clone, Copy, Debug)]
pub enum Layer {
    Bare,
    TranslateFuture,
    TranslateAll,
    Monitor,
    Perform,
}

/// The loop round the future, by the logs that make it go on or stop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repeat {
    Never,
    While(Vec<Log>),
    Until(Vec<Log>),
}

impl Repeat {
    pub fn goes_on(&self, log: &Log) -> bool {
        match self {
            Repeat::Never => false,
            Repeat::While(logs) => logs.contains(log),
            Repeat::Until(logs) => !logs.contains(log),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub script: Script,
    pub is_armed: bool,
    pub repeat: Repeat,
    pub beside: Beside,
    pub layer: Layer,
    pub cell: u8,
}

const OPERATIONS: [Op; 14] = {
    use Op::*;
    [
        Get, Get, Put, Put, Take, Flip, Lossy, Sleep, SafePut, SafePut, SafeTake, SafeTake,
        SafeFlip, SafeSleep,
    ]
};

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn case(rng: &mut Rng) -> Case {
    let channels = [Channel::Notify, Channel::Mpsc, Channel::Oneshot, Channel::Semaphore];
    let (channel, steps) = (pick(rng, &channels), rng.usize(2..=6));
    let theme =
        pick(rng, &[Theme::Mixed, Theme::Mixed, Theme::Channel, Theme::PollPerform, Theme::Lock]);
    let script = Generator { rng, channel, theme, labels: 0 }.script(steps, false);
    let op = pick(rng, &OPERATIONS);
    let beside = match rng.u8(..4) {
        0 => Beside::Join(vec![op]),
        1 => Beside::Race(vec![op]),
        _ => Beside::Nothing,
    };
    let layers = [Layer::TranslateFuture, Layer::TranslateAll, Layer::Monitor, Layer::Perform];
    let layer = if rng.bool() { Layer::Bare } else { pick(rng, &layers) };
    Case { script, is_armed: false, repeat: Repeat::Never, beside, layer, cell: rng.u8(..2) }
}

/// A task to run beside a loop.
pub fn beside_a_loop(rng: &mut Rng) -> Beside {
    let op = pick(rng, &[Op::Put, Op::Take, Op::Take, Op::SafeTake]);
    match rng.u8(..9) {
        0 => Beside::Nothing,
        2 => Beside::Endless(vec![pick(rng, &[Op::Get, Op::SafePut, Op::SafeSleep, Op::SafeTake])]),
        3 | 4 => Beside::Endless(vec![Op::SafePut, Op::SafeTake]),
        5..8 => Beside::Race(vec![op]),
        1 => Beside::Join(vec![pick(rng, &[Op::Sleep, Op::SafeSleep]), op]),
        _ => Beside::Join(vec![op]),
    }
}

/// What a script has much of. A means of sharing shows little unless several steps use it.
#[derive(Clone, Copy, PartialEq)]
enum Theme {
    Mixed,
    Channel,
    PollPerform,
    Lock,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    channel: Channel,
    theme: Theme,
    labels: u8,
}

impl Generator<'_> {
    fn script(&mut self, steps: usize, has_shared: bool) -> Script {
        let script = match steps {
            1 => self.step(has_shared),
            _ => self.compound(steps, has_shared),
        };
        let wrapper = match (self.rng.u8(..30), self.theme) {
            (0, _) | (5..8, Theme::PollPerform) if steps < 3 => Wrapper::NowOrNever,
            (1, _) => Wrapper::MustFinish,
            (2, _) | (5..8, Theme::Channel) => Wrapper::SignalOnDrop(self.channel),
            (5..15, Theme::Lock) if steps < 3 => Wrapper::Locked,
            _ => return script,
        };
        Script::Wrap(wrapper, Box::new(script))
    }

    fn step(&mut self, has_shared: bool) -> Script {
        let op = pick(self.rng, &OPERATIONS);
        let action = match (self.rng.u8(..12), self.theme) {
            _ if has_shared && self.rng.bool() => Action::AwaitShared,
            (0, _) => Action::Nothing,
            (1..3, _) => Action::Yield,
            (3..5, Theme::Channel) => Action::Signal(self.channel),
            (5..8, Theme::Channel) => Action::Wait(self.channel),
            (3..9, Theme::PollPerform) => Action::PollPerform(op),
            _ => Action::Perform(op),
        };
        self.labelled(action)
    }

    fn labelled(&mut self, action: Action) -> Script {
        self.labels += 1;
        Script::Step(self.labels, action)
    }

    fn compound(&mut self, steps: usize, has_shared: bool) -> Script {
        let split = self.rng.usize(1..steps);
        let ops = [(); 2].map(|()| pick(self.rng, &OPERATIONS));
        let pair = match self.rng.u8(..20) {
            0..3 => {
                let sizes = match steps - split {
                    rest if rest > 1 && self.rng.bool() => vec![split, 1, rest - 1],
                    rest => vec![split, rest],
                };
                let wanted = self.rng.usize(1..=sizes.len());
                let parts = sizes.into_iter().map(|size| self.script(size, has_shared));
                return Script::Unordered(wanted, parts.collect());
            }
            3 if steps == 2 && ops[0] != ops[1] => {
                let [first, second] = ops.map(|op| Box::new(self.labelled(Action::Perform(op))));
                return Script::Two(Pair::Either, first, second);
            }
            4..6 => Pair::Join,
            6 => Pair::TokioJoin,
            7..10 => Pair::Select,
            10 => Pair::SetAside,
            11..15 => Pair::Spawn(pick(self.rng, &[Fate::Await, Fate::Abort, Fate::Detach])),
            15 => Pair::SpawnOnDrop,
            16 | 17 if steps - split > 1 => Pair::Share,
            _ => Pair::Then,
        };
        let first = self.script(split, has_shared);
        let second = self.script(steps - split, has_shared || matches!(pair, Pair::Share));
        Script::Two(pair, Box::new(first), Box::new(second))
    }
}
