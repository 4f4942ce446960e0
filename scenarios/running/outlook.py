"""The weather and the runway configurations of one run, which its flights and its spacing both depend on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..clock import Clock
from ..scenario import Scenario
from ..weather import Weather
from .configurations import choose_configurations
from .timeline import LocalTime, Steps
from .wind import Observation, own_weather, reported_weather

#: Seconds before the first entry from which the weather and the runways are followed.
_BEFORE = 3600
#: Seconds after the last entry until which they are. What is in force then stays.
_AFTER = 86_400


class Outlook(NamedTuple):
    """What the day brings, in seconds on the run's clock."""

    local: LocalTime
    weather: Steps[Observation]
    configurations: Steps[str]
    notes: tuple[str, ...]


def outlook_of(scenario: Scenario, clock: Clock, entries: Sequence[float], weather: Weather | None = None) -> Outlook:
    """The outlook for flights that enter at these times, in order. ``weather`` replaces the scenario's own."""
    local, since, until = LocalTime(scenario, clock), round(entries[0]) - _BEFORE, round(entries[-1]) + _AFTER
    if weather is None:
        observed, notes = own_weather(scenario, local, since), tuple[str, ...]()
    else:
        placed = weather.on(
            clock if clock.origin or clock.zone else replace(clock, zone=scenario.airport.timezone), entries
        )
        observed, notes = reported_weather(scenario, placed.reports, since, until), placed.notes
    return Outlook(local, observed, choose_configurations(scenario, observed, local, since, until), notes)
