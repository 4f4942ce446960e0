"""What every kind of study does: run what is not yet stored, then write its results as one set."""

import json
import logging
import math
import shutil
import tempfile
import weakref
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ...scenarios.parsing.decoding import FilePath
from ...scheduler import InputError, prepare
from ..output.folder import OutputFolder
from ..report.presentation import Presented
from ..results.base import ALL_FILES, FILES, FORMAT, SUMMARY, Results
from .case import Case
from .fingerprint import code_digest, digest, versions
from .limits import MAX_REPLICATIONS, MAX_RUNS, check_count
from .policies import Entrant, baseline_of, fresh
from .runs import Series, Task, run_once, unpack_and_run
from .store import Finished, Store
from .workers import Workers

Progress = Callable[[int, int], None]
Kind = TypeVar("Kind", bound=Results)

_log = logging.getLogger("tmasim")


def check_size(series: int, replications: int) -> int:
    """The number of replications, if a study of that size is allowed."""
    replications = check_count("replications", replications, 1, MAX_REPLICATIONS)
    if series * replications > MAX_RUNS:
        raise InputError(f"That is {series * replications:,} runs, over the limit of {MAX_RUNS:,}. Split the study.")
    return replications


class Scratch:
    """A temporary folder that lasts as long as the results that were given no other."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="tmasim-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


class Study:
    """A study under way. Inside `writing`, call `run` as often as needed and write the files; then take `results`."""

    def __init__(
        self, out: FilePath | None, replications: int, *, jobs: int, cluster: str | None, progress: Progress | None
    ) -> None:
        self.replications = replications
        self._workers = Workers(jobs, cluster)
        self._remote = cluster is not None
        self._scratch = Scratch() if out is None else None
        self._path = self._scratch.path if self._scratch else Path(out or ".")
        self._progress = progress or (lambda done, total: None)
        self._done = self._total = 0
        self._reusing = False
        self._series: dict[str, Series] = {}
        self._counted: Counter[str] = Counter()  # how many replications of each series have been asked for

    @contextmanager
    def writing(self, kind: type[Presented]) -> Iterator[Path]:
        """Claim the folder and give the place to write. The files move in if the block ends cleanly."""
        with ExitStack() as exits:
            folder = exits.enter_context(OutputFolder(self._path, FILES[kind._KIND], replaces=ALL_FILES))
            self._store = exits.enter_context(Store(folder.work / "runs.sqlite"))
            exits.enter_context(self._workers)
            yield folder.stage
            if self._scratch is None:
                self._workers.close()  # drawing can use their memory
                kind(folder.stage)._draw(folder.stage)
            # A user's policy may read files or the network, so its runs serve only to resume.
            reusable = {key for key, series in self._series.items() if series.entrant.built_in is not None}
            self._store.keep_only(() if self._scratch else reusable)

    def results(self, kind: type[Kind]) -> Kind:
        """The finished results."""
        return kind(self._path, self._scratch)

    def run(self, series: Iterable[Series], replications: int | None = None) -> None:
        """Do and store whichever runs of these series are not stored yet; by default every replication."""
        replications = replications or self.replications
        wanted = {one.key: one for one in series if self._counted[one.key] < replications}
        self._series |= wanted
        counted = sum(self._counted[key] for key in wanted)
        runs = len(wanted) * replications - counted
        stored = sum(self._store.count(key, replications) for key in wanted) - counted
        self._counted |= Counter(dict.fromkeys(wanted, replications))
        if stored and not self._reusing:
            self._reusing = True
            _log.info("Reusing the runs that were stored earlier with the same settings.")
        if stored < runs and not self._remote and any(one.entrant.searches for one in wanted.values()):
            # Once, here, and not in every worker at the same time.
            prepare(lambda: _log.info("Compiling the search. This happens once after installation."))
        self._advance(stored, runs)
        for key, replication, finished in self._run_missing(list(wanted), replications):
            self._store.add(key, replication, finished)
            self._advance(1)

    def _advance(self, done: int, more: int = 0) -> None:
        if done or more:
            self._done += done
            self._total += more
            self._progress(self._done, self._total)

    def _run_missing(self, keys: Sequence[str], replications: int) -> Iterator[tuple[str, int, Finished]]:
        missing = ((key, n) for n in range(replications) for key in keys if not self._store.has(key, n))
        if self._workers.in_process:
            return ((key, n, self._run_here(self._series[key], n)) for key, n in missing)
        tasks = (Task(key, n, code_digest(), self._series[key].packed()) for key, n in missing)
        return ((task.key, task.replication, finished) for task, finished in self._workers.map(unpack_and_run, tasks))

    @staticmethod
    def _run_here(series: Series, replication: int) -> Finished:
        return run_once(replace(series, entrant=fresh(series.entrant)), replication)

    def measures(self, series: Series, replication: int) -> dict[str, Any]:
        """The measures of a finished run."""
        return self._store.measures(series.key, replication)

    def write_records(self, path: Path, series: Sequence[Series], replications: int) -> None:
        """Join the runs' tables named as the file is, in order of replication."""
        with path.open("wb") as file:
            for replication in range(replications):
                for one in series:
                    table = zlib.decompress(self._store.part(one.key, replication, path.stem))
                    file.write(table.partition(b"\n")[2] if file.tell() else table)

    def write_summary(
        self, stage: Path, kind: type[Results], case: Case, entrants: tuple[Entrant, ...], own: dict[str, Any]
    ) -> None:
        """Write ``summary.json``: what all studies have in common, and a study's ``own`` part."""
        run_notes = self.measures(next(iter(self._series.values())), 0)["notes"]
        notes = [*(case.traffic.notes if case.traffic else ()), *run_notes, *own.pop("notes")]
        summary = {
            "format": FORMAT,
            "kind": kind._KIND,
            "headline": own.pop("headline"),
            "notes": list(dict.fromkeys(notes)),
            "name": case.scenario.name,
            "policies": [entrant.label for entrant in entrants],
            "baseline": baseline_of(entrants).label,
            "seed": case.seed,
            "replications": self.replications,
            **own,
            "settings": case.settings(),
            "clock": case.traffic and vars(case.traffic.clock),
            "versions": versions(),
            "scenario": case.scenario.to_data(),
        }
        summary = _strict(summary)
        summary["study"] = digest(summary, case.key)
        (stage / SUMMARY).write_text(json.dumps(summary, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
