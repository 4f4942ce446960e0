"""A sweep's statistics in words and in printed tables."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..output.csv_files import rows_of
from ..output.text_tables import Table
from ..results.sweeps import SweepTables
from ..stats.metrics import MEASURES
from ..stats.summaries import Row, Totals
from .words import Scope, count, less_or_more, lost_note, percent, whole, with_span

_MAX_ROWS = 60
_BRIEF = {"mean_delay": "delay (s)", "mean_holding": "holding (s)", "extra_fuel_kg": "additional fuel (kg)"}


class Finding(NamedTuple):
    """How one policy did at one point. ``change`` is in cost, in per cent of the baseline's."""

    point: str
    policy: str
    delay: float
    change: float
    verdict: str
    lost: bool


def describe(cells: Mapping[str, Any]) -> str:
    """A point in words."""
    return ", ".join(f"{name} = {cell_text(cell)}" for name, cell in cells.items())


def cell_text(cell: Any) -> str:
    """A setting's value, with no needless decimals."""
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def findings(cells: Mapping[str, Any], totals: Totals) -> Iterator[Finding]:
    """What the headline and the notes need to know of a point."""
    for policy, mean in totals.means().items():
        cost, lost = totals.pairs[policy, "cost"].difference, mean["diversions"] + mean["cancellations"] > 0
        yield Finding(describe(cells), policy, mean["mean_delay"], cost.percent().mean, cost.verdict(), lost)


def headline(name: str, scope: Scope, baseline: str, found: Sequence[Finding]) -> str:
    """The answer in a sentence: the range of the best policy's saving or, with one policy, of its delay."""
    over = f"over {scope} of {name}"
    if others := [one for one in found if one.policy != baseline and not math.isnan(one.change)]:
        policies = dict.fromkeys(one.policy for one in others)
        best = min(policies, key=lambda policy: sum(one.change for one in others if one.policy == policy))
        own = sorted((one for one in others if one.policy == best), key=lambda one: -one.change)
        ends = _ends(own, lambda one: less_or_more(one.change))
        return f"Against {baseline}, {best} costs {ends}, {over}."
    if own := [one for one in found if one.policy == baseline and not math.isnan(one.delay)]:
        ends = _ends(sorted(own, key=lambda one: one.delay), lambda one: f"{one.delay:z,.0f} s")
        return f"Under {baseline}, the mean delay is {ends}, {over}."
    return f"There were no flights to measure {over}."


def _ends(ordered: Sequence[Finding], say: Callable[[Finding], str]) -> str:
    first, last = ordered[0], ordered[-1]
    if say(first) == say(last):
        return f"{say(first)} {f'at {first.point}' if len(ordered) == 1 else 'throughout'}"
    return f"from {say(first)} (at {first.point}) to {say(last)} (at {last.point})"


def cautions(scope: Scope, baseline: str, found: Sequence[Finding]) -> list[str]:
    """What could mislead a reader of the tables."""
    notes = scope.cautions()
    if noisy := {one.point for one in found if one.verdict == "may be noise"}:
        notes.append(
            f"At {count(len(noisy), 'point')}, a difference in cost from {baseline} may be noise. {scope.remedy}"
        )
    return notes + lost_note(list(dict.fromkeys(one.policy for one in found if one.lost)))


def tables(sweep: SweepTables) -> list[Table]:
    """Delay and the change in cost at each point, and the flights lost if there are any."""
    table, settings, policies, baseline = sweep.table, sweep.settings_varied, sweep.policies, sweep.baseline

    def across(title: str, measure: str, shown: Sequence[str], cell: Callable[[Row], str]) -> Table:
        lines: dict[tuple[str, ...], list[str]] = {}
        for row in rows_of(table[(table["measure"] == measure) & table["policy"].isin(shown)]):
            lines.setdefault(tuple(cell_text(row[name]) for name in settings), []).append(cell(row))
        rows = [[*point, *cells] for point, cells in lines.items()]
        more = f"; the first {_MAX_ROWS} of {len(rows):,} points" if len(rows) > _MAX_ROWS else ""
        return Table(title + more, [*settings, *shown], rows[:_MAX_ROWS], len(settings))

    intervals = ", with 95% intervals" if table["low"].notna().any() else ""
    key = " (? may be noise)" if intervals else ""
    others = [policy for policy in policies if policy != baseline]
    made = [
        across(f"Mean delay (s){intervals}", "mean_delay", list(table["policy"].unique()), _mean),
        across(f"Cost against {baseline}{intervals}{key}", "cost", others, _change),
    ]
    for measure in ("diversions", "cancellations"):
        if (table["mean"][table["measure"] == measure] > 0).any():
            title = f"{MEASURES[measure].label} a {'day' if sweep.days else 'run'}"
            made.append(across(title, measure, policies, lambda row: f"{row['mean']:,.1f}"))
    return made


def brief(sweep: SweepTables) -> list[Table]:
    """Each policy at each point: delay, holding and fuel, and the change in cost."""
    settings, found = sweep.settings_varied, dict[tuple[str, ...], dict[str, Row]]()
    for row in rows_of(sweep.table[sweep.table["measure"].isin([*_BRIEF, "cost"])]):
        found.setdefault((*(cell_text(row[name]) for name in settings), row["policy"]), {})[row["measure"]] = row
    rows = [
        [
            *names,
            *(
                _mean(own[name]) if name == "mean_delay" else whole(own[name]["mean"]) if name in own else ""
                for name in _BRIEF
            ),
        ]
        + [_change(own["cost"]) if "cost" in own and names[-1] != sweep.baseline else ""] * (len(sweep.policies) > 1)
        for names, own in found.items()
    ]
    header = [*settings, "", *_BRIEF.values(), *[f"cost against {sweep.baseline}"] * (len(sweep.policies) > 1)]
    title = f"Mean of a {'day' if sweep.days else 'run'}" + ", with 95% intervals" * bool(
        sweep.table["low"].notna().any()
    )
    title += " (? may be noise)" * any(row[-1].endswith("?") for row in rows)
    more = f"; the first {_MAX_ROWS} of {len(rows):,} rows" if len(rows) > _MAX_ROWS else ""
    return [Table(title + more, header, rows[:_MAX_ROWS], len(settings) + 1)]


def _mean(row: Row) -> str:
    return with_span(whole, row["mean"], row["low"], row["high"])


def _change(row: Row) -> str:
    ends = row["percent"], row["percent_low"], row["percent_high"]
    noisy = row["difference_low"] < 0 < row["difference_high"] or row["percent_low"] < 0 < row["percent_high"]
    return with_span(lambda value: percent(value, signed=True), *ends) + " ?" * noisy
