"""``tmasim check``: read a file, say what is in it, and run nothing."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..scheduler.errors import InputError
from .console import say, show
from .problem_flags import Runways, SeparationName, TypesFile, parse_runways
from .reading import Column, DateOrder, Decimal, Encoding, Sheet, Times, Timezone, read_options

if TYPE_CHECKING:
    from ..scenarios.clock import Clock
    from ..scenarios.parsing.source import Source

#: What a file holds, in a sentence, and notes on it.
Findings = tuple[str, Sequence[str]]

_TOML = re.compile(r"^\s*(format\s*=|\[[\w.\" -]+\]\s*(#.*)?$)", re.MULTILINE)


def check(
    file: Annotated[str, typer.Argument(help="A scenario, flight table, traffic list, matrix, types or benchmark.")],
    runways: Runways = None,
    separation: SeparationName = None,
    types: TypesFile = None,
    column: Column = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    times: Times = None,
) -> None:
    """Check any input file, and say how it was read. Nothing is run.

    The kind of file is told from its content. If it cannot be used, the exit status is 2.

    \b
    Examples:
      tmasim check my-airport.toml
      tmasim check flights.csv --separation icao
      tmasim check arrivals.xlsx --sheet May --column entry=C40_TIME
    """
    from ..scenarios.parsing.source import Source

    options = read_options(column, encoding, date_order, decimal, sheet, timezone, times)
    path = Path(file)
    if path.suffix.lower() == ".toml" or not (path.suffix or path.exists()):
        summary, notes = _scenario(file)
    else:
        summary, notes = _by_content(Source.open(path, options), runways, separation, types)
    for note in notes:
        say(f"Note: {note}")
    show(f"{file} is a valid {summary}.")


def _by_content(source: "Source", runways: str | None, separation: str | None, types: str | None) -> Findings:
    from ..scenarios.parsing.columns import header_score
    from ..scenarios.parsing.names import Columns, named
    from ..scenarios.readers import aircraft_table, flight_table, traffic_list
    from ..scenarios.readers.benchmark_files import is_benchmark
    from ..scenarios.readers.separation_matrix import matrix_score

    def score(columns: Columns) -> int:
        return source.best_score(header_score(columns, source.options))

    if is_benchmark(source.decoded.text):
        return _problem(source, runways, separation, types)
    if len(_TOML.findall(source.decoded.text[:5000])) > 1:
        return _scenario(source.name)
    as_flights, as_traffic = score(flight_table.COLUMNS), score(traffic_list.COLUMNS)
    if score(aircraft_table.COLUMNS) > 1 and score(named("type")) and not score(named("id", "eta", "entry")):
        own, notes = aircraft_table.types_from(source)
        return f"table of aircraft types: {_first(list(own))}", notes
    if source.best_score(matrix_score) > max(as_flights, as_traffic):
        return _matrix(source)
    if not (as_flights or as_traffic):
        raise InputError(
            f"{source.name} has no header that tmasim knows. A flight table has id, class and eta; a traffic list id,"
            " entry and route; a matrix leader and its classes. Map other names with --column."
        )
    if score(named("entry")) or (as_traffic > as_flights and not score(named("eta"))):
        return _traffic(source, separation, types)
    return _problem(source, runways, separation, types)


def _scenario(name: str) -> Findings:
    from ..scenarios import load_scenario

    scenario = load_scenario(name)
    parts = {"runways": tuple(scenario.runways), "routes": tuple(scenario.routes), "classes": scenario.classes}
    listed = "; ".join(f"{label} {_first(names)}" for label, names in parts.items())
    return f"scenario: {listed}; a peak of {scenario.demand.peak:g} flights an hour", scenario.doubts()


def _problem(source: "Source", runways: str | None, separation: str | None, types: str | None) -> Findings:
    from ..scenarios.readers.problem_file import problem_from

    read = problem_from(source, runways=parse_runways(runways), separation=separation, types=types)
    flights = read.problem.flights
    span = _span(flights[0].eta, flights[-1].eta, read.clock)
    classes = _tally(flight.wake_class for flight in flights)
    return f"{read.kind}: {_count(flights)}, with ETAs {span}; classes {classes}", read.notes


def _traffic(source: "Source", separation: str | None, types: str | None) -> Findings:
    from ..scenarios.readers.problem_file import known_types, named_separation
    from ..scenarios.readers.traffic_list import traffic_from
    from ..scenarios.wake.wake_classes import classify

    traffic = traffic_from(source)
    flights, notes = traffic.flights, list(traffic.notes)
    known = known_types(types, source.options)
    if separation is not None:
        classes, remarks = classify(flights, named_separation(separation, source.options).classes, types=known)
        notes += remarks
    else:
        classes = [flight.wake_class or (flight.aircraft_type and "by type") for flight in flights]
        if unknown := [f.aircraft_type for f in flights if f.aircraft_type and f.aircraft_type not in known]:
            notes.append(f"Types that are not in the bundled table: {_tally(unknown)}. A scenario can add them.")
    summary = (
        f"traffic list: {_count(flights)}, entering {_span(flights[0].entry, flights[-1].entry, traffic.clock)};"
        f" operations {_tally(flight.operation for flight in flights)}; classes {_tally(classes)};"
        f" {sum(flight.landed is not None for flight in flights):,} observed times"
    )
    return summary, notes


def _matrix(source: "Source") -> Findings:
    from ..scenarios.readers.separation_matrix import separation_from

    separation, notes = separation_from(source)
    gaps = [gap for row in separation.seconds.values() for gap in row.values()]
    return f"separation matrix: classes {_first(separation.classes)}; {min(gaps):g} to {max(gaps):g} seconds", notes


def _count(flights: Sequence[object]) -> str:
    return f"{len(flights):,} flight{'s' * (len(flights) != 1)}"


def _span(first: float, last: float, clock: "Clock") -> str:
    return f"from {first:.12g} to {last:.12g} s" if clock.plain else f"from {clock.label(first)} to {clock.label(last)}"


def _tally(values: Iterable[str | None]) -> str:
    counts = Counter(value or "not given" for value in values).most_common()
    return _first([f"{name} ({count:,})" for name, count in counts])


def _first(names: Sequence[str]) -> str:
    return ", ".join(names[:12]) + (f" and {len(names) - 12:,} more" if names[12:] else "")
