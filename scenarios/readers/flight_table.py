"""Reading a flight table: the flights of one static problem."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...scheduler import Flight, InputError, Window
from ..clock import DAY, Clock
from ..parsing.cells import Row
from ..parsing.columns import find_columns, header_score, read_operation, split_name
from ..parsing.flight_ids import numbered
from ..parsing.numerals import Numbers
from ..parsing.table import Source, Table, count_rows
from ..parsing.times import read_times
from ..wake.aircraft import Types
from ..wake.wake_classes import UnknownClassError, resolve_classes, uses_icao_codes

COLUMNS = (
    *("id", "eta", "class", "type", "earliest", "latest", "operation", "early_cost", "late_cost", "late_steps"),
    *("runways", "after", "route", "date"),
)
_WINDOW = Window._fields


class FlightTable(NamedTuple):
    """What a flight table states."""

    flights: list[Flight]
    precedence: list[tuple[str, str]]
    clock: Clock
    notes: list[str]


def flights_from(source: Source, classes: Sequence[str], types: Types | None, *, overtaking: bool) -> FlightTable:
    """The flights in an opened file, in its order, with their classes among ``classes``."""
    table = source.table(header_score(COLUMNS, source.options))
    at = find_columns(table, COLUMNS, required=("id", "eta") if overtaking else ("id", "eta", "route"))
    if not table.rows:
        raise table.error("there are no flights. Add at least one row under the header.")
    by_runway = _runway_columns(table)
    _note_unused(table, {*at.values(), *by_runway.values()})
    time_columns = {(name, ""): at[name] for name in ("eta", "earliest", "latest") if name in at} | by_runway
    numbers = Numbers(table, [*time_columns.values(), at.get("early_cost"), at.get("late_cost")])
    windows, clock = _windows(table, numbers, time_columns, at.get("date"))
    ids = _unique_ids(table, at["id"], [window[""].eta for window in windows])
    wake_classes = _classes(table, at, classes, types)
    flights = [
        _flight(table, numbers, row, at, name, wake_class, window)
        for row, name, wake_class, window in zip(table.rows, ids, wake_classes, windows, strict=True)
    ]
    _note_outside(table, [window[""] for window in windows])
    precedence = _predecessors(table, at.get("after"), ids)
    if not overtaking:
        precedence += _route_order(table, at["route"], flights)
    return FlightTable(flights, precedence, clock, table.notes)


def _runway_columns(table: Table) -> dict[tuple[str, str], int]:
    """Columns such as ``eta@27L``, by name and runway."""
    columns = {}
    for place, cell in enumerate(table.header.cells):
        name, _, runway = (part.strip() for part in cell.partition("@"))
        if runway and name.lower() in _WINDOW:
            columns[name.lower(), runway] = place
    return columns


def _note_unused(table: Table, used: set[int]) -> None:
    names = [cell for place, cell in enumerate(table.header.cells) if place not in used]
    if names := [name for name in names if not re.fullmatch(r"(unnamed\d+|index)?", split_name(name)[0])]:
        table.note(f"columns not used: {', '.join(name[:30] for name in names[:12])}{', ...' if names[12:] else ''}.")


def _note_outside(table: Table, windows: list[Window]) -> None:
    """An ETA outside its window is legal, but is more often a slip or two columns swapped."""
    rows = [row for row, one in zip(table.rows, windows, strict=True) if not one.earliest <= one.eta <= one.latest]
    if rows:
        table.note(f"{count_rows(rows)} with the ETA outside the window. The window holds; check the columns.")


def _windows(
    table: Table, numbers: Numbers, columns: dict[tuple[str, str], int], day: int | None
) -> tuple[list[dict[str, Window]], Clock]:
    """Each row's window under "", and under a runway's name where it differs there."""
    for row in table.rows:
        if table.text(row, columns["eta", ""]) is None:
            raise table.error("the ETA is missing. Give it, or delete the row.", row, columns["eta", ""])
    earlier = [column for (name, _), column in columns.items() if name == "earliest"]
    times, clock = read_times(table, numbers, list(columns.values()), earlier=earlier, day=day)
    windows = []
    for index in range(len(table.rows)):
        given: dict[str, dict[str, float]] = defaultdict(dict)
        for (name, runway), column in columns.items():
            if (index, column) in times:
                given[runway][name] = times[index, column]
        usual = Window(**{"earliest": given[""]["eta"], "latest": math.inf, **given[""]})
        windows.append({runway: _moved(usual, stated) for runway, stated in given.items()})
    return windows, clock


def _moved(usual: Window, stated: dict[str, float]) -> Window:
    """A runway's window: as stated, or else the usual one moved with the ETA."""
    shift = stated.get("eta", usual.eta) - usual.eta
    return Window(*(stated.get(name, time + shift) for name, time in zip(_WINDOW, usual, strict=True)))


