"""A scenario's runways, the separation on them, and how both change over time."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ...scheduler import Separation
from ...scheduler.limits import MAX_SEPARATION
from ...scheduler.separation import OPERATIONS
from ...sim.inputs import Change
from ..clock import DAY
from ..wake.standards import Standard, find_standard, standard_of, standard_separation, with_buffer
from .base import (
    Degrees,
    Duration,
    Flag,
    Gap,
    Latitude,
    Longitude,
    Moment,
    Name,
    Names,
    Operations,
    Section,
    is_time_of_day,
    seconds_of,
    within,
)

_Table = dict[Name, dict[Name, Annotated[float, within(0, MAX_SEPARATION)]]]
_TABLES = ("seconds", "departures", "arrival_departure", "departure_arrival")


class AirportSettings(Section):
    """Where the airport is, and the seconds between flights on any two of its runways."""

    lat: Latitude | None = None
    lon: Longitude | None = None
    cross_runway: Gap = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("it has only one of lat and lon. Give both.")
        return self


class RunwaySettings(Section):
    """One runway. ``cross_runway`` gives its own gap to any others, in place of the airport's."""

    operations: Operations = OPERATIONS
    classes: Names | None = None
    heading: Degrees | None = None
    cross_runway: dict[Name, Gap] = Field(default_factory=dict)


class MatrixSettings(Section):
    """A user's own separation, in seconds by leader and follower."""

    seconds: _Table
    departures: _Table | None = None
    arrival_departure: _Table | None = None
    departure_arrival: _Table | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _TABLES:
            table = getattr(self, name) or {}
            if stray := {*table, *(follower for row in table.values() for follower in row)} - set(self.seconds):
                raise ValueError(f"{name} names the class {min(stray)!r}, which has no row in seconds. Add the row.")
        return self


class SeparationSettings(Section):
    """A standard by name, with how its distances become times, or a matrix. See `standard_separation`."""

    standard: Name | None = None
    matrix: MatrixSettings | None = None
    factor: Annotated[float, within(0.5, 3)] = 1
    buffer: Gap = 0
    approach_kt: dict[Name, Annotated[float, within(40, 250)]] = Field(default_factory=dict)
    final_nm: Annotated[float, within(0, 30)] = 5
    headwind_kt: Annotated[float, within(-30, 80)] = 0
    time_based: Flag = False
    radar_nm: Annotated[float, within(0, 30)] = 3
    occupancy: Gap = 50
    departure_gap: Gap = 60
    arrival_departure: Gap = 75
    departure_arrival: Gap = 60

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.standard and self.matrix:
            raise ValueError("it has both a standard and a matrix. Keep one.")
        self.build({})
        return self

    @property
    def scheme(self) -> Standard | None:
        """The standard that the classes belong to. None for a matrix with classes of its own."""
        return standard_of(self.matrix.seconds) if self.matrix else find_standard(self.standard or "paper")

    @property
    def classes(self) -> tuple[str, ...]:
        """The wake classes."""
        return tuple(self.matrix.seconds) if self.matrix else find_standard(self.standard or "paper").classes

    @property
    def idle(self) -> list[str]:
        """The settings that were changed but cannot act, because the table is in seconds already."""
        if not self.matrix and self.scheme is not find_standard("paper"):
            return []
        acting = {"standard", "matrix", "factor", "buffer", *(() if self.matrix else ("occupancy",))}
        return list(self.model_dump(exclude=acting, exclude_defaults=True))

    def build(self, fleet_kt: Mapping[str, float]) -> Separation:
        """The tables in seconds, given the approach speed of the fleet's classes."""
        if self.matrix:
            tables = self.matrix.model_dump()
        else:
            options = self.model_dump(exclude={"standard", "matrix", "factor", "buffer"})
            options["approach_kt"] = {**fleet_kt, **self.approach_kt}
            tables = vars(standard_separation(self.standard or "paper", **options))
        scaled: dict[str, Any] = {
            name: {a: {b: round(gap * self.factor, 6) for b, gap in row.items()} for a, row in table.items()}
            for name, table in tables.items()
            if table is not None
        }
        return with_buffer(Separation(**scaled), self.buffer)


class Timed(Section):
    """Something in force from ``start`` to ``end``, both included, and known ``notice`` seconds before."""

    start: Moment
    end: Moment
    notice: Duration = 7200
    daily: Flag = False

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self._length <= 0:
            raise ValueError(f"it starts at {self.start} and ends at {self.end}. Give an end after the start.")
        if self.daily and self._length >= DAY:
            raise ValueError("it lasts a day or more, so it cannot be daily. Shorten it, or drop daily.")
        return self

    @property
    def _length(self) -> int:
        length = seconds_of(self.end) - seconds_of(self.start)
        return length % DAY if is_time_of_day(self.end) else length

    def spans(self, opening: int, since: float, until: float) -> Iterator[tuple[int, int]]:
        """Each time that it is in force between two times. A time of day is the first not over by ``opening``."""
        start, length = seconds_of(self.start), self._length
        if is_time_of_day(self.start):
            start -= (start + length - opening) // DAY * DAY
        days = range(int(since - start - length) // DAY, int(until - start) // DAY + 1) if self.daily else [0]
        for day in days:
            if start + day * DAY <= until and since <= start + day * DAY + length:
                yield start + day * DAY, start + day * DAY + length


class ClosureSettings(Timed):
    """A runway that nobody may use for a time."""

    runway: Name

    def change(self, start: int, end: int) -> Change:
        """One occurrence, for the simulation."""
        return Change(f"runway {self.runway} closed", start, end, start - self.notice, {self.runway: ()})


class ChangeSettings(Timed):
    """Other operations on some runways, or wider spacing on all, for a time."""

    operations: dict[Name, Operations] = Field(default_factory=dict)
    spacing_factor: Annotated[float, within(1, 5)] = 1
    extra_spacing: Gap = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.operations or self._widens):
            raise ValueError("it changes nothing. Give operations, spacing_factor or extra_spacing.")
        return self

    @property
    def _widens(self) -> bool:
        return self.spacing_factor > 1 or self.extra_spacing > 0

    def change(self, start: int, end: int) -> Change:
        """One occurrence, for the simulation."""
        parts = [f"runway {name} takes {' and '.join(mode) or 'nothing'}" for name, mode in self.operations.items()]
        parts += [f"spacing x {self.spacing_factor:g} + {self.extra_spacing:g} s"] if self._widens else []
        known = start - self.notice
        return Change("; ".join(parts), start, end, known, self.operations, self.spacing_factor, self.extra_spacing)
