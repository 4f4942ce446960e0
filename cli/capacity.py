"""``tmasim capacity``: the demand that each policy can carry."""

from typing import Annotated

from typer import Option

from .shared import options
from .shared.reading import Column, DateOrder, Decimal, Encoding, Sheet, Timezone, read_options
from .shared.studies import output_folder, print_results, read_overrides, running


def capacity(
    scenario: options.ScenarioName,
    policy: options.Policies = None,
    delay: Annotated[float, Option(metavar="SECONDS", help="The mean delay at which to state capacity.")] = 240,
    envelope: Annotated[bool, Option(help="Also try mixes of arrivals and departures, if runways take both.")] = True,
    replications: options.Replications = 5,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    out: options.Out = None,
    details: options.Details = False,
    hours: Annotated[float, Option(metavar="H", help="How long each demand lasts.")] = 4,
    weather: options.WeatherFile = None,
    changes: options.Set = None,
    warm_up: Annotated[
        float | None, Option(metavar="SECONDS", help="Do not measure delay at first.  [default: a quarter of the time]")
    ] = None,
    jobs: options.Jobs = 1,
    cluster: options.Cluster = None,
    column: Column = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
) -> None:
    """Find the demand that each policy carries at a mean delay.

    Also gives the saturation throughput, and the envelope of arrivals and departures.

    \b
    Examples:
      tmasim capacity paper --delay 240 --jobs 4
      tmasim capacity heathrow --policy fcfs --policy dp:k=2 --delay 600 --hours 8
    """
    from .. import analysis
    from ..analysis.runner.policies import DEFAULT_POLICIES

    folder = output_folder(out, "capacity", scenario)
    with running() as progress:
        results = analysis.capacity(
            scenario,
            policy or DEFAULT_POLICIES,
            delay=delay,
            envelope=envelope,
            seed=seed,
            replications=replications,
            precision=precision,
            overrides=read_overrides(changes),
            weather=weather,
            reading=read_options(column, encoding, date_order, decimal, sheet, timezone),
            hours=hours,
            warm_up=warm_up,
            jobs=jobs,
            cluster=cluster,
            out=folder,
            progress=progress,
        )
    print_results(results, folder, details=details)
