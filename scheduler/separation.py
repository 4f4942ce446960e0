"""Seconds between two flights, by class and operation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .errors import InputError
from .limits import MAX_CLASSES, MAX_SEPARATION

Operation = Literal["arrival", "departure"]
OPERATIONS: tuple[Operation, ...] = ("arrival", "departure")
Matrix = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Separation:
    """Minimum seconds between any two flights on one runway, neighbours or not.

    The tables need not obey the triangle inequality. Two flights never use one runway in the same
    slot, even where a table says 0. As a gap between two runways (``Problem.cross_runway``), 0 means no gap.

    Parameters
    ----------
    seconds
        ``seconds[leader][follower]`` by class, for two arrivals and for any pair without its own table.
    departures, arrival_departure, departure_arrival
        Tables for two departures, a departure behind an arrival, and an arrival behind a departure.

    Raises
    ------
    InputError
        If a table lacks a pair of classes, or a value is not 0 to 3,600 seconds.

    Examples
    --------
    A stagger of 40 s that binds only two arrivals:

    >>> none = {"M": {"M": 0}}
    >>> stagger = Separation({"M": {"M": 40}}, departures=none, arrival_departure=none, departure_arrival=none)
    >>> stagger.table("arrival", "departure")
    {'M': {'M': 0.0}}
    """

    seconds: Matrix
    departures: Matrix | None = None
    arrival_departure: Matrix | None = None
    departure_arrival: Matrix | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.seconds) <= MAX_CLASSES:
            raise InputError(f"A separation table needs 1 to {MAX_CLASSES} classes, not {len(self.seconds)}.")
        for name in ("seconds", "departures", "arrival_departure", "departure_arrival"):
            if (table := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(name, table, self.classes))

    @property
    def classes(self) -> tuple[str, ...]:
        """The class names, in the table's order."""
        return tuple(self.seconds)

    def table(self, leader: Operation = "arrival", follower: Operation = "arrival") -> Matrix:
        """The table for a pair of operations."""
        if leader == "arrival":
            return self.seconds if follower == "arrival" else self.arrival_departure or self.seconds
        return (self.departure_arrival if follower == "arrival" else self.departures) or self.seconds

    @cached_property
    def _longest(self) -> dict[tuple[Operation, Operation], float]:
        tables = {(a, b): self.table(a, b) for a in OPERATIONS for b in OPERATIONS}
        return {pair: max(max(row.values()) for row in table.values()) for pair, table in tables.items()}


#: Between two runways: seconds for any two flights, or tables by class and operation.
Gap = float | Separation


def longest(gap: Gap, operations: tuple[Operation, Operation] | None = None) -> float:
    """The most seconds that a gap asks of any pair, or of a leader and a follower with these operations."""
    if not isinstance(gap, Separation):
        return gap
    return gap._longest[operations] if operations else max(gap._longest.values())


def _checked(name: str, table: Matrix, classes: tuple[str, ...]) -> Matrix:
    """A private copy of a complete table."""
    for leader in classes:
        row = table.get(leader, {})
        for follower in classes:
            value = row.get(follower)
            if value is None or not 0 <= value <= MAX_SEPARATION:
                raise InputError(
                    f"Separation ({name}) of {follower!r} behind {leader!r} is {'missing' if value is None else value}."
                    f" Give every pair of classes 0 to {MAX_SEPARATION:g} seconds."
                )
    return {leader: {follower: float(table[leader][follower]) for follower in classes} for leader in classes}


#: Table 1 of Ying et al. (2010). L is *large* and S small, whereas ICAO's L is light.
PAPER_SEPARATION = Separation(
    {
        "H": {"H": 94, "L": 114, "S": 167},
        "L": {"H": 74, "L": 74, "S": 138},
        "S": {"H": 74, "L": 74, "S": 98},
    }
)
