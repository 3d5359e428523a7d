//! A program under a token, read as members that move one by one and share only that token.
//!
//! The members are those of the program's outermost `join`. A state is a number for each member and
//! one for the token, and each move of a member is taken once and remembered. When the last member
//! returns, their moves are made again in one copy of the program, which then goes on to its next
//! phase.
//!
//! A reduced search and its kernel each make a product of their own. Real runs, which use none of
//! this, are compared with the kernel's.

mod cell_sets;
mod interpreter;
mod members;
mod moves;
mod twins;

use std::collections::HashMap;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::specification::Moment;
use crate::intern::Interner;
use crate::program::place::Place;
use crate::quiet::catch_quietly;
use crate::test::Offer;
use cell_sets::CellSets;
use interpreter::{After, Outcome};
pub(crate) use interpreter::{Effect, Interpreter, Rules, Values};
pub(crate) use members::{Action, LocalTask, LocalWait};
use members::{Local, Phase};
pub(crate) use moves::{Choice, Halt, Move, Next, Transition};
pub(crate) use twins::{shift, shifted};

type Map<K, V> = HashMap<K, V, FixedState>;

/// As the interpreter's, with a cell set for each cell that is read.
pub(crate) type Judgement = interpreter::Judgement<u32>;

/// Why a program cannot be read as a product. A number is that of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The rule has a `|`, gives no answer, or has very many branches.
    Rule(u32),
    /// The rule asks a token for its branches.
    BorrowedBranches(u32),
    /// A future waits for several things at once, or is on a runtime.
    Polls,
    /// The results of twins have too many orders.
    Orders,
    /// Something went another way when it was done again.
    Unconfirmed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) phase: u32,
    pub(crate) token: u32,
    /// The state of the member in each slot. Twins are sorted, so a slot is not always one member's.
    pub(crate) locals: Box<[u32]>,
}

impl State {
    /// Only the start is in phase zero.
    pub(crate) fn moment(&self) -> Moment {
        if self.phase == 0 { Moment::Start } else { Moment::Midway }
    }

    /// Of `slots`, which ascend, those whose moves are not the mirror images of an earlier one's.
    pub(crate) fn distinct(&self, slots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut slots = Vec::from_iter(slots);
        slots.dedup_by_key(|slot| self.locals[*slot]);
        slots
    }
}

/// What the rules offer to the tasks of one state.
pub(crate) struct Offers {
    /// By slot, and then by task.
    pub(crate) effects: Vec<Vec<Effect>>,
    /// Whether no task can move but by a timer.
    pub(crate) is_idle: bool,
}

impl Offers {
    /// Whether fairness owes a move to a task with this effect.
    pub(crate) fn is_enabled(&self, effect: &Effect) -> bool {
        effect.offer.can_move() || self.is_idle && effect.offer == Offer::Timer
    }

    pub(crate) fn is_deadlocked(&self) -> bool {
        !self.effects.iter().flatten().any(|effect| self.is_enabled(effect))
    }

    pub(crate) fn has_failure(&self) -> bool {
        self.effects.iter().flatten().any(|effect| effect.fails)
    }
}

pub(crate) struct Product<'i> {
    pub(crate) interpreter: &'i dyn Interpreter,
    pub(crate) cell_sets: CellSets,
    pub(crate) actions: Interner<Action>,
    pub(crate) transitions: Vec<Transition>,
    /// The calls of [`moves`](Self::moves) that have given a number to something. To make them again
    /// on a new product with the same cell sets gives it the same numbers.
    pub(crate) discoveries: Vec<(State, usize)>,
    /// The move that was tried last, in case it fails or panics.
    pub(crate) attempt: Option<Choice>,
    phases: Vec<Rc<Phase>>,
    locals: Vec<Rc<Local>>,
    tokens: u32,
    /// By program.
    phase_numbers: Map<u32, u32>,
    /// By phase, first seat and program.
    local_numbers: Map<(u32, usize, u32), u32>,
    transition_numbers: Map<(u32, usize, moves::AnswerKey), u32>,
    /// By the state of the member in each seat.
    exits: Map<Box<[u32]>, After>,
    /// These two are by operation and token.
    effects: Map<(u32, u32), Effect>,
    outcomes: Map<(u32, u32), Rc<[Option<Outcome>]>>,
    judgements: Map<(u32, Moment), Rc<Judgement>>,
    distinct_judgements: Interner<Rc<Judgement>>,
}

