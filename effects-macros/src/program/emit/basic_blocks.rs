//! Takes a graph and its liveness, and gives the step closure: the basic blocks and their jumps.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::layout::Layout;
use crate::program::drops::EarlyDrops;
use crate::program::graph::{Entry, Graph, Jump, MacroCall, Placeholder, Target};
use crate::program::ids::{BasicBlockId, VariableId};
use crate::program::liveness::Liveness;
use crate::program::names::{self, local, numbered};
use crate::program::placeholders;
use crate::program::type_hints::unify_types;
use crate::program::variable::{Role, Variable};
use crate::support::tokens::relocate;

/// A body with more basic blocks than this is not copied into each arm of a handler.
pub(super) const MOST_BLOCKS_INLINED: usize = 12;

pub(super) struct Emitter<'a> {
    graph: &'a Graph,
    liveness: &'a Liveness,
    early_drops: &'a EarlyDrops,
    runtime: TokenStream,
    /// Whether a variable may be a signature's node, which a state holds in a wrapper.
    may_hold_nodes: bool,
    /// What the program holds between steps.
    states: Layout,
    /// What the program holds on the way to a join, which need not be storable.
    joins: Layout,
    /// For each basic block, the variables that it passes on and that may borrow its locals.
    borrowers: Vec<BTreeSet<VariableId>>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        liveness: &'a Liveness,
        early_drops: &'a EarlyDrops,
        runtime: TokenStream,
        may_hold_nodes: bool,
    ) -> Self {
        let mut states = Layout::new("State");
        let mut joins = Layout::new("Join");
        for (id, block) in graph.basic_blocks.iter().enumerate() {
            let size = usize::from(block.value.is_some()) + liveness.at(block.point).len();
            if is_stored(block.entry) { &mut states } else { &mut joins }.add_variant(id, size);
        }
        let mut borrowers = vec![BTreeSet::new(); graph.basic_blocks.len()];
        for (jump, to) in graph.jumps() {
            let is_own_borrow = |&&id: &&VariableId| {
                graph.variables[id].declared_in == jump.from && graph.variables[id].facts.may_borrow
            };
            for &id in liveness.live_in(graph, to).iter().filter(is_own_borrow) {
                borrowers[jump.from].insert(id);
            }
            let block = &graph.basic_blocks[to];
            if let (Entry::Await { may_borrow: true, .. }, Some(id)) = (block.entry, block.value) {
                borrowers[jump.from].insert(id);
            }
        }
        Self { graph, liveness, early_drops, runtime, may_hold_nodes, states, joins, borrowers }
    }

    pub(super) fn enums(&self) -> TokenStream {
        let derive = quote! {
            #[derive(::core::clone::Clone, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash)]
        };
        let states = self.states.parts(&derive, &self.runtime);
        let whole = self.states.is_split().then(|| self.states.whole(&derive, &self.runtime));
        let joins = self.joins.parts(&TokenStream::new(), &self.runtime);
        quote!(#states #whole #joins)
    }

    pub(super) fn start(&self) -> TokenStream {
        let arguments = self.graph.arguments.iter().map(|(_, name)| self.keep(&quote!(#name)));
        self.states.initial(self.states.variant(0, arguments.collect()))
    }

    /// The variable `value`, as a state holds it.
    fn keep(&self, value: &TokenStream) -> TokenStream {
        let runtime = &self.runtime;
        if self.may_hold_nodes {
            quote!(#runtime::TypeHint::of(&#value).hold(#value))
        } else {
            quote!(#runtime::keep(#value))
        }
    }

    /// The parameters and the body of the closure that steps the state.
    pub(super) fn step(&self) -> (TokenStream, TokenStream) {
        let runtime = &self.runtime;
        let [state, context, lifter, next] = ["state", "context", "lifter", "next"].map(local);
        let preamble = &self.graph.preamble;
        let types = (0..self.graph.variables.len()).filter(|&id| self.needs_type(id));
        let types = types.map(|id| numbered("type", id));
        let (parts, joins) = (self.states.slots(), self.joins.slots());
        let dispatch = self.dispatch();
        // These come last, when rustc knows the most about each type.
        let warnings = self.early_drops.iter().enumerate().filter_map(|(id, suspects)| {
            let name = &self.graph.variables[id].name;
            let (hint, method) = (numbered("type", id), suspects.as_ref()?.method(name));
            Some(quote!(#[allow(unreachable_code)] #hint.#method();))
        });
        let body = quote!({
            #preamble
            #(let #types = #runtime::TypeHint::unknown();)*
            #(let #joins = &mut #runtime::vacant();)*
            let #lifter = #context.lifter();
            loop { #dispatch }
            #(#warnings)*
            #[allow(unreachable_code)]
            #runtime::spent()
        });
        let (parameters, body) = if self.states.is_split() {
            (quote!(|#state, mut #next, mut #context|), quote!(#state.open(|#(#parts),*| #body)))
        } else {
            (quote!(|#(#parts)*, mut #next, mut #context|), body)
        };
        let mut placeholders: Vec<_> = self.graph.placeholders.iter().map(Some).collect();
        (
            parameters,
            placeholders::fill(body, &mut |number| {
                Some(self.content(placeholders.get_mut(number)?.take()?))
            }),
        )
    }

    /// The basic blocks, as the arms of one `match` on the next block, or of several in a row.
    ///
    /// In a small body each join begins a new `match`. A jump to a join goes forward, so LLVM
    /// then makes it a direct jump, and keeps the variables in registers across it.
    fn dispatch(&self) -> TokenStream {
        let (next, label, runtime) = (local("next"), names::label(local("block")), &self.runtime);
        let is_small = self.graph.basic_blocks.len() <= MOST_BLOCKS_INLINED;
        let (mut earlier, mut arms) = (TokenStream::new(), TokenStream::new());
        for (id, block) in self.graph.basic_blocks.iter().enumerate() {
            if is_small && matches!(block.entry, Entry::Join) {
                let arms = std::mem::take(&mut arms);
                earlier.extend(quote!(#label: { match #next { #arms _ => {} } }));
            }
            let code = self.block(id);
            arms.extend(quote!(#id => { #code }));
        }
        let otherwise = if earlier.is_empty() { quote!(#runtime::spent()) } else { quote!({}) };
        quote!(#earlier #label: { match #next { #arms _ => #otherwise } })
    }

    fn block(&self, id: BasicBlockId) -> TokenStream {
        let (block, runtime) = (&self.graph.basic_blocks[id], &self.runtime);
        let (context, event) = (local("context"), local("event"));
        let slot = self.layout(id).slot(id);
        let live_in = self.liveness.live_in(self.graph, id);
        let result =
            block.value.map(|variable| self.graph.variables[variable].name.to_token_stream());
        let fields = |first: Option<TokenStream>, rest: &dyn Fn(VariableId) -> TokenStream| {
            let values = first.into_iter().chain(live_in.iter().map(|&variable| rest(variable)));
            self.layout(id).variant(id, values.collect())
        };

        let (arrive, first) = match block.entry {
            Entry::Start | Entry::Join => (TokenStream::new(), result),
            // The call's span is the user's own, which makes it the location of the event.
            Entry::LoopHead { keyword } => {
                let begin_round = quote_spanned!(keyword=> begin_round());
                let arrive = quote! {
                    if let ::core::result::Result::Err(#event) = #context.#begin_round { return #event; }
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
                    let #result = match #context.#resume {
                        ::core::result::Result::Err(#event) => return #event,
                        ::core::result::Result::Ok(#value) => #value,
                    };
                };
                (arrive, Some(quote!(_)))
            }
        };
        let pattern = fields(first, &|variable| numbered("field", variable).into_token_stream());
        let declarations = self.declarations(id);
        let code = &self.graph.buffers[block.code];
        let witnesses = self.borrowers[id].iter().map(|&variable| names::borrow_witness(variable));
        let code = quote! {
            #arrive
            #(let #witnesses = #runtime::LocalsCannotBeBorrowedAcrossAwait::unknown();)*
            #[allow(unreachable_code)]
            let #pattern = #runtime::vacate(#slot) else { #runtime::spent() };
            #declarations
            #code
        };
        block.items.iter().rev().fold(code, |code, items| quote!(#items { #code }))
    }

    /// Declares the variables of other basic blocks that basic block `id` needs, in their order.
    fn declarations(&self, id: BasicBlockId) -> TokenStream {
        let (block, needed) = (&self.graph.basic_blocks[id], &self.liveness.redeclared[id]);
        let live_in = self.liveness.live_in(self.graph, id);
        let mut declared = needed.clone();
        for shadowing in needed.iter().filter_map(|&id| self.graph.shadowing(id, block.point)) {
            declared.insert(shadowing);
        }
        let declare = |id: VariableId| match &self.graph.variables[id] {
            _ if needed.contains(&id) => {
                self.redeclare(id, block.entry, live_in.binary_search(&id).is_ok())
            }
            Variable { role: Role::Macro { .. }, .. } => TokenStream::new(),
            // A use that only a macro knows of is then an error, and not a use of the older
            // variable.
            Variable { name, .. } => {
                quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic)] let #name: ();)
            }
        };
        declared.iter().copied().map(declare).collect()
    }

    fn redeclare(&self, id: VariableId, entry: Entry, is_passed_on: bool) -> TokenStream {
        let variable = &self.graph.variables[id];
        let (name, mutability, field) =
            (&variable.name, variable.mutability, numbered("field", id));
        let runtime = &self.runtime;
        let is_held = self.may_hold_nodes && is_stored(entry);
        let field = if is_held { quote!(#runtime::release(#field)) } else { quote!(#field) };
        let allow_lints = quote!(#[allow(unused, non_snake_case, clippy::all, clippy::pedantic)]);
        let getter = self.getter(id);
        match (&variable.role, entry) {
            (Role::Macro { definition, .. }, _) => quote!(#allow_lints #definition),
            // This is the argument's own declaration, with the warnings that it has earned.
            (_, Entry::Start) => quote! {
                #[allow(non_snake_case, clippy::all, clippy::pedantic)]
                let #mutability #name = #field;
            },
            _ if is_passed_on => quote!(#allow_lints let #mutability #name = #field; #getter),
            _ => {
                let unify = self.unify_type(id);
                quote!(#allow_lints let #mutability #name; #unify #getter)
            }
        }
    }

    fn content(&self, placeholder: &Placeholder) -> TokenStream {
        match placeholder {
            Placeholder::Buffer(buffer) => self.graph.buffers[*buffer].clone(),
            Placeholder::Jump(jump) => self.jump(jump),
            Placeholder::Declared(variables) => {
                variables.iter().map(|&id| self.after_declaration(id)).collect()
            }
            Placeholder::AllowUnused(variables) => {
                let looks_unused = |&id: &VariableId| {
                    matches!(
                        self.graph.variables[id].role,
                        Role::Uninitialized | Role::Macro { .. }
                    ) && self.liveness.variables[id].is_used_elsewhere()
                };
                let allow = quote!(#[allow(unused_macros, unused_mut, unused_variables, clippy::needless_late_init)]);
                if variables.iter().any(looks_unused) { allow } else { TokenStream::new() }
            }
            Placeholder::BeforeMacro(call) | Placeholder::AfterMacro(call) => {
                self.forbid_rebinding(call, matches!(placeholder, Placeholder::BeforeMacro(_)))
            }
        }
    }

    /// The half before a macro call, or the half after, of a check that the macro declares no
    /// variable that a jump would take for an older variable.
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
            // The macro may have moved a dead variable.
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
        let value = names::value(jump.place);
        let Target::BasicBlock(to) = self.graph.targets[jump.to] else {
            let label = names::label(numbered("end", jump.to));
            return quote!(break #label #value);
        };
        let block = &self.graph.basic_blocks[to];
        let mut copies = TokenStream::new();
        let witnessed = |id: VariableId, value: TokenStream| {
            let witness = names::borrow_witness(id);
            if self.borrowers[jump.from].contains(&id) {
                quote!(#witness.share_type(#value))
            } else {
                value
            }
        };
        let pass_on = |&id: &VariableId| {
            let variable = &self.graph.variables[id];
            let mut value = variable.name.to_token_stream();
            if self.graph.is_shadowed(id, jump.point) {
                let getter = numbered("shadowed", id);
                value = quote!(#getter!());
            }
            if matches!(variable.role, Role::SeenByGuard) && variable.declared_in == jump.from {
                // The binding is copied first, as it borrows from a variable that is about to move.
                let copy = numbered("copy", id);
                copies.extend(quote!(let #copy = ::core::clone::Clone::clone(&#value);));
                value = quote!(#copy);
            }
            if is_stored(block.entry) {
                value = self.keep(&value);
            }
            witnessed(id, value)
        };
        let live_in = self.liveness.live_in(self.graph, to).iter().map(pass_on);
        let values = block.value.map(|id| witnessed(id, quote!(#value))).into_iter().chain(live_in);
        let (layout, values) = (self.layout(to), values.collect());
        // Only where branches join can the user's own mistake make the types differ.
        let variant = match block.entry {
            Entry::Join => layout.literal(to, values),
            _ => layout.variant(to, values),
        };
        let (next, label) = (local("next"), names::label(local("block")));
        let slot = relocate(layout.slot(to), jump.place);
        let store = quote_spanned!(names::generated(jump.place)=> *#slot = #variant;);
        quote!({ #copies #store #next = #to; break #label; })
    }

    /// Stands in for the uses that other basic blocks make of a variable, so that lints count them.
    fn after_declaration(&self, id: VariableId) -> TokenStream {
        let (variable, usage) = (&self.graph.variables[id], &self.liveness.variables[id]);
        let (name, getter) = (&variable.name, self.getter(id));
        let unify = self.needs_type(id).then(|| self.unify_type(id));
        let mutability = variable.mutability.filter(|_| variable.may_be_changed);
        let is_touched = usage.is_used_elsewhere()
            && (usage.is_redeclared_unset || mutability.is_some())
            && !matches!(variable.role, Role::Uninitialized);
        let touch = is_touched.then(|| {
            let mutability = mutability.map(|_| quote!(mut));
            quote!(#[allow(unreachable_code)] let _ = &#mutability #name;)
        });
        quote!(#touch #unify #getter)
    }

    fn needs_type(&self, id: VariableId) -> bool {
        (self.liveness.variables[id].is_redeclared_unset || self.early_drops[id].is_some())
            && !matches!(self.graph.variables[id].role, Role::Macro { .. })
    }

    fn unify_type(&self, id: VariableId) -> TokenStream {
        let (name, runtime) = (&self.graph.variables[id].name, &self.runtime);
        let type_hint = numbered("type", id);
        unify_types(runtime, type_hint, name)
    }

    /// A macro's names mean what they meant where it was defined, so a macro can reach a variable
    /// that has since been shadowed.
    fn getter(&self, id: VariableId) -> Option<TokenStream> {
        let (name, getter) = (&self.graph.variables[id].name, numbered("shadowed", id));
        self.liveness.variables[id].is_passed_on_shadowed.then(|| {
            quote_spanned!(getter.span()=> #[allow(unused_macros)] macro_rules! #getter { () => { #name } })
        })
    }

    fn layout(&self, block: BasicBlockId) -> &Layout {
        if is_stored(self.graph.basic_blocks[block].entry) { &self.states } else { &self.joins }
    }
}

fn is_stored(entry: Entry) -> bool {
    !matches!(entry, Entry::Join)
}
