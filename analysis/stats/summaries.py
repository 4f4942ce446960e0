"""Statistics of a study, built up one unit at a time.

The unit is the replication or, for a list of many days, the day. Flights in one run queue behind each other, so
pooling them would give intervals that are far too narrow.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .intervals import Estimator, Interval
from .metrics import GROUP_MEASURES, MEASURES, Measure

Row = dict[str, Any]
Runs = Mapping[str, dict[str, Any]]  # the measures of one unit, by policy

SPLIT_MEASURES = ("cost", "mean_delay", "fuel_kg")
#: What a saving is stated in, and how many of its unit make an hour or a tonne.
SAVINGS = {"delay_minutes": 60, "holding_minutes": 60, "fuel_kg": 1000, "co2_kg": 1000}
_DAYS_A_YEAR = 365
_FEW_FLIGHTS = 5  # in a run or a day
_ABSENT_GROUP = dict.fromkeys(GROUP_MEASURES, math.nan) | dict.fromkeys(("flights", "per_hour", "cost", "lost"), 0.0)


def named(interval: Interval, name: str, prefix: str = "") -> Row:
    """An interval as three columns."""
    return {name: interval.mean, f"{prefix}low": interval.low, f"{prefix}high": interval.high}


def averaged(replications: Sequence[Any]) -> Any:
    """The mean of the same nested numbers from a day's replications. What one of them lacks does not count."""
    first = replications[0]
    if len(replications) == 1:
        return first
    if isinstance(first, dict):
        keys = dict.fromkeys(key for one in replications for key in one)
        return {key: averaged([one[key] for one in replications if key in one]) for key in keys}
    if isinstance(first, list):
        return np.mean(replications, axis=0).tolist()
    known = [value for value in replications if not math.isnan(value)]
    return math.fsum(known) / len(known) if known else math.nan


class Paired:
    """One quantity of a policy, and its difference from the baseline's on the same traffic."""

    def __init__(self, measure: Measure) -> None:
        self.value = Estimator(signed=measure.signed)
        self.difference = Estimator(signed=measure.signed)

    def add(self, value: float, baseline: float) -> None:
        """Count one unit."""
        self.value.add(value)
        self.difference.add(value - baseline, baseline)

    def row(self) -> Row:
        """The mean and the difference, each with its interval."""
        return named(self.value.interval(), "mean") | named(self.difference.interval(), "difference", "difference_")


class Totals:
    """Every measure of every policy, and of what was observed."""

    def __init__(self, policies: Sequence[str], baseline: str) -> None:
        self._baseline = baseline
        self.pairs = {(policy, name): Paired(measure) for policy in policies for name, measure in MEASURES.items()}
        self._observed: dict[str, Estimator] = {}

    def add(self, runs: Runs) -> None:
        """Count one unit."""
        for (policy, name), pair in self.pairs.items():
            pair.add(runs[policy]["values"][name], runs[self._baseline]["values"][name])
        for name, value in runs[self._baseline].get("observed", {}).items():
            self._observed.setdefault(name, Estimator(signed=MEASURES[name].signed)).add(value)

    def means(self) -> dict[str, dict[str, float]]:
        """The means, by policy and measure."""
        means: dict[str, dict[str, float]] = defaultdict(dict)
        for (policy, name), pair in self.pairs.items():
            means[policy][name] = pair.value.mean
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

    def observed(self) -> list[Row]:
        """Rows of `Comparison.observed`."""
        return [{"measure": name, **named(one.interval(), "mean")} for name, one in self._observed.items() if one.count]

    def savings(self, *, whole_days: bool) -> list[Row]:
        """Rows of `Comparison.savings`. Only a run of a whole day can be scaled to a year."""
        rows = []
        for (policy, name), pair in self.pairs.items():
            if policy != self._baseline and name in SAVINGS:
                saving = pair.difference.interval().times(-1)
                yearly = saving.times(_DAYS_A_YEAR / SAVINGS[name] if whole_days else math.nan)
                row = {"policy": policy, "measure": name}
                rows.append(row | named(saving, "saving") | named(yearly, "yearly", "yearly_"))
        return rows

    def precision(self) -> float:
        """Half the widest interval on a change in cost or, with one policy, on its cost; in per cent."""
        costs = {policy: pair for (policy, name), pair in self.pairs.items() if name == "cost"}
        base = costs.pop(self._baseline).value
        if not base.mean:
            return 0.0
        if not costs:
            return 0.0 if base.constant else 100 * base.interval().half_width / base.mean
        return max(0.0 if pair.difference.constant else pair.difference.percent().half_width for pair in costs.values())


