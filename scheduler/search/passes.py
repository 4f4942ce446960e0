"""Run one compiled pass, in steps short enough for a time limit or Ctrl-C to stop it, on one thread or two."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..kernel.forward import ENDED, NEEDS_EDGES, NEEDS_TRAIL, WIDE, advance, begin, build, gather, resume
from ..kernel.jit import call
from ..kernel.layout import FROM, WHO, Grid, Pass, Tails
from ..kernel.structs import Floats, Ints, Longs
from .budget import Budget
from .grid import Landing
from .workspace import MAX_FRESH, lengthen_trail, make_room_for_edges, workspace

#: A label counts once more for each so many cells, since it takes that much longer.
_CELLS_A_LABEL = 48
#: The labels after which a pass hands back to Python, and more than any machine makes in a second.
_PAUSE, _MOST_A_SECOND = 200_000, 200_000_000
#: A layer with more labels than this is built in shares, each from about so many parents.
_WIDE, _SHARE = 5_000, 6_000


class Width(NamedTuple):
    """How much a pass explores. Past ``cap`` labels in a layer, an exact pass gives up and a beam keeps the best."""

    cap: int
    stride: int = 1
    exact: bool = False


class Layer(NamedTuple):
    """A copy of a pass's nodes and labels once ``place`` flights have landed."""

    place: int
    base: Ints
    mask: Longs
    begin: Ints
    end: Ints
    ready: Ints
    rows: Longs
    cost: Floats


class Outcome(NamedTuple):
    """What a pass found."""

    path: list[Landing] | None  # a better schedule's landings, up to where a shorter tail's incumbent takes over
    names: list[int]  # the runway that each of that incumbent's runways becomes
    root: int  # the label of the first layer that it starts from
    depth: int  # how many layers it built
    dropped: float  # for an exact pass, a bound on the schedules that it had no room or budget for
    beyond_span: float  # and on those that a node cannot hold


def run_pass(
    grid: Grid, tails: Tails, start: int, upper: float, width: Width, budget: Budget, layer: Layer | None = None
) -> Outcome:
    """Look for a schedule of the tail ``start``, or from a ``layer``, that costs less than ``upper``.

    It is entered in ``tails``.
    """
    run = workspace(grid, max(width.cap, len(layer.cost) if layer else 0))
    run.update(grid=grid, tails=tails, start=start, stop=grid.flights, upper=upper)
    _run(run, width, layer, budget)
    path = None if run.best < 0 else list(map(tuple, run.path[: run.best_place - start, WHO:].tolist()))
    names, root = run.names[: grid.runways].tolist(), int(run.path[0, FROM]) if path else 0
    return Outcome(path, names, root, run.place - start, run.dropped, run.beyond_span)


def extend_layer(
    grid: Grid, tails: Tails, layer: Layer | None, stop: int, cap: int, budget: Budget
) -> tuple[Layer, Ints] | None:
    """The whole layer ``stop``, from an earlier one or the start, and its trail. None if it is empty or overflows."""
    run = workspace(grid, cap)
    run.update(grid=grid, tails=tails, start=layer.place if layer else 0, stop=stop, upper=math.inf)
    _run(run, Width(cap, exact=True), layer, budget)
    if not run.nodes.count or min(run.dropped, run.beyond_span) < math.inf:
        return None
    return Layer(stop, *map(np.copy, _present_layer(run))), run.trail[: run.trail_used].copy()


def _present_layer(run: Pass) -> list[Any]:
    """The parts of a pass's arrays that a `Layer` copies, in its order."""
    nodes, labels = run.nodes, run.labels
    of_nodes = [array[: nodes.count] for array in (nodes.base, nodes.mask, nodes.begin, nodes.end)]
    return [*of_nodes, *(array[: labels.count] for array in (labels.ready, labels.rows, labels.cost))]


def _run(run: Pass, width: Width, layer: Layer | None, budget: Budget) -> None:
    weight = 1 + run.grid.cells // _CELLS_A_LABEL
    run.update(cap=width.cap, stride=width.stride, exact=width.exact, wide=_WIDE, pause=_PAUSE)
    bench, limit = run.bench, (budget.labels - budget.used) // weight + 1
    bench.update(work=0, work_limit=_work_limit(0, limit, budget), fresh_room=min(8 * width.cap + 256, MAX_FRESH))
    state = _resume(run, layer) if layer else call(begin, run)
    while state != ENDED:
        if state == NEEDS_EDGES:
            make_room_for_edges(run, 2 * run.edges.count)
        elif state == NEEDS_TRAIL:
            lengthen_trail(run)
        elif state == WIDE:
            _build_in_shares(run, limit, budget)
        run.pause, bench.work_limit = bench.work + _PAUSE, _work_limit(bench.work, limit, budget, bench.work_limit)
        state = call(advance, run)
    budget.used += bench.work * weight


def _resume(run: Pass, layer: Layer) -> int:
    run.nodes.count, run.labels.count = len(layer.base), len(layer.cost)
    for target, source in zip(_present_layer(run), layer[1:], strict=True):
        target[:] = source
    run.labels.bound[: len(layer.cost)] = layer.cost
    return call(resume, run)


def _work_limit(work: int, labels: int, budget: Budget, present: float = math.inf) -> int:
    """The work at which a pass must stop, even in the middle of a layer. A limit that was reached stays."""
    if budget.deadline == math.inf or work >= present:
        return int(min(labels, present))
    return min(labels, work + int(min(budget.deadline - time.perf_counter(), 1e6) * _MOST_A_SECOND))


def _build_in_shares(run: Pass, limit: int, budget: Budget) -> None:
    """Build a layer two shares at a time. The shares do not depend on the threads, and so neither does the result."""
    bench, helper = run.bench, run.helper
    shares = _shares(run.targets.end[: run.targets.count])
    with ThreadPoolExecutor(1) if budget.threads > 1 else nullcontext() as pool:
        if pool:
            pool.submit(int).result()  # a thread that Ctrl-C meets as it starts is not waited for, so give it no work
        for own, other in zip_longest(shares[::2], shares[1::2], fillvalue=(0, 0)):
            work_limit = _work_limit(bench.work, limit, budget, bench.work_limit)
            bench.update(first_node=own[0], end_node=own[1], work_limit=work_limit)
            helper.update(first_node=other[0], end_node=other[1], work=0, work_limit=work_limit - bench.work)
            helper.update(cutoff=bench.cutoff, fresh_room=bench.fresh_room)
            helper.kept.count = 0
            helping = pool.submit(call, build, run, helper) if pool else None
            call(build, run, bench)
            _ = helping.result() if helping else call(build, run, helper)
            if call(gather, run, helper):
                return


def _shares(parents: Ints) -> list[tuple[int, int]]:
    """Ranges of whole nodes, from each one's count of parents. They are by size, so that neighbours take as long."""
    before = np.concatenate([[0], np.cumsum(parents, dtype=np.int64)])
    count = 2 * (1 + int(before[-1]) // (2 * _SHARE))
    ends = sorted({0, *np.searchsorted(before, before[-1] * np.arange(1, count) // count).tolist(), len(parents)})
    return sorted(pairwise(ends), key=lambda share: before[share[0]] - before[share[1]])
