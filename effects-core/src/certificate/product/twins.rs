//! Keeps sorted the states of twins: members of one `join_all` that began equal.
//!
//! Nothing but the order of the results can tell twins apart. So a state says only how many twins are
//! at each point, and a return stands for every order of the results.

use std::ops::Range;

/// Puts `local` in `slot`, and moves it to its sorted position among `twins`, which it gives.
pub(super) fn resort(locals: &mut [u32], twins: Range<usize>, slot: usize, local: u32) -> usize {
    let is_before = |&other: &usize| other != slot && locals[other] < local;
    let landing = twins.start + twins.filter(is_before).count();
    locals[slot] = local;
    shift(locals, slot, landing);
    landing
}

/// Moves the item in `slot` to `landing`. Those in between move up by one.
pub(crate) fn shift<T>(items: &mut [T], slot: usize, landing: usize) {
    if slot <= landing {
        items[slot..=landing].rotate_left(1);
    } else {
        items[landing..=slot].rotate_right(1);
    }
}

/// Where the item in `other` is after such a [`shift`].
pub(crate) fn shifted(other: usize, slot: usize, landing: usize) -> usize {
    match other {
        _ if other == slot => landing,
        _ if slot < other && other <= landing => other - 1,
        _ if landing <= other && other < slot => other + 1,
        _ => other,
    }
}

/// Each distinct way to seat `locals` so that each stays among its `twins`: a seat for each slot.
pub(super) fn seatings(locals: &[u32], twins: &[Range<usize>]) -> impl Iterator<Item = Vec<usize>> {
    let mut first = locals.to_vec();
    twins.iter().for_each(|twins| first[twins.clone()].sort_unstable());
    let orders = std::iter::successors(Some(first), |order| {
        let mut order = order.clone();
        twins.iter().any(|twins| permute(&mut order[twins.clone()])).then_some(order)
    });
    orders.map(|order| {
        let mut free = Vec::from_iter(order.into_iter().map(Some));
        let mut take = |local| {
            let seat =
                free.iter().position(|&it| it == Some(local)).expect("an order has each local");
            free[seat] = None;
            seat
        };
        locals.iter().map(|&local| take(local)).collect()
    })
}

/// Steps to the next order of `items`. After the last it gives false, and they are sorted again.
fn permute(items: &mut [u32]) -> bool {
    let Some(pivot) = items.windows(2).rposition(|pair| pair[0] < pair[1]) else {
        items.reverse();
        return false;
    };
    let greater = items.iter().rposition(|&item| item > items[pivot]).unwrap_or(pivot);
    items.swap(pivot, greater);
    items[pivot + 1..].reverse();
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distinct_order_is_seated_once_and_within_its_twins() {
        let locals = [7, 5, 7, 1, 3, 2];
        let seated = |seats: Vec<usize>| {
            let mut order = [0; 6];
            seats.iter().zip(locals).for_each(|(&seat, local)| order[seat] = local);
            order
        };
        let mut orders = Vec::from_iter(seatings(&locals, &[0..3, 3..4, 4..6]).map(seated));
        orders.sort_unstable();
        let expected = [[5, 7, 7], [7, 5, 7], [7, 7, 5]]
            .map(|[a, b, c]| [[a, b, c, 1, 2, 3], [a, b, c, 1, 3, 2]]);
        assert_eq!(orders, expected.concat());
    }

    #[test]
    fn each_slot_is_followed_through_a_shift() {
        for (slot, landing) in (0..4).flat_map(|slot| (0..4).map(move |landing| (slot, landing))) {
            let mut items = [0, 1, 2, 3];
            shift(&mut items, slot, landing);
            assert!((0..4).all(|other| items[shifted(other, slot, landing)] == other));
        }
    }
}
