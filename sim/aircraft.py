"""The state of one flight: where it is, what it has been told, and what it has been through."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

import simpy

from .inputs import Release, Rules
from .records import TrackPoint


class Stage(StrEnum):
    """How far a flight has come."""

    GROUND = auto()
    INBOUND = auto()  # on its way to the hold, or not yet at its entry
    GO_AROUND = auto()  # returning to the hold
    AT_HOLD = auto()
    APPROACH = auto()
    FINAL = auto()
    ENDED = auto()


class Status(StrEnum):
    """What a flight is to the arrival manager. Only a `Roster` changes it."""

    UNKNOWN = auto()
    QUEUED = auto()
    FROZEN = auto()
    THAWED = auto()  # queued again after losing its frozen slot, so it may go ahead of frozen flights
    UNPLACED = auto()  # no slot fits its window
    REJOINING = auto()  # has gone around since the last cycle
    ENDED = auto()


class Rank(NamedTuple):
    """A place in a queue: that of a flight which can go at ``time``, or just ahead (below 0) or behind it."""

    time: float
    offset: int = 0


@dataclass(slots=True)
class Plan:
    """The policy's runway and STA, and the time to aim for, which is later only if the STA was unsafe."""

    runway: str
    sta: int
    aim: int
    expected: int  # once frozen: the aim, or as soon after it as the flight can come
    reachable: bool
    after_hold: int  # nominal seconds from reaching the hold to that runway
    cost: float


@dataclass(slots=True)
class Delay:
    """Seconds gained and lost, by how."""

    gained: int = 0
    slowed: int = 0
    stretch: int = 0
    holding: int = 0
    ground: int = 0
    en_route: int = 0


@dataclass(slots=True)
class Counts:
    """What befell a flight, and how often its plan changed."""

    go_arounds: int = 0
    interventions: int = 0
    sta_changes: int = 0
    sta_moved: int = 0
    runway_changes: int = 0
    place_changes: int = 0
    places_moved: int = 0


