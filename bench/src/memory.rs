//! The peak resident memory of each program, over its start, a slice of its loop and a checkpoint.
//! It is read from `/proc`, so on Linux only.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use pomprove::unstable::bench::J;
use rug::Integer;

use crate::verifier::decoy;

/// Runs a program until it has saved its second checkpoint, and returns its peak in MB.
fn peak(program: &str, input: &str, scratch: &Path) -> Option<f64> {
    let program = std::env::current_exe().ok()?.with_file_name(program);
    let mut command = Command::new(program);
    command
        .current_dir(scratch)
        .args(input.split(' '))
        .stderr(Stdio::null());
    let mut child = command
        .args(["--checkpoint", "state", "--checkpoint-interval", "2"])
        .spawn()
        .ok()?;
    while !scratch.join("state.prev").exists() && matches!(child.try_wait(), Ok(None)) {
        std::thread::sleep(Duration::from_millis(50));
    }
    let status = fs::read_to_string(format!("/proc/{}/status", child.id()));
    child.kill().and_then(|()| child.wait()).ok()?;
    let status = status.ok()?;
    let kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kib.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Measures both programs, on all cores, at the first k from `least` that no small prime divides.
pub(crate) fn run(least: u32) {
    let small = Integer::from(Integer::primorial(1 << 22));
    let mut terms = (least..).map(|k| J.sequence.term(k));
    let term = terms
        .find(|term| term.n.clone().gcd(&small) == 1)
        .expect("a survivor");
    let certificate = decoy(&term.n).encode().expect("within the limits");
    let prove = format!("prove J({})", term.k);
    for (program, input) in [("pomprove", prove.as_str()), ("pomverify", "decoy.cbor")] {
        let scratch = tempfile::tempdir().expect("a scratch directory");
        fs::write(scratch.path().join("decoy.cbor"), &certificate).expect("room on disk");
        let peak = peak(program, input, scratch.path());
        let peak = peak.map_or("unknown".into(), |mb| format!("{mb:.0} MB"));
        println!(
            "| Peak memory of `{program}`, J({}) | {peak} | | | |",
            term.k
        );
    }
}
