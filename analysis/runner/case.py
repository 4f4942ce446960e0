"""What every policy of a study meets: scenario, traffic, weather, seed and the measured window."""

import math
import os
import shlex
import warnings
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias, get_args

from ...scenarios import ReadOptions, Scenario, Traffic, Weather, load_scenario, read_traffic, read_weather
from ...scenarios.clock import DAY
from ...scenarios.parsing.decoding import FilePath
from ...scenarios.running.draws import AsFlown, Draw, draw
from ...scenarios.settings.tables import runways_for
from ...scheduler import InputError
from .days import WHOLE, Day, cut_days, opening_of, traffic_for, without_holes
from .fingerprint import digest
from .limits import MAX_SEED, check_count
from .overrides import changed, plain, write_value

if TYPE_CHECKING:
    import pandas as pd

TrafficLike: TypeAlias = "FilePath | pd.DataFrame | Traffic"
WeatherLike: TypeAlias = "FilePath | pd.DataFrame | Weather"

_MAX_DOUBTS = 4
_WHOLE_DAY = (16 * 3600, 1.25 * DAY)  # traffic that lasts this long stands for one day of the year


class RealDays(NamedTuple):
    """What a study was told of real days, worked out once and shared by the cases of a sweep.

    ``span`` holds the first and last entry of the whole list, ``opening`` its first hours, and ``key`` is a
    digest of everything here.
    """

    traffic: Traffic | None = None
    weather: Weather | None = None
    as_flown: AsFlown | None = None
    days: tuple[Day, ...] = (WHOLE,)
    span: tuple[float, float] | None = None
    opening: Traffic | None = None
    key: str = ""


@dataclass(frozen=True)
class Case:
    """All that decides a run but its policy and replication. ``warm_up`` and ``cool_down`` are in seconds."""

    scenario: Scenario
    seed: int
    told: RealDays = field(default_factory=RealDays)
    warm_up: float = 0.0
    cool_down: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", check_count("seed", self.seed, 0, MAX_SEED))
        for name, seconds in (("warm-up", self.warm_up), ("cool-down", self.cool_down)):
            if not 0 <= seconds < math.inf:
                raise InputError(f"The {name} is {seconds:g} s. Give 0 or more.")
        start, end = self._span
        if self.warm_up + self.cool_down >= end - start and (self.warm_up or self.cool_down):
            raise InputError(
                f"Warm-up and cool-down take {(self.warm_up + self.cool_down) / 60:g} minutes of the traffic's"
                f" {(end - start) / 60:g}, which leaves nothing to measure. Shorten them, or run longer."
            )

    @property
    def _span(self) -> tuple[float, float]:
        return self.told.span or self.scenario.demand.span

    @property
    def traffic(self) -> Traffic | None:
        """The list, or None for generated demand."""
        return self.told.traffic

    @property
    def days(self) -> tuple[Day, ...]:
        """The days that the list is cut into, or only `WHOLE`."""
        return self.told.days

    @property
    def by_day(self) -> bool:
        """Whether days are the unit of the statistics, in place of replications."""
        return self.days != (WHOLE,)

    @cached_property
    def measured_days(self) -> list[int]:
        """The numbers of the days that are not all warm-up or cool-down. Empty unless the list is cut."""
        start, end = self.window
        flights = self.traffic.flights if self.traffic and self.by_day else ()
        cuts = [day.end for day in self.days]
        return sorted({bisect_right(cuts, flight.entry) for flight in flights if start <= flight.entry <= end})

    @property
    def whole_days(self) -> bool:
        """Whether each unit stands for a whole day's traffic, so that its figures can be scaled to a year."""
        start, end = self._span
        return self.by_day or _WHOLE_DAY[0] <= end - start - self.warm_up - self.cool_down <= _WHOLE_DAY[1]

    def of_days(self, first: int, last: int) -> Self:
        """The case with only the traffic that these days, both included, need."""
        if self.traffic is None or not self.by_day:
            return self
        days = self.days[first : last + 1]
        return replace(self, told=self.told._replace(traffic=traffic_for(self.traffic, days), days=days))

    def draw(self, replication: int) -> Draw:
        """A replication's inputs. A day's AMAN cycles fall where they would in one run of the whole list."""
        told = self.told
        drawn = draw(self.scenario, self.seed, replication, told.traffic, told.weather, told.as_flown)
        if not self.by_day or drawn.rules.on_the_clock:
            return drawn
        opening = draw(self.scenario, self.seed, replication, told.opening, told.weather, told.as_flown)
        first = min(min(release.known, release.entry) for release in opening.releases)
        return drawn._replace(rules=replace(drawn.rules, on_the_clock=True, cycle_offset=first))

    @property
    def title(self) -> str:
        """The case's name in a sentence."""
        return self.scenario.name if self.traffic is None else f"{self.traffic.name} at {self.scenario.name}"

    @cached_property
    def window(self) -> tuple[float, float]:
        """The entry times of the flights that count. No policy affects an entry time."""
        start, end = self._span
        return start + self.warm_up if self.warm_up else -math.inf, end - self.cool_down if self.cool_down else math.inf

    @cached_property
    def key(self) -> str:
        """A digest of every setting."""
        return digest(self.scenario.to_data(), self.seed, self.told.key, self.window)

    def settings(self) -> dict[str, Any]:
        """What a reader of the results needs to know, as plain data."""
        told = self.told
        names = {"traffic": told.traffic and told.traffic.name, "weather": told.weather and told.weather.name}
        return names | {
            "as_flown": told.as_flown,
            "warm_up": self.warm_up,
            "cool_down": self.cool_down,
            "window": self.window,
        }


