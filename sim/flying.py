"""The SimPy processes of an arrival and of a departure."""

from collections.abc import Generator

import simpy

from .aircraft import Aircraft, Stage, Status
from .airspace import Lane
from .inputs import Path
from .records import TrackPoint
from .world import World

Process = Generator[simpy.Event, object, None]
Attempt = Generator[simpy.Event, object, bool]

#: The least seconds from a go-around back to the hold.
MIN_CIRCUIT = 60


class Arrival:
    """Flies the route, waits at the hold for its turn, and lands, goes around or diverts."""

    def __init__(self, world: World, aircraft: Aircraft, path: Path) -> None:
        self.world, self.aircraft, self.path = world, aircraft, path
        self.lane = world.lanes[path.route] if path.in_trail else Lane()

    def fly(self) -> Process:
        """The whole flight."""
        world, aircraft = self.world, self.aircraft
        self.lane.inbound.append(aircraft)
        if world.rules.en_route:
            yield from self._absorb_en_route()
        yield world.env.timeout(aircraft.until - world.now)
        world.log("enter", aircraft, self.path.route)
        yield from self._fly_to(self.path.hold)
        while (yield from self._wait_for_turn()):
            world.runways.approaching.append(aircraft)
            yield from self._fly_to(len(self.path.segments) - 1)
            if aircraft.downwind_left:
                yield from self._extend_downwind()
            landed = yield from self._fly_final()
            world.runways.approaching.remove(aircraft)
            if landed:
                return self._end("landed")
            if aircraft.counts.go_arounds > world.rules.go_arounds:
                return self._end("diverted", "too many go-arounds")
            yield from self._circuit()
        return self._end("diverted", "held to its limit")

    def _absorb_en_route(self) -> Process:
        """Lose part of the planned delay before the entry. The later its first plan, the less it can lose."""
        world, aircraft, path, rules = self.world, self.aircraft, self.path, self.world.rules
        entry = aircraft.release.entry
        yield world.env.timeout(max(0, entry - rules.en_route_lead - world.now))
        while aircraft.plan is None and world.now < entry:
            yield aircraft.pause(world.env, entry - world.now)
        if aircraft.plan:
            to_lose = self.lane.due_at_hold(aircraft) - entry - (path.nominal[0] - path.nominal[path.hold])
            most = rules.en_route * (entry - world.now) // max(1, rules.en_route_lead)
            aircraft.until += max(0, min(most, to_lose - rules.en_route_keep))
        yield world.env.timeout(entry - world.now)
        aircraft.until = self.lane.follow("en route", aircraft.until)
        aircraft.delay.en_route = aircraft.until - entry

    def _fly_to(self, stop: int) -> Process:
        """Fly segment by segment, choosing each speed from the plan as it then stands."""
        world, aircraft, path = self.world, self.aircraft, self.path
        while (point := aircraft.point) < stop:
            now, segment = world.now, path.segments[point]
            seconds = self.lane.follow(point, now + self._pace()) - now
            if seconds != segment.nominal:
                beyond_slowest = max(0, seconds - segment.slow)  # stuck behind a slower aircraft
                aircraft.delay.stretch += beyond_slowest
                self._count_speed(seconds - beyond_slowest - segment.nominal)
            self._mark("fly")
            aircraft.point, aircraft.until = point + 1, now + seconds
            yield simpy.Timeout(world.env, seconds)

    def _pace(self) -> int:
        """Seconds for the next segment. The error in delivery comes in after the hold."""
        aircraft, path = self.aircraft, self.path
        if aircraft.plan is None:
            return path.segments[aircraft.point].nominal
        if aircraft.point < path.hold:
            return path.pace(aircraft.point, self.lane.due_at_hold(aircraft) + path.nominal[path.hold] - self.world.now)
        return path.pace(aircraft.point, aircraft.plan.aim + aircraft.release.delivery_error - self.world.now)

    def _wait_for_turn(self) -> Attempt:
        """Lose the time that speed could not. Gives False if the limit comes before a slot does."""
        world, aircraft = self.world, self.aircraft
        aircraft.reach(Stage.AT_HOLD)
        self.lane.at_hold.append(aircraft)
        while world.now < aircraft.wait_limit:
            to_go = self._seconds_to_lose()
            if to_go is not None and to_go <= 0 and self.lane.is_next(aircraft):
                break
            to_limit = aircraft.wait_limit - world.now
            yield aircraft.pause(world.env, to_limit if to_go is None or to_go <= 0 else min(to_go, to_limit))
        else:
            for _ in self.lane.inbound[:]:  # those that reach their limits together still leave in the planned order
                if aircraft.plan and not self.lane.is_next(aircraft):
                    yield world.env.timeout(0)
        to_go, hold = self._seconds_to_lose(), self.path.hold
        goes_on = to_go is not None and to_go <= self.path.slack(hold) + world.rules.tolerance
        waited = world.now - aircraft.until
        aircraft.choices = tuple(runway for runway in aircraft.runways if aircraft.extra(runway) <= waited)
        self._count_wait()
        self.lane.leave(aircraft, world.now, passing=goes_on)
        aircraft.reach(Stage.APPROACH)
        aircraft.until, aircraft.left_hold = world.now, next(world.tickets)
        aircraft.downwind_left = world.rules.downwind
        return goes_on

    def _seconds_to_lose(self) -> int | None:
        """How much too early it would be if it left the hold now. None without a plan."""
        aircraft, path = self.aircraft, self.path
        if (plan := aircraft.plan) is None:
            return None
        return max(plan.aim - path.nominal[path.hold], aircraft.until + aircraft.extra(plan.runway)) - self.world.now

    def _count_wait(self) -> None:
        aircraft, start = self.aircraft, self.aircraft.until
        stretch = min(self.world.now - start, aircraft.stretch_left)
        holding = self.world.now - start - stretch
        aircraft.stretch_left -= stretch
        aircraft.holding_left -= holding
        aircraft.delay.stretch += stretch
        aircraft.delay.holding += holding
        if stretch:
            self._mark("stretch", start)
        if holding:
            self._mark("hold", start + stretch)
            self.world.log("hold", aircraft, time=start + stretch)
            self.world.log("leave_hold", aircraft)

    def _extend_downwind(self) -> Process:
        """Turn onto final late enough to land at nominal speed, behind a leader that is late."""
        world, aircraft = self.world, self.aircraft
        turn = world.runways.expected_landing(aircraft) - self.path.nominal[-2] if aircraft.plan else world.now
        aircraft.until = self.lane.follow("downwind", max(world.now, min(turn, world.now + aircraft.downwind_left)))
        aircraft.downwind_left = 0
        if aircraft.until > world.now:
            aircraft.delay.stretch += aircraft.until - world.now
            self._mark("downwind")
        yield world.env.timeout(aircraft.until - world.now)

    def _fly_final(self) -> Attempt:
        """Fly the final approach. Gives False for a go-around."""
        world, aircraft = self.world, self.aircraft
        self.lane.on_final.append(aircraft)
        self._start_final()
        world.runways.finals[aircraft] = world.env.event()
        yield world.env.timeout(aircraft.until - world.now)
        while (to_go := self._seconds_early()) > 0:
            yield world.env.timeout(to_go)
        due = world.now
        fault = yield from self._ask_to_land()
        self._count_speed(world.now - aircraft.until)
        self.lane.on_final.remove(aircraft)
        world.runways.finals.pop(aircraft).succeed()
        if fault:
            aircraft.counts.go_arounds += 1
            aircraft.delay.stretch += self.path.nominal[self.path.hold]
            aircraft.plan = None
            world.log("go_around", aircraft, fault)
            return False
        if world.now > due:
            world.intervene(aircraft, f"slowed by {world.now - due} s on final")
        world.runways.use(aircraft, aircraft.final_runway)
        return True

    def _seconds_early(self) -> int:
        """What it can still lose on final for a plan that has changed since it chose its speed."""
        aircraft, plan = self.aircraft, self.aircraft.plan
        return min(plan.aim + aircraft.release.delivery_error, aircraft.last_chance) - self.world.now if plan else 0

    def _start_final(self) -> None:
        aircraft, final, now = self.aircraft, self.path.segments[-1], self.world.now
        assert aircraft.last_plan
        aircraft.final_runway = aircraft.last_plan.runway
        aircraft.choices, seconds = (aircraft.final_runway,), self._pace()
        self._count_speed(seconds - final.nominal)
        self._mark("fly")
        aircraft.reach(Stage.FINAL)
        aircraft.point += 1
        aircraft.until, aircraft.last_chance = now + seconds, now + final.slow

    def _ask_to_land(self) -> Generator[simpy.Event, object, str]:
        """Wait for the runway, for as long as slowing on final allows. Gives the reason to go around, if any."""
        world, aircraft, runways = self.world, self.aircraft, self.world.runways
        if aircraft.plan is None:
            return "no slot"
        if aircraft.release.missed_approach and not aircraft.counts.go_arounds:
            return "missed approach"
        while (ahead := self._ahead_on_final()) and world.now < aircraft.last_chance:
            yield runways.finals[ahead] | world.env.timeout(aircraft.last_chance - world.now)
        if ahead:  # which may be landing at this very instant, on another runway
            yield world.env.timeout(0)
        if not self._ahead_on_final() and (
            yield from runways.admit(aircraft, aircraft.final_runway, aircraft.last_chance)
        ):
            return ""
        world.intervene(aircraft, "sent around")
        return "runway not clear"

    def _ahead_on_final(self) -> Aircraft | None:
        return next((other for other in self.lane.on_final if other.left_hold < self.aircraft.left_hold), None)

    def _circuit(self) -> Process:
        world, aircraft, path = self.world, self.aircraft, self.path
        seconds = max(MIN_CIRCUIT, aircraft.release.circuit - path.fast[path.hold])
        aircraft.delay.stretch += seconds
        self._mark("go_around")
        aircraft.reach(Stage.GO_AROUND)
        aircraft.point, aircraft.until = path.hold, world.now + seconds
        aircraft.joined, aircraft.left_hold = (aircraft.until, aircraft.number), 0
        aircraft.choices = aircraft.runways
        self.lane.inbound.append(aircraft)
        world.move(aircraft, Status.REJOINING)
        yield world.env.timeout(seconds)

    def _count_speed(self, seconds: int) -> None:
        if seconds > 0:
            self.aircraft.delay.slowed += seconds
        else:
            self.aircraft.delay.gained -= seconds

    def _mark(self, phase: str, time: int | None = None) -> None:
        aircraft = self.aircraft
        along_nm = self.path.along_nm(aircraft.point)
        aircraft.track.append(TrackPoint(aircraft.flight.id, self.world.now if time is None else time, along_nm, phase))

    def _end(self, outcome: str, detail: str = "") -> None:
        self._mark("end")
        self.world.finish(self.aircraft, outcome, detail)


