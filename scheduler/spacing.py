"""Every rule between two flights as one table: wake on a runway, gaps between runways, and spacing on a SID."""

from math import ceil, floor

from .flight import FixedFlight, Flight
from .problem import Problem
from .separation import Gap, Operation, Separation, longest
from .slots import FAR, NOISE, down, up

#: All that separation depends on: class, operation, and the SID if it is spaced.
Kind = tuple[str, Operation, str | None]
#: Slots from the first to the last of each pair, in rising order.
Ranges = list[tuple[int, int]]


class Spacing:
    """The separation of a problem's flights, by *cell*: ``runway * len(kinds) + kind``.

    Rows are worked out when first asked for, and serve later problems too: see `for_next`.

    Attributes
    ----------
    kinds
        The number of each kind of flight.
    reach
        Two flights this many slots apart never conflict.
    """

    def __init__(self, problem: Problem, kinds: tuple[Kind, ...] = ()) -> None:
        self._problem, self._spaces_sids = problem, problem.sid_spacing > 0
        self._given = _rules_of(problem)
        self.names = [runway.name for runway in problem.runways]
        self.kinds = {k: n for n, k in enumerate(dict.fromkeys([*kinds, *map(self.kind_of, problem.flights)]))}
        self._rules = [[problem.between(a, b) for b in self.names] for a in self.names]
        for r, row in enumerate(self._rules):
            row[r] = problem.separation
        most = max(problem.sid_spacing, problem.slot, *(longest(rule) for row in self._rules for rule in row))
        self.reach = up(most, problem.slot)
        self._cells = [(kind, r) for r in range(len(self.names)) for kind in self.kinds]
        self._behind: dict[tuple[Kind, int], list[int]] = {}
        self._ahead: dict[tuple[Kind, int], list[int]] = {}
        self._around: dict[tuple[Kind, str], list[tuple[float, float]]] = {}
        self._tables: dict[tuple[object, bool], list[list[int]]] = {}
        self._accepting: dict[tuple[str, Operation], list[int]] = {}

    def for_next(self, problem: Problem) -> "Spacing":
        """The spacing of a later problem: this one, if it has the same rules and all its kinds."""
        if _rules_of(problem) != self._given:
            return Spacing(problem)
        known = self.kinds.keys() >= set(map(self.kind_of, problem.flights))
        return self if known else Spacing(problem, tuple(self.kinds))

    def same_rules(self, other: "Spacing") -> bool:
        """Whether another spacing is of the same runways, separations and slot."""
        return self is other or self._given == other._given

    def kind_of(self, flight: Flight | FixedFlight) -> Kind:
        """What a flight's separation depends on."""
        spaced = self._spaces_sids and flight.operation == "departure"
        return flight.wake_class, flight.operation, (flight.sid or None) if spaced else None

    def runways_for(self, flight: Flight, problem: Problem) -> list[int]:
        """The runways that accept a flight."""
        if flight.runways is not None:
            return [r for r, runway in enumerate(problem.runways) if runway.accepts(flight)]
        if (key := (flight.wake_class, flight.operation)) not in self._accepting:
            self._accepting[key] = [r for r, runway in enumerate(problem.runways) if runway.accepts(flight)]
        return self._accepting[key]

    def rule(self, first: int, second: int) -> Gap:
        """The gap between two runways, or the separation on one."""
        return self._rules[first][second]

    def table(self, first: int, second: int) -> list[list[int]]:
        """Slots from each kind on the runway ``first`` to each kind on ``second``."""
        rule, slot = self._rules[first][second], self._problem.slot
        if (key := ((id(rule),) if isinstance(rule, Separation) else rule, first == second)) not in self._tables:
            self._tables[key] = [[up(self.seconds(a, first, b, second), slot) for b in self.kinds] for a in self.kinds]
        return self._tables[key]

    def seconds(self, leader: Kind, first: int, follower: Kind, second: int) -> float:
        """From a leader on the runway ``first`` to a follower on ``second``. On one runway, at least a slot."""
        rule = self._rules[first][second]
        if isinstance(rule, Separation):
            rule = rule.table(leader[1], follower[1])[leader[0]][follower[0]]
        if leader[2] is not None and leader[2] == follower[2]:
            rule = max(rule, self._problem.sid_spacing)
        return self._problem.slot if first == second and rule <= NOISE else rule

    def behind(self, kind: Kind, runway: int) -> list[int]:
        """The slots that each cell must keep behind a flight."""
        if (key := (kind, runway)) not in self._behind:
            self._behind[key] = [up(self.seconds(*key, *cell), self._problem.slot) for cell in self._cells]
        return self._behind[key]

    def ahead(self, kind: Kind, runway: int) -> list[int]:
        """The slots that each cell must keep ahead of a flight."""
        if (key := (kind, runway)) not in self._ahead:
            self._ahead[key] = [up(self.seconds(*cell, *key), self._problem.slot) for cell in self._cells]
        return self._ahead[key]

    def blocked(self, problem: Problem) -> list[Ranges]:
        """For each cell, the slots that t0, closures and fixed flights deny it."""
        slot, cells = problem.slot, []
        past = [] if problem.t0 is None else [(-FAR, up(problem.t0, slot) - 1)]
        fixed = [(flight.time, self._seconds_around(flight)) for flight in problem.fixed]
        for cell, (kind, r) in enumerate(self._cells):
            ranges = [
                (floor((time - around[cell][0] + NOISE) / slot) + 1, ceil((time + around[cell][1] - NOISE) / slot) - 1)
                for time, around in fixed
            ]
            for closure in problem.runways[r].closures:
                if closure.operation in (None, kind[1]):
                    ranges.append((up(closure.start, slot), down(closure.end, slot)))
            cells.append(_merged(past + ranges))
        return cells

    def _seconds_around(self, flight: FixedFlight) -> list[tuple[float, float]]:
        if (key := (self.kind_of(flight), flight.runway)) not in self._around:
            use = key[0], self.names.index(flight.runway)
            self._around[key] = [(self.seconds(*cell, *use), self.seconds(*use, *cell)) for cell in self._cells]
        return self._around[key]


def _rules_of(problem: Problem) -> tuple[object, ...]:
    runways = [(runway.name, runway.operations, runway.classes) for runway in problem.runways]
    return runways, problem.separation, problem.cross_runway, problem.sid_spacing, problem.slot


def _merged(ranges: Ranges) -> Ranges:
    merged: Ranges = []
    for start, end in sorted(ranges):
        if merged and start <= merged[-1][1] + 1:
            if end > merged[-1][1]:
                merged[-1] = merged[-1][0], end
        elif start <= end:
            merged.append((start, end))
    return merged
