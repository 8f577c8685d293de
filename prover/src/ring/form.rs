//! Sums of products of linear combinations, from which a step of any polynomial map is built.

/// Σ coefficient·variable, as pairs of the two.
pub(crate) type Linear = Vec<(i32, usize)>;

/// One assignment: variable `target` ← `multiplier`·Σ left·right.
#[derive(Clone, Debug)]
pub struct Form {
    /// It is in none of the terms.
    pub target: usize,
    /// A small one costs no precision.
    pub multiplier: u32,
    /// The factors, left and right.
    pub(crate) terms: Vec<[Linear; 2]>,
}

impl Form {
    /// How many variables the forms name.
    pub(super) fn variables(forms: &[Self]) -> usize {
        forms.iter().map(|form| form.target + 1).max().unwrap_or(0)
    }

    /// The same form, with a multiplier of at most `largest` if the coefficients can take it instead.
    pub(super) fn multiplied_by_at_most(&self, largest: f64) -> Option<Self> {
        let mut form = self.clone();
        if f64::from(form.multiplier) > largest {
            let multiplier = i32::try_from(std::mem::replace(&mut form.multiplier, 1)).ok()?;
            for (coefficient, _) in form.terms.iter_mut().flat_map(|[left, _]| left) {
                *coefficient = coefficient.checked_mul(multiplier)?;
            }
        }
        Some(form)
    }

    /// By how many bits the sum is larger than the square of a difference, on unrelated values.
    pub(super) fn headroom(&self) -> f64 {
        let norm = |linear: &Linear| {
            linear
                .iter()
                .map(|&(c, _)| f64::from(c).powi(2))
                .sum::<f64>()
        };
        let variance: f64 = self.terms.iter().map(|[a, b]| norm(a) * norm(b)).sum();
        (variance / 8.0).max(1.0).log2() / 2.0
    }
}
