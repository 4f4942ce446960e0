"""Comparing policies at every point of a grid of settings."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...scenarios import ReadOptions, Scenario, Traffic
from ...scenarios.parsing.decoding import FilePath
from ...scheduler import InputError
from ..output import sweep_text
from ..output.csv_files import csv_bytes
from ..output.text_tables import Table
from ..runner.case import case_flags, command_line, read_inputs, warn_of_doubts
from ..runner.policies import DEFAULT_POLICIES, Policies, baseline_of, read_policies
from ..runner.study import Progress, Study, check_size
from ..stats.metrics import MEASURES
from ..stats.summaries import Totals, named
from .results import Results
from .sweep_grid import Grid, Point

if TYPE_CHECKING:
    import pandas as pd

_STATISTICS = (
    *("mean", "low", "high"),
    *("difference", "difference_low", "difference_high"),
    *("percent", "percent_low", "percent_high"),
)


class Sweep(Results):
    """What `sweep` returns. It prints as a summary, and its tables are pandas data frames."""

    _KIND = "sweep"

    @property
    def settings_varied(self) -> tuple[str, ...]:
        """The names of the settings, which are the first columns of each table."""
        return tuple(self._part("grid"))

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each point, policy and measure: the mean, and the paired difference from the baseline."""
        return self._read("sweep.csv", [*self._text_settings(), "policy", "measure"])

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each point, policy and replication, and a column for each measure."""
        return self._read("runs.csv", [*self._text_settings(), "policy"])

    def _text_settings(self) -> list[str]:
        return [name for name, cells in self._part("grid").items() if any(isinstance(cell, str) for cell in cells)]

    def _tables(self) -> list[Table]:
        return sweep_text.tables(self.table, self.settings_varied, self.policies, self.baseline)

    def _draw(self, folder: Path) -> None:
        from ..plots.style import save_figure
        from ..plots.sweeps import sweep_figure
        from ..report.page import write_report

        save_figure(sweep_figure, self, folder / "sweep.png")
        write_report(self, folder / "report.html")


def sweep(
    scenario: FilePath | Scenario,
    vary: Mapping[str, Iterable[Any]],
    policies: Policies = DEFAULT_POLICIES,
    *,
    seed: int = 0,
    replications: int = 10,
    overrides: Mapping[str, Any] | None = None,
    traffic: FilePath | Traffic | None = None,
    reading: ReadOptions | None = None,
    hours: float | None = None,
    rate: float | None = None,
    warm_up: float = 0,
    cool_down: float = 0,
    jobs: int = 1,
    cluster: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Compare policies at every combination of some settings. The other parameters are those of `compare`.

    Parameters
    ----------
    vary
        The values of each setting, as in ``{"rate": [50, 60, 70], "k": [1, 2]}``. A name is a dotted key of the
        scenario file; ``rate`` or ``hours``, for steady demand; or ``k``, ``objective`` or ``labels``, for
        every dp policy. All combinations are checked before any is run.
    """
    grid = Grid(vary)
    fixed = {"hours": hours, "rate": rate, **(overrides or {})}
    if twice := next((name for name in vary if fixed.get(name) is not None), None):
        raise InputError(f"{twice} is both set and varied. Leave one out.")
    entrants = read_policies(policies)
    replications = check_size(grid.size * len(entrants), replications)
    case = read_inputs(scenario, overrides, traffic, reading, hours, rate, seed, warm_up, cool_down)
    flags = {"vary": grid.flags(), "policy": [entrant.label for entrant in entrants], "replications": replications}
    flags |= case_flags(case, overrides, traffic, reading) | {"hours": hours, "rate": rate}
    entrants = grid.relabelled(entrants)
    points = grid.points(case, entrants)

    study = Study(out, replications, jobs=jobs, cluster=cluster, progress=progress)
    warn_of_doubts(point.series[0].case for point in points)
    with study.writing(Sweep) as stage:
        study.run(series for point in points for series in point.series)
        own = _summarise(study, stage, grid, points, baseline_of(entrants).label, case.title)
        study.write_summary(stage, Sweep, case, entrants, own | {"command": command_line("sweep", scenario, flags)})
    return study.results(Sweep)


def _summarise(study: Study, stage: Path, grid: Grid, points: list[Point], baseline: str, name: str) -> dict[str, Any]:
    """Write both tables a point at a time, keeping only what the headline needs."""
    findings: list[sweep_text.Finding] = []
    with (stage / "runs.csv").open("wb") as runs, (stage / "sweep.csv").open("wb") as table:
        runs.write(csv_bytes([(*grid.cells, "policy", "replication", *MEASURES)]))
        table.write(csv_bytes([(*grid.cells, "policy", "measure", *_STATISTICS)]))
        for cells, series in points:
            totals = Totals([one.entrant.label for one in series], baseline)
            for replication in range(study.replications):
                found = {one.entrant.label: study.measures(one, replication) for one in series}
                totals.add(found)
                rows = ((*cells.values(), label, replication, *run["values"].values()) for label, run in found.items())
                runs.write(csv_bytes(rows))
            table.write(
                csv_bytes(
                    (
                        *cells.values(),
                        *key,
                        *(pair.row() | named(pair.difference.percent(), "percent", "percent_")).values(),
                    )
                    for key, pair in totals.pairs.items()
                )
            )
            findings += sweep_text.findings(cells, totals)
    return {
        "headline": sweep_text.headline(name, study.replications, baseline, findings),
        "notes": sweep_text.cautions(study.replications, baseline, findings),
        "grid": grid.cells,
    }
