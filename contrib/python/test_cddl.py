"""Holds the fixtures against the CDDL in SPEC.md, with a validator from outside the project."""

from __future__ import annotations

import re
import unittest
from pathlib import Path

from cddl_verifier import Validator

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"

# The malformed files that are sound CBOR and break the CDDL itself. It says nothing of the
# shortest encoding, the digest's value, leading zeros or the formula's grammar.
MISFITS = [
    "E1-no-tag",
    "E2-version-2",
    "E4-bignum-tag",
    "E6-unknown-kind",
    "E7-chain-empty-order",
    "E7-chain-empty-steps",
    "E7-chain-key-of-another-group",
    "E7-chain-prime-without-exponent",
    "E7-chain-unknown-group",
    "E7-empty-notes",
    "E7-empty-waypoints",
    "E7-integer-for-nat",
    "E7-missing-key",
    "E7-unknown-key",
    "E8-notes",
    "E8-waypoints",
]
HINT_MISFITS = [
    "E1-a-certificate",
    "E2-version-2",
    "E7-depth-0",
    "E7-missing-key",
    "E7-short-proof",
    "E7-three-coordinates",
    "E7-unknown-key",
    "E8-depth-25",
]


class Schema(unittest.TestCase):
    def setUp(self) -> None:
        spec = (ROOT / "SPEC.md").read_text(encoding="utf-8")
        blocks = re.findall(r"^```cddl\n(.*?)^```$", spec, re.DOTALL | re.MULTILINE)
        self.validator = Validator("\n".join(blocks))

    def test_well_formed_files_conform(self) -> None:
        for folder in ("valid", "invalid", "large"):
            paths = sorted((FIXTURES / folder).glob("*.cbor"))
            self.assertTrue(paths, folder)
            for path in paths:
                with self.subTest(f"{folder}/{path.name}"):
                    result = self.validator.validate(path.read_bytes(), root_type="certificate")
                    self.assertTrue(result.valid, result.diagnostics)

    def test_hints_conform_unless_they_misfit(self) -> None:
        paths = sorted((FIXTURES / "hints").glob("*valid/*.hint"))
        self.assertTrue(paths)
        misfits = [FIXTURES / "hints" / "malformed" / f"{name}.hint" for name in HINT_MISFITS]
        for path in paths + misfits:
            with self.subTest(path.name):
                result = self.validator.validate(path.read_bytes(), root_type="hint")
                self.assertEqual(result.valid, path in paths, result.diagnostics)

    def test_misfits_do_not(self) -> None:
        for name in MISFITS:
            with self.subTest(name):
                data = (FIXTURES / "malformed" / f"{name}.cbor").read_bytes()
                result = self.validator.validate(data, root_type="certificate")
                self.assertFalse(result.valid)
                self.assertNotIn("decode", [fault.code for fault in result.diagnostics])


if __name__ == "__main__":
    unittest.main()
