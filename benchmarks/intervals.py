"""How often each 95% interval of a comparison, and of a capacity study, holds the truth.

A large pool of replications stands for the truth. Studies of the default size are drawn from it with replacement, and
put through the statistics that the studies use.
"""

import json
import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, cast

from tables import header, row

from tmasim.analysis.runner.inputs import Inputs
from tmasim.analysis.runner.policies import DEFAULT_POLICIES, read_policies
from tmasim.analysis.runner.runs import Piece, Series, run_once
from tmasim.analysis.runner.study import DEFAULT_REPLICATIONS
from tmasim.analysis.stats.intervals import Interval
from tmasim.analysis.stats.summaries import Groups, Runs, Split, Totals
from tmasim.analysis.studies.capacity_search import Search

POOLS = {"paper": 500, "heathrow": 300}
CAPACITY_POOLS = {"paper": 80, "heathrow": 80}
SEED = 2  # the method's constants were chosen on seed 0, and what it withholds on seeds 0 and 1
CAPACITY_SEED = 3  # the method for the curve of delay was chosen on seeds 0 to 2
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
CAPACITY_MAIN = {"Capacity": ("capacity", POLICY, "capacity"), "Gain": ("capacity", POLICY, "gain")}

Key = tuple[str, ...]
Study = Callable[[], dict[Key, Interval]]


class Pool:
    """Stands in for a study whose replications are ``chosen`` from the pool. Each run is simulated only once."""

    def __init__(self) -> None:
        self.chosen: Sequence[int] = ()
        self._runs: dict[tuple[str, int], dict[str, Any]] = {}

    @property
    def replications(self) -> int:
        return len(self.chosen)

    def run(self, *_: object) -> None:
        """Runs are made when they are read."""

    def measures(self, series: Series, replication: int) -> dict[str, Any]:
        if (key := (series.key, self.chosen[replication])) not in self._runs:
            self._runs[key] = json.loads(run_once(series, Piece(*key))[0]["measures"])
        return self._runs[key]


def comparison(scenario: str, pool: Pool) -> Study:
    case = Inputs(scenario, SEED).read()
    series = [Series(case, candidate, records=True) for candidate in read_policies([BASELINE, POLICY, IN_ORDER])]
    return lambda: intervals_of(
        [{one.candidate.label: pool.measures(one, n) for one in series} for n in range(pool.replications)]
    )


def capacity(scenario: str, pool: Pool) -> Study:
    """With the command's defaults: four hours, the first as warm-up, and a delay of 240 s."""
    case = Inputs(scenario, CAPACITY_SEED, {"curfews": None}, hours=4, warm_up=3600).read()
    search = Search(cast(Any, pool), case, read_policies(DEFAULT_POLICIES), 240)

    def study() -> dict[Key, Interval]:
        search.run()
        found = {
            ("capacity", cells["policy"], name): Interval(cells[name], cells[f"{name}_low"], cells[f"{name}_high"])
            for cells in search.table
            for name in ("capacity", "gain", "saturation", "saturation_gain")
        }
        return found | {
            ("curve", cells["policy"], str(cells["rate"])): Interval(cells["mean_delay"], cells["low"], cells["high"])
            for cells in search.curve
        }

    return study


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


def coverage(study: Study, pool: Pool, size: int, replications: int) -> dict[Key, float]:
    """For each interval, the share of those shown that held the pool's own value."""
    pool.chosen = range(size)
    truth, generator = study(), random.Random(0)
    shown, held = Counter[Key](), Counter[Key]()
    for _ in range(STUDIES):
        pool.chosen = generator.choices(range(size), k=replications)
        for key, (_, low, high) in study().items():
            if key in truth and not math.isnan(low):
                shown[key] += 1
                held[key] += low <= truth[key].mean <= high
    return {key: held[key] / count for key, count in shown.items() if count >= FEWEST_SHOWN}


def report(name: str, replications: int, found: dict[Key, float], main: dict[str, Key]) -> None:
    shares = sorted(found.values())
    cells = [f"{share:.1%}" for share in (shares[0], shares[len(shares) // 2])]
    cells += [f"{found[key]:.1%}" if key in found else "withheld" for key in main.values()]
    row(f"`{name}`", replications, len(found), *cells, " ".join(min(found, key=found.__getitem__)))


def main() -> None:
    for make, sizes, counts, main in (
        (comparison, POOLS, (DEFAULT_REPLICATIONS, 2 * DEFAULT_REPLICATIONS), MAIN),
        (capacity, CAPACITY_POOLS, (5,), CAPACITY_MAIN),
    ):
        header(f"Scenario, {make.__name__}", "Replications", "Intervals", "Least", "Median", *main, "The least is")
        for scenario, size in sizes.items():
            pool = Pool()
            study = make(scenario, pool)
            for replications in counts:
                report(scenario, replications, coverage(study, pool, size, replications), main)
        print()


if __name__ == "__main__":
    main()
