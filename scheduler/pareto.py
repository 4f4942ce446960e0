"""Weights on a Pareto front of cost against last STA (Ying et al. 2010, section 2.7)."""

from collections.abc import Sequence
from itertools import pairwise

from .schedule import Schedule

Point = tuple[float, float]


def from_start(t0: float | None, schedules: Sequence[Schedule]) -> list[Point]:
    """Each schedule's makespan and cost. The first is the fastest."""
    start = min(t0 or 0.0, schedules[0].last_sta)
    return [(schedule.last_sta - start, schedule.cost) for schedule in schedules]


def convex_weights(points: Sequence[Point]) -> list[tuple[float, float] | None]:
    """``(throughput, cost)`` weights that make each convex point the best, and None for the other points.

    Each axis is divided by its maximum. The ratio of a point's weights is the mean of the slopes to its two
    convex neighbours. The fastest point gets (1, 0) and the cheapest (0, 1), as does a lone point.

    Parameters
    ----------
    points
        Non-dominated ``(last STA - t0, cost)`` pairs, in any order.
    """
    scaled = _normalised(points)
    hull: list[int] = []
    for index in sorted(range(len(points)), key=lambda index: scaled[index]):
        while len(hull) > 1 and not _bends(scaled[hull[-2]], scaled[hull[-1]], scaled[index]):
            hull.pop()
        hull.append(index)
    weights: list[tuple[float, float] | None] = [None] * len(points)
    slopes = [(scaled[a][1] - scaled[b][1]) / (scaled[b][0] - scaled[a][0]) for a, b in pairwise(hull)]
    for index, (before, after) in zip(hull[1:-1], pairwise(slopes), strict=True):
        ratio = (before + after) / 2
        weights[index] = ratio / (1 + ratio), 1 / (1 + ratio)
    if hull:
        weights[hull[0]] = 1.0, 0.0
        weights[hull[-1]] = 0.0, 1.0
    return weights


def preferred(points: Sequence[Point], weights: tuple[float, float]) -> int:
    """The index of the point with the least weighted sum of its normalised coordinates; on a tie, the cheaper."""
    scores = [
        (round((weights[0] * time + weights[1] * cost) / sum(weights), 12), cost) for time, cost in _normalised(points)
    ]
    return scores.index(min(scores))


def _normalised(points: Sequence[Point]) -> list[Point]:
    longest = max((time for time, _ in points), default=0) or 1
    dearest = max((cost for _, cost in points), default=0) or 1
    return [(time / longest, cost / dearest) for time, cost in points]


def _bends(a: Point, b: Point, c: Point) -> bool:
    """Whether b lies strictly below the line from a to c. A point on the line has no weights of its own."""
    before, after = (a[1] - b[1]) / (b[0] - a[0]), (b[1] - c[1]) / (c[0] - b[0])
    return before > after * (1 + 1e-9)
