#![deny(deprecated)]
#![allow(unused)]

use std::cell::{Ref, RefCell};
use std::sync::{Arc, Mutex, MutexGuard, RwLock};

use effects_core::{catalog::*, prelude::*};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Permit;

impl Drop for Permit {
    fn drop(&mut self) {}
}

struct Wrapper<'a>(MutexGuard<'a, u8>);

// Each variable here gets a warning.
#[program(Nondet)]
async fn warned(lock: fn() -> &'static Mutex<u8>, _argument: MutexGuard<'_, u8>, _: Ref<'_, u8>) {
    let Ok(_refutable) = lock().lock() else { return };
    let (_in_a_tuple, _) = (Wrapper(lock().lock().unwrap()), 1);
    let _late;
    _late = lock().lock().unwrap();
    let _on_one_path = lock().lock().unwrap();
    if *_on_one_path == 0 {
        drop(_on_one_path);
    }
    let mut any_name = Box::leak(Box::new(RwLock::new(vec![1]))).write().unwrap();
    any_name.push(2);
    let in_a_result = Box::leak(Box::new(RefCell::new(1))).try_borrow_mut();
    let _stored = Permit;
    if Nondet::or().await {
        drop(_stored);
    }
    Nondet::or().await;
}

// None of these does.
#[program(Nondet)]
async fn quiet<T: PartialEq>(lock: fn() -> &'static Mutex<u8>, _list: Vec<T>, _shared: Arc<Mutex<u8>>) {
    let result = lock().lock();
    let unwrapped = result.unwrap();
    let renamed = unwrapped;
    let listed = vec![renamed];
    drop(listed);
    {
        let _in_a_block = lock().lock().unwrap();
    }
    let _on_both_paths = lock().lock().unwrap();
    if *_on_both_paths == 0 { drop(_on_both_paths) } else { drop(_on_both_paths) }
    let _never_set: MutexGuard<'_, u8>;
    let (_number, _text, _reference) = (1, String::new(), &mut 1);
    let mut count = 0;
    let mut closure = || count += 1;
    closure();
    let inferred_later = Default::default();
    for _round in 0..2 {
        if let Err(_error) = std::fs::read("") {
            Nondet::or().await;
        }
    }
    let _: u8 = inferred_later;
}

fn main() {}
