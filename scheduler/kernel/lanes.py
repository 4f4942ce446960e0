"""Operations on several numbers at once. These definitions say what they do; `compiler` makes each an instruction."""

import numpy as np

from .structs import Bytes, Ints

#: Times are worked on this many at once, so a runway's cells are padded to a multiple of it.
LANES = 4
#: `at_most` compares this many labels at once.
BLOCK = 32


def load(table: Ints, row: int, at: int) -> Ints:
    """The next `LANES` times of a row."""
    return table[row, at + np.arange(LANES)]


def store(table: Ints, row: int, at: int, times: Ints) -> None:
    """The reverse of `load`."""
    table[row, at + np.arange(LANES)] = times


def later(these: Ints, those: Ints) -> Ints:
    """The later of each pair."""
    return np.maximum(these, those)


def sooner(these: Ints, those: Ints) -> Ints:
    """The sooner of each pair."""
    return np.minimum(these, those)


def shifted(times: Ints, slots: int) -> Ints:
    """Each time, so many slots later."""
    return times + np.int32(slots)


def soonest(times: Ints) -> int:
    """The least of the times."""
    return int(times.min())


def any_later(these: Ints, those: Ints) -> bool:
    """Whether the first of any pair is the later."""
    return bool((these > those).any())


def excess(these: Ints, those: Ints) -> int:
    """How much later the first of each pair is, in total."""
    return int((these - those).sum())


def at_most(table: Bytes, row: int, at: int, level: int) -> int:
    """A bit for each of the next `BLOCK` bytes of a row, set if it is no greater than ``level``."""
    return sum(1 << int(bit) for bit in np.flatnonzero(table[row, at + np.arange(BLOCK)] <= level))


def bit_length(bits: int) -> int:
    """The number of bits up to the highest that is set."""
    return int(bits).bit_length()
