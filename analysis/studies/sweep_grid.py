"""The grid of a sweep, and the scenario and policies at each of its points."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

from ...scheduler import InputError
from ..runner.case import Case
from ..runner.limits import MAX_SWEEP_POINTS
from ..runner.overrides import changed, plain, write_value
from ..runner.policies import Entrant
from ..runner.runs import Series

_OF_POLICY = ("k", "objective", "labels")
_OF_DEMAND = ("rate", "hours")


class Point(NamedTuple):
    """One combination: its values as cells of a table, and a series for each policy."""

    cells: dict[str, Any]
    series: list[Series]


class Grid:
    """The values of each setting.

    Attributes
    ----------
    cells
        The values as a table holds them: numbers if all of a setting's are, or else text.
    """

    def __init__(self, vary: Mapping[str, Iterable[Any]]) -> None:
        if not isinstance(vary, Mapping) or not vary:
            raise InputError("Nothing is varied. Give a setting and its values, as in --vary rate=50,60,70.")
        self._values = {name: _listed(name, values) for name, values in vary.items()}
        self.size = math.prod(map(len, self._values.values()))
        if self.size > MAX_SWEEP_POINTS:
            raise InputError(f"The grid has over {MAX_SWEEP_POINTS:,} points. Give fewer values, or split the sweep.")
        self.cells = {name: _cells(name, values) for name, values in self._values.items()}

    def flags(self) -> list[str]:
        """The grid as ``--vary`` takes it."""
        return [f"{name}={','.join(map(write_value, values))}" for name, values in self._values.items()]

    def relabelled(self, entrants: tuple[Entrant, ...]) -> tuple[Entrant, ...]:
        """The policies, without the settings in their labels that the grid will change."""
        varied = [name for name in _OF_POLICY if name in self._values]
        if varied and not any(entrant.searches for entrant in entrants):
            raise InputError(f"{varied[0]} is a setting of dp and dp-greedy, and neither is run. Add --policy dp.")
        renamed = [replace(one, label=_without(one.label, varied)) if one.searches else one for one in entrants]
        labels = [entrant.label for entrant in renamed]
        if twice := next((label for label in labels if labels.count(label) > 1), None):
            raise InputError(f"Two policies differ only in {', '.join(varied)}, which is varied. Give {twice} once.")
        return tuple(renamed)

    def points(self, case: Case, entrants: tuple[Entrant, ...]) -> list[Point]:
        """Every combination, checked, with the last setting changing fastest."""
        for name in self._values:
            if case.traffic is not None and (name in _OF_DEMAND or name.partition(".")[0] == "demand"):
                raise InputError(f"A traffic list replaces generated demand, so {name} cannot vary. Leave one out.")
        points = []
        for values, cells in zip(product(*self._values.values()), product(*self.cells.values()), strict=True):
            point = Point(dict(zip(self.cells, cells, strict=True)), [])
            try:
                point.series.extend(_series(case, entrants, dict(zip(self.cells, values, strict=True))))
            except InputError as error:
                raise InputError(f"At {describe(point.cells)}: {error}") from None
            points.append(point)
        return points


def describe(cells: Mapping[str, Any]) -> str:
    """A point in words."""
    return ", ".join(f"{name} = {cell_text(cell)}" for name, cell in cells.items())


def cell_text(cell: Any) -> str:
    """A setting's value, with no needless decimals."""
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"The values of {name} are not a list. Write them as [{values!r}].")
    listed = [plain(value) for value in islice(values, MAX_SWEEP_POINTS + 1)]
    if not listed:
        raise InputError(f"{name} has no values. Give at least one.")
    return listed


def _cells(name: str, values: list[Any]) -> list[Any]:
    if all(type(value) in (int, float) for value in values):
        cells = values
    else:
        cells = [value if isinstance(value, str) else write_value(value) for value in values]
    if len(set(cells)) < len(cells):
        raise InputError(f"{name} has the value {max(cells, key=cells.count)} twice. Give each value once.")
    return cells


def _without(label: str, names: list[str]) -> str:
    name, _, settings = label.partition(":")
    kept = [item for item in settings.split(",") if item.partition("=")[0].strip().lower() not in names]
    return f"{name}:{','.join(kept)}" if any(kept) else name


def _series(case: Case, entrants: tuple[Entrant, ...], values: dict[str, Any]) -> list[Series]:
    of_policy = {name: values.pop(name) for name in _OF_POLICY if name in values}
    of_demand = {name: values.pop(name) for name in _OF_DEMAND if name in values}
    scenario = case.scenario.steady(**of_demand) if of_demand else case.scenario
    case = replace(case, scenario=changed(scenario, values))
    return [Series(case, entrant.with_settings(**of_policy)) for entrant in entrants]
