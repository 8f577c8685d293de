//! Sutherland's Pomerance triples (p, A, x0), which leave r unstated.

use pomcert_format::{Certificate, Nat, Pomerance, Proof};
use rug::Integer;
use rug::integer::Order;

use crate::context::Context;
use crate::engine::Modular;
use crate::pomerance::{self, double, doubling_constant, least_order_exponent};
use crate::{Error, Monitor, Options, Proved, verify_with};

/// Checks a triple as the certificate with whichever r its point has.
///
/// Finding r is not trusted: the verdict always comes from [`verify_with`]. The monitor may see up
/// to three passes, each begun by [`Monitor::plan`], so it should not offer to resume.
///
/// ```
/// let options = pomverify::Options::default();
/// let proved = pomverify::verify_triple(&[11.into(), 4.into(), 8.into()], &options, &())?;
/// assert_eq!(proved.n, 11);
/// # Ok::<(), pomverify::Error>(())
/// ```
pub fn verify_triple(
    triple: &[Integer; 3],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Proved, Error> {
    if triple.iter().any(Integer::is_negative) {
        let (key, cause) = ("triple".into(), "has a negative number");
        return Err(pomcert_format::Error::Field { key, cause }.into());
    }
    let verify = |r| {
        let [n, a, x] = triple
            .each_ref()
            .map(|value| Nat::from_be_bytes(&value.to_digits(Order::Msf)));
        let proof = Proof::Pomerance(Pomerance {
            a,
            x,
            r,
            waypoints: Vec::new(),
        });
        verify_with(&Certificate::new(n, proof), options, monitor)
    };
    let first = verify(least_order_exponent(&triple[0]));
    // Only this failure leaves room for a larger order.
    if first != Err(crate::error::Rule::broken(&pomerance::Rule::Identity)) {
        return first;
    }
    order_exponent(triple, &Context::new(&triple[0], options, monitor))?.map_or(first, verify)
}

/// How many doublings first give Z = 0, if rule P2b allows that many. Rule P1 has held.
fn order_exponent([n, a, x]: &[Integer; 3], context: &Context) -> Result<Option<u64>, Error> {
    let ring = Modular::new(n, context.options.engine, context.options.threads.max(1));
    let c = doubling_constant(&ring, a);
    let most = u64::from(n.significant_bits()) + 1;
    let mut found = None;
    context.monitor.plan(most);
    context.iterate(0, most, [x.clone(), 1.into()], |i, point| {
        if found.is_some() {
            return Ok(point.clone());
        }
        let point = double(&ring, &c, point)?;
        found = (point[1] == 0).then_some(i + 1);
        Ok(point)
    })?;
    Ok(found)
}
