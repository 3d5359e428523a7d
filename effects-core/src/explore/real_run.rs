//! Holds an explored graph against real runs, and reports the first place where one leaves it.
//!
//! A search clones states, and takes equal states for one. Both can change what a program does: a
//! clone of a `Vec` has another capacity, and `PathBuf`s that differ can be equal. A real run steps
//! one program in place from its start, as a handler would, so neither happens to it.

use std::collections::HashMap;
use std::panic;

use foldhash::fast::FixedState;

use super::objective::{Objective, RuleObjective};
use super::rules::{self, Choices, Taken};
use super::terms::Terms;
use super::{Explorer, State, step};
use crate::certificate::{Culprit, Path};
use crate::graph::equations::{FALSE, Gate, Graph, Id, OPEN, Role, START};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::program::repeats::Need;
use crate::program::step::{Driver, Event};
use crate::program::waiting::{Dropped, Task};
use crate::random::Random;
use crate::test::{Form, Mark, Test};
use crate::unwind::{Abandoned, Inconclusive, catch, panic_message};
use crate::wording::{LONG_TEXT, SHORT_TEXT, describe};

/// Which runs of a graph a verdict speaks of.
#[derive(Clone, Copy, Default)]
pub(crate) struct Strategy {
    /// The gate at which a run follows the graph's choice. At any other gate it picks at random.
    pub(crate) chooser: Option<Gate>,
    /// How many steps the first run may take at least, so that it covers a whole counterexample.
    pub(crate) first_run: usize,
}

/// A real run that did something which the graph does not.
pub(crate) struct Divergence {
    /// The run, up to the last thing that the two have in common.
    pub(crate) path: Path,
    /// What each did next, as a sentence.
    pub(crate) difference: String,
}

/// Ends one run. It holds the difference if the run has left the graph.
type Stop = Option<String>;

/// Where the runs are in the graph, and what they may still do.
struct Walk<'g> {
    graph: &'g Graph,
    chooser: Option<Gate>,
    random: Random,
    /// How many of each vertex's operands have been tried. Each is tried before any is repeated.
    tried: HashMap<Id, u8, FixedState>,
    /// `None` beyond a vertex that forgot its operands, all of which are false.
    vertex: Option<Id>,
    /// The number of the edge that led to `vertex`.
    edge: usize,
    path: Path,
    has_had_choice: bool,
}

