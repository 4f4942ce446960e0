"""How the spacing answers the queue, the wind and the runways, fitted on a first-come queue of plain arrays.

The queue takes a millisecond for a month, so it can be tried thousands of times. No reported figure comes from it.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ...scenarios import Scenario
from .gaps import FEW_GAPS, gaps_under_pressure
from .observed import local_hour

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

#: For each value: its prior, how far from that it is expected to be, its least and its most.
_TIGHTENING = (0.015, 0.01, 0, 0.025)
_PER_KT = (0, 0.01, 0, 0.04)
_LOG_FACTOR = (0, 0.1, -0.7, 0.7)
#: Flights in one hour, and on one day, share most of their luck. Their mean transit misses by about this much.
_HOUR_ERROR, _DAY_ERROR = 120, 60
#: Spacing by the hour is kept if it differs from the mean by this share.
_HOURLY_PATTERN = 0.06
#: A second runway that was never seen in use adds this share of a runway's capacity.
_UNSEEN_RUNWAY = 0.5
_FOG_M = 600


class Response(NamedTuple):
    """Factors on the planned spacing: for each group of configurations, each knot, each flight waiting, and so on."""

    groups: dict[str, float]
    per_headwind: float
    per_wind: float
    tightening: float
    by_hour: list[float] | None
    fog: float | None


def fit_response(table: pd.DataFrame, scenario: Scenario) -> Response:
    """The factors with which the queue gives the observed mean transits of each hour and each day.

    Raw gaps cannot show them all, since long queues come on windy days and the two effects cancel.
    """
    table = table.sort_values("ready", kind="stable")
    minimum = scenario.separation_seconds()
    planned = scenario.spacing.planned(minimum, scenario.separation.name).seconds
    classes = scenario.classes
    least, gaps = (np.array([[own[a][b] for b in classes] for a in classes]) for own in (minimum.seconds, planned))
    wake = table["wake_class"].map({name: number for number, name in enumerate(classes)})
    groups, by_hour = _from_gaps(table, wake, gaps)
    group = groups.index.get_indexer(pd.Index(table["group"]))
    start = groups.to_numpy()[group] * by_hour[local_hour(table, "ready").astype(int)]
    foggy = (table["visibility_m"] < _FOG_M).to_numpy()
    headwind, speed = table["headwind"].to_numpy(), table["speed"].to_numpy() * table["wind_from"].notna().any()
    ends = table["ends"].str.get_dummies("\n").to_numpy(bool)
    flights = table["ready"].to_numpy(), wake.to_numpy(np.int64), ends
    seen = table["landed"].notna().to_numpy()
    landed = table["landed"].to_numpy()[seen]
    periods = [
        (pd.factorize(table["entry"][seen] // 3600)[0], _HOUR_ERROR),
        (pd.factorize(table["day"][seen])[0], _DAY_ERROR),
    ]
    prior, spread, low, high = np.array(
        [_TIGHTENING, _PER_KT, _PER_KT, (0.2, 0.3, 0, 1.2), (0, 1, -1, 1), *[_LOG_FACTOR] * len(groups)]
    ).T

    def residuals(steps: Floats) -> Floats:
        tightening, per_headwind, per_wind, fog, level, *own = prior + spread * steps
        scale = (
            start
            * np.exp(level + np.array(own)[group] + fog * foggy)
            * (1 + per_headwind * headwind + per_wind * speed)
        )
        rules = tightening, scenario.spacing.longest_queue
        late = land_in_order(*flights, scale, gaps, least, *rules)[seen] - landed
        parts = []
        for period, error in periods:
            count = np.bincount(period)
            parts.append(np.bincount(period, late) / np.sqrt(count * count.mean()) / error)
        # A day's hours are far from independent, so together they weigh as much as two days.
        return np.concatenate([parts[0] * np.sqrt(2 * len(parts[1]) / len(parts[0])), parts[1], steps])

    def jacobian(steps: Floats) -> Floats:
        """Over steps that are wide enough to smooth the queue's kinks."""
        widths = np.minimum(0.1, 0.01 / spread)
        return np.array(
            [(residuals(steps + step) - residuals(steps - step)) / (2 * step.sum()) for step in np.diag(widths)]
        ).T

    bounds = (low - prior) / spread, (high - prior) / spread
    first = np.clip(np.zeros(len(prior)), bounds[0] + 0.1, bounds[1] - 0.1)
    found = least_squares(residuals, first, jacobian, bounds, loss="soft_l1", f_scale=2, max_nfev=30, ftol=1e-4).x
    tightening, per_headwind, per_wind, fog, level, *own = (prior + spread * found).tolist()
    return Response(
        {str(name): factor * np.exp(level + more) for (name, factor), more in zip(groups.items(), own, strict=True)},
        round(per_headwind, 4) if headwind.any() else 0,
        round(per_wind, 4) if speed.any() else 0,
        round(tightening, 4),
        by_hour.tolist() if (by_hour != 1).any() else None,
        round(float(np.exp(fog)), 2) if foggy.sum() >= FEW_GAPS else None,
    )


