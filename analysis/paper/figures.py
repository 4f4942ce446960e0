"""The figures of ``tmasim reproduce``."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...scheduler import Schedule
from ..plots.schedules import plot_pareto
from ..plots.style import (
    CATEGORY_COLOURS,
    MARKERS,
    MUTED,
    blank_figure,
    legend,
    new_axes,
    policy_colours,
    thousands,
)
from . import published
from .experiments import MIXES, THROUGHPUT


def throughput_figure(table: pd.DataFrame) -> Figure:
    """Figure 3: how much sooner the last flight lands, for each k, with a panel for each mix."""
    figure = blank_figure((9, 3.6))
    colours = list(policy_colours(f"dp:k={k}" for k in THROUGHPUT).values())
    for (mix, shares), ax in zip(MIXES.items(), figure.subplots(1, len(MIXES), sharey=True), strict=True):
        new_axes(ax)
        for place, (k, policy) in enumerate(THROUGHPUT.items()):
            rows = table[(table["mix"] == mix) & (table["policy"] == policy)]
            xs = rows["flights"] + 0.9 * (place - 1)  # side by side, so that no interval hides another
            ax.vlines(xs, rows["vs_earliest_low"], rows["vs_earliest_high"], color=colours[place], linewidth=0.9)
            ax.plot(
                xs, rows["vs_earliest"], marker=MARKERS[place], markersize=4, color=colours[place], label=f"k = {k}"
            )
        ax.set_xlabel(f"Flights, of mix {mix} (H, L, S = {', '.join(map(str, shares))})")
    first = figure.axes[0]
    first.set(ylabel="Last landing before that of\nfcfs-earliest (slots of 4 s)", ylim=(0, None))
    legend(first)
    return figure


def front_figure(front: Sequence[Schedule], baseline: Schedule) -> Figure:
    """Figure 4: the front of one sequence, beside the paper's convex points for a sequence of its own."""
    figure = blank_figure((10, 3.9))
    ours, theirs = figure.subplots(1, 2, width_ratios=(3, 2))
    plot_pareto(front, baseline=baseline, ax=ours)
    lasts, costs, _ = zip(*published.TABLE_5, strict=True)
    new_axes(theirs).plot(
        lasts, costs, "s-", color=CATEGORY_COLOURS[2], markersize=4, linewidth=0.9, label="the paper's"
    )
    lasts, costs = zip(*((s.last_sta / baseline.last_sta, s.cost / baseline.cost) for s in front), strict=True)
    theirs.plot(lasts, costs, color=CATEGORY_COLOURS[0], linewidth=2.5, label="ours, as on the left")
    theirs.set_ylim(bottom=0)
    legend(theirs)
    for ax in (ours, theirs):
        ax.set(xlabel="Last landing (ratio to fcfs-earliest)", ylabel="Cost (ratio to fcfs-earliest)")
    return figure


def scaling_figure(table: pd.DataFrame) -> Figure:
    """CPU time against flights, on logarithmic axes, where linear growth runs parallel to the guide."""
    figure = blank_figure((6, 3.6))
    ax = new_axes(figure.add_subplot())
    for (policy, colour), marker in zip(policy_colours(table["policy"]).items(), MARKERS, strict=False):
        rows = table[table["policy"] == policy]
        ax.loglog(rows["flights"], rows["our_ms"], marker=marker, markersize=4, color=colour, label=policy)
    sizes = table["flights"].unique()
    slope = (table["our_ms"] / table["flights"]).median() / 2
    ax.plot(sizes, slope * sizes, ":", color=MUTED, label="slope of linear growth")
    ax.set(xlabel="Flights", ylabel="CPU time (ms)", xticks=sizes)
    ax.xaxis.set_minor_locator(NullLocator())
    ax.tick_params(which="minor", labelleft=False)
    thousands(ax.xaxis)
    thousands(ax.yaxis)
    legend(ax)
    return figure
