"""How much demand each policy can carry."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario
from ...scenarios.parsing.decoding import FilePath
from ...scheduler import InputError
from ..output.comparison_text import Row, count, replication_notes, with_span
from ..output.csv_files import csv_bytes, rows_of
from ..output.text_tables import Table
from ..runner.case import case_flags, command_line, read_inputs
from ..runner.policies import DEFAULT_POLICIES, Policies, baseline_of, read_policies
from ..runner.study import Progress, Study, check_size
from .capacity_search import DEPARTURE_SHARES, MAX_RATES, MOST_LOST, Search
from .results import Results

if TYPE_CHECKING:
    import pandas as pd

_ENDS = ("", "_low", "_high")
_ENVELOPE = ("policy", "departure_share", *(name + end for name in ("arrivals", "departures") for end in _ENDS))
_LEAST_HOURS = 1
_LIMIT_DOUBTS = {
    "lost flights": f"over {MOST_LOST:.0%} of flights are lost before the delay is reached, so that sets the capacity.",
    "always exceeded": "even the lightest demand has a longer delay, or loses flights.",
    "never reached": "no demand that was tried reaches the delay. Run more hours.",
}


class Capacity(Results):
    """What `capacity` returns. It prints as a summary, and its tables are pandas data frames.

    Rates are in flights an hour. Intervals are at 95%, over replications.
    """

    _KIND = "capacity"

    @property
    def delay(self) -> float:
        """The mean delay, in seconds, at which capacity is stated."""
        return self._part("delay")

    @cached_property
    def table(self) -> "pd.DataFrame":
        """Each policy's ``capacity`` and ``saturation`` throughput, and its paired gain in each on the baseline."""
        return self._read("capacity.csv", ["policy", "limit"])

    @cached_property
    def curve(self) -> "pd.DataFrame":
        """Mean delay, throughput and the share of flights ``lost`` at each demand that was tried."""
        return self._read("curve.csv", ["policy"])

    @cached_property
    def envelope(self) -> "pd.DataFrame":
        """Arrivals and departures served together under overload. Empty if the runways take only one of them."""
        return self._read("envelope.csv", ["policy"])

    def _tables(self) -> list[Table]:
        rows = rows_of(self.table)
        others = [row for row in rows if row["policy"] != self.baseline]
        header = ["", f"at a mean delay of {self.delay:,g} s", "saturation"]
        envelope = [
            [row["policy"], f"{row['departure_share']:.0%}", _rate(row, "arrivals"), _rate(row, "departures")]
            for row in rows_of(self.envelope)
        ]
        tables = [
            Table(
                "Flights an hour", header, [[r["policy"], _rate(r, "capacity"), _rate(r, "saturation")] for r in rows]
            ),
            Table(
                f"Gain on {self.baseline}, on the same traffic",
                header,
                [[row["policy"], _rate(row, "gain", "+"), _rate(row, "saturation_gain", "+")] for row in others],
            ),
            Table("Envelope: flights an hour under overload", ["", "departing", "arrivals", "departures"], envelope),
        ]
        return [table for table in tables if table.rows]

    def _draw(self, folder: Path) -> None:
        from ..plots.style import save_figure
        from ..plots.sweeps import capacity_figure
        from ..report.page import write_report

        save_figure(capacity_figure, self, folder / "capacity.png")
        write_report(self, folder / "report.html")