@dataclass(frozen=True, eq=False)
class Inputs:
    """The arguments that all studies share, as they were given."""

    scenario: FilePath | Scenario
    seed: int = 0
    overrides: Mapping[str, Any] | None = None
    traffic: "TrafficLike | None" = None
    reading: ReadOptions | None = None
    weather: "WeatherLike | None" = None
    as_flown: AsFlown | None = None
    hours: float | None = None
    rate: float | None = None
    warm_up: float = 0.0
    cool_down: float = 0.0

    def read(self) -> Case:
        """Load the scenario, the traffic list and the weather, and apply the changes that were asked for."""
        scenario = changed(load_scenario(self.scenario), self.overrides or {})
        self._check()
        if self.hours is not None or self.rate is not None:
            scenario = scenario.steady(hours=self.hours, rate=self.rate)
        return Case(scenario, self.seed, self._real_days(scenario), self.warm_up, self.cool_down)

    def _check(self) -> None:
        if self.as_flown not in (None, *get_args(AsFlown)):
            raise InputError(f"--as-flown is {self.as_flown!r}. Give runways or capacity.")
        if self.traffic is not None and (self.hours is not None or self.rate is not None):
            raise InputError("A traffic list replaces generated demand. Give the list, or hours and rate, not both.")
        if self.traffic is None and self.weather is None and self.reading not in (None, ReadOptions()):
            raise InputError("Options for reading a traffic list were given, but no list. Add --traffic, or drop them.")
        if self.traffic is None and self.as_flown:
            raise InputError("--as-flown takes what was observed from a traffic list. Add --traffic, or drop it.")

    def _real_days(self, scenario: Scenario) -> RealDays:
        weather = (
            None if self.weather is None else read_weather(self.weather, self.reading, station=scenario.airport.icao)
        )
        if self.traffic is None:
            return RealDays(weather=weather, key=digest(weather and vars(weather)))
        traffic = self.traffic
        if not isinstance(traffic, Traffic):
            traffic = read_traffic(traffic, self.reading, default_airport=scenario.airport.icao)
        traffic = replace(traffic, flights=tuple(sorted(traffic.flights, key=attrgetter("entry"))))
        _check_ids(traffic)
        traffic = _flown_at(scenario, traffic)
        entries = [flight.entry for flight in traffic.flights]
        if weather is not None and entries:
            clock = traffic.clock
            clock = clock if clock.origin or clock.zone else replace(clock, zone=scenario.airport.timezone)
            weather = without_holes(weather.on(clock, entries), entries)
        key = digest(traffic, weather and vars(weather), self.as_flown, *traffic.flights)
        span = (entries[0], entries[-1]) if entries else (0.0, 0.0)
        return RealDays(traffic, weather, self.as_flown, cut_days(traffic), span, opening_of(traffic), key)

    def command(self, name: str, case: Case, own: Mapping[str, Any]) -> str:
        """The command that reruns a study, with its ``own`` flags. A list repeats its flag, and True is a bare one."""
        flags = dict(own) | {
            "seed": case.seed,
            "set": [f"{key}={write_value(plain(value))}" for key, value in (self.overrides or {}).items()],
            "warm-up": own.get("warm-up", case.warm_up or None),
            "cool-down": case.cool_down or None,
            "traffic": _file_name(self.traffic, case.traffic),
            "weather": _file_name(self.weather, case.told.weather),
            "as-flown": self.as_flown,
            "hours": self.hours,
            "rate": self.rate,
        }
        if self.reading is not None:
            flags["column"] = [f"{ours}={theirs}" for ours, theirs in self.reading.columns.items()]
            flags |= {key.replace("_", "-"): value for key, value in vars(self.reading).items() if key != "columns"}
        words = ["tmasim", name, "scenario.toml" if isinstance(self.scenario, Scenario) else os.fspath(self.scenario)]
        for flag, given in flags.items():
            for value in given if isinstance(given, list) else [given]:
                if value is True:
                    words.append(f"--{flag}")
                elif value is not None and value is not False:
                    words += [f"--{flag}", f"{value:.12g}" if isinstance(value, float) else str(value)]
        return shlex.join(words)


def _file_name(given: object, read: Traffic | Weather | None) -> object:
    return given if isinstance(given, str | os.PathLike) else read and read.name


def _flown_at(scenario: Scenario, traffic: Traffic) -> Traffic:
    """A scenario of arrivals alone flies only a list's arrivals, so its departures must not make up days."""
    arrivals = tuple(flight for flight in traffic.flights if flight.operation == "arrival")
    if runways_for(scenario, "departure", "") or len(arrivals) in (0, len(traffic.flights)):
        return traffic
    note = f"Departures left out, as no runway of {scenario.name} takes them: {len(traffic.flights) - len(arrivals):,}."
    return replace(traffic, flights=arrivals, notes=(*traffic.notes, note))


def _check_ids(traffic: Traffic) -> None:
    """A run checks only the days that it is given."""
    for name, count in Counter(flight.id for flight in traffic.flights).most_common(1):
        if count > 1:
            raise InputError(f"{traffic.name} has the flight {name!r} {count} times. Give each its own id.")


def warn_of_doubts(cases: Iterable[Case]) -> None:
    """Warn of the first few doubtful settings, as from the line that started the study."""
    # A traffic list replaces the scenario's demand, so a light one stands in, which raises no doubt.
    scenarios = (case.scenario if case.traffic is None else case.scenario.steady(hours=1, rate=1) for case in cases)
    for doubt in list(dict.fromkeys(doubt for scenario in scenarios for doubt in scenario.doubts()))[:_MAX_DOUBTS]:
        warnings.warn(doubt, stacklevel=3)
