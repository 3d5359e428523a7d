//! Writes random bodies that compile, end, and show each step of their evaluation.

mod expressions;
mod statements;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use fastrand::Rng;

/// Few, so that they often shadow one another.
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Number,
    Truth,
    Maybe,
    Text,
    /// Never empty.
    List,
}

const TYPES: [Type; 7] =
    [Type::Number, Type::Number, Type::Number, Type::Truth, Type::Maybe, Type::Text, Type::List];

#[derive(Clone)]
struct Variable {
    name: &'static str,
    /// `None` while it has no value.
    ty: Option<Type>,
    is_mutable: bool,
}

/// A loop or a labelled block.
#[derive(Clone)]
struct Frame {
    label: String,
    is_loop: bool,
    value: Option<Type>,
}

/// What code may use. It is passed down by value, so that scopes end by themselves.
#[derive(Clone, Default)]
struct Context {
    /// One for each name.
    variables: Vec<Variable>,
    frames: Vec<Frame>,
    depth: u32,
}

impl Context {
    fn declare(&mut self, name: &'static str, ty: Option<Type>, is_mutable: bool) {
        self.variables.retain(|variable| variable.name != name);
        self.variables.push(Variable { name, ty, is_mutable });
    }

    fn with(&self, name: &'static str, ty: Type) -> Self {
        let mut inner = self.clone();
        inner.declare(name, Some(ty), false);
        inner
    }

    fn deeper(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    /// For code that runs while `name` is borrowed.
    fn borrowing(&self, name: &str) -> Self {
        let mut inner = self.clone();
        inner.variables.iter_mut().filter(|v| v.name == name).for_each(|v| v.is_mutable = false);
        inner
    }

    /// For code that runs while `name` has no value, or is borrowed mutably.
    fn without(&self, name: &'static str) -> Self {
        let mut inner = self.clone();
        inner.declare(name, None, false);
        inner
    }
}

struct Generator {
    random: Rng,
    /// Counts up, to make each operation, side effect and label different.
    serial: u32,
    /// How many more compound forms the body may have.
    fuel: u32,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.usize(..bound)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    /// Whether to write a compound form here.
    fn may_nest(&mut self, context: &Context) -> bool {
        let may = self.fuel > 0 && self.below(5) >= context.depth as usize;
        self.fuel -= u32::from(may);
        may
    }

    fn variable(&mut self, context: &Context, ty: Type, to_change: bool) -> Option<&'static str> {
        let fits = |v: &&Variable| v.ty == Some(ty) && (v.is_mutable || !to_change);
        let names: Vec<_> = context.variables.iter().filter(fits).map(|v| v.name).collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    fn body(&mut self) -> String {
        (self.serial, self.fuel) = (0, 10);
        let mut context = Context::default();
        for (name, ty) in [("a", Type::Number), ("b", Type::Text), ("c", Type::List)] {
            context.declare(name, Some(ty), true);
        }
        let mut body = "let (mut a, mut b, mut c) = (n, n.to_string(), vec![n, 2]);\n".to_owned();
        while self.fuel > 0 {
            body += &self.statement(&mut context);
            body.push('\n');
        }
        // Some variables are left out, so that they die early.
        for variable in &context.variables {
            if self.below(4) > 0 {
                write!(body, "note(&{});", variable.name).unwrap();
            }
        }
        body + &self.expression(&context, Type::Maybe)
    }
}

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

fn main() {
    let (seed, count) = (setting("PROGRAMS_SEED", 1), setting("PROGRAMS_COUNT", 60));
    let mut generator = Generator { random: Rng::with_seed(seed), serial: 0, fuel: 0 };
    let mut source = String::new();
    for index in 0..count {
        let bodies = std::iter::repeat_with(|| generator.body());
        let body = { bodies }.find(|body| body.matches(".await").count() >= 2).unwrap();
        let header = format!("fn body_{index}(n: u32 = 1) -> Option<u32>");
        writeln!(source, "effects_tests::twins! {{ {header} {{\n{body}\n}} }}\n").unwrap();
    }
    let directory = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets this"));
    fs::write(directory.join("bodies.rs"), source).expect("the build directory is writable");
}
