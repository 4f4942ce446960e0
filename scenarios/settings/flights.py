"""A scenario's fleet, what delay costs, what goes wrong, and how the arrival manager works."""

import math
from collections import defaultdict
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ..wake.aircraft import OWN_CLASSES, AircraftType, aircraft_types, find_type
from ..wake.standards import CO2_PER_KG_FUEL
from .base import WHOLE, Duration, Flag, Name, Price, Section, Share, within
from .routes import TYPICAL_APPROACH_KT
from .separation import SeparationSettings

_Rate = Annotated[float, within(0, 1000)]
_TYPICAL_FUEL_KG_MIN = 40
_MIX_TOLERANCE = 0.011  # lets shares be rounded to two decimals


class Kind(NamedTuple):
    """What the simulation needs to know of an aircraft."""

    wake_class: str
    designator: str
    approach_kt: float
    fuel_kg_min: float


class TypeSettings(Section):
    """An aircraft type to add to the bundled ones, or to replace one."""

    wake_class: Name
    approach_kt: Annotated[float, within(40, 250)]
    fuel_kg_min: Annotated[float, within(0.1, 1000)]


class Fleet(Section):
    """The share of each class or aircraft type."""

    mix: dict[Name, Share] = Field(default_factory=lambda: {"A320": 0.75, "B789": 0.25})
    types: dict[Name, TypeSettings] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs((total := math.fsum(self.mix.values())) - 1) > _MIX_TOLERANCE:
            raise ValueError(f"the shares of its mix add up to {total:g}. Make them add up to 1.")
        return self


class Catalogue:
    """The classes and types that a scenario knows."""

    def __init__(self, fleet: Fleet, separation: SeparationSettings) -> None:
        self._mix, self._scheme, self._speeds = fleet.mix, separation.scheme, separation.approach_kt
        self.classes = separation.classes
        self.types = dict(aircraft_types())
        for name, own in fleet.types.items():
            classes = {OWN_CLASSES: own.wake_class}
            self.types[name.upper()] = AircraftType(name.upper(), classes, own.approach_kt, own.fuel_kg_min)

    def find(self, name: str) -> Kind | None:
        """A class or a type by name. None for a type whose class the separation lacks, and for unknown names."""
        if name in self.classes:
            return self.kind(name, "")
        if known := self.types.get(name.upper()):
            wake_class = known.classes.get(OWN_CLASSES) or (self._scheme and known.classes.get(self._scheme.name))
            if wake_class and wake_class in self.classes:
                return self.kind(wake_class, known.designator)
        return None

    def kind(self, wake_class: str, designator: str) -> Kind:
        """An aircraft with its type's performance if that is known, or else its class's."""
        if known := find_type(designator, self.types):
            return Kind(wake_class, designator, known.approach_kt, known.fuel_kg_min)
        speeds, burns = (self._scheme.approach_kt, self._scheme.fuel_kg_min) if self._scheme else ({}, {})
        speed = self._speeds.get(wake_class) or speeds.get(wake_class.upper(), TYPICAL_APPROACH_KT)
        return Kind(wake_class, designator, speed, burns.get(wake_class.upper(), _TYPICAL_FUEL_KG_MIN))

    def mix(self) -> list[tuple[Kind, float]]:
        """The kinds that are drawn, with their shares."""
        return [(kind, share) for name, share in self._mix.items() if share and (kind := self.find(name))]

    def class_speeds(self) -> dict[str, float]:
        """The mean approach speed of each class in the mix."""
        members = defaultdict(list)
        for kind, share in self.mix():
            members[kind.wake_class].append((kind.approach_kt, share))
        return {
            name: round(sum(speed * share for speed, share in own) / sum(share for _, share in own), 6)
            for name, own in members.items()
        }


class Costs(Section):
    """The cost of a second early or late, and of a flight that never uses the runway."""

    early: _Rate = 1
    late: _Rate = 1
    late_steps: tuple[tuple[Annotated[float, within(1, 86_400)], _Rate], ...] = ()
    class_weights: dict[Name, Annotated[float, within(0, 100)]] = Field(default_factory=dict)
    departure_weight: Annotated[float, within(0, 100)] = 1
    diversion: Price = 3600
    cancellation: Price = 3600

    @model_validator(mode="after")
    def _check(self) -> Self:
        delays, rates = [delay for delay, _ in self.late_steps], [self.late, *(rate for _, rate in self.late_steps)]
        if delays != sorted(set(delays)) or rates != sorted(rates):
            raise ValueError("late_steps is not convex. Its delays must rise, and its rates must not fall below late.")
        return self


class Fuel(Section):
    """Fuel for a second gained or lost, as a multiple of a second's burn in the hold."""

    faster: Annotated[float, within(0, 10)] = 0.6
    slower: Share = 0.4
    ground: Share = 0.25
    en_route: Share = 0.1
    diversion: Duration = 1800
    co2_per_kg: Annotated[float, within(0, 10)] = CO2_PER_KG_FUEL


class ManagerSettings(Section):
    """The arrival manager's period and horizons, and how much work a cycle may do."""

    period: Annotated[int, within(1, 3600), WHOLE] = 60
    horizon: Annotated[int, within(0, 14_400), WHOLE] = 1800
    gather: Annotated[int, within(0, 3600), WHOLE] = 300
    freeze: Annotated[int, within(0, 14_400), WHOLE] = 600
    slot: Annotated[int, within(1, 60), WHOLE] = 4
    tolerance: Annotated[int, within(0, 600), WHOLE] = 20
    max_flights: Annotated[int, within(1, 500), WHOLE] = 60
    labels: Annotated[int, within(1, 10**9), WHOLE] = 2_000_000
    arrivals_first: Flag = False
    queues: Literal["auto", "single", "by_operation"] = "auto"
    replan_margin: Price = 0
    on_the_clock: Flag = False


class ExtendedAman(Section):
    """Delay that is taken en route: at most ``max_delay``, decided ``lead`` before the entry, leaving ``keep``."""

    max_delay: Annotated[int, within(0, 3600), WHOLE] = 0
    lead: Annotated[int, within(60, 14_400), WHOLE] = 1200
    keep: Annotated[int, within(0, 3600), WHOLE] = 120


class Patience(Section):
    """What a flight puts up with before it diverts or is cancelled."""

    holding: Annotated[int, within(0, 21_600), WHOLE] = 1800
    ground: Annotated[int, within(60, 86_400), WHOLE] = 7200
    go_arounds: Annotated[int, within(0, 10), WHOLE] = 3


class Disturbances(Section):
    """What goes wrong. All is off by default."""

    prediction_error: Annotated[float, within(0, 0.25)] = 0
    delivery_error: Annotated[float, within(0, 120)] = 0
    pop_ups: Share = 0
    pop_up_notice: Duration = 480
    go_arounds: Share = 0
    go_around_seconds: tuple[Duration, Duration] = (690, 990)
    priority: Share = 0
    priority_weight: Annotated[float, within(1, 100)] = 10
    timetable_scatter: Annotated[float, within(0, 7200)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.go_around_seconds[0] > self.go_around_seconds[1]:
            raise ValueError("go_around_seconds falls. Give the least, then the most.")
        return self