def depart(world: World, aircraft: Aircraft) -> Process:
    """Wait on the ground for a frozen slot and a clear runway, or be cancelled at the limit."""
    env, ready, limit = world.env, aircraft.release.entry, int(aircraft.flight.latest)
    yield env.timeout(ready - world.now)
    world.log("enter", aircraft)
    error = aircraft.release.delivery_error
    while True:
        plan = aircraft.plan if aircraft.status is Status.FROZEN else None
        if plan is None and world.now > limit:
            aircraft.delay.ground = world.now - ready
            return world.finish(aircraft, "cancelled", "waited to its limit")
        due = max(ready, aircraft.not_before, plan.aim + error) if plan else limit + 1
        if plan is None or world.now < due:
            yield aircraft.pause(env, due - world.now)
            if plan and world.now > plan.aim and aircraft.plan is not plan:
                error = 0  # it was too late for one slot, and is at the runway for the next
        elif arrival := world.runways.endangered(aircraft, plan.runway):
            yield world.runways.finals[arrival]
        elif not (yield from world.runways.admit(aircraft, plan.runway, deadline=world.now)):
            yield aircraft.pause(env, max(1, world.runways.clear_time(aircraft, plan.runway) - world.now))
        else:
            if world.now > due:
                world.intervene(aircraft, f"kept on the ground for {world.now - due} s")
            world.runways.use(aircraft, plan.runway)
            aircraft.delay.ground = world.now - ready
            return world.finish(aircraft, "departed")
