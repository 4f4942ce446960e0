"""A flight that needs a runway and a time, and one that already has them."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from .errors import InputError
from .limits import MAX_RATE, MAX_TIME
from .separation import OPERATIONS, Operation

_NAME = (str, type(None))


class Window(NamedTuple):
    """When a flight can use a runway, and the time that its cost is measured from.

    Examples
    --------
    >>> Flight("A", "H", 600, windows={"2": Window(660, 690, 1200)}).window("2")
    Window(earliest=660, eta=690, latest=1200)
    """

    earliest: float
    eta: float
    latest: float


@dataclass(frozen=True, slots=True)
class Flight:
    """An arrival or departure to schedule. Times are in seconds on any one clock.

    Parameters
    ----------
    id
        Unique within a problem.
    wake_class
        A class of the problem's separation table.
    eta
        The unimpeded runway time. It may lie outside the window, as it does once time has been lost.
    earliest, latest
        The window. By default it opens at the ETA and never closes.
    early_cost, late_cost
        Cost per second before and after the ETA.
    late_steps
        ``(delay, rate)`` pairs: past ``delay`` seconds, each further second costs ``rate``. Both rise from
        pair to pair, so the cost is convex.
    runways
        The runways that the flight may use; by default all that accept it.
    windows
        The flight's times on runways where they differ. Their ETAs set its cost there, and not its rank.
    overtaken
        How many flights that rank behind this one in its queue have gone before the problem starts. Each uses
        up one place of its shift limit.
    queue
        The name of the flight's queue. If any flight has one, the names alone say who shares an order and a shift
        limit. By default the queues follow from the runways: see `Problem`.
    sid
        A departure's route (standard instrument departure). Two on one route are ``Problem.sid_spacing`` apart.

    Raises
    ------
    InputError
        If the window is empty, a time or a rate is out of range, or the cost is not convex.

    Examples
    --------
    >>> flight = Flight("BAW12", "H", eta=600, earliest=540, latest=1200, late_cost=2)
    >>> flight.cost(570), flight.cost(630)
    (30.0, 60)
    """

    id: str
    wake_class: str
    eta: float
    earliest: float | None = None
    latest: float = math.inf
    _: KW_ONLY
    operation: Operation = "arrival"
    early_cost: float = 1.0
    late_cost: float = 1.0
    late_steps: tuple[tuple[float, float], ...] = ()
    runways: tuple[str, ...] | None = None
    windows: Mapping[str, Window] = field(default_factory=dict, hash=False)
    overtaken: int = 0
    queue: str | None = None
    sid: str | None = None

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise InputError(f"Flight {self.id!r}: {fault}")

    def _fault(self) -> str:
        if not isinstance(self.id, str) or not self.id:
            return "its id must be text, and not empty."
        own = self.eta if self.earliest is None else self.earliest, self.eta, self.latest
        for earliest, eta, latest in (own, *self.windows.values()):
            if not (abs(eta) <= MAX_TIME and abs(earliest) <= MAX_TIME):
                return f"eta is {eta} and earliest {earliest}. Give both in seconds, within {MAX_TIME:g} of zero."
            if not earliest <= latest:
                return f"latest ({latest:.12g}) is not at or after earliest ({earliest:.12g}). Widen its window."
        if self.operation not in OPERATIONS:
            return f"operation is {self.operation!r}. Use 'arrival' or 'departure'."
        if not (0 <= self.early_cost <= MAX_RATE and 0 <= self.late_cost <= MAX_RATE):
            return f"its costs per second are {self.early_cost} and {self.late_cost}. Give 0 to {MAX_RATE:g}."
        last_delay, last_rate = 0.0, self.late_cost
        for delay, rate in self.late_steps:
            if not (last_delay < delay <= MAX_TIME and last_rate <= rate <= MAX_RATE):
                return f"late step ({delay}, {rate}) is not convex. Delays must rise, and rates must not fall."
            last_delay, last_rate = delay, rate
        if not (isinstance(self.overtaken, int) and self.overtaken >= 0):
            return f"overtaken is {self.overtaken}. Give a whole number, 0 or more."
        if not (isinstance(self.queue, _NAME) and isinstance(self.sid, _NAME)):
            return f"queue is {self.queue!r} and sid {self.sid!r}. Give each as text, or None."
        return ""

    def window(self, runway: str | None = None) -> Window:
        """The flight's times, on the given runway if they differ there."""
        if runway is not None and runway in self.windows:
            return Window(*self.windows[runway])
        return Window(self.eta if self.earliest is None else self.earliest, self.eta, self.latest)

    def cost(self, time: float, runway: str | None = None) -> float:
        """What it costs to use a runway at ``time``."""
        delay = time - (self.window(runway).eta if self.windows else self.eta)
        if delay <= 0:
            return self.early_cost * abs(delay)
        total, last_rate = self.late_cost * delay, self.late_cost
        for start, rate in self.late_steps:
            total += (rate - last_rate) * max(0.0, delay - start)
            last_rate = rate
        return total


@dataclass(frozen=True, slots=True)
class FixedFlight:
    """A runway use that cannot move: runway history if it is past, a frozen flight if it is to come.

    Scheduled flights keep their separation from it on both sides. It has no cost and no place in the order.

    Parameters
    ----------
    id, wake_class, operation, sid
        As for a `Flight`.
    runway, time
        Where and when, in seconds. The time need not be a multiple of the slot.

    Raises
    ------
    InputError
        If the time is not finite, or the operation is unknown.

    Examples
    --------
    >>> from tmasim.scheduler import Problem, solve
    >>> problem = Problem([Flight("A", "S", 0)], 1, fixed=[FixedFlight("X", "H", "1", -20)])
    >>> solve(problem, "fcfs").last_sta
    148.0
    """

    id: str
    wake_class: str
    runway: str
    time: float
    operation: Operation = "arrival"
    sid: str | None = None

    def __post_init__(self) -> None:
        if not abs(self.time) <= MAX_TIME:
            raise InputError(f"Fixed flight {self.id!r}: time is {self.time}. Give it in seconds.")
        if self.operation not in OPERATIONS:
            raise InputError(f"Fixed flight {self.id!r}: operation must be 'arrival' or 'departure'.")
