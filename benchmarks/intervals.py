"""How often each 95% interval of a comparison holds the truth.

A large pool of replications stands for the truth. Studies of the default size are drawn from it with replacement, and
put through the statistics that `compare` uses.
"""

import json
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence

from tables import header, row

from tmasim.analysis.runner.case import Inputs
from tmasim.analysis.runner.policies import DEFAULT_POLICIES, read_policies
from tmasim.analysis.runner.runs import Piece, Series, run_once
from tmasim.analysis.runner.study import DEFAULT_REPLICATIONS
from tmasim.analysis.stats.intervals import Interval
from tmasim.analysis.stats.summaries import Groups, Runs, Split, Totals

POOLS = {"paper": 500, "heathrow": 300}
SEED = 1  # the method's constants were chosen on seed 0 of paper
STUDIES = 1000
BASELINE, POLICY = DEFAULT_POLICIES
IN_ORDER = "dp:k=0"
#: An interval that is shown in fewer studies than this cannot be judged.
FEWEST_SHOWN = 100
MAIN = {
    "Change in cost, %": ("differences", POLICY, "cost", "percent"),
    "Change in mean delay, %": ("differences", POLICY, "mean_delay", "percent"),
    "Saving by reordering, %": ("split", POLICY, "cost", "reordering", "percent"),
    "Fuel saved": ("differences", POLICY, "fuel_kg", "difference"),
    f"Mean holding under `{POLICY}`": ("intervals", POLICY, "mean_holding", "mean"),
}

Key = tuple[str, ...]


def pool_of(scenario: str, size: int) -> Iterator[Runs]:
    case = Inputs(scenario, SEED).read()
    series = [Series(case, entrant, records=True) for entrant in read_policies([BASELINE, POLICY, IN_ORDER])]
    for replication in range(size):
        yield {one.entrant.label: json.loads(run_once(one, Piece("", replication))[0]["measures"]) for one in series}


def intervals_of(study: Sequence[Runs]) -> dict[Key, Interval]:
    """Every interval of a comparison. Savings and yearly figures are multiples of its differences."""
    totals, groups, split = Totals(DEFAULT_POLICIES, BASELINE), Groups(DEFAULT_POLICIES, BASELINE), Split(BASELINE)
    for runs in study:
        totals.add(runs)
        groups.add(runs)
        split.add(runs, {POLICY: runs[IN_ORDER]})
    tables = {"intervals": totals.intervals(), "differences": totals.differences()}
    found = {}
    for table, rows in (tables | {"groups": groups.rows(), "split": split.rows()}).items():
        for cells in rows:
            names = [cell for column, cell in cells.items() if isinstance(cell, str) and column != "verdict"]
            numbers = [(column, cell) for column, cell in cells.items() if isinstance(cell, float)]
            for (column, mean), (_, low), (_, high) in zip(*[iter(numbers)] * 3, strict=True):
                found[table, *names, column] = Interval(mean, low, high)
    return found


def coverage(pool: Sequence[Runs], replications: int, studies: int = STUDIES) -> dict[Key, tuple[float, int]]:
    """For each interval, the share of those shown that held the pool's own value, and how many were shown."""
    truth, generator = intervals_of(pool), random.Random(0)
    shown, held = Counter[Key](), Counter[Key]()
    for _ in range(studies):
        for key, (_, low, high) in intervals_of(generator.choices(pool, k=replications)).items():
            shown[key] += not math.isnan(low)
            held[key] += low <= truth[key].mean <= high
    return {key: (held[key] / count, count) for key, count in shown.items() if count}


def main() -> None:
    header("Scenario", "Replications", "Intervals", "Least", "Median", *MAIN, "The least is")
    for scenario, size in POOLS.items():
        pool = list(pool_of(scenario, size))
        for replications in (DEFAULT_REPLICATIONS, 2 * DEFAULT_REPLICATIONS):
            report(scenario, pool, replications)


def report(scenario: str, pool: Sequence[Runs], replications: int) -> None:
    found = {key: share for key, (share, shown) in coverage(pool, replications).items() if shown >= FEWEST_SHOWN}
    shares = sorted(found.values())
    cells = [f"{share:.1%}" for share in (shares[0], shares[len(shares) // 2])]
    cells += [f"{found[key]:.1%}" if key in found else "withheld" for key in MAIN.values()]
    row(f"`{scenario}`", replications, len(found), *cells, " ".join(min(found, key=found.__getitem__)))


if __name__ == "__main__":
    main()
