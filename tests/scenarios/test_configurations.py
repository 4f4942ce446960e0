"""Runway configurations and gaps between runways. The ETA is 600 s after entry on westerlies, and 900 on easterlies."""

import random
import re
from itertools import combinations

import pytest
from small_runs import airport, traffic

from tmasim.scenarios import Traffic, TrafficFlight, load_scenario, run_scenario
from tmasim.scenarios.running.draws import draw
from tmasim.scheduler import InputError

BOTH = ["arrival", "departure"]
TWO_WAYS = {
    "runways": {"27": {}, "09": {}},
    "configurations": {
        "west": {"runways": {"27": BOTH}},
        "east": {"runways": {"09": BOTH}, "transit": {"n": 900, "s": 900}},
    },
    "runway_use": {"pause": 300, "reroute": 60},
    "wind.aloft": 0,
    "wind.final": 0,
}
EAST_FROM_3000 = {"runway_use.timetable": [{"start": 3000, "end": 9000, "prefer": "east"}]}


def flown(settings, *rows, policy="fcfs"):
    run = run_scenario(airport(TWO_WAYS | settings), policy, traffic=traffic(*rows))
    return {flight.id: flight for flight in run.flights}


def chosen(*winds, **use):
    weather = [{"start": start, "wind_from": direction, "wind_kt": kt} for start, direction, kt in winds]
    settings = {"weather": weather, "demand.hours": 4} | {f"runway_use.{key}": value for key, value in use.items()}
    return list(draw(airport(TWO_WAYS | settings), 0, 0, None).outlook.configurations)[1:]


def test_each_configuration_has_its_own_runway_and_route_times():
    flights = flown(EAST_FROM_3000, ("W", 0, "L", "n"), ("E", 4000, "L", "n"), ("D", 5000, "L", None))
    assert [(f.runway, f.actual) for f in flights.values()] == [("27", 600), ("09", 4900), ("09", 5000)]


def test_a_change_of_direction_costs_a_pause_and_a_change_of_side_does_not():
    row = ("D", 3010, "L", None)
    assert flown(EAST_FROM_3000, ("first", 0, "L", None), row)["D"].actual == 3300
    parallel = {"runways": {"27": {}, "09": {"heading": 270, "opposite": "x"}, "x": {}}}
    assert flown(EAST_FROM_3000 | parallel, ("first", 0, "L", None), row)["D"].actual == 3010


@pytest.mark.parametrize("policy", ["fcfs", "dp:k=1"])
def test_an_aircraft_on_its_way_is_rerouted(policy):
    # It enters before the change is announced, so it flies 300 s more to the other end, and 60 s to turn round.
    flight = flown(
        EAST_FROM_3000 | {"runway_use.notice": 300, "routes.*.gain": 0}, ("A", 2600, "L", "n"), policy=policy
    )
    assert (flight["A"].eta, flight["A"].runway, flight["A"].actual) == (3200, "09", 3560)


def test_the_preferred_direction_is_kept_up_to_its_tailwind_limit():
    assert chosen((1000, 90, 5)) == []
    assert chosen((1000, 90, 6)) == [(1000, "east")]
    assert chosen((1000, 150, 10), (5000, 150, 12)) == [(5000, "east")]  # half of it is tailwind
    assert chosen((1000, 90, 20), prefer=["west"]) == []


def test_a_wind_of_unknown_direction_changes_no_runway():
    assert chosen((1000, None, 40)) == []


def test_a_crosswind_limit_brings_a_cross_runway_into_use():
    cross = {
        "runways": {"27": {}, "18": {}},
        "configurations.east.runways": {"18": BOTH},
        "runway_use.crosswind_kt": 20,
    }
    for kt, runway in ((20, "27"), (25, "18")):
        assert flown(cross | {"weather": [{"wind_from": 180, "wind_kt": kt}]}, ("A", 0, "L", "n"))["A"].runway == runway


def test_the_airport_does_not_turn_back_within_the_dwell():
    winds = (1000, 90, 10), (1500, 270, 10)
    assert chosen(*winds, dwell=1800) == [(1000, "east"), (2800, "west")]
    assert chosen(*winds, (2000, 90, 10), dwell=1800) == [(1000, "east")]


def test_a_closure_shuts_both_ends_of_its_strip():
    closure = {"closures": [{"runway": "27", "start": 4000, "end": 4999}]}
    assert flown(EAST_FROM_3000 | closure, ("D", 4500, "L", None))["D"].actual == 5000


def test_the_runways_are_replayed_as_flown_only_when_asked():
    day = Traffic(tuple(TrafficFlight(f"A{n}", 200 * n, "n", runway="09") for n in range(8)))
    for as_flown, runway in ((None, "27"), ("runways", "09")):
        run = run_scenario(airport(TWO_WAYS), traffic=day, as_flown=as_flown)
        assert {flight.runway for flight in run.flights} == {runway}
    assert "names no runway" in draw(airport(TWO_WAYS), 0, 0, traffic(("A", 0, "L", "n")), None, "runways").notes[0]
    with pytest.raises(InputError, match="Give a traffic list"):
        run_scenario(airport(TWO_WAYS), as_flown="runways")


