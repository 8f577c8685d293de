//! Checking a chain, against PARI/GP's `primecertisvalid` on the same proof.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pomcert_format::Certificate;
use pomprove::unstable::fuzz::to_pari;
use pomverify::Options;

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
            compare(&own("chain-300.cbor"), 21);
            compare(&own("chain-1000.cbor"), 5);
        }
    }
}

fn compare(file: &Path, rounds: usize) {
    let certificate = Certificate::decode(&fs::read(file).expect("a file")).expect("well formed");
    let scratch = tempfile::tempdir().expect("a scratch directory");
    // PARI times itself, so that starting it and reading the vector do not count.
    let script = format!(
        "c = {}t = getwalltime(); valid = primecertisvalid(c); print(valid * (getwalltime() - t)); quit\n",
        to_pari(&certificate).expect("a chain of curves")
    );
    fs::write(scratch.path().join("check.gp"), script).expect("room on disk");
    let pari = || {
        let arguments = [
            "-q",
            "-f",
            "-s",
            "1G",
            "--default",
            "nbthreads=1",
            "check.gp",
        ];
        let output = Command::new("gp")
            .args(arguments)
            .current_dir(&scratch)
            .output();
        let text = String::from_utf8(output.expect("gp is installed").stdout).expect("digits");
        let milliseconds = text.trim().parse::<f64>().ok().filter(|&time| time > 0.0);
        milliseconds.expect("PARI accepts it") / 1e3
    };
    let mut digits = 0;
    let mut ours = |threads| {
        let mut options = Options::default();
        options.threads = threads;
        let (seconds, proved) = timed(|| pomverify::verify_with(&certificate, &options, &()));
        digits = proved.expect("valid").n.to_string().len();
        seconds
    };
    let times: Vec<_> = (0..rounds).map(|_| [ours(1), pari(), ours(2)]).collect();
    let [one, pari, two] = [0, 1, 2].map(|i| median(times.iter().map(|round| round[i]).collect()));
    let what = format!(
        "Chain of {digits} digits, in {} steps",
        certificate.proof.segments()
    );
    row(&what, one, "`primecertisvalid`", pari);
    row("The same, with 2 threads", two, "1 thread", one);
}
