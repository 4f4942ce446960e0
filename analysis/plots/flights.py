"""Plots of what a comparison's policies did to the flights, and of the work that it took."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from ...scheduler import InputError
from ..results.comparison import ComparisonTables
from .sample import sample_of
from .style import (
    CATEGORY_COLOURS,
    INK,
    MUTED,
    check_kind,
    key,
    legend,
    literal,
    new_axes,
    plot_shares,
    policy_colours,
    say_empty,
)

_PARTS = {
    "mean_speed_delay": "speed",
    "mean_stretch": "path stretch",
    "mean_holding": "holding",
    "mean_ground_delay": "ground",
}
_GROUPINGS = ("class", "route", "operation")
_MAX_GROUPS = 12


def plot_delay_distribution(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """The share of flights with at most a given delay. A curve that stops short of 100% has lost flights."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set(xlabel="Delay (min; negative is early)", ylabel="Flights with at most this delay (%)")
    flights = sample.flights[sample.flights["measured"].astype(bool)]
    if flights.empty:
        return say_empty(ax, "No flights")
    for policy, colour, rows in sample.by_policy(flights):
        plot_shares(ax, rows["delay"] / 60, policy, colour)
    ax.set_xlim(_at_least_a_minute(ax.get_xlim()))
    legend(ax)
    return ax


def _at_least_a_minute(limits: tuple[float, float]) -> tuple[float, float]:
    """Limits in minutes on which a few seconds look as small as they are."""
    return limits[0], max(limits[1], 1.0)


def plot_delay_parts(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """Where each policy's mean delay was taken: by speed, by a longer path, in a hold or on the ground."""
    check_kind(results, "comparison")
    ax = new_axes(ax)
    ax.set_xlabel("Mean delay (min; negative is time won)")
    minutes = results.summary.loc[list(results.policies), list(_PARTS)].astype(float) / 60
    if minutes.isna().all(axis=None):
        return say_empty(ax, "No flights")
    minutes = minutes.fillna(0)
    rows = -np.arange(len(minutes))
    right, left = np.zeros(len(rows)), np.zeros(len(rows))
    for (part, label), colour in zip(_PARTS.items(), CATEGORY_COLOURS, strict=False):
        widths = minutes[part].to_numpy()
        if widths.any():
            ax.barh(rows, widths, 0.55, np.where(widths < 0, left, right), color=colour, label=label)
        right, left = right + widths.clip(min=0), left + widths.clip(max=0)
    for row, end, total in zip(rows, right, right + left, strict=True):
        ax.annotate(f"{total:z.1f} min", (end, row), (4, 0), textcoords="offset points", va="center", fontsize=9)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_yticks(rows, [literal(policy, 24) for policy in results.policies])
    ax.set(xlim=_at_least_a_minute((1.1 * left.min(), 1.2 * right.max())), ylim=(rows[-1] - 0.8, 0.8))
    ax.grid(False)
    legend(ax)
    return ax


def plot_delay_by(
    results: ComparisonTables, by: Literal["class", "route", "operation"] = "class", *, ax: Axes | None = None
) -> Axes:
    """Who pays: the mean delay of each class, route or operation, with 95% intervals over replications.

    Of more than 12 groups, the busiest are shown.
    """
    if by not in _GROUPINGS:
        raise InputError(f"Cannot group by {by!r}. Use one of: {', '.join(_GROUPINGS)}.")
    check_kind(results, "comparison")
    ax = new_axes(ax)
    ax.set(xlabel=by.capitalize(), ylabel="Mean delay (min)")
    table = results.groups[results.groups["by"] == by]
    sizes = table[table["measure"] == "flights"].groupby("group", sort=False)["mean"].max()
    groups = list(sizes.index[sizes.index.isin(sizes[sizes > 0].nlargest(_MAX_GROUPS).index)])
    if not groups:
        return say_empty(ax, "No flights")
    delays, width = table[table["measure"] == "mean_delay"], 0.8 / len(results.policies)
    for place, (policy, colour) in enumerate(policy_colours(results.policies).items()):
        rows = delays[delays["policy"] == policy].set_index("group").reindex(groups)
        mean, low, high = (rows[column].to_numpy(float) / 60 for column in ("mean", "low", "high"))
        xs = np.arange(len(groups)) - 0.4 + width * (place + 0.5)
        ax.bar(xs, mean, 0.9 * width, color=colour, label=literal(policy))
        ax.vlines(xs, low, high, color=INK, linewidth=0.9)
    labels = [literal(group, 14) for group in groups]
    crowded = len(labels) * max(map(len, labels)) > 48
    ax.set_xticks(range(len(groups)), labels, rotation=35 * crowded, ha="right" if crowded else "center")
    ax.axhline(0, color=MUTED, linewidth=0.8)
    ax.set_ylim(_at_least_a_minute(ax.get_ylim()))
    legend(ax)
    return ax


def plot_stability(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """How far each flight's STA moved in all, between its first plan and its last."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set(xlabel="Total movement of the STA (min)", ylabel="Flights moved at most this far (%)")
    flights = sample.flights[sample.flights["measured"].astype(bool)]
    if not flights["sta_moved"].any():
        return say_empty(ax, "No STA ever moved")
    for policy, colour, rows in sample.by_policy(flights):
        plot_shares(ax, rows["sta_moved"] / 60, policy, colour)
    legend(ax)
    return ax


def plot_solver_time(results: ComparisonTables, *, ax: Axes | None = None) -> Axes:
    """The time to plan one cycle against its number of flights: the median, and a band up to the slowest."""
    sample, ax = sample_of(results), new_axes(ax)
    ax.set(xlabel="Problem size (flights)", ylabel="Solve time (ms)")
    cycles = sample.records.cycles
    cycles = cycles[(cycles["solves"] > 0) & (cycles["solve_seconds"] > 0)]
    if cycles.empty:
        return say_empty(ax, "Nothing was solved")
    for policy, colour, rows in sample.by_policy(cycles):
        times = (rows["solve_seconds"] * 1000).groupby(rows["flights"]).agg(["median", "max"])
        ax.fill_between(times.index, times["median"], times["max"], color=colour, alpha=0.14, linewidth=0)
        ax.plot(times.index, times["median"], "o-", color=colour, markersize=3, label=literal(policy))
    ax.set(yscale="log", xlim=(0, cycles["flights"].max() + 1))
    low, high = np.log10(ax.dataLim.intervaly)
    ax.set_ylim(10 ** np.floor(low), 10 ** (np.floor(high) + 1))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    legend(ax, [*ax.lines, key("up to the slowest", color=MUTED, alpha=0.2, linewidth=7)])
    return ax
