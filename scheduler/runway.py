"""What a runway takes, and when."""

from dataclasses import KW_ONLY, dataclass

from .errors import InputError
from .flight import Flight
from .separation import OPERATIONS, Operation


@dataclass(frozen=True, slots=True)
class Closure:
    """No use from ``start`` to ``end``, both included: by anyone, or only by one operation.

    Parameters
    ----------
    start, end
        In seconds. Either may be infinite.
    operation
        ``"arrival"`` or ``"departure"`` to close it to those alone.

    Raises
    ------
    InputError
        If it ends before it starts, or the operation is unknown.

    Examples
    --------
    >>> no_departures = Closure(0, 1800, "departure")
    """

    start: float
    end: float
    operation: Operation | None = None

    def __post_init__(self) -> None:
        if not self.start <= self.end:
            raise InputError(f"A closure runs from {self.start} to {self.end}. Give an end at or after its start.")
        if self.operation not in (None, *OPERATIONS):
            raise InputError(f"A closure's operation is {self.operation!r}. Use 'arrival', 'departure' or None.")


@dataclass(frozen=True, slots=True)
class Runway:
    """A runway, and what it takes.

    Parameters
    ----------
    name
        Unique within a problem.
    operations, classes
        Those that may use it; by default all.
    closures
        When it cannot be used.

    Raises
    ------
    InputError
        If the name is not text, or an operation is unknown.

    Examples
    --------
    >>> Runway("27R", operations=("departure",)).accepts(Flight("BAW12", "H", 600))
    False
    """

    name: str
    _: KW_ONLY
    operations: tuple[Operation, ...] = OPERATIONS
    classes: tuple[str, ...] | None = None
    closures: tuple[Closure, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"A runway's name is {self.name!r}. Give it as text, such as '06'.")
        if not set(self.operations) <= set(OPERATIONS):
            raise InputError(f"Runway {self.name!r}: operations must be a tuple of 'arrival' and 'departure'.")

    def accepts(self, flight: Flight) -> bool:
        """Whether the flight may use this runway when it is open."""
        return (
            flight.operation in self.operations
            and (self.classes is None or flight.wake_class in self.classes)
            and (flight.runways is None or self.name in flight.runways)
        )
