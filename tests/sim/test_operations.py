"""Spacing as flown, take-off slots and the extended AMAN, worked by hand."""

from dataclasses import replace

import pytest
from small_runs import TWO_RUNWAYS, airport, events, fly, traffic

from tmasim.scenarios import Scenario, Traffic, TrafficFlight, run_scenario
from tmasim.scenarios.running.draws import draw
from tmasim.sim.engine import Engine

PAIR = [("A", 0, "L", "n"), ("B", 0, "L", "s")]
BUNCH = [(f"A{n}", n, "L", "ns"[n % 2]) for n in range(12)]


def flown(rows, settings, policy="fcfs", **changes):
    """A run in which the flights named have the given values in place of those drawn."""
    releases, layout, rules, *_ = draw(airport(settings), 0, 0, traffic(*rows))
    run = Engine([replace(r, **changes.get(r.flight.id, {})) for r in releases], layout, rules, policy).run()
    return run, {flight.id: flight for flight in run.flights}


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_plans_keep_the_margin_and_runways_only_the_minimum(policy):
    _, flights = fly(PAIR, policy, {"spacing.margin": 16})
    follower = max(flights.values(), key=lambda flight: flight.actual)
    assert (follower.required_separation, follower.achieved_separation) == (74, 90)
    _, flights = flown(PAIR, {"spacing.margin": 16}, A={"delivery_error": 16})
    assert (flights["A"].actual, flights["B"].actual, flights["B"].interventions) == (616, 690, 0)


def test_the_margin_shrinks_with_the_queue_but_never_below_the_minimum():
    settings = {"spacing.margin": 26, "spacing.tightening": 0.05, "manager.period": 2, "manager.freeze": 240}
    gaps = [flight.achieved_separation for flight in fly(BUNCH, settings=settings)[0].flights[1:]]
    # 100 s, less 5 s for each flight that is waiting, itself included.
    assert gaps == [74, 74, 74, 74, 74, 74, 75, 80, 85, 90, 95]


def test_a_longer_downwind_saves_the_follower_of_a_late_leader_from_going_around():
    stiff = {"routes.s.legs.2.speed_kt": 150, "manager.freeze": 600}  # B cannot slow down on final
    assert flown(PAIR, stiff, A={"delivery_error": 40})[1]["B"].go_arounds == 1
    run, flights = flown(PAIR, stiff | {"spacing.downwind": 60}, A={"delivery_error": 40})
    assert (flights["A"].actual, flights["B"].actual, flights["B"].go_arounds) == (640, 714, 0)
    assert "downwind" in {point.phase for point in run.tracks if point.id == "B"}


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_a_departure_that_waits_for_its_slot_holds_nobody_up(policy):
    rows = [(f"D{n}", 60 * n, "L", None) for n in range(4)]
    _, flights = flown(rows, {}, policy, D0={"not_before": 1500, "slot_end": 2400})
    assert [flight.actual for flight in flights.values()] == [1500, 60, 134, 208]
    assert not flights["D0"].missed_slot


def test_a_missed_slot_is_counted_and_costed_and_dp_avoids_it():
    rows = [(f"D{n}", n, "L", None) for n in range(4)]
    settings, slot = {"departures.missed_slot_cost": 900}, {"D3": {"not_before": 3, "slot_end": 150}}
    late = flown(rows, settings, **slot)[1]["D3"]
    assert (late.actual, late.missed_slot, late.cost) == (222, True, 219 + 900)
    assert not flown(rows, settings, "dp:k=3", **slot)[1]["D3"].missed_slot


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_departures_on_one_sid_are_spaced_across_runways(policy):
    listed = [TrafficFlight(f"D{n}", 0, wake_class="L", operation="departure", sid=s) for n, s in enumerate("NN")]
    scenario = airport(TWO_RUNWAYS | {"departures.sid_spacing": 120})
    assert sorted(f.actual for f in run_scenario(scenario, policy, traffic=Traffic(tuple(listed))).flights) == [0, 120]


def test_an_extended_aman_moves_delay_out_of_the_hold_and_no_landing():
    plain, _ = fly(BUNCH)
    extended, flights = fly(BUNCH, settings={"extended_aman": {"max_delay": 300, "lead": 600, "keep": 100}})
    assert [flight.actual for flight in extended.flights] == [flight.actual for flight in plain.flights]
    # Flight n is 73 n s late. All but 100 s of that is taken en route, up to 300.
    assert [flight.en_route_delay for flight in extended.flights] == [0, 0, 46, 119, 192, 265, *[300] * 6]
    last, before = flights["A11"], plain.flights[-1]
    assert (last.entry, before.holding_delay - last.holding_delay) == (11, 300)
    assert {event.id: event.time for event in events(extended, "enter")}["A11"] == 311
    assert last.fuel_kg < before.fuel_kg


def test_a_flight_that_is_known_late_can_lose_less_en_route():
    settings = {"extended_aman": {"max_delay": 300, "lead": 600, "keep": 0}, "manager.on_the_clock": True}
    assert flown(BUNCH, settings, A11={"known": -150})[1]["A11"].en_route_delay == 298  # it enters with A9, its leader
    alone = settings | {"routes.*.in_trail": False}
    assert flown(BUNCH, alone, A11={"known": -150})[1]["A11"].en_route_delay == 300 * 161 // 600


def test_a_flight_keeps_a_place_that_it_can_still_meet():
    listed = [TrafficFlight(f"D{n}", 36_000 + 5 * n, aircraft_type="A320", operation="departure") for n in range(6)]
    scenario = Scenario(separation={"standard": "icao"}, disturbances={"prediction_error": 0.1})
    for seed in range(5):  # k is so wide that no new estimate forces a flight forward
        run = run_scenario(scenario, "dp:k=5", seed, traffic=Traffic(tuple(listed)))
        assert sum(flight.places_moved for flight in run.flights) <= 2
