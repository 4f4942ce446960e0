"""``tmasim compare``: several policies on the same traffic."""

from typing import Annotated, Any, cast

from typer import Option

from .shared import options
from .shared.reading import Airport, Column, DateOrder, Decimal, Encoding, Sheet, Times, Timezone, read_options
from .shared.studies import output_folder, print_results, read_overrides, running


def compare(
    scenario: options.ScenarioName,
    policy: options.Policies = None,
    replications: Annotated[
        int | None, Option(metavar="N", help="How many independent draws to run.  [default: 10; 1 with --traffic]")
    ] = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    out: options.Out = None,
    details: options.Details = False,
    traffic: options.TrafficFile = None,
    weather: options.WeatherFile = None,
    as_flown: options.AsFlown = None,
    hours: options.Hours = None,
    rate: options.Rate = None,
    changes: options.Set = None,
    warm_up: options.WarmUp = 0,
    cool_down: options.CoolDown = 0,
    split: Annotated[bool, Option(help="Also run at k=0, and with no extended AMAN, to split the saving.")] = True,
    hindsight: Annotated[
        bool, Option("--hindsight", help="Also give each saving as a percentage of that with perfect information.")
    ] = False,
    jobs: options.Jobs = 1,
    cluster: options.Cluster = None,
    column: Column = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    times: Times = None,
    airport: Airport = None,
) -> None:
    """Run several policies on the same traffic, and write a report.

    The folder gets flights.csv, summary.json, delay.png and report.html. An interrupted study resumes from it.

    \b
    Examples:
      tmasim compare paper --policy fcfs --policy dp:k=1 --policy dp:k=3
      tmasim compare paper --rate 65 --hours 6 --replications 40 --jobs 4
      tmasim compare heathrow --traffic day.csv --out results/day
      tmasim compare heathrow --traffic may.csv --as-flown capacity --jobs 4
      tmasim compare paper --precision 2
    """
    from .. import analysis
    from ..analysis.runner.policies import DEFAULT_POLICIES

    folder = output_folder(out, "compare", scenario, traffic)
    with running() as progress:
        results = analysis.compare(
            scenario,
            policy or DEFAULT_POLICIES,
            seed=seed,
            replications=replications,
            precision=precision,
            overrides=read_overrides(changes),
            traffic=traffic,
            reading=read_options(column, encoding, date_order, decimal, sheet, timezone, times, airport=airport),
            weather=weather,
            as_flown=cast(Any, as_flown),
            hours=hours,
            rate=rate,
            warm_up=warm_up,
            cool_down=cool_down,
            split=split,
            hindsight=hindsight,
            jobs=jobs,
            cluster=cluster,
            out=folder,
            progress=progress,
        )
    print_results(results, folder, details=details)
