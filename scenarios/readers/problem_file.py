"""Reading one static problem from any kind of file that holds one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...scheduler import Flight, InputError, Problem, Runway, Separation
from ...scheduler.errors import suggest
from ..clock import Clock
from ..parsing.decoding import FilePath, TableLike
from ..parsing.source import Source
from ..wake.aircraft import Types, aircraft_types
from ..wake.standards import STANDARDS, standard_separation
from .aircraft_table import read_aircraft_types
from .benchmark_files import is_benchmark, read_benchmark
from .flight_table import FlightTable, flights_from
from .read_options import ReadOptions
from .separation_matrix import read_separation


@dataclass(frozen=True)
class ProblemFile:
    """A problem, the kind of file that held it, that file's clock, and notes for the user."""

    problem: Problem
    kind: str
    clock: Clock
    notes: tuple[str, ...]


def read_problem(
    path: TableLike,
    options: ReadOptions | None = None,
    *,
    runways: int | Iterable[Runway] | None = None,
    separation: Separation | FilePath | None = None,
    cross_runway: float | Mapping[tuple[str, str], float] | None = None,
    slot: float | None = None,
    overtaking: bool = True,
    types: FilePath | None = None,
) -> ProblemFile:
    """Read a flight table, an OR-Library ``airland`` file or a ddo ``alp`` file, told apart by content.

    Parameters
    ----------
    options
        Settles what the file leaves ambiguous.
    runways
        By default those that a flight table names, or else two; one for OR-Library; a ddo file's own.
    separation
        For a flight table: a table, a standard's name or a matrix file. By default ``paper``.
    cross_runway, slot
        By default 40 s and 4 s for a flight table, and 0 and 1 s for the others.
    overtaking
        If False, flights with the same ``route`` keep their ETA order.
    types
        A file of aircraft types to add to the bundled ones.
    """
    source = Source.open(path, options)
    return problem_from(source, runways, separation, cross_runway, slot, overtaking, types)


def problem_from(
    source: Source,
    runways: int | Iterable[Runway] | None = None,
    separation: Separation | FilePath | None = None,
    cross_runway: float | Mapping[tuple[str, str], float] | None = None,
    slot: float | None = None,
    overtaking: bool = True,
    types: FilePath | None = None,
) -> ProblemFile:
    """The problem in an opened file."""
    path = source.name
    if is_benchmark(source.decoded.text):
        if separation is not None or not overtaking:
            raise InputError(f"{path} has its own separations and no routes. Drop --separation and --no-overtaking.")
        kind, flights, table, count = read_benchmark(source.decoded.text, source.name)
        stated, default_gap, default_slot = FlightTable(flights, [], Clock(), []), 0, 1
        runways = count if runways is None else runways
    else:
        table = named_separation(separation, source.options)
        stated = flights_from(source, table.classes, known_types(types, source.options), overtaking=overtaking)
        kind, default_gap, default_slot = "flight table", 40, 4
    try:
        problem = Problem(
            stated.flights,
            _runways(runways, stated.flights),
            table,
            default_gap if cross_runway is None else cross_runway,
            default_slot if slot is None else slot,
            precedence=stated.precedence,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return ProblemFile(problem, kind, stated.clock, tuple(stated.notes))


def named_separation(given: Separation | FilePath | None, options: ReadOptions) -> Separation:
    """The separation that a standard's name or a matrix file stands for."""
    if isinstance(given, Separation):
        return given
    name = "paper" if given is None else str(given)
    if name.lower().replace("_", "-") in STANDARDS:
        return standard_separation(name)
    if not Path(name).suffix and not Path(name).exists():
        raise InputError(f"The separation {name!r} is neither a standard nor a file. {suggest(name, STANDARDS)}")
    return read_separation(name, _for_side_file(options))


def known_types(path: FilePath | None, options: ReadOptions) -> Types:
    """The bundled aircraft types, and those of a user's file."""
    return {**aircraft_types(), **(read_aircraft_types(path, _for_side_file(options)) if path else {})}


def _for_side_file(options: ReadOptions) -> ReadOptions:
    """The sheet and the columns belong to the main file."""
    return replace(options, sheet=None, columns={})


def _runways(given: int | Iterable[Runway] | None, flights: list[Flight]) -> int | Iterable[Runway]:
    """The runways as given, or those that the flights name if a count alone would not fit them."""
    named = sorted({name for flight in flights for name in (*(flight.runways or ()), *flight.windows)})
    if isinstance(given, Iterable):
        return given
    count = 2 if given is None else given
    if all(name.isdecimal() and name[0] != "0" and len(name) == 1 and int(name) <= count for name in named):
        return count
    if given in (None, len(named)):
        return [Runway(name) for name in named]
    raise InputError(
        f"Its flights name the runways {', '.join(named[:9])}, but {given} were asked for. List them: --runways A,B."
    )
