"""Solve ever longer tails exactly, each with the shorter ones as its bound (docs/algorithm.md, "Tails")."""

import math

import numpy as np

from ..kernel.layout import Grid, just_below
from ..kernel.structs import Floats
from .cuts import Cuts
from .passes import Width
from .plans import Plans
from .pricing import find_prices, runways_are_independent

_BRIEF_CAP = 256
#: The cap of a leap over cuts that are not loose after all.
_FAR_CAP = 4_000
#: The width of the beam search that looks for an incumbent before an exact pass.
_BEAM = 32
#: The next tail starts further back by these shares of how far the last pass ran past the frontier.
_STEP, _LEAP = 1 / 8, 1 / 2
#: Long leaps weaken the bounds, which makes passes run further still. This stops that feeding on itself.
_MOST_OVERLAP = 32
#: Where prices are close to exact, they are sought as soon as a layer has this many labels.
_CAP_BEFORE_PRICES = 1_500
#: A beam search that ranks by prices is this share of the cap wide.
_PRICED_BEAM = 0.02


class Proof:
    """Lower bounds on every tail under one shift limit.

    Attributes
    ----------
    frontier
        The longest tail that is solved.
    beyond_span
        Whether the next cannot be, with any budget, since a node cannot hold all its orders.
    """

    def __init__(self, grid: Grid, plans: Plans, *, leaps: bool = True) -> None:
        self.grid, self.plans, self.cuts = grid, plans, Cuts(grid)
        self.frontier, self.beyond_span = grid.flights, False
        self.bounds = np.zeros(self.frontier + 1)
        self._alone = grid.first.min(axis=1).astype(float) if grid.makespan_only else grid.least
        self._overlap, self._may_leap = 0, leaps
        self._far = True  # until a leap over loose cuts overflows
        self._last_loose = grid.flights  # of those solved
        self.extend(self.bounds, self.frontier, 0)
        if grid.deadline.min() < 0:
            self.bounds[0] = math.inf

    @property
    def bound(self) -> float:
        """No schedule costs less. Infinite if there is none."""
        return float(min(self.bounds[0], self.plans.cost[0]))

    def settles(self, tail: int = 0) -> bool:
        """Whether a tail's incumbent is proved optimal, or the tail or the whole problem infeasible."""
        return bool(self.bounds[tail] >= just_below(self.plans.cost[tail]) or self.bounds[0] == math.inf)

    def advance(self, cap: int, labels: float = math.inf, pace: int = 0, goal: int = 0) -> None:
        """Move the frontier to ``goal``, unless a layer overflows ``cap`` or ``labels`` and ``pace`` a flight go.

        Close tails give tight bounds but repeat each other's layers. So once they stop being cheap, one pass tries
        to leap over them; if that overflows, they are all needed.
        """
        budget = self.plans.budget
        leaps = self._may_leap
        limit = budget.used + labels + pace * self.frontier
        while not self.settles(goal) and budget.used < limit - pace * self.frontier and not budget.spent:
            near = max(goal, self.cuts.allowed(self.frontier - 1 - int(self._overlap * _STEP)))
            if not leaps:
                if not self._solve(near, cap, _BEAM):
                    break
            elif not self._solve(near, _BRIEF_CAP, _BEAM // 4):
                reach = near - int(self._overlap * _LEAP)
                firm, loose = max(goal, self.cuts.last_firm(reach)), max(goal, self.cuts.last_loose(reach))
                if not (self._far and firm < loose and self._solve(firm, min(cap, _FAR_CAP), 0)):
                    self._far = self._far and firm == loose
                    leaps = self._leap(loose, cap)
            if self.bounds[self.frontier] == math.inf:
                self.bounds[0] = math.inf
        if self.settles(goal):
            self.frontier = min(self.frontier, goal)
        self.extend(self.bounds, self.frontier, 0)

    def extend(self, bounds: Floats, end: int, start: int) -> None:
        """Raise the bounds from ``start`` to ``end`` to what the one at ``end`` and the flights between imply."""
        if end - start == 1:  # the common case, for which NumPy is slow
            both = bounds[end], self._alone[start]
            bounds[start] = max(bounds[start], max(both) if self.grid.makespan_only else both[0] + both[1])
        elif end > start:
            combine = np.maximum if self.grid.makespan_only else np.add
            implied = combine(combine.accumulate(self._alone[start:end][::-1])[::-1], bounds[end])
            np.maximum(bounds[start:end], implied, out=bounds[start:end])

    def _leap(self, tail: int, cap: int) -> bool:
        """Try a tail well beyond the frontier, with prices if it overflows without."""
        if tail < self.plans.tails.prices.first:
            if self._solve(tail, min(cap, _CAP_BEFORE_PRICES) if runways_are_independent(self.grid) else cap, 0):
                return True
            if not self._price(tail):
                return runways_are_independent(self.grid) and self._solve(tail, cap, 0)
        if not self.settles(tail):
            self.plans.search(self.grid, self.bounds, tail, Width(max(_BEAM, int(cap * _PRICED_BEAM))))
        return self._solve(tail, cap, 0)

    def _price(self, tail: int) -> bool:
        """Price the flights from a tail to the next loose cut that is solved, if they have an incumbent."""
        plans, end = self.plans, self._last_loose
        if self.grid.makespan_only or plans.cost[tail] == math.inf or plans.budget.spent:
            return False
        incumbent = [landing for landing in plans.landings(tail) if landing[0] < end]
        priced = find_prices(self.grid, tail, incumbent, plans.cost[tail] - self.bounds[end], plans.budget)
        if priced is not None:
            prices, least = priced
            prices.later, plans.tails.prices = plans.tails.prices, prices
            self.bounds[tail] = max(self.bounds[tail], least + self.bounds[end])
        return priced is not None

    def _solve(self, tail: int, cap: int, beam: int) -> bool:
        """Try one tail, after a beam search of this width has looked for a schedule to beat."""
        self.extend(self.bounds, self.frontier, tail)
        depth = 0
        if beam and not self.settles(tail):
            self.plans.search(self.grid, self.bounds, tail, Width(beam, max(1, self.grid.least_wake // 4)))
        if not self.settles(tail):
            found = self.plans.search(self.grid, self.bounds, tail, Width(cap, exact=True))
            self.bounds[tail] = max(self.bounds[tail], min(self.plans.cost[tail], found.dropped, found.beyond_span))
            self.beyond_span = found.beyond_span < just_below(self.plans.cost[tail])
            depth = found.depth
        if self.settles(tail):
            self._last_loose = tail if self.cuts.last_loose(tail) == tail else self._last_loose
            self.frontier, self._overlap = tail, min(max(0, tail + depth - self.frontier), _MOST_OVERLAP)
        return self.settles(tail)
