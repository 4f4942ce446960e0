"""The traffic as the arrival manager sees it at one cycle, and the static problem that it makes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from ...scheduler import FixedFlight, Flight, Problem, Runway, Separation, Window
from ...scheduler.limits import MAX_RUNWAYS
from ..aircraft import Aircraft, Status, by_queue
from ..airport import Use
from ..airspace import can_be_passed, in_trail, latest_if_passed
from ..policies import Slots, Terms
from ..roster import Roster
from ..world import World
from .prices import priced
from .ranking import in_turn, rank_of


class Situation:
    """Estimates only: a policy never sees a flight's true times.

    Attributes
    ----------
    uses
        Runway history and frozen flights.
    floors
        The last frozen time of each queue. Its other flights go after it, or they would shift frozen ones past
        their limit.
    """

    def __init__(self, world: World, roster: Roster, runways: tuple[Runway, ...], terms: Terms) -> None:
        self.airport, self.rules, self.now, self.terms = world.airport, world.rules, world.now, terms
        self.horizon = self.now + max(self.rules.freeze, self.rules.period)
        self._waiting, self._runways = roster.waiting, runways
        self.uses = list(world.runways.history)
        self.floors: defaultdict[str, int] = defaultdict(lambda: self.now)
        for aircraft in roster.frozen:
            self.uses.append(use := expected_use(aircraft, self.now))
            self.floors[aircraft.queue] = max(self.floors[aircraft.queue], use.time)

    @cached_property
    def spacing(self) -> Separation:
        """The spacing to plan with: that of the flights about to be frozen, and never below a minimum they may meet."""
        rules, tightening = self.rules, 1.0
        time = self.horizon - rules.period // 2
        if rules.tightening:
            due = sum(rank_of(aircraft).time <= time for aircraft in self._waiting if aircraft.path)
            tightening -= rules.tightening * min(due, rules.longest_queue)
        first = min(self.horizon, min(self.floors.values(), default=self.now))
        return self.airport.spacing.planned(first, self.horizon + rules.period, time, tightening)

    def window(self, aircraft: Aircraft, runway: str = "") -> tuple[int, int]:
        """The times that a flight may be given. The window can be empty."""
        earliest, latest = aircraft.estimate(self.now, runway)
        if aircraft.committed:
            latest = max(latest, self._next_slot(earliest))  # however narrow, it holds a slot
        elif can_be_passed(aircraft, self.now):
            latest = latest_if_passed(aircraft, self.now) + aircraft.error
        return (earliest if aircraft.status is Status.THAWED else max(earliest, self.floors[aircraft.queue])), latest

    def problem(self, ranked: Sequence[Aircraft]) -> Problem | None:
        """The problem for some ranked flights. None if one of them has no time left at all."""
        runways, flights = self._in_use(), dict[Aircraft, Flight]()
        names = {runway.name for runway in runways}
        for queue in by_queue(reversed(ranked)):
            overtaken = 0
            for aircraft in queue:
                # Whoever passed a flight passed those ahead of it too, even if estimates have since changed the order.
                overtaken = int(min(max(overtaken, aircraft.overtaken), self.terms.max_shift))
                if (flight := self._flight(aircraft, overtaken, names)) is None:
                    return None
                flights[aircraft] = flight
        first = min(flight.earliest or 0 for flight in flights.values()) - self.airport.reach
        last = max(flight.latest for flight in flights.values())
        return Problem(
            map(flights.__getitem__, ranked),
            self.airport.runways_between(self.now, int(last), runways),
            self.spacing,
            {pair: gap for pair, gap in self.airport.planned_gaps.items() if names.issuperset(pair)},
            self.rules.slot,
            fixed=[_fixed(use) for use in self.uses if use.time >= first and use.runway in names],
            precedence=[(leader.flight.id, follower.flight.id) for leader, follower in in_trail(ranked, self.now)],
            t0=self.now,
            keep_order=True,
            sid_spacing=self.airport.layout.sid_spacing,
        )

    def first_fit(self, ranked: Sequence[Aircraft], max_shift: float = math.inf) -> Slots:
        """Slots for those that fit in the planned order, with newcomers by their rank. The rest are left out.

        Flights that keep their order and their runways go no later than they were planned to, so only a triggering
        event can cost a flight its slot.
        """
        urgent = [aircraft for aircraft in ranked if aircraft.status is Status.THAWED and not aircraft.plan]
        uses, slots = list(self.uses), Slots()
        previous = {aircraft.queue: self.now for aircraft in ranked}

        def place(aircraft: Aircraft) -> Use | None:
            if use := self._fit(aircraft, previous[aircraft.queue], uses):
                uses.append(use)
                slots[aircraft.flight.id] = (use.runway, use.time)
            return use

        for aircraft in urgent:
            place(aircraft)
        for aircraft in in_turn([a for a in ranked if a not in urgent], max_shift, slots):
            relevant = min(previous.values()) - self.airport.reach
            uses = [use for use in uses if use.time > relevant]
            if use := place(aircraft):
                previous[aircraft.queue] = use.time
        return slots

    def _fit(self, aircraft: Aircraft, previous: int, uses: Sequence[Use]) -> Use | None:
        """One that has left the hold gives up its margin over the minimum, rather than its slot."""
        plan, slot, fits = aircraft.plan, self.rules.slot, []
        planned = self.spacing if self.airport.spacing.has_margins else None
        wanted = int(aircraft.flight.eta) + aircraft.error
        wanted = min(wanted, plan.aim) if plan else wanted
        for runway in aircraft.choices:
            earliest, latest = self.window(aircraft, runway)
            start = max(previous, earliest, min(wanted, latest - slot + 1))
            time = self.airport.clear_time(aircraft.flight, runway, start, uses, slot, planned)
            if time > latest and aircraft.committed and planned:
                time = self.airport.clear_time(aircraft.flight, runway, start, uses, slot)
            if time <= latest + (self.rules.tolerance if aircraft.committed else 0):
                fits.append(Use(aircraft.flight, runway, time))
        return min(fits, key=lambda use: (not plan or use.runway != plan.runway, use.time), default=None)

    def _next_slot(self, time: int) -> int:
        return time + -time % self.rules.slot

    def _in_use(self) -> tuple[Runway, ...]:
        """The runways of the problem: all, or else as many as it can hold of those that open first."""
        if len(self._runways) <= MAX_RUNWAYS:
            return self._runways
        open_from, since = self.airport.open_from, self.now - self.airport.reach
        soonest = sorted(self._runways, key=lambda r: min(open_from(r.name, each, since) for each in r.operations))
        return tuple(runway for runway in self._runways if runway in soonest[:MAX_RUNWAYS])

    def _flight(self, aircraft: Aircraft, overtaken: int, names: set[str]) -> Flight | None:
        true, runways = aircraft.flight, tuple(runway for runway in aircraft.choices if runway in names)
        eta, (earliest, latest) = true.eta + aircraft.error, self.window(aircraft)
        windows = {}
        if aircraft.path and aircraft.path.extra:
            spans = {runway: self.window(aircraft, runway) for runway in runways if aircraft.extra(runway)}
            windows = {name: Window(a, eta, b) for name, (a, b) in spans.items() if self._next_slot(a) <= b}
            runways = tuple(runway for runway in runways if runway in windows or runway not in spans)
        if self._next_slot(earliest) > latest or not runways:
            return None
        flight = Flight(
            true.id,
            true.wake_class,
            eta,
            earliest,
            latest,
            operation=true.operation,
            early_cost=true.early_cost,
            late_cost=true.late_cost,
            late_steps=true.late_steps,
            runways=None if runways == aircraft.runways and true.runways is None else runways,
            windows=windows,
            overtaken=overtaken,
            queue=aircraft.queue,
            sid=true.sid,
        )
        return priced(flight, aircraft, self.rules, by_fuel=self.terms.by_fuel)


def expected_use(aircraft: Aircraft, now: int) -> Use:
    """Where and when a planned flight is expected: as planned, or as soon after as it can."""
    assert aircraft.plan
    runway = aircraft.plan.runway
    return Use(aircraft.flight, runway, max(aircraft.plan.aim, aircraft.estimate(now, runway)[0]))


def _fixed(use: Use) -> FixedFlight:
    flight = use.flight
    return FixedFlight(flight.id, flight.wake_class, use.runway, use.time, flight.operation, sid=flight.sid)