class Split:
    """Each saving in two parts: from the baseline to the same policy at k = 0, and from there to the policy."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._parts: dict[tuple[str, str, str], Estimator] = {}

    def add(self, runs: Runs, in_order: Runs) -> None:
        """Count one unit; ``in_order`` has the runs at k = 0."""
        for policy, run in in_order.items():
            for name in SPLIT_MEASURES:
                first, middle, last = (one["values"][name] for one in (runs[self._baseline], run, runs[policy]))
                # Timing cannot save more than the whole of a quantity that is never negative.
                timing = self._parts.setdefault((policy, name, "timing"), Estimator(signed=MEASURES[name].signed))
                timing.add(middle - first, first)
                self._parts.setdefault((policy, name, "reordering"), Estimator()).add(last - middle, first)

    def rows(self) -> list[Row]:
        """Rows of `Comparison.split`."""
        return [
            {"policy": policy, "measure": name, "part": part, **named(change.interval().times(-1), "saving")}
            | named(change.percent().times(-1), "percent", "percent_")
            for (policy, name, part), change in self._parts.items()
        ]


class EnRoute:
    """The holding that an extended AMAN replaces, from the same runs with it switched off."""

    def __init__(self) -> None:
        self._found: dict[str, dict[str, Estimator]] = defaultdict(
            lambda: defaultdict(partial(Estimator, signed=False))
        )

    def add(self, runs: Runs, switched_off: Runs) -> None:
        """Count one unit."""
        for policy, run in switched_off.items():
            on, off, found = runs[policy]["values"], run["values"], self._found[policy]
            found["en_route_minutes"].add(on["en_route_minutes"])
            found["holding_minutes"].add(on["holding_minutes"])
            found["holding_without"].add(off["holding_minutes"])
            found["fuel_saved"].add(off["fuel_kg"] - on["fuel_kg"])
            found["holding_replaced"].add(on["holding_minutes"] - off["holding_minutes"], off["holding_minutes"])

    def rows(self) -> list[Row]:
        """Rows of `Comparison.en_route`."""
        return [
            {"policy": policy}
            | {name: one.mean for name, one in found.items()}
            | named(found["holding_replaced"].interval().times(-1), "holding_replaced")
            | named(found["holding_replaced"].percent().times(-1), "percent", "percent_")
            for policy, found in self._found.items()
        ]


class Groups:
    """The measures of each operation, class and route."""

    def __init__(self, policies: Sequence[str], baseline: str) -> None:
        self._policies = policies
        self._baseline = baseline
        self._units = 0
        self._groups: dict[str, dict[tuple[str, str], Paired]] = {}

    def add(self, runs: Runs) -> None:
        """Count one unit. A group that it lacks counts as having no flights."""
        found = {policy: run["groups"] for policy, run in runs.items()}
        for group in found[self._baseline].keys() - self._groups.keys():
            self._groups[group] = {
                (policy, name): Paired(measure) for policy in self._policies for name, measure in GROUP_MEASURES.items()
            }
            for _ in range(self._units):
                self._add_group(group, defaultdict(dict))
        for group in self._groups:
            self._add_group(group, found)
        self._units += 1

    def _add_group(self, group: str, found: Mapping[str, Mapping[str, Any]]) -> None:
        baseline = found[self._baseline].get(group, _ABSENT_GROUP)
        for (policy, name), pair in self._groups[group].items():
            pair.add(found[policy].get(group, _ABSENT_GROUP)[name], baseline[name])

    def rows(self) -> list[Row]:
        """Rows of `Comparison.groups`.

        Intervals are withheld where one flight can outweigh the rest: in a group of a few, and on the change in any
        group's rate, which turns on when its last flight lands.
        """
        rows = []
        for key, pairs in sorted(self._groups.items()):
            by, group = key.split(" ", 1)
            few = pairs[self._baseline, "flights"].value.mean < _FEW_FLIGHTS
            for (policy, name), pair in pairs.items():
                ends = ("low", "high") * few + ("difference_low", "difference_high") * (few or name == "per_hour")
                withheld = dict.fromkeys(ends, math.nan)
                rows.append({"policy": policy, "by": by, "group": group, "measure": name} | pair.row() | withheld)
        return rows


class Worst:
    """The worst-treated flights: the one delayed longest, and the one that lost most against the baseline."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._found: dict[tuple[str, str], tuple[float, Row]] = {}

    def add(self, replication: int, delays: Mapping[str, Iterable[Sequence[Any]]]) -> None:
        """Look through each policy's ``(id, class, route, delay)``. A lost flight's delay is NaN, and never wins."""
        before = {flight: delay for flight, _, _, delay in delays[self._baseline]}
        for policy, flights in delays.items():
            for flight, wake_class, route, delay in flights:
                baseline = before.get(flight, math.nan)
                for kind, harm in (("longest delay", delay), ("lost most", delay - baseline)):
                    least = 0.0 if kind == "lost most" else -math.inf
                    if harm > self._found.get((policy, kind), (least,))[0]:
                        row = {"policy": policy, "kind": kind, "replication": replication, "id": flight}
                        row |= {"class": wake_class, "route": route, "delay": delay, "baseline_delay": baseline}
                        self._found[policy, kind] = harm, row

    def rows(self, policies: Sequence[str]) -> list[Row]:
        """Rows of `Comparison.worst`."""
        keys = [(policy, kind) for policy in policies for kind in ("longest delay", "lost most")]
        return [self._found[key][1] for key in keys if key in self._found]


class Shares:
    """Each policy's saving, as a percentage of the saving with perfect information."""

    def __init__(self, baseline: str) -> None:
        self._baseline = baseline
        self._saved: dict[str, Estimator] = defaultdict(Estimator)
        self._possible: dict[str, Estimator] = defaultdict(Estimator)
        self._unproved: set[str] = set()

    def add(self, runs: Runs) -> None:
        """Count one unit, over all of its flights."""
        before = runs[self._baseline]["whole_cost"]
        for policy, run in runs.items():
            if "hindsight" in run:
                possible = before - run["hindsight"]["cost"]
                self._saved[policy].add(before - run["whole_cost"], possible)
                self._possible[policy].add(possible)
                if run["hindsight"]["bound"] < 1:
                    self._unproved.add(policy)

    def rows(self) -> list[Row]:
        """Rows of `Comparison.hindsight`."""
        return [
            {"policy": policy, "bound": policy not in self._unproved, "replications": saved.count}
            | {"saving": saved.mean, "possible": self._possible[policy].mean}
            | named(saved.percent(), "share")
            for policy, saved in self._saved.items()
        ]
