//! The program and the check of `cold/ours`, as a shuttle test.

use shuttle::sync::Mutex;

fn double(cell: &Mutex<u64>) -> u64 {
    let n = *cell.lock().unwrap();
    *cell.lock().unwrap() = 2 * n;
    *cell.lock().unwrap()
}

fn main() {
    let test = || {
        let result = double(&Mutex::new(21));
        assert_eq!(result, 42);
        println!("result {result}");
    };
    shuttle::check_dfs(test, None);
}
