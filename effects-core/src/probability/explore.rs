//! Unfolds a program into its chain, breadth first. It is the only part that runs the user's code.

use dashu_ratio::RBig;

use super::chain::{ACCEPTED, Chain, Id, REJECTED, START, State, UNEXPLORED};
use crate::catalog::coin::assert_chance;
use crate::catalog::{Coin, Ratio, coin_ops};
use crate::explore::table::Table;
use crate::footprint::hashed_bytes;
use crate::limits::{Budget, Lease, Limit};
use crate::program::Program;
use crate::program::step::{Answer, Driver, Event, EventOf};
use crate::program::waiting::{Move, Place};
use crate::signature::Operation;
use crate::unwind::{Abandoned, Payload, catch};

/// How many states are expanded a second time, to catch a program that is not deterministic.
const REPLAYED_STATES: Id = 1000;

/// Why a program has no chain.
pub(super) enum Failure {
    /// A panic, and the answers to the flips that lead to it.
    Panic {
        payload: Payload,
        flips: Vec<bool>,
    },
    NotDeterministic,
}

/// The chain of as much of `program` as `budget` allows.
pub(super) fn explore<P: Program<Signature = Coin>>(
    program: &P,
    accepts: impl Fn(&P::Output) -> bool,
    budget: &Budget<'_>,
) -> Result<Chain, Failure> {
    let (mut chain, found) = Explorer::new(Pass::First, &accepts, budget).unfold(program)?;
    if !budget.is_exhausted() {
        let (again, _) = Explorer::new(Pass::Replay { found }, &accepts, budget).unfold(program)?;
        if !chain.states.starts_with(&again.states) || !chain.coins.starts_with(&again.coins) {
            return Err(Failure::NotDeterministic);
        }
    }
    chain.states.resize((START as usize + 1) + found, State::certain(UNEXPLORED));
    Ok(chain)
}

#[derive(Clone, Copy)]
enum Pass {
    First,
    /// It has room for as many states as the first pass found, and they are not counted again.
    Replay {
        found: usize,
    },
}

/// A step out of a state.
#[derive(Clone, Copy)]
struct Origin {
    state: Id,
    answer: Option<bool>,
}

struct Explorer<'b, 'a, P, Accepts> {
    pass: Pass,
    accepts: Accepts,
    budget: &'b Budget<'a>,
    lease: Lease<'b>,
    /// Numbered as the chain's states are.
    programs: Table<P>,
    /// Numbered as the chain's coins are.
    biases: Table<Ratio>,
    coin_bytes: usize,
    /// Has the states that have been expanded, which are the oldest.
    chain: Chain,
    /// The step that found each state after the start.
    origins: Vec<Origin>,
    /// The step that is being taken, in case it panics.
    place: Origin,
}

