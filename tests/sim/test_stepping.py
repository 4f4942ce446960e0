import math
from itertools import pairwise

import pandas as pd
import pytest
from random_scenarios import random_scenario
from small_runs import airport, as_text, fly, traffic

from tmasim.scenarios import Simulation, run_scenario
from tmasim.scheduler import InputError, solve
from tmasim.sim import PolicyError, flying

ROWS = [("A", 0, "L", "n"), ("B", 400, "L", "s")]
NEAR = {"manager.horizon": 0, "manager.period": 100}


def test_a_step_shows_the_problem_and_each_flights_route_stage_and_last_plan():
    simulation = Simulation(airport(NEAR), traffic=traffic(*ROWS))
    assert (simulation.time, simulation.reasons, simulation.problem.t0) == (0, ("new flight",), 0)
    assert math.isnan(simulation.flights[0].sta)
    simulation.step([("A", "1", 900)])
    first, second = simulation.flights
    assert (first.route, first.stage, first.status, first.runway, first.sta) == ("n", "inbound", "queued", "1", 900)
    assert (simulation.time, second.id, second.time_to_go) == (400, "B", 600)
    simulation.step([("A", "1", 900), ("B", "1", 1010)])
    assert (simulation.finished, simulation.cost, simulation.flights) == (True, 310, ())
    with pytest.raises(InputError, match="has finished"):
        simulation.step()


def test_a_bad_schedule_changes_nothing():
    simulation = Simulation(airport(NEAR), traffic=traffic(*ROWS))
    with pytest.raises(PolicyError, match="left out 1 of 1"):
        simulation.step([])
    assert simulation.run().cost == 0


@pytest.mark.parametrize("seed", range(4))
def test_stepping_gives_the_run_and_its_cost_never_falls(seed):
    scenario = random_scenario(seed)
    simulation, costs = Simulation(scenario, seed=seed), []
    while not simulation.finished:
        simulation.step(solve(simulation.problem, "fcfs"))
        costs.append(simulation.cost)
    run = run_scenario(scenario, "fcfs", seed)
    assert as_text(simulation.run().flights) == as_text(run.flights)
    assert costs[-1] == pytest.approx(run.cost)
    assert all(later >= earlier - 1e-6 for earlier, later in pairwise(costs))


def test_each_new_plan_records_its_reason():
    closure = [{"runway": "1", "start": 500, "end": 700, "notice": 100}]
    run, _ = fly(ROWS[:1], settings={"closures": closure, "disturbances.go_arounds": 1})
    reasons = [cycle.reason for cycle in run.cycles if cycle.solves]
    assert reasons == ["new flight", "frozen slot lost, runway change", "go-around"]
    assert not any(cycle.reason for cycle in run.cycles if cycle.status == "unchanged")


@pytest.mark.parametrize("seconds", [600, 0])
def test_a_flight_that_never_ends_stops_the_run_with_its_name(monkeypatch, seconds):
    def circle_for_ever(arrival):
        while True:
            yield arrival.world.env.timeout(seconds)

    monkeypatch.setattr(flying.Arrival, "_wait_for_turn", circle_for_ever)
    with pytest.raises(RuntimeError, match="cannot end, because of flight 'A'"):
        fly(ROWS[:1])


def test_traffic_can_be_a_dataframe():
    flights = pd.DataFrame({"id": ["A", "B"], "entry": [0, 10], "class": "L", "route": ["n", "s"]})
    assert [flight.actual for flight in run_scenario(airport(), traffic=flights).flights] == [600, 674]


def test_a_run_that_reads_its_own_list_tells_what_was_left_out():
    flights = pd.DataFrame({"id": ["A1", "A2"], "eta": ["10:00", "10:05"], "status": ["landed", "cancelled"]})
    run = run_scenario("paper", traffic=flights)
    assert len(run.flights) == 1
    assert any("left out: cancelled" in note for note in run.notes)
