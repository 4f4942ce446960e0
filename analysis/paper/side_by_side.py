"""Our values beside the paper's, as tables."""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import Any

import pandas as pd

from ...scheduler import Schedule
from ...scheduler.pareto import convex_weights
from ..stats.intervals import student
from . import published
from .experiments import (
    EXACT,
    GREEDY,
    GREEDY_K1,
    LONG_SIZES,
    MIXED,
    MIXES,
    ONE_RUNWAY,
    SIZES,
    SLOT,
    THROUGHPUT,
    TWO_RUNWAYS,
    VARIANT_SIZES,
    VARIANTS,
    Generator,
    Results,
)

Quoted = tuple[float, float]  # the paper's value and its time
_NOT_QUOTED = (math.nan, math.nan)


def gains(results: Results, generator: Generator, mix: str, flights: int, policy: str, baseline: str) -> list[float]:
    """What a policy gains on each sequence: per cent of the cost, or slots off the last runway time.

    Where the baseline costs nothing there is nothing to save, and the saving counts as zero.
    """
    pairs = zip(results[generator, mix, flights, policy], results[generator, mix, flights, baseline], strict=True)
    if policy in THROUGHPUT.values():
        return [(base.last_sta - ours.last_sta) / SLOT for ours, base in pairs]
    return [100 * (1 - ours.cost / base.cost) if base.cost else 0.0 for ours, base in pairs]


def _row(results: Results, generator: Generator, mix: str, flights: int, policy: str, quoted: Quoted) -> dict[str, Any]:
    row: dict[str, Any] = {"mix": mix, "flights": flights, "policy": policy}
    row["unit"] = "slots" if policy in THROUGHPUT.values() else "%"
    row["paper"] = quoted[0]
    for column, baseline in (("vs_earliest", "fcfs-earliest"), ("vs_fcfs", "fcfs")):
        mean, low, high = student(gains(results, generator, mix, flights, policy, baseline))
        row |= {column: mean, f"{column}_low": low, f"{column}_high": high}
    milliseconds = fmean(solved.milliseconds for solved in results[generator, mix, flights, policy])
    return row | {"paper_ms": quoted[1], "our_ms": milliseconds}


def _table(results: Results, generator: Generator, cells: Iterable[tuple[int, str, Quoted]]) -> pd.DataFrame:
    cells = list(cells)
    return pd.DataFrame(
        _row(results, generator, mix, flights, policy, quoted if mix == "P1" else _NOT_QUOTED)
        for mix in MIXES
        for flights, policy, quoted in cells
    )


def savings_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Tables 2, 3, 4 and 6, and the data of figure 3, all with the same columns."""
    method, shift = {"exact": EXACT, "greedy": GREEDY}, {1: GREEDY_K1, 3: GREEDY}
    mixed = [(n, GREEDY, quoted) for n, quoted in published.TABLE_6_COST.items()]
    mixed += [(n, THROUGHPUT[3], quoted) for n, quoted in published.TABLE_6_THROUGHPUT.items()]
    return {
        "table2": _table(results, ONE_RUNWAY, ((n, method[m], q) for (n, m), q in published.TABLE_2.items())),
        "table3": _table(results, TWO_RUNWAYS, ((n, method[m], q) for (n, m), q in published.TABLE_3.items())),
        "table4": _table(results, TWO_RUNWAYS, ((n, shift[k], q) for (n, k), q in published.TABLE_4.items())),
        "table6": _table(results, MIXED, mixed),
        "figure3": _table(results, TWO_RUNWAYS, ((n, p, _NOT_QUOTED) for p in THROUGHPUT.values() for n in SIZES)),
    }


def weights_table() -> pd.DataFrame:
    """Table 5's own points put through our weights procedure."""
    table = pd.DataFrame(published.TABLE_5, columns=["last_landing", "cost", "paper_throughput_weight"])
    weights = convex_weights([(last, cost) for last, cost, _ in published.TABLE_5])
    return table.assign(our_throughput_weight=[pair[0] if pair else math.nan for pair in weights])


def front_table(front: Iterable[Schedule], baseline: Schedule) -> pd.DataFrame:
    """Every point of a front as ratios to the baseline, cheapest first, with weights on the convex points."""
    rows = [(s.last_sta / baseline.last_sta, s.cost / baseline.cost, *(s.weights or _NOT_QUOTED)) for s in front]
    return pd.DataFrame(rows[::-1], columns=["last_landing", "cost", "throughput_weight", "cost_weight"])


def front_ends_table(results: Results) -> pd.DataFrame:
    """The two ends of the front over all sequences, since the paper's single sequence cannot be drawn again."""
    rows = []
    for mix in MIXES:
        baselines = results[TWO_RUNWAYS, mix, 70, "fcfs-earliest"]
        for end, policy, quoted in (("cheapest", EXACT, 0), ("earliest", THROUGHPUT[3], -1)):
            pairs = list(zip(results[TWO_RUNWAYS, mix, 70, policy], baselines, strict=True))
            for column, (ratio, field) in enumerate((("last landing", "last_sta"), ("cost", "cost"))):
                paper = published.TABLE_5[quoted][column] if mix == "P1" else math.nan
                ours = student(getattr(solved, field) / getattr(base, field) for solved, base in pairs)
                rows.append((mix, end, ratio, paper, *ours))
    return pd.DataFrame(rows, columns=["mix", "end", "ratio", "paper", "ours", "ours_low", "ours_high"])


def variants_table(results: Results) -> pd.DataFrame:
    """How the results move with the parts of the generator that the paper does not state."""
    return pd.DataFrame(
        vars(variant) | _row(results, variant, "P1", flights, GREEDY, _NOT_QUOTED)
        for variant in VARIANTS
        for flights in VARIANT_SIZES
    ).drop(columns=["paper", "paper_ms"])


def scaling_table(results: Results) -> pd.DataFrame:
    """Solve time and work against the number of flights."""
    rows = []
    for policy in (EXACT, GREEDY):
        for flights in LONG_SIZES:
            if solved := results.get((TWO_RUNWAYS, "P1", flights, policy)):
                rows.append((policy, flights, fmean(s.milliseconds for s in solved), fmean(s.labels for s in solved)))
    return pd.DataFrame(rows, columns=["policy", "flights", "our_ms", "labels"])
