//! The proofs by elliptic periods and by Berrizbeitia's criterion, which this build does not check.

use pomcert_format::{Berrizbeitia, Periods};
use rug::Integer;

use crate::Error;
use crate::context::Context;

pub fn check(_n: &Integer, _proof: &Periods, _context: &Context) -> Result<(), Error> {
    Err(pomcert_format::Error::Kind("periods".into()).into())
}

pub fn check_berrizbeitia(
    _n: &Integer,
    _proof: &Berrizbeitia,
    _context: &Context,
) -> Result<(), Error> {
    Err(pomcert_format::Error::Kind("berrizbeitia".into()).into())
}
