//! A brute-force semantics of tasks that shares no code with the library.
//!
//! It rewrites terms, gives every cancellable operation two moves, finds dropped tasks by seeing
//! which have gone, and decides fairness by fixed points over every set of tasks.

use std::collections::{BTreeSet, HashMap};

use effects_core::Fairness;
use serde_json::Value;

use crate::expressions::{Expression, Kind, System, combine, is_cancel_safe};
use crate::machines::number;
use crate::support::Leaked;

type Path = Vec<usize>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Done(u8),
    /// A task. The flag is set just before a step, and shows afterwards that the task is untouched.
    Task(Activity, bool),
    Branch(Box<Term>, Leaked<Expression>, Leaked<Expression>),
    Repeat(Box<Term>, Leaked<Expression>),
    Join(Vec<Term>),
    /// How many results are needed, those so far, and whether the last is the result as it is.
    First(usize, Vec<u8>, bool, Vec<Option<Term>>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Activity {
    Waits(usize),
    InFlight(u8),
    Spins,
}

fn start(expression: &'static Expression) -> Term {
    let first = |count, is_race, parts: &'static [Expression]| {
        Term::First(
            count,
            Vec::new(),
            is_race,
            parts.iter().map(|part| Some(start(part))).collect(),
        )
    };
    reduce(match expression {
        Expression::Return(value) => Term::Done(*value),
        Expression::Perform(operation) => Term::Task(Activity::Waits(*operation), false),
        Expression::Spin => Term::Task(Activity::Spins, false),
        Expression::Branch(parts) => {
            Term::Branch(start(&parts[0]).into(), Leaked(&parts[1]), Leaked(&parts[2]))
        }
        Expression::Join(parts) => Term::Join(parts.iter().map(start).collect()),
        Expression::Race(parts) => first(1, true, &parts[..]),
        Expression::Quorum(count, parts) => first(*count, false, parts),
        Expression::Repeat(part) => match start(part) {
            Term::Done(1..) => Term::Task(Activity::Spins, false),
            term => Term::Repeat(term.into(), Leaked(part)),
        },
        Expression::Named(part) => start(part),
    })
}

/// Goes on from parts that are done.
fn reduce(term: Term) -> Term {
    let result = |term: &Term| if let Term::Done(value) = term { Some(*value) } else { None };
    match term {
        Term::Branch(head, even, odd) if let Some(value) = result(&head) => {
            start(if value % 2 == 0 { even.0 } else { odd.0 })
        }
        Term::Repeat(head, _) if result(&head) == Some(0) => Term::Done(0),
        Term::Repeat(head, part) if result(&head).is_some() => {
            Term::Repeat(start(part.0).into(), part)
        }
        Term::Join(parts)
            if let Some(results) = parts.iter().map(result).collect::<Option<Vec<_>>>() =>
        {
            Term::Done(combine(&results))
        }
        Term::First(count, mut results, is_race, mut parts) => {
            let done =
                parts.iter_mut().filter_map(|part| part.take_if(|part| result(part).is_some()));
            results.extend(done.filter_map(|part| result(&part)));
            match results.get(..count) {
                Some(results) => Term::Done(if is_race { results[0] } else { combine(results) }),
                None => Term::First(count, results, is_race, parts),
            }
        }
        term => term,
    }
}

/// Calls `visit` with each task, its path, and whether it can be cancelled.
fn walk(
    term: &mut Term,
    path: &Path,
    cancels: bool,
    visit: &mut dyn FnMut(&mut Term, &Path, bool),
) {
    let below = |index| [&path[..], &[index]].concat();
    match term {
        Term::Done(_) => return,
        Term::Task(..) => return visit(term, path, cancels),
        Term::Branch(head, ..) | Term::Repeat(head, _) => walk(head, path, cancels, visit),
        Term::Join(parts) => {
            (0..).zip(parts).for_each(|(index, part)| walk(part, &below(index), cancels, visit))
        }
        Term::First(.., parts) => {
            for (index, part) in (0..).zip(parts) {
                part.iter_mut().for_each(|part| walk(part, &below(index), true, visit));
            }
        }
    }
    *term = reduce(term.clone());
}

pub struct Edge {
    target: usize,
    /// The number of the operation that takes effect, if one does.
    operation: Option<usize>,
    is_fault: bool,
    served: BTreeSet<Path>,
}

pub struct State {
    pub world: u8,
    pub result: Option<u8>,
    enabled: BTreeSet<Path>,
    edges: Vec<Edge>,
}

impl State {
    pub fn is_deadlock(&self) -> bool {
        self.result.is_none() && self.enabled.is_empty()
    }
}

/// What `max_faults` and `within` leave out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub faults: Option<usize>,
    pub avoided_world: Option<usize>,
}

