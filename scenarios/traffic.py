"""A list of flights to replay in place of generated demand."""

from dataclasses import dataclass, field

from ..scheduler.separation import Operation
from .clock import Clock


@dataclass(frozen=True, slots=True)
class TrafficFlight:
    """One row of a traffic list.

    Attributes
    ----------
    id
        Unique in its list. A callsign that comes again is numbered: ``EIN12``, ``EIN12#2``.
    entry
        Seconds at which an arrival reaches the edge of the terminal area, or a departure is ready.
    route, bearing, lat, lon
        Where it enters: a route's name, degrees from the airport, or a position.
    wake_class, aircraft_type
        As written. They become a class of the scenario's standard when the list is replayed.
    landed, runway
        What was observed, for validation.
    eta
        The unimpeded runway time, in a list that has no entry times. ``entry`` then holds the same value, and a run
        works the real entry back from the route.
    earliest, latest, sid
        A departure's CTOT window, and its standard instrument departure route.
    holding
        The observed seconds in a hold.
    """

    id: str
    entry: float
    route: str | None = None
    bearing: float | None = None
    lat: float | None = None
    lon: float | None = None
    wake_class: str | None = None
    aircraft_type: str | None = None
    operation: Operation = "arrival"
    landed: float | None = None
    runway: str | None = None
    eta: float | None = None
    earliest: float | None = None
    latest: float | None = None
    sid: str | None = None
    holding: float | None = None


@dataclass(frozen=True)
class Traffic:
    """Flights in order of entry, with their clock and what the reader had to say about them."""

    flights: tuple[TrafficFlight, ...] = field(repr=False)
    clock: Clock = field(default_factory=Clock)
    notes: tuple[str, ...] = ()
    name: str = "traffic"
