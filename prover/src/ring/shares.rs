//! Deals the items of a pass to a team, so that a member on a faster core can take some from a slower one.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The items that one member has not begun, on cache lines of their own.
#[derive(Default)]
#[repr(align(128))]
struct Hand(Mutex<Range<usize>>);

/// Each item that is dealt comes out of [`Shares::take`] once.
pub(crate) struct Shares(Vec<Hand>);

impl Shares {
    pub(crate) fn new(members: usize) -> Self {
        Self((0..members).map(|_| Hand::default()).collect())
    }

    fn hand(&self, member: usize) -> MutexGuard<'_, Range<usize>> {
        let Hand(items) = &self.0[member];
        items.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives items to a member that has none.
    pub(crate) fn deal(&self, member: usize, items: Range<usize>) {
        *self.hand(member) = items;
    }

    /// The member's items in order, until it has none left.
    pub(crate) fn take(&self, member: usize) -> impl Iterator<Item = usize> {
        // A lone member saves the locks.
        let is_alone = self.0.len() == 1;
        let all = is_alone.then(|| std::mem::take(&mut *self.hand(member)));
        let singly = std::iter::from_fn(move || self.hand(member).next());
        all.unwrap_or_default().chain(singly)
    }

    /// Gives a member that has no items the later half of another's, if one has at least `least`.
    pub(crate) fn steal(&self, member: usize, least: usize) -> bool {
        let others = (member + 1..self.0.len()).chain(0..member);
        let mut loot = others.filter_map(|other| {
            let mut items = self.hand(other);
            let (middle, end) = (items.start + items.len() / 2, items.end);
            (items.len() >= least).then(|| {
                items.end = middle;
                middle..end
            })
        });
        loot.next().map(|items| self.deal(member, items)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_idle_member_takes_halves_from_the_end_while_there_are_enough() {
        let shares = Shares::new(3);
        shares.deal(1, 10..18);
        assert_eq!(shares.take(1).next(), Some(10));
        for stolen in [14..18, 12..14] {
            assert!(shares.steal(2, 2));
            assert!(shares.take(2).eq(stolen));
        }
        assert!(!shares.steal(0, 2));
        assert!(shares.take(1).eq([11]));
    }
}
