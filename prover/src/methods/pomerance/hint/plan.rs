//! The depth of a hint, the lengths that follow from it, and its challenges.

use pomcert_format::limits::{MAX_DEPTH, MAX_FILE_BYTES};
use pomcert_format::{Certificate, Hint, Nat, Proof};
use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

use crate::Error;
use crate::math::bytes::integer;
use crate::math::hasse::least_exponent;
use crate::math::modular::require_unit;
use crate::methods::pomerance::Curve;

/// The random bits of a challenge.
const LAMBDA: u32 = 128;
/// What a round costs the verifier, in products: two ladders and two inversions.
const ROUND_PRODUCTS: u64 = 2930;
/// One more level doubles the shelf, so it must save the verifier a tenth.
const WORTH_A_LEVEL: f64 = 1.1;
/// The largest shelf of a depth that nobody asked for.
const MODEST_SHELF_BYTES: u64 = 4 << 30;

/// (x, y) on By² = x³ + Ax² + x.
pub(crate) type Affine = [Integer; 2];

/// A proof whose rules 1 and 2 hold, and the depth of its hint.
pub struct Plan {
    /// The number.
    pub n: Integer,
    /// The coefficient A.
    pub a: Integer,
    /// The x of P.
    pub x: Integer,
    /// The number of rounds, d.
    pub depth: u32,
    /// L, the doublings from one shelved point to the next.
    pub length: u32,
    /// The doublings from Q to the identity.
    pub tail: u32,
    header: Sha256,
}

/// L at this depth, if r allows the depth.
fn length(r: u64, depth: u32) -> Option<u64> {
    let length = r.checked_sub(1 + u64::from(LAMBDA * depth))? >> depth;
    (length > 0).then_some(length)
}

/// The depths that the rules and the size of a file allow, each with the verifier's products.
fn depths(n: &Nat, r: u64) -> impl Iterator<Item = (u32, u64)> + Clone {
    let point_bytes = 2 * n.as_be_bytes().len() as u64 + 11;
    let fits = move |&depth: &u32| u64::from(depth + 1) * point_bytes + 100 <= MAX_FILE_BYTES;
    (1..=MAX_DEPTH as u32)
        .filter(fits)
        .filter_map(move |depth| {
            let length = length(r, depth)?;
            let doublings = r - (length << depth) + length;
            Some((
                depth,
                doublings
                    .saturating_mul(5)
                    .saturating_add(ROUND_PRODUCTS * u64::from(depth)),
            ))
        })
}

/// The least depth that is nearly the best for the verifier, if any beats the full check.
fn good_depth(n: &Nat, r: u64) -> Option<u32> {
    let modest = |depth: u32| (3 * n.as_be_bytes().len() as u64) << depth <= MODEST_SHELF_BYTES;
    let mut gaining = depths(n, r).filter(|&(depth, cost)| modest(depth) && cost / 5 < r);
    let least = gaining.clone().map(|(_, cost)| cost).min()?;
    let (depth, _) = gaining.find(|&(_, cost)| cost as f64 <= WORTH_A_LEVEL * least as f64)?;
    Some(depth)
}

/// Why a certificate gets no hint unless a depth is asked for, if that is so.
pub(crate) fn why_none(certificate: &Certificate) -> Option<String> {
    match &certificate.proof {
        Proof::Pomerance(proof) => good_depth(&certificate.n, proof.r).is_none().then(|| {
            let products = proof.r.saturating_mul(5);
            format!("the certificate is too small to gain from a hint: its full check takes only {products} products")
        }),
        other => Some(format!("only a Pomerance proof can have a hint, and this is of the kind {}", other.kind())),
    }
}

pub(crate) fn no_proof(why: &str) -> Error {
    Error::Input(format!("the certificate is not a proof: {why}"))
}

pub(crate) fn affine(point: &[Nat; 2]) -> Affine {
    point.each_ref().map(integer)
}

impl Plan {
    /// The plan at the given depth, or else at a good one.
    pub fn new(certificate: &Certificate, depth: Option<u32>) -> Result<Self, Error> {
        let none = || Error::Input(why_none(certificate).unwrap_or_default());
        let Proof::Pomerance(proof) = &certificate.proof else {
            return Err(none());
        };
        let [n, a, x] = [&certificate.n, &proof.a, &proof.x].map(integer);
        if n.is_even() || n < 5 || a >= n || x >= n {
            return Err(no_proof("n is even or below 5, or a or x is not below n"));
        }
        let orders = u64::from(least_exponent(&n))..=u64::from(n.significant_bits()) + 1;
        if !orders.contains(&proof.r) {
            return Err(no_proof("r is too small or too large for n"));
        }
        require_unit(&(a.clone().square() - 4), &n)
            .map_err(|_| no_proof("the curve is singular"))?;

        let depth = depth
            .or_else(|| good_depth(&certificate.n, proof.r))
            .ok_or_else(none)?;
        let most = depths(&certificate.n, proof.r).last().ok_or_else(none)?.0;
        let length = (1..=most).contains(&depth).then(|| length(proof.r, depth));
        let length = length.flatten().ok_or_else(|| {
            Error::Input(format!(
                "this certificate allows a depth from 1 to {most}, not {depth}"
            ))
        })?;
        let mut header = Sha256::new_with_prefix(b"pomhint 1");
        for number in [&certificate.n, &proof.a, &proof.x, &proof.r.into()] {
            append(&mut header, number);
        }
        let (length, tail) = (length as u32, (proof.r - (length << depth)) as u32);
        Ok(Self {
            n,
            a,
            x,
            depth,
            length,
            tail,
            header,
        })
    }

    /// The curve, by x alone.
    pub fn curve(&self) -> Curve<'_> {
        Curve {
            n: &self.n,
            a: self.a.clone(),
        }
    }

    /// The hash by which a hint names its proof.
    pub fn proof_hash(&self) -> [u8; 32] {
        self.header.clone().finalize().into()
    }

    /// Whether a hint is for this proof and of this depth.
    pub fn is_of(&self, hint: &Hint) -> bool {
        hint.proof == self.proof_hash() && hint.m.len() == self.depth as usize
    }

    /// The challenge after each midpoint that a hint has so far.
    pub fn challenges(&self, hint: &Hint) -> Vec<Integer> {
        let mut transcript = self.header.clone();
        append(&mut transcript, &u64::from(self.depth).into());
        hint.q
            .iter()
            .for_each(|value| append(&mut transcript, value));
        let challenge = |m: &[Nat; 2]| {
            m.iter().for_each(|value| append(&mut transcript, value));
            let hash = transcript.clone().finalize();
            Integer::from_digits(&[&[1], &hash[..LAMBDA as usize / 8]].concat(), Order::Msf)
        };
        hint.m.iter().map(challenge).collect()
    }
}

fn append(transcript: &mut Sha256, number: &Nat) {
    let bytes = number.as_be_bytes();
    transcript.update((bytes.len() as u64).to_be_bytes());
    transcript.update(bytes);
}
