"""One run of a scenario."""

from numbers import Integral
from typing import Literal, NamedTuple

from ...scheduler import InputError
from ...sim import Run
from ...sim.engine import run
from ...sim.inputs import Layout, Release, Rules
from ...sim.policies import PolicyLike
from ..clock import DAY
from ..parsing.decoding import FilePath
from ..scenario import Scenario
from ..scenario_file import load_scenario
from ..traffic import Traffic
from ..weather import Weather
from .airport import layout_of
from .releases import draw_releases

AsFlown = Literal["runways", "capacity"]


class Draw(NamedTuple):
    """One replication before any policy has acted."""

    releases: list[Release]
    layout: Layout
    rules: Rules
    notes: tuple[str, ...]


def run_scenario(
    scenario: FilePath | Scenario,
    policy: PolicyLike = "fcfs",
    seed: int = 0,
    replication: int = 0,
    traffic: Traffic | None = None,
) -> Run:
    """Simulate one policy on one draw of traffic, and return the flat records.

    Parameters
    ----------
    scenario
        A scenario, a bundled one's name, or a TOML file.
    policy
        A name such as ``dp:k=2``, a `Policy`, or a function that takes each cycle's `Problem` and returns a
        `Schedule` or ``(id, runway, sta)`` for every flight.
    seed, replication
        Together they decide the traffic and its disturbances, which are the same under every policy.
    traffic
        Flights to replay in place of generated demand.

    Raises
    ------
    PolicyError
        If the policy raises an error or returns nonsense.
    """
    releases, layout, rules, notes = draw(load_scenario(scenario), seed, replication, traffic)
    return run(releases, layout, rules, policy, notes)


def draw(
    scenario: Scenario,
    seed: int,
    replication: int,
    traffic: Traffic | None,
    weather: Weather | None = None,
    as_flown: AsFlown | None = None,
) -> Draw:
    """Draw a replication's random values, and work out its runways, weather and rules."""
    for name, number in (("seed", seed), ("replication", replication)):
        if not isinstance(number, Integral) or number < 0:
            raise InputError(f"The {name} is {number!r}. Give a whole number, 0 or more.")
    releases, notes = draw_releases(scenario, int(seed), int(replication), traffic)
    since = min((release.known for release in releases), default=0)
    until = max((release.flight.latest for release in releases), default=0)
    circuits = (scenario.patience.go_arounds + 1) * scenario.disturbances.go_around_seconds[1]
    return Draw(releases, layout_of(scenario, since - DAY, until + circuits + DAY), _rules(scenario), notes)


def _rules(scenario: Scenario) -> Rules:
    fuel, spacing, extended = scenario.fuel, scenario.spacing, scenario.extended_aman
    return Rules(
        **scenario.manager.model_dump(exclude={"horizon"}),
        holding=scenario.patience.holding,
        go_arounds=scenario.patience.go_arounds,
        diversion_cost=scenario.costs.diversion,
        cancellation_cost=scenario.costs.cancellation,
        fuel_faster=fuel.faster,
        fuel_slower=fuel.slower,
        fuel_ground=fuel.ground,
        fuel_diversion=fuel.diversion,
        co2_per_kg=fuel.co2_per_kg,
        arrival_priority=scenario.departures.arrival_priority,
        missed_slot_cost=scenario.departures.missed_slot_cost,
        en_route=extended.max_delay,
        en_route_lead=extended.lead,
        en_route_keep=extended.keep,
        fuel_en_route=fuel.en_route,
        tightening=spacing.tightening,
        longest_queue=spacing.longest_queue,
        downwind=spacing.downwind,
    )
