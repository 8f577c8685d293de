//! From one candidate to its record.

use super::directory::Directory;
use super::record::{Class, Record};
use crate::methods::fermat;
use crate::monitor::Monitor;
use crate::prove::prove_on;
use crate::ring::RingOptions;
use crate::session::store;
use crate::{Error, Options, Reason, Verdict};

/// Tests a term, proves it if it passes, and stores its certificate.
pub(crate) fn decide(
    directory: &Directory,
    k: u32,
    (ring, options): (&RingOptions, &Options),
    monitor: &mut dyn Monitor,
) -> Result<Record, Error> {
    let series = directory.series;
    if !series.exceeds(k, 1) {
        let reason = format!("it is {}", series.value(k));
        return Ok(Record::explained(k, Class::Neither, reason));
    }
    if let Some(factor) = series.algebraic_factor(k) {
        return Ok(Record::with_factor(k, factor));
    }
    let number = series.number(k)?;
    let mut ring = number.ring(ring);
    let residue = fermat::test(ring.as_mut(), monitor)?;
    let verdict = if residue.probable_prime {
        prove_on(ring.as_mut(), &number, options, monitor)?
    } else {
        Verdict::Composite(Reason::Residue(residue.res64))
    };
    Ok(match verdict {
        Verdict::Prime(certificate) => {
            let path = directory.certificate(&number);
            // One that is there may have notes, which this one lacks.
            if !directory.has_certificate(&number) {
                let refuse = |error| Error::Input(format!("cannot certify {number}: {error}"));
                store::replace(&path, &certificate.encode().map_err(refuse)?)?;
            }
            let mut record = Record::bare(k, Class::Prime);
            record.certificate = path.file_name().map(|name| name.to_string_lossy().into());
            record
        }
        Verdict::Composite(Reason::Factor(factor)) => Record::with_factor(k, factor),
        Verdict::Composite(Reason::Residue(res64)) => {
            let mut record = Record::bare(k, Class::Composite);
            record.res64 = Some(format!("{res64:016X}"));
            record
        }
        Verdict::Composite(reason) => Record::explained(k, Class::Composite, reason),
        Verdict::Undecided(why) => Record::explained(k, Class::Undecided, why),
    })
}
