"""The incumbent of each tail of a problem: the best schedule known for the flights from one on to the last."""

import math
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from ..kernel.layout import NEVER, Grid, Prices, Tails, just_below
from ..kernel.structs import Floats
from .budget import Budget
from .grid import Landing
from .passes import Layer, Outcome, Width, run_pass


class _Plan(NamedTuple):
    """Some landings, then a shorter tail's schedule with its runways renamed."""

    path: list[Landing]
    names: list[int]
    rest: "_Plan | None"


class Plans:
    """Schedules share their ends, so that all tails together take memory in proportion to the flights."""

    def __init__(self, grid: Grid, budget: Budget) -> None:
        self.budget, self._runways = budget, grid.runways
        self.cost = np.full(grid.flights + 1, math.inf)
        needs = np.empty((grid.flights + 1, grid.cells), np.int32)
        self.cost[-1], needs[-1] = 0.0, NEVER
        self.tails = Tails(bound=self.cost, cost=self.cost, needs=needs, prices=_no_prices())
        self._plans: list[_Plan | None] = [None] * (grid.flights + 1)

    def search(
        self,
        grid: Grid,
        bounds: Floats,
        tail: int,
        width: Width,
        upper: float | None = None,
        layer: Layer | None = None,
    ) -> Outcome:
        """Look for a schedule of one tail that is cheaper than its incumbent, or than ``upper``.

        ``bounds`` is taken as the least that each shorter tail costs.
        """
        if self.tails.bound is not bounds:
            self.tails.bound = bounds
        upper = just_below(float(self.cost[tail])) if upper is None else upper
        found = run_pass(grid, self.tails, tail, upper, width, self.budget, layer)
        if found.path is not None:
            self._plans[tail] = _Plan(found.path, found.names, self._plans[tail + len(found.path)])
        return found

    def blank(self) -> Tails:
        """The tails, with no bound on any."""
        return self.tails.but(bound=np.zeros_like(self.cost))

    def only_from(self, tail: int) -> "Plans":
        """A copy that knows nothing of longer tails."""
        plans = copy(self)
        plans.cost, plans._plans = self.cost.copy(), [None] * tail + self._plans[tail:]
        plans.cost[:tail] = math.inf
        plans.tails = self.tails.but(cost=plans.cost, needs=self.tails.needs.copy())
        return plans

    def take(self, other: "Plans") -> None:
        """Take over each of another's schedules that is cheaper."""
        cheaper = other.cost < self.cost
        self.cost[cheaper], self.tails.needs[cheaper] = other.cost[cheaper], other.tails.needs[cheaper]
        self._plans = [
            theirs if wins else ours for ours, theirs, wins in zip(self._plans, other._plans, cheaper, strict=True)
        ]

    def landings(self, tail: int = 0) -> list[Landing]:
        """A tail's incumbent, in order; empty without one."""
        landings: list[Landing] = []
        plan, names = self._plans[tail], list(range(self._runways))
        while plan is not None:
            landings += [(flight, names[runway], time) for flight, runway, time in plan.path]
            names = [names[runway] for runway in plan.names]
            plan = plan.rest
        return landings


@cache
def _no_prices() -> Prices:
    return Prices(first=NEVER, end=NEVER)
