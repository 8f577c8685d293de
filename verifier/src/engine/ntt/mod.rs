//! Exact products by a number-theoretic transform modulo four primes, for x86-64 with AVX2 and FMA.
//!
//! Holding residues in doubles follows van der Hoeven, Lecerf and Quintin, and Schultz's
//! `fft_small` in FLINT. All memory is reached through checked slices; `unsafe` only enters code
//! that needs the two processor features, and views a vector as its lanes.

#![allow(unsafe_code)]

mod butterfly;
mod digits;
mod field;
#[cfg(test)]
mod tests;
mod transform;

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::{hint, mem};

use rug::Integer;

use digits::{COEFFICIENT_BITS, GROUP, GROUP_WORDS, MAX_TERMS, Remainders, spread};
use field::{Vector, vector};
use transform::{GRAIN, Task, Transform};

/// Products up to one size, of magnitudes. One exists only if the processor has AVX2 and FMA.
#[derive(Clone)]
pub(super) struct Plan(Arc<Tables>);

struct Tables {
    /// How many coefficients a product has room for, and the power of two above.
    count: usize,
    len: usize,
    transform: Transform,
    remainders: Remainders,
    /// Buffers to use again, since fresh pages cost about as much as transforming them. Each
    /// goes back to the thread that last had it in its cache.
    spare: Mutex<Vec<(ThreadId, Vec<Vector>)>>,
}

/// A number's transform.
pub(super) struct Spectrum {
    values: Vec<Vector>,
    plan: Plan,
}

impl Drop for Spectrum {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.plan.0.spare.lock() {
            spare.push((thread::current().id(), mem::take(&mut self.values)));
        }
    }
}

fn coefficients(bits: u32) -> usize {
    (bits as usize).div_ceil(COEFFICIENT_BITS)
}

impl Plan {
    /// `None` if the processor lacks a feature, or the product is too long to be exact.
    pub(super) fn new(a_bits: u32, b_bits: u32) -> Option<Self> {
        let needed = coefficients(a_bits) + coefficients(b_bits);
        let len = needed.next_power_of_two().max(2 * GRAIN);
        let count = needed.next_multiple_of(GRAIN.max(len / 32)).max(2 * GRAIN);
        let able = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        (able && count <= 2 * MAX_TERMS).then(|| {
            // Once it has freed a block this large, glibc stops handing the pages of shorter
            // temporaries back to the system, only to fault them in again for the next product.
            drop(hint::black_box(Vec::<Vector>::with_capacity(2 * len)));
            Self(Arc::new(Tables {
                count,
                len,
                // SAFETY: both features were just detected.
                transform: unsafe { Transform::new(count) },
                remainders: Remainders::new(len),
                spare: Mutex::default(),
            }))
        })
    }

    /// Whether numbers of these lengths may be multiplied. The shorter then has at most
    /// `MAX_TERMS` coefficients.
    pub(super) fn fits(&self, a_bits: u32, b_bits: u32) -> bool {
        coefficients(a_bits) + coefficients(b_bits) <= self.0.count
    }

    pub(super) fn transform(&self, a: &Integer) -> Spectrum {
        let mut x = self.buffer();
        // SAFETY: a plan exists, so the processor has both features.
        unsafe { self.0.load(a, &mut x.values, true) };
        x
    }

    pub(super) fn mul(&self, a: &Spectrum, b: &Spectrum) -> Integer {
        self.product(None, Task::Of(&a.values, &b.values))
    }

    pub(super) fn mul_by(&self, a: &Integer, b: &Spectrum) -> Integer {
        self.product(Some(a), Task::By(&b.values))
    }

    pub(super) fn square(&self, a: &Integer) -> Integer {
        self.product(Some(a), Task::Square)
    }

    fn product(&self, a: Option<&Integer>, task: Task) -> Integer {
        // SAFETY: a plan exists, so the processor has both features.
        unsafe { self.0.product(a, task, &mut self.buffer().values) }
    }

    fn buffer(&self) -> Spectrum {
        let me = thread::current().id();
        let spare = self.0.spare.lock().ok().and_then(|mut spare| {
            let mine = spare.iter().rposition(|(thread, _)| *thread == me)?;
            Some(spare.remove(mine).1)
        });
        Spectrum {
            values: spare.unwrap_or_else(|| vec![vector([0.0; 4]); self.0.len]),
            plan: self.clone(),
        }
    }
}

impl Tables {
    /// Splits a into the whole blocks of its transform, and transforms those if asked to `finish`.
    #[target_feature(enable = "avx2,fma")]
    fn load(&self, a: &Integer, x: &mut [Vector], finish: bool) {
        let (transform, half) = (&self.transform, self.len / 2);
        let whole = |x: &mut [Vector], j| {
            if finish {
                transform.forward(x, j);
            }
        };
        let (low, high) = x.split_at_mut(half);
        spread(a.as_limbs(), low);
        if coefficients(a.significant_bits()) <= half {
            // The first level would only add zeros.
            high.copy_from_slice(low);
        } else {
            spread(&a.as_limbs()[half / GROUP * GROUP_WORDS..], high);
            butterfly::pass2(low, high, |a, b| (field::add(a, b), field::sub(a, b)));
        }
        transform.descend(high, 1, self.count - half, &whole);
        whole(low, 0);
    }

    #[target_feature(enable = "avx2,fma")]
    fn product(&self, a: Option<&Integer>, task: Task, x: &mut [Vector]) -> Integer {
        if let Some(a) = a {
            self.load(a, x, false);
        }
        self.transform.finish(x, self.count, task);
        self.remainders.gather(&mut x[..self.count])
    }
}
