//! What a file that was found in a directory is, as far as its name and its first bytes tell.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use pomcert_format::text::{Foreign, Triples, proof_below_title};
use pomcert_format::{Certificate, Error as Malformed};

/// The extensions of files that may have others inside.
const PACKED: [&str; 8] = ["7z", "bz2", "gz", "tar", "tgz", "xz", "zip", "zst"];

pub(crate) enum Sort {
    /// A certificate, or a proof in some other form, whose refusal will say what to do with it.
    Proof,
    Hint,
    /// It may be or hold a proof, and cannot be checked for this reason.
    Fault(String),
    /// It is no proof, but this.
    Other(&'static str),
}

pub(crate) fn sort(path: &Path) -> Sort {
    let has = |wanted: &str| (path.extension()).is_some_and(|e| e.eq_ignore_ascii_case(wanted));
    let is_apple =
        (path.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    if !path.exists() && path.is_symlink() {
        return Sort::Fault("a broken link, which may have led to certificates".into());
    }
    // Opening a pipe would wait for ever.
    match (path.is_file(), has("cbor")) {
        (false, true) => return Sort::Fault("not a regular file".into()),
        (false, false) => return Sort::Other("not a regular file"),
        (true, true) if !is_apple => return Sort::Proof,
        (true, false) if has("hint") && !is_apple => return Sort::Hint,
        _ => {}
    }
    let mut head = Vec::new();
    let read = |file: File| file.take(Foreign::HEAD_BYTES).read_to_end(&mut head);
    if let Err(error) = File::open(path).and_then(read) {
        return Sort::Fault(format!(
            "cannot read it, to see whether it is a proof: {error}"
        ));
    }
    match Certificate::read(&head[..]) {
        Err(Malformed::OtherFile { .. }) => Sort::Hint,
        Err(Malformed::Empty | Malformed::NotACertificate | Malformed::TextFile) => match () {
            () if is_apple => Sort::Other("metadata from macOS"),
            () if is_proof_in_text(&head) => Sort::Proof,
            () if PACKED.into_iter().any(has) => {
                Sort::Fault("a packed file, which may hold certificates: unpack it".into())
            }
            () => Sort::Other("not a proof"),
        },
        _ => Sort::Proof,
    }
}

/// Whether this is the start of another tool's proof, of our JSON, or of a file of triples.
fn is_proof_in_text(head: &[u8]) -> bool {
    let holds = |part: &[u8]| head.windows(part.len()).any(|window| window == part);
    let is_foreign = match Foreign::of(head) {
        None | Some(Foreign::PrimoInput) => false,
        // To PARI/GP, a small prime is its own proof. A file with a lone number is seldom meant so.
        Some(Foreign::Pari) => holds(b"["),
        Some(_) => true,
    };
    let is_json = holds(b"\"format\"") && holds(b"\"pomcert\"") && holds(b"\"kind\"");
    let first = Triples::new(head).next().and_then(Result::ok);
    let is_triple = first.is_some_and(|triple| {
        let [p, a, x] = triple.digits.map(|digits| (digits.len(), digits));
        a < p && x < p && p.1.ends_with(['1', '3', '5', '7', '9'])
    });
    is_foreign || is_json || is_triple || proof_below_title(head).is_some()
}
