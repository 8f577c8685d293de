//! The genus-2 proof, which this build does not check.

use pomcert_format::Kummer;
use rug::Integer;

use crate::Error;
use crate::context::Context;

pub fn check(_n: &Integer, _proof: &Kummer, _context: &Context) -> Result<(), Error> {
    Err(pomcert_format::Error::Kind("kummer".into()).into())
}
