"""The bounded part of a comparison that plots are drawn from."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...scenarios.clock import Clock
from ...scenarios.running.airport import closed_times
from ..results.comparison import ComparisonTables
from .style import check_kind, policy_colours
from .time_axis import STEPS, midnight_offset

_MAX_REPLICATIONS = 20
_MAX_ROWS = 100_000
_MAX_BINS = 60
_MIN_BINS = 6
_FLIGHTS_A_BIN = 10


@dataclass(frozen=True, eq=False)
class Sample:
    """The first replications of a comparison: as many as draw quickly, and at least one."""

    records: ComparisonTables
    first: ComparisonTables
    replications: int
    colours: dict[str, str]
    clock: Clock

    @property
    def flights(self) -> pd.DataFrame:
        """Every flight of the sample."""
        return self.records.flights

    def by_policy(self, table: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
        """Each policy, with its colour and its rows of a table."""
        return [(policy, colour, table[table["policy"] == policy]) for policy, colour in self.colours.items()]

    @cached_property
    def edges(self) -> np.ndarray:
        """Bins on round clock times that cover every flight, wide enough for a mean to mean something."""
        times = self.flights[["eta", "exit"]].to_numpy(float)
        start, end = times.min(), times.max()
        flights = len(self.flights) / len(self.colours) / self.replications
        bins = np.clip(flights / _FLIGHTS_A_BIN, _MIN_BINS, _MAX_BINS)
        width = next((step for step in STEPS if step >= max(300, (end - start) / bins)), (end - start) / bins)
        start -= (start + midnight_offset(self.clock, start)) % width
        return start + width * np.arange((end - start) // width + 2)

    @property
    def centres(self) -> np.ndarray:
        """The middle of each bin."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def closures(self) -> list[tuple[str, float, float]]:
        """When each runway was closed to everything, within the bins."""
        start, end = self.edges[0], self.edges[-1]
        return [
            (runway, max(start, since), min(end, until))
            for runway, since, until, operation in closed_times(self.records.scenario, end)
            if operation is None and since < end and until > start
        ]


_samples: WeakKeyDictionary[ComparisonTables, Sample] = WeakKeyDictionary()


def sample_of(results: ComparisonTables) -> Sample:
    """The sample of a comparison, which is read once however many plots are drawn."""
    check_kind(results, "comparison")
    if results not in _samples:
        first = results._head(1)
        count = max(1, min(results.replications, _MAX_REPLICATIONS, _MAX_ROWS // max(1, len(first.flights))))
        records = first if count == 1 else results._head(count)
        # Generated demand runs on seconds since midnight.
        _samples[results] = Sample(
            records, first, count, policy_colours(results.policies), results.clock or Clock("time")
        )
    return _samples[results]
