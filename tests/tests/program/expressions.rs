//! An await in each position of an expression.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use effects_tests::twins;
use effects_tests::twins::note;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Point {
    x: u32,
    y: u32,
}

impl Point {
    fn as_str(&self) -> &'static str {
        note("point")
    }

    fn shift(&mut self, by: u32) -> u32 {
        self.x += by;
        note(self.x)
    }

    fn plus(self, by: u32) -> Self {
        note(Self { y: self.y + by, ..self })
    }
}

impl AddAssign<u32> for Point {
    fn add_assign(&mut self, by: u32) {
        self.y += note(by);
    }
}

fn three(a: u32, b: u32, c: u32) -> u32 {
    note((a, b, c));
    a + 2 * b + 3 * c
}

fn length_plus(text: &str, more: u32) -> usize {
    text.len() + more as usize
}

#[derive(Debug)]
enum Level {
    Low,
}

impl Level {
    fn give_up() -> ! {
        panic!("no level")
    }

    fn any<T: Default>() -> T {
        T::default()
    }
}

impl From<u32> for Level {
    fn from(_: u32) -> Self {
        Self::Low
    }
}

twins! {
    #[allow(clippy::unnecessary_fallible_conversions)]
    fn calls_that_only_look_like_operations() -> Level {
        let n: u32 = Level::any();
        match ask(n).await {
            0 => Level::give_up(),
            n => Level::try_from(ask(n).await).unwrap_or(Level::Low),
        }
    }

    #[allow(unused_braces, clippy::excessive_precision, clippy::char_lit_as_u8, clippy::unnecessary_cast)]
    fn a_cast_types_the_literal_at_the_end_of_a_block() -> (char, u64, u64, u8) {
        note(({ ask(0).await; 16777217.0000000001 }) as f32);
        note(-{ ask(1).await; { -16777217.0000000001 } } as f32);
        note(({ ask(2).await; 16777217 }) as f32);
        (
            ({ ask(3).await; 97 }) as char,
            ({ ask(4).await; 5_000_000_000 }) as u64,
            'early: { if flip(5).await { break 'early 6_000_000_000 } !0 } as u64,
            ({ ask(6).await; -1.5 }) as u8,
        )
    }

    #[allow(clippy::excessive_precision)]
    fn a_cast_does_not_type_a_literal_in_a_branch() -> f32 {
        (if flip(0).await { ask(1).await; 16777217.0000000001 } else { 0.5 }) as f32
    }

    fn call_arguments() -> u32 {
        three(note(1), ask(note(2)).await, note(3)) + three(ask(4).await, note(5), ask(6).await)
    }

    fn nested_awaits() -> u32 {
        ask(ask(note(1) + ready(2).await).await + ask(3).await).await
    }

    fn callee_is_evaluated_first() -> u32 {
        let pick = [three as fn(u32, u32, u32) -> u32, |a, b, c| a * b * c];
        pick[note(0)](1, ask(0).await, 2) + (pick[ask(1).await as usize % 2])(note(3), 4, ask(2).await)
    }

    fn method_arguments() -> (Vec<u32>, Point) {
        let mut list = Vec::new();
        list.push(ask(0).await);
        list.insert(note(0), ask(list.len() as u32).await);
        let mut point = Point::default();
        point.shift(ask(1).await);
        (list, point)
    }

    fn method_chains() -> u32 {
        Point::default().plus(ask(0).await).plus(note(1)).plus(ask(2).await).shift(ask(3).await)
    }

    fn methods_of_a_result() -> String {
        ask(0).await.pow(2).max(ask(1).await).to_string().repeat(ask(2).await as usize)
    }

    fn receivers_that_are_fields_and_elements() -> (Vec<Vec<u32>>, (Point, Point)) {
        let mut rows = vec![vec![], vec![7]];
        let mut pair = (Point::default(), Point::default());
        rows[note(1)].push(ask(0).await);
        pair.0.shift(ask(pair.1.shift(2)).await);
        rows[ask(1).await as usize % 2].push(ask(2).await);
        (rows, pair)
    }

    fn other_fields_change_while_one_is_borrowed() -> (Vec<u32>, Point, String) {
        use std::fmt::Write;
        let mut all = (Vec::new(), Point::default(), String::new());
        all.0.push({
            all.1.x = 1;
            all.1 += 2;
            write!(all.2, "{}", all.1.y).unwrap();
            let Point { x, .. } = all.1;
            ask(all.1.shift(x)).await
        });
        all
    }

    fn a_bad_index_panics_before_the_await() -> Vec<Vec<u32>> {
        let mut rows = vec![vec![], vec![]];
        let row = ask(0).await as usize;
        rows[row].push(ask(1).await);
        rows
    }

    fn a_copied_receiver_is_read_before_its_arguments() -> (u32, bool) {
        let mut n = 1_u32;
        let sum = n.wrapping_add({ n += 10; ask(n).await });
        (sum, n < { n = 0; ask(n).await + 5 })
    }

    fn operands() -> i64 {
        let mut n = 1;
        let sum = n + { n *= 5; ask(n).await } * note(3) + n + (ask(1).await << ask(2).await);
        -i64::from(sum) - !(ask(3).await as i64)
    }

    fn comparisons_borrow() -> (bool, String) {
        let text = String::from("1");
        (text == ask(0).await.to_string(), text)
    }

    fn short_circuits() -> (bool, bool, bool) {
        let both = flip(0).await && flip(1).await;
        let either = note(both) || flip(2).await || note(false);
        (both, either, (flip(3).await || flip(4).await) && !(note(either) && flip(5).await))
    }

    fn assignment_evaluates_its_right_first() -> ([u32; 4], u32, u32) {
        let (mut cells, mut a, b);
        cells = [0; 4];
        cells[ask(0).await as usize] = ask(1).await;
        cells[note(1)] = ask(2).await;
        cells[ask(3).await as usize] = note(9);
        (a, b) = (ask(4).await, ask(5).await);
        a = ask(a).await;
        (cells, a, b)
    }

    fn compound_assignment() -> (u32, Point, String) {
        let (mut n, mut point, mut text) = (1, Point::default(), String::new());
        n += ask(0).await;
        n *= { n += 2; ask(n).await };
        point += ask(1).await;
        point.x |= ask(2).await;
        text += &ask(3).await.to_string();
        (n, point, text)
    }

    fn only_the_place_of_a_compound_assignment_awaits() -> [u32; 4] {
        let (mut cells, step) = ([0; 4], 2);
        cells[ask(0).await as usize] += 1;
        cells[note(ask(1).await) as usize] += step;
        cells
    }

    fn a_primitive_element_is_found_after_the_await() -> Vec<u32> {
        let mut cells = vec![0, 0];
        let index = ask(0).await as usize;
        cells[index] += ask(1).await;
        cells
    }

    fn another_element_is_found_before_the_await() -> (Vec<Point>, [String; 1]) {
        let (mut cells, mut texts) = (vec![Point::default(); 3], [String::new()]);
        let index = ask(0).await as usize;
        cells[index / 2 + 2] += ask(1).await;
        texts[0] += &ask(2).await.to_string();
        (cells, texts)
    }

    #[allow(clippy::deref_addrof)]
    fn an_element_is_found_through_a_borrow() -> Vec<Point> {
        let mut cells = vec![Point::default(); 3];
        let index = ask(0).await as usize;
        *(&mut cells[index + 1]) += ask(1).await;
        cells
    }

    fn literals() -> impl std::fmt::Debug {
        let mut x = 1;
        let first = Point { y: note(1), x: ask(2).await };
        let second = Point { x, y: { x = 7; ask(x).await } };
        let third = Point { x: ask(3).await, ..first.plus(ask(4).await) };
        (second, third, (note(5), ask(6).await, note(7)), [x, ask(8).await, note(9)], [ask(10).await; 2])
    }

    fn indices_and_ranges() -> (u32, Vec<u32>, u32) {
        let cells = [5, 6, 7, 8, 9, 10, 11];
        let names = BTreeMap::from([(0, 1_u32), (1, 2), (2, 3), (3, 4)]);
        let slice = cells[ask(0).await as usize..=3 + ask(1).await as usize].to_vec();
        (cells[ask(2).await as usize], slice, names[&ask(3).await].max(names[&1].pow(ask(4).await)))
    }

    fn borrowed_arguments_are_coerced() -> usize {
        let text = String::from("abc");
        length_plus(&text, ask(0).await) + length_plus(&note(7).to_string(), ask(1).await)
    }

    fn views_of_a_local_are_put_off() -> (usize, bool, Option<usize>) {
        let (pair, name) = ((String::from(" 1"), vec![1, 2]), Some(String::from("a")));
        let length = length_plus(pair.0.as_str(), ask(0).await)
            + length_plus(&pair.0[1..], ask(1).await)
            + pair.0.as_bytes().repeat(ask(2).await as usize).len()
            + pair.1.as_slice().repeat(ask(3).await as usize).len();
        let is_one = pair.0.trim() == ask(4).await.to_string();
        (length, is_one, name.as_deref().and(Some(ask(5).await as usize)))
    }

    fn other_views_are_taken_in_their_turn(text: &'static str = " a ") -> (usize, &'static str) {
        let point = Point::default();
        let (trimmed, n) = (text.trim(), ask(0).await);
        (length_plus(point.as_str(), ask(n).await), trimmed)
    }

    fn a_result_is_a_temporary() -> u32 {
        let extended = &mut ask(0).await;
        *extended += 1;
        *extended
    }

    fn closures_beside_an_await() -> u32 {
        let step = ask(0).await;
        Some(2_u32).map_or(ask(1).await, |n| n.pow(step))
            + Option::map_or_else(None, || step, std::convert::identity).max(ask(2).await)
    }

    fn the_first_operand_to_panic_wins() -> u32 {
        let divisor = ask(0).await;
        three(6 / divisor, ask(1).await, 1 - divisor)
    }
}
