//! Stands in for `lanes.rs` on processors that have no such kernel.

pub(super) fn count() -> usize {
    1
}

pub(super) fn powers(_: &[super::Power]) -> Option<Vec<rug::Integer>> {
    None
}
