from dataclasses import replace

import pytest
from run_checks import faults
from small_runs import TWO_RUNWAYS, airport, as_text, events, fly, traffic

from tmasim.scenarios import load_scenario, run_scenario
from tmasim.scenarios.running.draws import draw
from tmasim.scheduler import Flight, Problem, solve
from tmasim.sim.engine import Engine

LONE = [("A", 0, "L", "n")]


def closure(start, end, notice=7200, runway="1"):
    return {"closures": [{"runway": runway, "start": start, "end": end, "notice": notice}]}


@pytest.mark.parametrize(("start", "end", "actual"), [(600, 700, 701), (500, 600, 601), (601, 700, 600), (1, 599, 600)])
def test_a_closure_includes_both_its_edges(start, end, actual):
    assert fly(LONE, settings=closure(start, end))[1]["A"].actual == actual
    assert fly([("D", 600, "L", None)], settings=closure(start, end))[1]["D"].actual == actual


@pytest.mark.parametrize("notice", [0, 10, 100, 400])
@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_no_runway_is_used_inside_a_closure_however_short_the_notice(policy, notice):
    rows = [("A", 0, "L", "n"), ("D", 600, "L", None), ("B", 148, "L", "s")]
    for start in (599, 600, 601, 674):
        run, flights = fly(rows, policy, closure(start, 748, notice))
        assert not any(start <= flight.actual <= 748 for flight in flights.values())
        assert {flight.outcome for flight in flights.values()} == {"landed", "departed"}
        assert not faults(airport(closure(start, 748)), run)


def test_a_frozen_flight_that_a_closure_hits_is_planned_again():
    run, flights = fly(LONE, settings=TWO_RUNWAYS | closure(330, 2000, notice=0) | {"manager.freeze": 500})
    assert [(event.kind, event.runway) for event in run.events if event.kind in ("freeze", "thaw")] == [
        ("freeze", "1"),
        ("thaw", "1"),
        ("freeze", "2"),
    ]
    assert (flights["A"].actual, flights["A"].runway_changes) == (600, 1)


def test_separation_carries_across_a_change_of_mode():
    change = {"start": 601, "end": 2000, "operations": {"1": ["departure"]}}
    _, flights = fly(
        [("A", 0, "H", "n"), ("D", 0, "S", None)], settings={"runways.1.operations": "arrival", "changes": [change]}
    )
    assert (flights["A"].actual, flights["D"].actual) == (600, 767)


@pytest.mark.parametrize("notice", [7200, 300])
def test_wider_spacing_binds_a_follower_whose_leader_landed_before_it(notice):
    change = {"start": 650, "end": 2000, "spacing_factor": 1.5, "extra_spacing": 9, "notice": notice}
    _, flights = fly([("A", 0, "L", "n"), ("B", 74, "L", "s")], settings={"changes": [change]})
    assert (flights["A"].actual, flights["B"].actual) == (600, 720)  # 74 x 1.5 + 9


def test_a_policy_sees_only_estimates_whose_error_shrinks():
    etas = []

    def watcher(problem):
        etas.append(problem.flights[0].eta)
        return solve(problem, "fcfs")

    _, flights = fly(LONE, watcher, {"disturbances.prediction_error": 0.1, "manager.freeze": 0})
    errors = [abs(eta - flights["A"].eta) for eta in etas]
    assert len(errors) > 5
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[0] / 5


def test_a_changed_estimate_that_still_fits_a_frozen_slot_keeps_it():
    for seed in range(10):
        run, flights = fly(LONE, settings={"disturbances.prediction_error": 0.03, "manager.freeze": 900}, seed=seed)
        (frozen,) = events(run, "freeze")
        assert not events(run, "thaw")
        assert flights["A"].actual == frozen.sta != flights["A"].eta  # it was frozen on a wrong estimate


def test_an_estimate_that_no_longer_fits_thaws_the_slot():
    settings = {"disturbances.prediction_error": 0.25, "manager.freeze": 1200}
    runs = [fly(LONE, settings=settings, seed=seed)[0] for seed in range(10)]
    assert "cannot meet its slot" in {event.detail for run in runs for event in events(run, "thaw")}
    assert {run.flights[0].outcome for run in runs} == {"landed"}


def test_behind_a_late_leader_the_follower_slows_or_goes_around():
    rows, noise = [(f"A{n}", 74 * n, "L", "ns"[n % 2]) for n in range(12)], {"disturbances.delivery_error": 12}
    run, flights = fly(rows, settings=noise)
    assert any(event.detail.startswith("slowed") for event in events(run, "intervention"))
    assert not events(run, "go_around")
    assert min(flight.achieved_separation for flight in list(flights.values())[1:]) == 74
    stiff = noise | {"routes.*.legs.2.speed_kt": 150, "routes.*.legs.1.hold": True}
    run, _ = fly(rows, settings=stiff)
    assert "runway not clear" in {event.detail for event in events(run, "go_around")}
    assert not faults(airport(stiff), run)