def _unique_ids(table: Table, column: int, etas: list[float]) -> list[str]:
    """An id may come again on another day. Sooner than that, it is more likely a slip."""
    for row in table.rows:
        if not row.cells[column]:
            raise table.error("the id is empty. Give each flight one.", row, column)
    ids = [table.verbatim(row, column) for row in table.rows]
    for a, b in pairwise(sorted(range(len(ids)), key=lambda index: (ids[index], etas[index]))):
        if ids[a] == ids[b] and not etas[b] - etas[a] >= DAY / 2:
            message = f"the id {ids[b]!r} is a duplicate of line {table.rows[a].line}. Give each flight its own."
            raise table.error(message, table.rows[b], column)
    return numbered(table, ids, etas)


def _classes(table: Table, at: dict[str, int], classes: Sequence[str], types: Types | None) -> list[str]:
    if "class" not in at and "type" not in at:
        if len(classes) == 1:
            return [classes[0]] * len(table.rows)
        raise table.error("no 'class' or 'type' column. Add one, or map yours with --column class=NAME.", table.header)
    written = [(table.text(row, at.get("class")), table.text(row, at.get("type"))) for row in table.rows]
    letters = [name for name, designator in written if name and not designator]
    if "M" not in classes and "L" in classes and uses_icao_codes(letters, classes):
        row = next(
            r for r, (name, _) in zip(table.rows, written, strict=True) if uses_icao_codes([name or ""], classes)
        )
        raise table.error(
            f"class {row.cells[at['class']]!r} is ICAO's, but this separation has {', '.join(classes)}, and the"
            " paper's L is large, not light. Add --separation icao, or write the classes as words.",
            row,
        )
    try:
        found, notes = resolve_classes([(name, kind and kind.upper()) for name, kind in written], classes, types)
    except UnknownClassError as error:
        row = next(row for row, (name, _) in zip(table.rows, written, strict=True) if name == error.name)
        raise table.error(str(error), row) from None
    for row, (_, designator), wake_class in zip(table.rows, written, found, strict=True):
        if wake_class is None:
            cause = f"the type {designator!r} has no class in this separation" if designator else "the class is missing"
            raise table.error(f"{cause}. Give the flight a class: {', '.join(classes[:20])}.", row)
    if set(classes) == set("HLS") and "S" not in found and "L" in letters and _is_wtc(table, at["class"]):
        notes.append("L was read as the paper's large. If it is ICAO's light, add --separation icao.")
    for note in notes:
        table.note(note)
    return [name for name in found if name]


def _is_wtc(table: Table, column: int) -> bool:
    return split_name(table.header.cells[column])[0] in ("wtc", "waketurbulencecategory")


def _flight(
    table: Table, numbers: Numbers, row: Row, at: dict[str, int], name: str, wake_class: str, windows: dict[str, Window]
) -> Flight:
    early_cost, late_cost = (numbers.read(row, at.get(column)) for column in ("early_cost", "late_cost"))
    operation = read_operation(table, row, at.get("operation"))
    steps = _late_steps(table, row, at.get("late_steps"))
    runways = tuple(re.findall(r"[^\s,;/|]+", table.text(row, at.get("runways")) or ""))
    usual = windows[""]
    try:
        return Flight(
            name,
            wake_class,
            usual.eta,
            usual.earliest,
            usual.latest,
            operation=operation,
            early_cost=1.0 if early_cost is None else early_cost,
            late_cost=1.0 if late_cost is None else late_cost,
            late_steps=steps,
            runways=runways or None,
            windows={runway: window for runway, window in windows.items() if runway},
        )
    except InputError as error:
        raise table.error(str(error), row) from None


def _late_steps(table: Table, row: Row, column: int | None) -> tuple[tuple[float, float], ...]:
    text = table.text(row, column) or ""
    try:
        pairs = [re.split("[:=]", step.replace(",", ".")) for step in re.findall(r"[^\s;|]+", text.replace(", ", " "))]
        return tuple((float(delay), float(rate)) for delay, rate in pairs)
    except ValueError:
        message = f"cannot read {text[:40]!r}. Write pairs of delay and rate, such as 300=2 600=5."
        raise table.error(message, row, column) from None


def _predecessors(table: Table, column: int | None, ids: list[str]) -> list[tuple[str, str]]:
    pairs, known = [], set(ids)
    for row, name in zip(table.rows, ids, strict=True):
        text = table.text(row, column) or ""
        for first in [text] if text in known else re.findall(r"[^\s,;|]+", text):
            if first not in known:
                raise table.error(f"no flight has the id {first!r}. Name flights of this table.", row, column)
            pairs.append((first, name))
    return pairs


def _route_order(table: Table, column: int, flights: list[Flight]) -> list[tuple[str, str]]:
    routes = defaultdict(list)
    for row, flight in sorted(zip(table.rows, flights, strict=True), key=lambda pair: pair[1].eta):
        if route := table.text(row, column):
            routes[route.casefold(), flight.operation].append(flight.id)
    return [pair for ids in routes.values() for pair in pairwise(ids)]
