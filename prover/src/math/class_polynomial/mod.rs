//! Hilbert class polynomials, from the values of the j-function.
//!
//! An error here could only cost a proof, since the curve that results is checked.

use std::f64::consts::{LOG2_E, PI};

mod fixed_point;

use rug::Integer;

use fixed_point::{Complex, Fixed, accumulate};

/// Whether −delta is the discriminant of a maximal order.
pub(crate) fn is_fundamental(delta: u32) -> bool {
    let square_free = |m: u32| (2..=m.isqrt()).all(|p| !m.is_multiple_of(p * p));
    match delta % 16 {
        3 | 7 | 11 | 15 => square_free(delta),
        4 | 8 => square_free(delta / 4),
        _ => false,
    }
}

/// A reduced form ax² + bxy + cy² with b ≥ 0.
struct Form {
    a: u32,
    b: u32,
    /// Whether −b gives another class. Its j is the conjugate; otherwise j is real.
    paired: bool,
}

fn reduced_forms(delta: u32) -> Vec<Form> {
    let pairs = (1..=(delta / 3).isqrt()).flat_map(|a| (0..=a).map(move |b| (a, b)));
    let form = |(a, b): (u32, u32)| {
        let (c, rest) = ((b * b + delta) / (4 * a), (b * b + delta) % (4 * a));
        let paired = 0 < b && b < a && a < c;
        (rest == 0 && c >= a).then_some(Form { a, b, paired })
    };
    pairs.filter_map(form).collect()
}

/// The coefficients from the constant term up, for a fundamental −delta above −2²⁰. `None` if they
/// did not come out as integers.
pub(crate) fn class_polynomial(delta: u32) -> Option<Vec<Integer>> {
    let forms = reduced_forms(delta);
    // 1 + |j| < 16/|q|, where |q| = exp(−π√Δ/a). The product of these bounds every coefficient.
    let root_bits = |form: &Form| {
        let bits = (PI * LOG2_E * f64::from(delta).sqrt() / f64::from(form.a)) as u32 + 5;
        if form.paired { 2 * bits } else { bits }
    };
    let height: u32 = forms.iter().map(root_bits).sum();
    let halvings = height.isqrt() + 12;
    let fixed = Fixed(height + halvings + 96);
    let (pi, root) = (fixed.pi(), (Integer::from(delta) << (2 * fixed.0)).sqrt());

    let mut product = vec![fixed.unit()];
    for &Form { a, b, paired } in &forms {
        // −2πiτ, for τ = (−b + i√Δ)/2a.
        let exponent = [(pi.clone() * &root) >> fixed.0, pi.clone() * b].map(|part| part / a);
        let [re, im] = j_invariant(fixed, &fixed.exp(exponent, halvings));
        let factor = if paired {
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
    let round = |c: Integer| {
        let (nearest, error) = c.div_rem_round(fixed.unit());
        (error.significant_bits() + 32 < fixed.0).then_some(nearest)
    };
    product.into_iter().map(round).collect()
}

/// j = (256f + 1)³/f with f = q·∏(1 + qᵏ)²⁴. It takes 1/q, as q itself has few significant bits.
fn j_invariant(fixed: Fixed, q_inverse: &Complex) -> Complex {
    let q = fixed.div(&fixed.one(), q_inverse);
    let ratio = fixed.div(&fixed.euler(&fixed.mul(&q, &q)), &fixed.euler(&q));
    let f_over_q = fixed.squared(fixed.cube(&ratio), 3);
    let mut base = fixed.one();
    accumulate(&mut base, 256, &fixed.mul(&q, &f_over_q));
    fixed.mul(q_inverse, &fixed.div(&fixed.cube(&base), &f_over_q))
}
