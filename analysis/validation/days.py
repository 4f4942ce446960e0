"""Traffic lists cut into days, and each observed arrival set beside its replay."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from typing import NamedTuple

import pandas as pd

from ...scenarios import ReadOptions, Scenario, Traffic, read_traffic, run_scenario
from ...scenarios.clock import DAY, Clock
from ...scenarios.parsing.decoding import FilePath
from ...scenarios.running.draws import AsFlown
from ...scenarios.traffic import TrafficFlight
from ...scenarios.weather import Weather
from ...scheduler import InputError
from ...sim.records import FlightRecord
from ..runner.workers import Workers
from ..stats.observed import MAX_TRANSIT
from .result import AS_FLOWN, TOLD_NOTHING

Lists = FilePath | Traffic | pd.DataFrame | Iterable[FilePath | Traffic | pd.DataFrame]

_SMALLEST_DAY = 0.1  # of the list's fullest day


class Day(NamedTuple):
    """One day of a list, with its midnight on the list's clock."""

    name: str
    midnight: float
    traffic: Traffic


def read_lists(traffic: Lists, reading: ReadOptions | None, airport: str | None) -> list[Traffic]:
    """One list or several. Of a file that covers many airports, the flights of this one."""
    given = [traffic] if isinstance(traffic, str | PathLike | Traffic | pd.DataFrame) else list(traffic)
    if not given:
        raise InputError("There is no traffic. Give at least one list.")
    return [
        item if isinstance(item, Traffic) else read_traffic(item, reading, default_airport=airport) for item in given
    ]


def is_observed(flight: TrafficFlight) -> bool:
    """Whether a flight is an arrival with a believable landing time. One that has only an ETA may land before it."""
    if flight.operation != "arrival" or flight.landed is None:
        return False
    return (0 if flight.eta is None else -MAX_TRANSIT) < flight.landed - flight.entry < MAX_TRANSIT


def split_days(traffic: Traffic) -> list[Day]:
    """The days by entry time. A few flights that spill over a midnight join the nearest full day."""
    midnights = [_midnight(traffic.clock, flight.entry) for flight in traffic.flights]
    counts = Counter(day for day, flight in zip(midnights, traffic.flights, strict=True) if is_observed(flight))
    if not counts:
        raise InputError(
            f"{traffic.name} has no arrival with a landing time after its entry. Add a 'landed' column, or map yours"
            " with --column landed=NAME."
        )
    if all(flight.landed == flight.eta for flight in filter(is_observed, traffic.flights)):
        raise InputError(
            f"{traffic.name} has only landing times, so no delay can be measured in it. Add entry times or ETAs, or map"
            " yours with --column entry=NAME."
        )
    least = _SMALLEST_DAY * max(counts.values())
    days: dict[int, list[TrafficFlight]] = {day: [] for day in sorted(counts) if counts[day] >= least}
    for day, flight in zip(midnights, traffic.flights, strict=True):
        days[day if day in days else min(days, key=lambda full: abs(full + DAY / 2 - flight.entry))].append(flight)
    return [
        Day(_name(traffic, day, number), day, replace(traffic, flights=tuple(flights)))
        for number, (day, flights) in enumerate(days.items(), 1)
    ]


def _midnight(clock: Clock, seconds: float) -> int:
    """The day's noon less 12 hours, so that a night on which the clocks change does not split its day."""
    if clock.origin is None:
        return int(seconds // DAY) * DAY
    origin = datetime.fromisoformat(clock.origin)
    days = (datetime.fromisoformat(clock.label(seconds)).date() - origin.date()).days
    noon = datetime.fromisoformat(clock.label((days + 0.5) * DAY))
    return days * DAY - (noon.hour - 12) * 3600 - noon.minute * 60


def _name(traffic: Traffic, midnight: int, number: int) -> str:
    return traffic.clock.label(midnight + DAY / 2)[:10] if traffic.clock.origin else f"{traffic.name} day {number}"


class Replay(NamedTuple):
    """Days of one list to run under FCFS, and what the runs are told of them."""

    scenario: Scenario
    days: Sequence[Day]
    seed: int
    replications: int
    weather: Weather | None = None
    as_flown: AsFlown | None = None

    @property
    def case(self) -> str:
        """What is told, in words."""
        told = ["weather"] * (self.weather is not None) + ["runways"] * (self.as_flown == "runways")
        return AS_FLOWN if self.as_flown == "capacity" else f"told {' and '.join(told)}" if told else TOLD_NOTHING


def cases_of(
    scenario: Scenario, days: Sequence[Day], weather: Weather | None
) -> list[tuple[Weather | None, AsFlown | None]]:
    """What a replay can be told of some days: nothing; their weather and runways, as far as known; their capacity."""
    named = len(scenario.configurations) > 1 and any(flight.runway for day in days for flight in day.traffic.flights)
    between: list[tuple[Weather | None, AsFlown | None]] = [(weather, "runways" if named else None)]
    return [(None, None), *between * (named or weather is not None), (weather, "capacity")]


def replay(task: Replay) -> tuple[pd.DataFrame, list[str]]:
    """Run the days as one stretch: a row for each observed arrival and replication, and notes.

    Times are from the day's midnight. A diverted flight counts as landing at its limit, so that losing it never helps.
    """
    days = task.days
    listed = {flight.id: (day, flight) for day in days for flight in day.traffic.flights if is_observed(flight)}
    traffic = replace(days[0].traffic, flights=tuple(flight for day in days for flight in day.traffic.flights))
    rows = []
    for replication in range(task.replications):
        run = run_scenario(
            task.scenario, "fcfs", task.seed, replication, traffic, weather=task.weather, as_flown=task.as_flown
        )
        rows += [_row(flight, replication, *listed[flight.id]) for flight in run.flights if flight.id in listed]
    notes = list(run.notes)
    if unseen := sum(flight.operation == "arrival" for flight in traffic.flights) - len(listed):
        notes.append(
            f"{unseen:,} arrivals have no landing time within {MAX_TRANSIT // 3600} hours after their entry. They are"
            " replayed, but not measured."
        )
    return pd.DataFrame(rows), [f"{traffic.name}: {note}" for note in notes]


def replay_all(
    tasks: Sequence[Replay], workers: Workers, step: Callable[[int], object]
) -> tuple[dict[str, pd.DataFrame], dict[str, list[str]]]:
    """The flights and the notes of each case, in the order of the tasks. ``step`` hears how many are done."""
    done = {}
    for task, outcome in workers.map(replay, tasks):
        done[id(task)] = outcome
        step(len(done))
    cases = {task.case: [done[id(other)] for other in tasks if other.case == task.case] for task in tasks}
    flights = {case: pd.concat([part for part, _ in own], ignore_index=True) for case, own in cases.items()}
    return flights, {case: [note for _, notes in own for note in notes] for case, own in cases.items()}


def _row(flight: FlightRecord, replication: int, day: Day, listing: TrafficFlight) -> dict[str, object]:
    return {
        "day": day.name,
        "replication": replication,
        "id": flight.id,
        "route": flight.route,
        "class": flight.wake_class,
        "entry": flight.entry - day.midnight,
        "eta": flight.eta - day.midnight,
        "observed": flight.observed - day.midnight,
        "simulated": (flight.actual if flight.outcome == "landed" else flight.latest) - day.midnight,
        "observed_runway": flight.observed_runway,
        "simulated_runway": flight.runway,
        "observed_holding": math.nan if listing.holding is None else listing.holding,
        "simulated_holding": flight.holding_delay,
        "diverted": flight.outcome != "landed",
    }
