"""Unimpeded and earliest times for each route and runway direction, and what the wind does to them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .demand import find_curfews, ready_times

Floats = NDArray[np.float64]

SECONDS_A_NM = 3600 / 260
_ENTRY_NM, _FINAL_NM = 40, 10
_TYPICAL_GAP = 90
#: Errors above this many seconds count by their size and not its square, so that the fit finds a median.
_OUTLIER = 45
#: A flight with this many others ahead of it for each runway has a quarter of the weight of one with none.
_FEW_AHEAD = 2
#: The least busy moments are those of this share of the flights, and of this many at least.
_LEAST_BUSY, _LEAST_FLIGHTS = 0.04, 30
_BUSY_BEFORE, _BUSY_AFTER = 900, 120
#: The earliest time is one that this share of the flights beat, but no more than speed alone can gain.
_EARLIEST, _MOST_GAIN = 0.05, 0.1
_MOST_PER_KT = 0.02


class RouteTimes(NamedTuple):
    """Seconds in still air by route and direction, the share added for each knot, and the share to be gained."""

    transit: pd.Series
    per_headwind: float
    per_inbound: float
    gain: float

    def of(self, table: pd.DataFrame) -> pd.Series:
        """Each flight's unimpeded time."""
        still = self.transit.reindex(pd.MultiIndex.from_frame(table[["route", "direction"]])).to_numpy()
        return still * (1 + self.per_headwind * table["headwind"] + self.per_inbound * table["inbound"]).clip(0.7, 1.6)


def path_nm(bearing: ArrayLike, heading: ArrayLike) -> Floats:
    """The way from the entry straight to the start of the final approach, and down it."""
    angle = np.radians(np.subtract(bearing, heading))
    return np.sqrt(_ENTRY_NM**2 + _FINAL_NM**2 + 2 * _ENTRY_NM * _FINAL_NM * np.cos(angle)) + _FINAL_NM


def fit_route_times(table: pd.DataFrame, lengths: pd.Series) -> RouteTimes:
    """The median transit of flights that meet no queue. ``lengths`` has the path for each route and direction.

    Routes, directions and winds are compared among the flights with few others ahead, allowing for those. Then all
    times move together so that they fit the least busy moments. Those are told by the demand alone, so neither a
    flight's own luck nor any queue gets into the level.
    """
    table = table[table["transit"].notna() & table["has_route"]]
    cell = lengths.index.get_indexer(pd.MultiIndex.from_frame(table[["route", "direction"]]))
    extra_nm = (lengths - lengths.iloc[cell].mean()).fillna(0).to_numpy()
    low = (table["transit"] - SECONDS_A_NM * extra_nm[cell]).quantile(0.1)
    times = RouteTimes(pd.Series(low + SECONDS_A_NM * extra_nm, lengths.index), 0, 0, 0)
    for _ in range(3):  # Who is ahead of whom depends on the times.
        unimpeded = times.of(table)
        timed = table.assign(eta=table["entry"] + unimpeded)
        due = ready_times(timed, find_curfews(timed)).to_numpy()
        free = due == timed["eta"].to_numpy()
        ahead = _ahead(due, table["landed"].to_numpy()) / table["runways"].to_numpy()
        winds = [unimpeded * table["headwind"], unimpeded * table["inbound"]]
        columns = np.column_stack([np.ones(len(table)), extra_nm[cell], *winds, ahead, np.eye(len(lengths))[cell]])
        # Each value is drawn towards a prior, with the weight of a few flights: none for the level.
        prior = np.r_[0, SECONDS_A_NM, 0, 0, _TYPICAL_GAP, np.zeros(len(lengths))]
        ridge = np.r_[1e-9, 2e3, 2 * [20 * (5 * low) ** 2], 5, np.full(len(lengths), 1.5)]
        weights = free / (1 + (ahead / _FEW_AHEAD) ** 2) ** 2
        found = _median_regression(columns, table["transit"].to_numpy(), weights, prior, ridge)
        transit = pd.Series(found[0] + found[1] * extra_nm + found[5:], lengths.index)
        per_headwind, per_inbound = np.clip(found[2:4], -_MOST_PER_KT, _MOST_PER_KT).round(4).tolist()
        times = RouteTimes(transit, per_headwind, per_inbound, 0)
        busy = pd.Series(_demand(due) / table["runways"], table.index)[free]
        calm = busy.index[busy <= busy.quantile(min(1, max(_LEAST_BUSY, _LEAST_FLIGHTS / len(busy))))]
        level = (table["transit"] - times.of(table))[calm].median()
        times = times._replace(transit=(transit + level).clip(lower=max(60, low / 2)).round())
    gain = 1 - (table["transit"] / times.of(table)).quantile(_EARLIEST)
    return times._replace(gain=round(min(max(gain, 0), _MOST_GAIN), 2))


def _ahead(due: Floats, landed: Floats) -> Floats:
    """How many flights were due before each one, and still in its way when it was due."""
    order = np.argsort(due, kind="stable")
    due, landed, counts = due[order], landed[order], np.zeros(len(due))
    for places in range(1, min(40, len(due))):
        counts[places:] += np.clip((landed[:-places] - due[places:]) / _TYPICAL_GAP + 1, 0, 1)
    return counts[np.argsort(order)]


def _demand(due: Floats) -> Floats:
    """How many others were due at about the same time as each flight."""
    ordered = np.sort(due)
    return np.searchsorted(ordered, due + _BUSY_AFTER) - np.searchsorted(ordered, due - _BUSY_BEFORE) - 1.0


def _median_regression(columns: Floats, values: Floats, weights: Floats, prior: Floats, ridge: Floats) -> Floats:
    """Huber's regression by reweighted least squares, with a ridge towards ``prior``."""
    own = weights
    for _ in range(7):
        weighted = columns.T * own
        found = np.linalg.solve(weighted @ columns + np.diag(ridge), weighted @ values + ridge * prior)
        own = weights * _OUTLIER / np.maximum(np.abs(values - columns @ found), _OUTLIER)
    return found.astype(np.float64)
