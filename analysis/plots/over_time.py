"""Plots of a comparison over time. They draw on its first replications, 20 at most."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..results.comparison import ComparisonTables
from ..stats.intervals import FEW_REPLICATIONS, Interval, interval
from .sample import Sample, sample_of
from .style import (
    CLOSED,
    MUTED,
    add_heading,
    blank_figure,
    key,
    legend,
    legend_room,
    literal,
    new_axes,
    say_empty,
    thousands,
)
from .time_axis import time_axis

_BAND = (0.1, 0.9)
_DEMAND, _DEPARTURES = "#c5cdd6", "#e4e7eb"
_CURVE_POINTS = 600


def plot_delay(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """Mean delay against ETA for each policy, so that each point compares the same flights.

    The band is the 95% interval of the mean or, with under five replications, holds the middle 80% of the flights.
    Crosses along the top mark where flights were diverted or cancelled, since those have no delay.
    """
    sample, ax = sample_of(results), new_axes(ax)
    ax.set_ylabel("Mean delay (min)")
    if sample.flights.empty:
        return say_empty(ax, "No flights")
    keys: list[Artist] = []
    for place, (policy, colour, flights) in enumerate(sample.by_policy(sample.flights)):
        mean, low, high = _delay_by_bin(flights, sample)
        ax.fill_between(sample.centres, low, high, color=colour, alpha=0.14, linewidth=0)
        keys += ax.plot(sample.centres, mean, "o-", color=colour, markersize=3, linewidth=1.8, label=literal(policy))
        lost = sample.centres[np.histogram(flights["eta"][flights["actual"].isna()], sample.edges)[0] > 0]
        if len(lost):
            heights = np.full(len(lost), 0.97 - 0.035 * place)
            ax.plot(lost, heights, "x", color=colour, markersize=5, transform=ax.get_xaxis_transform())
    band = "95% interval" if sample.replications >= FEW_REPLICATIONS else "middle 80% of flights"
    keys.append(Patch(color=MUTED, alpha=0.2, linewidth=0, label=band))
    if sample.flights["actual"].isna().any():
        keys.append(key("diverted or cancelled", color=MUTED, marker="x", linestyle=""))
        ax.margins(y=0.05 + 0.04 * len(sample.colours))
    ax.axhline(0, color=MUTED, linewidth=0.8)
    ax.set_ylim(min(ax.get_ylim()[0], -0.1), max(ax.get_ylim()[1], 1))
    time_axis(ax, sample.clock, sample.edges, "ETA")
    legend(ax, keys + _shade_closures(ax, sample) + _shade_unmeasured(ax, sample), columns=7)
    return ax


def _delay_by_bin(flights: pd.DataFrame, sample: Sample) -> list[np.ndarray]:
    """The mean and the two edges of the band, in minutes. NaN where no flight was due."""
    bins = np.searchsorted(sample.edges, flights["eta"], side="right") - 1
    minutes = flights["delay"].astype(float) / 60
    groups = minutes.groupby(bins)
    if sample.replications < FEW_REPLICATIONS:
        lines = [groups.mean(), *(groups.quantile(share) for share in _BAND)]
    else:
        means = minutes.groupby([bins, flights["replication"].to_numpy()]).mean().dropna().groupby(level=0)
        ends = pd.DataFrame([interval(values) for _, values in means], list(means.groups), Interval._fields)
        # At the thin ends of the traffic, a few replications would give a band that dwarfs the rest.
        ends.loc[means.count() < FEW_REPLICATIONS, ["low", "high"]] = np.nan
        lines = [ends[name] for name in ends]
    return [line.reindex(range(len(sample.edges) - 1)).to_numpy(float) for line in lines]


def plot_demand(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """Flights due an hour, by ETA. It is the same under every policy."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set_ylabel("Demand\n(flights/h)")
    if sample.flights.empty:
        return say_empty(ax, "No flights")
    flights = sample.by_policy(sample.flights)[0][2]
    departures = flights["operation"] == "departure"
    keys = [ax.stairs(_hourly(flights["eta"][~departures], sample), sample.edges, fill=True, color=_DEMAND)]
    if departures.any():
        total = _hourly(flights["eta"], sample)
        keys.append(ax.stairs(total, sample.edges, fill=True, color=_DEPARTURES, zorder=0.9, label="departures"))
        keys[0].set_label("arrivals")
        legend(ax, keys)
    time_axis(ax, sample.clock, sample.edges, "ETA")
    return ax


