"""Checks across a scenario's sections: faults that refuse it, and doubts that only warn."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..scheduler.errors import suggest
from ..scheduler.separation import Operation
from .settings.flights import Catalogue
from .settings.routes import MAX_ROUTE_NM, TYPICAL_APPROACH_KT, Route

if TYPE_CHECKING:
    from .scenario import Scenario


def check_references(scenario: "Scenario") -> None:
    """Raise ValueError for a name that points nowhere, or for demand that no runway takes."""
    _check_runways(scenario)
    for name, route in scenario.routes.items():
        _check_route(scenario, f"routes.{name}", route)
    _check_fleet(scenario)
    _check_demand(scenario)
    scenario.separation_seconds()


def runways_for(scenario: "Scenario", operation: Operation, wake_class: str, route: Route | None = None) -> list[str]:
    """The runways that take a flight at some time."""
    return [
        name
        for name, runway in scenario.runways.items()
        if (operation in runway.operations or any(operation in c.operations.get(name, ()) for c in scenario.changes))
        and (not wake_class or wake_class in (runway.classes or scenario.classes))
        and (route is None or name in (route.runways or scenario.runways))
    ]


def _check_names(place: str, kind: str, names: Iterable[str] | None, known: Iterable[str]) -> None:
    for name in names or ():
        if name not in known:
            raise ValueError(f"{place}: there is no {kind} {name!r}. {suggest(name, known)}")


def _check_runways(scenario: "Scenario") -> None:
    runways = scenario.runways
    for name, runway in runways.items():
        _check_names(f"runways.{name}.classes", "class", runway.classes, scenario.classes)
        _check_names(f"runways.{name}.cross_runway", "runway", runway.cross_runway, runways)
        for other, gap in runway.cross_runway.items():
            if other == name:
                raise ValueError(f"runways.{name}.cross_runway names the runway itself. Name another.")
            if runways[other].cross_runway.get(name, gap) != gap:
                raise ValueError(f"runways {name} and {other} are given two different gaps. Give one.")
    for number, closure in enumerate(scenario.closures, 1):
        _check_names(f"closures.{number}.runway", "runway", [closure.runway], runways)
    for number, change in enumerate(scenario.changes, 1):
        _check_names(f"changes.{number}.operations", "runway", change.operations, runways)


def _check_route(scenario: "Scenario", place: str, route: Route) -> None:
    _check_names(f"{place}.runways", "runway", route.runways, scenario.runways)
    _check_names(f"{place}.extra_seconds", "runway", route.extra_seconds, scenario.runways)
    for speeds in (route.class_kt, *(part.class_kt for part in route.parts)):
        _check_names(f"{place}, class_kt", "class", speeds, scenario.classes)
    runways = runways_for(scenario, "arrival", "", route)
    if not runways and (route.runways or scenario.demand.departures < 1):
        raise ValueError(f"{place} leads to no runway that takes arrivals. Change its runways, or their operations.")
    if runways and all(route.extra_seconds.get(name) for name in runways):
        raise ValueError(f"{place}.extra_seconds lists all its runways. Leave out the nearest, and count from it.")
    if scenario.airport.lat is None and any(waypoint.lat is not None for waypoint in route.waypoints):
        raise ValueError(f"{place} has waypoints by lat and lon. Give airport.lat and airport.lon too.")
    lengths = route.lengths_nm(scenario.airport)
    if sum(lengths) > MAX_ROUTE_NM:
        raise ValueError(
            f"{place} is {sum(lengths):,.0f} NM long, and the limit is {MAX_ROUTE_NM:,}. Check its points."
        )
    if min(lengths) < 0.1:
        number = lengths.index(min(lengths)) + 1
        raise ValueError(f"{place}.waypoints.{number} is on top of the next point, or of the airport. Remove it.")


def _check_fleet(scenario: "Scenario") -> None:
    _check_names("costs.class_weights", "class", scenario.costs.class_weights, scenario.classes)
    for name, own in scenario.fleet.types.items():
        _check_names(f"fleet.types.{name}", "class", [own.wake_class], scenario.classes)
    catalogue = Catalogue(scenario.fleet, scenario.separation)
    for name in scenario.fleet.mix:
        if catalogue.find(name) is None:
            raise ValueError(
                f"fleet.mix: {name!r} is neither a class of the separation ({', '.join(scenario.classes[:20])}) nor a"
                " type with such a class. Correct the mix, or add the type under fleet.types."
            )


def _check_demand(scenario: "Scenario") -> None:
    flown = [route for route in scenario.routes.values() if route.share]
    departures = scenario.demand.departures
    for name in dict.fromkeys(kind.wake_class for kind, _ in Catalogue(scenario.fleet, scenario.separation).mix()):
        if departures > 0 and not runways_for(scenario, "departure", name):
            raise ValueError(f"demand.departures: no runway takes departures of class {name}. Allow them a runway.")
        if departures < 1 and not any(runways_for(scenario, "arrival", name, route) for route in flown):
            raise ValueError(f"fleet.mix: no route with a share leads to a runway for class {name}. Allow it one.")


def find_doubts(scenario: "Scenario") -> Iterator[str]:
    """Warnings, each with a remedy."""
    manager, demand = scenario.manager, scenario.demand
    if demand.flights < 1:
        yield f"The demand amounts to {demand.flights:.2g} flights, so a run may have none. Raise demand.per_hour."
    if demand.peak > (capacity := _rough_capacity(scenario)) * _OVERLOAD:
        yield (
            f"The peak demand of {demand.peak:g} flights an hour is well above what the runways can take (about"
            f" {capacity:.0f} in a random order). Expect long holding and diversions, or lower the demand."
        )
    paths = [route.path(name, scenario.airport, "", TYPICAL_APPROACH_KT) for name, route in scenario.routes.items()]
    shortest = min(paths, key=lambda path: path.nominal[0])
    if manager.freeze > shortest.nominal[0]:
        yield (
            f"manager.freeze ({manager.freeze} s) is longer than the route {shortest.route} ({shortest.nominal[0]} s),"
            " so its flights are frozen before they enter. Shorten the freeze horizon, unless that is meant."
        )
    needed = max(manager.freeze, manager.period) + manager.period + max(p.nominal[0] - p.fast[0] for p in paths)
    notice = manager.horizon if 0 < demand.departures < 1 else max(manager.horizon, shortest.nominal[0])
    if notice < needed:
        yield (
            f"manager.horizon ({manager.horizon} s) lets a flight be frozen before an earlier one is known, so shifts"
            f" may exceed k. Raise it to {needed} s, or shorten manager.freeze."
        )
    width, route = min((p.slow[0] + p.stretch + scenario.patience.holding - p.fast[0], p.route) for p in paths)
    if width + 1 < manager.slot:
        yield (
            f"The route {route} gives a window of {width} s, less than manager.slot ({manager.slot} s), so flights may"
            " divert from an empty sky. Allow some holding or a range of speeds, or shorten the slot."
        )
    if idle := scenario.separation.idle:
        yield f"separation.{idle[0]} does not change a table that is in seconds already. Use factor or buffer."


#: A peak a little over capacity is what a study is for.
_OVERLOAD = 1.3


def _rough_capacity(scenario: "Scenario") -> float:
    """Flights an hour if each follows a random other, with the load spread evenly over the runways that take it."""
    separation, departures = scenario.separation_seconds(), scenario.demand.departures
    shares = dict.fromkeys(scenario.classes, 0.0)
    for kind, share in Catalogue(scenario.fleet, scenario.separation).mix():
        shares[kind.wake_class] += share
    mix = [(name, share) for name, share in shares.items() if share]
    seconds: dict[Operation, float] = {}
    loads: tuple[tuple[Operation, float], ...] = (("arrival", 1 - departures), ("departure", departures))
    for operation, load in loads:
        if load:
            table = separation.table(operation, operation)
            seconds[operation] = load * max(1, sum(p * q * table[a][b] for a, p in mix for b, q in mix))
    usable = {operation: runways_for(scenario, operation, "") for operation in seconds}
    together = sum(seconds.values()) / len({name for names in usable.values() for name in names})
    return 3600 / max(together, *(seconds[operation] / len(usable[operation]) for operation in seconds))
