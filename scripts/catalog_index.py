#!/usr/bin/env python3
"""Rebuilds fixtures/catalog/index.tsv from what pomverify says.

Usage: scripts/catalog_index.py POMVERIFY [RESULTS.jsonl...]

`POMVERIFY --show` gives each entry's formula, digits and SHA-256. The RESULTS are the output of
`pomverify --json`: a full check that said prime marks its certificate, and a quick one its hint.
Marks that the index has already stay for as long as the file's SHA-256 does.
"""

from __future__ import annotations

import csv
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

CATALOG = Path(__file__).resolve().parents[1] / "fixtures" / "catalog"
FINDERS, VERIFIED, HINT = "first found by", "verified to the end", "sha256 of the hint that passed"
COLUMNS = ["file", "formula", "digits", FINDERS, "sha256", VERIFIED, HINT]


def place(file: str) -> tuple[int, list[int]]:
    """J comes first, then F, then the rest; each in order of its indices."""
    return "JF".find(file[0]) % 3, [int(number) for number in re.findall(r"\d+", file)]


def rebuild(catalog: Path, pomverify: str, results: list[Path]) -> int:
    """Writes the index, and returns how many of its entries and hints lack a check."""
    with (catalog / "index.tsv").open(encoding="utf-8", newline="") as old_index:
        old = {row["file"]: row for row in csv.DictReader(old_index, delimiter="\t")}
    full = {row["sha256"] for row in old.values() if row[VERIFIED] == "yes"}
    quick = {(row["sha256"], row.get(HINT)) for row in old.values()}
    for path in results:
        for line in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
            if line["verdict"] == "prime" and line.get("check") == "quick":
                quick.add((line["sha256"], line["hint_sha256"]))
            elif line["verdict"] == "prime":
                full.add(line["sha256"])

    command = [pomverify, "--show", "--json", "--quiet", str(catalog)]
    shown = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = []
    for entry in map(json.loads, shown.splitlines()):
        path, sha256 = Path(entry["file"]), entry["sha256"]
        hint = "none"
        if path.with_suffix(".hint").exists():
            hint = hashlib.sha256(path.with_suffix(".hint").read_bytes()).hexdigest()
            hint = hint if (sha256, hint) in quick else "unchecked"
        finders = old.get(path.name, {}).get(FINDERS, "not in the papers")
        verified = "yes" if sha256 in full else "no"
        formula, digits = entry["formula"], str(entry["digits"])
        rows.append([path.name, formula, digits, finders, sha256, verified, hint])
    rows.sort(key=lambda row: place(row[0]))
    text = "".join("\t".join(row) + "\n" for row in [COLUMNS, *rows])
    (catalog / "index.tsv").write_text(text, encoding="utf-8")
    return sum((row[-2] == "no") + (row[-1] == "unchecked") for row in rows)


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        lacking = rebuild(CATALOG, arguments[0], [Path(name) for name in arguments[1:]])
    except (OSError, ValueError, KeyError, subprocess.CalledProcessError) as error:
        print(f"the index is unchanged: {error!r}", file=sys.stderr)
        return 2
    print(f"wrote the index; files that have not passed their check: {lacking}")
    return 1 if lacking else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
