"""A run's flights, runways and spacing as one static problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ...scenarios.running.draws import Draw
from ...scheduler import Flight, Problem, Separation, Window
from ...scheduler.separation import OPERATIONS, Operation
from ...sim import Run
from ...sim.airport import Airport
from ...sim.inputs import Release, Rules

#: A problem has one separation table, so each spacing gets its own copy of the classes. More would slow the search.
_MAX_SPACINGS = 40
_PAIRS = tuple(product(OPERATIONS, OPERATIONS))
_TABLES = ("seconds", "arrival_departure", "departure_arrival", "departures")  # in the order of the pairs

Classes = Mapping[str, tuple[str, int]]  # a class of the problem is a wake class under one of the spacings


def whole_problem(drawn: Draw, run: Run, planned: Mapping[str, Separation], *, keep_slots: bool) -> Problem:
    """The problem of the flights that can be served.

    ``run`` gives their queues. ``planned`` has the spacing of each by id, or is empty if all keep the one minimum.
    """
    layout, rules = drawn.layout, drawn.rules
    airport, queues = Airport.foreseen(layout), {flight.id: flight.queue for flight in run.flights}
    releases = sorted(drawn.releases, key=lambda release: release.entry)
    found = (_flight(one, queues[one.flight.id], airport, rules, keep_slots=keep_slots) for one in releases)
    flights = [flight for flight in found if flight is not None]
    first = min((release.entry for release in releases), default=0)
    runways = airport.runways_between(first, int(max((flight.latest for flight in flights), default=0)))
    separation, gaps = layout.separation, dict(airport.planned_gaps)
    if flights and planned:
        spacings, numbers = _merged([planned.get(flight.id, separation) for flight in flights])
        tags = [f"/{n + 1}" * (len(spacings) > 1) for n in range(len(spacings))]
        classes = {wake + tags[n]: (wake, n) for wake, n in product(separation.classes, range(len(spacings)))}
        flights = [replace(f, wake_class=f.wake_class + tags[n]) for f, n in zip(flights, numbers, strict=True)]
        separation = _by_follower(classes, spacings)
        gaps |= {
            pair: _by_follower(classes, [gap] * len(spacings))
            for pair, gap in gaps.items()
            if isinstance(gap, Separation)
        }
        runways = tuple(
            replace(one, classes=tuple(name for name in classes if classes[name][0] in one.classes))
            if one.classes
            else one
            for one in runways
        )
    return Problem(flights, runways, separation, gaps, rules.slot, sid_spacing=layout.sid_spacing)


def _flight(release: Release, queue: str, airport: Airport, rules: Rules, *, keep_slots: bool) -> Flight | None:
    """The flight with its whole window, which starts later on a runway that is further away. None if it has none."""
    earliest, eta, latest = release.flight.window()
    if release.path:
        latest += rules.en_route
    if keep_slots and release.slot_end is not None and release.slot_end >= earliest:
        latest = min(latest, release.slot_end)
    extra = release.path.extra if release.path else {}
    floor = earliest if release.not_before is None else max(earliest, release.not_before)
    starts = {runway: max(floor, earliest + extra.get(runway, 0)) for runway in airport.usable(release.flight)}
    if all(airport.open_from(name, release.flight.operation, int(start)) > latest for name, start in starts.items()):
        return None
    usable = tuple(name for name, start in starts.items() if start <= latest)
    return replace(
        release.flight,
        earliest=floor,
        latest=latest,
        runways=release.flight.runways if len(usable) == len(starts) else usable,
        windows={name: Window(starts[name], eta, latest) for name in usable if name in extra},
        queue=queue,
    )


def _merged(spacings: Sequence[Separation]) -> tuple[list[Separation], list[int]]:
    """A few spacings, tightest first, and the number of each flight's. Of too many, similar ones are averaged."""
    classes = spacings[0].classes
    arrays = {
        id(one): np.array([[[one.table(*pair)[a][b] for b in classes] for a in classes] for pair in _PAIRS])
        for one in {id(one): one for one in spacings}.values()
    }
    seconds = np.array([arrays[id(one)] for one in spacings])
    distinct, numbers = np.unique(seconds, axis=0, return_inverse=True)
    levels = distinct.mean(axis=(1, 2, 3))
    order = np.argsort(levels, kind="stable")
    groups = np.arange(len(order))
    if len(order) > _MAX_SPACINGS:
        groups = np.unique(np.round((_MAX_SPACINGS - 1) * _scaled(np.log1p(levels[order]))), return_inverse=True)[1]
    of_flight = groups[np.argsort(order)][numbers.ravel()]
    means = [seconds[of_flight == group].mean(axis=0).round() for group in range(groups.max() + 1)]
    tables = [
        {
            name: {a: dict(zip(classes, row, strict=True)) for a, row in zip(classes, table, strict=True)}
            for name, table in zip(_TABLES, mean.tolist(), strict=True)
        }
        for mean in means
    ]
    return [Separation(**one) for one in tables], of_flight.tolist()


def _scaled(rising: np.ndarray) -> np.ndarray:
    return (rising - rising[0]) / max(rising[-1] - rising[0], 1e-9)


def _by_follower(classes: Classes, spacings: Sequence[Separation]) -> Separation:
    """Tables for the problem's classes, in which each follower keeps its own spacing."""

    def table(pair: tuple[Operation, Operation]) -> dict[str, dict[str, float]]:
        return {
            leader: {name: spacings[n].table(*pair)[ahead][own] for name, (own, n) in classes.items()}
            for leader, (ahead, _) in classes.items()
        }

    return Separation(**{name: table(pair) for name, pair in zip(_TABLES, _PAIRS, strict=True)})
