import sys
from collections import defaultdict
from itertools import pairwise

import pytest
from run_checks import faults, largest_shift
from small_runs import TWO_RUNWAYS, airport, events, fly

from tmasim.scenarios import run_scenario
from tmasim.scheduler import InputError, schedule_in_order, solve
from tmasim.sim import PolicyError


def watched(policy="fcfs"):
    problems = []

    def watcher(problem):
        problems.append(problem)
        return solve(problem, policy)

    return watcher, problems


def test_windows_shrink_from_where_the_aircraft_is_and_cost_stays_against_the_first_eta():
    policy, problems = watched()
    rows = [("A", 0, "L", "n"), ("B", 200, "L", "s")]
    fly(rows, policy, {"manager.horizon": 0, "manager.period": 100})
    assert [problem.t0 for problem in problems] == [0, 200]
    first, second = (problem.flights[0] for problem in problems)
    # It keeps nominal speed to the end of the 120 s stretch that it is on, and each such stretch forgoes 20 s.
    assert (first.earliest, second.earliest) == (520, 540)
    assert (first.latest - second.latest, first.eta, second.eta) == (30, 600, 600)


def test_a_cycle_with_no_triggering_event_asks_nobody_and_changes_nothing():
    policy, problems = watched("dp:k=1")
    run, flights = fly([("H", 0, "H", "n"), ("S", 0, "S", "s")], policy)
    assert len(problems) == 1
    assert {cycle.status for cycle in run.cycles[1:]} == {"unchanged"}
    assert not any(flight.sta_changes for flight in flights.values())


def test_far_flights_are_planned_together_but_before_they_enter():
    scenario = airport({"demand.per_hour": 40, "demand.hours": 2})
    run, eager = (run_scenario(scenario.with_settings({"manager.gather": wait})) for wait in (3600, 0))
    assert sum(cycle.solves for cycle in run.cycles) < sum(cycle.solves for cycle in eager.cycles) / 4
    assert [flight.actual for flight in run.flights] == [flight.actual for flight in eager.flights]
    planned = {event.id: event.time for event in reversed(events(run, "plan"))}
    assert all(planned[flight.id] < flight.entry for flight in run.flights)


def test_a_plan_is_fixed_once_it_is_inside_the_freeze_horizon():
    run = run_scenario(airport({"demand.per_hour": 36, "demand.hours": 2, "fleet.mix": {"H": 0.5, "S": 0.5}}), "dp:k=2")
    frozen = {event.id: event for event in events(run, "freeze")}
    assert all(event.time <= frozen[event.id].time for event in events(run, "plan"))
    for flight in run.flights:
        assert (flight.actual, flight.runway) == (frozen[flight.id].sta, frozen[flight.id].runway)
        assert flight.actual - frozen[flight.id].time <= 300


@pytest.mark.parametrize("k", [1, 2, 4])
def test_k_holds_over_the_whole_run_for_a_flight_that_everyone_would_pass(k):
    rows = [("victim", 0, "S", "s"), *((f"H{n}", 94 * n - 470, "H", "n") for n in range(25))]
    run, flights = fly(rows, f"dp:k={k}", {"costs.class_weights": {"S": 0.01}, "manager.horizon": 900})
    assert flights["victim"].shift == largest_shift(run) == k


def test_stability_counts_each_change_of_plan():
    scenario = airport(TWO_RUNWAYS | {"demand.per_hour": 50, "fleet.mix": {"H": 0.3, "L": 0.4, "S": 0.3}})
    run, plans = run_scenario(scenario, "dp:k=2"), defaultdict(list)
    for event in events(run, "plan"):
        plans[event.id].append(event)
    for flight in run.flights:
        steps = list(pairwise(plans[flight.id]))
        assert flight.sta_changes == sum(a.sta != b.sta for a, b in steps)
        assert flight.sta_moved == sum(abs(a.sta - b.sta) for a, b in steps)
        assert flight.runway_changes == sum(a.runway != b.runway for a, b in steps)
    assert all(sum(run.table("flights")[name]) for name in ("sta_changes", "runway_changes", "place_changes"))


def test_a_swap_moves_both_flights_one_place_and_a_newcomer_moves_nobody():
    def swaps_for_a_third(problem):
        ids = [flight.id for flight in problem.flights]
        return schedule_in_order(problem, ["B", "A", "C"] if len(ids) == 3 else ids)

    rows = [("A", 0, "L", "n"), ("B", 0, "L", "s"), ("C", 900, "L", "s")]
    _, flights = fly(rows, swaps_for_a_third)
    assert [(f.place_changes, f.places_moved, f.sta_moved) for f in flights.values()] == [
        (1, 1, 74),
        (1, 1, 74),
        (0, 0, 0),
    ]


def test_a_search_cut_short_never_replaces_a_better_plan():
    scenario = airport(TWO_RUNWAYS | {"demand.per_hour": 60, "fleet.mix": {"H": 0.3, "L": 0.4, "S": 0.3}})
    run = run_scenario(scenario, "dp:k=3,labels=50")
    assert "feasible" in {cycle.status for cycle in run.cycles}
    assert run.cost <= run_scenario(scenario, "fcfs").cost
    assert largest_shift(run) <= 3


@pytest.mark.parametrize(
    "when", [lambda problem: problem.t0, lambda problem: 1500, lambda problem: -1e6, lambda _: 1e9]
)
def test_sending_everyone_to_one_runway_at_one_time_breaks_no_separation(when):
    def hostile(problem):
        return [(flight.id, "1", when(problem)) for flight in problem.flights]

    mix = {"fleet.mix": {"H": 0.3, "L": 0.4, "S": 0.3}, "demand.per_hour": 50, "demand.departures": 0.3}
    scenario = airport(TWO_RUNWAYS | mix)
    run = run_scenario(scenario, hostile)
    assert not faults(scenario, run)
    assert run.cost > run_scenario(scenario).cost
    assert events(run, "intervention") or not any(flight.runway for flight in run.flights)


def test_a_policy_cannot_edit_the_separation_that_the_runways_keep():
    def cheat(problem):
        problem.separation.seconds["L"]["L"] = 1
        return solve(problem, "fcfs")

    assert fly([("A", 0, "L", "n"), ("B", 0, "L", "s")], cheat)[1]["B"].actual == 674


def divides_by_zero(problem):
    return 1 / 0


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (divides_by_zero, "raised ZeroDivisionError"),
        (lambda problem: sys.exit(), "raised SystemExit"),
        (lambda problem: None, "returned None"),
        (lambda problem: "A", "returned 'A'"),
        (lambda problem: [], "left out 1 of 1"),
        (lambda problem: ["A"], "returned the item"),
        (lambda problem: [("B", "1", 600)], "not in the problem"),
        (lambda problem: [("A", "1", 600)] * 2, "twice"),
        (lambda problem: [("A", 1, 600)], "it can use only '1'"),
        (lambda problem: [("A", "1", float("nan"))], "the time nan"),
        (lambda problem: [("A", "1", 10**400)], "the time 1000"),
        (lambda problem: (1 / 0 for _ in problem.flights), "raised ZeroDivisionError"),
    ],
)
def test_a_bad_policy_stops_the_run_with_its_name_and_the_cycle(policy, cause):
    with pytest.raises(PolicyError, match=f"Policy '{policy.__name__}' in cycle 0 .*{cause}"):
        fly([("A", 0, "L", "n")], policy)


def test_a_budget_in_seconds_is_refused():
    with pytest.raises(InputError, match="depend on the machine"):
        fly([("A", 0, "L", "n")], "dp:seconds=1")
