import math

import pytest
from run_checks import faults
from small_runs import TWO_RUNWAYS, airport, events, fly

from tmasim.scenarios import run_scenario

PAIR = [("H", 0, "H", "n"), ("S", 10, "S", "s")]


def test_a_lone_flight_lands_at_its_eta():
    run, flights = fly([("A", 100, "L", "n")])
    flight = flights["A"]
    assert (flight.earliest, flight.eta, flight.latest) == (600, 700, 100 + 750 + 120 + 1800)
    assert (flight.sta, flight.actual, flight.cost, flight.outcome) == (700, 700, 0, "landed")
    assert [event.kind for event in run.events] == ["appear", "plan", "enter", "freeze", "land"]
    assert flight.fuel_kg == 400  # ten minutes at 40 kg
    assert flight.co2_kg == pytest.approx(3.16 * 400)


def test_fcfs_keeps_wake_separation_and_dp_swaps_the_pair():
    _, first_come = fly(PAIR)
    assert (first_come["H"].actual, first_come["S"].actual) == (600, 767)
    assert (first_come["S"].leader, first_come["S"].required_separation) == ("H", 167)
    run, swapped = fly(PAIR, "dp:k=1")
    assert swapped["H"].actual - swapped["S"].actual == 74
    assert run.cost == 84  # the 74 s, and the 10 s by which their ETAs are the wrong way round
    assert (swapped["H"].shift, swapped["S"].shift) == (1, -1)


def test_flights_on_one_route_keep_their_order_unless_it_is_not_flown_in_trail():
    rows = [("H", 0, "H", "n"), ("S", 10, "S", "n")]
    assert fly(rows, "dp:k=1")[0].cost == 157
    assert fly(rows, "dp:k=1", {"routes.n.in_trail": False})[0].cost == 84


def test_a_fast_class_waits_behind_a_slow_one():
    settings = {"routes.n.legs.1.class_kt": {"S": 150}}
    run, flights = fly([("S", 0, "S", "n"), ("H", 20, "H", "n")], settings=settings)
    assert (flights["S"].eta, flights["H"].eta) == (840, 620)
    assert (flights["S"].actual, flights["H"].actual) == (840, 914)
    assert "which they cannot pass: 1." in run.notes[0]
    assert not faults(airport(settings), run)


def test_passing_in_the_hold_is_planned_before_the_leader_gets_there():
    settings = {"closures": [{"runway": "1", "start": 0, "end": 1000}], "costs.class_weights": {"L": 5}}
    run, flights = fly([("H", 0, "H", "n"), ("L", 30, "L", "n"), ("late", 900, "L", "s")], "dp:k=1", settings)
    assert (flights["L"].actual, flights["H"].actual) == (1001, 1075)
    assert max(event.time for event in events(run, "plan")) < 450  # when H reaches the hold
    assert not faults(airport(settings), run)


def test_delay_goes_to_speed_then_stretch_then_holding():
    _, flights = fly([(f"A{n}", 0, "L", "ns"[n % 2]) for n in range(5)])
    parts = [(f.delay, f.speed_delay, f.stretch_delay, f.holding_delay) for f in flights.values()]
    assert parts == [(0, 0, 0, 0), (74, 74, 0, 0), (148, 90, 58, 0), (222, 90, 120, 12), (296, 90, 120, 86)]
    assert flights["A4"].extra_fuel_kg == pytest.approx(40 / 60 * (0.4 * 90 + 120 + 86), abs=1e-3)


def test_flying_faster_costs_fuel():
    flight = fly([("A", 0, "L", "n")], "fcfs-earliest")[1]["A"]
    assert (flight.actual, flight.speed_delay, flight.cost) == (500, -100, 100)
    assert flight.extra_fuel_kg == pytest.approx(40 / 60 * 0.6 * 100)


def test_the_fuel_objective_delays_the_aircraft_that_burns_least():
    rows = [("S", 0, "S", "n"), ("H", 0, "H", "s")]
    _, flights = fly(rows, "dp:k=1,objective=fuel")
    assert (flights["H"].actual, flights["S"].actual) == (600, 526)
    fuel = {p: run_scenario("paper", p).table("flights")["extra_fuel_kg"] for p in ("dp:k=1", "dp:k=1,objective=fuel")}
    assert sum(fuel["dp:k=1,objective=fuel"]) < sum(fuel["dp:k=1"])


