"""The flights of one replication, with all their dice thrown before any policy acts."""

import math
from collections import Counter
from collections.abc import Sequence
from random import Random
from statistics import NormalDist
from typing import NamedTuple, TypeVar

from ...scheduler import Flight, InputError
from ...scheduler.errors import suggest
from ...sim.inputs import Path, Release
from ..scenario import Scenario
from ..settings.base import MAX_RUN_FLIGHTS
from ..settings.flights import Catalogue, Kind
from ..settings.routes import bearing_of, project
from ..settings.tables import runways_for
from ..traffic import Traffic, TrafficFlight
from ..wake.wake_classes import classify

T = TypeVar("T")
_MAX_SIGMAS = 3.0
_LEAST_GROUND_KT = 30


class _Dice(NamedTuple):
    """A flight's own uniform draws. All are always drawn, so one setting never changes what another gets."""

    kind: float
    route: float
    drift: float
    miss: float
    pop_up: float
    balk: float
    circuit: float
    priority: float


def draw_releases(
    scenario: Scenario, seed: int, replication: int, traffic: Traffic | None
) -> tuple[list[Release], tuple[str, ...]]:
    """Generated or listed flights, and notes on what had to be assumed about them."""
    stream, dispatcher = f"{seed}/{replication}", _Dispatcher(scenario)
    classes: Sequence[str | None]
    if traffic is None:
        flights = _generate(scenario, stream)
        classes, notes = [None] * len(flights), list[str]()
    else:
        flights = _listed(traffic)
        try:
            classes, notes = classify(flights, scenario.classes, types=dispatcher.catalogue.types)
        except InputError as error:
            raise InputError(f"{traffic.name} at {scenario.name}: {error}") from None
    releases = []
    for number, (flight, wake_class) in enumerate(zip(flights, classes, strict=True)):
        own = Random(f"{stream}/flight/{number if traffic is None else flight.id}")
        dice = _Dice(*(own.random() for _ in _Dice._fields))
        releases.append(dispatcher.release(flight, wake_class, dice, listed=traffic is not None))
    if dispatcher.caught_up:
        notes.append(
            f"Flights that enter behind a slower one, which they cannot pass: {dispatcher.caught_up:,}. Shifts from ETA"
            " order may exceed k. Give the classes one speed, or the route in_trail = false, to avoid that."
        )
    return releases, tuple(notes)


def _generate(scenario: Scenario, stream: str) -> list[TrafficFlight]:
    operations = Random(f"{stream}/operations")
    return [
        TrafficFlight(f"D{number}", entry, operation="departure")
        if operations.random() < scenario.demand.departures
        else TrafficFlight(f"A{number}", entry)
        for number, entry in enumerate(scenario.demand.entries(Random(f"{stream}/entries")), 1)
    ]


def _listed(traffic: Traffic) -> list[TrafficFlight]:
    if len(traffic.flights) > MAX_RUN_FLIGHTS:
        raise InputError(
            f"{traffic.name} has {len(traffic.flights):,} flights, and the limit is {MAX_RUN_FLIGHTS:,}. Split it."
        )
    for name, count in Counter(flight.id for flight in traffic.flights).most_common(1):
        if count > 1:
            raise InputError(f"{traffic.name} has the flight {name!r} {count} times. Give each its own id.")
    return sorted(traffic.flights, key=lambda flight: flight.entry)


