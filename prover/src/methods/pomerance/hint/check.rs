//! The prover's own check of a hint, from the very integers that go into its file.

use pomcert_format::Hint;

use super::group::{Group, Slot};
use super::plan::{Affine, Plan, affine};
use crate::error::Failure;
use crate::math::modular::require_unit;
use crate::methods::pomerance::walker::exactly;
use crate::methods::pomerance::{Point, Step, Walker};
use crate::monitor::{Monitor, Silent};
use crate::ring::Ring;

fn doubled(
    ring: &mut dyn Ring,
    plan: &Plan,
    x: &rug::Integer,
    count: u32,
) -> Result<Point, Failure> {
    let mut walker = Walker {
        ring,
        monitor: &mut Silent,
        segments: 1,
    };
    walker.advance("", &plan.curve(), &Step::Doubling, Point::new(x, 1), count)
}

/// Fails unless Q has order 2^tail, and so P has order 2ʳ if Q is its multiple.
pub(crate) fn order(ring: &mut dyn Ring, plan: &Plan, [x, _]: &Affine) -> Result<(), Failure> {
    let half = doubled(ring, plan, x, plan.tail - 1)?;
    if half.z == 0 || exactly(&plan.curve(), &Step::Doubling, half.clone(), 1)?.z != 0 {
        return Err(Failure::Refuted);
    }
    require_unit(&half.z, &plan.n)
}

/// Fails unless the points lie on the curve, and the rounds end in a true claim.
pub(crate) fn rounds(
    group: &mut Group,
    plan: &Plan,
    hint: &Hint,
    monitor: &mut dyn Monitor,
) -> Result<(), Failure> {
    let [u, v, m] = [0, 1, 2].map(Slot);
    let load = |group: &mut Group, slot, point| {
        let point = affine(point);
        let lifted = group.lift(&point);
        if point.iter().any(|value| *value >= plan.n) || !group.contains(&lifted) {
            return Err(Failure::Suspect);
        }
        group.set(slot, &lifted);
        Ok(())
    };
    // The stage is short, and always starts afresh.
    monitor.begin("checking the hint", plan.depth.into());
    group.set(u, &group.base.clone());
    load(group, v, &hint.q)?;
    for ((point, c), done) in hint.m.iter().zip(plan.challenges(hint)).zip(1..) {
        load(group, m, point)?;
        group.multiply_add(u, &c, u, m);
        group.multiply_add(v, &c, m, v);
        monitor.advance(done, &Vec::new)?;
    }
    monitor.finish(&[]);
    let ([u, _], [v, _]) = (group.affine(&group.get(u))?, group.affine(&group.get(v))?);
    let reached = doubled(group.ring(), plan, &u, plan.length)?;
    (plan.curve().affine(&reached)? == v)
        .then_some(())
        .ok_or(Failure::Suspect)
}