def test_a_departure_that_is_too_late_for_its_slot_takes_the_next():
    settings = {"disturbances.delivery_error": 120, "manager.tolerance": 0}
    runs = [fly([("D", 0, "L", None)], settings=settings, seed=seed)[0] for seed in range(10)]
    assert max(len(events(run, "thaw")) for run in runs) == 1
    assert {run.flights[0].outcome for run in runs} == {"departed"}


def test_a_go_around_rejoins_and_lands_once():
    settings = {"disturbances.go_arounds": 1, "disturbances.go_around_seconds": [800, 800]}
    run, flights = fly(LONE, settings=settings)
    assert [event.time for event in events(run, "go_around")] == [600]
    assert len(events(run, "land")) == flights["A"].go_arounds == 1
    assert flights["A"].actual == 600 + 800
    assert fly(LONE, settings=settings | {"patience.go_arounds": 0})[1]["A"].outcome == "diverted"


def test_a_pop_up_ranks_behind_the_frozen():
    rows = [("A", 0, "L", "n"), ("B", 20, "L", "s")]
    settings = {"disturbances.pop_ups": 0.5, "disturbances.pop_up_notice": 200}
    runs = (fly(rows, settings=settings, seed=seed) for seed in range(30))
    run, flights = next((run, flights) for run, flights in runs if flights["A"].pop_up > flights["B"].pop_up)
    assert (flights["B"].actual, flights["A"].actual) == (620, 694)
    assert {event.id: event.time for event in events(run, "appear")}["A"] == 400


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_priority_flights_jump_the_queue(policy):
    scenario = airport(
        {"demand.per_hour": 60, "demand.hours": 1.5, "disturbances.priority": 0.1, "routes.*.in_trail": False}
    )
    flights = run_scenario(scenario, policy).flights
    first, rest = ([f.delay for f in flights if f.priority is priority and f.runway] for priority in (True, False))
    assert max(first) < sum(rest) / len(rest) / 2


def test_a_scenario_moved_across_midnight_gives_the_same_delays():
    def delays(start, since, until):
        noise = {"prediction_error": 0.05, "delivery_error": 8, "go_arounds": 0.05, "pop_ups": 0.1}
        change = {"start": since, "end": until, "spacing_factor": 1.2}
        settings = {"demand.start": start, "disturbances": noise, "changes": [change], "manager.slot": 4}
        run = run_scenario(airport(settings | closure(since, until, 0) | TWO_RUNWAYS), "dp:k=1")
        assert events(run, "thaw")
        return as_text((flight.id, flight.delay, flight.runway) for flight in run.flights)

    at_noon = delays("11:30", "11:55", "12:10")
    assert delays("23:30", "23:55", "00:10") == delays("23:45", "00:10", "00:25") == at_noon


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_a_flight_that_is_predicted_late_still_leaves_the_hold(policy):
    scenario = load_scenario("paper").steady(hours=1, rate=25).with_settings({"disturbances.prediction_error": 0.2})
    flights = run_scenario(scenario, policy).flights
    assert all(flight.outcome == "landed" for flight in flights)
    assert max(flight.holding_delay for flight in flights) < 600


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_a_flight_that_a_bad_estimate_left_without_a_slot_is_tried_again(policy):
    scenario = load_scenario("paper").steady(hours=1, rate=40).with_settings({"disturbances.prediction_error": 0.25})
    run = run_scenario(scenario, policy, seed=11)
    assert any(event.kind == "no_slot" for event in run.events)
    assert all(flight.outcome == "landed" for flight in run.flights)


def test_a_departure_that_is_shut_out_after_its_freeze_is_cancelled_at_its_limit():
    # The runway closes between two cycles, so the flight still has its slot when it finds out.
    settings = {"closures": [{"runway": "1", "start": 505, "end": 9000, "notice": 0}], "patience.ground": 600}
    _, flights = fly([("D", 510, "L", None)], settings=settings | {"manager.period": 100})
    assert (flights["D"].outcome, flights["D"].exit) == ("cancelled", 510 + 600 + 1)


def test_a_pop_up_keeps_its_rank_when_the_policy_finds_no_schedule():
    def finds_nothing(problem):
        return solve(Problem([Flight(name, "L", 0, 0, 0) for name in "ab"], 1), "fcfs")

    # Far is known from the start and lands at 3,600 s, long after Near, which appears at 120 s, could hold.
    scenario = airport({"manager.horizon": 3600, "manager.gather": 0})
    releases, layout, rules, *_ = draw(scenario, 0, 0, traffic(("Near", 0, "L", "n"), ("Far", 3000, "L", "s")))
    releases[0] = replace(releases[0], known=120)
    run = Engine(releases, layout, rules, finds_nothing).run()
    assert "fallback" in {cycle.status for cycle in run.cycles}
    assert [flight.actual for flight in run.flights] == [600, 3600]
