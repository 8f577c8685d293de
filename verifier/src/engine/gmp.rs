//! GMP's product and remainder.

use rug::Integer;

use super::{Arithmetic, Engine};
use crate::Error;

pub struct Modular {
    n: Integer,
}

impl Modular {
    /// Arithmetic modulo an odd n ≥ 3, on at most `threads` threads.
    pub fn new(n: &Integer, _engine: Engine, _threads: usize) -> Self {
        Self { n: n.clone() }
    }
}

impl Arithmetic for Modular {
    type Prepared = Integer;

    fn modulus(&self) -> &Integer {
        &self.n
    }

    fn prepare(&self, a: &Integer) -> Integer {
        a.clone()
    }

    fn mul(&self, a: &Integer, b: &Integer) -> Result<Integer, Error> {
        Ok(Integer::from(a * b) % &self.n)
    }
}
