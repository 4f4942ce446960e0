from dataclasses import replace

import pytest
from random_scenarios import operated_scenario, random_scenario
from run_checks import largest_shift
from small_runs import ROUTE, airport, as_text, fly

from tmasim.scenarios import run_scenario
from tmasim.scenarios.running.draws import draw
from tmasim.scheduler import solve
from tmasim.sim.engine import Engine

SEGREGATED = {"runways": {"ARR": {"operations": ["arrival"]}, "DEP": {"operations": ["departure"]}}}
RUSH = [(f"D{n}", n, "H", None) for n in range(40)]


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=3", "dp-greedy:k=1"])
def test_an_arrival_does_not_wait_for_departures_on_another_runway(policy):
    _, flights = fly([*RUSH, ("A", 0, "L", "n")], policy, SEGREGATED)
    assert (flights["A"].actual, flights["A"].shift, flights["A"].queue) == (600, 0, "ARR")
    assert flights["D39"].actual == 39 * 94


def test_arrivals_to_independent_runways_have_separate_queues():
    routes = {"n": ROUTE | {"runways": ["N"]}, "s": ROUTE | {"runways": ["S"]}}
    rows = [*((f"N{n}", n, "H", "n") for n in range(6)), ("S", 10, "L", "s")]
    assert fly(rows, settings={"runways": {"N": {}, "S": {}}, "routes": routes})[1]["S"].delay == 0


def test_operations_that_share_only_a_gap_meet_only_through_it():
    # Departures go every 94 s from 0, so at 564 and 658. The arrival, due at 600, needs 40 s from each.
    run, flights = fly([*RUSH, ("A", 0, "L", "n")], settings=SEGREGATED | {"airport.cross_runway": 40})
    assert flights["A"].actual == 604
    assert {flight.queue for flight in run.flights} == {"ARR+DEP arrivals", "ARR+DEP departures"}
    one_queue = SEGREGATED | {"airport.cross_runway": 40, "manager.queues": "single", "patience.holding": 7200}
    assert fly([*RUSH, ("A", 0, "L", "n")], settings=one_queue)[1]["A"].actual == 39 * 94 + 40


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_arrival_priority_spares_arrivals_without_starving_departures(policy):
    # Arrivals alone fill the runway, 74 s apart, so that a departure finds no gap unless one is made.
    rows = [(f"A{n}", 74 * n, "L", "ns"[n % 2]) for n in range(40)] + [(f"D{n}", 650, "L", None) for n in range(5)]
    plain, yielding = (fly(rows, policy, {"departures.arrival_priority": wait})[1] for wait in (0, 400))
    assert plain["A5"].delay > 4 * 74
    assert yielding["A5"].delay <= 0
    assert all(yielding[f"D{n}"].delay <= (400 + 74) * (n + 1) for n in range(5))
    assert yielding["D4"].delay > 3 * 400


def test_a_departure_that_gives_way_still_takes_a_gap():
    rows = [("A", 0, "L", "n"), ("B", 200, "L", "s"), ("D", 590, "L", None)]
    _, flights = fly(rows, settings={"departures.arrival_priority": 600})
    assert [flights[name].actual for name in "ADB"] == [600, 674, 800]


@pytest.mark.parametrize("seed", range(12))
def test_parts_that_share_nothing_give_the_same_together_as_apart(seed):
    scenario = operated_scenario(100 + seed)
    runways = {"A": {"operations": ["arrival"]}, "B": {"operations": ["departure"]}}
    runways |= {"C": {"operations": ["arrival"], "cross_runway": {"A": 30}}} if seed % 2 else {}
    closures = [{"runway": name, "start": 900 + 400 * n, "end": 1200 + 400 * n} for n, name in enumerate("AB")]
    settings = {"runways": runways, "closures": closures, "airport.cross_runway": 0, "demand.departures": 0.5}
    unset = dict.fromkeys(["changes", "configurations", "runway_use", "routes.*.extra_seconds"])
    scenario = scenario.with_settings(settings | unset)
    releases, layout, rules, *_ = draw(scenario, seed, 0, None)
    policy = ["fcfs", "dp:k=2", "dp-greedy:k=1"][seed % 3]
    together = Engine(releases, layout, rules, policy).run().flights
    for operation in ("arrival", "departure"):
        apart = Engine([r for r in releases if r.flight.operation == operation], layout, rules, policy).run().flights
        assert apart
        assert as_text(apart) == as_text(flight for flight in together if flight.operation == operation)


@pytest.mark.parametrize("seed", range(16))
def test_a_growing_fcfs_plan_is_the_one_that_is_made_from_nothing(seed):
    make = operated_scenario if seed % 4 == 3 else random_scenario
    scenario = make(seed, disturbed=seed % 8 == 7).with_settings({"manager.gather": 0, "manager.freeze": 480})
    name = "fcfs-earliest" if seed % 3 == 2 else "fcfs"
    grown, anew = (run_scenario(scenario, policy, seed) for policy in (name, lambda problem: solve(problem, name)))
    assert as_text(grown.flights) == as_text(anew.flights)


def test_the_shift_limit_counts_within_a_queue():
    mix = {"fleet.mix": {"H": 0.4, "S": 0.6}, "demand.per_hour": 60, "demand.departures": 0.6}
    run = run_scenario(airport(SEGREGATED | mix | {"airport.cross_runway": 20}), "dp:k=1")
    assert largest_shift(run) == max(abs(flight.shift) for flight in run.flights) == 1
    assert largest_shift(replace(run, flights=[flight._replace(queue="") for flight in run.flights])) > 1
