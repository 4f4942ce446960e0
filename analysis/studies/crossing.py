"""The demand at which a measure that grows with demand reaches a limit."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Crossing(NamedTuple):
    """Where the curve of means reaches the limit.

    Attributes
    ----------
    rate
        The demand there: minus infinity if the lowest rate is over the limit, infinity if none is.
    neighbours
        For the rate on each side: its place, its mean, and how far the crossing moves for each unit of that mean.
    """

    rate: float
    neighbours: tuple[tuple[int, float, float], ...] = ()

    def of_replication(self, values: Sequence[float]) -> float:
        """One replication's crossing to first order, from its value at each rate.

        One replication's own curve is too ragged to cross the limit only once. The mean of these values is `rate`,
        and Student's interval on them is the delta method's interval on the crossing.
        """
        if not math.isfinite(self.rate):
            return math.nan
        return self.rate + sum(pull * (values[place] - mean) for place, mean, pull in self.neighbours)


def crossing(rates: Sequence[float], means: Sequence[float], limit: float) -> Crossing:
    """The first crossing, going up the rising ``rates``.

    Delay grows about exponentially, but may be zero or less. So the means are joined by straight lines on a scale
    that is logarithmic near the limit and linear near zero.
    """
    above = next((place for place, mean in enumerate(means) if mean > limit), None)
    if above is None:
        return Crossing(math.inf)
    below = above - 1
    if above == 0 or math.isnan(means[below]):
        return Crossing(-math.inf)
    unit = limit / 4
    heights = [math.asinh(mean / unit) for mean in means]

    def slope(low: int, high: int) -> float:
        return (heights[high] - heights[low]) / (rates[high] - rates[low])

    share = (math.asinh(limit / unit) - heights[below]) / (heights[above] - heights[below])
    # The two neighbours were chosen for lying either side of the limit, which makes their own slope too steep.
    wider = slope(max(below - 1, 0), min(above + 1, len(rates) - 1))
    steepness = wider if wider > 0 else slope(below, above)
    neighbours = tuple(
        (place, means[place], -weight / math.hypot(means[place], unit) / steepness)
        for place, weight in ((below, 1 - share), (above, share))
    )
    return Crossing(rates[below] + share * (rates[above] - rates[below]), neighbours)
