"""The data that the report's replay plays: the first replication, cut to a size that a page can carry."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios.running.airport import closed_times, geometry_of
from ..plots.sample import Sample, sample_of
from ..plots.time_axis import clock_name, day_and_time, midnight_offset
from ..results.comparison import ComparisonTables

# These two lists and the layout of a flight are shared with templates/replay.js.
_PHASES = ("fly", "stretch", "hold", "go_around", "end")
_PLANNED, _FROZEN, _OFF = 0, 1, 2
_LADDER = {"plan": _PLANNED, "freeze": _FROZEN, "thaw": _OFF, "no_slot": _OFF, "go_around": _OFF}

_MAX_BYTES = 2_800_000
_BYTES_A_FLIGHT, _BYTES_A_KNOT, _BYTES_A_PLAN = 110, 12, 15
_MAX_TEXT = 40
_CLOCK_STEP = 900  # every zone changes its clocks on a quarter hour


def replay_data(results: ComparisonTables) -> dict[str, Any] | None:
    """Plain data for the page, or None if no flight flew."""
    sample = sample_of(results)
    flights, tracks, events = sample.first.flights, sample.first.tracks, sample.first.events
    if flights.empty:
        return None
    events = events[events["kind"].isin(_LADDER)]
    baseline = flights[flights["policy"] == results.baseline]
    first, last = _affordable(baseline, len(results.policies), tracks, events)
    shown = baseline["id"].iloc[first:last]
    start, end = _complete_span(flights, events, baseline["id"].iloc[:first], baseline["id"].iloc[last:])
    flights, tracks, events = (table[table["id"].isin(shown)] for table in (flights, tracks, events))
    geometry = geometry_of(results.scenario)
    routes, runways = list(geometry["routes"]), list(geometry["runways"])
    return {
        "start": start,
        "end": end,
        "opening": min(max(start, round(_busiest(baseline.iloc[first:last]))), end),
        "whole": len(shown) == len(baseline),
        "departures": bool((flights["operation"] == "departure").any()),
        "clock": _clock(sample, start, end),
        "freeze": geometry["freeze"],
        "routes": [_route(name, route) for name, route in geometry["routes"].items()],
        "runways": [{"name": name, "heading": heading} for name, heading in geometry["runways"].items()],
        "closures": [
            [runways.index(runway), max(since, start), min(until, end + 3600), operation]
            for runway, since, until, operation in closed_times(results.scenario, end + 3600)
            if until >= start
        ],
        "flights": [_identity(row, routes) for row in baseline.iloc[first:last].to_dict("records")],
        "policies": [
            {
                "name": policy,
                "colour": colour,
                "flights": _histories(shown, runways, *(t[t["policy"] == policy] for t in (flights, tracks, events))),
            }
            for policy, colour in sample.colours.items()
        ],
    }


def _affordable(baseline: pd.DataFrame, policies: int, tracks: pd.DataFrame, events: pd.DataFrame) -> tuple[int, int]:
    """The flights to show, as a range in ETA order: all, or as many as fit around the busiest moment."""
    sizes = np.full(len(baseline), _BYTES_A_FLIGHT * policies)
    for table, each in ((tracks, _BYTES_A_KNOT), (events, _BYTES_A_PLAN)):
        sizes += each * table["id"].value_counts().reindex(baseline["id"], fill_value=0).to_numpy()
    totals = sizes.cumsum()
    if totals[-1] <= _MAX_BYTES:
        return 0, len(baseline)
    middle = totals[min(len(totals) - 1, int(baseline["eta"].searchsorted(_busiest(baseline))))]
    before = np.clip(middle - _MAX_BYTES // 2, 0, totals[-1] - _MAX_BYTES)
    first, last = np.searchsorted(totals, [before, before + _MAX_BYTES], "right")
    return int(first), max(int(last), int(first) + 1)


def _busiest(flights: pd.DataFrame) -> float:
    """When the most flights were in the terminal area."""
    entries, exits = np.sort(flights["entry"].to_numpy(float)), np.sort(flights["exit"].to_numpy(float))
    inside = np.arange(len(entries)) - np.searchsorted(exits, entries)
    return float(entries[inside.argmax()]) + 1


def _complete_span(flights: pd.DataFrame, events: pd.DataFrame, before: pd.Series, after: pd.Series) -> tuple[int, int]:
    """The time in which no flight that was left out would have been seen."""
    start = flights["exit"][flights["id"].isin(before)].max() if len(before) else flights["entry"].min()
    end = flights["exit"].max() + 120
    if len(after):
        end = min(
            [*events["time"][events["id"].isin(after)].nsmallest(1), flights["entry"][flights["id"].isin(after)].min()]
        )
    return math.floor(start), max(math.ceil(end), math.floor(start) + 600)


def _clock(sample: Sample, start: int, end: int) -> dict[str, Any]:
    """Where the day or the clock changes: ``[time, day, seconds to add for the time of day]``."""
    clock, changes = sample.clock, list[list[Any]]()
    for time in range(start - (start + midnight_offset(clock, start)) % _CLOCK_STEP, end + 3600, _CLOCK_STEP):
        state = [day_and_time(clock, time)[0], midnight_offset(clock, time)]
        if not changes or changes[-1][1:] != state:
            changes.append([time, *state])
    return {"name": clock_name(clock), "plain": clock.plain, "changes": changes}


def _route(name: str, route: dict[str, Any]) -> dict[str, Any]:
    points = [[round(east, 2), round(north, 2)] for east, north in route["points"]]
    return {
        "name": name,
        "points": points,
        "along": [round(nm, 2) for nm in route["along_nm"]],
        "hold": route["hold_nm"],
    }


def _identity(row: dict[Any, Any], routes: list[str]) -> list[Any]:
    """``[id, class, type, route or -1 for a departure, entry, eta]``, which no policy changes."""
    route = routes.index(row["route"]) if row["operation"] == "arrival" else -1
    texts = [row[name][:_MAX_TEXT] if isinstance(row[name], str) else "" for name in ("id", "class", "type")]
    return [*texts, route, round(row["entry"]), round(row["eta"])]


def _histories(
    ids: Iterable[str], runways: list[str], flights: pd.DataFrame, tracks: pd.DataFrame, events: pd.DataFrame
) -> list[list[Any]]:
    """For each flight ``[exit, runway or -1 if lost, cost, knots, plans]``, with times counted from its ETA.

    Knots are flat triples of time, tenths of a mile flown and phase. Plans are flat fours of time, state, runway
    and STA.
    """
    runway_number = {name: number for number, name in enumerate(runways)}
    etas = dict(zip(flights["id"], flights["eta"].round(), strict=True))
    knots, plans = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
    for name, time, along, phase in _rows(tracks, "id", "time", "along_nm", "phase"):
        knots[name] += [round(time - etas[name]), round(10 * along), _PHASES.index(phase)]
    for name, time, kind, runway, sta in _rows(events, "id", "time", "kind", "runway", "sta"):
        slot = [0, 0] if _LADDER[kind] == _OFF else [runway_number[runway], round(sta - etas[name])]
        plans[name] += [round(time - etas[name]), _LADDER[kind], *slot]
    ends = {
        name: [round(left - etas[name]), runway_number.get(runway, -1), round(cost)]
        for name, left, runway, cost in _rows(flights, "id", "exit", "runway", "cost")
    }
    return [[*ends[name], knots[name], plans[name]] for name in ids]


def _rows(table: pd.DataFrame, *columns: str) -> Iterable[tuple[Any, ...]]:
    return zip(*(table[column].tolist() for column in columns), strict=True)
