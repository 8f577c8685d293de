//! Checking a chain, against PARI/GP's `primecertisvalid` on the same proof.

use std::fs;
use std::path::{Path, PathBuf};

use pomcert_format::Certificate;
use pomprove::unstable::fuzz::to_pari;
use pomverify::Options;

use crate::pari;
use crate::timing::{median, row, timed};

/// The two chains that `primecert` made, or else the one that `CHAIN` names.
pub(crate) fn run() {
    let own = |name| {
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("data")
            .join(name)
    };
    match std::env::var_os("CHAIN") {
        Some(file) => compare(&PathBuf::from(file), 1),
        None => {
            compare(&own("chain-300.cbor"), 41);
            compare(&own("chain-1000.cbor"), 7);
        }
    }
}

fn compare(file: &Path, rounds: usize) {
    let certificate = Certificate::decode(&fs::read(file).expect("a file")).expect("well formed");
    let vector = to_pari(&certificate).expect("a chain of curves");
    let pari = || pari::seconds(&format!("c = {}", vector.trim()), "primecertisvalid(c)");
    let mut digits = 0;
    let mut ours = |threads| {
        let mut options = Options::default();
        options.threads = threads;
        let (seconds, proved) = timed(|| pomverify::verify_with(&certificate, &options, &()));
        digits = proved.expect("valid").n.to_string().len();
        seconds
    };
    let times: Vec<_> = (0..rounds).map(|_| [ours(1), ours(2), pari()]).collect();
    let [one, two, pari] = [0, 1, 2].map(|i| median(times.iter().map(|round| round[i]).collect()));
    let what = format!(
        "Chain of {digits} digits, in {} steps",
        certificate.proof.segments()
    );
    row(&what, one, "`primecertisvalid`", pari);
    row("The same, with 2 threads", two, "1 thread", one);
}
