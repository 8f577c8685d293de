//! A file that comes to one of a run's names while the run is under way.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::symlink;
use std::time::Duration;

use pomcert_tests::{Run, Sandbox, fixture, program};

use super::run;

const MINE: &[u8] = b"my notes\n";

/// Runs a command line, and calls `meanwhile` while it stands still at its `nth` system call among
/// `calls`. `None` if it makes too few.
fn paused(
    dir: &Sandbox,
    line: &str,
    (calls, nth): (&str, u32),
    meanwhile: impl FnOnce(),
) -> Option<Run> {
    let (name, args) = line.split_once(' ').unwrap();
    let (stop, program) = (
        format!("inject={calls}:signal=STOP:when={nth}"),
        program(name),
    );
    let mut words = vec!["-D", "-f", "-o", "trace", "-e", &stop];
    words.extend(program.to_str().into_iter().chain(args.split(' ')));
    let mut child = dir.spawn("strace", &words);
    let trace = || fs::read_to_string(dir.path("trace")).unwrap_or_default();
    let mut meanwhile = Some(meanwhile);
    while child.try_wait().unwrap().is_none() {
        // Each thread counts its own calls, so there may be further stops.
        if trace().contains("stopped by SIGSTOP") {
            meanwhile.take().into_iter().for_each(|act| act());
            dir.run("sh", &["-c", &format!("kill -CONT {}", child.id())]);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let run = child.wait_with_output().unwrap().into();
    meanwhile.is_none().then_some(run)
}

/// Puts a file at a name as `mv` or an editor does.
fn put(dir: &Sandbox, name: &str) {
    dir.write("new", MINE);
    fs::rename(dir.path("new"), dir.path(name)).unwrap();
}

/// Puts a file at each name in turn, at each of the run's first waits for the disk. It must be there
/// at the end, or else where the run says that it is kept.
fn assert_kept(prepare: impl Fn(&Sandbox), line: &str, names: &[&str], waits: u32) {
    let mut lost = Vec::new();
    for (name, nth) in (names.iter()).flat_map(|name| (1..=waits).map(move |nth| (name, nth))) {
        let dir = Sandbox::default();
        prepare(&dir);
        let case = format!("{line}: {name} at wait {nth}");
        let run = paused(&dir, line, ("fsync", nth), || put(&dir, name)).expect(&case);
        let spare = format!("{name}.kept-1");
        let place = match run.stderr.contains(&spare) {
            true => &spare,
            false => *name,
        };
        let found = fs::read(dir.path(place)).unwrap_or_default();
        assert!(matches!(run.code, Some(0 | 2)), "{case}: {run:#?}");
        lost.extend((found != MINE).then_some((name, nth)));
    }
    assert!(lost.is_empty(), "{line} lost {lost:?}");
}

fn certificate(dir: &Sandbox) {
    dir.write("p", fixture("valid/J1129.cbor"));
}

fn list(dir: &Sandbox) {
    run(dir, "sieve J --from 1 --to 50 --bound 10 -o a --factors f").exits(0);
}

#[test]
fn the_verifier_keeps_it() {
    let line = "pomverify p --threads 1 --checkpoint c --checkpoint-interval 0";
    let prepare = |dir: &Sandbox| dir.write("p", fixture("valid/M7.cbor"));
    let names = ["c", "c.prev", "c.pomverify-part", "c.pomverify-lock"];
    assert_kept(prepare, line, &names, 4);
}

/// Between two saves nothing has the name of the part, so a file may come there at any call.
#[test]
fn the_verifier_keeps_it_just_before_a_save() {
    let line = "pomverify p --threads 1 --checkpoint c";
    let mut stops = 0;
    for nth in 1.. {
        let dir = Sandbox::default();
        certificate(&dir);
        let part = dir.path("c.pomverify-part");
        let mut is_mine = false;
        let arrive = || is_mine = symlink("mine", &part).is_ok();
        if paused(&dir, line, ("statx", nth), arrive).is_none() {
            break;
        }
        assert_eq!(part.is_symlink(), is_mine, "at call {nth}");
        stops += u32::from(is_mine);
    }
    assert!(stops > 0);
}

#[test]
fn a_proof_keeps_it() {
    let line = "pomprove prove J1129 -o o --threads 1 --checkpoint c --checkpoint-interval 0";
    assert_kept(|_| {}, line, &["o", "c", "c.prev", "c.pomprove-lock"], 4);
}

#[test]
fn a_hint_keeps_it() {
    let line = "pomprove hint p --depth 2 -o o --threads 1 --checkpoint c";
    assert_kept(certificate, line, &["o", "c.points"], 2);
}

#[test]
fn a_sieve_keeps_it() {
    let names = ["a", "f", "f.pomprove-lock"];
    let line = "pomprove sieve J --from 1 --to 99 --bound 99 -o a --factors f --threads 1";
    assert_kept(|_| {}, line, &names, 6);
    // This one extends the list and then deepens it, so it writes both files twice.
    assert_kept(list, line, &names, 10);
}

#[test]
fn a_sieve_whose_list_was_replaced_loses_no_work_and_keeps_its_link() {
    let dir = Sandbox::default();
    list(&dir);
    symlink("a", dir.path("link")).unwrap();
    let line = "pomprove sieve J --bound 999 -o link";
    (paused(&dir, line, ("fsync", 1), || put(&dir, "a")).unwrap())
        .exits(0)
        .says("a has changed during the sieve");
    run(&dir, "sieve J --from 1 --to 50 --bound 999 -o b").exits(0);
    assert_eq!(dir.read("a"), dir.read("b"));
    assert!(dir.read("a.kept-1") == MINE && dir.path("link").is_symlink());
}

#[test]
fn a_note_keeps_it() {
    assert_kept(
        certificate,
        "pomprove annotate p --note a=b -o p",
        &["p"],
        2,
    );
}

#[test]
fn a_manual_page_keeps_it() {
    let page = |dir: &Sandbox| dir.write("pomprove-prove.1", ".TH pomprove-prove 1\n");
    assert_kept(page, "pomprove man .", &["pomprove-prove.1"], 2);
}

#[test]
fn a_search_keeps_it() {
    let line = "pomprove search J --from 1 --to 9 --dir . --threads 1";
    assert_kept(|_| {}, line, &["shard-0-of-1.json", "J7.cbor"], 4);
}
