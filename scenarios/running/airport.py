"""A scenario's runways and routes, in the forms that the simulation and the pictures need."""

import math
from bisect import bisect_right
from itertools import combinations
from typing import Any

from ...scheduler import Runway
from ...scheduler.separation import OPERATIONS
from ...sim.airport import closed_spans
from ...sim.inputs import Layout
from ..clock import DAY
from ..scenario import Scenario
from ..settings.timed import ChangeSettings, ClosureSettings


def layout_of(scenario: Scenario, since: float, until: float) -> Layout:
    """The runways for the simulation, with the closures and changes that touch a span."""
    runways = scenario.runways
    gaps = {
        (a, b): runways[a].cross_runway.get(b, runways[b].cross_runway.get(a, scenario.airport.cross_runway))
        for a, b in combinations(runways, 2)
    }
    timed: list[ClosureSettings | ChangeSettings] = [*scenario.closures, *scenario.changes]
    return Layout(
        tuple(Runway(name, operations=runway.operations, classes=runway.classes) for name, runway in runways.items()),
        scenario.separation_seconds(),
        gaps,
        tuple(item.change(*span) for item in timed for span in item.spans(scenario.demand.span[0], since, until)),
    )


def closed_times(scenario: Scenario, until: float) -> list[tuple[str, int, int, str | None]]:
    """When runways refuse an operation that they take at other times, as ``(runway, start, end, operation)``.

    The operation is None where a runway refuses all.
    """
    layout, found = layout_of(scenario, -DAY, until + DAY), list[tuple[str, int, int, str | None]]()
    for runway in layout.runways:
        modes = [runway.operations, *(change.modes.get(runway.name, ()) for change in layout.changes)]
        spans = {op: closed_spans(runway, op, layout.changes) for op in OPERATIONS if any(op in m for m in modes)}
        for start, end in sorted({span for own in spans.values() for span in own}):
            if end >= 0 and start <= until:
                refused = [op for op, own in spans.items() if _covers(own, start, end)]
                only = None if len(refused) == len(spans) else refused[0]
                found.append((runway.name, int(max(start, 0)), int(min(end, until)), only))
    return found


def geometry_of(scenario: Scenario) -> dict[str, Any]:
    """What a map needs: each route's points in NM, each runway's heading or None, and the freeze horizon."""
    routes = scenario.routes
    return {
        "routes": {
            name: route.drawing(scenario.airport, 45 + 360 * place / len(routes))
            for place, (name, route) in enumerate(routes.items())
        },
        "runways": {name: runway.heading for name, runway in scenario.runways.items()},
        "freeze": scenario.manager.freeze,
    }


def _covers(spans: list[tuple[int, int]], start: int, end: int) -> bool:
    place = bisect_right(spans, (start, math.inf))
    return place > 0 and end <= spans[place - 1][1]
