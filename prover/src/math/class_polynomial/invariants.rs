//! The values of a class invariant at the forms of a discriminant.

use std::f64::consts::{LOG2_E, PI};

use rug::Integer;

use super::fixed_point::{Complex, Fixed, accumulate};
use super::forms::Form;

/// A modular function whose values generate the Hilbert class field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Invariant {
    J,
    /// Weber's γ₂, a cube root of j, and so a third as long. It serves where 3 does not divide Δ.
    Gamma,
}

impl Invariant {
    pub(crate) fn smallest(delta: u32) -> Self {
        match delta % 3 {
            0 => Self::J,
            _ => Self::Gamma,
        }
    }

    /// j is this power of it.
    pub(crate) fn exponent(self) -> u32 {
        match self {
            Self::J => 1,
            Self::Gamma => 3,
        }
    }

    /// Its value at each form, in a precision that is enough for any symmetric function of them all.
    pub(super) fn values(self, delta: u32, forms: &[Form]) -> (Fixed, Vec<Complex>) {
        // 1 + |j| < 16/|q|, where |q| = exp(−π√Δ/a). The product of these bounds every coefficient.
        let root_bits = |form: &Form| {
            let of_j = (PI * LOG2_E * f64::from(delta).sqrt() / form.a as f64) as u32 + 5;
            (of_j / self.exponent() + 2) << u32::from(form.is_paired())
        };
        let height: u32 = forms.iter().map(root_bits).sum();
        let halvings = height.isqrt() + 12;
        let fixed = Fixed(height + halvings + 96);
        let pi = fixed.pi();
        let real = (&pi * (Integer::from(delta) << (2 * fixed.0)).sqrt()) >> fixed.0;
        let value = |&Form { a, b, c }: &Form| {
            // γ₂ has period 3, and its conjugate for this form is at τ − shift (Yui and Zagier).
            let shift = (b * (a - c + a * a * c)).rem_euclid(3);
            // −2πi(τ − shift)/3, for τ = (−b + i√Δ)/2a.
            let exponent = [real.clone(), pi.clone() * (b + 2 * a * shift)];
            let gamma = gamma(fixed, &fixed.exp(exponent.map(|z| z / (3 * a)), halvings));
            match self {
                Self::J => fixed.cube(&gamma),
                Self::Gamma => gamma,
            }
        };
        (fixed, forms.iter().map(value).collect())
    }
}

/// γ₂ = (256f³ + 1)/f with f = r·∏(1 + qᵏ)⁸ and q = r³. It takes 1/r, as r has few significant bits.
fn gamma(fixed: Fixed, r_inverse: &Complex) -> Complex {
    let q = fixed.cube(&fixed.div(&fixed.one(), r_inverse));
    let ratio = fixed.div(&fixed.euler(&fixed.mul(&q, &q)), &fixed.euler(&q));
    let f_over_r = fixed.squared(ratio, 3);
    let mut top = fixed.one();
    accumulate(&mut top, 256, &fixed.mul(&q, &fixed.cube(&f_over_r)));
    fixed.mul(r_inverse, &fixed.div(&top, &f_over_r))
}
