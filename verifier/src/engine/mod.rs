//! Arithmetic modulo n, behind the small interface that the checks are written against.

#[cfg_attr(
    not(all(feature = "fft", target_pointer_width = "64")),
    path = "no_fft.rs"
)]
mod fft;
mod guard;
mod helper;
mod modular;
mod montgomery;
mod multiplier;
mod reduction;
#[cfg(test)]
mod tests;

use rug::Integer;

use crate::Error;
use helper::Helper;
pub(crate) use helper::Side;
pub(crate) use modular::Modular;
pub(crate) use montgomery::Montgomery;

/// Which arithmetic a check uses. Every engine gives the same verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest in this build for the number at hand.
    #[default]
    Auto,
    /// GMP alone.
    Gmp,
}

/// The integers modulo n. Every operand and every result lies in 0..n.
///
/// [`Montgomery`] divides each product by one unit, so it serves only for homogeneous formulas.
pub(crate) trait Arithmetic: Send + Sync + Sized + 'static {
    /// An operand made ready for any number of products.
    type Prepared: Send + Sync;

    fn modulus(&self) -> &Integer;

    fn prepare(&self, a: &Integer) -> Self::Prepared;

    /// Does the part of the work on an operand that a product needs last. It changes no result.
    fn anticipate(&self, _: &Self::Prepared) {}

    /// A coefficient of a formula, made ready so that products with it are not divided by anything.
    fn constant(&self, c: &Integer) -> Self::Prepared {
        self.prepare(c)
    }

    /// The product, or [`Error::Fault`] if the engine caught itself in a mistake.
    fn mul(&self, a: &Self::Prepared, b: &Self::Prepared) -> Result<Integer, Error>;

    /// The product with an operand that is used only once.
    fn mul_by(&self, a: &Integer, b: &Self::Prepared) -> Result<Integer, Error> {
        self.mul(&self.prepare(a), b)
    }

    fn square(&self, a: &Integer) -> Result<Integer, Error> {
        let a = self.prepare(a);
        self.mul(&a, &a)
    }

    fn helper(&self) -> Option<&Helper<Self>> {
        None
    }

    /// Runs two independent computations, at once if the engine has a thread to spare. `f` owns
    /// what it needs, so that it can go to a thread that is already running.
    fn pair(
        &self,
        f: impl FnOnce(&Self) -> Result<Integer, Error> + Send + 'static,
        g: impl FnOnce(&Self) -> Result<Integer, Error>,
    ) -> Result<[Integer; 2], Error> {
        let Some(helper) = self.helper() else {
            let b = g(self)?;
            return Ok([f(self)?, b]);
        };
        let lost = || Error::Fault("the second thread died".into());
        let (a, b) = helper.join(self, f, g).ok_or_else(lost)?;
        Ok([a?, b?])
    }

    /// Which thread was well ahead in the last [`pair`](Self::pair). It changes no result.
    fn first(&self) -> Option<Side> {
        self.helper()?.first()
    }

    fn add(&self, a: &Integer, b: &Integer) -> Integer {
        let sum = Integer::from(a + b);
        if sum >= *self.modulus() {
            sum - self.modulus()
        } else {
            sum
        }
    }

    fn sub(&self, a: &Integer, b: &Integer) -> Integer {
        let difference = Integer::from(a - b);
        if difference < 0 {
            difference + self.modulus()
        } else {
            difference
        }
    }
}
