"""Settings that are legal but probably not meant."""

from collections.abc import Iterator

from ...scheduler.separation import Operation
from .flights import Catalogue
from .routes import TYPICAL_APPROACH_KT
from .tables import Tables, runways_for


def find_doubts(scenario: Tables) -> Iterator[str]:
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


def _rough_capacity(scenario: Tables) -> float:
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
