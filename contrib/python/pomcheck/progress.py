"""How far a check is, on standard error. Nothing here bears on a verdict."""

import os
import time
from contextlib import suppress


def duration(seconds: float) -> str:
    for name, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {name}"
    return f"{seconds:.0f} s"


def cost(bits: int) -> float:
    """The time of a product, roughly, in units that serve for every size."""
    return float((bits + 500) ** 1.6)


class Progress:
    """A live line on a terminal, and now and then a plain one elsewhere. Silent without a name."""

    def __init__(self, name: str = "") -> None:
        self.name, self.live, self.drawn = name, os.isatty(2), False
        self.total = self.done = self.start = self.due = 0.0

    def plan(self, total: float) -> None:
        self.total, self.done, self.start = total, 0, time.monotonic()
        self.due = self.start + (0.5 if self.live else 5)

    def add(self, work: float) -> None:
        self.done += work
        if not self.name or not self.total or time.monotonic() < self.due:
            return
        spent, part = time.monotonic() - self.start, min(self.done / self.total, 0.999)
        # Plain lines come ever further apart, so that a log of days stays short.
        self.due = self.start + spent + (0.5 if self.live else min(spent, 300))
        line = f"{part:.1%}, {duration(spent / part - spent)} left"
        self.write(f"\r\x1b[K{line}" if self.live else f"{self.name}: {line}\n")
        self.drawn = self.live

    def close(self) -> None:
        if self.drawn:
            self.write("\r\x1b[K")

    def write(self, text: str) -> None:
        with suppress(OSError):
            os.write(2, os.fsencode(text))
