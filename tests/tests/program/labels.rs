//! Macros that print their input, or take names in it as labels.

use effects_core::{catalog::*, prelude::*};

/// Takes fields as the crate of this name does, and gives them as text.
mod tracing {
    macro_rules! info {
        () => { String::new() };
        ($format:literal $($arguments:tt)*) => { format!($format $($arguments)*) };
        (target: $target:expr, $($rest:tt)*) => { tracing::info!($($rest)*) };
        ($($label:ident).+ = $(?)? $(%)? $value:expr $(, $($rest:tt)*)?) => {
            format!("{}={:?} {}", stringify!($($label).+), $value, tracing::info!($($($rest)*)?))
        };
        ($(?)? $(%)? $($label:ident).+ $(, $($rest:tt)*)?) => {
            tracing::info!($($label).+ = $($label).+ $(, $($rest)*)?)
        };
    }

    pub(super) use info;
}

macro_rules! text {
    ($($input:tt)*) => { format!($($input)*) };
}

macro_rules! is_equal {
    ($variable:ident = $value:expr) => {
        $variable == $value
    };
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Job {
    id: u8,
    tries: u8,
}

impl Job {
    #[program(Nondet)]
    async fn by_reference(&self) -> [String; 3] {
        Nondet::or().await;
        [tracing::info!(self.id, ?self.tries), stringify!(self.id).to_owned(), text!("{self:?}")]
    }

    #[program(Nondet)]
    async fn by_value(mut self) -> String {
        Nondet::or().await;
        self.id += 1;
        tracing::info!(self.id, %self.tries, self.next = self.id + 1, "job {}", self.id)
    }

    #[program(Nondet)]
    async fn through_an_import(self) -> String {
        use tracing::info;
        Nondet::or().await;
        info!(self.id, ?self.tries)
    }
}

#[test]
fn a_field_of_self_is_logged_under_its_own_name() {
    let job = Job { id: 1, tries: 0 };
    let expected = ["self.id=1 self.tries=0 ", "self.id", "Job { id: 1, tries: 0 }"];
    check(job.by_reference()).total(Must, |lines| *lines == expected).assert_proved();
    let imported = job.clone().through_an_import();
    check(imported).total(Must, |line| line == expected[0]).assert_proved();
    let expected = "self.id=2 self.tries=0 self.next=3 job 2";
    check(job.by_value()).total(Must, |line| line == expected).assert_proved();
}

#[test]
fn a_label_is_not_the_variable_of_its_name() {
    #[program(Nondet)]
    async fn log(n: u8) -> (String, String, bool) {
        let (id, target, compared) = (0.5, String::from("moved"), 3);
        drop((id, target));
        Nondet::or().await;
        let fields = tracing::info!(target: "jobs", id = n, id.next = n + 1);
        (fields, text!("{id}", id = n), is_equal!(compared = n))
    }

    let expected = ("id=3 id.next=4 ".to_owned(), "3".to_owned(), true);
    check(log(3)).total(Must, |result| *result == expected).assert_proved();
}
