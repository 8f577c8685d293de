"""Rules P: the full check of a Pomerance proof."""

from typing import Optional, Union

from .progress import Progress
from .ring import Modulus, gcd, hasse, isqrt
from .rules import require


def double(x: int, z: int, c: int, n: Union[int, Modulus]) -> tuple[int, int]:
    u, v = (x + z) ** 2 % n, (x - z) ** 2 % n
    t = u - v
    return u * v % n, t * (v + c * t % n) % n


def check_curve(n: int, a: int, x: int, r: int, waypoints: list[int]) -> int:
    """Rules P1 and P2. Returns the constant c of a doubling."""
    require(n % 2 == 1 and n >= 5, "P1a", "n is even or below 5")
    require(max(a, x, *waypoints) < n, "P1b", "a, x or a waypoint is not below n")
    require(gcd(a * a - 4, n) == 1, "P1c", "a^2 - 4 is not a unit")
    require(r <= n.bit_length() + 1, "P2b", "r is too large")
    require(1 << r > hasse(isqrt(n)), "P2a", "r is too small")
    return (a + 2) * pow(4, -1, n) % n


def check_pomerance(
    n: int, a: int, x: int, r: int, waypoints: list[int], progress: Optional[Progress] = None
) -> None:
    c = check_curve(n, a, x, r, waypoints)
    m = Modulus(n, progress or Progress())
    m.progress.plan(5 * r * m.cost)
    stops = {i * r // (len(waypoints) + 1): w for i, w in enumerate(waypoints, 1)}
    z = 1
    for i in range(1, r):
        x, z = double(x, z, c, m)
        if i in stops:
            right = m.is_unit(z) and (x - stops[i] * z) % m == 0
            require(right, "P3a", f"the waypoint after {i} doublings is wrong")
    require(m.is_unit(z), "P3b", "Z is not a unit after r - 1 doublings")
    require(double(x, z, c, m)[1] == 0, "P3c", "Z is not zero after r doublings")
