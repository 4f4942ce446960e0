"""Bring a new schedule as close to the plan in force as costs nothing, or no more than a margin."""

import math
from collections.abc import Mapping
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from ..kernel.layout import NEVER, TOLERANCE
from .budget import Budget
from .grid import Goal, Gridded, Landing, precedence_of
from .passes import Width
from .plans import Plans
from .proof import Proof
from .tracing import Tracer

#: The labels a layer with which the last plan's sequence is timed. One sequence seldom has more that matter.
_BEAM, _BEAM_WITH_MARGIN = 48, 2_000
_TIME = itemgetter(2)


class Steadier:
    """One part's new schedule, and the plan in force.

    Attributes
    ----------
    landings
        The schedule as it now stands. It never ends after ``deadline``.
    """

    def __init__(
        self,
        gridded: Gridded,
        k: int,
        landings: list[Landing],
        last: Mapping[str, tuple[str, float]],
        deadline: int | None,
    ) -> None:
        self.gridded, self.k, self.landings, self._goal = gridded, k, landings, Goal(deadline)
        self._end = NEVER if deadline is None else deadline - gridded.origin
        runways, slot = {name: r for r, name in enumerate(gridded.runway_names)}, gridded.problem.slot
        planned = ((f, last[flight.id]) for f, flight in enumerate(gridded.problem.flights) if flight.id in last)
        self._old = {f: (f, runways[r], round(sta / slot) - gridded.origin) for f, (r, sta) in planned if r in runways}
        self._tracer: Tracer | None = None
        self._cost = math.inf  # stays so for flights at one instant that are listed in an order that breaks a rule

    def undo_needless_changes(self) -> None:
        """Give back runways and times wherever the schedule then costs no more."""
        for place in range(len(self.landings)):
            flight, runway, _ = self.landings[place]
            if flight in self._old and self._old[flight][1] != runway:
                self._try_mirror(place, runway, self._old[flight][1])
        runs = [[f for f, _, _ in run] for changed, run in groupby(self.landings, self._is_changed) if changed]
        if len(runs) > 1 and self._try_old([flight for run in runs for flight in run]):
            return
        for run in runs:
            any(self._try_old(run[:count]) for count in range(len(run), 0, -1))

    def keep_sequence(self, margin: float, budget: Budget) -> None:
        """Go back to the last plan's order and runways, at their best times, if that costs at most ``margin`` more."""
        pairs = self._old_sequence()
        place = {flight: at for at, (flight, _, _) in enumerate(self.landings)}
        same_runways = all(self._old[f][1] == r for f, r, _ in self.landings if f in self._old)
        if same_runways and all(place[a] < place[b] for a, b in pairs):
            return
        template, tracer = self.gridded.template, self._traced()
        if self._cost == math.inf:
            return
        last = template.last.copy()
        for flight, runway, _ in self._old.values():
            last[flight, :runway] = last[flight, runway + 1 :] = -1
        apart = np.arange(template.runways, dtype=np.int32)
        grid = self.gridded.grid(
            self.k, self._goal, last=last, group=apart, **precedence_of(self.gridded.problem, pairs)
        )
        plans = Plans(grid, budget)
        proof = Proof(grid, plans)
        if proof.bounds[0] == math.inf:
            return
        start = 0 if margin else proof.cuts.allowed(self._common_start())
        tracer.valid(self.landings)
        grid.initial = tracer.ready[start : start + 1].copy()
        upper = math.nextafter((self._cost + margin) * (1 + TOLERANCE) - tracer.costs[start], math.inf)
        if (
            plans.search(grid, proof.bounds, start, Width(_BEAM_WITH_MARGIN if margin else _BEAM), upper).path
            is not None
        ):
            self.landings = self.landings[:start] + plans.landings(start)
            self._cost = tracer.cost(self.landings)
            self.undo_needless_changes()

    def _old_sequence(self) -> list[tuple[int, int]]:
        """Neighbours in each queue's last plan."""
        queues = self.gridded.problem.queue_numbers
        old = sorted((self._old[f] for f, _, _ in self.landings if f in self._old), key=lambda o: (queues[o[0]], o[2]))
        return [(a, b) for (a, _, _), (b, _, _) in pairwise(old) if queues[a] == queues[b]]

    def _common_start(self) -> int:
        """The most flights, from the first, that land before all others and as they did in the last plan."""
        start, highest = 0, -1
        for count, landing in enumerate(self.landings, 1):
            if self._old.get(landing[0]) != landing:
                break
            highest = max(highest, landing[0])
            start = count if highest + 1 == count else start
        return start

    def _is_changed(self, landing: Landing) -> bool:
        return self._old.get(landing[0], landing) != landing

    def _try_mirror(self, place: int, one: int, other: int) -> None:
        """Exchange two runways from a place on, if more flights then keep theirs."""
        swap, old, rest = {one: other, other: one}, self._old, self.landings[place:]
        if sum((old[f][1] == swap[r]) - (old[f][1] == r) for f, r, _ in rest if r in swap and f in old) > 0:
            self._try(self.landings[:place] + [(f, swap.get(r, r), t) for f, r, t in rest])

    def _try_old(self, flights: list[int]) -> bool:
        if not all(self.gridded.holds(self._old[flight][2]) for flight in flights):
            return False
        return self._try(sorted([self._old[x[0]] if x[0] in flights else x for x in self.landings], key=_TIME))

    def _try(self, landings: list[Landing]) -> bool:
        cost = self._traced().cost(landings)
        if landings[-1][2] > self._end or not cost <= self._cost * (1 + TOLERANCE) < math.inf:
            return False
        self.landings, self._cost = landings, min(cost, self._cost)
        return True

    def _traced(self) -> Tracer:
        if self._tracer is None:
            self._tracer = Tracer(self.gridded.template, self.k)
            self._cost = self._tracer.cost(self.landings)
        return self._tracer
