"""Random scenarios, and a check of a run's records that shares no logic with the simulation."""

import math
import random
from collections import Counter, defaultdict
from itertools import combinations

from tmasim.scenarios import Scenario
from tmasim.scenarios.running.airport import geometry_of

TYPES = ["A320", "B77W", "AT76", "C25A", "A388", "B763"]
MODES = [["arrival"], ["departure"], ["arrival", "departure"]]


def random_scenario(seed, *, disturbed=True, load=1.0):
    rng = random.Random(seed)
    names = ["A", "B", "C", "D", "E"][: rng.choice([1, 1, 2, 2, 3, 4, 5])]
    runways = {name: {"operations": rng.choice(MODES)} for name in names[1:]} | {"A": {}}
    types = rng.sample(TYPES, rng.randint(1, 4))
    tables = {
        "airport": {"cross_runway": rng.choice([0, 20, 40])},
        "runways": runways,
        "separation": {"standard": rng.choice(["paper", "icao", "recat-eu", "faa-cwt"]), "buffer": rng.choice([0, 7])},
        "fleet": {"mix": dict.fromkeys(types, 1 / len(types))},
        "routes": {f"r{n}": _route(rng, names) for n in range(rng.randint(1, 4))},
        "demand": {
            "per_hour": load * rng.uniform(20, 36) * math.sqrt(len(names)),
            "hours": 0.7,
            "departures": rng.choice([0, 0.2, 0.5]),
        },
        "manager": {
            "period": rng.choice([20, 60, 150]),
            "horizon": rng.choice([0, 600, 1800]) if disturbed else 1500,
            "freeze": rng.choice([0, 200, 480, 900]),
            "slot": rng.choice([1, 4, 10]),
            "max_flights": rng.choice([4, 15, 60]) if disturbed else 60,
            "labels": 5000,
            "arrivals_first": disturbed and seed % 2 == 0,
        },
        "patience": {"holding": rng.choice([0, 300, 1800]) if disturbed else 7200},
    }
    if disturbed:
        tables["patience"] |= {"ground": rng.choice([300, 3600]), "go_arounds": rng.choice([0, 1, 3])}
        tables["disturbances"] = {
            "prediction_error": rng.uniform(0.01, 0.15),
            "delivery_error": rng.uniform(2, 30),
            "pop_ups": rng.uniform(0.02, 0.3),
            "pop_up_notice": rng.choice([0, 200, 600]),
            "go_arounds": rng.uniform(0.02, 0.2),
            "priority": rng.uniform(0.02, 0.2),
        }
        tables["closures"] = [{"runway": rng.choice(names), **_span(rng)} for _ in range(rng.randint(1, 2))]
        tables["changes"] = [
            {"operations": {rng.choice(names): rng.choice(MODES)}, **_span(rng)},
            {"spacing_factor": rng.uniform(1, 1.6), "extra_spacing": rng.choice([0, 20]), **_span(rng)},
        ]
    return Scenario(**tables)


def _span(rng):
    start = rng.randint(300, 3000)
    return {"start": start, "end": start + rng.randint(1, 900), "notice": rng.choice([0, 0, 100, 400, 3600])}


def _route(rng, runways):
    final = rng.choice([[135, 160, 170], 150, "approach"])
    legs = [
        {"length_nm": rng.uniform(5, 50), "speed_kt": rng.choice([[210, 250, 290], [240, 250, 250], 250])},
        {"length_nm": rng.uniform(3, 15), "speed_kt": [180, 200, 220]},
        {"length_nm": rng.uniform(4, 14), "speed_kt": final},
    ]
    rng.choice(legs)["hold"] = True
    extra = {name: rng.choice([0, 0, 45]) for name in runways[1:]}
    return {"legs": legs, "stretch": rng.choice([0, 120]), "extra_seconds": extra, "in_trail": rng.random() < 0.85}


def faults(scenario, run):
    """Every way in which a run is unsafe, loses a flight or fails to add up. Timed changes must be in seconds."""
    served = sorted((f for f in run.flights if f.outcome in ("landed", "departed")), key=lambda f: f.actual)
    return [
        *_outcome_faults(run),
        *_separation_faults(scenario, served),
        *(fault for flight in served for fault in _flight_faults(scenario, flight)),
        *_passing_faults(scenario, run),
    ]


