"""Traffic lists cut into days, and each observed arrival set beside its replay."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from ...scenarios import Scenario, Traffic, run_scenario
from ...scenarios.clock import DAY, Clock
from ...scenarios.traffic import TrafficFlight
from ...scheduler import InputError

MAX_TRANSIT = 4 * 3600
_SMALLEST_DAY = 0.1  # of the list's fullest day


class Day(NamedTuple):
    """One day of a list, with its midnight on the list's clock."""

    name: str
    midnight: float
    traffic: Traffic


def is_observed(flight: TrafficFlight) -> bool:
    """Whether a flight is an arrival with a believable landing time."""
    return (
        flight.operation == "arrival" and flight.landed is not None and 0 < flight.landed - flight.entry < MAX_TRANSIT
    )


def split_days(traffic: Traffic) -> list[Day]:
    """The days by entry time. A few flights that spill over a midnight join the nearest full day."""
    midnights = [_midnight(traffic.clock, flight.entry) for flight in traffic.flights]
    counts = Counter(day for day, flight in zip(midnights, traffic.flights, strict=True) if is_observed(flight))
    if not counts:
        raise InputError(
            f"{traffic.name} has no arrival with a landing time after its entry. Add a 'landed' column, or map yours"
            " with --column landed=NAME."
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


def replay(scenario: Scenario, days: Sequence[Day], seed: int, replications: int) -> tuple[pd.DataFrame, list[str]]:
    """Run the days of one list as one stretch under FCFS: a row for each observed arrival and replication, and notes.

    Times are from the day's midnight. A diverted flight counts as landing at its limit, so that losing it never helps.
    """
    day_of = {flight.id: day for day in days for flight in day.traffic.flights if is_observed(flight)}
    traffic = replace(days[0].traffic, flights=tuple(flight for day in days for flight in day.traffic.flights))
    rows = []
    for replication in range(replications):
        run = run_scenario(scenario, "fcfs", seed, replication, traffic)
        rows += [
            {
                "day": day.name,
                "replication": replication,
                "id": flight.id,
                "route": flight.route,
                "entry": flight.entry - day.midnight,
                "eta": flight.eta - day.midnight,
                "observed": flight.observed - day.midnight,
                "simulated": (flight.actual if flight.outcome == "landed" else flight.latest) - day.midnight,
                "observed_runway": flight.observed_runway,
                "simulated_runway": flight.runway,
                "diverted": flight.outcome != "landed",
            }
            for flight in run.flights
            if (day := day_of.get(flight.id))
        ]
    notes = list(run.notes)
    if unseen := sum(flight.operation == "arrival" for flight in traffic.flights) - len(day_of):
        notes.append(
            f"{unseen:,} arrivals have no landing time within {MAX_TRANSIT // 3600} hours after their entry. They are"
            " replayed, but not measured."
        )
    return pd.DataFrame(rows), [f"{traffic.name}: {note}" for note in notes]
