"""The claims of Ying et al. (2010), each put to a stated test."""

import math
from itertools import product
from statistics import fmean, linear_regression
from typing import NamedTuple

import pandas as pd

from ..stats.intervals import Estimator, Interval, student
from .experiments import (
    BASELINES,
    EXACT,
    GREEDY,
    GREEDY_K1,
    MIXED,
    MIXES,
    ONE_RUNWAY,
    SIZES,
    THROUGHPUT,
    TWO_RUNWAYS,
    Results,
)
from .side_by_side import gains

_GREEDY_LOSS = 1.0  # points of saving, as the claim has it
_NEARLY = 90.0  # per cent of the gain of k = 3; in the paper's table 4 the least is 95
_LINEAR_EXPONENT = 1.2
_LEAST_MS = 0.5  # on some systems the CPU clock is too coarse to see a short solve


class Claim(NamedTuple):
    """A claim, the test that it was put to, and what came out."""

    claim: str
    holds: bool
    test: str
    evidence: str


def judge(results: Results, scaling: pd.DataFrame) -> list[Claim]:
    """Test every claim."""
    return [
        *(_greedy_is_close(results, baseline) for baseline in BASELINES),
        _small_shifts_suffice(results, "cost", GREEDY_K1, GREEDY),
        _small_shifts_suffice(results, "throughput", THROUGHPUT[1], THROUGHPUT[3]),
        _time_is_linear(scaling),
        *(_savings_grow(results, baseline) for baseline in BASELINES),
    ]


def _stated(value: Interval, unit: str, limit: float, digits: int = 1) -> str:
    """An estimate with its interval, and a caution if the verdict could have gone the other way."""
    ends = "no interval" if math.isnan(value.low) else f"{value.low:.{digits}f} to {value.high:.{digits}f}"
    caution = "; the limit lies inside the interval" if value.low < limit < value.high else ""
    return f"{value.mean:.{digits}f}{unit} ({ends}{caution})"


def _greedy_is_close(results: Results, baseline: str) -> Claim:
    losses = {}
    for generator, mix, flights, policy in results:
        if policy == EXACT and flights in SIZES:
            exact, greedy = (gains(results, generator, mix, flights, p, baseline) for p in (EXACT, GREEDY))
            where = f"{flights} flights on {'one runway' if generator == ONE_RUNWAY else 'two runways'}, {mix}"
            losses[where] = student(best - quick for best, quick in zip(exact, greedy, strict=True))
    worst = max(losses, key=lambda cell: losses[cell].mean)
    over = sum(loss.mean >= _GREEDY_LOSS for loss in losses.values())
    return Claim(
        f"greedy loses under one point of exact's saving against {baseline}",
        losses[worst].mean < _GREEDY_LOSS,
        "the mean paired loss is under one point in every cell, up to 70 flights.",
        f"It loses a point or more in {over} of {len(losses)} cells. "
        f"The largest loss is {_stated(losses[worst], ' points', _GREEDY_LOSS, 2)}, at {worst}.",
    )


def _small_shifts_suffice(results: Results, objective: str, narrow: str, wide: str) -> Claim:
    shares = {}
    for mix, flights in product(MIXES, SIZES):
        estimator = Estimator()
        small, large = (gains(results, TWO_RUNWAYS, mix, flights, p, "fcfs-earliest") for p in (narrow, wide))
        for pair in zip(small, large, strict=True):
            estimator.add(*pair)
        share = estimator.percent()
        # Where k = 3 gains nothing, k = 1 loses nothing.
        shares[f"{flights} flights, {mix}"] = Interval(100, 100, 100) if math.isnan(share.mean) else share
    worst = min(shares, key=lambda cell: shares[cell].mean)
    return Claim(
        f"on two runways k = 1 is nearly as good as k = 3, for {objective}",
        shares[worst].mean >= _NEARLY,
        f"in every cell k = 1 wins at least {_NEARLY:g}% of what k = 3 gains on fcfs-earliest.",
        f"The least share is {_stated(shares[worst], '%', _NEARLY)}, at {worst}.",
    )


def _time_is_linear(scaling: pd.DataFrame) -> Claim:
    scaling = scaling.assign(our_ms=scaling["our_ms"].clip(lower=_LEAST_MS))
    exponents = {
        str(policy): linear_regression(
            rows["flights"].map(math.log).tolist(), rows["our_ms"].map(math.log).tolist()
        ).slope
        for policy, rows in scaling.groupby("policy", sort=False)
    }
    sizes = f"{scaling['flights'].min():,} to {scaling['flights'].max():,} flights"
    return Claim(
        "solve time is about linear in the number of flights",
        max(exponents.values()) <= _LINEAR_EXPONENT,
        f"a power law fitted from {sizes} has an exponent of at most {_LINEAR_EXPONENT}.",
        f"The exponent is {' and '.join(f'{value:.2f} for {policy}' for policy, value in exponents.items())}.",
    )


def _savings_grow(results: Results, baseline: str) -> Claim:
    series = {"table 2": (ONE_RUNWAY, 30), "table 4": (TWO_RUNWAYS, 10), "table 6": (MIXED, 10)}
    rises = {}
    for (table, (generator, fewest)), mix in product(series.items(), MIXES):
        few, many = (gains(results, generator, mix, flights, GREEDY, baseline) for flights in (fewest, SIZES[-1]))
        rise = fmean(many) - fmean(few)
        # The two cells are independent and of one size, so their half widths add in squares.
        half = math.hypot(*(student(cell).half_width for cell in (few, many)))
        rises[f"{table} with {mix}"] = Interval(rise, rise - half, rise + half)
    worst = min(rises, key=lambda name: rises[name].mean)
    failing = [name for name, rise in rises.items() if not rise.mean > 0]
    exceptions = f", but not in {' or '.join(failing)}" if 0 < len(failing) < len(rises) else ""
    return Claim(
        f"savings against {baseline} grow with the number of flights",
        not failing,
        "in tables 2, 4 and 6, with both mixes, the saving at k = 3 is larger at 70 flights than at the fewest.",
        f"It rises in {len(rises) - len(failing)} of {len(rises)} series{exceptions}. The least change is "
        f"{_stated(rises[worst], ' points', 0)}, in {worst}.",
    )
