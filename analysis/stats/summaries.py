"""Statistics of a study, built up one replication at a time.

The unit is always the replication. Flights in one run queue behind each other, so pooling them would give
intervals that are far too narrow.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from .intervals import Estimator, Interval
from .metrics import MEASURES

Row = dict[str, Any]
Runs = Mapping[str, dict[str, Any]]  # the measures of one replication, by policy

SPLIT_MEASURES = ("cost", "mean_delay", "fuel_kg")
_ABSENT_GROUP = {"flights": 0.0, "per_hour": 0.0, "mean_delay": math.nan, "cost": 0.0, "lost": 0.0}


def named(interval: Interval, name: str, prefix: str = "") -> Row:
    """An interval as three columns."""
    return {name: interval.mean, f"{prefix}low": interval.low, f"{prefix}high": interval.high}


class Paired:
    """One quantity of a policy, and its difference from the baseline's on the same traffic."""

    def __init__(self) -> None:
        self.value = Estimator()
        self.difference = Estimator()

    def add(self, value: float, baseline: float) -> None:
        """Count one replication."""
        self.value.add(value)
        self.difference.add(value - baseline, baseline)

    def row(self) -> Row:
        """The mean and the difference, each with its interval."""
        return named(self.value.interval(), "mean") | named(self.difference.interval(), "difference", "difference_")


class Totals:
    """Every measure of every policy."""

    def __init__(self, policies: Sequence[str], baseline: str) -> None:
        self._baseline = baseline
        self.pairs = {(policy, name): Paired() for policy in policies for name in MEASURES}

    def add(self, runs: Runs) -> None:
        """Count one replication."""
        for (policy, name), pair in self.pairs.items():
            pair.add(runs[policy]["values"][name], runs[self._baseline]["values"][name])

    def means(self) -> dict[str, dict[str, float]]:
        """The means, by policy and measure."""
        means: dict[str, dict[str, float]] = defaultdict(dict)
        for (policy, name), pair in self.pairs.items():
            means[policy][name] = pair.value.interval().mean
        return dict(means)

    def intervals(self) -> list[Row]:
        """Rows of `Comparison.intervals`."""
        return [
            {"policy": policy, "measure": name, **named(pair.value.interval(), "mean")}
            for (policy, name), pair in self.pairs.items()
        ]

    def differences(self) -> list[Row]:
        """Rows of `Comparison.differences`."""
        return [
            {"policy": policy, "measure": name, **named(pair.difference.interval(), "difference")}
            | named(pair.difference.percent(), "percent", "percent_")
            | {"verdict": pair.difference.verdict()}
            for (policy, name), pair in self.pairs.items()
            if policy != self._baseline
        ]


class Split:
    """Each saving in two parts: from the baseline to the same policy at k = 0, and from there to the policy."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._parts: dict[tuple[str, str, str], Estimator] = defaultdict(Estimator)

    def add(self, runs: Runs, in_order: Runs) -> None:
        """Count one replication; ``in_order`` has the runs at k = 0."""
        for policy, run in in_order.items():
            for name in SPLIT_MEASURES:
                first, middle, last = (one["values"][name] for one in (runs[self._baseline], run, runs[policy]))
                self._parts[policy, name, "timing"].add(first - middle, first)
                self._parts[policy, name, "reordering"].add(middle - last, first)

    def rows(self) -> list[Row]:
        """Rows of `Comparison.split`."""
        return [
            {"policy": policy, "measure": name, "part": part, **named(estimator.interval(), "saving")}
            | named(estimator.percent(), "percent", "percent_")
            for (policy, name, part), estimator in self._parts.items()
        ]


class Groups:
    """Who pays: the measures of each operation, class and route."""

    def __init__(self, policies: Sequence[str], baseline: str) -> None:
        self._policies = policies
        self._baseline = baseline
        self._replications = 0
        self._groups: dict[tuple[str, str], dict[tuple[str, str], Paired]] = {}

    def add(self, runs: Runs) -> None:
        """Count one replication. A group that it lacks counts as having no flights."""
        found = {policy: {(by, name): values for by, name, values in runs[policy]["groups"]} for policy in runs}
        for group in found[self._baseline].keys() - self._groups.keys():
            self._groups[group] = {(policy, name): Paired() for policy in self._policies for name in _ABSENT_GROUP}
            for _ in range(self._replications):
                self._add_group(group, defaultdict(dict))
        for group in self._groups:
            self._add_group(group, found)
        self._replications += 1

    def _add_group(self, group: tuple[str, str], found: Mapping[str, Mapping[tuple[str, str], Any]]) -> None:
        baseline = found[self._baseline].get(group, _ABSENT_GROUP)
        for (policy, name), pair in self._groups[group].items():
            pair.add(found[policy].get(group, _ABSENT_GROUP)[name], baseline[name])

    def rows(self) -> list[Row]:
        """Rows of `Comparison.groups`."""
        return [
            {"policy": policy, "by": by, "group": group, "measure": name, **pair.row()}
            for by, group in sorted(self._groups)
            for (policy, name), pair in self._groups[by, group].items()
        ]


class Worst:
    """The worst-treated flights: the one delayed longest, and the one that lost most against the baseline."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._found: dict[tuple[str, str], tuple[float, Row]] = {}

    def add(self, replication: int, runs: Runs) -> None:
        """Look through one replication. A flight that used no runway has NaN for a delay, and never wins."""
        before = {flight: delay for flight, _, _, delay in runs[self._baseline]["delays"]}
        for policy, run in runs.items():
            for flight, wake_class, route, delay in run["delays"]:
                for kind, harm in (("longest delay", delay), ("lost most", delay - before[flight])):
                    least = 0.0 if kind == "lost most" else -math.inf
                    if harm > self._found.get((policy, kind), (least,))[0]:
                        row = {"policy": policy, "kind": kind, "replication": replication, "id": flight}
                        row |= {"class": wake_class, "route": route, "delay": delay, "baseline_delay": before[flight]}
                        self._found[policy, kind] = harm, row

    def rows(self, policies: Sequence[str]) -> list[Row]:
        """Rows of `Comparison.worst`."""
        keys = [(policy, kind) for policy in policies for kind in ("longest delay", "lost most")]
        return [self._found[key][1] for key in keys if key in self._found]


class Shares:
    """How much each policy won of the saving that knowing all the traffic in advance would give."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._won: dict[str, Estimator] = defaultdict(Estimator)
        self._possible: dict[str, Estimator] = defaultdict(Estimator)
        self._unproved: set[str] = set()

    def add(self, runs: Runs) -> None:
        """Count one replication, over all of its flights."""
        before = runs[self._baseline]["whole_cost"]
        for policy, run in runs.items():
            if "hindsight" in run:
                possible = before - run["hindsight"]["cost"]
                self._won[policy].add(before - run["whole_cost"], possible)
                self._possible[policy].add(possible)
                if not run["hindsight"]["bound"]:
                    self._unproved.add(policy)

    def rows(self) -> list[Row]:
        """Rows of `Comparison.hindsight`."""
        return [
            {"policy": policy, "bound": policy not in self._unproved, "replications": won.count}
            | {"saving": won.interval().mean, "possible": self._possible[policy].interval().mean}
            | named(won.percent(), "share")
            for policy, won in self._won.items()
        ]
