"""A scenario's own weather, and how wind and visibility act on the airport."""

from typing import Annotated

from .base import Degrees, Moment, Section, within

_PerKnot = Annotated[float, within(-0.1, 0.1)]


class WeatherSettings(Section):
    """The weather from ``start`` until the next entry. What it leaves out stays as it was."""

    start: Moment | None = None
    wind_kt: Annotated[float, within(0, 100)] | None = None
    wind_from: Degrees | None = None
    visibility_m: Annotated[float, within(0, 100_000)] | None = None


class WindEffects(Section):
    """How the reported wind acts.

    ``aloft`` and ``final`` scale it to the wind that changes ground speeds. The ``_per_`` keys are for effects that
    were measured: each is a share of the planned spacing, or of a route's times, for each knot.
    """

    usual_kt: Annotated[float, within(0, 100)] | None = None
    aloft: Annotated[float, within(0, 4)] = 1.5
    final: Annotated[float, within(0, 3)] = 1
    spacing_per_headwind: _PerKnot = 0
    spacing_per_wind: _PerKnot = 0
    transit_per_headwind: _PerKnot = 0
    transit_per_inbound: _PerKnot = 0


class LowVisibility(Section):
    """Low-visibility procedures: when they are in force, their minimum between arrivals, and their planned spacing."""

    below_m: Annotated[float, within(0, 100_000)] = 600
    arrival_nm: Annotated[float, within(0, 15)] = 6
    spacing_factor: Annotated[float, within(0.5, 5)] = 1
