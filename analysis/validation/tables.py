"""A validation's tables, as text."""

import math

from ..output.text_tables import Table
from .measures import PERCENTILES, SIDES
from .result import Validation

_DELAY_PERCENTILES = (10, 50, 90, 99)


def minutes(seconds: float, *, signed: bool = False) -> str:
    """Seconds as minutes with one decimal."""
    return "-" if math.isnan(seconds) else f"{seconds / 60:{'+' if signed else ''}z.1f}"


def error_table(validation: Validation) -> Table:
    """Each case's errors beside the guess's."""
    rows = [
        [
            str(case),
            *(minutes(row[name]) for name in ("error", "guess_error", "hourly_error", "guess_hourly_error")),
            minutes(row["bias"], signed=True),
            minutes(row["queue"]),
        ]
        for case, row in validation.errors.iterrows()
    ]
    header = ["case", "daily", "the guess", "hourly", "the guess", "bias", "simulated queue"]
    return Table("Mean absolute error of the mean transit, in minutes", header, rows)


def delay_table(validation: Validation) -> Table:
    """Additional ASMA time, holding and the percentiles of delay: observed, and in each case."""
    fullest = list(validation.cases.values())[-1]
    sides = [("observed", fullest, "observed"), *((name, own, "simulated") for name, own in validation.cases.items())]
    rows = []
    for name, case, side in sides:
        flights = case.flights[case.flights["day"].isin(case.held_out.index)]
        delays = (flights[side] - flights["eta"]).quantile([share / 100 for share in _DELAY_PERCENTILES])
        values = [flights[f"{side}_additional"].mean(), flights[f"{side}_holding"].mean(), *delays]
        rows.append([name, *map(minutes, values)])
    header = ["", "additional ASMA time", "holding", *(f"delay, {share}%" for share in _DELAY_PERCENTILES)]
    return Table("Minutes a flight", header, rows)


def gap_table(validation: Validation) -> Table:
    """The percentiles of the gaps between landings on one runway: observed, and in each case."""
    rows = []
    for name, case in [("observed", validation), *validation.cases.items()]:
        gaps = case.gaps["gap"][case.gaps["side"] == SIDES[name != "observed"]]
        rows.append([name, *(f"{gaps.quantile(share / 100):.0f}" if len(gaps) else "-" for share in PERCENTILES)])
    return Table("Gaps between landings, in seconds", ["", *(f"{share}%" for share in PERCENTILES)], rows)


def day_table(validation: Validation) -> Table:
    """Each day's observed transit, and the error of each case and of the guess."""
    rows = [
        [
            f"{day}{' *' * (day == validation.guess)}",
            f"{row['flights']:,.0f}",
            minutes(row["observed_transit"]),
            *(minutes(case.days["error"][str(day)], signed=True) for case in validation.cases.values()),
            minutes(row["guess_error"], signed=True),
        ]
        for day, row in validation.days.to_dict("index").items()
    ]
    header = ["day", "flights", "observed", *validation.cases, "the guess"]
    return Table("Each day's mean transit, and its errors, in minutes", header, rows)