def capacity(
    scenario: FilePath | Scenario,
    policies: Policies = DEFAULT_POLICIES,
    *,
    delay: float = 240,
    envelope: bool = True,
    seed: int = 0,
    replications: int = 5,
    overrides: Mapping[str, Any] | None = None,
    hours: float = 4,
    warm_up: float | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> Capacity:
    """Find the steady demand that each policy carries at a mean delay, and what it serves when overloaded.

    The other parameters are those of `compare`.

    Parameters
    ----------
    delay
        The mean delay in seconds. A demand at which over 1% of flights are lost is not carried, whatever its delay.
    envelope
        Also overload the runways with five mixes of arrivals and departures, if they take both.
    hours
        How long each demand lasts. Near saturation delay builds slowly, so a shorter time gives a higher capacity.
    warm_up
        Seconds at the start that do not count towards the delay; by default the first quarter.
    """
    if not 0 < delay < math.inf:
        raise InputError(f"The delay is {delay:g} s. Give a number of seconds above 0.")
    if not hours >= _LEAST_HOURS:
        raise InputError(f"{hours:g} hours are too few to measure a capacity. Give {_LEAST_HOURS} or more.")
    entrants = read_policies(policies)
    replications = check_size(len(entrants) * (MAX_RATES + len(DEPARTURE_SHARES)), replications)
    warm_up = 900 * hours if warm_up is None else warm_up
    case = read_inputs(scenario, overrides, None, None, hours, None, seed, warm_up, 0)
    flags = {"policy": [entrant.label for entrant in entrants], "delay": delay, "replications": replications}
    flags |= case_flags(case, overrides, None, None) | {"warm-up": warm_up, "hours": hours, "no-envelope": not envelope}

    study = Study(out, replications, jobs=jobs, cluster=cluster, progress=progress)
    with study.writing(Capacity) as stage:
        search = Search(study, case, entrants, delay)
        table, curve = search.run()
        mixes = search.envelope() if envelope else []
        for name, header, rows in (
            ("capacity", table[0], table),
            ("curve", curve[0], curve),
            ("envelope", _ENVELOPE, mixes),
        ):
            (stage / f"{name}.csv").write_bytes(csv_bytes([list(header), *(list(row.values()) for row in rows)]))
        baseline = baseline_of(entrants).label
        own = {
            "headline": _headline(case.title, replications, baseline, delay, table),
            "notes": _cautions(replications, baseline, case.scenario, table),
            "delay": delay,
            "command": command_line("capacity", scenario, flags),
        }
        study.write_summary(stage, Capacity, case, entrants, own)
    return study.results(Capacity)


def _rate(row: Row, name: str, sign: str = "") -> str:
    return with_span(
        lambda rate: "-" if math.isnan(rate) else f"{rate:{sign}z.1f}", *(row[name + end] for end in _ENDS)
    )


def _headline(name: str, replications: int, baseline: str, delay: float, table: Sequence[Row]) -> str:
    """The answer in a sentence: the policy that carries most, against the baseline."""
    scope = f"over {count(replications, 'replication')} of {name}"
    found = [row for row in table if not math.isnan(row["capacity"])]
    if not found:
        return f"No demand was found at which the mean delay is {delay:,g} s, {scope}."
    best = max(found, key=lambda row: (row["policy"] != baseline, row["capacity"]))
    sentence = f"At a mean delay of {delay:,g} s, {best['policy']} carries {best['capacity']:.1f} flights an hour"
    if best["policy"] == baseline or math.isnan(best["gain"]):
        return f"{sentence} and saturates at {best['saturation']:.1f}, {scope}."
    sign, word = (1, "more") if best["gain"] >= 0 else (-1, "fewer")
    low, high = sorted([sign * best["gain_low"], sign * best["gain_high"]])
    interval = "" if math.isnan(low) else f" (95% interval {low:z.1f} to {high:z.1f})"
    return f"{sentence}, {abs(best['gain']):.1f} {word} than {baseline}{interval}, {scope}."


def _cautions(replications: int, baseline: str, scenario: Scenario, table: Sequence[Row]) -> list[str]:
    """What could mislead a reader of the tables."""
    notes, hours = replication_notes(replications), scenario.demand.seconds / 3600
    if scenario.closures or scenario.changes:
        notes.append(
            "The scenario has closures or timed changes. Those that fall within the runs are in these figures."
        )
    for row in table:
        if doubt := _LIMIT_DOUBTS.get(row["limit"]):
            notes.append(f"Under {row['policy']}, {doubt}")
    if noisy := ", ".join(row["policy"] for row in table if row["gain_low"] < 0 < row["gain_high"]):
        notes.append(f"The gain on {baseline} may be noise for {noisy}. Run more replications.")
    if brief := ", ".join(row["policy"] for row in table if row["capacity"] > row["saturation"]):
        notes.append(f"Under {brief}, capacity is above saturation: it holds for {hours:g} hours, but not for long.")
    return notes