def default_factor(runways: int) -> float:
    """The spacing on each of several runways that were never seen in use together, over that on one."""
    return runways / (1 + _UNSEEN_RUNWAY * (runways - 1))


def _from_gaps(table: pd.DataFrame, wake: pd.Series, planned: Floats) -> tuple[pd.Series, Floats]:
    """Observed over planned gaps for each group of configurations, and for each local hour if that matters."""
    gaps = gaps_under_pressure(table)
    usual = planned[wake[gaps["leader"]], wake[gaps.index]] * (1 - _TIGHTENING[0] * gaps["waiting"].clip(upper=15))
    ratio = (gaps["gap"] * gaps["runways"] / usual).clip(upper=5)
    prior = table.groupby("group")["runways"].first().map(default_factor)
    prior *= (ratio.sum() + 1) / (prior[gaps["group"]].sum() + 1)
    own = ratio.groupby(gaps["group"]).agg(["sum", "size"]).reindex(prior.index, fill_value=0)
    groups = (own["sum"] + FEW_GAPS * prior) / (own["size"] + FEW_GAPS)
    hour = local_hour(gaps, "landed").astype(int)
    counts = np.bincount(hour, minlength=24)
    by_hour = (np.bincount(hour, ratio / groups[gaps["group"]].to_numpy(), 24) + FEW_GAPS) / (counts + FEW_GAPS)
    marked = counts.any() and np.average((by_hour - 1) ** 2, weights=counts) > _HOURLY_PATTERN**2
    return groups, by_hour.round(2) if marked else np.ones(24)


@njit
def land_in_order(
    ready: Floats,
    wake: Ints,
    runways: NDArray[np.bool_],
    scale: Floats,
    planned: Floats,
    minimum: Floats,
    tightening: float,
    longest_queue: int,
) -> Floats:
    """Landing times of flights in order of ``ready``, each on the first to be free of the runways in its row."""
    landed = np.empty(len(ready))
    last, leader = np.full(runways.shape[1], -np.inf), np.zeros(runways.shape[1], np.int64)
    for flight in range(len(ready)):
        landed[flight], chosen = np.inf, 0
        free = max(ready[flight], last.max())
        for runway in range(runways.shape[1]):
            if runways[flight, runway]:
                pair = leader[runway], wake[flight]
                gap = planned[pair] * scale[flight]
                waiting = np.searchsorted(ready, max(free, last[runway] + gap), "right") - flight
                gap *= 1 - tightening * min(waiting, longest_queue)
                time = max(free, last[runway] + max(minimum[pair], gap))
                if time < landed[flight]:
                    landed[flight], chosen = time, runway
        last[chosen], leader[chosen] = landed[flight], wake[flight]
    return landed


with suppress(RuntimeError, AttributeError):  # no folder is writable, or compiling is switched off
    land_in_order.enable_caching()
