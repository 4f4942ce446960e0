"""``tmasim simulate``: one policy, once."""

from typing import Annotated, Any

from typer import Option

from ..scheduler.errors import InputError
from .compare import compare
from .shared import options
from .shared.reading import Airport, Column, DateOrder, Decimal, Encoding, Sheet, Times, Timezone
from .shared.studies import output_folder


def simulate(
    scenario: options.ScenarioName,
    policy: Annotated[
        list[str] | None,
        Option("--policy", metavar="POLICY", help="fcfs, dp:k=3, or your own as file.py:function.  [default: dp:k=1]"),
    ] = None,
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
    # This is taken so that a command line for compare can be reused.
    replications: Annotated[int, Option(hidden=True)] = 1,
) -> None:
    """Run one policy once, and write a report.

    The run is the first replication of compare with the same seed, and the files are the same.

    \b
    Examples:
      tmasim simulate paper --policy dp:k=2 --hours 1 --rate 70
      tmasim simulate heathrow --policy fcfs --traffic day.csv
      tmasim simulate heathrow --traffic may.csv --weather metars.txt --as-flown runways --jobs 4
    """
    flags: dict[str, Any] = dict(locals())
    if len(policy or ()) > 1 or replications != 1:
        raise InputError("simulate runs one policy once. For more policies or replications, use compare.")
    flags.update(policy=policy or ["dp:k=1"], out=output_folder(out, "simulate", scenario, traffic))
    compare(**flags)
