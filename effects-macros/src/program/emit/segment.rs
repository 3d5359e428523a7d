//! Writes the segments, and the code that takes variables from one to the next.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::layout::Layout;
use crate::program::drops::EarlyDrops;
use crate::program::graph::{
    Entry, Graph, Hole, Jump, MacroCall, Role, SegmentId, Target, Variable, VariableId,
};
use crate::program::holes;
use crate::program::liveness::Liveness;
use crate::program::names::{self, local, numbered};
use crate::program::ties::tie;
use crate::support::tokens::relocate;

pub(super) struct Emitter<'a> {
    graph: &'a Graph,
    liveness: &'a Liveness,
    early_drops: &'a EarlyDrops,
    runtime: TokenStream,
    /// What the program holds between steps.
    states: Layout,
    /// What it holds on the way to a meeting, which need not be storable.
    transits: Layout,
    /// For each segment, the variables that it hands on and that may borrow its locals.
    borrowers: Vec<BTreeSet<VariableId>>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        liveness: &'a Liveness,
        early_drops: &'a EarlyDrops,
        runtime: TokenStream,
    ) -> Self {
        let mut states = Layout::new("State");
        let mut transits = Layout::new("Transit");
        for (id, segment) in graph.segments.iter().enumerate() {
            let size = usize::from(segment.value.is_some()) + liveness.at(segment.point).len();
            if is_stored(segment.entry) { &mut states } else { &mut transits }
                .add_variant(id, size);
        }
        let mut borrowers = vec![BTreeSet::new(); graph.segments.len()];
        for (jump, to) in graph.jumps() {
            let is_own_borrow = |&&id: &&VariableId| {
                graph.variables[id].home == jump.from && graph.variables[id].origin.may_borrow
            };
            borrowers[jump.from]
                .extend(liveness.carried_to(graph, to).iter().filter(is_own_borrow));
            if let Entry::Await { may_borrow: true, .. } = graph.segments[to].entry {
                borrowers[jump.from].extend(graph.segments[to].value);
            }
        }
        Self { graph, liveness, early_drops, runtime, states, transits, borrowers }
    }

    pub(super) fn enums(&self) -> TokenStream {
        let derive = quote! {
            #[derive(::core::clone::Clone, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash)]
        };
        let states = self.states.parts(&derive, &self.runtime);
        let whole = self.states.is_split().then(|| self.states.whole(&derive, &self.runtime));
        let transits = self.transits.parts(&TokenStream::new(), &self.runtime);
        quote!(#states #whole #transits)
    }

    pub(super) fn start(&self) -> TokenStream {
        let runtime = &self.runtime;
        let arguments = self.graph.arguments.iter().map(|(_, name)| quote!(#runtime::keep(#name)));
        self.states.initial(self.states.variant(0, arguments.collect()))
    }

    /// The parameters and the body of the closure that steps the state.
    pub(super) fn step(&self) -> (TokenStream, TokenStream) {
        let runtime = &self.runtime;
        let [state, turn, lifter, next] = ["state", "turn", "lifter", "next"].map(local);
        let label = names::label(local("segment"));
        let preamble = &self.graph.preamble;
        let types = (0..self.graph.variables.len()).filter(|&id| self.needs_type(id));
        let types = types.map(|id| numbered("type", id));
        let (parts, transits) = (self.states.slots(), self.transits.slots());
        let arms = (0..self.graph.segments.len()).map(|id| {
            let code = self.segment(id);
            quote!(#id => { #code })
        });
        // These come last, when rustc knows the most about each type.
        let warnings = self.early_drops.iter().map(|(&id, suspects)| {
            let name = &self.graph.variables[id].name;
            let (hint, method) = (numbered("type", id), suspects.method(name));
            quote!(#[allow(unreachable_code)] #hint.#method();)
        });
        let body = quote!({
            #preamble
            #(let #types = #runtime::TypeHint::unknown();)*
            #(let #transits = &mut #runtime::vacant();)*
            let #lifter = #turn.lifter();
            loop {
                #label: {
                    match #next { #(#arms)* _ => #runtime::spent() }
                }
            }
            #(#warnings)*
            #[allow(unreachable_code)]
            #runtime::spent()
        });
        let (parameters, body) = if self.states.is_split() {
            (quote!(|#state, mut #next, mut #turn|), quote!(#state.open(|#(#parts),*| #body)))
        } else {
            (quote!(|#(#parts)*, mut #next, mut #turn|), body)
        };
        let mut holes: Vec<_> = self.graph.holes.iter().map(Some).collect();
        (
            parameters,
            holes::fill(body, &mut |number| Some(self.content(holes.get_mut(number)?.take()?))),
        )
    }

    fn segment(&self, id: SegmentId) -> TokenStream {
        let (segment, runtime) = (&self.graph.segments[id], &self.runtime);
        let (turn, event) = (local("turn"), local("event"));
        let slot = self.layout(id).slot(id);
        let carried = self.liveness.carried_to(self.graph, id);
        let result =
            segment.value.map(|variable| self.graph.variables[variable].name.to_token_stream());
        let fields = |first: Option<TokenStream>, rest: &dyn Fn(VariableId) -> TokenStream| {
            let values = first.into_iter().chain(carried.iter().map(|&variable| rest(variable)));
            self.layout(id).variant(id, values.collect())
        };

        let (arrive, first) = match segment.entry {
            Entry::Start | Entry::Meeting => (TokenStream::new(), result),
            // The call's span is the user's own, which makes it the location of the event.
            Entry::Round { keyword } => {
                let begin_round = quote_spanned!(keyword=> begin_round());
                let arrive = quote! {
                    if let ::core::result::Result::Err(#event) = #turn.#begin_round { return #event; }
                };
                (arrive, None)
            }
            Entry::Await { keyword, is_last, .. } => {
                let resume = Ident::new(if is_last { "resume_last" } else { "resume" }, keyword);
                let (child, value) = (local("child"), local("value"));
                let resume = quote_spanned!(keyword=> #resume(#child));
                let waiting = fields(Some(quote!(#child)), &|_| quote!(_));
                // The arm that diverges comes first, so that a type that nothing fixes falls back.
                let arrive = quote! {
                    let #waiting = #slot else { #runtime::spent() };
                    let #result = match #turn.#resume {
                        ::core::result::Result::Err(#event) => return #event,
                        ::core::result::Result::Ok(#value) => #value,
                    };
                };
                (arrive, Some(quote!(_)))
            }
        };
        let pattern = fields(first, &|variable| numbered("field", variable).into_token_stream());
        let declarations = self.declarations(id);
        let code = &self.graph.blocks[segment.block];
        let witnesses = self.borrowers[id].iter().map(|&variable| names::borrow_witness(variable));
        let code = quote! {
            #arrive
            #(let #witnesses = #runtime::LocalsCannotBeBorrowedAcrossAwait::unknown();)*
            #[allow(unreachable_code)]
            let #pattern = #runtime::vacate(#slot) else { #runtime::spent() };
            #declarations
            #code
        };
        segment.items.iter().rev().fold(code, |code, items| quote!(#items { #code }))
    }

    /// Declares the variables of other segments that this one needs, in their order.
    fn declarations(&self, id: SegmentId) -> TokenStream {
        let (segment, needed) = (&self.graph.segments[id], &self.liveness.redeclared[id]);
        let carried = self.liveness.carried_to(self.graph, id);
        let hiders = needed.iter().filter_map(|&id| self.graph.hider(id, segment.point));
        let declare = |id: VariableId| match &self.graph.variables[id] {
            _ if needed.contains(&id) => {
                self.redeclare(id, segment.entry, carried.binary_search(&id).is_ok())
            }
            Variable { role: Role::Macro { .. }, .. } => TokenStream::new(),
            // A use that only a macro knows of is then an error, and not one of the older variable.
            Variable { name, .. } => {
                quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic)] let #name: ();)
            }
        };
        hiders
            .chain(needed.iter().copied())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(declare)
            .collect()
    }

    fn redeclare(&self, id: VariableId, entry: Entry, is_carried: bool) -> TokenStream {
        let variable = &self.graph.variables[id];
        let (name, mutability, field) =
            (&variable.name, variable.mutability, numbered("field", id));
        let lenient = quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic)]);
        let getter = self.getter(id);
        match (&variable.role, entry) {
            (Role::Macro { definition, .. }, _) => quote!(#lenient #definition),
            // This is the argument's own declaration, with the warnings that it has earned.
            (_, Entry::Start) => quote! {
                #[allow(non_snake_case, clippy::all, clippy::pedantic)]
                let #mutability #name = #field;
            },
            _ if is_carried => quote!(#lenient let #mutability #name = #field; #getter),
            _ => {
                let link = self.link_type(id);
                quote!(#lenient let #mutability #name; #link #getter)
            }
        }
    }

    fn content(&self, hole: &Hole) -> TokenStream {
        match hole {
            Hole::Block(block) => self.graph.blocks[*block].clone(),
            Hole::Jump(jump) => self.jump(jump),
            Hole::Declared(variables) => {
                variables.iter().map(|&id| self.after_declaration(id)).collect()
            }
            Hole::Leniency(variables) => {
                let looks_unused = |&id: &VariableId| {
                    matches!(
                        self.graph.variables[id].role,
                        Role::Uninitialized | Role::Macro { .. }
                    ) && self.liveness.variables[id].leaves_home()
                };
                let allow = quote!(#[allow(unused_macros, unused_mut, unused_variables, clippy::needless_late_init)]);
                if variables.iter().any(looks_unused) { allow } else { TokenStream::new() }
            }
            Hole::BeforeMacro(call) | Hole::AfterMacro(call) => {
                self.forbid_rebinding(call, matches!(hole, Hole::BeforeMacro(_)))
            }
        }
    }

    /// The half before a macro call, or the half after, of a check that it declares no variable
    /// that a jump would take for an older one.
    fn forbid_rebinding(&self, call: &MacroCall, is_before: bool) -> TokenStream {
        let at_risk = self.liveness.at_risk(self.graph, call);
        let (witness, runtime) = (numbered("witness", call.marker), &self.runtime);
        if at_risk.is_empty() {
            return TokenStream::new();
        }
        if is_before {
            return quote!(let #witness = #runtime::MacroMustNotRebindAcrossAwait::before_macro(););
        }
        let live = self.liveness.at(self.graph.variables[call.marker].scope.start);
        let borrows = at_risk.into_iter().map(|id| {
            let name = &self.graph.variables[id].name;
            // The macro may have moved a dead one.
            let refill = (!live.contains(&id))
                .then(|| quote!(#name = #runtime::TypeHint::unknown().value();));
            let borrow = relocate(quote_spanned!(name.span()=> &#name), call.place);
            quote!(#refill #witness.borrow(#borrow);)
        });
        quote! {
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            if false {
                #(#borrows)*
                return #runtime::Event::Silent(::core::option::Option::None);
            };
        }
    }

    fn jump(&self, jump: &Jump) -> TokenStream {
        let (value, runtime) = (names::value(jump.place), &self.runtime);
        let Target::Segment(to) = self.graph.targets[jump.to] else {
            let label = names::label(numbered("end", jump.to));
            return quote!(break #label #value);
        };
        let segment = &self.graph.segments[to];
        let mut copies = TokenStream::new();
        let witnessed = |id: VariableId, value: TokenStream| {
            let witness = names::borrow_witness(id);
            if self.borrowers[jump.from].contains(&id) {
                quote!(#witness.share_type(#value))
            } else {
                value
            }
        };
        let hand_on = |&id: &VariableId| {
            let variable = &self.graph.variables[id];
            let mut value = variable.name.to_token_stream();
            if self.graph.is_hidden(id, jump.point) {
                let getter = numbered("hidden", id);
                value = quote!(#getter!());
            }
            if matches!(variable.role, Role::SeenByGuard) && variable.home == jump.from {
                // It is copied first, as it borrows from a variable that is about to move.
                let copy = numbered("copy", id);
                copies.extend(quote!(let #copy = ::core::clone::Clone::clone(&#value);));
                value = quote!(#copy);
            }
            if is_stored(segment.entry) {
                value = quote!(#runtime::keep(#value));
            }
            witnessed(id, value)
        };
        let carried = self.liveness.carried_to(self.graph, to).iter().map(hand_on);
        let values =
            segment.value.map(|id| witnessed(id, quote!(#value))).into_iter().chain(carried);
        let (layout, values) = (self.layout(to), values.collect());
        // Only where branches meet can the user's own mistake make the types differ.
        let variant = match segment.entry {
            Entry::Meeting => layout.literal(to, values),
            _ => layout.variant(to, values),
        };
        let (next, label) = (local("next"), names::label(local("segment")));
        let slot = relocate(layout.slot(to), jump.place);
        let store = quote_spanned!(names::generated(jump.place)=> *#slot = #variant;);
        quote!({ #copies #store #next = #to; break #label; })
    }

    /// Stands in for the uses that other segments make of a variable, so that lints count them.
    fn after_declaration(&self, id: VariableId) -> TokenStream {
        let (variable, travel) = (&self.graph.variables[id], &self.liveness.variables[id]);
        let (name, getter) = (&variable.name, self.getter(id));
        let link = self.needs_type(id).then(|| self.link_type(id));
        let mutability = variable.mutability.filter(|_| variable.may_be_changed);
        let is_touched = travel.leaves_home()
            && (travel.is_revived || mutability.is_some())
            && !matches!(variable.role, Role::Uninitialized);
        let touch = is_touched.then(|| {
            let mutability = mutability.map(|_| quote!(mut));
            quote!(#[allow(unreachable_code)] let _ = &#mutability #name;)
        });
        quote!(#touch #link #getter)
    }

    fn needs_type(&self, id: VariableId) -> bool {
        (self.liveness.variables[id].is_revived || self.early_drops.contains_key(&id))
            && !matches!(self.graph.variables[id].role, Role::Macro { .. })
    }

    fn link_type(&self, id: VariableId) -> TokenStream {
        let (name, runtime) = (&self.graph.variables[id].name, &self.runtime);
        let same_type = numbered("type", id);
        tie(runtime, same_type, name)
    }

    /// A macro's names mean what they meant where it was defined, so one can reach a variable that
    /// has since been shadowed.
    fn getter(&self, id: VariableId) -> Option<TokenStream> {
        let (name, getter) = (&self.graph.variables[id].name, numbered("hidden", id));
        self.liveness.variables[id].is_carried_hidden.then(|| {
            quote_spanned!(getter.span()=> #[allow(unused_macros)] macro_rules! #getter { () => { #name } })
        })
    }

    fn layout(&self, segment: SegmentId) -> &Layout {
        if is_stored(self.graph.segments[segment].entry) { &self.states } else { &self.transits }
    }
}

fn is_stored(entry: Entry) -> bool {
    !matches!(entry, Entry::Meeting)
}