impl Walk<'_> {
    /// Picks a term, and moves to its operand. `remaining` counts the terms of the real junction.
    fn pick(&mut self, gate: Gate, remaining: Option<u64>) -> Result<u64, Stop> {
        let mut index = 0;
        while let Some(vertex) = self.vertex {
            match self.graph.gate(vertex) {
                None => return Err(None),
                Some(searched) if searched != gate => return Err(Some(OTHER_RULE.to_owned())),
                Some(_) => {}
            }
            let operands = self.graph.operands(vertex);
            let Some(&last) = operands.last() else { break };
            let position = self.position(vertex, gate, operands.len() as u8, last);
            index += u64::from(position);
            self.vertex = Some(operands[usize::from(position)]);
            self.edge = self.graph.first_edge(vertex) + usize::from(position);
            if self.graph.role(operands[usize::from(position)]) != Role::Rest {
                return Ok(self.record(gate, index));
            }
        }
        self.vertex = None;
        self.has_had_choice |= gate != Gate::Single;
        let remaining = remaining.filter(|_| gate != Gate::And).ok_or(None)?;
        let index = index + self.random.below(remaining.saturating_sub(index));
        Ok(self.record(gate, index))
    }

    fn position(&mut self, vertex: Id, gate: Gate, count: u8, last: Id) -> u8 {
        if Some(gate) == self.chooser {
            return self.graph.choice(vertex);
        }
        if count == 1 {
            return 0;
        }
        self.has_had_choice = true;
        if self.graph.role(last) == Role::Rest && self.random.below(2) == 0 {
            return count - 1;
        }
        let tried = self.tried.entry(vertex).or_default();
        if *tried == count {
            return self.random.below(count.into()) as u8;
        }
        *tried += 1;
        *tried - 1
    }

    fn record(&mut self, gate: Gate, index: u64) -> u64 {
        self.path.picks.extend((gate != Gate::Single).then_some(index));
        index
    }

    fn is_end(&self, vertex: Id) -> bool {
        vertex < OPEN || self.graph.role(vertex) == Role::Result
    }

    /// Requires that the graph, too, goes on with a vertex of this role.
    fn goes_on(&self, role: Role) -> Result<(), Stop> {
        match self.vertex {
            Some(OPEN) => Err(None),
            Some(vertex) if self.is_end(vertex) => {
                Err(Some("The real run went on, where the search saw it end.".to_owned()))
            }
            Some(vertex) if self.graph.role(vertex) != role => Err(Some(OTHER_RULE.to_owned())),
            _ => Ok(()),
        }
    }

    /// Requires that the graph, too, ends with `constant`. `how` words the real run's end.
    fn ends(&self, constant: Id, how: &dyn Fn() -> String) -> Stop {
        let searched = self.vertex.unwrap_or(FALSE);
        let seen = match searched {
            _ if searched < OPEN => "end with the opposite outcome",
            _ if self.is_end(searched) => "return another result",
            _ => "go on",
        };
        (constant != searched && constant != OPEN && searched != OPEN)
            .then(|| format!("The real run {}, where the search saw it {seen}.", how()))
    }

    /// Applies the rules to a program that waits, and takes a branch that the graph has too.
    fn take_branch<O: Observation>(
        &mut self,
        waiting: Event<O::Signature, ()>,
        token: &O,
        objective: &mut dyn RuleObjective<O>,
    ) -> Result<Taken<O>, Stop> {
        let choices = rules::of_waiting(waiting, token, objective, &mut Culprit::Other);
        let mut choices = choices.map_err(|constant| self.ends_in_state(constant))?;
        let (branch, is_fault) = loop {
            let gate = choices.gate(objective).ok_or(None)?;
            let Choices { terms, mover, is_idle } = &mut choices;
            let index = self.pick(gate, terms.remaining())?;
            if self.vertex == Some(OPEN) {
                return Err(None);
            }
            let term = terms.read_after(index, mover).ok_or_else(|| OTHER_RULE.to_owned())?;
            if !objective.is_noted_term(self.edge, terms.odds(), mover.cost) {
                return Err(Some(OTHER_WEIGHT.to_owned()));
            }
            match term.0 {
                Form::Atom(branch, mark) => break (Some(branch), Mark::is_fault(mark, *is_idle)),
                _ if mover.is_silent => break (None, false),
                Form::Const(value) => {
                    let how = || format!("met a rule that is {value}");
                    return Err(self.ends(objective.constant(value), &how));
                }
                form => (*terms, mover.cost) = (Terms::of(Test(form)), 0),
            }
            self.goes_on(Role::Nested)?;
        };
        Ok(Taken { branch, mover: choices.mover, is_fault })
    }

    /// As [`ends`](Self::ends), at a state whose only operand is to be `constant`.
    fn ends_in_state(&mut self, constant: Id) -> Stop {
        let stop = self.pick(Gate::Single, Some(1)).err();
        stop.unwrap_or_else(|| self.ends(constant, &|| "ended".to_owned()))
    }
}

