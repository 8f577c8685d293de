//! The Hilbert class field as a tower of extensions of prime degree, after Hanrot and Morain, and Enge
//! and Morain. A root modulo n then takes a root of each small degree, in place of one of degree h.
//!
//! The values of the invariant fall into cosets of a subgroup. The polynomial of a coset has the sum β of
//! its values as minus its second coefficient, and each other coefficient c is W(β)/V′(β), where V = ∏(X − β)
//! and W = Σ c·V/(X − β) over all cosets have integer coefficients. The β are then the values of the next level.

use rug::Integer;

use super::fixed_point::{Complex, Fixed, accumulate};
use super::forms::{Form, composition_series, reduced_forms};
use super::invariants::Invariant;
use crate::error::Failure;
use crate::math::modular::divide;
use crate::math::roots::SquareRoots;

/// The j-invariant of a curve modulo a prime that splits completely in the class field of −delta.
pub(crate) fn j_invariant(delta: u32, roots: &SquareRoots) -> Result<Integer, Failure> {
    let (n, invariant) = (roots.modulus(), Invariant::smallest(delta));
    let (mut root, levels) = tower(delta, invariant).ok_or(Failure::Suspect)?;
    for Level { v, w } in levels.iter().rev() {
        let at_root = |f: &mut dyn DoubleEndedIterator<Item = Integer>| {
            f.rfold(Integer::new(), |sum, c| (sum * &root + c) % n)
        };
        let slope = at_root(&mut v.iter().enumerate().skip(1).map(|(k, c)| c.clone() * k));
        let scale = divide(1, slope, n)?;
        let coefficient = |w: &Vec<Integer>| at_root(&mut w.iter().cloned()) * &scale % n;
        let mut polynomial: Vec<_> = w.iter().map(coefficient).collect();
        polynomial.extend([-root, 1.into()]);
        root = roots.of_polynomial(polynomial)?;
    }
    let j = root.pow_mod(&invariant.exponent().into(), n);
    j.map_err(|_| Failure::Suspect)
}

struct Level {
    v: Vec<Integer>,
    /// For each coefficient but the highest two.
    w: Vec<Vec<Integer>>,
}

/// The sum of all values, and the levels from the values up. `None` if a coefficient is no integer.
fn tower(delta: u32, invariant: Invariant) -> Option<(Integer, Vec<Level>)> {
    let forms = reduced_forms(delta);
    let (fixed, known) = invariant.values(delta, &forms);
    let (classes, degrees) = composition_series(&forms);
    let value = |class: &Form| {
        let b = class.b.abs();
        let [re, im] = known[forms.binary_search(&Form { b, ..*class }).ok()?].clone();
        Some([re, if class.b < 0 { -im } else { im }])
    };
    let mut values: Vec<_> = classes.iter().map(value).collect::<Option<_>>()?;
    let round = |f: Vec<Complex>| {
        f.into_iter()
            .map(|[re, _]| fixed.round(re))
            .collect::<Option<_>>()
    };

    let mut levels = Vec::new();
    for degree in degrees {
        let (mut v, mut w, mut sums) =
            (vec![fixed.one()], vec![Vec::new(); degree - 1], Vec::new());
        for coset in values.chunks(degree) {
            let own = coset
                .iter()
                .fold(vec![fixed.one()], |f, x| with_root(fixed, &f, x));
            let sum = own[degree - 1].clone().map(|part| -part);
            for (w, coefficient) in w.iter_mut().zip(&own) {
                *w = with_root(fixed, w, &sum);
                for (term, factor) in w.iter_mut().zip(&v) {
                    accumulate(term, 1, &fixed.mul(coefficient, factor));
                }
            }
            v = with_root(fixed, &v, &sum);
            sums.push(sum);
        }
        let w = w.into_iter().map(round).collect::<Option<_>>()?;
        levels.push(Level { v: round(v)?, w });
        values = sums;
    }
    let [total, _] = values.pop()?;
    Some((fixed.round(total)?, levels))
}

/// f·(X − root).
fn with_root(fixed: Fixed, f: &[Complex], root: &Complex) -> Vec<Complex> {
    let mut product = [&[Complex::default()], f].concat();
    for (term, coefficient) in product.iter_mut().zip(f) {
        accumulate(term, -1, &fixed.mul(coefficient, root));
    }
    product
}
