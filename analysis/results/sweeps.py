"""The results of sweeps and of capacity studies."""

from functools import cached_property
from typing import TYPE_CHECKING

from .base import Results

if TYPE_CHECKING:
    import pandas as pd


class SweepTables(Results):
    """The tables of a `Sweep`."""

    _KIND = "sweep"

    @property
    def settings_varied(self) -> tuple[str, ...]:
        """The names of the settings, which are the first columns of each table."""
        return tuple(self._part("grid"))

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each point, policy and measure: the mean, and the paired difference from the baseline.

        Where a traffic list has landing times, the policy ``observed`` has what really happened.
        """
        return self._read("sweep.csv", [*self._text_settings(), "policy", "measure"])

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each point, policy, replication and day, and a column for each measure."""
        return self._read("runs.csv", [*self._text_settings(), "policy", "day"])

    def _text_settings(self) -> list[str]:
        return [name for name, cells in self._part("grid").items() if any(isinstance(cell, str) for cell in cells)]


class CapacityTables(Results):
    """The tables of a `Capacity`."""

    _KIND = "capacity"

    @property
    def delay(self) -> float:
        """The mean delay, in seconds, at which capacity is stated."""
        return self._part("delay")

    @cached_property
    def table(self) -> "pd.DataFrame":
        """Each policy's ``capacity`` and ``saturation`` throughput, and its paired gain in each on the baseline."""
        return self._read("capacity.csv", ["policy", "limit"])

    @cached_property
    def curve(self) -> "pd.DataFrame":
        """Mean delay, throughput and the share of flights ``lost`` at each demand that was tried."""
        return self._read("curve.csv", ["policy"])

    @cached_property
    def envelope(self) -> "pd.DataFrame":
        """Arrivals and departures served together under overload. Empty if the runways take only one of them."""
        return self._read("envelope.csv", ["policy"])
