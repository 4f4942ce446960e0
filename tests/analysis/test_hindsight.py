import math

import pytest
from small_runs import airport, traffic

from tmasim.analysis import hindsight
from tmasim.scenarios import Traffic, TrafficFlight, run_scenario

PAIR = traffic(("H", 0, "H", "n"), ("S", 10, "S", "s"))


def test_the_share_of_a_saving_worked_by_hand():
    scenario = airport()
    best = hindsight(scenario, k=1, traffic=PAIR)
    fcfs, timed, swapped = (run_scenario(scenario, policy, traffic=PAIR) for policy in ("fcfs", "dp:k=0", "dp:k=1"))
    assert (fcfs.cost, best.cost) == (157, 84)
    assert (best.share(timed, fcfs), best.share(swapped, fcfs)) == (0, 1)
    assert best.bounds(fcfs)
    assert best.bounds(swapped)
    assert not hindsight(scenario, k=0, traffic=PAIR).bounds(swapped)  # which shifts further than it may


def test_it_knows_of_a_sudden_closure():
    scenario = airport({"closures": [{"runway": "1", "start": 590, "end": 2000, "notice": 0}]})
    assert hindsight(scenario, traffic=traffic(("A", 0, "L", "n"))).cost == 11


def test_it_is_no_bound_for_a_run_that_loses_flights_or_leaves_the_slots():
    crowd, scenario = traffic(*((f"A{n}", 0, "L", "n") for n in range(8))), airport({"patience.holding": 0})
    best = hindsight(scenario, traffic=crowd)
    assert math.isnan(best.cost)
    assert not best.bounds(run_scenario(scenario, traffic=crowd))
    noisy = airport({"disturbances.delivery_error": 10, "manager.slot": 4, "demand.per_hour": 10})
    assert not hindsight(noisy).bounds(run_scenario(noisy))


def test_on_paper_the_rolling_policy_wins_nine_tenths():
    best, run = hindsight("paper"), run_scenario("paper", "dp:k=3")
    assert best.bounds(run)
    assert 0.9 <= best.share(run, run_scenario("paper")) <= 1


def departures(*rows):
    return Traffic(
        tuple(TrafficFlight(name, entry, wake_class="L", operation="departure", **more) for name, entry, more in rows)
    )


SEGREGATED = {"runways": {"1": {"operations": ["arrival"]}, "2": {"operations": ["departure"]}}}
FOG = [{"visibility_m": 200}, {"start": 5000, "visibility_m": 9000}]


@pytest.mark.parametrize(
    ("settings", "flights", "k", "cost"),
    [
        # One SID: 200 s in place of the wake's 74.
        ({"departures.sid_spacing": 200}, departures(("A", 0, {"sid": "x"}), ("B", 0, {"sid": "x"})), 1, 200),
        # A waits 500 s for its slot, and holds nobody up.
        ({}, departures(("A", 0, {"earliest": 500, "latest": 1400}), ("B", 10, {})), 0, 500),
        # B goes first to keep its slot, so A waits 1 + 74 s.
        (
            {"departures.missed_slot_cost": 900},
            departures(("A", 0, {}), ("B", 1, {"earliest": 1, "latest": 20})),
            1,
            75,
        ),
        # The arrival has its own queue, so it need not wait for the second departure, even at k = 0.
        (
            SEGREGATED | {"airport.cross_runway": 0},
            traffic(("A", 0, "L", "n"), ("D", 598, "L", None), ("E", 599, "L", None)),
            0,
            73,
        ),
        # Plans keep 74 + 10 s.
        ({"spacing.margin": 10}, traffic(("A", 0, "L", "n"), ("B", 0, "L", "s")), 1, 84),
    ],
)
def test_each_constraint_by_hand(settings, flights, k, cost):
    scenario = airport(settings)
    best = hindsight(scenario, k=k, traffic=flights)
    assert best.cost == cost
    assert best.bounds(run_scenario(scenario, f"dp:k={k}", traffic=flights))


def test_each_flight_keeps_the_spacing_of_its_own_weather():
    # Two pairs: one in fog, at twice the 74 s, and one after it has cleared.
    scenario = airport({"weather": FOG, "low_visibility": {"arrival_nm": 0, "spacing_factor": 2}})
    pairs = traffic(("A", 0, "L", "n"), ("B", 0, "L", "s"), ("C", 9000, "L", "n"), ("D", 9000, "L", "s"))
    assert hindsight(scenario, traffic=pairs).cost == 148 + 74


def test_a_flight_that_a_curfew_turns_away_costs_the_same_with_hindsight():
    scenario = airport({"curfews": [{"start": "02:00", "end": "06:00"}]})
    flights = traffic(("H", 0, "H", "n"), ("S", 10, "S", "s"), ("late", 3 * 3600, "L", "n"))
    best, run = hindsight(scenario, k=1, traffic=flights), run_scenario(scenario, "dp:k=1", traffic=flights)
    assert run.flights[-1].outcome == "diverted"
    assert best.cost == 84 + run.flights[-1].cost
    assert best.bounds(run)