impl<'i> Product<'i> {
    pub(crate) fn new(interpreter: &'i dyn Interpreter) -> Self {
        let mut product = Self {
            interpreter,
            cell_sets: CellSets::default(),
            actions: Interner::default(),
            transitions: Vec::new(),
            discoveries: Vec::new(),
            attempt: None,
            phases: Vec::new(),
            locals: Vec::new(),
            tokens: 1,
            phase_numbers: Map::default(),
            local_numbers: Map::default(),
            transition_numbers: Map::default(),
            exits: Map::default(),
            effects: Map::default(),
            outcomes: Map::default(),
            judgements: Map::default(),
            distinct_judgements: Interner::default(),
        };
        product.add_unsplit_phase(0, vec![LocalTask::lone(LocalWait::Start)]);
        product
    }

    pub(crate) fn start(&self) -> State {
        self.first_state(0, 0)
    }

    fn first_state(&self, phase: u32, token: u32) -> State {
        State { phase, token, locals: self.phase(phase).first_locals.clone() }
    }

    pub(crate) fn phase(&self, phase: u32) -> Rc<Phase> {
        Rc::clone(&self.phases[phase as usize])
    }

    pub(crate) fn local(&self, local: u32) -> Rc<Local> {
        Rc::clone(&self.locals[local as usize])
    }

    pub(crate) fn local_count(&self) -> u32 {
        self.locals.len() as u32
    }

    /// Whether each number in `state` stands for something that can be where it is.
    pub(crate) fn has_state(&self, state: &State) -> bool {
        let fits = |(slot, &local): (usize, &u32)| {
            let local = self.locals.get(local as usize);
            local.is_some_and(|it| it.phase == state.phase && it.twins.contains(&slot))
        };
        let phase = self.phases.get(state.phase as usize);
        state.token < self.tokens
            && phase.is_some_and(|phase| phase.seats.len() == state.locals.len())
            && state.locals.iter().enumerate().all(fits)
    }

    /// What an action's rule does with a token. It never panics, so it may be asked about a token
    /// under which no run performs that action.
    pub(crate) fn effect(&mut self, action: u32, token: u32) -> Effect {
        let (operation, interpreter) = (self.actions[action].operation, self.interpreter);
        *self.effects.entry((operation, token)).or_insert_with(|| {
            let effect = catch_quietly(|| interpreter.effect(operation, token));
            effect.ok().and_then(Result::ok).unwrap_or(Effect::FAILURE)
        })
    }

    pub(crate) fn offers(&mut self, state: &State) -> Offers {
        let mut effects_of = |&local: &u32| {
            let local = self.local(local);
            let effect_of = |task: &LocalTask| match task.wait {
                LocalWait::Action(action) => self.effect(action, state.token),
                LocalWait::Breach => Effect::FAILURE,
                _ => Effect::SILENT,
            };
            local.tasks.iter().map(effect_of).collect()
        };
        let effects: Vec<Vec<Effect>> = state.locals.iter().map(&mut effects_of).collect();
        let is_idle = !effects.iter().flatten().any(|effect| effect.offer.can_move());
        Offers { effects, is_idle }
    }

    /// The places, within the member in `slot`, of the tasks to which fairness owes a move.
    pub(crate) fn enabled<'p>(
        &'p self,
        (state, offers): (&State, &'p Offers),
        slot: usize,
    ) -> impl Iterator<Item = &'p Place> + use<'p> {
        let tasks =
            self.locals[state.locals[slot] as usize].tasks.iter().zip(&offers.effects[slot]);
        tasks.filter(|(_, effect)| offers.is_enabled(effect)).map(|(task, _)| &task.place)
    }

    pub(crate) fn judgement(&mut self, token: u32, moment: Moment) -> Rc<Judgement> {
        if let Some(known) = self.judgements.get(&(token, moment)) {
            return Rc::clone(known);
        }
        let interpreter::Judgement { is_broken, reached, liveness, reads } =
            self.interpreter.judge(token, moment);
        let mut cell_sets_of = |cells: Vec<_>| {
            Vec::from_iter(cells.into_iter().map(|cell| self.cell_sets.number(vec![cell])))
        };
        let reads = reads.into_iter().map(&mut cell_sets_of).collect();
        let judgement = Rc::new(Judgement { is_broken, reached, liveness, reads });
        let number = self.distinct_judgements.intern(&judgement);
        let judgement = Rc::clone(&self.distinct_judgements[number]);
        self.judgements.insert((token, moment), Rc::clone(&judgement));
        judgement
    }

    /// An estimate of the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        let per_state = self.discoveries.last().map_or(0, |(state, _)| 4 * state.locals.len());
        self.interpreter.bytes()
            + 256 * (self.locals.len() + self.phases.len())
            + 96 * (self.transitions.len() + self.outcomes.len() + self.exits.len())
            + 32 * (self.effects.len() + self.judgements.len())
            + (64 + per_state) * self.discoveries.len()
    }
}

impl Effect {
    const SILENT: Self =
        Self { offer: Offer::Branch, writes: false, fails: false, has_room: false };
    const FAILURE: Self = Self { writes: true, fails: true, ..Self::SILENT };
}