class Aircraft:
    """A flight during a run. It is bound to reach ``point`` of its path at ``until``."""

    # Without slots, an object with this many attributes is slow to read.
    __slots__ = (
        *("release", "flight", "path", "number", "start", "not_before", "runways", "choices", "queue"),
        *("stage", "committed", "point", "until", "joined", "left_hold", "final_runway", "last_chance"),
        *("stretch_left", "holding_left", "downwind_left"),
        *("status", "plan", "last_plan", "error", "rank", "yields_until", "overtaken", "checked"),
        *("outcome", "exit", "leader", "delay", "counts", "track", "_alarm"),
    )

    def __init__(self, release: Release, number: int, runways: tuple[str, ...], rules: Rules) -> None:
        self.release = release
        self.flight = release.flight
        self.path = release.path
        self.number = number  # its place in true ETA order
        self.start = min(release.known, release.entry)
        self.not_before = self.start if release.not_before is None else release.not_before
        self.runways = runways
        self.choices = runways  # those that it can still be sent to
        self.queue = ""

        self.stage = Stage.INBOUND if self.path else Stage.GROUND
        self.committed = False  # it has left the hold behind, so little can change its time
        self.point = 0
        self.until = release.entry
        self.joined = (release.entry, number)  # its order on its route
        self.left_hold = 0  # its order past the hold; 0 before it
        self.stretch_left = self.path.stretch if self.path else 0
        self.holding_left = rules.holding
        self.downwind_left = 0
        self.final_runway = ""
        self.last_chance = 0  # on final, the latest that it can reach the runway

        self.status = Status.UNKNOWN
        self.plan: Plan | None = None
        self.last_plan: Plan | None = None
        self.error = 0  # what the arrival manager's estimates are out by
        self.rank: Rank | None = None  # for a flight that has jumped the queue or given way
        self.yields_until = -math.inf  # a departure gives way to arrivals that are due before this
        self.overtaken = 0
        self.checked = -math.inf  # ``until``, when its plan was last checked against its window

        self.outcome = ""
        self.exit = 0
        self.leader: tuple[str, int, int] | None = None  # id, required and achieved seconds
        self.delay = Delay()
        self.counts = Counts()
        self.track: list[TrackPoint] = []
        self._alarm: simpy.Event | None = None

    def reach(self, stage: Stage) -> None:
        """Go on to a stage."""
        self.stage, self.committed = stage, stage in (Stage.APPROACH, Stage.FINAL)

    @property
    def wait_limit(self) -> int:
        """When it must leave the hold, if it waits there."""
        return self.until + self.stretch_left + self.holding_left

    def window(self, now: int, runway: str = "") -> tuple[int, int]:
        """The true earliest and latest times at a runway, by default its nearest, from where it is now."""
        path = self.path
        if (start := self.until + self.extra(runway) if path and path.extra else self.until) < now:
            start = now
        if path is None:
            return start, int(self.flight.latest)
        if not self.committed:
            return start + path.fast[self.point], self.wait_limit + path.slow[self.point]
        if self.stage is Stage.FINAL:
            return start, self.last_chance
        return start + path.fast[self.point], self.until + self.downwind_left + path.slow[self.point]

    def estimate(self, now: int, runway: str = "") -> tuple[int, int]:
        """The window as the arrival manager sees it, opening no sooner than a runway may take the flight."""
        earliest, latest = self.window(now, runway)
        if not self.error:
            return (earliest if earliest > self.not_before else self.not_before), latest
        soonest = earliest + self.error
        if self.stage is Stage.AT_HOLD and self.error > 0:
            # Waiting uses the error up. Otherwise its slot could recede for ever, always just too far off to leave for.
            soonest = max(earliest, self.window(self.until, runway)[0] + self.error)
        return max(now, soonest, self.not_before), max(min(now, latest), latest + self.error)

    def time_to_go(self, now: int) -> int:
        """Seconds to the runway at nominal speed, without waiting."""
        return max(0, self.until - now) + (self.path.nominal[self.point] if self.path else 0)

    def error_at(self, now: int) -> int:
        """What a fresh estimate would be out by."""
        return round(self.release.prediction_error * self.time_to_go(now))

    def extra(self, runway: str) -> int:
        """Seconds that it has to spend at the hold to reach a runway. A go-around's circuit reaches any."""
        if self.path and self.path.extra and not (self.committed or self.counts.go_arounds):
            return self.path.extra.get(runway, 0)
        return 0

    def assign(self, runway: str, sta: int, now: int) -> None:
        """Take a plan, and count how it differs from the last."""
        earliest, latest = self.estimate(now, runway)
        after_hold = self.extra(runway) + self.path.nominal[self.path.hold] if self.path else 0
        plan = Plan(runway, sta, sta, sta, earliest <= sta <= latest, after_hold, self.flight.cost(sta))
        if last := self.last_plan:
            self.counts.sta_changes += plan.sta != last.sta
            self.counts.sta_moved += abs(plan.sta - last.sta)
            self.counts.runway_changes += plan.runway != last.runway
        self.plan = self.last_plan = plan

    def pause(self, env: simpy.Environment, seconds: int) -> simpy.Event:
        """An event for when ``seconds`` have passed, or the flight is woken."""
        self._alarm = env.event()
        return self._alarm | env.timeout(seconds)

    def wake(self) -> None:
        """Make a pausing flight look at its plan again."""
        if self._alarm is not None:
            self._alarm.succeed()
            self._alarm = None


def aim_of(aircraft: Aircraft) -> int:
    """The time that a planned flight aims for."""
    assert aircraft.plan
    return aircraft.plan.aim


def by_queue(flights: Iterable[Aircraft]) -> Iterable[list[Aircraft]]:
    """The flights of each queue, in the order given."""
    queues = defaultdict(list)
    for aircraft in flights:
        queues[aircraft.queue].append(aircraft)
    return queues.values()
