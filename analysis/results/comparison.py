"""The results of running policies on the same traffic."""

from functools import cached_property
from typing import TYPE_CHECKING

from ...scenarios.clock import Clock
from .base import Results

if TYPE_CHECKING:
    import pandas as pd

CLOCK_COLUMNS = {f"{name}_clock": name for name in ("entry", "eta", "sta", "actual")}
_TEXT = (
    *("policy", "id", "operation", "class", "type", "route", "runway", "outcome", "leader", "observed_runway"),
    *("kind", "detail", "status", "phase", *CLOCK_COLUMNS),
)
_PERCENT = ("percent", "percent_low", "percent_high")


class ComparisonTables(Results):
    """The tables of a `Comparison`."""

    _KIND = "comparison"

    _first: int | None = None

    def _head(self, replications: int) -> "ComparisonTables":
        """The same results, but with the records of only the first replications, to keep memory small."""
        self._check_unchanged()
        view = ComparisonTables(self.folder, self._owner)
        view._first = replications
        return view

    @property
    def clock(self) -> Clock | None:
        """The traffic list's clock, which writes seconds as the list wrote its times."""
        return Clock(**clock) if (clock := self._part("clock")) else None

    @cached_property
    def flights(self) -> "pd.DataFrame":
        """Every flight of every run, in ETA order. ``measured`` is False in the warm-up and cool-down."""
        return self._records("flights")

    @cached_property
    def events(self) -> "pd.DataFrame":
        """What happened, and each change of plan, in the first 20 replications."""
        return self._records("events")

    @cached_property
    def cycles(self) -> "pd.DataFrame":
        """The arrival manager's cycles in the first 20 replications: size, status, time, planned and realised."""
        return self._records("cycles")

    @cached_property
    def tracks(self) -> "pd.DataFrame":
        """Each arrival's distance along its route over time, in the first replication."""
        return self._records("tracks")

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each policy and replication, and a column for each measure."""
        return self._records("runs")

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """The mean over replications: a row for each policy, and a column for each measure."""
        import pandas as pd

        return pd.DataFrame.from_dict(self._part("summary"), orient="index").astype(float).rename_axis("policy")

    @cached_property
    def intervals(self) -> "pd.DataFrame":
        """Each policy's mean of each measure, with its interval."""
        return self._frame("intervals", ["policy", "measure"], ["mean", "low", "high"])

    @cached_property
    def differences(self) -> "pd.DataFrame":
        """Each policy minus the baseline, paired by replication, in the measure's unit and in per cent."""
        return self._frame("differences", ["policy", "measure", "verdict"], ["difference", "low", "high", *_PERCENT])

    @cached_property
    def split(self) -> "pd.DataFrame":
        """Each saving as ``timing`` (what k = 0 saves, by timing and choice of runway) and ``reordering``."""
        return self._frame("split", ["policy", "measure", "part"], ["saving", "low", "high", *_PERCENT])

    @cached_property
    def groups(self) -> "pd.DataFrame":
        """Flights, rate, delay, cost and lost flights by operation, class and route."""
        numbers = ["mean", "low", "high", "difference", "difference_low", "difference_high"]
        return self._frame("groups", ["policy", "by", "group", "measure"], numbers)

    @cached_property
    def worst(self) -> "pd.DataFrame":
        """Each policy's longest-delayed flight, and the flight that lost most against the baseline."""
        names = ["policy", "kind", "replication", "id", "class", "route"]
        return self._frame("worst", names, ["delay", "baseline_delay"])

    @cached_property
    def hindsight(self) -> "pd.DataFrame":
        """The per cent ``share`` of the ``possible`` saving that each policy won. Empty unless asked for."""
        numbers = ["saving", "possible", "share", "low", "high"]
        return self._frame("hindsight", ["policy", "bound", "replications"], numbers)

    def _records(self, name: str) -> "pd.DataFrame":
        return self._read(f"{name}.csv", _TEXT, self._first)
