//! Runs the target that `POMCERT_FUZZ` names under libFuzzer. See `scripts/fuzz`.

#![no_main]

use std::sync::LazyLock;

use pomcert_fuzz::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let wanted = std::env::var("POMCERT_FUZZ").unwrap_or_default();
    let found = TARGETS.into_iter().find(|(name, _)| *name == wanted);
    found.expect("POMCERT_FUZZ names a target").1
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| TARGET(data));
