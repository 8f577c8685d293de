//! Drives a fast ring and GMP together.

use super::*;

/// A residue with no pattern.
fn residue(n: &Integer, seed: u32) -> Integer {
    Integer::from(Integer::u_pow_u(2 * seed + 3, n.significant_bits())) % n
}

/// A fast ring and GMP, kept in step.
pub(crate) struct Pair {
    pub fast: FastRing,
    exact: ExactRing,
    pub first_description: String,
}

impl Pair {
    pub(crate) fn new(quotient: &Quotient, routines: &'static Routines, shape: Shape) -> Self {
        let fast = FastRing::new(quotient.clone(), routines, shape, 1);
        let mut pair = Self {
            first_description: fast.describe(),
            fast,
            exact: ExactRing::new(&quotient.n),
        };
        for (seed, r) in [(0, X), (1, Z)] {
            let value = residue(&quotient.n, seed);
            pair.both(|ring| ring.set(r, &value));
        }
        pair
    }

    pub(crate) fn shortest(quotient: &Quotient, routines: &'static Routines) -> Self {
        Self::new(
            quotient,
            routines,
            shape_above(0, quotient, routines.lanes).unwrap(),
        )
    }

    pub(crate) fn engine(&mut self) -> &mut Engine {
        match &mut self.fast.arithmetic {
            Arithmetic::Transform(engine) => engine,
            Arithmetic::Exact(_) => panic!("{} fell back to GMP", self.first_description),
        }
    }

    pub(crate) fn both(&mut self, operation: impl Fn(&mut dyn Ring)) {
        operation(&mut self.fast);
        operation(&mut self.exact);
    }

    #[track_caller]
    pub(crate) fn check(&mut self, operation: impl Fn(&mut dyn Ring)) {
        self.both(operation);
        for r in [X, Z] {
            assert!(
                self.fast.get(r) == self.exact.get(r),
                "{r:?}, {}",
                self.first_description
            );
        }
    }

    /// GMP scales each double by 4, so only the ratios agree.
    #[track_caller]
    pub(crate) fn check_doublings(&mut self, count: u32) {
        self.both(|ring| ring.doublings(X, Z, C, count));
        let (x, z) = (self.fast.get(X), self.fast.get(Z));
        let cross = &x * self.exact.get(Z) - &z * self.exact.get(X);
        assert!(
            x != 0 && cross.is_divisible(self.exact.modulus()),
            "{}",
            self.first_description
        );
        self.exact.set(X, &x);
        self.exact.set(Z, &z);
    }

    pub(crate) fn stepped_up(&self) -> bool {
        self.fast.describe() != self.first_description
    }

    /// Gives X the digits `digit(j)`, in both rings.
    pub(crate) fn set_digits(&mut self, digit: impl Fn(usize) -> [f64; 2]) {
        let engine = self.engine();
        let (shape, mut digits) = (engine.shape, engine.read(X));
        for j in 0..shape.digits() {
            let at = shape.position(j);
            [digits[at], digits[at + shape.lanes]] = digit(j).map(f64::round);
        }
        engine.write(X, digits);
        self.exact.set(X, &self.fast.get(X));
    }

    pub(crate) fn check_every_operation(&mut self) {
        let order = self.engine().quotient.order;
        let w = self.engine().quotient.image_of_w.clone();
        let (c, exponent) = (residue(self.exact.modulus(), 2), Integer::from(0b1011_0110));
        self.both(|ring| ring.set(C, &c));
        self.both(|ring| ring.set(SMALL, &(w.clone() * order.trace - order.norm)));
        self.check(|ring| ring.mul(X, Z));
        self.check(|ring| ring.mul(Z, Z));
        self.check(|ring| (0..50).for_each(|_| ring.add(X, X)));
        self.check(|ring| ring.sub(Z, X));
        self.check(|ring| ring.square(X, 9));
        for base in [1, 3, 255, 4097, 30_000, u32::MAX] {
            self.check(|ring| ring.power(X, base, &exponent, 1..7));
        }
        self.check(|ring| ring.isogenies(X, Z, &[SMALL], 7));
        self.check(|ring| ring.isogenies(X, Z, &[C, SMALL, C], 7));
        self.check_doublings(3);
        let [s, t] = [Reg(4), Reg(5)];
        self.both(|ring| [s, t].into_iter().for_each(|r| ring.copy(r, C)));
        self.both(|ring| ring.square(t, 1));
        self.check(|ring| ring.half_doublings([s, X, t, Z], 5));
        self.check(|ring| ring.half_doublings([X, s, Z, t], 2));
        self.check(|ring| ring.copy(SMALL, X));
        self.check(|ring| ring.isogenies(X, Z, &[SMALL, C], 3));
    }
}
