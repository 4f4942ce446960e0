"""Pictures of simulated against observed days."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plots.style import FAINT, INK, MUTED, add_heading, blank_figure, key, legend, literal, new_axes, plot_shares
from .measures import SIDES

if TYPE_CHECKING:
    from .validate import Validation

_COLOURS = {"observed": INK, "simulated": "#D55E00"}
_MAX_NAMED_DAYS = 8
_LONGEST_GAP = 420


def plot_observed_transit(validation: "Validation", *, ax: Axes | None = None) -> Axes:
    """Mean transit by hour of entry, observed and simulated, beside the reference day's mean."""
    ax = _by_hour(validation, "transit", 60, ax)
    guess = validation.days["observed_transit"][validation.reference] / 60
    line = ax.axhline(guess, color=MUTED, linestyle=":", label=f"guess: the mean of {literal(validation.reference)}")
    ax.set(ylabel="Mean transit (min)", xlabel="Hour of entry")
    legend(ax, [*(key(side, color=_COLOURS[side]) for side in SIDES), line])
    return ax


def plot_observed_landings(validation: "Validation", *, ax: Axes | None = None) -> Axes:
    """Landings in each hour, observed and simulated."""
    ax = _by_hour(validation, "landings", 1, ax)
    ax.set(ylabel="Landings an hour", xlabel="Hour of landing")
    legend(ax, [key(side, color=_COLOURS[side]) for side in SIDES])
    return ax


def plot_observed_gaps(validation: "Validation", *, ax: Axes | None = None) -> Axes:
    """The spread of the gaps between landings on one runway over all days, observed and simulated."""
    ax = new_axes(ax)
    for side in SIDES:
        plot_shares(ax, validation.gaps["gap"][validation.gaps["side"] == side], side, _COLOURS[side])
    ax.set(xlim=(0, _LONGEST_GAP), xlabel="Gap to the previous landing (s)", ylabel="Gaps up to this (%)")
    legend(ax)
    return ax


def _by_hour(validation: "Validation", measure: str, unit: float, ax: Axes | None) -> Axes:
    """The days side by side, 24 hours to each."""
    ax = new_axes(ax, (10, 3.5))
    names = list(validation.days.index)
    for place, (_, day) in enumerate(validation.hours.groupby("day")):
        hours = day.set_index("hour").reindex(range(day["hour"].min(), day["hour"].max() + 1))
        for side in SIDES:
            x, y = 24 * place + hours.index + 0.5, hours[f"{side}_{measure}"] / unit
            y = y.fillna(0) if measure == "landings" else y
            ax.plot(x, y, ".-", color=_COLOURS[side], linewidth=1.3, markersize=3)
        ax.axvline(24 * place, color=FAINT, zorder=0)
    ax.axvspan(start := 24 * names.index(validation.reference), start + 24, color=FAINT, alpha=0.5, zorder=0)
    stride = -(-len(names) // _MAX_NAMED_DAYS)
    ticks = range(0, 24 * len(names), 3 if len(names) < 3 else 6) if stride == 1 else range(0)
    labels = {tick: f"{tick % 24:02}" for tick in ticks}
    labels |= {24 * place + 12: f"12\n{literal(names[place], 22)}" for place in range(0, len(names), stride)}
    ax.set_xticks(list(labels), list(labels.values()))
    ax.set(xlim=(0, 24 * len(names)), ylim=(0, None))
    return ax


def validation_figure(validation: "Validation") -> Figure:
    """The three plots as a figure to save."""
    figure = blank_figure((9, 8))
    add_heading(figure, f"{validation.scenario.name} under FCFS. {validation}")
    plots = plot_observed_transit, plot_observed_landings, plot_observed_gaps
    for plot, ax in zip(plots, figure.subplots(3, height_ratios=(4, 3, 3)), strict=True):
        plot(validation, ax=ax)
    return figure
