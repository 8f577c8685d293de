//! PARI/GP on one thread, as a peer.

use std::fs;
use std::process::Command;

/// What a script prints.
pub(crate) fn print(script: &str) -> String {
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    fs::write(&file, format!("{script}\nquit\n")).expect("room on disk");
    let mut gp = Command::new("gp");
    gp.args(["-q", "-f", "-s", "1G", "--default", "nbthreads=1"]);
    let output = gp.arg(file.path()).output().expect("gp is installed");
    String::from_utf8_lossy(&output.stdout).trim().into()
}

/// The time of some work, whose result must not be 0. PARI times itself, so its start and the set-up do not count.
pub(crate) fn seconds(setup: &str, work: &str) -> f64 {
    let timing = "if(result != 0, print(getwalltime() - start))";
    let script = format!("{setup};\nstart = getwalltime(); result = {work}; {timing}");
    print(&script).parse::<f64>().expect("PARI succeeds") / 1e3
}
