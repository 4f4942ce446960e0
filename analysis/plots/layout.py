"""Figures of stacked panels, whose margins are reckoned from the lengths of their labels.

Matplotlib's layout engines measure every tick several times, which takes as long as drawing does.
"""

import math
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .style import INK, heading_lines, text_inches

#: A plot that lacks only its ``ax``, and the height of its axes in inches.
Panel = tuple[Callable[..., Axes], float]

#: The widths of a page's figures, in inches: a whole row, half of one, and a phone's.
WIDE, HALF, NARROW = 10.0, 5.0, 4.2

# In inches.
_LEAST_LEFT, _RIGHT, _PAD = 0.72, 0.2, 0.12
_LINE, _LEGEND_ROW = 0.17, 0.195


def stacked_figure(width: float, panels: Sequence[Panel], heading: str = "") -> Figure:
    """Plots one above another, with their axes in line. Only the last labels its x axis."""
    figure = Figure(figsize=(width, 1))
    axes = [figure.add_axes((0, 0, 1 - (_LEAST_LEFT + _RIGHT) / width, 1)) for _ in panels]
    for ax, (plot, height) in zip(axes, panels, strict=True):
        ax.locator_params(axis="y", nbins=2 + round(1.6 * height), steps=[1, 2, 5, 10])  # ticks take most of the time
        plot(ax=ax)
    for ax in axes[:-1]:
        ax.set_xlabel("")
        ax.tick_params(labelbottom=False)

    beside = max(_y_tick_inches(ax) for ax in [ax for ax in axes if ax.get_ylabel()] or axes) + _PAD
    labels = _LINE * max(len(ax.get_ylabel().splitlines()) for ax in axes)
    left = max(_LEAST_LEFT, beside + labels + _PAD / 2, *(_y_tick_inches(ax) + 1.5 * _PAD for ax in axes))
    inner, under = width - left - _RIGHT, _x_tick_inches(axes[-1]) + _PAD
    lines = heading_lines(heading, width)
    tops = [_legend_inches(ax) + _PAD for ax in axes]
    total = sum(height for _, height in panels) + sum(tops) + under + _LINE + _PAD / 2 + 1.25 * _LINE * len(lines)
    figure.set_figheight(total)
    if lines:
        figure.text(0.01, 1 - _PAD / 2 / total, "\n".join(lines), va="top", fontsize=11, color=INK)

    bottom = under + _LINE + _PAD / 2
    for ax, (_, height), top in reversed(list(zip(axes, panels, tops, strict=True))):
        ax.set_position((left / width, bottom / total, inner / width, height / total))
        # Fixed places spare Matplotlib its search for them.
        ax.set_title("", y=1)
        ax.xaxis.set_label_coords(0.5, -under / height)
        ax.yaxis.set_label_coords(-beside / inner, 0.5)
        if legend := ax.get_legend():
            legend.set_bbox_to_anchor(((_LEAST_LEFT - left) / inner, 1))
        bottom += height + top
    return figure


def _y_tick_inches(ax: Axes) -> float:
    return max((text_inches(label.get_text()) for label in ax.get_yticklabels()), default=0)


def _x_tick_inches(ax: Axes) -> float:
    labels = [(label.get_text(), math.sin(math.radians(label.get_rotation()))) for label in ax.get_xticklabels()]
    return max((_LINE * len(text.splitlines()) + slope * text_inches(text) for text, slope in labels), default=0)


def _legend_inches(ax: Axes) -> float:
    legend = ax.get_legend()
    return _LEGEND_ROW * math.ceil(len(legend.get_texts()) / legend._ncols) + _PAD / 2 if legend else 0  # type: ignore[attr-defined]
