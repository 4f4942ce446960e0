"""The tables of a comparison's report."""

import math
from collections.abc import Iterable
from typing import Any

from ..output.csv_files import rows_of
from ..results.comparison import ComparisonTables
from ..stats.metrics import MEASURES
from ..text import comparison as comparison_text
from ..text import words
from .page import Estimate, PageTable, Rows

_MAIN = ("landings_per_hour", "cost", "mean_delay", "p95_delay", "max_delay", "mean_holding", "diversions")
_WHERE_ANY = ("departures_per_hour", "mean_ground_delay", "cancellations", "go_arounds")
_CHANGES = ("cost", "mean_delay", "p95_delay", "mean_holding", "fuel_kg", "co2_kg", "runway_minutes")
_STABILITY = ("sta_changes", "sta_moved", "runway_changes", "place_changes", "mean_shift", "max_shift")
_PARTS = {"timing": "Timing and runway choice (k = 0)", "reordering": "Reordering"}


def answer_tables(results: ComparisonTables) -> list[PageTable]:
    """What stands under the headline."""
    shown = {*_MAIN, "mean_shift", *(name for name in _WHERE_ANY if results.summary[name].max() > 0)}
    several = results.replications > 1
    caption = f"Means of {results.replications:,} replications, with 95% intervals. " if several else ""
    caption += "Delay is the runway time less the unimpeded ETA. Cost adds up the weighted seconds early or late"
    means = _means(results, "", (name for name in MEASURES if name in shown))
    return [means._replace(caption=f"{caption}, and a charge for each flight lost."), _changes(results)]


def _means(results: ComparisonTables, title: str, measures: Iterable[str]) -> PageTable:
    found = {(row["policy"], row["measure"]): row for row in rows_of(results.intervals)}
    rows: Rows = [
        [MEASURES[name].title, *(_estimate(found[policy, name], name) for policy in results.policies)]
        for name in measures
    ]
    return PageTable(title, ["", *results.policies], rows)


def _estimate(row: dict[str, Any], measure: str) -> Estimate:
    ends = "" if row["low"] == row["high"] else words.span(row["low"], row["high"], measure)
    return Estimate(MEASURES[measure].format(row["mean"]), ends)


def _changes(results: ComparisonTables) -> PageTable:
    found = {(row["policy"], row["measure"]): row for row in rows_of(results.differences)}
    others = [policy for policy in results.policies if policy != results.baseline]
    rows: Rows = [
        [MEASURES[name].title, *(_change(found[policy, name]) for policy in others)]
        for name in _CHANGES
        if others and results.summary[name].any()
    ]
    caption = "Each replication is set against the same traffic under the baseline."
    if results.replications > 1:
        caption += " Bold: the 95% interval leaves out zero. The other changes may be noise."
    return PageTable(f"Change from {results.baseline}", ["", *others], rows, caption=caption)


def _change(row: dict[str, Any]) -> Estimate:
    name, share = row["measure"], row["percent"]
    value = MEASURES[name].format(row["difference"], signed=True)
    ends = "" if row["low"] == row["high"] else words.span(row["low"], row["high"], name, signed=True)
    # Time advance makes delays negative, and a fall of over 100% would read as an error.
    percent = words.percent(share, signed=True) if share >= -100 else ""
    return Estimate(value, ends, percent, row["verdict"] in ("lower", "higher"))


def saving_tables(results: ComparisonTables) -> list[PageTable]:
    """Where the saving comes from, and how much of what hindsight allows was won."""
    split = {(row["policy"], row["part"]): row for row in rows_of(results.split) if row["measure"] == "cost"}
    policies = list(dict.fromkeys(policy for policy, _ in split))
    rows: Rows = [[label, *(_share(split[policy, part]) for policy in policies)] for part, label in _PARTS.items()]
    caption = f"In per cent of the cost of {results.baseline}."
    tables = [PageTable("Where the saving comes from", ["", *policies], rows if split else [], caption=caption)]
    return [*tables, PageTable(*comparison_text.hindsight_table(rows_of(results.hindsight)))]


def _share(row: dict[str, Any]) -> Estimate:
    return Estimate(words.percent(row["percent"]), words.span(row["percent_low"], row["percent_high"]))


def fairness_tables(results: ComparisonTables) -> list[PageTable]:
    """The worst-treated flights, and the delay of every group."""
    worst = []
    for row in rows_of(results.worst):
        names = [row[name] if isinstance(row[name], str) else "" for name in ("id", "class", "route")]
        kind = "Longest delay" if row["kind"] == "longest delay" else f"Lost most against {results.baseline}"
        delays = ["-" if math.isnan(row[name]) else f"{row[name]:z,.0f}" for name in ("delay", "baseline_delay")]
        worst.append([row["policy"], kind, *names, str(row["replication"]), *delays])
    header = ["", "", "Flight", "Class", "Route", "Replication", "Delay (s)", "Baseline's (s)"]
    groups: dict[str, list[str | Estimate]] = {}
    for row in rows_of(results.groups):
        if row["measure"] == "mean_delay":
            groups.setdefault(f"{row['by'].capitalize()} {row['group']}", []).append(_estimate(row, "mean_delay"))
    rows = [[name, *cells] for name, cells in groups.items()]
    return [
        PageTable(*comparison_text.operations_table(results.policies, rows_of(results.groups))),
        PageTable("The worst-treated flights", header, worst, left=5),
        PageTable("Mean delay of every group (s)", ["", *results.policies], rows, folded=True),
    ]


def stability_tables(results: ComparisonTables) -> list[PageTable]:
    """How much the plan changed, and then every measure for the record."""
    return [_means(results, "", _STABILITY), _means(results, "Every measure", MEASURES)._replace(folded=True)]
