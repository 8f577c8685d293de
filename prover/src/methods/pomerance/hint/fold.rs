//! From the shelf to the midpoints.
//!
//! With hᵢ = 2^(d−i)·L, round i takes U to (cᵢ + 2^hᵢ)·U, and its midpoint is 2^hᵢ·U. So Mᵢ is a sum
//! of the 2^(i−1) points Wⱼ for which j is an odd multiple of 2^(d−i). They are the leaves of a
//! tree, whose nodes are c·left + right, with cᵢ₋₁ at the bottom and c₁ at the root. Each shelved
//! point is read once, and only a stack of one point for each level is held.

use pomcert_format::Hint;
use rug::Integer;

use super::Shelf;
use super::group::{Group, Slot};
use super::plan::{Affine, Plan};
use crate::error::Failure;
use crate::math::bytes::{integer, nat};
use crate::monitor::{Monitor, State};

/// A leaf takes about as long as this many doublings. It is in the checkpoint format.
const LEAF_STEPS: u64 = 512;

/// The length of the stage.
pub(crate) fn steps(plan: &Plan) -> u64 {
    LEAF_STEPS * ((1 << plan.depth) - 1)
}

/// Leaves are numbered from 1 through all rounds. Before this one come so many midpoints, and so
/// many leaves of its own round.
fn position(leaf: u64) -> (usize, u64) {
    (leaf.ilog2() as usize, leaf - (1 << leaf.ilog2()))
}

/// The hint that ends at Q. A checkpoint holds the midpoints so far, and then the stack.
pub(crate) fn fold(
    group: &mut Group,
    plan: &Plan,
    q: &Affine,
    shelf: &mut dyn Shelf,
    monitor: &mut dyn Monitor,
) -> Result<Hint, Failure> {
    let mut hint = Hint::new(plan.proof_hash(), q.each_ref().map(nat), Vec::new());
    let fits = |saved: &State| {
        let (rounds, leaves) = position(saved.done / LEAF_STEPS + 1);
        saved.done <= steps(plan)
            && saved.values.len() == 2 * rounds + 3 * leaves.count_ones() as usize
    };
    let saved = monitor.begin("finding the midpoints", steps(plan));
    let saved = saved.filter(fits).unwrap_or_default();
    let first = saved.done / LEAF_STEPS + 1;
    let (midpoints, stack) = saved.values.split_at(2 * position(first).0);
    hint.m.extend(
        midpoints
            .as_chunks()
            .0
            .iter()
            .map(|m: &Affine| m.each_ref().map(nat)),
    );
    for (level, point) in stack.as_chunks().0.iter().enumerate() {
        group.set(Slot(level), point);
    }

    let midpoints =
        |hint: &Hint| -> Vec<Integer> { hint.m.as_flattened().iter().map(integer).collect() };
    let mut challenges = plan.challenges(&hint);
    for leaf in first..1 << plan.depth {
        let (rounds, before) = position(leaf);
        let j = (2 * before + 1) << (plan.depth as usize - 1 - rounds);
        let mut top = before.count_ones() as usize;
        group.set(Slot(top), &shelf.get(j as usize - 1)?);
        for c in challenges
            .iter()
            .rev()
            .take(before.trailing_ones() as usize)
        {
            group.multiply_add(Slot(top - 1), c, Slot(top - 1), Slot(top));
            top -= 1;
        }
        if (leaf + 1).is_power_of_two() {
            hint.m
                .push(group.affine(&group.get(Slot(0)))?.each_ref().map(nat));
            challenges = plan.challenges(&hint);
        }
        let stack = (0..position(leaf + 1).1.count_ones() as usize).map(Slot);
        let values = || {
            midpoints(&hint)
                .into_iter()
                .chain(stack.clone().flat_map(|slot| group.get(slot)))
                .collect()
        };
        monitor.advance(leaf * LEAF_STEPS, &values)?;
    }
    monitor.finish(&midpoints(&hint));
    Ok(hint)
}
