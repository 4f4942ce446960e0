"""The arrival manager: each period it takes in the news, asks the policy, and freezes the nearest flights."""

import math
from collections.abc import Sequence

import simpy

from .accounts import throughput
from .aircraft import Aircraft, Plan, Stage
from .airport import USUAL, Use
from .flying import Process
from .intake import Intake
from .planning import in_the_way, make_plan
from .policies import Planner
from .records import Cycle, Event
from .situation import Situation, expected_use, queue_time
from .world import World

#: An estimate is revised when it has moved by this many seconds.
REVISION = 5


class _EndOfInstant(simpy.Event):
    """A timeout that comes after every other event of its instant."""

    def __init__(self, env: simpy.Environment, delay: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, simpy.events.EventPriority(simpy.events.NORMAL + 1), delay)


class Manager:
    """The rolling horizon.

    Attributes
    ----------
    queue
        Known flights that are not frozen, by rank. One for which no slot is left drops out, into ``unplaced``.
    cycles
        Each cycle's record, with the flights that it planned.
    """

    def __init__(self, world: World, planner: Planner, fleet: Sequence[Aircraft]) -> None:
        self.world, self.planner, self.rules = world, planner, world.rules
        self.intake = Intake(fleet, world.rules)
        self.queue: list[Aircraft] = []
        self.frozen: list[Aircraft] = []
        self.unplaced: list[Aircraft] = []
        self.cycles: list[tuple[Cycle, Sequence[Aircraft]]] = []
        self._order: list[Aircraft] = []
        self._spacing = USUAL
        self._news = False

    def run(self) -> Process:
        """Cycle until every flight has its outcome, sleeping through times with no flight."""
        world, period = self.world, self.rules.period
        yield _EndOfInstant(world.env, 0)
        while True:
            self._cycle()
            if self.queue or self.frozen or self.unplaced:
                yield _EndOfInstant(world.env, period)
            elif (known := self.intake.next_known) is not None:
                yield _EndOfInstant(world.env, max(1, math.ceil((known - world.now) / period)) * period)
            else:
                return

    def _cycle(self) -> None:
        self._follow_flights()
        self._follow_changes()
        self._revise_estimates()
        self._reconsider()
        self._take_in()
        if not self.queue:
            return
        situation = Situation(self.world, self.frozen)
        record = Cycle(len(self.cycles), self.world.now, min(len(self.queue), self.rules.max_flights))
        if self._news or situation.spacing != self._spacing or self._awaits_plan():
            self._news, self._spacing = False, situation.spacing
            self._replan(situation, record)
        else:
            self.cycles.append((record, ()))
        self._freeze(situation)

    def _awaits_plan(self) -> bool:
        return not all(aircraft.plan for aircraft in self.queue[: self.rules.max_flights])

    # News

    def _follow_flights(self) -> None:
        """Drop the flights that have ended, and take back go-arounds."""
        world = self.world
        returned, world.rejoining = world.rejoining, []
        self._news |= bool(returned) or any(aircraft.outcome for aircraft in self.queue)
        for flights in (self.queue, self.frozen, self.unplaced):
            flights[:] = [aircraft for aircraft in flights if not aircraft.outcome and aircraft not in returned]
        for aircraft in dict.fromkeys(returned):
            if not aircraft.outcome:
                self._join(aircraft, jumps=True)

    def _take_in(self) -> None:
        for aircraft in self.intake.take(self.world.now, anyway=self._news):
            self.world.log("appear", aircraft, time=aircraft.release.known)
            self._join(aircraft, jumps=aircraft.release.priority)

    def _join(self, aircraft: Aircraft, *, jumps: bool) -> None:
        """Add a flight to the queue. One that jumps it ranks just ahead of the first that it could land before."""
        now = self.world.now
        aircraft.error, aircraft.thawed, aircraft.overtaken = aircraft.error_at(now), False, 0
        if jumps:
            ready = now + aircraft.time_to_go(now) + aircraft.error
            behind = [queue_time(other) - 0.5 for other in self.queue if other.plan and other.plan.aim >= ready]
            aircraft.rank = min([ready, *behind])
        self.queue.append(aircraft)
        self._news |= jumps

    def _follow_changes(self) -> None:
        world = self.world
        world.airport.update(world.now)
        announced, world.airport.announced = world.airport.announced, []
        for change in announced:
            world.events.append(Event(max(change.known, world.start), "change", "", "", math.nan, change.name))
        if announced:
            self._news = True
            self._thaw_those_hit()

    def _thaw_those_hit(self) -> None:
        """Thaw frozen flights that are now inside a closure, or too close under a wider spacing."""
        airport, uses = self.world.airport, list(self.world.runways.history)
        for aircraft in sorted(self.frozen, key=_aim):
            assert aircraft.plan
            runway, aim = aircraft.plan.runway, aircraft.plan.aim
            if airport.open_from(runway, aircraft.flight.operation, aim) > aim:
                self._thaw(aircraft, "runway closed")
                continue
            time = aim if airport.spacing(aim, aim) == USUAL else airport.clear_time(aircraft.flight, runway, aim, uses)
            uses.append(Use(aircraft.flight, runway, time))
            if time > aim:
                self._thaw(aircraft, "spacing widened")

    def _revise_estimates(self) -> None:
        """A frozen flight keeps its slot unless it will miss it by more than the tolerance."""
        now = self.world.now
        for aircraft in (*self.queue, *self.frozen):
            if aircraft.release.prediction_error:
                error = aircraft.error_at(now)
                if abs(error - aircraft.error) >= REVISION or error == 0 != aircraft.error:
                    aircraft.error = error
                    self._news |= not aircraft.frozen
            if (plan := aircraft.plan) is None:
                continue
            earliest, latest = aircraft.estimate(now, plan.runway)
            miss = max(earliest - plan.aim, plan.aim - latest)
            if not aircraft.frozen:
                self._news |= plan.reachable and miss > 0
            elif miss > self.rules.tolerance and not aircraft.committed:
                self._thaw(aircraft, "cannot meet its slot")

    def _reconsider(self) -> None:
        """A flight may have lost its slot to a bad estimate alone, so it is tried again each time its error halves."""
        for aircraft in [a for a in self.unplaced if abs(a.error) >= REVISION and not a.committed]:
            if 2 * abs(aircraft.error_at(self.world.now)) <= abs(aircraft.error):
                self.unplaced.remove(aircraft)
                self._join(aircraft, jumps=aircraft.release.priority)

    def _thaw(self, aircraft: Aircraft, reason: str) -> None:
        self.world.log("thaw", aircraft, reason)
        aircraft.drop_plan()
        aircraft.thawed, aircraft.overtaken, self._news = True, 0, True
        self.frozen.remove(aircraft)
        self.queue.append(aircraft)

    # Planning

    def _replan(self, situation: Situation, record: Cycle) -> None:
        flights = self._next_flights(situation)
        slots, status, answers = make_plan(situation, flights, self.planner, record.cycle)
        if self.rules.arrivals_first and self._hold_departures(*in_the_way(situation, self.queue, slots)):
            flights = self._next_flights(situation)
            slots, status, more = make_plan(situation, flights, self.planner, record.cycle)
            answers += more
        planned = [aircraft for aircraft in flights if aircraft.flight.id in slots]
        for aircraft in flights:
            self._instruct(aircraft, slots.get(aircraft.flight.id))
        self._count_places(planned)
        for aircraft in (*flights, *self.frozen):
            if aircraft.stage is Stage.WAITING:
                aircraft.wake()
        record = record._replace(
            fixed=len(self.frozen),
            status=status,
            solves=len(answers),
            solve_seconds=sum(answer.seconds for answer in answers),
            labels=sum(answer.labels for answer in answers),
            unplaced=len(flights) - len(planned),
            planned_cost=sum(aircraft.flight.cost(_aim(aircraft)) for aircraft in planned),
            planned_throughput=throughput([sta for _, sta in slots.values()], situation.now),
        )
        self.cycles.append((record, planned))

    def _next_flights(self, situation: Situation) -> list[Aircraft]:
        """Rank the queue, and give as much of it as one problem may hold."""
        self.queue = situation.ranked(self.queue)
        for aircraft in self.queue[self.rules.max_flights :]:
            self._withdraw_plan(aircraft, "beyond max_flights")
        return self.queue[: self.rules.max_flights]

    def _hold_departures(self, departures: list[Aircraft], rank: float) -> bool:
        for aircraft in departures:
            self._withdraw_plan(aircraft, "gave way to an arrival")
            aircraft.rank, aircraft.overtaken, aircraft.thawed = rank, 0, False
        return bool(departures)

    def _withdraw_plan(self, aircraft: Aircraft, reason: str) -> None:
        if aircraft.plan:
            self.world.log("no_slot", aircraft, reason)
            aircraft.drop_plan()

    def _instruct(self, aircraft: Aircraft, slot: tuple[str, int] | None) -> None:
        if slot is None:
            self._give_up(aircraft)
        elif not aircraft.plan or (aircraft.plan.runway, aircraft.plan.sta) != slot:
            runway, sta = slot
            earliest, latest = aircraft.estimate(self.world.now, runway)
            aircraft.assign(Plan(runway, sta, sta, reachable=earliest <= sta <= latest))
            self.world.log("plan", aircraft)

    def _give_up(self, aircraft: Aircraft) -> None:
        aircraft.drop_plan()
        self.world.log("no_slot", aircraft, "nothing fits its window")
        self.queue.remove(aircraft)
        self.unplaced.append(aircraft)
        aircraft.wake()  # or a departure goes on waiting for a runway that may never open again

    def _count_places(self, planned: list[Aircraft]) -> None:
        """Count changes of place among the flights of both plans, so that a newcomer moves nobody."""
        order = sorted(planned, key=_aim)
        both = set(order) & set(self._order)
        before = {aircraft: place for place, aircraft in enumerate(a for a in self._order if a in both)}
        for place, aircraft in enumerate(a for a in order if a in both):
            aircraft.tally.place_changes += place != before[aircraft]
            aircraft.tally.places_moved += abs(place - before[aircraft])
        self._order = order

    # Freezing

    def _freeze(self, situation: Situation) -> None:
        """Fix the flights inside the horizon, each at the first safe time from its STA."""
        now, rules = self.world.now, self.rules
        horizon = now + max(rules.freeze, rules.period)
        for aircraft in sorted((a for a in self.queue if a.plan and a.plan.sta <= horizon), key=_aim):
            assert aircraft.plan
            plan, wanted = aircraft.plan, expected_use(aircraft, now)
            plan.aim = self.world.airport.clear_time(*wanted, situation.uses)
            if plan.aim > plan.sta:
                self.world.intervene(aircraft, f"STA unsafe or out of reach: cleared for {plan.aim - plan.sta} s later")
                self._news = True
            if plan.aim > aircraft.estimate(now, plan.runway)[1] + rules.tolerance:
                self._give_up(aircraft)
                continue
            place = self.queue.index(aircraft)
            for passed in self.queue[:place]:
                passed.overtaken += 1
            self.frozen.append(self.queue.pop(place))
            situation.uses.append(wanted._replace(time=plan.aim))
            aircraft.frozen, aircraft.thawed = True, False
            aircraft.wake()
            self.world.log("freeze", aircraft)


def _aim(aircraft: Aircraft) -> int:
    assert aircraft.plan
    return aircraft.plan.aim
