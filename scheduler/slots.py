"""Seconds to slots, always rounded to the safe side."""

import math

FAR = 1 << 60
#: Seconds of floating-point noise that rounding forgives, so that 0.3 s is three slots of 0.1 s.
NOISE = 2e-7


def up(seconds: float, slot: float) -> int:
    """The first slot at or after a time."""
    return math.ceil((seconds - NOISE) / slot) if abs(seconds) < 1e15 else int(math.copysign(FAR, seconds))


def down(seconds: float, slot: float) -> int:
    """The last slot at or before a time."""
    return -up(-seconds, slot)


def to_seconds(slots: int, slot: float) -> float:
    """The time of a slot."""
    return float(round(slots * slot, 9))
