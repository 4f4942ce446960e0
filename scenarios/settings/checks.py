"""Checks across a scenario's tables."""

from collections.abc import Iterable

from ...scheduler.errors import suggest
from .flights import Catalogue
from .routes import MAX_ROUTE_NM, Route
from .tables import Tables, runways_for


def check_references(scenario: Tables) -> None:
    """Raise ValueError for a name that points nowhere, or for demand that no runway takes."""
    _check_runways(scenario)
    for name, route in scenario.routes.items():
        _check_route(scenario, f"routes.{name}", route)
    _check_fleet(scenario)
    _check_demand(scenario)
    scenario.separation_seconds()


def _check_names(place: str, kind: str, names: Iterable[str] | None, known: Iterable[str]) -> None:
    for name in names or ():
        if name not in known:
            raise ValueError(f"{place}: there is no {kind} {name!r}. {suggest(name, known)}")


def _check_runways(scenario: Tables) -> None:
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


def _check_route(scenario: Tables, place: str, route: Route) -> None:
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


def _check_fleet(scenario: Tables) -> None:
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


def _check_demand(scenario: Tables) -> None:
    flown = [route for route in scenario.routes.values() if route.share]
    departures = scenario.demand.departures
    for name in dict.fromkeys(kind.wake_class for kind, _ in Catalogue(scenario.fleet, scenario.separation).mix()):
        if departures > 0 and not runways_for(scenario, "departure", name):
            raise ValueError(f"demand.departures: no runway takes departures of class {name}. Allow them a runway.")
        if departures < 1 and not any(runways_for(scenario, "arrival", name, route) for route in flown):
            raise ValueError(f"fleet.mix: no route with a share leads to a runway for class {name}. Allow it one.")
