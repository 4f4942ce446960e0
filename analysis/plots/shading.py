"""Stretches of time behind a plot. Each function gives its entries for the legend."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..results import conditions
from ..results.conditions import periods
from .sample import Sample
from .style import CLOSED

#: How each reason for a runway to take nobody is shaded, and what a legend calls it.
STOPS: dict[str, dict[str, Any]] = {
    conditions.CLOSED: {"label": "runway closed", "facecolor": CLOSED, "alpha": 0.18},
    conditions.PAUSE: {"label": "change of direction", "facecolor": "#AA4499", "alpha": 0.25},
    conditions.CURFEW: {"label": "curfew", "facecolor": "#332288", "alpha": 0.12},
}
_LOW_VISIBILITY: dict[str, Any] = {"label": "low visibility", "facecolor": "#DDAA33", "alpha": 0.8}
_UNMEASURED: dict[str, Any] = {
    "label": "warm-up or cool-down",
    "facecolor": "none",
    "edgecolor": "#c5cdd6",
    "hatch": "///",
}
_SMALL_INCHES = 5


def shade(ax: Axes, spans: Iterable[tuple[float, float]], label: str, depth: float = 1, **style: Any) -> list[Artist]:
    """Shade stretches of time, from the top down to a share of the height."""
    bars = [(start, end - start) for start, end in sorted(set(spans))]
    if not bars:
        return []
    ax.broken_barh(bars, (1 - depth, depth), transform=ax.get_xaxis_transform(), linewidth=0, zorder=1.1, **style)
    return [Patch(label=label, linewidth=0, **style)]


def shade_restrictions(ax: Axes, sample: Sample) -> list[Artist]:
    """Whatever cuts capacity. Days that are laid over one another share only their curfews.

    A small plot has no room for so long a legend, and shows only closures.
    """
    if sample.overlaid:
        return shade_daily_curfews(ax, sample)
    span, known = (sample.edges[0], sample.edges[-1]), sample.conditions
    modes = [period for steps in known.modes.values() for period in periods(steps, *span)]
    spans = {stop: [(start, end) for start, end, mode in modes if mode == stop] for stop in STOPS}
    if ax.bbox.width / ax.figure.dpi < _SMALL_INCHES:
        return shade(ax, spans[conditions.CLOSED], **STOPS[conditions.CLOSED])
    spans[conditions.CURFEW] = [(start, end) for start, end, in_force in periods(known.curfew, *span) if in_force]
    keys = [key for stop, style in STOPS.items() for key in shade(ax, spans[stop], **style)]
    return keys + shade_low_visibility(ax, sample)


def shade_daily_curfews(ax: Axes, sample: Sample) -> list[Artist]:
    """The curfews, on an axis that already has its limits and counts from local midnight."""
    since, until = ax.get_xlim()
    daily = [curfew for curfew in sample.records.scenario.curfews if curfew.daily and isinstance(curfew.start, str)]
    spans = [span for curfew in daily for span in curfew.spans(0, since + 1, until - 1)]
    return shade(ax, spans, **STOPS[conditions.CURFEW])


def shade_low_visibility(ax: Axes, sample: Sample) -> list[Artist]:
    """When low-visibility procedures were in force."""
    limit = sample.records.scenario.low_visibility.below_m
    weather = periods(sample.conditions.weather, sample.edges[0], sample.edges[-1])
    low = [(start, end) for start, end, one in weather if one.visibility_m is not None and one.visibility_m < limit]
    return shade(ax, low, depth=0.035, **_LOW_VISIBILITY)


def shade_unmeasured(ax: Axes, sample: Sample) -> list[Artist]:
    """The ETAs of the flights that are left out of the statistics."""
    etas, measured = sample.flights["eta"], sample.flights["measured"].astype(bool)
    if measured.all() or sample.overlaid:
        return []
    first, last = (etas[measured].min(), etas[measured].max()) if measured.any() else (np.inf, np.inf)
    spans = [(sample.edges[0], min(first, sample.edges[-1]))] if etas.min() < first else []
    spans += [(last, sample.edges[-1])] if etas.max() > last else []
    return shade(ax, spans, **_UNMEASURED)
