"""Wind and visibility over time."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .clock import Clock


class WeatherReport(NamedTuple):
    """The weather at the airport from ``start`` until ``end``, in seconds. What was not observed is None.

    ``wind_from`` is the direction that the wind blows from, in degrees true.
    """

    start: float
    end: float
    wind_kt: float | None = None
    wind_from: float | None = None
    visibility_m: float | None = None


@dataclass(frozen=True)
class Weather:
    """Reports in time order, with their clock and what the reader had to say about them."""

    reports: tuple[WeatherReport, ...] = field(repr=False)
    clock: Clock = field(default_factory=Clock)
    notes: tuple[str, ...] = ()
    name: str = "weather"
