"""The weather and the runway configurations of one run, which its flights and its spacing both depend on."""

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


def outlook_of(scenario: Scenario, clock: Clock, first: int, last: int, weather: Weather | None = None) -> Outlook:
    """The outlook for flights that enter from ``first`` to ``last``. ``weather`` replaces the scenario's own."""
    local, since, until = LocalTime(scenario, clock), first - _BEFORE, last + _AFTER
    if weather is None:
        observed, notes = own_weather(scenario, local, since), tuple[str, ...]()
    else:
        placed = weather.on(clock, first, last)
        observed, notes = reported_weather(scenario, placed.reports, since, until), placed.notes
    return Outlook(local, observed, choose_configurations(scenario, observed, local, since, until), notes)