/// The first state is the start.
pub struct Graph(pub Vec<State>);

impl Graph {
    /// `None` if it has more than `most` states.
    pub fn of(system: &'static System, most: usize) -> Option<Self> {
        let mut found = vec![(start(&system.root), 0)];
        let mut numbers = HashMap::from([(found[0].clone(), 0)]);
        let mut states = Vec::new();
        while let Some((mut term, world)) = found.get(states.len()).cloned() {
            let mut moves = Vec::new();
            walk(&mut term, &Vec::new(), false, &mut |task, path, cancels| {
                let Term::Task(activity, is_old) = task else { return };
                *is_old = true;
                let operation = if let Activity::Waits(it) = *activity { Some(it) } else { None };
                let mut add =
                    |next, world, kind| moves.push((path.clone(), next, world, kind, operation));
                match *activity {
                    Activity::Spins => {
                        add(Term::Task(Activity::Spins, false), world, Kind::Ordinary)
                    }
                    Activity::InFlight(answer) => add(Term::Done(answer), world, Kind::Ordinary),
                    Activity::Waits(operation) => {
                        for &(answer, world, kind) in &system.rules[operation][usize::from(world)] {
                            let in_flight = Term::Task(Activity::InFlight(answer), false);
                            let is_late = cancels && !is_cancel_safe(operation);
                            add(if is_late { in_flight } else { Term::Done(answer) }, world, kind);
                        }
                    }
                }
            });
            let is_idle = moves.iter().all(|step| step.3 != Kind::Ordinary);
            let result = if let Term::Done(value) = term { Some(value) } else { None };
            let mut state = State { world, result, enabled: BTreeSet::new(), edges: Vec::new() };
            for (mover, replacement, world, kind, operation) in moves {
                let (mut next, mut served) = (term.clone(), BTreeSet::new());
                walk(&mut next, &Vec::new(), false, &mut |task, path, _| {
                    served.insert(path.clone());
                    if *path == mover {
                        *task = replacement.clone();
                    }
                });
                walk(&mut next, &Vec::new(), false, &mut |task, path, _| {
                    if let Term::Task(_, is_old) = task
                        && std::mem::take(is_old)
                    {
                        served.remove(path);
                    }
                });
                let is_fault = kind == Kind::Fault || kind == Kind::Timeout && !is_idle;
                state.enabled.extend((!is_fault).then_some(mover));
                let target = *numbers.entry((next, world)).or_insert_with_key(|key| {
                    found.push(key.clone());
                    found.len() - 1
                });
                state.edges.push(Edge { target, operation, is_fault, served });
            }
            states.push(state);
            (found.len() <= most).then_some(())?;
        }
        Some(Self(states))
    }

    /// The graph of a case of `tasks.jsonl`, in which an operation has the number of its task.
    pub fn of_case(case: &Value, bounds: Bounds) -> Self {
        let tasks = case["tasks"].as_array().unwrap();
        let (mut found, mut states) = (vec![(vec![0; tasks.len()], 0, 0)], Vec::new());
        while let Some((locals, world, faults)) = found.get(states.len()).cloned() {
            let rule = |task: usize| tasks[task][locals[task]][world].as_array();
            let result = (0..tasks.len()).all(|task| rule(task).is_none()).then_some(0);
            let (mut enabled, mut edges) = (BTreeSet::new(), Vec::new());
            for task in 0..tasks.len() {
                for step in rule(task).into_iter().flatten() {
                    let (mut locals, world) = (locals.clone(), number(&step[1]));
                    locals[task] = number(&step[0]);
                    let is_fault = step[2] == 1;
                    enabled.extend((!is_fault).then(|| vec![task]));
                    let faults = faults + usize::from(is_fault && bounds.faults.is_some());
                    if faults > bounds.faults.unwrap_or(0) || Some(world) == bounds.avoided_world {
                        continue;
                    }
                    let next = (locals, world, faults);
                    let target = found.iter().position(|it| *it == next).unwrap_or(found.len());
                    found.extend((target == found.len()).then_some(next));
                    let served = BTreeSet::from([vec![task]]);
                    edges.push(Edge { target, operation: Some(task), is_fault, served });
                }
            }
            states.push(State { world: world as u8, result, enabled, edges });
        }
        Self(states)
    }

    /// Each operation that takes effect, between the worlds before and after it.
    pub fn steps(&self) -> BTreeSet<(usize, usize, usize)> {
        let edges = self.0.iter().flat_map(|from| from.edges.iter().map(move |edge| (from, edge)));
        let step = |(from, edge): (&State, &Edge)| {
            Some((from.world.into(), edge.operation?, self.0[edge.target].world.into()))
        };
        edges.filter_map(step).collect()
    }

