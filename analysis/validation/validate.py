"""Holding a scenario against observed days."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from os import PathLike
from pathlib import Path

import pandas as pd

from ...scenarios import ReadOptions, Scenario, Traffic, load_scenario, read_traffic
from ...scenarios.parsing.decoding import FilePath
from ...scheduler.errors import InputError, suggest
from ..output.csv_files import write_csv
from ..output.folder import OutputFolder
from ..runner.limits import MAX_SEED, check_count
from .calibration import MAX_REPLAYS, fit
from .days import Day, replay, split_days
from .measures import by_day, by_hour, gaps

MAX_REPLICATIONS = 100
FILES = ("days.csv", "hours.csv", "validation.png", "validated.toml")


@dataclass(frozen=True)
class Validation:
    """Observed days beside their replay. Times are in seconds; docs/validation.md explains each column.

    Attributes
    ----------
    scenario
        As replayed, with any fitted settings.
    reference
        The day that was calibrated on, and whose mean transit is the guess that the model has to beat.
    fitted
        The fitted settings by dotted name. Empty without calibration.
    days, hours, gaps
        A row for each day, for each hour of each day, and for each gap between two landings.
    notes
        What was assumed about the traffic, or left out of it.
    """

    scenario: Scenario
    reference: str
    fitted: Mapping[str, float]
    days: pd.DataFrame = field(repr=False)
    hours: pd.DataFrame = field(repr=False)
    gaps: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)

    def __str__(self) -> str:
        others = self.days.drop(self.reference)
        if others.empty:
            error = self.days["error"].iloc[0] / 60
            return (
                f"The mean transit of {self.reference} is off by {error:+z.1f} min. There is no other day to test on."
            )
        miss = others.abs().mean() / 60
        return (
            f"On {len(others)} other day{'s' * (len(others) > 1)}, the daily mean transit is off by {miss['error']:.1f}"
            f" min on average, and the hourly means by {miss['hourly_error']:.1f}. Guessing the mean of"
            f" {self.reference} is off by {miss['guess_error']:.1f} and {miss['guess_hourly_error']:.1f}."
        )


def validate(
    scenario: FilePath | Scenario,
    traffic: FilePath | Traffic | Iterable[FilePath | Traffic],
    *,
    calibrate: bool = False,
    day: str | None = None,
    seed: int = 0,
    replications: int = 4,
    reading: ReadOptions | None = None,
    out: FilePath | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Validation:
    """Replay observed days under FCFS, and set simulated against observed.

    Parameters
    ----------
    scenario
        A scenario, a bundled one's name, or a TOML file.
    traffic
        One or more traffic lists with observed landing times. Each may hold several days.
    calibrate
        First fit each route's time and the runway spacing to ``day``. No other day has a part in the fit.
    day
        The reference day, such as ``2019-05-09``. By default the first.
    seed, replications
        For what is drawn: missing classes, and any disturbances.
    reading
        Settles what the files leave ambiguous.
    out
        A folder for the tables, the picture and the scenario as replayed.
    progress
        Called with the replays done and the most that there can be.
    """
    seed = check_count("seed", seed, 0, MAX_SEED)
    replications = check_count("replications", replications, 1, MAX_REPLICATIONS)
    loaded = load_scenario(scenario)
    given = [traffic] if isinstance(traffic, str | PathLike | Traffic) else list(traffic)
    lists = [split_days(item if isinstance(item, Traffic) else read_traffic(item, reading)) for item in given]
    reference = _reference([one for days in lists for one in days], day)
    total, fitting = len(lists) + MAX_REPLAYS * calibrate, count(1)

    def tell(done: int) -> None:
        if progress:
            progress(done, total)

    def run() -> Validation:
        fitted = fit(loaded, reference, seed, replications, lambda: tell(next(fitting))) if calibrate else {}
        model, parts, notes = loaded.with_settings(fitted), [], []
        for days in lists:
            part, own_notes = replay(model, days, seed, replications)
            parts.append(part)
            notes += [*days[0].traffic.notes, *own_notes]
            tell(total - len(lists) + len(parts))
        flights = pd.concat(parts, ignore_index=True)
        hours, spacing = by_hour(flights), gaps(flights)
        table = by_day(flights, hours, spacing, reference.name)
        return Validation(model, reference.name, fitted, table, hours, spacing, tuple(notes))

    if out is None:
        return run()
    with OutputFolder(out, FILES) as folder:
        _write(result := run(), folder.stage)
    return result


def _reference(days: list[Day], name: str | None) -> Day:
    if not days:
        raise InputError("There is no traffic to validate on. Give at least one list.")
    twice, times = Counter(day.name for day in days).most_common(1)[0]
    if times > 1:
        raise InputError(f"{twice} is in {times} of the traffic lists. Give each day once.")
    by_name = {day.name: day for day in days}
    if name is not None and name not in by_name:
        raise InputError(f"The traffic has no day {name!r}. {suggest(name, by_name)}")
    return by_name[name or min(by_name)]


def _write(result: Validation, folder: Path) -> None:
    from ..plots.style import save_figure
    from .figures import validation_figure

    days, hours, picture, scenario = (folder / name for name in FILES)
    write_csv(days, result.days.round(2).reset_index())
    write_csv(hours, result.hours.round(2))
    save_figure(validation_figure, result, picture)
    scenario.write_text(result.scenario.to_toml(), encoding="utf-8")
