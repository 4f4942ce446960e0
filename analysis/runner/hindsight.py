"""What could have been saved by knowing all of a run's traffic in advance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...scenarios import Scenario
from ...scenarios.parsing.decoding import FilePath
from ...scenarios.running.draws import AsFlown, Draw
from ...scheduler import Assignment, Flight, Policy, Problem, Schedule, Window, solve, verify
from ...sim import Run
from ...sim.airport import Airport
from ...sim.inputs import Layout, Release
from .case import Inputs, TrafficLike, WeatherLike

_LABELS_A_FLIGHT = 100_000


@dataclass(frozen=True)
class Hindsight:
    """One replication's traffic as a single static problem, and the best schedule found for it."""

    problem: Problem = field(repr=False)
    schedule: Schedule

    @property
    def cost(self) -> float:
        """NaN if no schedule serves every flight."""
        return self.schedule.cost

    def share(self, run: Run, baseline: Run) -> float:
        """The saving of ``run`` on ``baseline``, as a share of the saving with perfect information; or NaN."""
        possible = baseline.cost - self.cost
        return (baseline.cost - run.cost) / possible if possible > 0 else math.nan

    def bounds(self, run: Run) -> bool:
        """Whether `cost` is a proved lower bound for ``run``.

        It is if the schedule is optimal, and what the run did is itself a schedule of the static problem: every
        flight served, on the slots, and within the shift limit.
        """
        if self.schedule.status != "optimal" or any(flight.actual % self.problem.slot != 0 for flight in run.flights):
            return False
        flown = [Assignment(flight.id, flight.runway, flight.actual) for flight in run.flights]
        return not verify(self.problem, flown, self.schedule.k)


def hindsight(
    scenario: FilePath | Scenario,
    *,
    k: int = 3,
    seed: int = 0,
    replication: int = 0,
    traffic: "TrafficLike | None" = None,
    weather: "WeatherLike | None" = None,
    as_flown: AsFlown | None = None,
) -> Hindsight:
    """Solve the traffic of one replication as one static problem.

    Every flight has its true window from its entry, and closures are known from the start. Nothing is frozen,
    flights may pass on a route, nobody goes around and spacing never widens, so this flatters hindsight.

    Parameters
    ----------
    k
        The shift limit.
    scenario, seed, replication, traffic
        As for `run_scenario`.
    """
    case = Inputs(scenario, seed, traffic=traffic, weather=weather, as_flown=as_flown).read()
    return best_schedule(case.draw(replication), k)


def best_schedule(drawn: Draw, k: int) -> Hindsight:
    """Solve a replication that has been drawn."""
    releases, layout, rules = drawn.releases, drawn.layout, drawn.rules
    problem = _whole_problem(releases, layout, rules.slot)
    policy = Policy("dp", k=k, labels=_LABELS_A_FLIGHT * max(1, len(releases)))
    return Hindsight(problem, solve(problem, policy, explain=False))


def _whole_problem(releases: Sequence[Release], layout: Layout, slot: int) -> Problem:
    flights = [_by_runway(release) for release in sorted(releases, key=lambda release: release.entry)]
    first = min((release.entry for release in releases), default=0)
    last = max((flight.latest for flight in flights), default=0)
    runways = Airport.foreseen(layout).runways_between(first, int(last))
    return Problem(flights, runways, layout.separation, layout.gaps, slot)


def _by_runway(release: Release) -> Flight:
    """The flight, with a later start to its window on each runway that is further away."""
    earliest, eta, latest = release.flight.window()
    extra = release.path.extra if release.path else {}
    windows = {runway: Window(earliest + seconds, eta, latest) for runway, seconds in extra.items()}
    return replace(release.flight, windows=windows)
