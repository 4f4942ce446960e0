"""Follow schedules through a grid, to see whether they keep its rules and what they cost."""

import math
from itertools import chain

import numpy as np

from ..kernel.jit import call
from ..kernel.layout import Grid
from ..kernel.replay import Replay, follow
from .grid import Landing


class Tracer:
    """Follows one schedule at a time, under a shift limit.

    Attributes
    ----------
    costs, ready
        After each number of the last schedule's landings: their cost, and the earliest next landings.
    """

    def __init__(self, template: Grid, k: int) -> None:
        flights = template.flights
        self.costs, self.ready = np.empty(flights + 1), np.empty((flights + 1, template.cells), np.int32)
        landed, places = np.empty((2, flights), np.int32)
        self._replay = Replay(grid=template.but(k=k), cost=self.costs, ready=self.ready, landed=landed, places=places)

    def valid(self, landings: list[Landing]) -> int:
        """How many of the landings, from the first, keep every rule."""
        self._replay.landings = np.fromiter(chain(*landings), np.int32, 3 * len(landings)).reshape(-1, 3)
        return call(follow, self._replay)

    def cost(self, landings: list[Landing]) -> float:
        """Infinite if they break a rule."""
        return float(self.costs[len(landings)]) if self.valid(landings) == len(landings) else math.inf
