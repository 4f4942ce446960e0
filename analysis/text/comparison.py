"""A comparison's statistics in words and in printed tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..output.csv_files import rows_of
from ..output.text_tables import Table
from ..results.comparison import ComparisonTables
from ..stats.intervals import FEW_REPLICATIONS
from ..stats.metrics import GROUP_MEASURES, HEADLINE, MEASURES

Row = Mapping[str, Any]
Means = Mapping[str, Mapping[str, float]]

_CHANGES = ("cost", "mean_delay", "fuel_kg", "runway_minutes")
_WHERE_NOT_ZERO = (
    "departures_per_hour",
    "cancellations",
    "go_arounds",
    "interventions",
    "runway_changes",
    "place_changes",
    "places_moved",
)


def count(number: int, noun: str) -> str:
    """A number with its noun."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(value: float, *, signed: bool = False) -> str:
    """A percentage, with a decimal only where it is small."""
    return "-" if math.isnan(value) else f"{value:{'+' if signed else ''}z.{1 if abs(value) < 9.95 else 0}f}%"


def less_or_more(change: float) -> str:
    """A percentage change as "12% less" or "12% more"."""
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'}"


def span(low: float, high: float, measure: str | None = None, *, signed: bool = False) -> str:
    """An interval on a measure, or else on a percentage; empty where there is none."""
    write = MEASURES[measure].format if measure else percent
    return "" if math.isnan(low) else f"{write(low, signed=signed)} to {write(high, signed=signed)}"


def with_span(write: Callable[[float], str], value: float, low: float, high: float) -> str:
    """A value, and its interval if it has one."""
    return write(value) + ("" if math.isnan(low) else f" ({write(low)} to {write(high)})")


def headline(name: str, replications: int, baseline: str, means: Means, differences: Sequence[Row]) -> str:
    """The answer in a sentence: the cheapest other policy against the baseline."""
    scope = f"over {count(replications, 'replication')} of {name}"
    base = means[baseline]
    if not base["flights"]:
        return f"There were no flights to measure {scope}."
    costs = [row for row in differences if row["measure"] == "cost"]
    if not costs:
        delay, cost = MEASURES["mean_delay"].format(base["mean_delay"]), MEASURES["cost"].format(base["cost"])
        flights = count(round(base["flights"]), "flight")
        return f"Under {baseline}, the mean delay of {flights} is {delay} s and the cost {cost}, {scope}."
    best = min(costs, key=lambda row: row["difference"])
    delays = f"{means[best['policy']]['mean_delay']:z,.0f} s against {base['mean_delay']:z,.0f} s"
    doubt = "; the difference may be noise" if best["verdict"] == "may be noise" else ""
    return f"{best['policy']} costs {_cost_change(best, baseline)}, with a mean delay of {delays}, {scope}{doubt}."


def _cost_change(row: Row, baseline: str) -> str:
    if row["difference"] == 0:
        return f"the same as {baseline}"
    sign, word = (1, "more") if row["difference"] > 0 else (-1, "less")
    if math.isnan(row["percent"]):
        return f"{MEASURES['cost'].format(abs(row['difference']))} {word} than {baseline}"
    interval = span(*sorted([sign * row["percent_low"], sign * row["percent_high"]]))
    return f"{less_or_more(row['percent'])} than {baseline}" + (f" (95% interval {interval})" if interval else "")


def replication_notes(replications: int) -> list[str]:
    """A caution where there are too few replications."""
    if replications == 1:
        return ["One replication gives no interval, so any difference may be noise. Run 10 or more to find out."]
    if replications < FEW_REPLICATIONS:
        return [f"{replications} replications are too few for firm intervals. Run 10 or more."]
    return []


def cautions(replications: int, baseline: str, means: Means, differences: Sequence[Row]) -> list[str]:
    """What could mislead a reader of the table."""
    notes = replication_notes(replications) if differences or replications > 1 else []
    if noisy := [row["policy"] for row in differences if (row["measure"], row["verdict"]) == ("cost", "may be noise")]:
        notes.append(
            f"The difference in cost from {baseline} may be noise for {', '.join(noisy)}. Run more replications."
        )
    return notes + lost_note([name for name, mean in means.items() if mean["diversions"] + mean["cancellations"] > 0])


def lost_note(policies: Sequence[str]) -> list[str]:
    """A caution where these policies lost flights."""
    note = "Cost and fuel count them; delay does not, so judge by cost."
    return [f"Flights were diverted or cancelled under {', '.join(policies)}. {note}"] if policies else []


def tables(results: ComparisonTables) -> list[Table]:
    """All that is printed of a comparison."""
    means: Any = results.summary.to_dict("index")
    if not means[results.baseline]["flights"]:
        return []
    return [
        means_table(means),
        operations_table(results.policies, rows_of(results.groups)),
        changes_table(results.baseline, rows_of(results.differences)),
        groups_table(results.policies, rows_of(results.groups)),
        worst_table(results.baseline, rows_of(results.worst)),
        split_table(results.baseline, rows_of(results.split)),
        hindsight_table(rows_of(results.hindsight)),
    ]


