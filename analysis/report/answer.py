"""A comparison's answer in a few large figures: minutes, fuel and CO2."""

import math
from collections.abc import Mapping
from typing import Any

from ..output.csv_files import rows_of
from ..results.comparison import ComparisonTables
from ..text.words import amount, percent
from .page import Tile

#: What is saved: its name, its unit, and its unit in a year.
_SAVED = {
    "delay_minutes": ("Delay", "min", "hours"),
    "holding_minutes": ("Holding", "min", "hours"),
    "fuel_kg": ("Fuel", "kg", "tonnes"),
    "co2_kg": ("CO2", "kg", "tonnes"),
}
#: For a policy that runs alone: the name, the unit, and what turns the measure into that unit.
_OWN = {
    "mean_delay": ("Mean delay", "min", 60),
    "p95_delay": ("95th-percentile delay", "min", 60),
    "mean_holding": ("Mean holding", "min", 60),
    "extra_fuel_kg": ("Additional fuel", "kg", 1),
    "peak_throughput": ("Busiest hour", "flights", 1),
}


def challenger(results: ComparisonTables) -> str | None:
    """The policy that the headline is about: the cheapest but for the baseline."""
    others = [policy for policy in results.policies if policy != results.baseline]
    return min(others, key=lambda policy: results.summary["cost"][policy], default=None)


def answer_tiles(results: ComparisonTables) -> tuple[str, list[Tile]]:
    """What the tiles are of, and the tiles."""
    if not results.summary["flights"][results.baseline] > 0:
        return "", []
    policy = challenger(results)
    subject = f"{policy} against {results.baseline}" if policy else results.baseline
    tiles = _savings(results, policy) if policy else _own(results)
    title = f"{subject}, in a {'day' if results.days else 'run'} of {results.summary['flights'].iloc[0]:,.0f} flights"
    has_intervals = any(line.startswith("(") for tile in tiles for line in tile.details)
    return title + f". In brackets are 95% intervals over {results.scope}." * bool(has_intervals), tiles


def _range(low: float, high: float, unit: str = "") -> str:
    return "" if math.isnan(low) or low == high else f"({amount(min(low, high))} to {amount(max(low, high))}{unit})"


def _own(results: ComparisonTables) -> list[Tile]:
    means, observed = ({row["measure"]: row for row in rows_of(t)} for t in (results.intervals, results.observed))
    tiles = []
    for measure, (label, unit, scale) in _OWN.items():
        mean, low, high = (means[measure][name] / scale for name in ("mean", "low", "high"))
        real = observed[measure]["mean"] / scale if measure in observed else math.nan
        details = [_range(low, high), "" if math.isnan(real) else f"Observed: {amount(real)}"]
        tiles.append(Tile(f"{amount(mean)} {unit}", label, details))
    return tiles + [
        Tile(percent(row["percent"]), "Holding moved en route", [_range(row["percent_low"], row["percent_high"], "%")])
        for row in rows_of(results.en_route.dropna(subset="percent"))
    ]


def _savings(results: ComparisonTables, policy: str) -> list[Tile]:
    """Each tile says "saved" or "added", so that its figure is never negative."""
    changes = {row["measure"]: row for row in rows_of(results.differences) if row["policy"] == policy}
    savings = {row["measure"]: row for row in rows_of(results.savings) if row["policy"] == policy}
    tiles = [_cost(results, policy, changes["cost"])]
    for measure, (name, unit, yearly_unit) in _SAVED.items():
        change, year = changes[measure], savings.get(measure)
        if math.isnan(change["difference"]) or not results.summary[measure].any():
            continue
        sign, word = _direction(change)
        details = [_range(sign * change["low"], sign * change["high"])]
        if year and not math.isnan(year["yearly"]):
            details += [f"A year: {amount(abs(year['yearly']))} {yearly_unit}"]
            details += [_range(-sign * year["yearly_low"], -sign * year["yearly_high"])]
        tiles.append(Tile(f"{amount(abs(change['difference']))} {unit}", f"{name} {word}", details))
    return tiles


def _direction(change: Mapping[str, Any]) -> tuple[int, str]:
    return (-1, "saved") if change["difference"] <= 0 else (1, "added")


def _cost(results: ComparisonTables, policy: str, change: Mapping[str, Any]) -> Tile:
    sign, word = _direction(change)
    details = [_range(sign * change["percent_low"], sign * change["percent_high"], "%")]
    details += [
        f"Reordering: {amount(row['percent'])} points"
        for row in rows_of(results.split)
        if (row["policy"], row["measure"], row["part"]) == (policy, "cost", "reordering") and sign < 0
    ]
    return Tile(percent(abs(change["percent"])), f"Cost {word}", details)
