//! Hilbert class polynomials and their roots, from the values of modular functions.
//!
//! An error here could only cost a proof, since the curve that results is checked.

mod fixed_point;
mod forms;
mod invariants;
mod tower;

use rug::Integer;

pub(crate) use forms::class_numbers;
pub(crate) use invariants::Invariant;
pub(crate) use tower::j_invariant;

/// Whether −delta is the discriminant of a maximal order.
pub(crate) fn is_fundamental(delta: u32) -> bool {
    let square_free = |m: u32| (2..=m.isqrt()).all(|p| !m.is_multiple_of(p * p));
    match delta % 16 {
        3 | 7 | 11 | 15 => square_free(delta),
        4 | 8 => square_free(delta / 4),
        _ => false,
    }
}

/// The coefficients from the constant term up, for a fundamental −delta. `None` if they did not come
/// out as integers.
pub(crate) fn class_polynomial(delta: u32) -> Option<Vec<Integer>> {
    let forms = forms::reduced_forms(delta);
    let (fixed, values) = Invariant::J.values(delta, &forms);
    let mut product = vec![fixed.unit()];
    for (form, [re, im]) in forms.iter().zip(values) {
        let factor = if form.is_paired() {
            let norm = (re.clone().square() + im.square()) >> fixed.0;
            vec![norm, re * -2, fixed.unit()]
        } else {
            vec![-re, fixed.unit()]
        };
        let mut next = vec![Integer::new(); product.len() + factor.len() - 1];
        for (i, x) in factor.iter().enumerate() {
            for (sum, y) in next[i..].iter_mut().zip(&product) {
                *sum += x * y;
            }
        }
        product = next.into_iter().map(|c| c >> fixed.0).collect();
    }
    product.into_iter().map(|c| fixed.round(c)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::factors::is_probable_prime;
    use crate::math::roots::SquareRoots;

    #[test]
    fn class_numbers_are_those_of_pari() {
        // PARI/GP: sum(d = 3, 20000, if(isfundamental(-d), d * qfbclassno(-d)))
        let numbers = class_numbers(20_000);
        let fundamental = (3..=20_000).filter(|&delta| is_fundamental(delta));
        let term = |delta: u32| u64::from(delta) * u64::from(numbers[delta as usize]);
        assert_eq!(fundamental.map(term).sum::<u64>(), 3_173_672_678);
    }

    #[test]
    fn the_tower_gives_a_root_of_the_class_polynomial() {
        // The last three have the class groups 3×3, 2×2×2×2 and 9×3.
        let deltas = (3..700).chain([4027, 5460, 3299]);
        for delta in deltas.filter(|&delta| is_fundamental(delta)) {
            let norms = (1_u128 << 40..).map(|t| Integer::from(t * t + u128::from(delta)));
            let n = &norms.into_iter().find(is_probable_prime).unwrap();
            let j = j_invariant(delta, &SquareRoots::new(n).unwrap()).unwrap();
            let polynomial = class_polynomial(delta).unwrap();
            let value = polynomial
                .iter()
                .rfold(Integer::new(), |sum, c| sum * &j + c);
            assert!(value.is_divisible(n), "{delta}");
        }
    }
}