    /// The greatest set within `set` in which each state `stays`.
    fn greatest(&self, mut set: Vec<bool>, stays: impl Fn(&[bool]) -> Vec<bool>) -> Vec<bool> {
        loop {
            let next = Vec::from_iter(
                stays(&set).into_iter().zip(&set).map(|(stays, &is_in)| stays && is_in),
            );
            if next == set {
                return set;
            }
            set = next;
        }
    }

    /// The states of `set` that can reach an edge that is `wanted`, by edges within `set` that are no faults.
    fn can_take(&self, set: &[bool], wanted: impl Fn(&State, &Edge) -> bool) -> Vec<bool> {
        let cannot = self.greatest(vec![true; set.len()], |cannot| {
            let can = |state: &State| {
                state.edges.iter().any(|edge| {
                    !edge.is_fault
                        && set[edge.target]
                        && (wanted(state, edge) || !cannot[edge.target])
                })
            };
            self.0.iter().zip(set).map(|(state, &is_in)| !(is_in && can(state))).collect()
        });
        cannot.into_iter().map(|cannot| !cannot).collect()
    }

    /// Whether `set` holds a fair endless run with no faults, which is `marked` again and again.
    fn has_fair_loop(
        &self,
        set: &[bool],
        marked: impl Fn(&State) -> bool,
        fairness: Fairness,
    ) -> bool {
        let tasks =
            Vec::from_iter(BTreeSet::from_iter(self.0.iter().flat_map(|state| &state.enabled)));
        let recurs = |set: Vec<bool>, owed: &[&Path], is_weak: bool| {
            self.greatest(set, |set| {
                owed.iter().fold(self.can_take(set, |state, _| marked(state)), |all, &task| {
                    let pays = |state: &State, edge: &Edge| {
                        edge.served.contains(task) || is_weak && !state.enabled.contains(task)
                    };
                    self.can_take(set, pays).into_iter().zip(all).map(|(a, b)| a && b).collect()
                })
            })
            .contains(&true)
        };
        match fairness {
            Fairness::None => recurs(set.to_vec(), &[], false),
            Fairness::Weak => recurs(set.to_vec(), &tasks, true),
            _ => {
                recurs(set.to_vec(), &tasks, true)
                    && (0..1_u32 << tasks.len()).any(|chosen| {
                        let owed = Vec::from_iter(
                            (0..tasks.len())
                                .filter(|bit| chosen >> bit & 1 == 1)
                                .map(|bit| tasks[bit]),
                        );
                        let fits = |(state, &is_in): (&State, &bool)| {
                            is_in && state.enabled.iter().all(|task| owed.contains(&task))
                        };
                        recurs(self.0.iter().zip(set).map(fits).collect(), &owed, false)
                    })
            }
        }
    }

    /// Whether each fair run meets `goal` at or after each `trigger`.
    pub fn leads_to(
        &self,
        trigger: impl Fn(usize) -> bool,
        goal: impl Fn(&State) -> bool,
        fairness: Fairness,
    ) -> bool {
        let mut pending = vec![false; self.0.len()];
        let mut stack = Vec::from_iter((0..self.0.len()).filter(|&index| trigger(index)));
        while let Some(index) = stack.pop() {
            if !goal(&self.0[index]) && !std::mem::replace(&mut pending[index], true) {
                stack.extend(self.0[index].edges.iter().map(|edge| edge.target));
            }
        }
        let ends = self
            .0
            .iter()
            .zip(&pending)
            .any(|(state, &is_pending)| is_pending && state.enabled.is_empty());
        !ends && !self.has_fair_loop(&pending, |_| true, fairness)
    }

    fn holds_at_each_end(&self, condition: impl Fn(&State) -> bool) -> bool {
        self.0.iter().filter(|state| state.enabled.is_empty()).all(condition)
    }

    pub fn infinitely_often(&self, condition: impl Fn(&State) -> bool, fairness: Fairness) -> bool {
        let others = Vec::from_iter(self.0.iter().map(|state| !condition(state)));
        self.holds_at_each_end(condition) && !self.has_fair_loop(&others, |_| true, fairness)
    }

    pub fn eventually_always(
        &self,
        condition: impl Fn(&State) -> bool,
        fairness: Fairness,
    ) -> bool {
        self.holds_at_each_end(&condition)
            && !self.has_fair_loop(&vec![true; self.0.len()], |state| !condition(state), fairness)
    }

    /// Whether some run goes on for ever, with faults or without.
    pub fn has_endless_run(&self) -> bool {
        let goes_on = |set: &[bool]| {
            self.0.iter().map(|state| state.edges.iter().any(|edge| set[edge.target])).collect()
        };
        self.greatest(vec![true; self.0.len()], goes_on)[0]
    }

    pub fn task_count(&self) -> usize {
        BTreeSet::from_iter(self.0.iter().flat_map(|state| &state.enabled)).len()
    }
}
