"""Running policies on the same traffic."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...scenarios import ReadOptions, Scenario, Traffic
from ...scenarios.parsing.decoding import FilePath
from ...sim.policies import PolicyLike
from ..output.csv_files import csv_bytes
from ..report.presentation import Presented
from ..results.comparison import ComparisonTables
from ..runner.case import case_flags, command_line, read_inputs, warn_of_doubts
from ..runner.policies import DEFAULT_POLICIES, Entrant, Policies, baseline_of, read_policies
from ..runner.runs import RECORDS, Series
from ..runner.study import Progress, Study, check_size
from ..stats.metrics import MEASURES
from ..stats.summaries import Groups, Shares, Split, Totals, Worst
from ..text import comparison as comparison_text

DEFAULT_REPLICATIONS = 10


class Comparison(Presented, ComparisonTables):
    """What `simulate` and `compare` return. It prints as a summary, and its tables are pandas data frames.

    Intervals are at 95%, over replications; they are NaN with one replication. Times are in seconds.
    """


def simulate(
    scenario: FilePath | Scenario,
    policy: PolicyLike = "dp:k=1",
    *,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    traffic: FilePath | Traffic | None = None,
    reading: ReadOptions | None = None,
    hours: float | None = None,
    rate: float | None = None,
    warm_up: float = 0,
    cool_down: float = 0,
    out: FilePath | None = None,
) -> Comparison:
    """Run one policy once. The parameters are those of `compare`, whose first replication this is."""
    return compare(
        scenario,
        [policy],
        seed=seed,
        replications=1,
        overrides=overrides,
        traffic=traffic,
        reading=reading,
        hours=hours,
        rate=rate,
        warm_up=warm_up,
        cool_down=cool_down,
        out=out,
    )


def compare(
    scenario: FilePath | Scenario,
    policies: Policies = DEFAULT_POLICIES,
    *,
    seed: int = 0,
    replications: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    traffic: FilePath | Traffic | None = None,
    reading: ReadOptions | None = None,
    hours: float | None = None,
    rate: float | None = None,
    warm_up: float = 0,
    cool_down: float = 0,
    split: bool = True,
    hindsight: bool = False,
    jobs: int = 1,
    cluster: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run each policy on the same traffic and disturbances, and measure it against the baseline.

    Parameters
    ----------
    scenario
        A bundled name, a TOML file or a scenario.
    policies
        Text such as ``"dp:k=2"`` or ``"file.py:function"``, `Policy` objects, or functions of a `Problem`.
        A dict gives each a label. The baseline is ``fcfs`` if it is among them, or else the first.
    seed
        With the other settings it fixes the results, on any number of workers.
    replications
        How many independent draws to run: by default 10, or one of a traffic list.
    overrides
        Changes to the scenario by dotted key, as in ``{"manager.freeze": 600}``.
    traffic, reading
        A traffic list to replay in place of generated demand, and how to read its file where that is ambiguous.
    hours, rate
        Steady demand in place of the scenario's.
    warm_up, cool_down
        Flights that enter within this many seconds of the traffic's start, or end, fly but are not measured.
    split
        Also run each dp policy at k = 0, to split its saving over fcfs into timing and reordering.
    hindsight
        Also solve each replication as one static problem, to find the share of that saving which a policy won.
    jobs, cluster
        Run on this many local processes, or on the Dask scheduler at this address.
    out
        A folder for the tables, the picture and the report. An interrupted study resumes from it.
    progress
        Called with the number of runs done and the total.
    """
    entrants = read_policies(policies)
    if replications is None:
        replications = DEFAULT_REPLICATIONS if traffic is None else 1
    replications = check_size(len(entrants), replications)
    case = read_inputs(scenario, overrides, traffic, reading, hours, rate, seed, warm_up, cool_down)
    study = Study(out, replications, jobs=jobs, cluster=cluster, progress=progress)
    warn_of_doubts([case])
    flags = {"policy": [entrant.label for entrant in entrants], "replications": replications}
    flags |= case_flags(case, overrides, traffic, reading)
    flags |= {"hours": hours, "rate": rate, "no-split": not split, "hindsight": hindsight}

    baseline = baseline_of(entrants)
    series = {one.label: Series(case, one, True, hindsight and _is_judged(one, baseline)) for one in entrants}
    in_order = _at_k_zero(series, baseline) if split else {}
    with study.writing(Comparison) as stage:
        study.run([*series.values(), *in_order.values()])
        for name, kept in RECORDS.items():
            study.write_records(stage / f"{name}.csv", list(series.values()), int(min(kept, replications)))
        own = _summarise(study, stage, series, in_order, baseline.label)
        study.write_summary(
            stage, Comparison, case, entrants, own | {"command": command_line("compare", scenario, flags)}
        )
    return study.results(Comparison)


def _is_judged(entrant: Entrant, baseline: Entrant) -> bool:
    """Whether to set a policy against hindsight: not the baseline, and not fcfs of either kind."""
    return entrant is not baseline and (entrant.built_in is None or entrant.searches)


def _at_k_zero(series: dict[str, Series], baseline: Entrant) -> dict[str, Series]:
    """For each policy that reorders, the series of the same policy when it may not."""
    if baseline.built_in is None or baseline.searches:
        return {}
    known = {one.entrant.built_in: one for one in series.values()}
    in_order = {}
    for label, one in series.items():
        fixed = one.entrant.with_settings(k=0)
        if fixed.built_in != one.entrant.built_in:
            in_order[label] = known.setdefault(fixed.built_in, Series(one.case, fixed))
    return in_order


def _summarise(
    study: Study, stage: Path, series: dict[str, Series], in_order: dict[str, Series], baseline: str
) -> dict[str, Any]:
    """Pass once through the runs, in order, to write ``runs.csv`` and gather the statistics."""
    policies = list(series)
    totals, groups = Totals(policies, baseline), Groups(policies, baseline)
    split, worst, shares = Split(baseline), Worst(baseline), Shares(baseline)
    with (stage / "runs.csv").open("wb") as file:
        file.write(csv_bytes([("policy", "replication", *MEASURES)]))
        for replication in range(study.replications):
            runs = {label: study.measures(one, replication) for label, one in series.items()}
            file.write(csv_bytes((label, replication, *run["values"].values()) for label, run in runs.items()))
            totals.add(runs)
            groups.add(runs)
            shares.add(runs)
            worst.add(replication, runs)
            split.add(runs, {label: study.measures(one, replication) for label, one in in_order.items()})
    means, differences = totals.means(), totals.differences()
    name = series[baseline].case.title
    return {
        "headline": comparison_text.headline(name, study.replications, baseline, means, differences),
        "notes": comparison_text.cautions(study.replications, baseline, means, differences),
        "summary": means,
        "intervals": totals.intervals(),
        "differences": differences,
        "split": split.rows(),
        "groups": groups.rows(),
        "worst": worst.rows(policies),
        "hindsight": shares.rows(),
    }
