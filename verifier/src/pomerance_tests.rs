//! The cost of a proof, and what becomes of a fault in the arithmetic.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use pomcert_format::Nat;
use rug::integer::Order;
use rug::ops::RemRounding;

use super::*;
use crate::Options;

/// Counts products, and spoils the one numbered `spoiled`.
struct Counting {
    n: Integer,
    products: AtomicU64,
    spoiled: u64,
    spoil: fn() -> Result<Integer, Error>,
    first: Option<Side>,
}

impl Counting {
    fn new(n: Integer) -> Self {
        Self {
            n,
            products: 0.into(),
            spoiled: u64::MAX,
            spoil: || unreachable!(),
            first: None,
        }
    }
}

impl Arithmetic for Counting {
    type Prepared = Integer;

    fn modulus(&self) -> &Integer {
        &self.n
    }

    fn prepare(&self, a: &Integer) -> Integer {
        assert!(*a >= 0 && *a < self.n, "operands are reduced");
        a.clone()
    }

    fn mul(&self, a: &Integer, b: &Integer) -> Result<Integer, Error> {
        if self.products.fetch_add(1, SeqCst) == self.spoiled {
            return (self.spoil)();
        }
        Ok(Integer::from(a * b) % &self.n)
    }

    fn first(&self) -> Option<Side> {
        self.first
    }
}

fn run(spoiled: u64, spoil: fn() -> Result<Integer, Error>) -> (Result<(), Error>, u64) {
    let n = Integer::from(u128::MAX >> 1);
    let x = Nat::from_be_bytes(&X.parse::<Integer>().unwrap().to_digits(Order::Msf));
    let proof = Pomerance {
        a: Nat::from(0),
        x,
        r: 64,
        waypoints: vec![],
    };
    let ring = Counting {
        spoiled,
        spoil,
        ..Counting::new(n.clone())
    };
    let result = check_segment(
        &ring,
        &proof,
        0,
        &Context::new(&n, &Options::default(), &()),
    );
    (result, ring.products.into_inner())
}

/// A point of order 2^64 on y² = x³ + x modulo 2^127 − 1, from PARI/GP.
const X: &str = "94232237935668914555951574773394453245";

#[test]
fn a_doubling_is_five_products() {
    assert_eq!(run(u64::MAX, || unreachable!()), (Ok(()), 5 * 64));
}

#[test]
fn a_doubling_is_the_same_whichever_thread_is_ahead() {
    let (n, a, x, z) = (1_000_003, 11, 5, 3);
    let double_x = (x * x - z * z) * (x * x - z * z);
    let double_z = 4 * x * z * (x * x + a * x * z + z * z);
    for first in [None, Some(Side::Giver), Some(Side::Helper)] {
        let ring = Counting {
            first,
            ..Counting::new(n.into())
        };
        let c = doubling_constant(&ring, &a.into());
        let point = double(&ring, &c, &[x.into(), z.into()]);
        assert_eq!(point, Ok([double_x.into(), double_z.into()]), "{first:?}");
    }
}

#[test]
fn a_fault_in_any_product_is_no_verdict() {
    let fault = || Err(Error::Fault("injected".into()));
    for product in 0..5 * 64 {
        assert_eq!(
            run(product, fault).0.err(),
            fault().err(),
            "product {product}"
        );
    }
}

#[test]
fn a_product_zeroed_before_the_last_doubling_is_noticed() {
    for product in 0..5 * 62 {
        assert!(
            run(product, || Ok(Integer::ZERO)).0.is_err(),
            "product {product}"
        );
    }
}

#[test]
fn the_doubling_constant_is_a_quarter_of_a_plus_2() {
    for n in (5..60).step_by(2) {
        for a in 0..n {
            let c = Integer::clone(&doubling_constant(&Counting::new(n.into()), &a.into()));
            assert!(c >= 0 && c < n);
            assert_eq!((c * 4_u32 - 2_u32).rem_euc(n), a);
        }
    }
}
