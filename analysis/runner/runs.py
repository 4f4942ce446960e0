"""One run as a task: what a worker is given, what it does and what it sends back."""

import math
import pickle
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ...scenarios import run_scenario
from ...scheduler import Assignment, InputError, Policy, Problem, Schedule
from ...sim import PolicyError, Run
from ...sim.policies import UserPolicy
from ..output.csv_files import csv_bytes
from ..results.comparison import CLOCK_COLUMNS
from ..stats.metrics import measure, measure_groups, service_rates
from .case import Case
from .fingerprint import code_digest, digest, versions
from .hindsight import hindsight
from .policies import Entrant, PolicyFile, identify, pack
from .store import Finished

#: For how many replications each table of records is kept. Any other can be had from `run_scenario`.
RECORDS: dict[Literal["flights", "events", "cycles", "tracks"], float] = {
    "flights": math.inf,
    "events": 20,
    "cycles": 20,
    "tracks": 1,
}
_HINDSIGHT_K = 3  # for a policy that states no shift limit


@dataclass(frozen=True)
class Series:
    """The replications of one policy in one case."""

    case: Case
    entrant: Entrant
    records: bool = False
    hindsight: bool = False

    @cached_property
    def key(self) -> str:
        """Equal only for series whose runs are interchangeable."""
        label = self.entrant.label if self.records else None
        return digest(code_digest(), versions(), self.case.key, identify(self.entrant), label, self.hindsight)

    @cached_property
    def _packed_policy(self) -> bytes:
        return pack(self.entrant)

    def packed(self) -> bytes:
        """The series in a form for `unpack_and_run`."""
        return pickle.dumps((self.case, self.entrant.label, self._packed_policy, self.records, self.hindsight))


class Task(NamedTuple):
    """A run for a worker. The series stays packed until the worker knows that it has the same code."""

    key: str
    replication: int
    code: str
    series: bytes


def unpack_and_run(task: Task) -> Finished:
    """Do a run on a worker."""
    if task.code != code_digest():
        raise InputError("A worker has another version of tmasim. Install this one there, and restart the worker.")
    case, label, policy, records, hindsight = pickle.loads(task.series)
    return run_once(Series(case, Entrant(label, pickle.loads(policy)), records, hindsight), task.replication)


def run_once(series: Series, replication: int) -> Finished:
    """Simulate one replication, and reduce it to what is stored."""
    case = series.case
    try:
        run = run_scenario(case.scenario, _runnable(series.entrant), case.seed, replication, case.traffic)
    except PolicyError as error:
        raise PolicyError(f"Replication {replication}: {error}") from error.__cause__
    start, end = case.window
    counts = [start <= flight.entry <= end for flight in run.flights]
    measured = [flight for flight, counted in zip(run.flights, counts, strict=True) if counted]
    measures: dict[str, Any] = {
        "values": measure(measured),
        "served": service_rates(run.flights),
        "whole_cost": math.fsum(flight.cost for flight in run.flights),
        "notes": list(run.notes),
    }
    if series.hindsight:
        measures["hindsight"] = _hindsight(series, replication, run)
    if not series.records:
        return Finished(measures, {})
    measures["groups"] = measure_groups(measured)
    measures["delays"] = [(f.id, f.wake_class, f.route, f.delay) for f in measured]
    tables = {name: run.table(name) for name, kept in RECORDS.items() if replication < kept}
    tables["flights"] |= {"measured": counts, **_clock_columns(case, tables["flights"])}
    return Finished(measures, {name: _pack(series, replication, table) for name, table in tables.items()})


class _Labelled:
    """A user's policy under its label, which is then the name in any error message."""

    def __init__(self, label: str, policy: UserPolicy) -> None:
        self.__name__ = label
        self._policy = policy

    def __call__(self, problem: Problem) -> Schedule | Iterable[Assignment]:
        return self._policy(problem)


def _runnable(entrant: Entrant) -> Policy | UserPolicy:
    policy = entrant.policy
    if isinstance(policy, Policy):
        return policy
    return _Labelled(entrant.label, policy.load() if isinstance(policy, PolicyFile) else policy)


def _hindsight(series: Series, replication: int, run: Run) -> dict[str, Any]:
    case, policy = series.case, series.entrant.built_in
    k = policy.k if policy is not None and isinstance(policy.k, int) else _HINDSIGHT_K
    best = hindsight(case.scenario, k=k, seed=case.seed, replication=replication, traffic=case.traffic)
    return {"cost": best.cost, "bound": bool(best.bounds(run))}


def _clock_columns(case: Case, flights: dict[str, list[Any]]) -> dict[str, list[Any]]:
    if case.traffic is None or case.traffic.clock.plain:
        return {}
    return {name: list(map(case.traffic.clock.label, flights[source])) for name, source in CLOCK_COLUMNS.items()}


def _pack(series: Series, replication: int, table: dict[str, list[Any]]) -> bytes:
    """A table as CSV with its header. Workers do the formatting, so that the study only has to join files."""
    rows = ((series.entrant.label, replication, *row) for row in zip(*table.values(), strict=True))
    return zlib.compress(csv_bytes([("policy", "replication", *table), *rows]))
