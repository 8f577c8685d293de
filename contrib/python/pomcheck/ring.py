"""Integers, which are gmpy2's if it is installed, and remainders."""

import math
from collections.abc import Callable

from .progress import Progress, cost

big: Callable[[int], int] = int
gcd: Callable[[int, int], int] = math.gcd
isqrt: Callable[[int], int] = math.isqrt
try:
    import gmpy2  # type: ignore[import-untyped]

    big, gcd, isqrt = gmpy2.mpz, gmpy2.gcd, gmpy2.isqrt
except ImportError:
    pass


def hasse(v: int) -> int:
    """No curve modulo a prime up to v has more points."""
    return v + 1 + isqrt(4 * v)


class Modulus:
    """Stands for n in `v % n`, which it does faster where it can, and counts as progress."""

    def __init__(self, n: int, progress: Progress) -> None:
        bits = n.bit_length()
        self.value, self.progress, self.cost = n, progress, cost(bits)
        # n = c * 2^b + t. If t is short, the fold multiplies by it in place of dividing by n.
        self.b = max(bits - 256, 1)
        self.c = ((n >> self.b - 1) + 1) >> 1
        while self.c % 2 == 0:
            self.c, self.b = self.c // 2, self.b + 1
        self.t = n - (self.c << self.b)
        self.folds = 2 if bits > 4000 and self.t.bit_length() < 0.55 * bits else 0

    def __rmod__(self, v: int) -> int:
        self.progress.add(self.cost)
        for _ in range(self.folds):
            q = (v >> self.b) // self.c
            v -= (q * self.c << self.b) + q * self.t  # q * n
        return v % self.value

    def is_unit(self, v: int) -> bool:
        return gcd(v, self.value) == 1
