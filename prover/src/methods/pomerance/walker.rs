//! The long loops of a proof, on any ring.

use rug::Integer;

use super::{Curve, Point, Triple};
use crate::error::Failure;
use crate::math::hasse::least_exponent;
use crate::math::modular::require_unit;
use crate::methods::stage::run_stage;
use crate::monitor::{Monitor, Silent};
use crate::ring::{ExactRing, Reg, Ring};

const X: Reg = Reg(0);
const Z: Reg = Reg(1);

/// The last steps run on GMP. Success is a zero, which a fault in a ring could also produce;
/// no such fault produces a point of order exactly 2⁸.
const EXACT_STEPS: u32 = 8;

/// A map that halves the order of the points a proof walks through.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Multiplication by 2: five products.
    Doubling,
    /// x ↦ (x − 1)²/(cx), with c cycling through these values, after which the point is back on
    /// its first curve: two products if c is small, else three.
    Isogenies(Vec<Integer>),
}

/// A ring and a monitor, with the loops that the methods are made of.
pub(crate) struct Walker<'a> {
    /// Where the products happen.
    pub ring: &'a mut dyn Ring,
    /// Where progress goes.
    pub monitor: &'a mut dyn Monitor,
    /// How many independent segments the certificate should have.
    pub segments: u32,
}

impl Walker<'_> {
    /// baseᵉ modulo N.
    pub(crate) fn power(
        &mut self,
        stage: &str,
        base: u32,
        e: &Integer,
    ) -> Result<Integer, Failure> {
        let bits = e.significant_bits();
        let start = vec![Integer::from(1)];
        let mut values = run_stage(
            self.ring,
            self.monitor,
            stage,
            start,
            bits,
            |ring, steps| {
                ring.power(X, base, e, bits - steps.end..bits - steps.start);
            },
        )?;
        Ok(values.swap_remove(0))
    }

    /// The point reached after `count` steps.
    pub(crate) fn advance(
        &mut self,
        stage: &str,
        curve: &Curve,
        step: &Step,
        point: Point,
        count: u32,
    ) -> Result<Point, Failure> {
        if count == 0 {
            return Ok(point);
        }
        let constants = match step {
            Step::Doubling => &vec![curve.doubling_constant()?],
            Step::Isogenies(factors) => factors,
        };
        let registers: Vec<Reg> = (2..2 + constants.len()).map(Reg).collect();
        for (&register, constant) in registers.iter().zip(constants) {
            self.ring.set(register, constant);
        }
        let start = vec![point.x, point.z];
        let values = run_stage(
            self.ring,
            self.monitor,
            stage,
            start,
            count,
            |ring, steps| {
                let count = steps.end - steps.start;
                match step {
                    Step::Doubling => ring.doublings(X, Z, registers[0], count),
                    Step::Isogenies(_) => ring.isogenies(X, Z, &registers, count),
                }
            },
        )?;
        Ok(Point::new(&values[0], &values[1]))
    }

    /// m times a point, for m ≥ 1, by Montgomery's ladder.
    pub(crate) fn multiply(
        &mut self,
        curve: &Curve,
        point: Point,
        m: &Integer,
    ) -> Result<Point, Failure> {
        if *m == 1 {
            return Ok(point);
        }
        let [x, c, s, t] = [4, 5, 6, 7].map(Reg);
        let difference = curve.affine(&point)?;
        self.ring.set(x, &difference);
        self.ring.set(c, &curve.doubling_constant()?);
        let bits = m.significant_bits();
        let start = vec![1.into(), 0.into(), difference, 1.into()];
        let stage = "clearing the cofactor";
        let values = run_stage(
            self.ring,
            self.monitor,
            stage,
            start,
            bits,
            |ring, steps| {
                for step in steps {
                    // The bit picks the point to double; the other becomes the sum of the two.
                    let bit = usize::from(m.get_bit(bits - 1 - step));
                    let [px, pz, qx, qz] =
                        [2 * bit, 2 * bit + 1, 2 - 2 * bit, 3 - 2 * bit].map(Reg);
                    ring.copy(s, qx);
                    ring.mul(s, pz);
                    ring.copy(t, qz);
                    ring.mul(t, px);
                    ring.sub(s, t); // XqZp − ZqXp
                    ring.mul(qx, px);
                    ring.mul(qz, pz);
                    ring.sub(qx, qz); // XqXp − ZqZp
                    ring.mul(qx, qx);
                    ring.copy(qz, s);
                    ring.mul(qz, qz);
                    ring.mul(qz, x);
                    ring.doublings(px, pz, c, 1);
                }
            },
        )?;
        Ok(Point::new(&values[0], &values[1]))
    }

    /// Checks that `point` has order 2ʳ modulo every factor of N, and returns the proof.
    ///
    /// The walk restarts from the very integer that goes into the certificate.
    pub(crate) fn conclude(
        &mut self,
        curve: Curve,
        step: &Step,
        point: &Point,
    ) -> Result<Triple, Failure> {
        let n = curve.n;
        require_unit(&(curve.a.clone().square() - 4), n)?;
        let r = least_exponent(n);
        let x = curve.affine(point)?;

        let segments = self.segments.clamp(1, r);
        let step = if segments > 1 { &Step::Doubling } else { step };
        let mut point = Point::new(&x, 1);
        let mut waypoints = Vec::new();
        let mut done = 0;
        for i in 1..segments {
            let next = (u64::from(i) * u64::from(r) / u64::from(segments)) as u32;
            self.monitor.expect_after((r - next).into());
            let reached = self.advance("finding waypoints", &curve, step, point, next - done)?;
            let waypoint = curve.affine(&reached)?;
            point = Point::new(&waypoint, 1);
            waypoints.push(waypoint);
            done = next;
        }

        // An even count, so that the isogenies stop on the first curve.
        let long = (r - done).saturating_sub(EXACT_STEPS) & !1;
        let point = self.advance("checking the order", &curve, step, point, long)?;
        let last = exactly(&curve, step, point, r - done - long - 1)?;
        // On each curve, the next step gives Z = 0 exactly when the point is of order 2.
        require_unit(&last.z, n)?;
        let vanishes = match step {
            Step::Doubling => exactly(&curve, step, last, 1)?.z == 0,
            Step::Isogenies(_) => last.x.is_divisible(n),
        };
        if !vanishes {
            return Err(Failure::Suspect);
        }
        Ok(Triple {
            a: curve.a,
            x,
            r,
            waypoints,
        })
    }
}

/// The point reached after a few steps on GMP.
pub(crate) fn exactly(
    curve: &Curve,
    step: &Step,
    point: Point,
    count: u32,
) -> Result<Point, Failure> {
    let mut walker = Walker {
        ring: &mut ExactRing::new(curve.n),
        monitor: &mut Silent,
        segments: 1,
    };
    walker.advance("", curve, step, point, count)
}
