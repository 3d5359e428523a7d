//! No input makes a macro panic, or answer with something that is not Rust.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::{Case, cases, long_cases};
use crate::support::tokens::regroup;

/// `.ci/sweep` sets `FULL_SWEEP`.
fn mutants_per_case() -> usize {
    if std::env::var_os("FULL_SWEEP").is_some() { 600 } else { 200 }
}

/// Pieces that the cases lack, to put where they do not belong.
const EXTRA_TOKENS: &str = "self Self _ r#fn crate super __ É 0 'a' \"s\" ! ? @ & | .. , ; = # \
    () [] {} (dyn A + B) (impl A) (fn()) (<T>::A) (for<'a> fn(&'a T)) (m!()) (where) (ref mut x) (1..=2) \
    (#[include]) (#[arity(T)]) (#[part(A)]) (#[cfg(a)]) (#[node(A | (B | _) => return)]) \
    (const N: usize) (_.await) (atom()) (all_nat(|| self))";

fn all_trees(tokens: TokenStream, trees: &mut Vec<TokenTree>) {
    for tree in tokens {
        if let TokenTree::Group(group) = &tree {
            all_trees(group.stream(), trees);
        }
        trees.push(tree);
    }
}

fn count(tokens: TokenStream) -> usize {
    let mut trees = Vec::new();
    all_trees(tokens, &mut trees);
    trees.len()
}

/// Edits `tokens` at the tree that `skip` counts down to, at any depth.
fn edit_at(
    tokens: TokenStream,
    skip: &mut isize,
    edit: &mut impl FnMut(TokenTree) -> TokenStream,
) -> TokenStream {
    let mut output = TokenStream::new();
    for tree in tokens {
        *skip -= 1;
        match tree {
            tree if *skip == -1 => output.extend(edit(tree)),
            TokenTree::Group(group) => {
                output.extend([regroup(&group, edit_at(group.stream(), skip, edit))]);
            }
            tree => output.extend([tree]),
        }
    }
    output
}

fn mutate(tokens: TokenStream, pool: &[TokenTree], random: &mut Rng) -> TokenStream {
    let mut skip = random.usize(..count(tokens.clone()).max(1)) as isize;
    let piece: TokenStream = match &pool[random.usize(..pool.len())] {
        TokenTree::Group(group) if random.usize(..4) > 0 => group.stream(),
        tree => tree.clone().into(),
    };
    let kind = random.usize(..6);
    edit_at(tokens, &mut skip, &mut |tree| match (kind, tree) {
        (0, _) => TokenStream::new(),
        (1, tree) => [tree.clone(), tree].into_iter().collect(),
        (2, tree) => piece.clone().into_iter().chain([tree]).collect(),
        // As if it were a fragment of `macro_rules!`.
        (3, tree @ TokenTree::Literal(_)) => {
            TokenTree::from(Group::new(Delimiter::None, tree.into())).into()
        }
        (3 | 4, TokenTree::Group(group)) => regroup(&group, piece.clone()).into(),
        _ => piece.clone(),
    })
}

fn rustc_would_parse(item: &TokenStream) -> bool {
    let Ok(declaration) = syn::parse2::<syn::DeriveInput>(item.clone()) else {
        return syn::parse2::<syn::Item>(item.clone()).is_ok();
    };
    // Unlike rustc, syn takes `_` for the name of a parameter or a field.
    let mut names: Vec<_> = declaration.generics.type_params().map(|it| &it.ident).collect();
    match &declaration.data {
        syn::Data::Enum(data) => {
            names.extend(data.variants.iter().flat_map(|it| &it.fields).flat_map(|it| &it.ident));
        }
        syn::Data::Struct(data) => names.extend(data.fields.iter().flat_map(|it| &it.ident)),
        syn::Data::Union(_) => {}
    }
    names.iter().all(|name| *name != "_")
}

#[test]
fn no_mutant_of_a_valid_input_breaks_a_macro() {
    for Case { name, expand, arguments, item } in cases().into_iter().chain(long_cases()) {
        let mut random = Rng::with_seed(1);
        let mut pool: Vec<TokenTree> =
            EXTRA_TOKENS.parse::<TokenStream>().unwrap().into_iter().collect();
        all_trees(item.clone(), &mut pool);
        let (mut accepted, mut rejected) = (0, 0);
        for _ in 0..mutants_per_case() {
            let (mut arguments, mut item) = (arguments.clone(), item.clone());
            for _ in 0..=random.usize(..2) {
                let target = if random.usize(..10) == 0 { &mut arguments } else { &mut item };
                *target = mutate(target.clone(), &pool, &mut random);
            }
            let input = format!("#[{name}({arguments})] {item}");
            let is_item = rustc_would_parse(&item);
            let output = catch_unwind(AssertUnwindSafe(|| expand(arguments, item)))
                .unwrap_or_else(|_| panic!("the macro panicked on {input}"));
            // rustc calls an attribute macro only on an item that it has parsed.
            if is_item {
                if let Err(error) = syn::parse2::<syn::File>(output.clone()) {
                    panic!("{error} in the expansion of {input}\n\n{output}");
                }
                match output.to_string().contains("compile_error") {
                    true => rejected += 1,
                    false => accepted += 1,
                }
            }
        }
        assert!(
            accepted.min(rejected) > mutants_per_case() / 30,
            "{name}: {accepted} accepted, {rejected} rejected"
        );
    }
}
