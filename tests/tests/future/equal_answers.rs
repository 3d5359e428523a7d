//! Answers that are `==` and yet differ. A search takes them for one, so a real run must not.

use std::path::{Path, PathBuf};

use effects_core::blocking::from_fn;
use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use effects_core::task::{join, race};

#[signature]
enum Files {
    #[arity(PathBuf)]
    Name,
    Create,
    Delete,
    Wait,
}

#[observations(Files)]
#[leaf(true)]
#[node(Name => atom("a".into(), self) & atom("a/".into(), self))]
#[node(Create => atom((), self))]
#[node(Delete => false)]
#[node(Wait => Test::blocked())]
struct Either;

const CAUSE: &str = "Two answers to a `perform` or a `call` are equal";

fn is_folder(path: &Path) -> bool {
    path.to_str().unwrap().ends_with('/')
}

fn assert_unknown(verdict: &Verdict, cause: &str) {
    assert!(verdict.is_unknown() && verdict.to_string().contains(cause), "{verdict}");
}

#[test]
fn a_result_that_tells_them_apart_is_not_proved() {
    let awaiting =
        from_future(
            |fx: Effects<Files>| async move { is_folder(&fx.perform(Files::name()).await) },
        );
    let blocking = from_fn(|fx: Effects<Files>| is_folder(&fx.call(Files::name())));
    for program in [awaiting, blocking] {
        assert_unknown(&check(program).total(Either, |is_folder| !is_folder), "real run");
    }
}

#[test]
fn an_operation_that_tells_them_apart_is_not_proved() {
    async fn tidy(fx: Effects<Files>) {
        let name = fx.perform(Files::name()).await;
        fx.perform(Files::create()).await;
        if is_folder(&name) {
            fx.perform(Files::delete()).await;
        }
    }

    assert_unknown(&check(from_future(tidy)).under(Either).verdict(), CAUSE);
    for reduces in [false, true] {
        let both = check(join(from_future(tidy), from_future(tidy)));
        assert_unknown(&both.under(Either).reduce(reduces).verdict(), CAUSE);
    }
}

#[test]
fn a_future_that_does_not_tell_them_apart_is_proved() {
    let program = from_future(|fx: Effects<Files>| async move { fx.perform(Files::name()).await });
    check(program).total(Either, |name| name == Path::new("a")).assert_proved();
}

#[test]
fn a_future_that_is_right_for_each_is_not_refuted() {
    /// Says whether the name that it gave is a folder's, which alone may be deleted.
    #[observations(Files)]
    #[leaf(true)]
    #[node(Name => atom("a".into(), Self(false)) & atom("a/".into(), Self(true)))]
    #[node(Create if !_0 => atom((), self))]
    #[node(Delete if _0 => atom((), self))]
    #[node(_ => false)]
    struct IsFolder(bool);

    async fn tidy(fx: Effects<Files>) {
        if is_folder(&fx.perform(Files::name()).await) {
            fx.perform(Files::delete()).await;
        } else {
            fx.perform(Files::create()).await;
        }
    }

    let checked = || check(from_future(tidy));
    assert_unknown(&checked().under(IsFolder(false)).verdict(), CAUSE);
    assert_unknown(&checked().total(IsFolder(false), |()| true), CAUSE);
    assert_unknown(&checked().sample(100).total(IsFolder(false), |()| true), CAUSE);
}

#[test]
fn a_destructor_that_tells_them_apart_is_not_proved() {
    struct Guard(PathBuf);

    impl Drop for Guard {
        fn drop(&mut self) {
            assert!(!is_folder(&self.0), "a folder was left behind");
        }
    }

    let loser = from_future(|fx: Effects<Files>| async move {
        let _guard = Guard(fx.perform(Files::name()).await);
        fx.perform(Files::wait()).await;
    });
    assert_unknown(&check(race(loser, Files::create())).under(Either).verdict(), CAUSE);
}
