"""The world that every policy of a study meets: scenario, traffic, seed and the measured window."""

import math
import os
import shlex
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from ...scenarios import ReadOptions, Scenario, Traffic, load_scenario, read_traffic
from ...scenarios.parsing.decoding import FilePath
from ...scheduler import InputError
from .fingerprint import digest
from .limits import MAX_SEED, check_count
from .overrides import changed, plain, write_value

_MAX_DOUBTS = 4


@dataclass(frozen=True)
class Case:
    """All that decides a run but its policy and replication. ``warm_up`` and ``cool_down`` are in seconds."""

    scenario: Scenario
    seed: int
    traffic: Traffic | None = None
    warm_up: float = 0.0
    cool_down: float = 0.0
    traffic_key: str = ""  # worked out once, and handed on to the cases of a sweep

    def __post_init__(self) -> None:
        if self.traffic is not None and not self.traffic_key:
            object.__setattr__(self, "traffic_key", digest(asdict(self.traffic)))
        object.__setattr__(self, "seed", check_count("seed", self.seed, 0, MAX_SEED))
        for name, seconds in (("warm-up", self.warm_up), ("cool-down", self.cool_down)):
            if not 0 <= seconds < math.inf:
                raise InputError(f"The {name} is {seconds:g} s. Give 0 or more.")
        start, end = self._span()
        if self.warm_up + self.cool_down >= end - start and (self.warm_up or self.cool_down):
            raise InputError(
                f"Warm-up and cool-down take {(self.warm_up + self.cool_down) / 60:g} minutes of the traffic's"
                f" {(end - start) / 60:g}, which leaves nothing to measure. Shorten them, or run longer."
            )

    def _span(self) -> tuple[float, float]:
        if self.traffic is None:
            return self.scenario.demand.span
        entries = [flight.entry for flight in self.traffic.flights]
        return min(entries, default=0.0), max(entries, default=0.0)

    @property
    def title(self) -> str:
        """The case's name in a sentence."""
        return self.scenario.name if self.traffic is None else f"{self.traffic.name} at {self.scenario.name}"

    @cached_property
    def window(self) -> tuple[float, float]:
        """The entry times of the flights that count. No policy affects an entry time."""
        start, end = self._span()
        return start + self.warm_up if self.warm_up else -math.inf, end - self.cool_down if self.cool_down else math.inf

    @cached_property
    def key(self) -> str:
        """A digest of every setting."""
        return digest(self.scenario.to_data(), self.seed, self.traffic_key, self.window)

    def settings(self) -> dict[str, Any]:
        """What a reader of the results needs to know, as plain data."""
        traffic = self.traffic and self.traffic.name
        return {"traffic": traffic, "warm_up": self.warm_up, "cool_down": self.cool_down, "window": self.window}


def read_inputs(
    scenario: FilePath | Scenario,
    overrides: Mapping[str, Any] | None,
    traffic: FilePath | Traffic | None,
    reading: ReadOptions | None,
    hours: float | None,
    rate: float | None,
    seed: int,
    warm_up: float,
    cool_down: float,
) -> Case:
    """Load the scenario and the traffic list, and apply the changes that were asked for."""
    loaded = changed(load_scenario(scenario), overrides or {})
    if hours is not None or rate is not None:
        if traffic is not None:
            raise InputError("A traffic list replaces generated demand. Give the list, or hours and rate, not both.")
        loaded = loaded.steady(hours=hours, rate=rate)
    if traffic is None and reading not in (None, ReadOptions()):
        raise InputError("Options for reading a traffic list were given, but no list. Add --traffic, or drop them.")
    if traffic is not None and not isinstance(traffic, Traffic):
        traffic = read_traffic(traffic, reading)
    return Case(loaded, seed, traffic, warm_up, cool_down)


def warn_of_doubts(cases: Iterable[Case]) -> None:
    """Warn of the first few doubtful settings, as from the line that started the study."""
    # A traffic list replaces the scenario's demand, so a light one stands in, which raises no doubt.
    scenarios = (case.scenario if case.traffic is None else case.scenario.steady(hours=1, rate=1) for case in cases)
    for doubt in list(dict.fromkeys(doubt for scenario in scenarios for doubt in scenario.doubts()))[:_MAX_DOUBTS]:
        warnings.warn(doubt, stacklevel=3)


def command_line(name: str, scenario: FilePath | Scenario, flags: Mapping[str, Any]) -> str:
    """The command that reruns a study. A list repeats its flag; True is a bare flag; None and False are left out."""
    words = ["tmasim", name, "scenario.toml" if isinstance(scenario, Scenario) else os.fspath(scenario)]
    for flag, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                words.append(f"--{flag}")
            elif value is not None and value is not False:
                words += [f"--{flag}", f"{value:.12g}" if isinstance(value, float) else str(value)]
    return shlex.join(words)


def case_flags(
    case: Case, overrides: Mapping[str, Any] | None, traffic: FilePath | Traffic | None, reading: ReadOptions | None
) -> dict[str, Any]:
    """The flags of `command_line` that give a case its seed, settings, window and traffic."""
    flags: dict[str, Any] = {
        "seed": case.seed,
        "set": [f"{name}={write_value(plain(value))}" for name, value in (overrides or {}).items()],
        "warm-up": case.warm_up or None,
        "cool-down": case.cool_down or None,
        "traffic": traffic.name if isinstance(traffic, Traffic) else traffic,
    }
    if traffic is not None and reading is not None:
        flags["column"] = [f"{ours}={theirs}" for ours, theirs in reading.columns.items()]
        flags |= {name.replace("_", "-"): value for name, value in vars(reading).items() if name != "columns"}
    return flags