def largest_shift(run):
    shifts = [0]
    for queue in {flight.queue for flight in run.flights}:
        served = [flight for flight in run.flights if flight.runway and flight.queue == queue]
        order = sorted(range(len(served)), key=lambda rank: served[rank].actual)
        shifts += [abs(place - rank) for place, rank in enumerate(order)]
    return max(shifts)


def _outcome_faults(run):
    ends = Counter(event.id for event in run.events if event.kind in ("land", "depart", "divert", "cancel"))
    for flight in run.flights:
        allowed = ("landed", "diverted") if flight.operation == "arrival" else ("departed", "cancelled")
        if flight.outcome not in allowed or ends.pop(flight.id, 0) != 1 or not flight.cost >= 0:
            yield f"{flight.id} does not have exactly one outcome"
    yield from (f"{name} ended but has no record" for name in ends)


def _in_force(items, time):
    return [item for item in items if item.start <= time <= item.end]


def _separation_faults(scenario, served):
    separation, runways = scenario.separation_seconds(), scenario.runways
    for a, b in combinations(served, 2):
        if b.actual - a.actual > 1500:
            continue
        if a.runway == b.runway:
            needed = separation.table(a.operation, b.operation)[a.wake_class][b.wake_class]
            changes = _in_force(scenario.changes, b.actual)
            needed = max([needed, *(needed * change.spacing_factor + change.extra_spacing for change in changes)])
        else:
            own = runways[a.runway].cross_runway.get(b.runway, runways[b.runway].cross_runway.get(a.runway))
            needed = scenario.airport.cross_runway if own is None else own
        if b.actual - a.actual < needed - 1e-6:
            yield f"{b.id} is {b.actual - a.actual} s behind {a.id} and needs {needed}"


def _flight_faults(scenario, flight):
    runway = scenario.runways[flight.runway]
    modes = [
        c.operations[flight.runway] for c in _in_force(scenario.changes, flight.actual) if flight.runway in c.operations
    ]
    if any(closure.runway == flight.runway for closure in _in_force(scenario.closures, flight.actual)):
        yield f"{flight.id} used a closed runway"
    if not all(flight.operation in mode for mode in modes or [runway.operations]):
        yield f"{flight.id} used a runway in the wrong mode"
    if flight.wake_class not in (runway.classes or scenario.classes):
        yield f"{flight.id} used a runway that does not take its class"
    parts = flight.speed_delay + flight.stretch_delay + flight.holding_delay + flight.ground_delay
    if not parts == flight.delay == flight.actual - flight.eta:
        yield f"the parts of {flight.id}'s delay add up to {parts}, not {flight.delay}"
    if flight.actual < flight.earliest or not 0 <= flight.holding_delay <= scenario.patience.holding:
        yield f"{flight.id} flew too fast or held too long"


def _passing_faults(scenario, run):
    """On a first approach, two flights reach each point in one order, which changes only if the first holds."""
    tracks = defaultdict(list)
    for point in run.tracks:
        tracks[point.id].append(point)
    for name, route in scenario.routes.items():
        flights = [f for f in run.flights if f.route == name and f.outcome == "landed" and not f.go_arounds]
        hold_nm = geometry_of(scenario)["routes"][name]["hold_nm"]
        for a, b in combinations(sorted(flights, key=lambda f: f.entry), 2) if route.in_trail else ():
            (to_a, from_a), (to_b, from_b) = (_times(tracks[flight.id], hold_nm) for flight in (a, b))
            if _crosses(to_a, to_b) or _crosses(from_a, from_b):
                yield f"{a.id} and {b.id} passed through each other"
            elif to_a[-1] < to_b[-1] and from_a[0] > from_b[0] and not a.holding_delay:
                yield f"{b.id} passed {a.id}, which did not hold"


def _times(track, hold_nm):
    """When a flight reached each point up to the hold, and when it left each point from there on."""
    first = {point.along_nm: point.time for point in reversed(track) if point.along_nm <= hold_nm}
    last = {point.along_nm: point.time for point in track if point.along_nm >= hold_nm}
    return sorted(first.values()), sorted(last.values())


def _crosses(one, other):
    leads = [a - b for a, b in zip(one, other, strict=True)]
    return min(leads) < 0 < max(leads)
