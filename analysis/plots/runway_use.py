"""Plots of how the runways were used."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..results.comparison import ComparisonTables
from .sample import sample_of
from .style import CLOSED, FAINT, INK, MARKERS, MUTED, key, legend, literal, new_axes, plot_shares, say_empty
from .time_axis import time_axis

_MAX_TICKS = 260  # on one runway; more would run together
_MAX_SPARE = 120
_MAX_MINIMA = 12


def timeline_size(results: ComparisonTables) -> tuple[float, float]:
    """Inches that give each runway under each policy its lane."""
    return 10, 1.2 + 0.34 * len(results.policies) * len(results.scenario.runways)


def plot_runways(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """A timeline for each runway under each policy, in the first replication.

    Each movement is a tick, above the line for an arrival and below it for a departure. Where ticks would run
    together, the lanes show movements an hour instead.
    """
    sample, ax = sample_of(results), new_axes(ax, timeline_size(results))
    used = sample.first.flights.dropna(subset="actual")
    if used.empty:
        return say_empty(ax, "No flight used a runway")
    policies, mixed = sample.by_policy(used), bool((used["operation"] == "departure").any())
    lanes = [(name, p, c, rows[rows["runway"] == name]) for name in results.scenario.runways for p, c, rows in policies]
    dense = max(len(lane[3]) for lane in lanes) > _MAX_TICKS
    peak = max(np.histogram(lane[3]["actual"], sample.edges)[0].max() for lane in lanes)
    heights = [-(place + 0.35 * (place // len(policies))) for place in range(len(lanes))]
    closures = sample.closures()
    for height, (runway, _, colour, flights) in zip(heights, lanes, strict=True):
        if dense:
            _draw_rates(ax, flights, height, colour, sample.edges, peak)
        else:
            _draw_ticks(ax, flights, height, colour, mixed)
        if spans := [(start, end - start) for name, start, end in closures if name == runway]:
            ax.broken_barh(spans, (height - 0.45, 0.9), facecolor=CLOSED, alpha=0.2, linewidth=0)
    ax.set_yticks(heights, [f"{literal(policy, 28)} · runway {literal(name, 12)}" for name, policy, _, _ in lanes])
    ax.set_ylim(heights[-1] - 0.6, 0.6)
    ax.grid(not dense, axis="y")
    time_axis(ax, sample.clock, sample.edges, "Time")
    scale = f"full height: {peak * 3600 / np.diff(sample.edges)[0]:.0f} an hour"
    legend(ax, _timeline_keys(scale if dense else "", mixed, bool(closures)))
    return ax


def _draw_ticks(ax: Axes, flights: pd.DataFrame, height: float, colour: str, mixed: bool) -> None:
    arrival = (flights["operation"] == "arrival").to_numpy()
    top, bottom = np.where(arrival, 0.38, 0), np.where(arrival & mixed, 0, -0.38)
    # One broken line is much smaller in a vector file than a line for each tick.
    ys = np.column_stack([height + bottom, height + top, np.full(len(flights), np.nan)]).ravel()
    ax.plot(np.repeat(flights["actual"].to_numpy(float), 3), ys, color=colour, linewidth=0.9, solid_capstyle="butt")


def _draw_rates(ax: Axes, flights: pd.DataFrame, height: float, colour: str, edges: np.ndarray, peak: int) -> None:
    floor = height - 0.42
    for rows, alpha in ((flights, 0.35), (flights[flights["operation"] == "arrival"], 1.0)):
        tops = floor + 0.84 * np.histogram(rows["actual"], edges)[0] / peak
        ax.stairs(tops, edges, baseline=floor, fill=True, color=colour, alpha=alpha)


def _timeline_keys(scale: str, mixed: bool, closed: bool) -> list[Artist]:
    keys: list[Artist] = []
    if scale:
        keys.append(Patch(color=MUTED, label=f"arrivals ({scale})"))
        keys += [Patch(color=MUTED, alpha=0.35, linewidth=0, label="departures")] if mixed else []
    else:
        label = "arrivals above the line, departures below" if mixed else "one landing"
        keys.append(key(label, color=MUTED, marker="|", markersize=9, linestyle=""))
    return keys + ([Patch(color=CLOSED, alpha=0.2, linewidth=0, label="closed")] if closed else [])


def plot_separation(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """Achieved against required separation, for each flight and the one before it on its runway.

    For each required value a line runs from the tightest gap, through a mark at the median, to the upper quartile.
    A line that reached into the shade would be a breach, and the plot says how many there are.
    """
    sample, ax = sample_of(results), new_axes(ax)
    ax.set(xlabel="Required separation (s)", ylabel="Achieved separation (s)")
    pairs = sample.flights.dropna(subset=["required_separation", "achieved_separation"])
    if pairs.empty:
        return say_empty(ax, "No flight followed another")
    required, achieved = pairs["required_separation"], pairs["achieved_separation"]
    limits = np.array([required.min() - 12, required.max() + 12])
    # With a minimum for each pair of aircraft types, near values share a line, which starts at their tightest margin.
    step = 1 if required.nunique() <= _MAX_MINIMA else 5 * np.ceil(np.ptp(limits) / _MAX_MINIMA / 5)
    apart = np.ptp(limits) * min(0.012, 0.05 / len(sample.colours))
    for place, (policy, colour, rows) in enumerate(sample.by_policy(pairs)):
        spare = rows["achieved_separation"] - rows["required_separation"]
        groups = spare.groupby((rows["required_separation"] / step).round() * step)
        xs = groups.min().index.to_numpy(float) + apart * (place - (len(sample.colours) - 1) / 2)
        ax.vlines(xs, xs + groups.min(), xs + groups.quantile(0.75), color=colour, linewidth=1.3)
        marker = MARKERS[place % len(MARKERS)]
        ax.plot(xs, xs + groups.median(), marker, color=colour, markersize=4, label=literal(policy))
    limits += np.array([-step, step]) // 2
    bottom = max(0, min(limits[0], achieved.min()) - 10)
    ax.fill_between(limits, bottom, limits, color=FAINT, linewidth=0)
    ax.plot(limits, limits, color=MUTED, linewidth=0.9)
    breaches = f"under the minimum: {(achieved < required - 1e-6).sum():,} of {len(pairs):,}"
    ax.text(0.97, 0.04, breaches, transform=ax.transAxes, ha="right", fontsize=9, color=INK)
    ax.set(xlim=limits, ylim=(bottom, max(ax.get_ylim()[1], limits[1])))
    legend(ax)
    return ax


def plot_spacing(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """How tightly each policy packs the runways: the share of gaps within so many seconds of their minimum."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set(xlabel="Gap over the minimum (s)", ylabel="Gaps this tight or tighter (%)")
    pairs = sample.flights.dropna(subset=["required_separation", "achieved_separation"])
    if pairs.empty:
        return say_empty(ax, "No flight followed another")
    for policy, colour, rows in sample.by_policy(pairs):
        plot_shares(ax, rows["achieved_separation"] - rows["required_separation"], policy, colour)
    widest = max(_MAX_SPARE, float((pairs["achieved_separation"] - pairs["required_separation"]).quantile(0.75)))
    ax.set_xlim(-0.03 * widest, widest)
    legend(ax)
    return ax
