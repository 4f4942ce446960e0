"""Better incumbents without proofs, from beam searches."""

import math
from itertools import pairwise

from ..kernel.layout import Grid, just_below
from .passes import Width
from .plans import Plans
from .proof import Proof


def improve(proof: Proof, plans: Plans, grid: Grid, width: Width, goal: int = 0) -> None:
    """Search from each loose cut, last to ``goal``, as if the shorter tails' incumbents were optimal.

    ``grid`` is the proof's, or one with narrower windows or another forecast.
    """
    assumed = proof.bounds.copy()
    cuts = [cut for cut in reversed(proof.cuts.loose) if goal < cut < proof.frontier]
    for end, cut in pairwise([proof.frontier, *cuts, goal]):
        proof.extend(assumed, end, cut)
        if plans.budget.spent:
            return
        if proof.bounds[cut] < just_below(plans.cost[cut]):
            proof.cuts.note_pass(cut, cut + plans.search(grid, assumed, cut, width).depth)
        if plans.cost[cut] == math.inf:
            return  # the longer tails would only fail in the same place
        assumed[cut] = plans.cost[cut]
