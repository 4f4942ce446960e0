"""Put a problem on the slot grid, as the arrays that the search reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, chain, permutations, product

import numpy as np

from ..errors import InputError
from ..kernel.derive import NO_FOLLOWER, NO_LEADER, derive
from ..kernel.layout import (
    CURVE,
    DUE,
    EARLY,
    FIRST,
    FIRST_PLACE,
    FREE,
    KIND,
    LAST,
    LAST_PLACE,
    LATE,
    NEVER,
    SAMPLES,
    SERVICE,
    USES,
    Floats,
    Grid,
    Ints,
)
from ..limits import MAX_CELLS, MAX_SPAN_SLOTS
from ..problem import Problem
from ..schedule import Assignment
from ..slots import FAR, NOISE, to_seconds, up
from ..spacing import Spacing
from .plans import Landing

#: The forecast's `Grid.pitch`, and its `Grid.stagger` for each runway past the first, in mean service times.
_PITCH, _STAGGER = 0.7, 0.35

Ranges = list[tuple[int, int]]


@dataclass(frozen=True)
class Gridded:
    """A problem in slots, before a shift limit and an objective are chosen."""

    problem: Problem
    template: Grid
    origin: int  # the slot that the grid calls 0
    runways: list[int]  # the problem's runway for each of the grid's
    unavoidable: Floats  # the slots that each flight takes from all runways together, in the best sequence
    avoidable: float  # how many more a flight takes on average in a random one

    def grid(
        self,
        k: int,
        *,
        finish: bool = False,
        deadline: int | None = None,
        around: Sequence[list[Landing]] = (),
        reach: int = 0,
        caution: float = 0.5,
    ) -> Grid:
        """The arrays for one search: least cost or earliest finish, with every landing by ``deadline``.

        ``around`` narrows each window to within ``reach`` slots of the flight's times in those schedules.
        ``caution`` is the share of avoidable separation that the forecast expects to be lost all the same.
        """
        base = self.template
        service = np.maximum(self.unavoidable + caution * self.avoidable, base.least_gap if len(base.gap) > 1 else 0)
        mean = float(service.mean())
        grid = base._replace(
            window=base.window.copy(),
            flight=base.flight.copy(),
            price=base.price.copy(),
            curves=np.empty((len(base.flight) + 1, CURVE + SAMPLES)),
            steps=base.steps[:, :0].copy() if finish else base.steps,
            follows=np.empty_like(base.follows),
            opens=np.empty((len(base.flight) + 1, len(base.initial)), np.int32),
            pitch=float(max(1, round(mean * _PITCH))),
            stagger=mean * (len(base.gap) - 1) * _STAGGER,
            finish=finish,
        )
        grid.price[:, SERVICE] = service
        if finish:
            grid.price[:, EARLY] = grid.price[:, LATE] = 0
        grid.flight[:, FIRST_PLACE] -= k
        grid.flight[:, LAST_PLACE] += k
        if deadline is not None:
            grid.window[:, :, LAST] = np.minimum(grid.window[:, :, LAST], deadline)
        if around:
            times = np.array([[time for _, _, time in sorted(landings)] for landings in around if landings])
            grid.window[:, :, FIRST] = np.maximum(grid.window[:, :, FIRST], times.min(axis=0)[:, None] - reach)
            grid.window[:, :, LAST] = np.minimum(grid.window[:, :, LAST], times.max(axis=0)[:, None] + reach)
        if around or deadline is not None:
            grid.window[grid.window[:, :, FIRST] > grid.window[:, :, LAST]] = NEVER, NEVER, -1
        derive(grid)
        return grid

    def assignments(self, landings: list[Landing]) -> list[Assignment]:
        """From the grid's ``(flight, runway, slot)`` back to the problem's terms."""
        flights, slot = self.problem.flights, self.problem.slot
        names = [self.problem.runways[runway].name for runway in self.runways]
        return [Assignment(flights[f].id, names[r], to_seconds(t + self.origin, slot)) for f, r, t in landings]


def gridded(problem: Problem) -> Gridded:
    """Round a problem with at least one flight to slots, and find its interchangeable runways."""
    flights, slot = problem.flights, problem.slot
    spacing = Spacing(problem)
    number = spacing.kinds
    kind = [number[spacing.kind_of(flight)] for flight in flights]
    if len(flights) * len(number) * len(problem.runways) > MAX_CELLS:
        raise InputError(
            f"{len(flights):,} flights in {len(number):,} classes are too many. Split them, or merge classes."
        )
    wake = [spacing.behind(a, 0)[: len(number)] for a in number]
    gap = [[0 if a is b else up(problem.gap(a.name, b.name), slot) for b in problem.runways] for a in problem.runways]
    first, eta, last = _windows(problem)
    cells = spacing.blocked(problem)
    denied = [cells[start : start + len(number)] for start in range(0, len(cells), len(number))]
    origin, horizon = _extent(first, eta, last, denied, max(map(max, chain(wake, gap))), slot)
    window = np.empty((*first.shape, LAST + 1), np.int32)
    window[:, :, FIRST] = np.minimum(first, horizon + 1) - origin
    window[:, :, LAST] = np.clip(last, origin - 1, horizon) - origin
    window[window[:, :, FIRST] > window[:, :, LAST]] = NEVER, NEVER, -1
    initial, blocks = _history(denied, window, kind, origin, horizon)
    groups = _interchangeable(window, eta, blocks, gap)
    order = list(chain(*groups))
    flight, leaders = _flights(problem, kind)
    price = np.zeros((len(flights), DUE + 1))
    price[:, EARLY], price[:, LATE] = [f.early_cost * slot for f in flights], [f.late_cost * slot for f in flights]
    least_gap = min([min(map(min, wake)), *(gap[a][b] for a in order for b in order if a < b)])
    group, mirrors = _mirrors(tuple(map(len, groups)))
    template = Grid(
        window=window.take(order, axis=1),
        eta=eta.take(order, axis=1) - origin,
        flight=flight,
        price=price,
        steps=_steps(problem),
        follows=np.empty(len(flights), np.int64),
        leaders=leaders,
        blocks=_packed([list(chain(*ranges)) for runway in order for ranges in blocks[runway]]),
        wake=np.array(wake, np.int32),
        gap=np.array([[gap[a][b] for b in order] for a in order], np.int32),
        group=group,
        mirrors=mirrors,
        opens=np.empty((0, 0), np.int32),
        initial=np.array([time for runway in order for time in initial[runway]], np.int32),
        least_wake=min(map(min, wake)),
        least_gap=least_gap,
        curves=np.empty((0, 0)),
        pitch=0.0,
        stagger=0.0,
        finish=False,
    )
    return Gridded(problem, template, origin, order, *_service(template.wake, kind, len(order)))


def _service(wake: Ints, kind: list[int], runways: int) -> tuple[Floats, float]:
    """Split separation into what each flight brings to any pair, and the mean of what is left."""
    share = np.bincount(kind) / len(kind)
    before = wake.min(axis=0)
    after = (wake - before).min(axis=1)
    avoidable = share @ (wake - before - after[:, None]) @ share
    return (before + after)[kind] / runways, float(avoidable) / runways


def _windows(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """First slot, ETA and last slot by flight and runway. A runway that is not allowed has no slots."""
    flights, runways = problem.flights, problem.runways
    common = [(f.eta if f.earliest is None else f.earliest, f.eta, f.latest) for f in flights]
    times = np.array(common, np.float64)[:, None].repeat(len(runways), axis=1)
    choosy = any(runway.classes is not None or len(set(runway.operations)) < 2 for runway in runways)
    for f, flight in enumerate(flights):
        if choosy or flight.windows or flight.runways is not None:
            times[f] = [flight.window(r.name) if r.accepts(flight) else (np.inf, flight.eta, -np.inf) for r in runways]
    slot = problem.slot
    return np.ceil((times[:, :, 0] - NOISE) / slot), times[:, :, 1] / slot, np.floor((times[:, :, 2] + NOISE) / slot)


def _extent(
    first: Floats, eta: Floats, last: Floats, denied: list[list[Ranges]], longest: int, slot: float
) -> tuple[int, int]:
    """The first slot that any flight can use, and one by which all have landed in some best schedule."""
    usable = first <= last
    if not usable.any():
        return 0, 0
    origin, room = int(first[usable].min()), longest * len(first)
    horizon = int(np.maximum(first, np.minimum(eta + 1, last))[usable].max()) + room
    for start, end in sorted(set(chain(*chain(*denied)))):
        if start <= horizon and end < FAR:
            horizon = max(horizon, end + 1 + room)
    if horizon - origin > MAX_SPAN_SLOTS:
        raise InputError(
            f"The problem may span {(horizon - origin) * slot:,.0f} s, over {MAX_SPAN_SLOTS:,} slots of {slot:g} s."
            " Check that all times are on one clock, or use a longer slot."
        )
    return origin, horizon


def _history(
    denied: list[list[Ranges]], window: Ints, kind: list[int], origin: int, horizon: int
) -> tuple[list[list[int]], list[list[Ranges]]]:
    """Split blocked ranges into a first free slot, which spoils no symmetry, and the ranges after it."""
    opens = np.full((len(denied[0]), len(denied)), NEVER, np.int32)
    np.minimum.at(opens, kind, window[:, :, FIRST])
    initial: list[list[int]] = opens.T.tolist()
    blocks: list[list[Ranges]] = [[[] for _ in row] for row in denied]
    for runway, row in enumerate(denied):
        for k, ranges in enumerate(row):
            for start, end in ranges:
                if start - origin <= initial[runway][k]:
                    initial[runway][k] = max(initial[runway][k], min(end, horizon) - origin + 1)
                elif start <= horizon:
                    blocks[runway][k].append((start - origin, min(end, horizon) - origin))
    return initial, blocks


def _interchangeable(window: Ints, eta: Floats, blocks: list[list[Ranges]], gap: list[list[int]]) -> list[list[int]]:
    """Groups of runways that no flight, block or third runway tells apart."""
    looks = [(window[:, r, ::LAST].tobytes(), eta[:, r].tobytes(), blocks[r]) for r in range(len(gap))]
    groups: list[list[int]] = []
    for a, look in enumerate(looks):
        for group in groups:
            b = group[0]
            if look == looks[b] and all(gap[a][c] == gap[b][c] for c in range(len(gap)) if c not in (a, b)):
                group.append(a)
                break
        else:
            groups.append([a])
    return groups


@cache
def _mirrors(sizes: tuple[int, ...]) -> tuple[Ints, Ints]:
    ranges = [range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]
    group = [(runways.start, runways.stop) for runways in ranges for _ in runways]
    mirrors = [list(chain(*choice)) for choice in product(*map(permutations, ranges))]
    return np.array(group, np.int32), np.array(mirrors, np.int32)


def _flights(problem: Problem, kind: list[int]) -> tuple[Ints, Ints]:
    """Each flight's kind and place, and the flights that must precede it."""
    flight = np.zeros((len(kind), USES + 1), np.int32)
    flight[:, KIND], flight[:, FREE] = kind, NO_LEADER | NO_FOLLOWER
    flight[:, FIRST_PLACE] = flight[:, LAST_PLACE] = [
        p - min(f.overtaken, 1 << 20) for p, f in enumerate(problem.flights)
    ]
    place = {f.id: index for index, f in enumerate(problem.flights)}
    leaders: list[list[int]] = [[] for _ in kind]
    for first, second in problem.precedence:
        leaders[place[second]].append(place[first])
        flight[place[second], FREE] &= ~NO_LEADER
        flight[place[first], FREE] &= ~NO_FOLLOWER
    return flight, _packed(leaders)


def _steps(problem: Problem) -> Floats:
    steps = np.zeros((len(problem.flights), max(len(f.late_steps) for f in problem.flights), 2))
    for f, flight in enumerate(problem.flights):
        last_rate = flight.late_cost
        for s, (delay, rate) in enumerate(flight.late_steps):
            steps[f, s] = delay / problem.slot, (rate - last_rate) * problem.slot
            last_rate = rate
    return steps


def _packed(lists: list[list[int]]) -> Ints:
    """Lists in one array, which starts with where each begins and ends."""
    return np.array([*accumulate(map(len, lists), initial=len(lists) + 1), *chain(*lists)], np.int32)
