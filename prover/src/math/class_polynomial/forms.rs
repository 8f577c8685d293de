//! Binary quadratic forms ax² + bxy + cy² of a fundamental discriminant −Δ, and their class group.

use std::collections::BTreeSet;

/// A reduced form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Form {
    pub a: i64,
    pub b: i64,
    pub c: i64,
}

impl Form {
    /// Whether −b gives another class. Its invariant is the conjugate; otherwise that is real.
    pub(super) fn is_paired(self) -> bool {
        self.b != 0 && self.b != self.a && self.a != self.c
    }

    /// The reduced form in the class of (a, b, ·).
    fn reduced(mut a: i64, mut b: i64, delta: i64) -> Self {
        loop {
            b = a - (a - b).rem_euclid(2 * a);
            let c = (b * b + delta) / (4 * a);
            if a < c || (a == c && b >= 0) {
                return Self { a, b, c };
            }
            (a, b) = (c, -b);
        }
    }

    /// Dirichlet's composition.
    fn times(self, other: Self) -> Self {
        let (delta, mean) = (
            4 * self.a * self.c - self.b * self.b,
            (self.b + other.b) / 2,
        );
        let [partial, _, y] = bezout(self.a, other.a);
        let [gcd, u, w] = bezout(partial, mean);
        // With gcd = _·a₁ + uy·a₂ + w·mean, the new b is b₂ + 2k·a₂/gcd.
        let (a1, a2) = (self.a / gcd, other.a / gcd);
        let k = (u * y % a1 * (mean - other.b) - w * other.c).rem_euclid(a1);
        Self::reduced(a1 * a2, other.b + 2 * k * a2, delta)
    }
}

/// \[g, x, y\] with g = x·a + y·b the positive gcd.
fn bezout(a: i64, b: i64) -> [i64; 3] {
    if b == 0 {
        return [a.abs(), a.signum(), 0];
    }
    let [gcd, x, y] = bezout(b, a % b);
    [gcd, y, x - a / b * y]
}

/// The reduced forms with b ≥ 0, from the principal one.
pub(super) fn reduced_forms(delta: u32) -> Vec<Form> {
    let delta = i64::from(delta);
    let middles = |a| (delta % 2..=a).step_by(2).map(move |b| (a, b));
    let form = |(a, b): (i64, i64)| {
        let (c, rest) = ((b * b + delta) / (4 * a), (b * b + delta) % (4 * a));
        (rest == 0 && c >= a).then_some(Form { a, b, c })
    };
    let pairs = (1..=(delta / 3).isqrt()).flat_map(middles);
    pairs.filter_map(form).collect()
}

/// Every class, and primes p₁, p₂, … such that each run of p₁ classes is a coset of one subgroup, each
/// run of p₁p₂ is a coset of the next, and so on.
pub(super) fn composition_series(forms: &[Form]) -> (Vec<Form>, Vec<usize>) {
    let (mut classes, mut degrees) = (vec![forms[0]], Vec::new());
    let mut members = BTreeSet::from([forms[0]]);
    while let Some(&form) = forms.iter().find(|form| !members.contains(form)) {
        let next = |power: &Form| Some(power.times(form)).filter(|next| !members.contains(next));
        let powers: Vec<_> = std::iter::successors(Some(form), next).collect();
        let order = powers.len() + 1;
        let prime = (2..order).find(|p| order % p == 0).unwrap_or(order);
        let (step, size) = (powers[order / prime - 1], classes.len());
        for i in 0..(prime - 1) * size {
            classes.push(classes[i].times(step));
        }
        members.extend(&classes[size..]);
        degrees.push(prime);
    }
    (classes, degrees)
}

/// For each Δ up to the bound, the number of reduced forms: the class number, if −Δ is fundamental.
pub(crate) fn class_numbers(bound: u32) -> Vec<u16> {
    let bound = bound as usize;
    let mut counts = vec![0_u16; bound + 1];
    for a in 1..=(bound / 3).isqrt() {
        for b in 0..=a {
            let signs = if b == 0 || b == a { 1 } else { 2 };
            let mut each_c = counts.iter_mut().skip(4 * a * a - b * b).step_by(4 * a);
            each_c.next().into_iter().for_each(|count| *count += 1);
            each_c.for_each(|count| *count += signs);
        }
    }
    counts
}