@pytest.mark.parametrize("seed", range(3))
def test_twenty_four_ends_are_never_used_against_each_other(seed):
    rng = random.Random(seed)
    ends = [f"{number:02}" for number in (*range(1, 13), *range(19, 31))]
    settings = {
        "runways": {end: {} for end in ends},
        "configurations": {end: {"runways": {end: BOTH}, "transit": {"n": rng.randint(500, 900)}} for end in ends},
        "runway_use": {
            "timetable": [{"start": 900 * n, "end": 900 * n + 900, "prefer": rng.choice(ends)} for n in range(24)],
            "notice": rng.choice([0, 600]),
            "dwell": 0,
        },
        "demand": {"per_hour": 14, "hours": 6, "departures": 0.3},
    }
    flights = run_scenario(airport(settings), seed=seed).flights
    served = [flight for flight in flights if flight.runway]
    assert len({flight.runway for flight in served}) > 12
    assert all(f.runway == settings["runway_use"]["timetable"][int(f.actual) // 900]["prefer"] for f in served[:-8])
    assert all(
        abs(a.actual - b.actual) > 300 for a, b in combinations(served, 2) if abs(int(a.runway) - int(b.runway)) == 18
    )


@pytest.mark.parametrize(
    ("gap", "seconds"),
    [
        ({"arrivals": 45}, (45, 0)),
        ({"seconds": 20, "departures": "wake"}, (20, 167)),
        ({"arrivals": {"H": {"S": 99}}, "departures": {"H": {"L": 99}}}, (99, 0)),
    ],
)
def test_a_gap_between_runways_binds_only_its_pairs(gap, seconds):
    runways = {"1": {"classes": "H", "cross_runway": {"2": gap}}, "2": {"classes": ["L", "S"]}}
    rows = ("A1", 0, "H", "n"), ("A2", 0, "S", "s"), ("D1", 2000, "H", None), ("D2", 2000, "S", None)
    times = [flight.actual for flight in run_scenario(airport({"runways": runways}), traffic=traffic(*rows)).flights]
    assert (times[1] - times[0], times[3] - times[2]) == seconds


def test_a_gap_may_be_a_matrix_file(tmp_path):
    (tmp_path / "gap.csv").write_text("leader,H arrival,S arrival\nH arrival,0,70\nS arrival,0,0\n")
    (tmp_path / "own.toml").write_text('format = 1\nrunways = { a = { cross_runway.b = "gap.csv" }, b = {} }')
    gap = draw(load_scenario(tmp_path / "own.toml"), 0, 0, None).layout.gaps["a", "b"]
    assert (gap.seconds["H"]["S"], gap.seconds["S"]["H"], gap.departures["H"]["S"]) == (70, 0, 0)


def test_a_gap_for_a_class_that_the_separation_lacks_is_not_dropped_silently(tmp_path):
    (tmp_path / "gap.csv").write_text("leader,H arrival,Small\nH\xa0arrival,30,70\nSmall,0,0\n", encoding="utf-8")
    (tmp_path / "own.toml").write_text('format = 1\nrunways = { a = { cross_runway.b = "gap.csv" }, b = {} }')
    with pytest.warns(UserWarning, match="Small not used, as the separation has no such class"):
        assert load_scenario(tmp_path / "own.toml").runways["a"].cross_runway["b"].seconds == {"H": {"H": 30}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"configurations.west.runways.09": "arrival"}, "27 and 09 are the two ends of one strip"),
        ({"configurations": None, "runways.27.opposite": "09"}, "Put them in different configurations"),
        ({"runways.27.opposite": "27"}, "a strip has two ends"),
        ({"configurations.west.runways": {"27L": BOTH}}, "there is no runway '27L'"),
        ({"configurations.west.runways.27": []}, "uses no runway"),
        ({"configurations.east.runways.09": "departure"}, "east has no runway for arrivals of class L on the route n"),
        ({"configurations.east.transit.x": 700}, "there is no route 'x'"),
        ({"runway_use.prefer": ["wets"]}, "Did you mean 'west'"),
        ({"configurations": None, "runway_use.prefer": "west"}, "needs configurations"),
        ({"runways.27.cross_runway.09": {"arrivals": "wide"}}, "runways.27.cross_runway.09.arrivals: 'wide' is no gap"),
        ({"runways.27.cross_runway.09": {"arrivals": -1}}, "runways.27.cross_runway.09.arrivals is -1. Give 0 or more"),
        ({"runways.27.cross_runway.09": {"arrivals": {"H": {"M": 9}}}}, "there is no class 'M'"),
    ],
)
def test_faults_are_named(settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        airport(TWO_WAYS).with_settings(settings)
