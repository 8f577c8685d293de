//! `pomprove` deletes and replaces only what is its own, and knows a file under any of its names.
#![cfg(unix)]

mod latecomers;
mod property;

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::time::Duration;

use pomcert_tests::{Run, Sandbox, fixture, program};

fn run(dir: &Sandbox, line: &str) -> Run {
    dir.pomprove(&line.split(' ').collect::<Vec<_>>())
}

fn mode(dir: &Sandbox, name: &str) -> u32 {
    fs::metadata(dir.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn two_names_for_one_file_are_refused() {
    let dir = Sandbox::default();
    fs::create_dir(dir.path("d")).unwrap();
    symlink(".", dir.path("here")).unwrap();
    symlink("c", dir.path("link")).unwrap();
    let before = dir.files();
    for options in [
        "-o d/../c --checkpoint c",
        "-o here/c --checkpoint c",
        "-o link --checkpoint c",
        "-o c --checkpoint link",
        "-o c.prev --checkpoint c",
        "-o c.prev --checkpoint link",
        "-o c.pomprove-lock --checkpoint c",
        "-o c.cbor --hint --checkpoint c.hint",
        "-o c.cbor --hint --checkpoint c.hint.checkpoint",
    ] {
        let line = format!("prove J1129 {options}");
        run(&dir, &line).exits(2).says("need two names");
        assert_eq!(dir.files(), before, "{line}");
    }
    dir.write("J7729.cbor", fixture("catalog/J7729.cbor"));
    run(&dir, "hint J7729.cbor -o here/c.points --checkpoint c")
        .exits(2)
        .says("need two names");
    let script = "exec \"$0\" prove J1129 -o - --checkpoint c > c";
    dir.run("sh", &["-c", script, program("pomprove").to_str().unwrap()])
        .exits(2)
        .says("need two names");
}

#[test]
fn a_checkpoint_is_known_by_its_content_and_not_by_its_name() {
    let image = [&[0; 32768][..], b"CD001"].concat();
    for content in [&b"weights\n"[..], b"pomverify-state\n\0\0", &image] {
        for suffix in ["", ".prev", ".points"] {
            let dir = Sandbox::default();
            let name = format!("model.checkpoint{suffix}");
            dir.write(&name, content);
            dir.write("c", fixture("catalog/J7729.cbor"));
            for command in ["hint c", "prove J1129"] {
                if suffix != ".points" || command == "hint c" {
                    let line = format!("{command} --checkpoint model.checkpoint");
                    run(&dir, &line).exits(2).says(&name);
                }
            }
            assert_eq!(dir.files(), ["c", &name]);
            assert_eq!(dir.read(&name), content);
        }
    }
}

#[test]
fn a_foreign_previous_file_survives_beside_a_good_checkpoint() {
    let dir = Sandbox::default();
    let golden = fixture("prover-checkpoints/v1/M9689.cbor.checkpoint");
    dir.write("c", golden);
    dir.write("c.prev", "mine");
    run(&dir, "prove M9689 --checkpoint c")
        .exits(2)
        .says("c.prev");
    assert_eq!(dir.read("c.prev"), b"mine");
}

#[test]
fn a_rewrite_keeps_links_and_modes() {
    let dir = Sandbox::default();
    fs::create_dir(dir.path("d")).unwrap();
    for name in ["c", "f", "ck"] {
        symlink(format!("d/{name}"), dir.path(name)).unwrap();
    }
    run(
        &dir,
        "prove M4423 -o c --checkpoint ck --checkpoint-interval 0",
    )
    .exits(0);
    run(&dir, "sieve J --from 1 --to 99 --bound 10 -o a --factors f").exits(0);
    let before = ["d/c", "d/f"].map(|name| {
        fs::set_permissions(dir.path(name), Permissions::from_mode(0o600)).unwrap();
        (name, dir.read(name).len())
    });
    run(&dir, "annotate d/c --note a=b -o c").exits(0);
    run(&dir, "sieve J --bound 1000 -o a --factors f").exits(0);
    for (name, length) in before {
        assert!(dir.read(name).len() > length, "{name}");
        assert_eq!(mode(&dir, name), 0o600);
    }
    assert!(["c", "f", "ck"].iter().all(|l| dir.path(l).is_symlink()));
    assert_eq!(fs::read_dir(dir.path("d")).unwrap().count(), 2);
}

#[test]
fn a_second_prover_on_a_checkpoint_is_refused() {
    let dir = Sandbox::default();
    symlink("c", dir.path("link")).unwrap();
    let args = ["prove", "J1111930", "--checkpoint", "c", "--threads", "1"];
    let saving = [&args[..], &["--checkpoint-interval", "0"]].concat();
    let mut first = dir.spawn(program("pomprove"), &saving);
    while !dir.path("c.prev").exists() && first.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    // It holds its lock while it is stopped, and takes no time from the other tests.
    dir.run("sh", &["-c", &format!("kill -STOP {}", first.id())]);
    let second = run(&dir, "prove J1129 --checkpoint link");
    first.kill().unwrap();
    first.wait().unwrap();
    second.exits(2).says("link is in use by another run");
    run(&dir, "prove J1129 --checkpoint link")
        .exits(2)
        .says("another computation");
    assert!(!dir.path("c.pomprove-lock").exists());
}

#[test]
fn manual_pages_replace_only_their_like() {
    let dir = Sandbox::default();
    dir.write("pomprove-test.1", ".TH pomprove-test 1\nan earlier page\n");
    run(&dir, "man .").exits(0);
    assert!(dir.read("pomprove-test.1").len() > 500);
    dir.write("pomprove.1", "mine");
    run(&dir, "man .").exits(2).says("already exists");
    assert_eq!(dir.read("pomprove.1"), b"mine");
}

#[test]
fn control_characters_in_names_are_escaped() {
    let dir = Sandbox::default();
    let (name, shown) = ("a\n\x1b[2J", r"a\n\u001b[2J");
    for args in [
        &["prove", "J17", "-o", name][..],
        &["prove", "J18", "-o", name],
        &["annotate", name, "--note", "a=b", "-o", name],
        &["hint", "x\r", "-o", name],
        &["test", &format!("@{name}")],
    ] {
        let run = dir.pomprove(args);
        let said = run.stdout + &run.stderr;
        assert!(said.contains(shown) || said.contains(r"x\r"), "{said:?}");
        assert!(!said.trim_end().contains(char::is_control), "{said:?}");
    }
    dir.pomprove(&["prove", "J17", name]).exits(2).says(shown);
    let result = dir.pomprove(&["prove", "J17", "-o", "\x7f\n", "--json"]);
    assert_eq!(result.exits(0).json()["certificate"], "\x7f\n");
}

#[test]
fn the_advice_to_use_the_verifier_runs() {
    let (dir, name) = (Sandbox::default(), "it's\n$HOME *.cbor");
    dir.write(name, fixture("catalog/J1129.cbor"));
    let refusal = dir.pomprove(&["verify", name, "--expect", "J(1129)"]);
    let refusal = refusal.exits(2).stderr;
    let (_, arguments) = refusal.split_once(": pomverify ").unwrap();
    let (script, verifier) = (format!("\"$0\" {arguments}"), program("pomverify"));
    dir.run("bash", &["-c", &script, verifier.to_str().unwrap()])
        .exits(0);
}
