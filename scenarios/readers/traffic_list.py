"""Reading a traffic list."""

import math
import re
from pathlib import Path

from ..parsing.cells import Row
from ..parsing.columns import find_columns, header_score, read_operation
from ..parsing.decoding import FilePath
from ..parsing.flight_ids import numbered
from ..parsing.numerals import Numbers
from ..parsing.table import Source, Table, count_rows
from ..parsing.times import read_times
from ..traffic import Traffic, TrafficFlight
from .read_options import ReadOptions

COLUMNS = ("id", "entry", "route", "bearing", "lat", "lon", "class", "type", "operation", "landed", "runway", "date")
MAX_TRAFFIC_DAYS = 366
_DEGREES = {"bearing": (-180, 360), "lat": (-90, 90), "lon": (-180, 360)}
_SIDES = {"bearing": (), "lat": ("n", "s"), "lon": ("e", "w")}


def read_traffic(path: FilePath, options: ReadOptions | None = None) -> Traffic:
    """Read a list of flights to replay, from CSV, TSV or xlsx.

    Parameters
    ----------
    path
        A table with ``id``, ``entry``, and one of ``route``, ``bearing`` or ``lat`` and ``lon``. It may also have
        ``class``, ``type``, ``operation``, ``landed`` and ``runway``.
    options
        Settles what the file leaves ambiguous.

    Returns
    -------
    Traffic
        Its ``notes`` count the rows that were left out, with the reason.
    """
    return traffic_from(Source.open(path, options))


def traffic_from(source: Source) -> Traffic:
    """The traffic list in an opened file."""
    table = source.table(header_score(COLUMNS, source.options))
    at = find_columns(table, COLUMNS, required=("id", "entry"))
    table.leave_out([row for row in table.rows if table.text(row, at["entry"]) is None], "no entry time")
    table.leave_out(_copies(table.rows), "an exact copy of an earlier row")
    if not table.rows:
        raise table.error("there are no flights with an entry time. Add at least one row under the header.")
    numbers = Numbers(table, (at.get(name) for name in ("entry", "landed", *_DEGREES)))
    times, clock = read_times(
        table, numbers, [at[name] for name in ("entry", "landed") if name in at], day=at.get("date")
    )
    entries = [times[index, at["entry"]] for index in range(len(table.rows))]
    _check_span(table, entries, at["entry"])
    flights = [
        _flight(table, numbers, row, at, name, entries[index], times.get((index, at.get("landed", -1))))
        for index, (row, name) in enumerate(zip(table.rows, _ids(table, at["id"], entries), strict=True))
    ]
    _check_positions(table, flights, at)
    # Ties go by id, so that the order of the rows changes nothing.
    flights.sort(key=lambda flight: (flight.entry, re.sub(r"\d+", lambda digits: digits[0].zfill(12), flight.id)))
    return Traffic(tuple(flights), clock, tuple(table.notes), Path(source.name).name)


def _copies(rows: list[Row]) -> list[Row]:
    first_lines = {tuple(row.cells): row.line for row in reversed(rows)}
    return [row for row in rows if first_lines[tuple(row.cells)] != row.line]


def _ids(table: Table, column: int, entries: list[float]) -> list[str]:
    """Surveillance data often lacks a callsign, and such a flight still takes its turn on the runway."""
    if unnamed := [row for row in table.rows if not row.cells[column]]:
        table.note(f"{count_rows(unnamed)} with no id: kept as 'unnamed'.")
    return numbered(table, [table.verbatim(row, column) or "unnamed" for row in table.rows], entries)


def _check_span(table: Table, entries: list[float], column: int) -> None:
    middle = sorted(entries)[len(entries) // 2]
    if not max(entries) - min(entries) <= MAX_TRAFFIC_DAYS * 86_400 or not abs(middle) <= 1e11:
        row = table.rows[max(range(len(entries)), key=lambda index: abs(entries[index] - middle))]
        message = f"{row.cells[column]!r} is past the limit of {MAX_TRAFFIC_DAYS} days. Correct it, or split the list."
        raise table.error(message, row, column)


def _flight(
    table: Table, numbers: Numbers, row: Row, at: dict[str, int], name: str, entry: float, landed: float | None
) -> TrafficFlight:
    bearing, lat, lon = (_degrees(table, numbers, row, at, column) for column in _DEGREES)
    placed = lat is not None and lon is not None
    designator = table.text(row, at.get("type"))
    return TrafficFlight(
        name,
        entry,
        route=table.text(row, at.get("route")),
        bearing=None if bearing is None else bearing % 360,
        lat=lat if placed else None,
        lon=lon if placed else None,
        wake_class=table.text(row, at.get("class")),
        aircraft_type=designator and designator.upper(),
        operation=read_operation(table, row, at.get("operation")),
        landed=landed if landed is None or math.isfinite(landed) else None,
        runway=table.text(row, at.get("runway")),
    )


def _degrees(table: Table, numbers: Numbers, row: Row, at: dict[str, int], name: str) -> float | None:
    text = (table.text(row, at.get(name)) or "").lower()
    side = text[-1:] if text[-1:] in _SIDES[name] else ""
    value = numbers.read(row, at.get(name), units=(f"° {side}", f"°{side}", side or "deg"))
    if value is not None and side in ("s", "w"):
        value = -abs(value)
    low, high = _DEGREES[name]
    if value is not None and not low <= value <= high:
        raise table.error(f"{value:g} is no {name}. Give decimal degrees from {low} to {high}.", row, at[name])
    return value


def _check_positions(table: Table, flights: list[TrafficFlight], at: dict[str, int]) -> None:
    unplaced = [
        row
        for row, flight in zip(table.rows, flights, strict=True)
        if flight.operation == "arrival" and flight.route is None and flight.bearing is None and flight.lat is None
    ]
    if unplaced and not ("route" in at or "bearing" in at or ("lat" in at and "lon" in at)):
        raise table.error(
            "no column says where arrivals enter. Add route, bearing, or lat and lon, or --column route=NAME.",
            table.header,
        )
    if unplaced:
        table.note(
            f"{count_rows(unplaced)} with no route, bearing or position: the route is drawn from the scenario's."
        )
