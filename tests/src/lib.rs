//! What the end-to-end tests share: a scratch directory in which to run both programs.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use pomcert_format::Certificate;
use pomprove::{Number, Options, Reason, Verdict};
use rug::Integer;
use rug::integer::IsPrime;
use serde_json::Value;

/// The indices of the prime J(k): Table 4 of the paper, and 1.
pub const J_PRIMES: [u32; 80] = [
    1, 2, 3, 4, 5, 7, 9, 10, 17, 18, 28, 38, 49, 53, 60, 63, 65, 77, 84, 87, 100, 109, 147, 170,
    213, 235, 287, 319, 375, 467, 489, 494, 543, 643, 684, 725, 1129, 1428, 2259, 2734, 2828, 3148,
    3230, 3779, 5537, 5759, 7069, 7189, 7540, 7729, 9247, 10484, 15795, 17807, 18445, 19318, 26207,
    27140, 31324, 36397, 47294, 53849, 83578, 114730, 132269, 136539, 147647, 167068, 167950,
    257298, 342647, 414349, 418033, 470053, 475757, 483244, 680337, 810653, 857637, 1111930,
];

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// The bytes of a file in `fixtures/`.
pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(repository().join("fixtures").join(name)).unwrap()
}

/// The text of a file in `fixtures/`.
pub fn fixture_text(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

/// The path of `pomprove` or `pomverify`. Cargo does not build the programs of other packages
/// for a test, so the first call does.
pub fn program(name: &str) -> PathBuf {
    static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(|| {
        let test = std::env::current_exe().unwrap();
        let directory = test.ancestors().nth(2).unwrap();
        let mut build = Command::new(env!("CARGO"));
        build
            .current_dir(repository())
            .args(["build", "--quiet", "--workspace", "--bins"]);
        if directory.ends_with("release") {
            build.arg("--release");
        }
        assert!(build.status().unwrap().success());
        directory.to_owned()
    });
    DIRECTORY.join(name)
}

/// Whether Linux says that this process ignores SIGHUP, which is the lowest bit of its mask.
fn ignores_hangups() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.is_some_and(|mask| u64::from_str_radix(mask.trim(), 16).unwrap() & 1 == 1)
}

/// What a program did.
#[derive(Debug)]
pub struct Run {
    /// Its exit code; `None` if a signal killed it.
    pub code: Option<i32>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Run {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// Asserts that either stream contains `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "{text:?} is not in {self:#?}");
        self
    }

    /// Standard output as JSON, an object a line.
    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// The one JSON object on standard output.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// An empty directory that is the working directory of the programs run through it.
pub struct Sandbox(tempfile::TempDir);

impl Default for Sandbox {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Sandbox {
    /// The path of a file inside.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The content of a file inside.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Writes a file inside.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The sorted names of the files inside.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.collect();
        names.sort();
        names
    }

    /// Starts any program here, with its output piped.
    pub fn spawn(&self, program: impl AsRef<Path>, args: &[&str]) -> Child {
        let mut command = Command::new(program.as_ref());
        // Under nohup, the program would inherit that hangups are ignored.
        if ignores_hangups() {
            command = Command::new("env");
            command.arg("--default-signal=HUP").arg(program.as_ref());
        }
        command
            .args(args)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Runs any program here to its end.
    pub fn run(&self, program: impl AsRef<Path>, args: &[&str]) -> Run {
        self.spawn(program, args).wait_with_output().unwrap().into()
    }

    /// Runs `pomprove`.
    pub fn pomprove(&self, args: &[&str]) -> Run {
        self.run(program("pomprove"), args)
    }

    /// Runs `pomverify`.
    pub fn pomverify(&self, args: &[&str]) -> Run {
        self.run(program("pomverify"), args)
    }

    /// Runs `pomprove` until the file `sign` exists, and then sends it `signal`, such as `TERM`.
    pub fn interrupt(&self, args: &[&str], sign: &str, signal: &str) -> Run {
        let mut child = self.spawn(program("pomprove"), args);
        // The shell waits with its finger on the trigger, so that no start-up delays the signal.
        let script = format!("read line; kill -s {signal} {}", child.id());
        let shell = Command::new("sh")
            .args(["-c", &script])
            .stdin(Stdio::piped())
            .spawn();
        let patience = Instant::now() + Duration::from_secs(300);
        while !self.path(sign).exists() && Instant::now() < patience {
            assert!(
                child.try_wait().unwrap().is_none(),
                "it ended before {sign} appeared"
            );
            std::thread::sleep(Duration::from_millis(1));
        }
        assert!(shell.unwrap().wait().unwrap().success());
        child.wait_with_output().unwrap().into()
    }
}

/// Decides a number with the prover's library, and holds the verdict against GMP and, if it is
/// "prime", against the verifier. Returns the certificate, if there is one.
#[track_caller]
pub fn decide_and_cross_check(text: &str, options: &Options) -> Option<Certificate> {
    let number: Number = text.parse().unwrap();
    let n = number.value();
    match pomprove::prove(&number, options).unwrap() {
        Verdict::Prime(certificate) => {
            assert_ne!(n.is_probably_prime(1), IsPrime::No, "{text}");
            let decoded = Certificate::decode(&certificate.encode().unwrap()).unwrap();
            assert_eq!(
                decoded.n.as_be_bytes(),
                n.to_digits::<u8>(rug::integer::Order::Msf)
            );
            if let Err(error) = pomverify::verify(&decoded) {
                panic!("{text}: {error}");
            }
            return Some(decoded);
        }
        Verdict::Composite(Reason::Factor(f)) => {
            assert!(f > 1 && f < *n && n.is_divisible(&f), "{text}: {f}");
        }
        Verdict::Composite(Reason::Residue(res64)) => {
            let residue = Integer::from(3).pow_mod(&(n.clone() - 1), n).unwrap();
            assert!(residue != 1 && residue.to_u64_wrapping() == res64, "{text}");
        }
        Verdict::Composite(_) => assert_eq!(n.is_probably_prime(30), IsPrime::No, "{text}"),
        other => panic!("{text}: {other:?}"),
    }
    None
}

/// The indices in `range` for which the number that `name` spells is proved prime.
pub fn prime_indices(range: impl Iterator<Item = u32>, name: impl Fn(u32) -> String) -> Vec<u32> {
    let options = Options::default();
    range
        .filter(|&k| decide_and_cross_check(&name(k), &options).is_some())
        .collect()
}
