#!/usr/bin/env python3
"""Usage: pomverify.py FILE...

Checks Pomcert certificates of the kinds pomerance and trivial. Rule ids are those of SPEC.md.
Exit code, the highest of any file: 0 prime, 1 invalid, 2 malformed, not supported or unreadable.
"""

from __future__ import annotations

import hashlib
import math
import os
import re
import sys
from contextlib import suppress
from typing import Any

MAGIC = b"\xd9\xd9\xf7\x84\x67pomcert"
MAX_FILE = 256 << 20
UINT, BSTR, TSTR, ARRAY, MAP = 0, 2, 3, 4, 5
MAX_ARGUMENT = {UINT: 2**64 - 1, BSTR: 2**23, TSTR: 4096, ARRAY: 4095, MAP: 64}
COMMON: dict[str, type] = {"kind": str, "n": bytes, "formula": str, "notes": dict}
KINDS = {
    "trivial": COMMON,
    "pomerance": {**COMMON, "a": bytes, "x": bytes, "r": int, "waypoints": list},
}
OPTIONAL = {"formula", "notes", "waypoints"}


class Broken(Exception):
    """A rule does not hold. The arguments are its id and the reason."""


def require(holds: bool, rule: str, reason: str) -> None:
    if not holds:  # not an assert, which python -O would drop
        raise Broken(rule, reason)


class Reader:
    """Reads the deterministic subset of CBOR that the format allows."""

    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at = data, at

    def take(self, length: int) -> bytes:
        self.at += length
        require(self.at <= len(self.data), "E3", "the file ends early")
        return self.data[self.at - length : self.at]

    def head(self) -> tuple[int, int]:
        major, c = divmod(self.take(1)[0], 32)
        require(major in MAX_ARGUMENT and c < 28, "E4", "a forbidden type of item or length")
        if c < 24:
            return major, c
        argument = int.from_bytes(self.take(1 << (c - 24)), "big")
        require(argument >= (24, 2**8, 2**16, 2**32)[c - 24], "E4", "a head is too long")
        return major, argument

    def item(self, depth: int = 0) -> Any:
        major, argument = self.head()
        require(argument <= MAX_ARGUMENT[major], "E8", "a length or count is over its limit")
        if major == UINT:
            return argument
        if major == BSTR:
            return self.take(argument)
        if major == TSTR:
            try:
                return self.take(argument).decode("utf-8")
            except UnicodeDecodeError:
                raise Broken("E4", "text is not UTF-8") from None
        require(depth < 5 and argument > 0, "E7", "an array or map is empty or nested too deep")
        if major == ARRAY:
            return [self.item(depth + 1) for _ in range(argument)]
        entries, previous = {}, (-1, b"")
        for _ in range(argument):
            key = self.item(depth + 1)
            require(isinstance(key, str), "E4", "a key is not text")
            rank = (len(key.encode()), key.encode())
            require(previous < rank, "E4", "keys do not ascend")
            entries[key], previous = self.item(depth + 1), rank
        return entries


def read_body(data: bytes) -> Any:
    """Rules E1 to E5, and E8."""
    require(data.startswith(MAGIC), "E1", "not a Pomcert certificate")
    require(len(data) <= MAX_FILE, "E8", "the file is over 256 MiB")
    reader = Reader(data, len(MAGIC))
    require(reader.head() == (UINT, 1), "E2", "the version is not 1")
    start = reader.at
    body = reader.item()
    digest = hashlib.sha256(data[start : reader.at]).digest()
    require(reader.head() == (BSTR, 32) and reader.take(32) == digest, "E5", "wrong digest")
    require(reader.at == len(data), "E3", "bytes follow the digest")
    return body


def nat(item: object) -> int:
    if not isinstance(item, bytes) or item.startswith(b"\0"):
        raise Broken("E7", "a nat is not a byte string, or starts with a zero byte")
    return int.from_bytes(item, "big")


def decode(data: bytes) -> dict[str, Any]:
    """The body, with each nat as an int, once every rule E holds."""
    body = read_body(data)
    require(isinstance(body, dict) and isinstance(body.get("kind"), str), "E7", "no kind")
    require(body["kind"] in KINDS, "E6", f"the kind {body['kind']!a} is not supported")
    types = KINDS[body["kind"]]
    for key in types:
        require(key in body or key in OPTIONAL, "E7", f"the key {key!a} is missing")
    for key, value in body.items():
        require(key in types, "E7", f"the key {key!a} is unknown")
        require(type(value) is types[key], "E7", f"the key {key!a} has the wrong type")
    notes = body.get("notes", {}).values()
    require(all(isinstance(note, str) for note in notes), "E7", "a note is not text")
    fields = {key: nat(value) if types[key] is bytes else value for key, value in body.items()}
    if "waypoints" in body:
        fields["waypoints"] = [nat(item) for item in body["waypoints"]]
        require(len(body["waypoints"]) < body["r"], "E7", "r or more waypoints")
    if "formula" in body:
        Formula(body["formula"], compute=False).value()
    return fields


def lucas(p: int, q: int, k: int) -> dict[str, int]:
    u, after = 0, 1  # U(j) and U(j + 1), where j is the bits of k read so far
    for bit in f"{k:b}":
        u, after = u * (2 * after - p * u), after * after - q * u * u
        if bit == "1":
            u, after = after, p * after - q * u
    return {"U": u, "V": 2 * after - p * u}


