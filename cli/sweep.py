"""``tmasim sweep``: policies over a grid of settings."""

from typing import Annotated, Any, cast

from typer import Option

from .shared import options
from .shared.reading import Airport, Column, DateOrder, Decimal, Encoding, Sheet, Times, Timezone, read_options
from .shared.studies import output_folder, print_results, read_overrides, running


def sweep(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=VALUES",
            help="rate, hours, k, objective, labels or a dotted key of the scenario, with its values as A,B,C or"
            " FIRST:LAST:STEP. Repeat it for a grid.",
        ),
    ] = None,
    policy: options.Policies = None,
    replications: options.Replications = 10,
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
    """Compare policies at every combination of some settings.

    The folder gets sweep.csv, runs.csv, sweep.png and report.html. An interrupted study resumes from it.

    \b
    Examples:
      tmasim sweep paper --vary rate=50:80:10 --vary k=1,3
      tmasim sweep paper --vary manager.freeze=300,600,900 --jobs 4
      tmasim sweep paper --vary "fleet.mix={H=0.5,L=0.5},{H=0.2,L=0.8}"
    """
    from .. import analysis
    from ..analysis.runner.overrides import read_settings
    from ..analysis.runner.policies import DEFAULT_POLICIES

    folder = output_folder(out, "sweep", scenario, traffic)
    with running() as progress:
        results = analysis.sweep(
            scenario,
            read_settings(vary or (), "--vary"),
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
            jobs=jobs,
            cluster=cluster,
            out=folder,
            progress=progress,
        )
    print_results(results, folder, details=details)