def plot_throughput(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """Runway movements an hour under each policy, against the demand."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set_ylabel("Flights an hour")
    if sample.flights.empty:
        return say_empty(ax, "No flights")
    policies = sample.by_policy(sample.flights)
    ax.stairs(_hourly(policies[0][2]["eta"], sample), sample.edges, fill=True, color=_DEPARTURES, label="demand")
    for place, (policy, colour, flights) in enumerate(policies):
        width = 1.4 if place else 2.4  # in light traffic the lines coincide, and the first would be hidden
        rates = _hourly(flights["actual"], sample)
        ax.plot(sample.centres, rates, "o-", color=colour, linewidth=width, markersize=2 * width, label=literal(policy))
    time_axis(ax, sample.clock, sample.edges, "Time")
    legend(ax, [*ax.patches, *ax.lines, *_shade_closures(ax, sample)])
    return ax


def plot_cumulative_cost(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """The cost of the flights due so far, lost ones included, as a mean of the replications."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set_ylabel("Cost so far (weighted seconds)")
    if sample.flights.empty:
        return say_empty(ax, "No flights")
    times = np.linspace(sample.edges[0], sample.edges[-1], _CURVE_POINTS)
    for policy, colour, flights in sample.by_policy(sample.flights):
        costs = np.histogram(flights["eta"], times, weights=flights["cost"])[0] / sample.replications
        ax.plot(times, np.append(0, costs.cumsum()), color=colour, linewidth=1.8, label=literal(policy))
    ax.set_ylim(0, max(ax.get_ylim()[1], 10))
    thousands(ax.yaxis)
    time_axis(ax, sample.clock, sample.edges, "ETA")
    legend(ax, [*ax.lines, *_shade_unmeasured(ax, sample)])
    return ax


def plot_holding(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """The mean number of aircraft in the holds, over each stretch of time and over the replications."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set_ylabel("Aircraft holding")
    events = sample.records.events
    events = events[events["kind"].isin(("hold", "leave_hold"))]
    if events.empty:
        return say_empty(ax, "No aircraft held")
    for policy, colour, rows in sample.by_policy(events):
        starts, ends = (rows["time"][rows["kind"] == kind].to_numpy(float) for kind in ("hold", "leave_hold"))
        held = [(edge - starts).clip(min=0).sum() - (edge - ends).clip(min=0).sum() for edge in sample.edges]
        aircraft = np.diff(held) / np.diff(sample.edges) / sample.replications
        ax.plot(sample.centres, aircraft, color=colour, linewidth=1.6, label=literal(policy))
    ax.set_ylim(np.array([-0.02, 1]) * max(ax.get_ylim()[1], 1))
    time_axis(ax, sample.clock, sample.edges, "Time")
    legend(ax, [*ax.lines, *_shade_closures(ax, sample)])
    return ax


def _hourly(times: pd.Series, sample: Sample) -> np.ndarray:
    return np.histogram(times.dropna(), sample.edges)[0] * 3600 / np.diff(sample.edges) / sample.replications


def _shade(ax: Axes, spans: list[tuple[float, float]], label: str, **style: Any) -> list[Artist]:
    """Shade stretches of time, and give their entry for the legend."""
    if not spans:
        return []
    bars = [(start, end - start) for start, end in spans]
    ax.broken_barh(bars, (0, 1), transform=ax.get_xaxis_transform(), linewidth=0, zorder=0.95, **style)
    return [Patch(label=label, linewidth=0, **style)]


def _shade_closures(ax: Axes, sample: Sample) -> list[Artist]:
    spans = sorted({(start, end) for _, start, end in sample.closures()})
    return _shade(ax, spans, "runway closed", facecolor=CLOSED, alpha=0.16)


def _shade_unmeasured(ax: Axes, sample: Sample) -> list[Artist]:
    etas, measured = sample.flights["eta"], sample.flights["measured"].astype(bool)
    if measured.all():
        return []
    first, last = (etas[measured].min(), etas[measured].max()) if measured.any() else (np.inf, np.inf)
    spans = [(sample.edges[0], min(first, sample.edges[-1]))] if etas.min() < first else []
    spans += [(last, sample.edges[-1])] if etas.max() > last else []
    return _shade(ax, spans, "not in the statistics", facecolor="none", edgecolor=_DEMAND, hatch="///")


def delay_figure(results: ComparisonTables, *, heading: bool = True) -> Figure:
    """Delay over time with the demand under it, and the answer on top."""
    figure = blank_figure((10, (5.4 if heading else 4.6) + legend_room(results.policies) / 2))
    top, bottom = figure.subplots(2, height_ratios=(3.2, 1))
    plot_delay(results, ax=top).set_xlabel("")
    plot_demand(results, ax=bottom)
    top.tick_params(labelbottom=False)
    figure.align_ylabels()
    if heading:
        add_heading(figure, results.headline)
    return figure
