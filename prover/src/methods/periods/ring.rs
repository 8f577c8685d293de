//! From a curve and three points to the ring's multiplication law.

use std::fmt;

use rug::Integer;

use super::convolution::{Convolver, MAX_DEGREE, Spectrum, Vector};
use super::curve::{Chords, Curve, Point};
use super::error::{RingError, ensure, reciprocal};
use super::inverse::invert;

/// What defines a ring of elliptic periods. Integers need not be reduced, and a point is (x, y).
///
/// Every condition must hold modulo each prime factor of n.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters {
    /// The modulus, which is above 1 and prime to 6d. It need not be prime.
    pub n: Integer,
    /// a₁, a₂, a₃, a₄ and a₆, of the smooth curve E: y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆.
    pub coefficients: [Integer; 5],
    /// The degree of the ring: odd, from 3 to 2¹⁹.
    pub d: usize,
    /// A point of E of order d.
    pub t: [Integer; 2],
    /// A point of Vélu's E/⟨T⟩ that the dual isogeny does not kill.
    pub a: [Integer; 2],
    /// A point of E that d does not kill. Products are computed with its help, and do not depend
    /// on it.
    pub m: [Integer; 2],
}

/// A ring of elliptic periods: the [module's documentation](super) has an example.
///
/// The periods are scaled as in the paper's Theorem 2, where 𝔞 = 1. Their sum is 1.
pub struct PeriodRing {
    pub(super) cyclic: Convolver,
    /// The value of θ₀'s function at T/2.
    pub(super) eta: Integer,
    /// The values of θ₀'s function at the points M + kT. Elements are held as such values.
    pub(super) theta: Vector,
    /// Takes values to coordinates.
    pub(super) interpolation: Vector,
    /// Takes values to the residues of the function at its poles.
    pub(super) residues: (Vector, Spectrum),
    /// The values of the combination of periods that equals x in the ring, less those of x.
    pub(super) defect: (Vector, Spectrum),
}

impl PeriodRing {
    /// Builds the ring, in O(d) inversions modulo n and O(log d) convolutions.
    ///
    /// # Errors
    /// If the parameters break a condition that their documentation states.
    pub fn new(parameters: &Parameters) -> Result<Self, RingError> {
        let (n, d) = (&parameters.n, parameters.d);
        ensure(
            d % 2 == 1 && (3..=MAX_DEGREE).contains(&d),
            "d must be odd, from 3 to 2^19",
        )?;
        let coprime = n.clone().gcd_u(6 * d as u32) == 1;
        ensure(*n > 1 && coprime, "n must be above 1 and prime to 6d")?;
        let (curve, [t, a, m]) = short_form(parameters)?;
        let kernel = curve.kernel(&t, d)?;
        ensure(
            curve.quotient(&kernel)?.contains(&a),
            "A is not on the quotient curve",
        )?;
        let coset = curve.coset(&m, &t, d)?;

        let cyclic = Convolver::new(n, d, 1);
        let traces = Traces::new(&cyclic, &kernel, &a)?;
        let mut theta = cyclic.reduce(coset.iter().map(|(_, slope)| traces.b.clone() - slope));
        theta.rotate_right(1);
        let interpolation = invert(&cyclic, &theta, "d kills M")?;
        let dual = invert(&cyclic, &traces.products, "the dual isogeny kills A")?;
        let x = cyclic.mul(&theta, &cyclic.mul(&dual, &traces.abscissa));
        let defect = x
            .into_iter()
            .zip(&coset)
            .map(|(x, (point, _))| x - &point[0]);
        let residues = (0..d).map(|k| interpolation[k].clone() - &interpolation[(k + d - 1) % d]);
        let with_spectrum = |v: Vector| (v.clone(), cyclic.spectrum(&v));
        Ok(Self {
            eta: (traces.b - &kernel[d / 2 - 1].1).modulo(n),
            residues: with_spectrum(cyclic.reduce(residues)),
            defect: with_spectrum(cyclic.reduce(defect)),
            theta,
            interpolation,
            cyclic,
        })
    }