class _Dispatcher:
    """Gives flights their aircraft, route, window, costs and disturbances."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.catalogue = Catalogue(scenario.fleet, scenario.separation)
        self._mix = self.catalogue.mix()
        self._paths: dict[tuple[str, str, float], Path] = {}
        self._routes: dict[str, list[tuple[str, float]]] = {}
        self._last: dict[str, tuple[int, int]] = {}
        self.caught_up = 0
        self._free_from = dict.fromkeys(scenario.routes, -math.inf)
        bearings = {name: route.entry_bearing(scenario.airport) for name, route in scenario.routes.items()}
        self._bearings = {name: bearing for name, bearing in bearings.items() if bearing is not None}

    def release(self, listing: TrafficFlight, wake_class: str | None, dice: _Dice, *, listed: bool) -> Release:
        """One flight, ready to fly."""
        noise, designator = self.scenario.disturbances, listing.aircraft_type or ""
        kind = self.catalogue.kind(wake_class, designator) if wake_class else _pick(self._mix, dice.kind)
        path = self._path(self._route(listing, kind, dice), kind) if listing.operation == "arrival" else None
        priority, pop_up = dice.priority < noise.priority, dice.pop_up < noise.pop_ups
        weight = self._weight(kind, path) * (noise.priority_weight if priority else 1)
        entry = round(listing.entry)
        if path and path.in_trail:
            entry = self._follow(path, entry, may_move=not listed)
        flight = self._flight(listing, entry, kind, path, weight)
        known = min(entry, int(flight.eta) - self.scenario.manager.horizon)
        least, most = noise.go_around_seconds
        return Release(
            flight,
            entry,
            max(known, int(flight.eta) - noise.pop_up_notice) if pop_up else known,
            path,
            kind.fuel_kg_min,
            aircraft_type=designator if listed else kind.designator,
            prediction_error=noise.prediction_error * _normal(dice.drift),
            delivery_error=round(noise.delivery_error * _normal(dice.miss)),
            missed_approach=dice.balk < noise.go_arounds,
            circuit=round(least + dice.circuit * (most - least)),
            priority=priority,
            weight=weight,
            pop_up=pop_up,
            observed=math.nan if listing.landed is None else listing.landed,
            observed_runway=listing.runway or "",
        )

    def _follow(self, path: Path, entry: int, *, may_move: bool) -> int:
        """The entry of the next flight on a route. A generated one is handed over too late to catch the one ahead."""
        last_entry, last_eta = self._last.get(path.route, (entry, entry))
        if may_move:
            entry = max(entry, last_entry, last_eta - path.nominal[0])
        self.caught_up += entry + path.nominal[0] < last_eta and entry > last_entry
        self._last[path.route] = entry, max(last_eta, entry + path.nominal[0])
        return entry

    def _weight(self, kind: Kind, path: Path | None) -> float:
        costs = self.scenario.costs
        return costs.class_weights.get(kind.wake_class, 1) * (1 if path else costs.departure_weight)

    def _flight(self, listing: TrafficFlight, entry: int, kind: Kind, path: Path | None, weight: float) -> Flight:
        costs, patience = self.scenario.costs, self.scenario.patience
        if path:
            to_go = path.nominal[0], path.fast[0], path.slow[0] + path.stretch + patience.holding
        else:
            to_go = 0, 0, patience.ground
        eta, earliest, latest = (entry + seconds for seconds in to_go)
        return Flight(
            listing.id,
            kind.wake_class,
            eta,
            earliest,
            latest,
            operation=listing.operation,
            early_cost=weight * costs.early,
            late_cost=weight * costs.late,
            late_steps=tuple((delay, weight * rate) for delay, rate in costs.late_steps),
            runways=self.scenario.routes[path.route].runways if path else None,
        )

    def _path(self, route: str, kind: Kind) -> Path:
        ground_kt = max(_LEAST_GROUND_KT, kind.approach_kt - self.scenario.separation.headwind_kt)
        if (key := (route, kind.wake_class, ground_kt)) not in self._paths:
            self._paths[key] = self.scenario.routes[route].path(route, self.scenario.airport, *key[1:])
        return self._paths[key]

    def _route(self, listing: TrafficFlight, kind: Kind, dice: _Dice) -> str:
        routes = self.scenario.routes
        if listing.route in routes:
            return listing.route
        if named := [name for name in routes if name.casefold() == (listing.route or "").casefold()]:
            return named[0]
        if (bearing := self._bearing(listing)) is not None:
            return self._route_at(bearing)
        if listing.route:
            raise InputError(
                f"Flight {listing.id!r} has the route {listing.route!r}, which {self.scenario.name} lacks."
                f" {suggest(listing.route, routes)}"
            )
        return self._drawn_route(listing.entry, kind.wake_class, dice.route)

    def _drawn_route(self, entry: float, wake_class: str, draw: float) -> str:
        """A route by its share, among those that nobody has just entered."""
        scenario, routes = self.scenario, self.scenario.routes
        if wake_class not in self._routes:
            shares = [(name, route.share) for name, route in routes.items()]
            served = [(n, s) for n, s in shares if s and runways_for(scenario, "arrival", wake_class, routes[n])]
            self._routes[wake_class] = served or shares
        choices = self._routes[wake_class]
        route = _pick([choice for choice in choices if self._free_from[choice[0]] <= entry] or choices, draw)
        self._free_from[route] = entry + scenario.demand.route_spacing
        return route

    def _bearing(self, listing: TrafficFlight) -> float | None:
        if listing.bearing is not None or listing.lat is None or listing.lon is None:
            return listing.bearing
        if self.scenario.airport.lat is None:
            raise InputError(
                f"Flight {listing.id!r} enters at a position, but {self.scenario.name} does not say where its airport"
                " is. Give the scenario airport.lat and airport.lon, or the list a route or bearing column."
            )
        return bearing_of(project(listing.lat, listing.lon, self.scenario.airport))

    def _route_at(self, bearing: float) -> str:
        """The route whose sector holds a bearing, or else whose entry is nearest to it."""
        routes = self.scenario.routes
        for name, route in routes.items():
            if route.sector and (bearing - route.sector[0]) % 360 < ((route.sector[1] - route.sector[0]) % 360 or 360):
                return name
        if self._bearings:
            return min(self._bearings, key=lambda name: abs((self._bearings[name] - bearing + 180) % 360 - 180))
        if len(routes) == 1:
            return next(iter(routes))
        raise InputError(f"No route of {self.scenario.name} is for a bearing of {bearing:.0f}. Give each a bearing.")


def _pick(choices: Sequence[tuple[T, float]], draw: float) -> T:
    left = draw * sum(share for _, share in choices)
    for choice, share in choices:
        if (left := left - share) < 0:
            return choice
    return choices[-1][0]


def _normal(draw: float) -> float:
    return max(-_MAX_SIGMAS, min(_MAX_SIGMAS, NormalDist().inv_cdf(max(draw, 1e-9))))