impl<'b, 'a, P, Accepts> Explorer<'b, 'a, P, Accepts>
where
    P: Program<Signature = Coin>,
    Accepts: Fn(&P::Output) -> bool,
{
    fn new(pass: Pass, accepts: Accepts, budget: &'b Budget<'a>) -> Self {
        Self {
            pass,
            accepts,
            budget,
            lease: Lease::new(budget),
            programs: Table::new(),
            biases: Table::new(),
            coin_bytes: 0,
            chain: Chain::new(),
            origins: Vec::new(),
            place: Origin { state: START, answer: None },
        }
    }

    /// The states that were expanded, and how many were found after the start.
    fn unfold(mut self, program: &P) -> Result<(Chain, usize), Failure> {
        match catch(|| self.run(program.clone())) {
            Err(payload) if payload.is::<Abandoned>() => self.budget.exhaust(Limit::Depth),
            Err(payload) => return Err(Failure::Panic { payload, flips: self.flips() }),
            Ok(()) => {}
        }
        Ok((self.chain, self.origins.len()))
    }

    fn run(&mut self, mut start: P) {
        while self.programs.reserve() < START {}
        // The first number is that of the fair coin.
        self.biases.reserve();

        // The start only takes its first step, so that a loop back to that step meets an equal state.
        let event = start.step(None, Driver::of_search(self.budget).host());
        let first = self.arrive(event, start);
        self.chain.states.push(State::certain(first));

        let last = match self.pass {
            Pass::First => Id::MAX,
            Pass::Replay { .. } => START + REPLAYED_STATES,
        };
        for id in START + 1..=last {
            if (id - START) as usize > self.origins.len() || !self.budget.tick() {
                return;
            }
            let state = self.expand(id);
            self.chain.states.push(state);
            self.lease.set(self.bytes());
            if self.origins.len() > Table::<P>::CAPACITY - 16 {
                self.budget.exhaust(Limit::States);
            }
        }
    }

    fn expand(&mut self, id: Id) -> State {
        self.place = Origin { state: id, answer: None };
        let mut program = self.programs.get(id).expect("the state was found").clone();
        let event = match program.step(None, Driver::of_search(self.budget).host()) {
            // A program that is named or translated lists its only task.
            Event::Tasks(mut tasks) if tasks.len() == 1 && tasks[0].place.len() == 0 => {
                match tasks.remove(0).into_operation() {
                    Some(operation) => Event::Ask(operation, None),
                    None => self.move_only_task(&mut program, None),
                }
            }
            event => event,
        };
        let (coin, inject): (_, fn(bool) -> _) = match event {
            Event::Ask(Coin::Flip, _) => (State::FAIR, coin_ops::Flip::inject),
            Event::Ask(Coin::Biased(chance), _) => {
                let inject = coin_ops::Biased::inject;
                if chance.0.is_zero() || chance.0.is_one() {
                    return State::certain(self.follow(program, chance.0.is_one(), inject));
                }
                (self.coin(chance), inject)
            }
            Event::Tasks(_) => crate::unwind::inconclusive("`probability` cannot schedule tasks."),
            event => return State::certain(self.arrive(event, program)),
        };
        let on_false = self.follow(program.clone(), false, inject);
        State { next: [on_false, self.follow(program, true, inject)], coin }
    }

    fn follow(&mut self, mut program: P, answer: bool, inject: fn(bool) -> Answer<P>) -> Id {
        self.place.answer = Some(answer);
        let event = self.move_only_task(&mut program, Some(inject(answer)));
        self.arrive(event, program)
    }

    fn move_only_task(&self, program: &mut P, answer: Option<Answer<P>>) -> EventOf<P> {
        let (driver, place) = (Driver::of_search(self.budget), Place::default());
        program.step(answer, driver.host_for(&Move::new(&place, false)))
    }

    /// The state of a program whose last step gave `event`.
    fn arrive(&mut self, event: EventOf<P>, program: P) -> Id {
        if let Event::Leaf(value) = event {
            return if (self.accepts)(&value) { ACCEPTED } else { REJECTED };
        }
        let hash = Table::hash(&program);
        match self.programs.find(hash, &program) {
            Some(id) => id,
            None if self.admit_state() => {
                self.lease.anticipate(hashed_bytes(&program));
                self.origins.push(self.place);
                self.programs.insert(hash, program)
            }
            None => UNEXPLORED,
        }
    }

    fn admit_state(&self) -> bool {
        match self.pass {
            Pass::First => self.budget.admit_state(),
            Pass::Replay { found } => self.origins.len() < found,
        }
    }

    fn coin(&mut self, chance: Ratio) -> u32 {
        let hash = Table::hash(&chance);
        self.biases.find(hash, &chance).unwrap_or_else(|| {
            assert_chance(&chance);
            self.coin_bytes += 2 * (size_of::<RBig>() + hashed_bytes(&chance) as usize);
            self.chain.coins.push([RBig::ONE - &chance.0, chance.0.clone()]);
            self.biases.insert(hash, chance)
        })
    }

    fn bytes(&self) -> usize {
        let own = size_of_val(&*self.chain.states) + size_of_val(&*self.origins) + self.coin_bytes;
        self.programs.bytes().saturating_add(self.biases.bytes() + own)
    }

    fn flips(&self) -> Vec<bool> {
        let origin = |step: &Origin| {
            step.state.checked_sub(START + 1).map(|index| self.origins[index as usize])
        };
        let steps = std::iter::successors(Some(self.place), origin);
        let mut flips: Vec<bool> = steps.filter_map(|step| step.answer).collect();
        flips.reverse();
        flips
    }
}