    /// The number n.
    pub fn modulus(&self) -> &Integer {
        &self.cyclic.n
    }

    /// The number d of periods.
    pub fn degree(&self) -> usize {
        self.cyclic.d
    }
}

impl fmt::Debug for PeriodRing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "PeriodRing(degree {} over Z/{})",
            self.degree(),
            self.modulus()
        )
    }
}

/// The curve and T, A and M after x ↦ x + b₂/12 and y ↦ y + (a₁x + a₃)/2. That commutes with
/// Vélu's isogeny, and adds the same constant to every slope, so the periods stay as they are.
fn short_form(parameters: &Parameters) -> Result<(Curve<'_>, [Point; 3]), RingError> {
    let (n, [a1, a2, a3, a4, a6]) = (&parameters.n, &parameters.coefficients);
    let twelfth = reciprocal(12.into(), n, "n divides 12")?;
    let (half, quarter) = (twelfth.clone() * 6u32, twelfth.clone() * 3u32);
    // Completing the square leaves x³ + 3r·x² + linear·x + constant.
    let r = (a1.clone().square() + a2.clone() * 4u32) * twelfth;
    let linear = a1.clone() * a3 * &half + a4;
    let constant = a3.clone().square() * quarter + a6;
    let rr = r.clone().square();
    let a6 = (rr.clone() * 2u32 - &linear) * &r + constant;
    let curve = Curve::new(n, linear - rr * 3u32, a6)?;
    let point =
        |[x, y]: &Point| [x.clone() + &r, (a1.clone() * x + a3) * &half + y].map(|c| c.modulo(n));
    Ok((
        curve,
        [&parameters.t, &parameters.a, &parameters.m].map(point),
    ))
}

/// The traces of the paper's section 2.1.4, at A.
struct Traces {
    /// 𝔟, the constant in each period that makes their sum 1.
    b: Integer,
    /// Tr(θ₀θₖ), by equations 16 to 20.
    products: Vector,
    /// Tr(xθₖ), by equations 23 to 26.
    abscissa: Vector,
}

impl Traces {
    fn new(cyclic: &Convolver, kernel: &Chords, [xa, ya]: &Point) -> Result<Self, RingError> {
        let (n, d) = (&cyclic.n, cyclic.d);
        let x = |k: usize| kernel[k - 1].0[0].clone();
        let y = |k: usize| kernel[k - 1].0[1].clone();
        // Γ(k, k + 1), for k from 1 to d − 2.
        let gamma = |k: usize| -kernel[k - 1].1.clone();
        let c1 = (1..d - 1).map(gamma).sum::<Integer>() % n;
        let b = (1u32 - c1.clone()) * reciprocal(d.into(), n, "n divides d")? % n;
        let trace_of_x = (1..d).map(x).sum::<Integer>() + xa;

        // Both start without what 𝔟 adds to every entry, and with the entries at 0.
        let mut products = vec![trace_of_x.clone() * 2u32 + x(1) * d];
        let mut abscissa = vec![x(1) * &c1 + y(1) * d + ya];
        let neighbour = (gamma(d - 2) * &c1 - x(1) * d) * 2u32 - &trace_of_x;
        let mut c = c1.clone();
        for k in 1..d - 1 {
            let next = (c.clone() + &c1 - gamma(k) * d) % n;
            products.push(match k {
                1 => neighbour.clone(),
                _ => gamma(k) * &next - gamma(k - 1) * (c.clone() - &c1) + (x(k + 1) - x(k)) * d,
            });
            let rise = y(k + 1) - y(k);
            abscissa.push(gamma(k) * &trace_of_x + x(k + 1) * &next - x(k) * c + rise * d);
            c = next;
        }
        products.push(neighbour);
        abscissa.push(x(1) * &c1 + y(1) * d - ya);

        let plus = |v: Vector, c: Integer| cyclic.reduce(v.into_iter().map(|x| x + &c));
        Ok(Self {
            products: plus(products, (c1 + 1u32) * &b),
            abscissa: plus(abscissa, trace_of_x * &b),
            b,
        })
    }
}
