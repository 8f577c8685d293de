"""Rules H: the quick check of a Pomerance proof, from its hint."""

import hashlib
from typing import Any

from .pomerance import check_curve, double
from .progress import Progress
from .ring import Modulus
from .rules import require

Point = tuple[int, int]


def framed(*values: int) -> bytes:
    """Each value's length in 8 bytes, and then its bytes."""
    nats = (int(v).to_bytes((v.bit_length() + 7) // 8, "big") for v in values)
    return b"".join(len(nat).to_bytes(8, "big") + nat for nat in nats)


class Curve:
    """B y^2 = x^3 + a x^2 + x, through (x, 1)."""

    def __init__(self, n: Modulus, a: int, c: int, x: int) -> None:
        self.n, self.a, self.c = n, a, c
        self.b = self.cubic(x)

    def cubic(self, x: int) -> int:
        return (x * (x + self.a) % self.n + 1) * x % self.n

    def doubled(self, point: Point, times: int = 1) -> Point:
        for _ in range(times):
            point = double(*point, self.c, self.n)
        return point

    def combine(self, k: int, point: Point, other: Point) -> Point:
        """k * point + other, by rule H5."""
        n, a, (x0, y0), (x, y) = self.n, self.a, point, other
        first, second = (1, 0), (x0, 1)
        for bit in f"{k:b}":
            f = (first[0] - first[1]) * (second[0] + second[1]) % n
            g = (first[0] + first[1]) * (second[0] - second[1]) % n
            both = (f + g) ** 2 % n, x0 * ((f - g) ** 2 % n) % n
            if bit == "0":
                first, second = self.doubled(first), both
            else:
                first, second = both, self.doubled(second)
        # One inversion serves all four divisors, as a product is a unit just when each factor is.
        divisors = [first[1], second[1], 2 * self.b * y0 % n, (first[0] - x * first[1]) % n]
        product = (divisors[0] * divisors[1] % n) * (divisors[2] * divisors[3] % n) % n
        require(n.is_unit(product), "H5", "a divisor is not a unit")
        inverse = pow(product, -1, n.value)

        def divide(v: int, i: int) -> int:
            for j, divisor in enumerate(divisors):
                v = v % n * (inverse if j == i else divisor)
            return v % n

        x1, x2 = divide(first[0], 0), divide(second[0], 1)
        y1 = divide((x1 * x0 + 1) % n * (x1 + x0 + 2 * a) - 2 * a - (x1 - x0) ** 2 % n * x2, 2)
        slope = divide((y1 - y) * first[1], 3)
        x3 = (slope**2 % n * self.b - a - x1 - x) % n
        return x3, (slope * (x - x3) - y) % n


def check_quick(body: dict[str, Any], hint: dict[str, Any], progress: Progress) -> None:
    require(body["kind"] == "pomerance", "H1", "only a Pomerance proof has a hint")
    n, a, x, r = (body[key] for key in "naxr")
    c = check_curve(n, a, x, r, body.get("waypoints", []))
    header = b"pomhint 1" + framed(n, a, x, r)
    require(hashlib.sha256(header).digest() == hint["proof"], "H1", "it is for another proof")
    q, midpoints, d = hint["q"], hint["m"], len(hint["m"])
    require(r >= 128 * d + 2**d + 1, "H2", "it is too deep for this proof")
    length = (r - 1 - 128 * d) >> d
    tail = r - (length << d)

    m = Modulus(n, progress)
    curve = Curve(m, a, c, x)
    for px, py in [q, *midpoints]:
        require(px < n and py < n, "H3a", "a coordinate is not below n")
        require(py**2 % m * curve.b % m == curve.cubic(px), "H3b", "a point is not on the curve")
    progress.plan((5 * (length + tail) + 2640 * d) * m.cost)
    last = curve.doubled((q[0], 1), tail - 1)
    require(m.is_unit(last[1]), "H4a", "Z is not a unit before the last doubling of Q")
    require(curve.doubled(last)[1] == 0, "H4b", "Z is not zero after the last doubling of Q")

    u, v, transcript = (x, 1), q, header + framed(d, *q)
    for midpoint in midpoints:
        transcript += framed(*midpoint)
        k = 2**128 + int.from_bytes(hashlib.sha256(transcript).digest()[:16], "big")
        u, v = curve.combine(k, u, midpoint), curve.combine(k, midpoint, v)
    end = curve.doubled((u[0], 1), length)
    require(end[0] == v[0] * end[1] % m, "H6", "the last claim is false")