class Formula:
    """A recursive descent in which each production gives (value, size).

    Unless compute is set, every step outside an index yields 0, so that E9 costs nothing.
    """

    def __init__(self, text: str, compute: bool) -> None:
        tokens = re.findall(r"0x[1-9a-f][0-9a-f]*|0x0|[1-9][0-9]*|.", text, re.DOTALL)
        self.tokens = ["end", *reversed(tokens)]
        self.compute, self.in_index, self.depth, self.total = compute, False, 0, 0

    def value(self) -> int:
        value, _ = self.sum()
        self.expect("end")
        return value

    def accept(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def expect(self, wanted: str) -> None:
        require(self.accept(wanted) != "", "E9", f"{wanted!a} expected in the formula")

    def step(self, value: int, size: int) -> tuple[int, int]:
        if self.in_index:
            require(-(2**63) <= value < 2**63, "E9", "a step of an index overflows")
            return value, 0
        self.total += size
        require(size <= 2**27 and self.total <= 2**30, "E9", "the formula is too costly")
        return value if self.compute else 0, size

    def index(self, whole_sum: bool) -> int:
        outer, self.in_index = self.in_index, True
        k, _ = self.sum() if whole_sum else self.atom()
        self.in_index = outer
        require(0 <= k < 2**32, "E9", "an index is out of range")
        return k

    def sum(self) -> tuple[int, int]:
        minus = self.accept("-")
        a, s = self.product()
        a = -a if minus else a
        require(not self.in_index or a < 2**63, "E9", "a step of an index overflows")
        while sign := self.accept("+", "-"):
            b, t = self.product()
            a, s = self.step(a + b if sign == "+" else a - b, max(s, t) + 1)
        return a, s

    def product(self) -> tuple[int, int]:
        a, s = self.power()
        while self.accept("*"):
            b, t = self.power()
            a, s = self.step(a * b, s + t)
        return a, s

    def power(self) -> tuple[int, int]:
        a, s = self.atom()
        if not self.accept("^"):
            return a, s
        k = self.index(whole_sum=False)
        require(not self.in_index or abs(a) < 2 or k < 64, "E9", "a step of an index overflows")
        return self.step(a**k, k * s)

    def atom(self) -> tuple[int, int]:
        if self.tokens[-1][0] in "0123456789":
            literal = self.tokens.pop()
            v, digits = int(literal, 0), len(literal.removeprefix("0x"))
            return self.step(v, max(v - 1, 0).bit_length() if v < 2**64 else 4 * digits)
        name = self.accept("U", "V")
        self.expect("(")
        self.depth += 1
        require(self.depth <= 32, "E9", "over 32 parentheses are open")
        a, s = self.sum()
        if name:
            require(not self.in_index, "E9", "an index uses U or V")
            self.expect(",")
            q, t = self.sum()
            self.expect(",")
            k = self.index(whole_sum=True)
            a, s = self.step(lucas(a, q, k)[name], k * (max(s, t) + 1) + 1)
        self.expect(")")
        self.depth -= 1
        return a, s


def double(x: int, z: int, c: int, n: int) -> tuple[int, int]:
    u, v = (x + z) ** 2 % n, (x - z) ** 2 % n
    t = u - v
    return u * v % n, t * (v + c * t % n) % n


def check_pomerance(n: int, a: int, x: int, r: int, waypoints: list[int]) -> None:
    require(n % 2 == 1 and n >= 5, "P1a", "n is even or below 5")
    require(max(a, x, *waypoints) < n, "P1b", "a, x or a waypoint is not below n")
    require(math.gcd(a * a - 4, n) == 1, "P1c", "a^2 - 4 is not a unit")
    require(r <= n.bit_length() + 1, "P2b", "r is too large")
    q = math.isqrt(n)
    require(2**r > q + 1 + math.isqrt(4 * q), "P2a", "r is too small")
    c = (a + 2) * pow(4, -1, n) % n
    stops = {i * r // (len(waypoints) + 1): w for i, w in enumerate(waypoints, 1)}
    z = 1
    for i in range(1, r):
        x, z = double(x, z, c, n)
        if i in stops:
            right = math.gcd(z, n) == 1 and (x - stops[i] * z) % n == 0
            require(right, "P3a", f"the waypoint after {i} doublings is wrong")
    require(math.gcd(z, n) == 1, "P3b", "Z is not a unit after r - 1 doublings")
    require(double(x, z, c, n)[1] == 0, "P3c", "Z is not zero after r doublings")


def verify(data: bytes) -> tuple[int, str]:
    """The exit code and the verdict."""
    try:
        body = decode(data)
        n, formula = body["n"], body.get("formula")
        if formula is not None:
            require(Formula(formula, compute=True).value() == n, "C1", "the formula is not n")
        if body["kind"] == "trivial":
            require(n in (2, 3), "T1", "n is neither 2 nor 3")
        else:
            check_pomerance(n, body["a"], body["x"], body["r"], body.get("waypoints", []))
    except Broken as broken:
        rule, reason = broken.args
        code, verdict = (2, "malformed") if rule.startswith("E") else (1, "invalid")
        return code, f"{verdict} {rule}: {reason}"
    return 0, f"prime: {formula or n}"


def main(paths: list[str]) -> int:
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # or a large n cannot be printed
    if not paths or paths[0] in ("-h", "--help"):
        os.write(1 if paths else 2, (__doc__ or "").encode())
        return 0 if paths else 2
    worst = 0
    for path in paths:
        try:
            with open(path, "rb") as file:
                code, verdict = verify(file.read(MAX_FILE + 1))
        except (OSError, MemoryError) as error:
            code, verdict = 2, f"error: {getattr(error, 'strerror', 'out of memory')}"
        name = path if path.isprintable() else ascii(path)  # a newline could forge a verdict
        os.write(1, os.fsencode(f"{name}: {verdict}\n"))
        worst = max(worst, code)
    return worst


if __name__ == "__main__":
    with suppress(OSError, KeyboardInterrupt):  # a closed pipe, a full disk or Ctrl-C
        sys.exit(main(sys.argv[1:]))
    sys.exit(2)
