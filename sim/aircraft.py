"""The state of one flight: where it is, what it has been told, and what it has been through."""

from dataclasses import dataclass
from enum import Enum, auto

import simpy

from .inputs import Release
from .records import Knot


class Stage(Enum):
    """How far a flight has come."""

    GROUND = auto()
    OUTER = auto()  # on its way to the hold, or not yet at its entry
    CIRCUIT = auto()  # returning to the hold after a go-around
    WAITING = auto()
    INNER = auto()
    FINAL = auto()
    DONE = auto()


@dataclass(slots=True)
class Plan:
    """The policy's runway and STA, and the time to aim for, which is later only if the STA was unsafe."""

    runway: str
    sta: int
    aim: int
    reachable: bool


@dataclass(slots=True)
class Tally:
    """Seconds of delay by kind, and counts of what befell the flight."""

    gained: int = 0
    slowed: int = 0
    stretch: int = 0
    holding: int = 0
    ground: int = 0
    go_arounds: int = 0
    interventions: int = 0
    sta_changes: int = 0
    sta_moved: int = 0
    runway_changes: int = 0
    place_changes: int = 0
    places_moved: int = 0


class Aircraft:
    """A flight during a run. It is committed to reach ``point`` of its path at ``until``."""

    def __init__(self, release: Release, number: int, runways: tuple[str, ...], holding: int) -> None:
        self.release = release
        self.flight = release.flight
        self.path = release.path
        self.number = number  # its place in true ETA order
        self.runways = runways
        self.choices = runways  # those that it can still be sent to

        self.stage = Stage.OUTER if self.path else Stage.GROUND
        self.point = 0
        self.until = release.entry
        self.joined = (release.entry, number)  # its order on its route
        self.left_hold = 0  # its order past the hold; 0 before it
        self.stretch_left = self.path.stretch if self.path else 0
        self.holding_left = holding
        self.final_runway = ""
        self.last_chance = 0  # on final, the latest that it can reach the runway

        self.plan: Plan | None = None
        self.last_plan: Plan | None = None
        self.frozen = False
        self.thawed = False
        self.error = 0  # what the arrival manager's estimates are out by
        self.rank: float | None = None  # stands in for the ETA in the queue, for a flight that jumps it
        self.overtaken = 0

        self.outcome = ""
        self.exit = 0
        self.leader: tuple[str, int, int] | None = None  # id, required and achieved seconds
        self.tally = Tally()
        self.track: list[Knot] = []
        self._alarm: simpy.Event | None = None

    @property
    def committed(self) -> bool:
        """Whether it has left the hold behind, so that only speed can change its time."""
        return self.stage is Stage.INNER or self.stage is Stage.FINAL

    @property
    def wait_limit(self) -> int:
        """When it must leave the hold, if it waits there."""
        return self.until + self.stretch_left + self.holding_left

    def window(self, now: int, runway: str = "") -> tuple[int, int]:
        """The true earliest and latest times at a runway, by default its nearest, from where it is now."""
        base, path = max(now, self.until + self.extra(runway)), self.path
        if path is None:
            return base, int(self.flight.latest)
        if self.stage is Stage.FINAL:
            return base, self.last_chance
        return base + path.fast[self.point], (self.until if self.committed else self.wait_limit) + path.slow[self.point]

    def estimate(self, now: int, runway: str = "") -> tuple[int, int]:
        """The window as the arrival manager sees it."""
        earliest, latest = self.window(now, runway)
        soonest = earliest + self.error
        if self.stage is Stage.WAITING and self.error > 0:
            # Waiting uses the error up. Otherwise its slot could recede for ever, always just too far off to leave for.
            soonest = max(earliest, self.window(self.until, runway)[0] + self.error)
        return max(now, soonest), max(min(now, latest), latest + self.error)

    def time_to_go(self, now: int) -> int:
        """Seconds to the runway at nominal speed, without waiting."""
        return max(0, self.until - now) + (self.path.nominal[self.point] if self.path else 0)

    def error_at(self, now: int) -> int:
        """What a fresh estimate would be out by."""
        return round(self.release.prediction_error * self.time_to_go(now))

    def extra(self, runway: str) -> int:
        """Seconds that it has to spend at the hold to reach a runway. A go-around's circuit reaches any."""
        if self.path and self.path.extra and not (self.committed or self.tally.go_arounds):
            return self.path.extra.get(runway, 0)
        return 0

    def assign(self, plan: Plan) -> None:
        """Take a plan, and count how it differs from the last."""
        if last := self.last_plan:
            self.tally.sta_changes += plan.sta != last.sta
            self.tally.sta_moved += abs(plan.sta - last.sta)
            self.tally.runway_changes += plan.runway != last.runway
        self.plan = self.last_plan = plan

    def drop_plan(self) -> None:
        """Lose the runway and STA."""
        self.plan, self.frozen = None, False

    def pause(self, env: simpy.Environment, seconds: int) -> simpy.Event:
        """An event for when ``seconds`` have passed, or the flight is woken."""
        self._alarm = env.event()
        return self._alarm | env.timeout(seconds)

    def wake(self) -> None:
        """Make a pausing flight look at its plan again."""
        if self._alarm is not None:
            self._alarm.succeed()
            self._alarm = None
