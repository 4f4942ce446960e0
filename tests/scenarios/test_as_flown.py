"""What a replay is told of an observed day, on cases worked by hand."""

from dataclasses import replace

import pytest

from tmasim.scenarios import Scenario, Traffic, TrafficFlight, run_scenario
from tmasim.scenarios.running.as_flown import ALWAYS, capacity_flown, runways_flown
from tmasim.scenarios.running.draws import draw

CONFIGURATIONS = {
    name: {"runways": {end: ["arrival"] for end in name.split("+")}} for name in ("27L", "27R", "09L", "27L+27R")
}
AIRPORT = Scenario(
    runways={"27L": {}, "27R": {}, "09L": {}},
    configurations=CONFIGURATIONS,
    separation={"matrix": {"seconds": {"X": {"X": 50}}}},
    spacing={"margin": 50},
    fleet={"mix": {"X": 1}},
    routes={"in": {"transit": 600, "in_trail": False}},
    manager={"slot": 1, "gather": 0},
    patience={"holding": 7200},
)


def landing_on(runways):
    return Traffic(tuple(TrafficFlight(f"F{n}", 100 * n, runway=name) for n, name in enumerate(runways)))


def queue(gap, runways=("27L",)):
    """Flights that are due each 40 s from 1,800 s, and land ``gap`` apart within the half hour."""
    return Traffic(
        tuple(
            TrafficFlight(f"F{n}", 1200 + 40 * n, landed=1800 + gap * n, runway=runways[n % len(runways)])
            for n in range(1800 // gap)
        )
    )


@pytest.mark.parametrize(
    ("runways", "expected"),
    [
        (["27L"] * 10 + ["27R"] + ["27L"] * 10, ["27L"]),
        (["27L"] * 10 + ["RWY 9l"] * 10, ["27L", "09L"]),
        (["27L"] * 20 + ["27R", "27L"] * 10, ["27L", "27L+27R"]),
        (["10"] * 5, ["09L"]),
        ([None, "grass"], []),
    ],
    ids=["a stray", "a change", "two at once", "an unknown runway", "none"],
)
def test_runways_in_use(runways, expected):
    assert [name for _, name in runways_flown(AIRPORT, landing_on(runways))] == expected


def test_a_change_falls_between_two_flights_and_needs_no_landing_time():
    """The tenth flight is due at 900 + 600 s and the eleventh 100 s later."""
    assert runways_flown(AIRPORT, landing_on(["27L"] * 10 + ["09L"] * 10)) == [(ALWAYS, "27L"), (1550, "09L")]


@pytest.mark.parametrize(
    ("gap", "runways", "factor"), [(120, ["27L"], 1.2), (60, ["27L", "27R"], 1.2), (80, ["27L"], 0.8)]
)
def test_capacity_is_the_observed_gap_over_the_planned(gap, runways, factor):
    traffic = queue(gap, runways)
    found = capacity_flown(AIRPORT, draw(AIRPORT, 0, 0, traffic).releases, runways_flown(AIRPORT, traffic))
    assert dict(found) == pytest.approx({ALWAYS: 1, 1800: factor, 3600: 1}, abs=0.01)


def test_gaps_with_nobody_waiting_say_nothing():
    idle = Traffic(tuple(TrafficFlight(f"F{n}", 400 * n, landed=400 * n + 600) for n in range(9)))
    assert capacity_flown(AIRPORT, draw(AIRPORT, 0, 0, idle).releases, [(ALWAYS, "27L")]) == [(ALWAYS, 1)]


@pytest.mark.parametrize("tightening", [0, 0.02])
def test_a_run_as_flown_lands_as_the_day_did(tightening):
    scenario = AIRPORT.with_settings({"spacing.tightening": tightening})
    last = run_scenario(scenario, "fcfs", traffic=queue(130), as_flown="capacity").flights[-1]
    assert last.actual == pytest.approx(last.observed, abs=25)  # of 1,560 s, where the plan alone gives 1,200


def test_without_as_flown_nothing_observed_acts():
    seen = queue(130, ["09L"])
    blind = replace(seen, flights=tuple(replace(flight, landed=None, runway=None) for flight in seen.flights))
    one, other = ([(f.actual, f.runway) for f in run_scenario(AIRPORT, traffic=day).flights] for day in (seen, blind))
    assert one == other