const OTHER_RULE: &str = "A rule gave the real run another test than it gave the search.";
const OTHER_WEIGHT: &str = "A step had another chance or cost in the real run than in the search.";

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Takes real runs through `graph`. The first is of `original`, which no clone has stood in for.
    ///
    /// `show` words a result. A small graph gets many steps for each of its edges, and a large one
    /// gets a step for every few hundred.
    pub(crate) fn confirm(
        &mut self,
        graph: &Graph,
        strategy: Strategy,
        original: Option<(P, O)>,
        show: &dyn Fn(&P::Output) -> String,
    ) -> Result<(), Divergence> {
        let allowance = (8 * graph.work().min(512) + 64) + graph.work() / 400;
        self.confirm_within(allowance, graph, strategy, original, show)
    }

    /// As [`confirm`](Self::confirm), with about `allowance` steps for all the runs together.
    pub(crate) fn confirm_within(
        &mut self,
        allowance: usize,
        graph: &Graph,
        strategy: Strategy,
        mut original: Option<(P, O)>,
        show: &dyn Fn(&P::Output) -> String,
    ) -> Result<(), Divergence> {
        let budget = self.budget;
        let mut next_need = Need::Essential;
        let mut take_run = |walk: &mut Walk<'_>, length: usize| {
            let need = std::mem::replace(&mut next_need, Need::Sample);
            let (program, token) = original.take().unwrap_or_else(|| self.start());
            let mut state = (program, token, Q::Extra::default());
            for _ in (0..length).take_while(|_| budget.may_replay(need)) {
                self.take_real_step(&mut state, walk, show)?;
            }
            Ok(())
        };
        take_runs(graph, strategy, allowance, budget, &mut take_run)
    }

    fn take_real_step(
        &mut self,
        (program, token, extra): &mut State<P, O, Q>,
        walk: &mut Walk<'_>,
        show: &dyn Fn(&P::Output) -> String,
    ) -> Result<(), Stop> {
        if walk.vertex.is_some_and(|vertex| walk.graph.gate(vertex).is_none()) {
            return Err(None);
        }
        if let Some(constant) = self.objective.judge_token(token) {
            return Err(walk.ends_in_state(constant));
        }
        let driver = Driver::of_confirmation();
        let event = program.step(None, driver.host());
        if let Some((searched, searched_token, _)) = walk.vertex.and_then(|id| self.state(id)) {
            let searched_event = searched.clone().step(None, Driver::of_replay().host());
            compare("the token was", token, searched_token)?;
            compare("the program asked for", &operations(&event), &operations(&searched_event))?;
        }
        let waiting = match event.finished() {
            Err(event @ Event::Ask(..)) if walk.vertex != Some(START) => event,
            Err(event @ Event::Tasks(_)) => event,
            stepped => {
                walk.pick(Gate::Single, Some(1))?;
                return self.after_real_step(stepped.ok(), token, walk, show);
            }
        };
        let mut taken = walk.take_branch(waiting, token, &mut self.objective)?;
        let answer = taken.advance(token);
        walk.path.stops_in_branch = true;
        let admitted = self.objective.admit(*extra, token, taken.is_fault);
        *extra = admitted.map_err(|constant| walk.ends(constant, &|| "met a bound".to_owned()))?;
        let event = step(program, (answer, None), &taken.mover, &driver, &Dropped::default());
        self.after_real_step(event.finished::<()>().ok(), token, walk, show)
    }

    fn after_real_step(
        &mut self,
        result: Option<P::Output>,
        token: &O,
        walk: &mut Walk<'_>,
        show: &dyn Fn(&P::Output) -> String,
    ) -> Result<(), Stop> {
        if let Some(value) = result {
            let constant = self.objective.real_leaf(&value, token, walk.vertex.unwrap_or(FALSE));
            return Err(walk.ends(constant, &|| format!("returned {}", show(&value))));
        }
        walk.goes_on(Role::State)?;
        walk.path.steps += 1;
        walk.path.stops_in_branch = false;
        Ok(())
    }
}

/// Calls `take_run` with a walk at the start and a number of steps, until `allowance` is spent.
fn take_runs(
    graph: &Graph,
    strategy: Strategy,
    allowance: usize,
    budget: &Budget<'_>,
    take_run: &mut dyn FnMut(&mut Walk<'_>, usize) -> Result<(), Stop>,
) -> Result<(), Divergence> {
    let mut walk = Walk {
        graph,
        chooser: strategy.chooser,
        random: Random::new(0),
        tried: HashMap::default(),
        vertex: None,
        edge: 0,
        path: Path::default(),
        has_had_choice: false,
    };
    let usual_length = (graph.len().saturating_mul(4) + 16).min(allowance / 4);
    let (mut length, mut steps) = (usual_length.max(strategy.first_run), 0);
    loop {
        (walk.vertex, walk.path) = (Some(START), Path::default());
        let run = || take_run(&mut walk, length).err().flatten();
        let difference = catch(run).unwrap_or_else(|payload| {
            if payload.is::<Inconclusive>() {
                panic::resume_unwind(payload);
            }
            let message = panic_message(&payload);
            (!payload.is::<Abandoned>())
                .then(|| format!("The real run panicked, and the search did not: {message}"))
        });
        if let Some(difference) = difference {
            return Err(Divergence { path: walk.path, difference });
        }
        (length, steps) = (usual_length, steps + walk.path.steps + 1);
        // A future may hide choices, so even its only run is worth repeating.
        let may_differ = walk.has_had_choice || budget.has_futures();
        if steps >= allowance
            || !may_differ
            || !budget.may_replay(Need::Sample)
            || !budget.is_in_time()
        {
            return Ok(());
        }
    }
}

fn operations<S, A>(event: &Event<S, A>) -> Vec<&S> {
    match event {
        Event::Ask(operation, _) => vec![operation],
        Event::Tasks(tasks) => tasks.iter().filter_map(Task::operation).collect(),
        _ => Vec::new(),
    }
}

/// Values that hold closures are told apart by address, so those that print alike count as alike.
fn compare<T: std::fmt::Debug + PartialEq>(what: &str, real: &T, searched: &T) -> Result<(), Stop> {
    if real == searched || describe(real, LONG_TEXT) == describe(searched, LONG_TEXT) {
        return Ok(());
    }
    let (real, searched) = (describe(real, SHORT_TEXT), describe(searched, SHORT_TEXT));
    Err(Some(format!("In the real run {what} {real}, and in the search {searched}.")))
}
