"""A comparison's answer in words, and the cautions that go with it."""

import math
from collections.abc import Mapping
from typing import Any

from ..stats.metrics import MEASURES
from ..stats.summaries import Row
from .words import Scope, count, less_or_more, lost_note, span

_NEARLY_ALL = 0.95


def headline(name: str, scope: Scope, baseline: str, found: Mapping[str, Any]) -> str:
    """The answer: the cheapest other policy against the baseline. ``found`` has the tables of ``summary.json``."""
    over, means = f"over {scope} of {name}", found["summary"]
    base = means[baseline]
    if not base["flights"] > 0:
        return f"There were no flights to measure {over}."
    costs = [row for row in found["differences"] if row["measure"] == "cost"]
    if not costs:
        flights = count(round(base["flights"]), "flight") + " a day" * (scope.unit == "day")
        delay, fuel = (
            MEASURES["mean_delay"].format(base["mean_delay"]),
            MEASURES["fuel_kg"].format(base["extra_fuel_kg"]),
        )
        total = f"In all that is {base['delay_minutes']:z,.0f} minutes, and {fuel} kg of additional fuel."
        return f"Under {baseline}, the mean delay of {flights} is {delay} s, {over}. {total}"
    best = min(costs, key=lambda row: row["difference"])
    delays = f"{means[best['policy']]['mean_delay']:z,.0f} s against {base['mean_delay']:z,.0f} s"
    doubt = "; the difference may be noise" if best["verdict"] == "may be noise" else ""
    answer = f"{best['policy']} costs {_cost_change(best, baseline)}, with a mean delay of {delays}, {over}{doubt}."
    saved = {row["measure"]: row for row in found["savings"] if row["policy"] == best["policy"]}
    return f"{answer} {_in_minutes_and_fuel(saved)}" if best["difference"] else answer


def _in_minutes_and_fuel(saved: Mapping[str, Row]) -> str:
    def change(amount: float, what: str) -> str:
        return f"{abs(amount):,.0f} {what.format('less' if amount >= 0 else 'more')}"

    minutes, fuel = saved["delay_minutes"], saved["fuel_kg"]
    each = "a run" if math.isnan(minutes["yearly"]) else "a day"
    return f"That is {change(minutes['saving'], 'minutes {} delay')} and {change(fuel['saving'], 'kg {} fuel')} {each}."


def _cost_change(row: Row, baseline: str) -> str:
    if row["difference"] == 0:
        return f"the same as {baseline}"
    sign, word = (1, "more") if row["difference"] > 0 else (-1, "less")
    if math.isnan(row["percent"]):
        return f"{MEASURES['cost'].format(abs(row['difference']))} {word} than {baseline}"
    interval = span(*sorted([sign * row["percent_low"], sign * row["percent_high"]]))
    return f"{less_or_more(row['percent'])} than {baseline}" + (f" (95% interval {interval})" if interval else "")


def cautions(scope: Scope, baseline: str, found: Mapping[str, Any]) -> list[str]:
    """What could mislead a reader of the tables."""
    means, differences = found["summary"], found["differences"]
    if not means[baseline]["flights"] > 0:
        return []
    notes = scope.cautions() if differences or scope.number > 1 else []
    if noisy := [row["policy"] for row in differences if (row["measure"], row["verdict"]) == ("cost", "may be noise")]:
        notes.append(f"The difference in cost from {baseline} may be noise for {', '.join(noisy)}. {scope.remedy}")
    if scope.number > 1 and any(
        math.isnan(row["percent_low"]) for row in differences if row["measure"] == "cost" and row["difference"]
    ):
        notes.append(f"An interval on cost is withheld, as too few of the {scope.unit}s differ from each other.")
    seen = next((row["mean"] for row in found["observed"] if row["measure"] == "flights"), math.nan)
    if (share := seen / max(1, means[baseline]["flights"])) < _NEARLY_ALL:
        notes.append(f"The observed figures are of the {share:.0%} of flights that have a believable runway time.")
    return notes + lost_note([name for name, mean in means.items() if mean["diversions"] + mean["cancellations"] > 0])
