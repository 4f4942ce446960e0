"""The minimum and the planned spacing over a run, as weather, configuration and time of day make them."""

from functools import cache

from ...scheduler import Separation
from ...scheduler.separation import Matrix
from ...sim.inputs import Conditions
from ..scenario import Scenario
from ..settings.fleet import Catalogue
from ..settings.routes import LEAST_GROUND_KT
from ..settings.separation import Spacing
from .configurations import landing_heading
from .outlook import Outlook
from .timeline import Steps
from .wind import Observation

#: The limits of the headwind on final, in knots, and of the factor that a measured effect of wind can come to.
_HEADWIND_KT = (-30, 60)
_WIND_FACTOR = (0.5, 3.0)


def conditions_of(
    scenario: Scenario, outlook: Outlook, since: int, until: int, capacity: Steps[float] | None = None
) -> tuple[Conditions, ...]:
    """The conditions in time order. There are none where plans always keep the scenario's one minimum.

    An observed ``capacity`` takes the place of all that weather and the hour do to the planned spacing.
    """
    spacing, low_visibility = scenario.spacing, scenario.low_visibility
    hours = outlook.local.hours(since, until) if spacing.by_hour else Steps([(since, 0)])
    catalogue, usual = Catalogue(scenario.fleet, scenario.separation), scenario.separation_seconds()
    speeds = {name: catalogue.kind(name, "").approach_kt for name in scenario.classes}
    speeds |= catalogue.class_speeds() | scenario.separation.approach_kt

    def state(start: int) -> tuple[float, bool, float]:
        weather, name = outlook.weather.at(start), outlook.configurations.at(start)
        heading = landing_heading(scenario, name)
        low = weather.visibility_m is not None and weather.visibility_m < low_visibility.below_m
        scale = scenario.configurations[name].spacing_factor if name else 1
        if capacity:
            scale *= capacity.at(start)
        else:
            scale *= _wind_factor(scenario, weather, heading) * (low_visibility.spacing_factor if low else 1)
            scale *= spacing.by_hour[hours.at(start)] if spacing.by_hour else 1
        headwind = min(final_headwind(scenario, weather, heading), min(speeds.values()) - LEAST_GROUND_KT)
        return scenario.separation.headwind_kt if weather.wind_kt is None else headwind, low, round(scale, 4)

    @cache
    def minimum_in(headwind_kt: float, low: bool) -> Separation:
        minimum = scenario.separation.model_copy(update={"headwind_kt": headwind_kt}).build(catalogue.class_speeds())
        least = {name: 3600 * low_visibility.arrival_nm / max(kt - headwind_kt, 1) for name, kt in speeds.items()}
        return _at_least(minimum, dict.fromkeys(speeds, least)) if low else minimum

    @cache
    def tables(headwind_kt: float, low: bool, scale: float) -> tuple[Separation, Separation]:
        minimum = minimum_in(headwind_kt, low)
        planned = spacing.planned(usual if capacity else minimum, scenario.separation.name, scale)
        return minimum, _at_least(planned, minimum.seconds)

    edges = {since, *outlook.weather.starts, *outlook.configurations.starts, *hours.starts}
    edges.update(capacity.starts if capacity else ())
    states = Steps((start, state(start)) for start in sorted(edges) if since <= start <= until)
    steps = Steps((start, tables(*key)) for start, key in states)
    if steps.values == [(usual, Spacing().planned(usual, ""))]:
        return ()
    return tuple(Conditions(start, minimum, planned) for start, (minimum, planned) in steps)


def final_headwind(scenario: Scenario, weather: Observation, heading: float | None) -> float:
    """The headwind on final, in whole knots."""
    return max(_HEADWIND_KT[0], min(_HEADWIND_KT[1], round(scenario.wind.final * weather.components(heading)[0])))


def _wind_factor(scenario: Scenario, weather: Observation, heading: float | None) -> float:
    wind = scenario.wind
    added = wind.spacing_per_headwind * weather.components(heading)[0] + wind.spacing_per_wind * (weather.wind_kt or 0)
    return max(_WIND_FACTOR[0], min(_WIND_FACTOR[1], 1 + added))


def _at_least(separation: Separation, least: Matrix) -> Separation:
    """A separation with two arrivals no closer than ``least``. Its other pairs stay as they are."""
    arrivals = separation.seconds
    return Separation(
        {a: {b: max(gap, round(least[a][b], 6)) for b, gap in row.items()} for a, row in arrivals.items()},
        separation.table("departure", "departure"),
        separation.table("arrival", "departure"),
        separation.table("departure", "arrival"),
    )
