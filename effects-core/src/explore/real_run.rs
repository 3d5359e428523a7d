//! Holds an explored graph against real runs, and reports the first place where one leaves it.
//!
//! A search clones states, and takes equal states for one. Both can change what a program does: a
//! clone of a `Vec` has another capacity, and `PathBuf`s that differ can be equal. A real run steps
//! one program in place from its start, as a handler would, so neither happens to it.
//!
//! The first run is of the program that the user gave, unless that is boxed, and the others are of clones.
//! Runs apply the rules with the search's own code, so they do not test the search's reading of a rule.

use std::collections::HashMap;
use std::panic;

use foldhash::fast::FixedState;

use super::Explorer;
use crate::certificate::{Culprit, Path};
use crate::graph::equations::{FALSE, Gate, Graph, Id, OPEN, Role, START};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::program::gauge::Need;
use crate::program::step::{Answer, Driver, Event, Listing};
use crate::random::Random;
use crate::transition::{self, Choices, Chooser, Mover, Objective, Term};
use crate::unwind::{Abandoned, Inconclusive, catch, panic_message};
use crate::wording::{OTHER_RULE, contrast};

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
struct Tracker<'g> {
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

impl Tracker<'_> {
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

    /// As [`ends`](Self::ends), at a state whose only operand is to be `constant`.
    fn ends_in_state(&mut self, constant: Id) -> Stop {
        let stop = self.pick(Gate::Single, Some(1)).err();
        stop.unwrap_or_else(|| self.ends(constant, &|| "ended".to_owned()))
    }
}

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
        let mut take_run = |tracker: &mut Tracker<'_>, length: usize| {
            let need = std::mem::replace(&mut next_need, Need::Sample);
            let (program, token) = original.take().unwrap_or_else(|| self.start());
            let state = &mut (program, (token, Q::Extra::default()));
            let mut chooser = RealRun { explorer: self, tracker, show, steps_left: length, need };
            transition::run(state, true, &Driver::of_confirmation(), &mut chooser)
        };
        take_runs(graph, strategy, allowance, budget, &mut take_run)
    }
}

/// Leads one real run along the edges of the graph, and ends it at the first difference.
struct RealRun<'r, 'g, E, A> {
    explorer: &'r mut E,
    tracker: &'r mut Tracker<'g>,
    show: &'r dyn Fn(&A) -> String,
    steps_left: usize,
    need: Need,
}

impl<P, O, Q> RealRun<'_, '_, Explorer<'_, '_, P, O, Q>, P::Output>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Requires that the search had this token here, and saw the program ask for these operations.
    /// It gives what the search's program waited for, and its token, if the search has kept those.
    fn compare_with_search(
        &self,
        token: &O,
        operations: Vec<&P::Signature>,
    ) -> Result<Option<SearchedState<O>>, Stop> {
        let searched = self.tracker.vertex.and_then(|vertex| self.explorer.state(vertex));
        let Some((program, searched_token, _)) = searched else { return Ok(None) };
        let awaited = transition::open(&mut program.clone(), false, &Driver::of_replay());
        compare("the token was", token, searched_token)?;
        let searched = awaited.as_ref().map(Listing::operations).unwrap_or_default();
        compare("the program asked for", &operations, &searched)?;
        match self.explorer.objective.tells_apart(token, searched_token) {
            None => Ok(awaited.ok().map(|awaited| (awaited, searched_token.clone()))),
            difference => Err(difference),
        }
    }
}

type SearchedState<O> = (Listing<<O as Observation>::Signature>, O);

