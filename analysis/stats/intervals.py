"""Means and 95% intervals over replications, gathered one replication at a time in constant memory."""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

CONFIDENCE = 0.95
FEW_REPLICATIONS = 5


class Interval(NamedTuple):
    """An estimate and its interval, whose ends are NaN where the data give none."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        """Half the distance between the ends; infinite if there are none."""
        return math.inf if math.isnan(self.low) else (self.high - self.low) / 2

    def times(self, factor: float) -> "Interval":
        """The interval of a multiple."""
        low, high = (self.low, self.high) if factor > 0 else (self.high, self.low)
        return Interval(self.mean * factor + 0.0, low * factor + 0.0, high * factor + 0.0)


UNKNOWN = Interval(math.nan, math.nan, math.nan)


@cache
def _t(count: int) -> float:
    """Student's t for a two-sided interval on a mean of ``count`` values."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))


class Estimator:
    """Values, each with an optional reference from the same replication, by Welford's method. NaN is skipped."""

    __slots__ = ("_cross", "_mean", "_reference", "_reference_squares", "_squares", "count")

    def __init__(self, *, signed: bool = True) -> None:
        self.count = 0
        self._mean = self._reference = self._squares = self._reference_squares = self._cross = 0.0

    def add(self, value: float, reference: float = 0.0) -> None:
        """Count one replication."""
        if math.isnan(value) or math.isnan(reference):
            return
        self.count += 1
        step, reference_step = value - self._mean, reference - self._reference
        self._mean += step / self.count
        self._reference += reference_step / self.count
        self._squares += step * (value - self._mean)
        self._reference_squares += reference_step * (reference - self._reference)
        self._cross += step * (reference - self._reference)

    def interval(self) -> Interval:
        """The mean of the values, with Student's interval."""
        if self.count < 2:
            return UNKNOWN._replace(mean=self._mean) if self.count else UNKNOWN
        half = math.sqrt(self._scale() * self._squares)
        return Interval(self._mean, self._mean - half, self._mean + half)

    def percent(self) -> Interval:
        """The mean of the values in per cent of the mean of the references, with Fieller's interval.

        That interval holds zero exactly when `interval` does. It has no ends if the reference may itself be zero.
        """
        if not self._reference > 0:
            return UNKNOWN
        ratio = UNKNOWN._replace(mean=100 * self._mean / self._reference)
        if self.count < 2:
            return ratio
        # The ratios r that a t test on (value - r * reference) accepts satisfy a r^2 - 2 b r + c <= 0.
        scale = self._scale()
        a = self._reference**2 - scale * self._reference_squares
        b = self._mean * self._reference - scale * self._cross
        c = self._mean**2 - scale * self._squares
        if a <= 0:
            return ratio
        root = math.sqrt(max(0.0, b * b - a * c))
        return ratio._replace(low=100 * (b - root) / a, high=100 * (b + root) / a)

    def verdict(self) -> str:
        """What the values, taken as paired differences, show."""
        mean, low, high = self.interval()
        if self.count < 2:
            return "one replication" if self.count else "no data"
        if mean == low == high == 0:
            return "same"
        return "lower" if high < 0 else "higher" if low > 0 else "may be noise"

    def _scale(self) -> float:
        """What turns a sum of squares into the square of an interval's half width."""
        return _t(self.count) ** 2 / (self.count * (self.count - 1))


def interval(values: Iterable[float]) -> Interval:
    """The mean of independent values, with its interval."""
    estimator = Estimator()
    for value in values:
        estimator.add(value)
    return estimator.interval()
