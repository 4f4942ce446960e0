"""Run one compiled pass, in steps short enough for a time limit or Ctrl-C to stop it, on one thread or two."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..kernel.forward import ENDED, NEEDS_EDGES, NEEDS_TRAIL, WIDE, advance, begin, build, gather
from ..kernel.jit import call
from ..kernel.layout import WHO, Bench, Grid, Pass, Tails
from .budget import Budget
from .grid import Landing
from .workspace import MAX_FRESH, lengthen_trail, make_room_for_edges, new_bench, workspace

#: A label counts once more for each so many cells, since it takes that much longer.
_CELLS_A_LABEL = 48
#: The labels after which a pass hands back to Python, and more than any machine makes in a second.
_PAUSE, _MOST_A_SECOND = 200_000, 200_000_000
#: A layer with more labels than this is built in shares, each from about so many parents.
_WIDE, _SHARE = 2_000, 6_000


class Width(NamedTuple):
    """How much a pass explores. Past ``cap`` labels in a layer, an exact pass gives up and a beam keeps the best."""

    cap: int
    stride: int = 1
    exact: bool = False


class Outcome(NamedTuple):
    """What a pass found."""

    path: list[Landing] | None  # a better schedule's landings, up to where a shorter tail's incumbent takes over
    names: list[int]  # the runway that each of that incumbent's runways becomes
    depth: int  # how many layers it built
    dropped: float  # for an exact pass, a bound on the schedules that it had no room or budget for
    beyond_span: float  # and on those that a node cannot hold


def run_pass(grid: Grid, tails: Tails, start: int, upper: float, width: Width, budget: Budget) -> Outcome:
    """Look for a schedule of the tail ``start`` that costs less than ``upper``, and enter it in ``tails``."""
    run, weight = workspace(grid, width.cap), 1 + grid.cells // _CELLS_A_LABEL
    run.update(grid=grid, tails=tails, start=start, upper=upper, wide=_WIDE, pause=_PAUSE, **width._asdict())
    bench, limit = run.bench, (budget.labels - budget.used) // weight + 1
    bench.update(work=0, work_limit=_work_limit(0, limit, budget), fresh_room=min(8 * width.cap + 256, MAX_FRESH))
    state, helper = call(begin, run), None
    while state != ENDED:
        if state == NEEDS_EDGES:
            make_room_for_edges(run, 2 * run.edges.count)
        elif state == NEEDS_TRAIL:
            lengthen_trail(run)
        elif state == WIDE:
            helper = helper or new_bench(grid.cells, width.cap)
            _build_in_shares(run, helper, limit, budget)
        run.pause, bench.work_limit = bench.work + _PAUSE, _work_limit(bench.work, limit, budget, bench.work_limit)
        state = call(advance, run)
    budget.used += bench.work * weight
    path = None if run.best < 0 else list(map(tuple, run.path[: run.best_place - start, WHO:].tolist()))
    return Outcome(path, run.names[: grid.runways].tolist(), run.place - start, run.dropped, run.beyond_span)


def _work_limit(work: int, labels: int, budget: Budget, present: float = math.inf) -> int:
    """The work at which a pass must stop, even in the middle of a layer. A limit that was reached stays."""
    if budget.deadline == math.inf or work >= present:
        return int(min(labels, present))
    return min(labels, work + int(min(budget.deadline - time.perf_counter(), 1e6) * _MOST_A_SECOND))


def _build_in_shares(run: Pass, helper: Bench, limit: int, budget: Budget) -> None:
    """Build a layer two shares at a time. The shares do not depend on the threads, and so neither does the result."""
    bench, parents = run.bench, np.cumsum(run.targets.end[: run.targets.count], dtype=np.int64)
    if not len(parents):
        return
    shares = 2 * (1 + int(parents[-1]) // (2 * _SHARE))
    ends = [0, *np.searchsorted(parents, parents[-1] * np.arange(1, shares) // shares).tolist(), len(parents)]
    with ThreadPoolExecutor(1) as pool:
        for first, middle, end in zip(ends[:-1:2], ends[1::2], ends[2::2], strict=True):
            work_limit = _work_limit(bench.work, limit, budget, bench.work_limit)
            bench.update(first_node=first, end_node=middle, work_limit=work_limit)
            helper.update(first_node=middle, end_node=end, work=0, work_limit=work_limit - bench.work)
            helper.update(cutoff=bench.cutoff, fresh_room=bench.fresh_room)
            helper.kept.count = 0
            helping = pool.submit(call, build, run, helper) if budget.threads > 1 else None
            call(build, run, bench)
            _ = helping.result() if helping else call(build, run, helper)
            if call(gather, run, helper):
                return
