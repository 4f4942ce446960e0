"""The exact two-runway DP of Ying et al. (2010), as the paper gives it, compiled like tmasim's own search.

A node is the set of landed flights and the last class on each runway. Its labels are (time of the last landing,
last time on the other runway, cost), less the dominated ones. Mirror images are merged, and a time too old to
constrain anything is clipped. There are no bounds and no other pruning.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from tmasim.scheduler import Problem

Ints = NDArray[np.int64]
LONG_AGO = -(1 << 20)


def plain_dp(problem: Problem, k: int) -> float:
    """The least cost of a two-runway problem of arrivals with unit rates and ETAs on the slot grid."""
    classes, slot, flights = problem.separation.classes, problem.slot, problem.flights
    wake = np.array([[math.ceil(problem.separation.seconds[a][b] / slot) for b in classes] for a in classes])
    windows = np.array([flight.window() for flight in flights]) / slot
    first, eta, last = np.ceil(windows[:, 0]), windows[:, 1], np.floor(windows[:, 2])
    kinds = np.array([classes.index(flight.wake_class) for flight in flights])
    times = (column.astype(np.int64) for column in (first, eta, last))
    return float(_search(*times, kinds, wake, math.ceil(problem.gap("1", "2") / slot), k) * slot)


@njit
def _search(first: Ints, eta: Ints, last: Ints, kinds: Ints, wake: Ints, gap: int, k: int) -> float:
    flights, reach = len(kinds), wake.max() - gap
    # A key is (landed set, class just landed, last class on the other runway). Bit b is flight place - k + b.
    layer = {((1 << k) - 1, 0, 0): np.array([[LONG_AGO, LONG_AGO, 0]])}
    for place in range(flights):
        index, fresh = dict(), [[(0, 0, 0)] for _ in range(0)]  # noqa: C408 (Numba infers the types from these)
        for (landed, just, other), labels in layer.items():
            for bit in range(2 * k + 1):
                flight = place - k + bit
                if not 0 <= flight < flights or landed >> bit & 1 or not (landed | 1 << bit) & 1:
                    continue
                kind = kinds[flight]
                for switches in range(2):
                    leader, stays = (other, just) if switches else (just, other)
                    key = (landed | 1 << bit) >> 1, kind, stays
                    if key not in index:
                        index[key] = len(fresh)
                        fresh.append([(0, 0, 0) for _ in range(0)])
                    found = fresh[index[key]]
                    for label in range(len(labels)):
                        here, there = labels[label, switches], labels[label, 1 - switches]
                        earliest = max(first[flight], here + wake[leader, kind], there + gap)
                        for time in range(earliest, min(last[flight], max(earliest, eta[flight])) + 1):
                            cost = labels[label, 2] + abs(time - eta[flight])
                            found.append((time, max(there, time - reach), cost))
        layer = {key: _undominated(fresh[at]) for key, at in index.items() if len(fresh[at])}
    best = math.inf
    for labels in layer.values():
        best = min(best, labels[:, 2].min())
    return best


@njit
def _undominated(labels: list[tuple[int, int, int]]) -> Ints:
    labels.sort()
    kept, count = np.empty((len(labels), 3), np.int64), 0
    for time, other, cost in labels:
        rival = count - 1
        while rival >= 0 and (kept[rival, 1] > other or kept[rival, 2] > cost):
            rival -= 1
        if rival < 0:
            kept[count, 0], kept[count, 1], kept[count, 2] = time, other, cost
            count += 1
    return kept[:count].copy()
