"""The order of aircraft on a route, which can change only in the hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from .aircraft import Aircraft, Stage

#: Being passed shortens a flight's window, so it is planned ahead only with this many seconds of holding to spare.
_RESERVE = 600


class Lane:
    """One route, flown in trail."""

    def __init__(self) -> None:
        self.inbound: list[Aircraft] = []  # not yet past the hold
        self.on_final: list[Aircraft] = []
        self._exits: dict[int | str, int] = {}

    def follow(self, part: int | str, time: int) -> int:
        """When an aircraft that starts a part of the route now gets to its end: never before the one ahead."""
        self._exits[part] = time = max(time, self._exits.get(part, time))
        return time

    def due_at_hold(self, aircraft: Aircraft) -> int:
        """When an aircraft should reach the hold: in time for its own plan, and for those of all behind it."""
        return min(
            other.plan.aim - other.extra(other.plan.runway) - other.path.nominal[other.path.hold]
            for other in self.inbound
            if other.plan and other.path and other.stage is Stage.INBOUND and other.joined >= aircraft.joined
        )

    def is_next(self, aircraft: Aircraft) -> bool:
        """Whether all that are planned to land sooner have left the hold."""
        assert aircraft.plan
        turn = (aircraft.plan.aim, aircraft.joined)
        return not any(other.plan and (other.plan.aim, other.joined) < turn for other in self.inbound)

    def leave(self, aircraft: Aircraft, now: int, *, passing: bool) -> None:
        """Take an aircraft out of the hold. Those that it passes must now be holding, not on a longer path."""
        self.inbound.remove(aircraft)
        for other in self.inbound:
            if other.stage is Stage.AT_HOLD:
                if passing and other.joined < aircraft.joined:
                    other.stretch_left = min(other.stretch_left, now - other.until)
                other.wake()


def can_be_passed(aircraft: Aircraft, now: int) -> bool:
    """Whether it is in the hold, returning to it or planned to use it, and can stay there until its turn."""
    path, plan = aircraft.path, aircraft.plan
    if path is None or not path.in_trail or aircraft.stage not in (Stage.INBOUND, Stage.AT_HOLD):
        return aircraft.stage is Stage.GO_AROUND
    holds_from = aircraft.until + path.slow[aircraft.point] - path.slow[path.hold] + aircraft.stretch_left
    if plan is None:
        return now >= holds_from
    leaves = plan.aim - path.nominal[path.hold]
    if now >= holds_from:
        return plan.aim <= latest_if_passed(aircraft, now)
    return leaves > holds_from and plan.aim + _RESERVE <= latest_if_passed(aircraft, now)


def latest_if_passed(aircraft: Aircraft, now: int) -> int:
    """The true latest time of one that must get to the hold in time for a follower, and lose all its time there."""
    path = aircraft.path
    assert path
    at_hold = aircraft.until + path.fast[aircraft.point] - path.fast[path.hold]
    stretched = max(0, min(aircraft.stretch_left, now - aircraft.until))
    return at_hold + stretched + aircraft.holding_left + path.nominal[path.hold]


def in_trail(flights: Iterable[Aircraft], now: int) -> Iterator[tuple[Aircraft, Aircraft]]:
    """``(leader, follower)`` pairs that must land in that order. A follower's pairs come after its leaders'."""
    routes = defaultdict(list)
    for aircraft in flights:
        if aircraft.path and aircraft.path.in_trail:
            routes[aircraft.path.route].append(aircraft)
    for route in routes.values():
        route.sort(key=lambda aircraft: (not aircraft.committed, aircraft.left_hold, aircraft.joined))
        yield from _pairs(route, now)


def _pairs(route: list[Aircraft], now: int) -> Iterator[tuple[Aircraft, Aircraft]]:
    ahead: Aircraft | None = None
    holding: list[Aircraft] = []
    for aircraft in route:
        if aircraft.stage is Stage.GO_AROUND:
            continue
        if ahead:
            yield ahead, aircraft
        yield from ((other, aircraft) for other in holding if not _keeps_up(other, aircraft))
        if can_be_passed(aircraft, now):
            holding.append(aircraft)
        else:
            ahead = aircraft


def _keeps_up(passed: Aircraft, passing: Aircraft) -> bool:
    """Whether an aircraft that leaves the hold second can still land right behind the first."""
    assert passed.path
    assert passing.path
    return passed.path.fast[passed.path.hold] <= passing.path.nominal[passing.path.hold]
