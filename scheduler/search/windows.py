"""When each flight may use each runway, in slots: its window, less runway history, closures and frozen flights."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernel.layout import NEVER
from ..kernel.structs import Floats, Ints
from ..limits import MAX_SPAN_SLOTS
from ..problem import Problem
from ..slots import FAR, NOISE
from ..spacing import Ranges


class Windows(NamedTuple):
    """First slot, ETA and last slot, by flight and runway. A runway that is not allowed has no slots."""

    first: Floats
    eta: Floats
    last: Floats


class Openings(NamedTuple):
    """The same from the slot ``origin``, with what is blocked, by runway and kind."""

    origin: int
    first: Ints  # NEVER where there is no slot
    last: Ints
    initial: list[list[int]]  # the first free slot, which spoils no symmetry
    blocks: list[list[Ranges]]  # the blocked ranges after it


def windows_of(problem: Problem) -> Windows:
    """Round each flight's window inwards to slots."""
    flights, runways = problem.flights, problem.runways
    common = [(f.eta if f.earliest is None else f.earliest, f.eta, f.latest) for f in flights]
    times = np.array(common, np.float64).T[:, :, None].repeat(len(runways), axis=2)
    choosy = any(runway.classes is not None or len(set(runway.operations)) < 2 for runway in runways)
    for f, flight in enumerate(flights):
        if choosy or flight.windows or flight.runways is not None:
            times[:, f].T[:] = [
                flight.window(r.name) if r.accepts(flight) else (np.inf, flight.eta, -np.inf) for r in runways
            ]
    slot = problem.slot
    return Windows(np.ceil((times[0] - NOISE) / slot), times[1] / slot, np.floor((times[2] + NOISE) / slot))


def openings_of(windows: Windows, kind: Ints, denied: list[list[Ranges]], reach: int, slot: float) -> Openings:
    """Bound the problem's time, and split the ``denied`` ranges into those at its start and the others."""
    origin, horizon = _extent(windows, denied, reach, slot)
    closed = windows.first > np.minimum(windows.last, horizon)
    first = np.where(closed, NEVER, windows.first - origin).astype(np.int32)
    last = np.where(closed, -1, np.minimum(windows.last, horizon) - origin).astype(np.int32)
    opens = np.full((len(denied[0]), len(denied)), NEVER, np.int32)
    np.minimum.at(opens, kind, first)
    initial: list[list[int]] = opens.T.tolist()
    blocks: list[list[Ranges]] = [[[] for _ in row] for row in denied]
    for runway, row in enumerate(denied):
        for k, ranges in enumerate(row):
            for start, end in ranges:
                if start - origin <= initial[runway][k]:
                    initial[runway][k] = max(initial[runway][k], end - origin + 1 if end < horizon else NEVER)
                elif start <= horizon:
                    blocks[runway][k].append((start - origin, min(end, horizon) - origin))
    return Openings(origin, first, last, initial, blocks)


def _extent(windows: Windows, denied: list[list[Ranges]], reach: int, slot: float) -> tuple[int, int]:
    """The first slot that any flight can use, and one by which all have landed in some best schedule."""
    first, eta, last = windows
    usable = first <= last
    if not usable.any():
        return 0, 0
    origin, room = int(first[usable].min()), reach * len(first)
    horizon = int(np.maximum(first, np.minimum(eta + 1, last))[usable].max()) + room
    for start, end in sorted(set(chain(*chain(*denied)))):
        if start <= horizon and end < FAR:
            horizon = max(horizon, end + 1 + room)
    if horizon - origin > MAX_SPAN_SLOTS:
        raise InputError(
            f"The problem may span {(horizon - origin) * slot:,.0f} s, over {MAX_SPAN_SLOTS:,} slots of {slot:g} s."
            " Check that all times are on one clock, or use a longer slot."
        )
    return origin, horizon