def test_throughput_and_weights_are_measured_from_each_cycle():
    rows = [("A", 0, "L", "n"), ("B", 0, "L", "s")]
    policies = ("dp:k=1,objective=throughput", "dp:k=1,weights=1/0", "dp:k=1,weights=0/1")
    (run, fastest), (_, by_time), (_, by_cost) = (fly(rows, policy) for policy in policies)
    assert (
        [flight.actual for flight in fastest.values()] == [flight.actual for flight in by_time.values()] == [500, 574]
    )
    assert sum(flight.cost for flight in by_cost.values()) == 74
    cycle = run.cycles[0]
    assert cycle.planned_throughput == cycle.realised_throughput == 2 * 3600 / (574 - cycle.time)
    assert cycle.planned_cost == cycle.realised_cost == 126


def test_past_its_limit_a_flight_diverts_and_pays_more_than_any_delay():
    run, flights = fly([(f"A{n}", 0, "L", "n") for n in range(6)], settings={"patience.holding": 0})
    assert [flight.outcome for flight in flights.values()] == ["landed"] * 4 + ["diverted"] * 2  # 270 s can be lost
    assert flights["A5"].cost == 270 + 3600
    assert math.isnan(flights["A5"].delay)
    assert len(events(run, "divert")) == 2


def test_departures_share_the_runway_and_wait_on_the_ground():
    _, flights = fly([("A", 0, "H", "n"), ("D", 610, "L", None)])
    departure = flights["D"]
    assert (departure.outcome, departure.actual, departure.ground_delay) == ("departed", 714, 104)
    assert departure.fuel_kg == pytest.approx(40 / 60 * 0.25 * 104, abs=1e-3)


def test_a_departure_is_cancelled_at_its_limit():
    settings = {"patience.ground": 100, "costs.cancellation": 500}
    _, flights = fly([(f"D{n}", 0, "L", None) for n in range(3)], settings=settings)
    assert [flight.outcome for flight in flights.values()] == ["departed", "departed", "cancelled"]
    assert flights["D2"].cost == 601


def test_departures_can_give_way_before_an_arrival_diverts():
    rows = [*((f"D{n}", 500, "L", None) for n in range(8)), ("A", 0, "L", "n")]
    assert fly(rows)[1]["A"].actual == 500 + 8 * 74
    assert fly(rows, settings={"patience.holding": 0})[1]["A"].outcome == "diverted"
    _, flights = fly(rows, settings={"patience.holding": 0, "manager.arrivals_first": True})
    assert flights["A"].actual == 600
    assert all(flight.runway for flight in flights.values())


def test_a_long_queue_of_departures_hides_no_arrival():
    rows = [*((f"D{n}", 500, "L", None) for n in range(30)), ("A", 0, "L", "n")]
    _, flights = fly(rows, settings={"patience.holding": 300, "manager.max_flights": 5, "manager.arrivals_first": True})
    assert all(flight.runway for flight in flights.values())


def test_runways_keep_their_gap_their_classes_and_their_distance():
    assert fly(PAIR, settings=TWO_RUNWAYS)[1]["S"].actual == 640
    assert fly(PAIR, settings=TWO_RUNWAYS | {"runways.2.cross_runway": {"1": 0}})[1]["S"].actual == 610
    assert fly(PAIR, settings=TWO_RUNWAYS | {"runways.2.classes": ["L"]})[1]["S"].actual == 767
    far = fly(PAIR, settings=TWO_RUNWAYS | {"routes.s.extra_seconds": {"2": 150}, "runways.2.classes": ["S"]})[1]["S"]
    assert (far.runway, far.actual, far.speed_delay, far.stretch_delay) == ("2", 660, -100, 150)


def test_a_run_with_no_flights_is_empty():
    run = run_scenario(airport({"demand.per_hour": 0}), "dp:k=1")
    assert (run.flights, run.cost, run.table("cycles")["time"]) == ([], 0, [])
    assert str(run) == "dp:k=1: 0 flights, 0 lost, cost 0"
