//! The group of a proof's curve, with y, in the registers of a ring.
//!
//! Scaling x by B and y by B² turns By² = x³ + Ax² + x into y² = x³ + ax² + bx, with a = AB and
//! b = B². There a point is (X, W, Z), with x = X/Z² and y/x = W/Z. In those coordinates, which are
//! Thomas Pornin's for double-odd curves, a doubling is two 2-isogenies of four products each.
//!
//! No formula has special cases, as a hint's points have far more than 2¹²⁸ distinct multiples.

use std::array;

use rug::Integer;

use super::Shelved;
use super::plan::{Affine, Plan};
use crate::error::Failure;
use crate::math::modular::divide;
use crate::ring::{Reg, Ring};

/// Registers below this are scratch, which other code may use between two calls.
const A: Reg = Reg(8);

/// Digits of a multiplier are odd and below this in size.
const DIGIT_BOUND: i32 = 8;
const TABLE: usize = DIGIT_BOUND as usize / 2;

/// A place for a point. The numbers are the caller's to choose.
#[derive(Clone, Copy)]
pub(crate) struct Slot(pub usize);

/// The registers of X, W and Z.
type Registers = [Reg; 3];

/// The first places hold the odd multiples of a point, and a running sum.
fn place(index: usize) -> Registers {
    array::from_fn(|i| Reg(A.0 + 1 + 3 * index + i))
}

impl Slot {
    fn registers(self) -> Registers {
        place(TABLE + 1 + self.0)
    }
}

/// The curve on a ring.
pub(crate) struct Group<'a> {
    ring: &'a mut dyn Ring,
    n: &'a Integer,
    /// The B of the Montgomery form.
    twist: Integer,
    a: Integer,
    /// P, which is (x, 1) in that form.
    pub base: Shelved,
}

impl<'a> Group<'a> {
    pub(crate) fn new(ring: &'a mut dyn Ring, plan: &'a Plan) -> Self {
        let (n, quadratic) = (&plan.n, plan.curve().quadratic(&plan.x));
        let twist = Integer::from(&quadratic * &plan.x).modulo(n);
        let a = Integer::from(&plan.a * &twist).modulo(n);
        let base = [
            Integer::from(&plan.x * &twist).modulo(n),
            quadratic,
            1.into(),
        ];
        let mut group = Self {
            ring,
            n,
            twist,
            a,
            base,
        };
        group.refresh();
        group
    }

    /// Sets the curve's register again, so that a fault in it does not outlast an attempt.
    pub(crate) fn refresh(&mut self) {
        self.ring.set(A, &self.a);
    }

    /// The ring, whose first eight registers are free.
    pub(crate) fn ring(&mut self) -> &mut dyn Ring {
        self.ring
    }

    fn times(&self, factors: &[&Integer]) -> Integer {
        let step = |product: Integer, &factor: &&Integer| (product * factor).modulo(self.n);
        factors.iter().fold(1.into(), step)
    }

    /// The point with x = Bx₀ and y/x = By₀/x₀, taking Z = x₀.
    pub(crate) fn lift(&self, [x, y]: &Affine) -> Shelved {
        [
            self.times(&[&self.twist, x, x, x]),
            self.times(&[&self.twist, y]),
            x.clone(),
        ]
    }

    /// The inverse of [`lift`](Self::lift).
    pub(crate) fn affine(&self, [x, w, z]: &Shelved) -> Result<Affine, Failure> {
        let over = divide(1, self.times(&[z, &self.twist]), self.n)?;
        let x = self.times(&[x, &over, &over, &self.twist]);
        let y = self.times(&[&x, w, &over]);
        Ok([x, y])
    }

    /// Whether X·W² = X² + a·X·Z² + b·Z⁴, in exact arithmetic.
    pub(crate) fn contains(&self, [x, w, z]: &Shelved) -> bool {
        let zz = self.times(&[z, z]);
        let factor = self.times(&[w, w]) - x - self.times(&[&self.a, &zz]);
        (factor * x - self.times(&[&self.twist, &zz]).square()).is_divisible(self.n)
    }

    pub(crate) fn set(&mut self, slot: Slot, point: &Shelved) {
        for (register, value) in slot.registers().into_iter().zip(point) {
            self.ring.set(register, value);
        }
    }

    pub(crate) fn get(&self, slot: Slot) -> Shelved {
        slot.registers().map(|register| self.ring.get(register))
    }

    /// Doubles a point `count` times.
    pub(crate) fn double(&mut self, slot: Slot, count: u32) {
        self.double_at(slot.registers(), count);
    }