impl<P, O, Q> Chooser<P> for RealRun<'_, '_, Explorer<'_, '_, P, O, Q>, P::Output>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    type Environment = (O, Q::Extra);
    type End = Stop;

    fn visit(&mut self, (_, (token, _)): &(P, (O, Q::Extra))) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(None)?;
        let Self { explorer, tracker, .. } = self;
        let is_open = tracker.vertex.is_some_and(|vertex| tracker.graph.gate(vertex).is_none());
        if !explorer.budget.may_replay(self.need) || is_open {
            return Err(None);
        }
        let constant = explorer.objective.judge_token(token);
        constant.map_or(Ok(()), |constant| Err(tracker.ends_in_state(constant)))
    }

    fn choose(
        &mut self,
        awaited: Listing<P::Signature>,
        (_, (token, extra)): &mut (P, (O, Q::Extra)),
    ) -> Result<(Mover, Option<Answer<P>>), Stop> {
        let searched = self.compare_with_search(token, awaited.operations())?;
        let (objective, tracker) = (&mut self.explorer.objective, &mut *self.tracker);
        // The graph has no record of how many terms a rule had, or of the token after a last step. So
        // the rules are read for the search's state too.
        let mut searched = searched.and_then(|(awaited, token)| {
            Choices::of(awaited, &token, objective, &mut Culprit::Other).ok()
        });
        let mut searched_next = None;
        let choices = Choices::of(awaited, token, objective, &mut Culprit::Other);
        let mut choices = choices.map_err(|constant| tracker.ends_in_state(constant))?;
        let (branch, is_fault) = loop {
            let gate = choices.gate(objective).ok_or(None)?;
            let count = choices.terms.remaining();
            if searched.as_ref().is_some_and(|searched| searched.terms.remaining() != count) {
                return Err(Some(OTHER_RULE.to_owned()));
            }
            let index = tracker.pick(gate, count)?;
            if tracker.vertex == Some(OPEN) {
                return Err(None);
            }
            let term = choices.read_after(index).ok_or_else(|| OTHER_RULE.to_owned())?;
            if !objective.is_noted_term(tracker.edge, choices.terms.odds(), choices.mover.cost) {
                return Err(Some(OTHER_WEIGHT.to_owned()));
            }
            match searched.take().and_then(|mut searched| searched.read_after(index)) {
                Some(Term::Nested(nested)) => searched = Some(nested),
                Some(Term::Move { branch, .. }) => searched_next = branch.map(|it| it.next),
                _ => {}
            }
            match term {
                Term::Move { branch, is_fault } => break (branch, is_fault),
                Term::Constant(value) => {
                    let how = || format!("met a rule that is {value}");
                    return Err(tracker.ends(objective.constant(value), &how));
                }
                Term::Nested(nested) => choices = nested,
            }
            tracker.goes_on(Role::Nested)?;
        };
        let next = branch.as_ref().map_or(&*token, |branch| &branch.next);
        tracker.path.stops_in_branch = true;
        let admitted = objective.admit(*extra, next, is_fault, &choices.mover);
        *extra =
            admitted.map_err(|constant| tracker.ends(constant, &|| "met a bound".to_owned()))?;
        if let Some(difference) = searched_next.and_then(|it| objective.tells_apart(next, &it)) {
            return Err(Some(difference));
        }
        if branch.is_some()
            && let Some(constant) = choices.judge_step(objective, token, next)
        {
            return Err(tracker.ends(constant, &|| "broke an `on_step`".to_owned()));
        }
        Ok((choices.mover, branch.map(|branch| branch.follow(token))))
    }

    fn stepped(
        &mut self,
        event: &Event<P::Signature, P::Output>,
        was_chosen: bool,
        (_, (token, _)): &(P, (O, Q::Extra)),
    ) -> Result<(), Stop> {
        if !was_chosen {
            let asked = if let Event::Ask(operation, _) = event { Some(operation) } else { None };
            self.compare_with_search(token, Vec::from_iter(asked))?;
            self.tracker.pick(Gate::Single, Some(1))?;
        }
        if !matches!(event, Event::Leaf(_)) {
            self.tracker.goes_on(Role::State)?;
            self.tracker.path.steps += 1;
            self.tracker.path.stops_in_branch = false;
        }
        Ok(())
    }

    fn returned(&mut self, value: P::Output, (token, _): &(O, Q::Extra)) -> Stop {
        let searched = self.tracker.vertex.unwrap_or(FALSE);
        let constant = self.explorer.objective.real_leaf(&value, token, searched);
        self.tracker.ends(constant, &|| format!("returned {}", (self.show)(&value)))
    }
}

/// Calls `take_run` with a tracker at the start and a number of steps, until `allowance` is spent.
fn take_runs(
    graph: &Graph,
    strategy: Strategy,
    allowance: usize,
    budget: &Budget<'_>,
    take_run: &mut dyn FnMut(&mut Tracker<'_>, usize) -> Stop,
) -> Result<(), Divergence> {
    let mut tracker = Tracker {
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
        (tracker.vertex, tracker.path) = (Some(START), Path::default());
        let run = || take_run(&mut tracker, length);
        let difference = catch(run).unwrap_or_else(|payload| {
            if payload.is::<Inconclusive>() {
                panic::resume_unwind(payload);
            }
            let message = panic_message(&payload);
            (!payload.is::<Abandoned>())
                .then(|| format!("The real run panicked, and the search did not: {message}"))
        });
        if let Some(difference) = difference {
            return Err(Divergence { path: tracker.path, difference });
        }
        (length, steps) = (usual_length, steps + tracker.path.steps + 1);
        // A future may hide choices, so even its only run is worth repeating.
        let may_differ = tracker.has_had_choice || budget.has_futures();
        if steps >= allowance
            || !may_differ
            || !budget.may_replay(Need::Sample)
            || !budget.is_in_time()
        {
            return Ok(());
        }
    }
}

fn compare<T: std::fmt::Debug + PartialEq>(what: &str, real: &T, searched: &T) -> Result<(), Stop> {
    let difference = (real != searched).then(|| contrast(real, searched)).flatten();
    let Some([real, searched]) = difference else { return Ok(()) };
    Err(Some(format!("In the real run {what} {real}, and in the search {searched}.")))
}
