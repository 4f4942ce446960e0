"""The rolling horizon: each period the AMAN replans if it has a reason to, and freezes the nearest flights."""

from collections.abc import Sequence

from ...scheduler import Separation
from ..accounts import throughput
from ..aircraft import Aircraft, Plan, Stage, Status, aim_of, by_queue
from ..airspace import in_trail
from ..policies import Slots, Terms
from ..records import Cycle
from ..roster import Reason, Roster
from ..world import World
from .monitor import Monitor
from .planning import Asking, in_the_way, make_plan
from .queues import Part
from .ranking import Ranking, behind, front
from .situation import Situation, expected_use

#: A cycle's record, with the flights that it planned.
Logged = tuple[Cycle, Sequence[Aircraft]]
_REASONS = tuple(Reason)


class Manager:
    """The arrival manager of one independent part of the airport.

    Attributes
    ----------
    due
        The time of its next cycle. None once all its flights have ended.
    """

    def __init__(self, world: World, part: Part, terms: Terms) -> None:
        self.world, self.rules, self.runways, self.terms = world, world.rules, part.runways, terms
        self.roster = Roster()
        self.monitor = Monitor(world, self.roster, part)
        self.ranking = Ranking(world.airport, world.rules)
        first = min(aircraft.start for aircraft in part.fleet)
        self.due: int | None = first + (-first % self.rules.period if self.rules.on_the_clock else 0)
        self._order: list[Aircraft] = []
        self._spacing: Separation | None = None
        world.rosters |= {aircraft.queue: self.roster for aircraft in part.fleet}

    @property
    def plan(self) -> Slots:
        """The runway and STA of each flight that has them, and is not frozen."""
        return {a.flight.id: (a.plan.runway, a.plan.sta) for a in self.roster.waiting if a.plan}

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why the plan is out of date."""
        return tuple(reason.value for reason in _REASONS if reason in self.roster.reasons)

    def cycle(self, number: int) -> Asking[Logged | None]:
        """One cycle, and its record if any flight was waiting."""
        self.monitor.update()
        logged = (yield from self._serve(number)) if self.roster.waiting else None
        now, period = self.world.now, self.rules.period
        if self.roster:
            self.due = now + period
        elif (known := self.monitor.intake.next_known) is not None:  # sleep through a time with no flight
            self.due = now + period * max(1, -((now - known) // period))
        else:
            self.due = None
        return logged

    def _serve(self, number: int) -> Asking[Logged]:
        roster, situation = self.roster, Situation(self.world, self.roster, self.runways, self.terms)
        flights = front(roster.waiting, self.rules.max_flights)
        if unplanned := [aircraft for aircraft in flights if not aircraft.plan]:
            roster.reasons.add(Reason.NO_PLAN if all(a.last_plan for a in unplanned) else Reason.NEW_FLIGHT)
        if self._spacing is not situation.spacing and self._spacing not in (None, situation.spacing):
            roster.reasons.add(Reason.SPACING)
        self._spacing = situation.spacing
        logged: Logged = Cycle(number, situation.now, len(flights)), ()
        if roster.reasons:
            logged = yield from self._replan(situation, logged[0]._replace(reason=", ".join(self.reasons)))
            roster.reasons.clear()
        self._freeze(situation)
        return logged

    def _replan(self, situation: Situation, record: Cycle) -> Asking[Logged]:
        flights = self._next_flights()
        slots, status, answers = yield from make_plan(situation, flights)
        if self.rules.arrivals_first and self._hold_departures(*in_the_way(situation, self.roster.waiting, slots)):
            flights = self._next_flights()
            slots, status, more = yield from make_plan(situation, flights)
            answers += more
        planned = [aircraft for aircraft in flights if aircraft.flight.id in slots]
        for aircraft in flights:
            self._instruct(aircraft, slots.get(aircraft.flight.id))
        self._count_places(planned)
        for aircraft in (*flights, *self.roster.frozen):
            if aircraft.stage is Stage.AT_HOLD:
                aircraft.wake()
        record = record._replace(
            fixed=len(self.roster.frozen),
            status=status,
            solves=len(answers),
            solve_seconds=sum(answer.seconds for answer in answers),
            labels=sum(answer.labels for answer in answers),
            unplaced=len(flights) - len(planned),
            planned_cost=sum(aircraft.flight.cost(aim_of(aircraft)) for aircraft in planned),
            planned_throughput=throughput([sta for _, sta in slots.values()], situation.now),
        )
        return record, planned

    def _next_flights(self) -> list[Aircraft]:
        """Rank the waiting flights, and give as many of them as one problem may hold."""
        waiting = self.roster.waiting
        waiting[:] = self.ranking.ranked(waiting, in_trail(waiting, self.world.now))
        flights = front(waiting, self.rules.max_flights)
        if len(flights) < len(waiting):
            chosen = set(flights)
            for aircraft in waiting:
                if aircraft not in chosen:
                    self._withdraw_plan(aircraft, "beyond max_flights")
        return flights

    def _hold_departures(self, departures: list[Aircraft], arrivals: list[Aircraft]) -> bool:
        for aircraft in departures:
            self._withdraw_plan(aircraft, "gave way to an arrival")
            self.roster.move(aircraft, Status.QUEUED)
            aircraft.rank = behind(arrivals)
        return bool(departures)

    def _withdraw_plan(self, aircraft: Aircraft, why: str) -> None:
        if aircraft.plan:
            self.world.log("no_slot", aircraft, why)
            aircraft.plan = None

    def _instruct(self, aircraft: Aircraft, slot: tuple[str, int] | None) -> None:
        if slot is None:
            self._give_up(aircraft)
        elif not aircraft.plan or (aircraft.plan.runway, aircraft.plan.sta) != slot:
            runway, sta = slot
            earliest, latest = aircraft.estimate(self.world.now, runway)
            if not aircraft.plan and aircraft.stage is Stage.INBOUND:
                aircraft.wake()  # it may be waiting to hear what to lose en route
            aircraft.assign(Plan(runway, sta, sta, reachable=earliest <= sta <= latest))
            self.world.log("plan", aircraft)

    def _give_up(self, aircraft: Aircraft) -> None:
        self.roster.move(aircraft, Status.UNPLACED)
        self.world.log("no_slot", aircraft, "nothing fits its window")
        aircraft.wake()  # or a departure goes on waiting for a runway that may never open again

    def _count_places(self, planned: list[Aircraft]) -> None:
        """Count changes of place in a queue among the flights of both plans, so that a newcomer moves nobody."""
        order = sorted(planned, key=aim_of)
        both = set(order).intersection(self._order)
        before, after = ([a for a in flights if a in both] for flights in (self._order, order))
        self._order = order
        if before != after:
            places = {aircraft: place for queue in by_queue(before) for place, aircraft in enumerate(queue)}
            for queue in by_queue(after):
                for place, aircraft in enumerate(queue):
                    aircraft.counts.place_changes += place != places[aircraft]
                    aircraft.counts.places_moved += abs(place - places[aircraft])

    def _freeze(self, situation: Situation) -> None:
        """Fix the flights inside the horizon, each at the first safe time from its STA."""
        world, roster, now = self.world, self.roster, situation.now
        for aircraft in sorted((a for a in roster.waiting if a.plan and a.plan.sta <= situation.horizon), key=aim_of):
            assert aircraft.plan
            plan, wanted = aircraft.plan, expected_use(aircraft, now)
            plan.aim = world.airport.clear_time(*wanted, situation.uses)
            if plan.aim > plan.sta:
                world.intervene(aircraft, f"STA unsafe or out of reach: cleared for {plan.aim - plan.sta} s later")
                roster.reasons.add(Reason.OVERRULED)
            if plan.aim > aircraft.estimate(now, plan.runway)[1] + self.rules.tolerance:
                self._give_up(aircraft)
                continue
            self.ranking.frozen(aircraft, roster.waiting)
            roster.move(aircraft, Status.FROZEN)
            situation.uses.append(wanted._replace(time=plan.aim))
            aircraft.wake()
            world.log("freeze", aircraft)