    /// target ← c·r + s, for c > 0. The target may be r or s.
    pub(crate) fn multiply_add(&mut self, target: Slot, c: &Integer, r: Slot, s: Slot) {
        let sum = place(TABLE);
        self.copy(place(0), r.registers());
        self.copy(sum, place(0));
        self.double_at(sum, 1);
        for i in 1..TABLE {
            self.copy(place(i), place(i - 1));
            self.add(place(i), sum, false);
        }
        for (i, (digit, doublings)) in signed_digits(c).into_iter().rev().enumerate() {
            let multiple = place(digit.unsigned_abs() as usize / 2);
            if i == 0 {
                self.copy(sum, multiple);
            } else {
                self.add(sum, multiple, digit < 0);
            }
            self.double_at(sum, doublings);
        }
        self.add(sum, s.registers(), false);
        self.copy(target.registers(), sum);
    }

    fn copy(&mut self, to: Registers, from: Registers) {
        (0..3).for_each(|i| self.ring.copy(to[i], from[i]));
    }

    /// r ← s·t.
    fn product(&mut self, r: Reg, s: Reg, t: Reg) {
        self.ring.copy(r, s);
        if s == t {
            self.ring.square(r, 1);
        } else {
            self.ring.mul(r, t);
        }
    }

    /// The first isogeny is done here, as it brings the point into the form that the ring iterates.
    fn double_at(&mut self, [x, w, z]: Registers, count: u32) {
        if count == 0 {
            return;
        }
        let [s, r, t] = array::from_fn(Reg);
        self.product(s, w, w);
        self.product(t, z, z);
        self.ring.mul(t, A);
        self.ring.copy(r, t);
        self.ring.add(r, x);
        self.ring.add(r, x);
        self.ring.mul(z, w);
        self.ring.half_doublings([s, r, t, z], 2 * count - 1);
        self.product(x, s, s);
        self.ring.copy(w, r);
        self.ring.sub(w, s);
    }

    /// P₁ ← P₁ ± P₂, by the chord in Jacobian coordinates, where Y = W·X.
    fn add(&mut self, [x1, w1, z1]: Registers, [x2, w2, z2]: Registers, subtract: bool) {
        let [u1, u2, s1, rise, run, t] = array::from_fn(Reg);
        for (u, s, x, w, z) in [(u1, s1, x1, w1, z2), (u2, rise, x2, w2, z1)] {
            self.product(u, z, z);
            self.ring.mul(u, x); // x, times (Z₁Z₂)²
            self.product(s, w, z);
            self.ring.mul(s, u); // y, times (Z₁Z₂)³
        }
        // The slope is rise/Z₃, and changing the sign of the run changes that of the rise.
        let (from, to) = if subtract { (u2, u1) } else { (u1, u2) };
        self.ring.copy(run, to);
        self.ring.sub(run, from);
        if subtract {
            self.ring.add(rise, s1);
        } else {
            self.ring.sub(rise, s1);
        }
        self.ring.mul(z1, z2);
        self.ring.mul(z1, run); // Z₃
        self.ring.mul(s1, run);
        self.ring.square(run, 1);
        self.ring.mul(s1, run); // y₁·Z₃³
        self.ring.mul(u1, run); // x₁·Z₃²
        self.ring.mul(u2, run); // x₂·Z₃²
        self.product(t, z1, z1);
        self.ring.mul(t, A);
        self.product(x1, rise, rise);
        for term in [t, u1, u2] {
            self.ring.sub(x1, term); // X₃ = (slope² − a − x₁ − x₂)·Z₃²
        }
        self.ring.sub(u1, x1);
        self.product(w1, rise, u1);
        self.ring.sub(w1, s1); // Y₃ = (slope·(x₁ − x₃) − y₁)·Z₃³

        // y/x = Y₃/(X₃Z₃), and x = X₃³/(X₃Z₃)².
        self.ring.mul(z1, x1);
        self.product(t, x1, x1);
        self.ring.mul(x1, t);
    }
}

/// The odd digits of c, lowest first, each with the doublings between it and the one below.
fn signed_digits(c: &Integer) -> Vec<(i32, u32)> {
    let (mut rest, mut digits) = (c.clone(), Vec::new());
    while let Some(zeros) = rest.find_one(0) {
        rest >>= zeros;
        let low = rest.mod_u(2 * DIGIT_BOUND as u32) as i32;
        let digit = if low < DIGIT_BOUND {
            low
        } else {
            low - 2 * DIGIT_BOUND
        };
        rest -= digit;
        digits.push((digit, zeros));
    }
    digits
}
