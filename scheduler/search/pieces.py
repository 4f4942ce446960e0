"""A lower bound for a problem too hard to solve: the sum of the optima of its pieces."""

import math
from dataclasses import replace

from ..problem import Problem, part_of
from ..spacing import Spacing
from .budget import Budget
from .grid import gridded
from .plans import Plans
from .proof import Proof

_LONGEST = 100
_TYPICAL = 15
_CAP = 2_000


def bound_by_pieces(problem: Problem, k: int, end: int, budget: Budget) -> float:
    """The least cost of the flights before ``end``. Each piece grows backwards while its share of budget lasts."""
    total, k = 0.0, k + max(flight.overtaken for flight in problem.flights)
    spacing = Spacing(problem)
    while end > 0 and not budget.spent and total < math.inf:
        start = max(0, end - _LONGEST)
        piece = part_of(problem, [replace(flight, overtaken=0) for flight in problem.flights[start:end]])
        grid = gridded(piece, spacing, renumber=False).grid(k)
        proof = Proof(grid, Plans(grid, budget), leaps=False)
        with budget.share(min(1, _TYPICAL / end)):
            proof.advance(_CAP)
        cut = min(proof.frontier, end - start - 1)
        total, end = total + float(proof.bounds[cut]), start + cut
    return total
