"""Formulas: their grammar and limits, which are rule E9, and their values."""

import re

from .ring import big
from .rules import require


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
        return big(value) if self.compute else 0, size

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


def typed_value(typed: str) -> int:
    """The number that a user means: a formula, J(k), F(k) or M(p). White space is ignored."""
    text = re.sub(r"\\?\s", "", typed).replace("**", "^")
    if named := re.fullmatch(r"([JFM])(?:_?([0-9]+)|\(([0-9]+)\))", text.upper()):
        k = named[2] or named[3]
        j, f = f"2^({k}+2)+2*V(1,2,{k})+1", f"4^({k}+2)-4*V(1,4,{k})+1"
        text = {"J": j, "F": f, "M": f"2^{k}-1"}[named[1]]
    Formula(text, compute=False).value()
    return Formula(text, compute=True).value()