def means_table(means: Means) -> Table:
    """The main measures down, and the policies across. Rows that would say nothing are left out."""
    shown = {"flights", *HEADLINE, "max_shift", "mean_speed_delay", "mean_stretch", "sta_changes", "sta_moved"}
    shown |= {name for name in _WHERE_NOT_ZERO if _any(means, name)}
    if _any(means, "departures_per_hour"):
        shown.add("mean_ground_delay")
    if any(abs(mean["planned_cost"] - mean["cost"]) >= 0.5 for mean in means.values()):
        shown |= {"throughput", "planned_throughput", "planned_cost"}
    rows = [
        [measure.title, *(measure.format(mean[name]) for mean in means.values())]
        for name, measure in MEASURES.items()
        if name in shown
    ]
    return Table("Mean of each run", ["", *means], rows)


def _any(means: Means, name: str) -> bool:
    return any(mean[name] > 0 for mean in means.values())


def changes_table(baseline: str, differences: Sequence[Row]) -> Table:
    """The paired differences that answer the question: cost, delay, fuel and runway time."""
    rows = []
    for row in differences:
        name = row["measure"]
        if name in _CHANGES:
            interval = span(row["low"], row["high"], name, signed=True) + " ?" * (row["verdict"] == "may be noise")
            change = MEASURES[name].format(row["difference"], signed=True)
            rows.append([row["policy"], MEASURES[name].title, change, percent(row["percent"], signed=True), interval])
    key = " (? may be noise)" if any(row[-1].endswith("?") for row in rows) else ""
    header = ["", "", "change", "%", "95% interval"]
    columns = len(header) if any(row[-1] for row in rows) else -1
    return Table(
        f"Against {baseline}, on the same traffic{key}", header[:columns], [row[:columns] for row in _headed(rows)], 2
    )


def split_table(baseline: str, split: Sequence[Row]) -> Table:
    """Where the saving in cost comes from."""
    cells: dict[str, list[str]] = {}
    for row in split:
        if row["measure"] == "cost":
            cells.setdefault(row["policy"], []).append(
                with_span(percent, row["percent"], row["percent_low"], row["percent_high"])
            )
    header = ["", "timing and runway (k=0)", "reordering"]
    return Table(f"Share of the cost of {baseline} saved by", header, [[name, *row] for name, row in cells.items()])


def operations_table(policies: Sequence[str], groups: Sequence[Row]) -> Table:
    """Arrivals and departures apart; empty unless there are both."""
    cells: dict[tuple[str, str], list[str]] = {}
    for row in groups:
        if row["by"] == "operation":
            measure = GROUP_MEASURES[row["measure"]]
            cells.setdefault((f"{row['group']}s", measure.title), []).append(measure.format(row["mean"]))
    both = len(cells) > len(GROUP_MEASURES)
    return Table("By operation", ["", "", *policies], _headed([[*key, *row] for key, row in cells.items() if both]), 2)


def groups_table(policies: Sequence[str], groups: Sequence[Row]) -> Table:
    """The mean delay of each class and route."""
    cells: dict[tuple[str, str], list[str]] = {}
    for row in groups:
        if row["by"] != "operation" and row["measure"] == "mean_delay":
            cells.setdefault((row["by"], row["group"]), []).append(MEASURES["mean_delay"].format(row["mean"]))
    rows = _headed([[*key, *row] for key, row in cells.items()])
    return Table("Mean delay by class and route (s)", ["", "", *policies], rows, 2)


def worst_table(baseline: str, worst: Sequence[Row]) -> Table:
    """The worst-treated flights."""
    delay = MEASURES["max_delay"].format
    rows = [
        [r["policy"], r["kind"], r["id"], str(r["replication"]), delay(r["delay"]), delay(r["baseline_delay"])]
        for r in worst
    ]
    header = ["", "", "flight", "replication", "delay (s)", f"under {baseline}"]
    columns = len(header) if any(row["policy"] != baseline for row in worst) else -1
    return Table("Worst-treated flights", header[:columns], [row[:columns] for row in _headed(rows)], 3)


def _headed(rows: list[list[str]]) -> list[list[str]]:
    """The rows, with a first cell left out where it repeats the one above."""
    return [["" if place and row[0] == rows[place - 1][0] else row[0], *row[1:]] for place, row in enumerate(rows)]


def hindsight_table(hindsight: Sequence[Row]) -> Table:
    """Each policy's saving as a percentage of that with perfect information, where hindsight has a schedule."""
    rows = [
        [row["policy"], with_span(percent, row["share"], row["low"], row["high"]), _standing(row)] for row in hindsight
    ]
    return Table("Against perfect information", ["", "% of its saving", "hindsight is"], rows)


def _standing(row: Row) -> str:
    if not row["replications"]:
        return "without a schedule"
    return f"{'a proved bound' if row['bound'] else 'not a bound'}, over {count(row['replications'], 'replication')}"
