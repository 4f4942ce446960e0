"""The names that people give to our columns, and finding them in a header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import islice

from ...scheduler.errors import suggest
from ...scheduler.separation import Operation
from ..readers.read_options import ReadOptions
from .cells import Row
from .table import MISSING, HeaderScore, Table

#: Other names for each column, the likeliest first, without case, spaces or punctuation.
ALIASES = {
    "id": "uid flightid callsign acid arcid flight flightnumber flightno flt ident aircraftid 航班号 航班 呼号",
    "class": "wtc wakeclass wake wakecategory wakecat waketurbulencecategory waketurbulence waketurbulenceclass"
    " wakevortexcategory weightclass aircraftclass recat category cat 尾流 类别",
    "type": "typ actype aircrafttype icaotype typecode arctyp atyp designator types 机型",
    "operation": "op ops movement movementtype arrdep ad phase arr direction",
    "date": "day flightdate dof 日期",
    "eta": "eldt target targettime estimate estimatedtime estimatedtimeofarrival estimatedlandingtime 预计到达时间",
    "earliest": "et earliesttime earliesteta earlieststa earliestarrival earliestlanding earliestlandingtime 最早时间",
    "latest": "lt latesttime latesteta lateststa latestarrival latestlanding latestlandingtime deadline 最晚时间",
    "early_cost": "costearly earlyrate earlypenalty earlinesscost",
    "late_cost": "costlate laterate latepenalty latenesscost delaycost",
    "late_steps": "",
    "runways": "allowedrunways",
    "after": "predecessor follows",
    "entry": "entrytime c40time tmaentry asmaentry 进入时间",
    "route": "star fix entryfix entrypoint iaf arrivalroute",
    "bearing": "brg entrybearing c40brg",
    "lat": "latitude entrylat c40lat",
    "lon": "longitude lng long entrylon c40lon",
    "landed": "aldt thrtime landingtime landing actuallandingtime ata",
    "runway": "rwy 跑道",
    "paper": "",
    "icao": "icaoclass icaowtc wtc",
    "recat-eu": "recat",
    "faa-cwt": "cwt",
    "approach_kt": "approach approachspeed vapp vref",
    "fuel_kg_min": "fuel fuelburn fuelflow",
}
# A file may well hold two names for these, and either will do or the likelier is right.
_FIRST_NAME_WINS = {"id", "class", "type", "operation", "route", "date"}
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$|[\s_](s|secs?|seconds|minutes|utc|deg|degrees)$")
_UNITS = {"min": "minutes", "mins": "minutes", "minutes": "minutes", "ms": "milliseconds", "hhmm": "hhmm"}
_UNITS |= dict.fromkeys(("s", "sec", "secs", "seconds", "秒"), "seconds") | dict.fromkeys(("utc", "z", "gmt"), "utc")
_HARMLESS_UNITS = {"", "local", "lt", "hh:mm", "hh:mm:ss", "deg", "degrees", "°", "icao", "optional", "per s", "/s"}
_HARMLESS_UNITS |= {"kt", "kts", "knots", "kg/min"}
_OPERATIONS: dict[str, Operation] = {
    **dict.fromkeys(("arrival", "arrivals", "arr", "a", "landing", "inbound", "in", "进港"), "arrival"),
    **dict.fromkeys(("departure", "departures", "dep", "d", "takeoff", "outbound", "out", "离港"), "departure"),
}
# Without these a schedule would break its windows, so a header that only starts like one is asked about.
_STEMS = ("earliest", "latest")
_MISSPELT = 0.86  # "lastest" is this close to "latest"; "operator" is not to "operation"


@lru_cache(maxsize=4096)
def split_name(header: str) -> tuple[str, str]:
    """A header's bare name and its unit: ``ETA (min)`` is ``eta`` in ``minutes``, and ``Wake (WTC)`` is ``wtc``."""
    name, unit = unicodedata.normalize("NFKC", header[:200]).casefold(), ""
    if (match := _UNIT.search(name)) and match.start():
        written = (match[1] or match[2] or "").strip()
        if written in _UNITS or written in _HARMLESS_UNITS:
            name, unit = name[: match.start()], _UNITS.get(written, "")
        elif (meant := _column_of(_bare(written))) and _column_of(_bare(name[: match.start()])) in (None, meant):
            name = written
    return _bare(name), unit


def _bare(name: str) -> str:
    return re.sub(r"[^\w@]|_", "", name)


def _column_of(name: str) -> str | None:
    return next((column for column in ALIASES if name in _names(column)), None)


def _names(column: str) -> list[str]:
    return [re.sub("[_-]", "", column), *ALIASES[column].split()]


def header_score(wanted: Sequence[str], options: ReadOptions) -> HeaderScore:
    """Score a row by how many of the wanted columns it names."""
    known = {name: column for column in wanted for name in _names(column)}
    known |= {split_name(theirs)[0]: ours for ours, theirs in options.columns.items() if theirs}
    return lambda rows: len({known.get(split_name(cell)[0]) for cell in rows[0].cells} - {None})


def find_columns(table: Table, wanted: Sequence[str], required: Sequence[str]) -> dict[str, int]:
    """Where each wanted column is. Those that the file lacks are left out."""
    _take_units_row(table)
    bare = [split_name(cell)[0] for cell in table.header.cells]
    chosen = {ours.lower(): theirs for ours, theirs in table.source.options.columns.items()}
    found = _chosen_columns(table, chosen, wanted, bare)
    for column in wanted:
        if column not in chosen:
            free = [name if place not in found.values() else "" for place, name in enumerate(bare)]
            if (place := _named_column(table, column, free)) is not None:
                found[column] = place
    if "type" in found and "type" not in chosen and _holds_operations(table, found["type"]):
        found.setdefault("operation", found.pop("type"))
    if "operation" in wanted and "operation" not in found | chosen:
        found |= _operations_by_content(table, [place for place in range(len(bare)) if place not in found.values()])
    for column in wanted:
        if column not in found and (column in required or column not in chosen):
            _check_absent(table, column, column in required, [p for p in range(len(bare)) if p not in found.values()])
    return found


def read_operation(table: Table, row: Row, column: int | None) -> Operation:
    """A row's operation; an arrival unless it says otherwise."""
    if column is None or (text := table.text(row, column)) is None:
        return "arrival"
    word = split_name(text)[0]
    if split_name(table.header.cells[column])[0] == "arr":  # a column that says whether the flight is an arrival
        word = {"true": "a", "1": "a", "yes": "a", "false": "d", "0": "d", "no": "d"}.get(word, word)
    if word not in _OPERATIONS:
        raise table.error(f"{text!r} is no operation. Write arrival or departure.", row, column)
    return _OPERATIONS[word]


def _take_units_row(table: Table) -> None:
    """Join a row of units under the header to the names above it."""
    units = [cell.strip("()[]").casefold() for cell in table.rows[0].cells] if table.rows else []
    known = [unit in _UNITS or unit in _HARMLESS_UNITS or not any(map(str.isalnum, unit)) for unit in units if unit]
    if 2 * sum(known) > len(known) and not re.search(r"\d", "".join(units)):
        for place, unit in enumerate(units):
            if unit in _UNITS and "@" not in table.header.cells[place]:
                table.header.cells[place] += f" ({unit})"
        table.leave_out(table.rows[:1], "units")


def _chosen_columns(table: Table, chosen: Mapping[str, str], wanted: Sequence[str], bare: list[str]) -> dict[str, int]:
    found, header = {}, table.header.cells
    for ours, theirs in chosen.items():
        if ours not in wanted:
            raise table.error(f"--column {ours}={theirs}: this kind of file has no {ours!r}. {suggest(ours, wanted)}")
        if theirs:
            places = [place for place, cell in enumerate(header) if cell == theirs]
            places = places or [place for place, name in enumerate(bare) if name == split_name(theirs)[0]]
            if not places:
                raise table.error(f"--column {ours}={theirs}: no such column. {suggest(theirs, filter(None, header))}")
            found[ours] = _only(table, ours, places)
    return found


def _named_column(table: Table, column: str, bare: list[str]) -> int | None:
    names = _names(column)
    present = [name for name in names if name in bare]
    if present and (present[0] == names[0] or column in _FIRST_NAME_WINS):
        present = present[:1]
    places = [place for place, name in enumerate(bare) if name in present]
    if column == "operation" and present not in ([], ["operation"]) and not _holds_operations(table, places[0], True):
        return None  # OP is as often the operator, and ARR the airport.
    return _only(table, column, places) if places else None


def _only(table: Table, column: str, places: list[int]) -> int:
    """The one column that is meant; several will do if they agree."""
    if any(row.cells[place] != row.cells[places[0]] for place in places[1:] for row in table.rows):
        names = [table.header.cells[place] for place in places]
        remedy = f'Choose with --column "{column}={names[0]}".' if len(set(names)) > 1 else "Rename or delete one."
        raise table.error(f"{' and '.join(map(repr, names))} could each be {column}. {remedy}", table.header)
    return places[0]


def _holds_operations(table: Table, place: int, or_truth: bool = False) -> bool:
    """Whether a column says arrival or departure. Lone letters could be wake classes."""
    cells = dict.fromkeys(row.cells[place] for row in table.rows)
    words = {split_name(cell)[0] for cell in islice(cells, 200) if cell.lower() not in MISSING} - {""}
    if or_truth:
        return bool(words & {*_OPERATIONS, "true", "false"})
    return any(len(word) > 1 for word in words) and words <= set(_OPERATIONS)


def _operations_by_content(table: Table, unused: list[int]) -> dict[str, int]:
    """A column that says arrival or departure is the operation whatever its name, or departures would land."""
    if not (places := [place for place in unused if _holds_operations(table, place)]):
        return {}
    place = _only(table, "operation", places)
    table.note(f"{table.header.cells[place]!r} was read as the operation. If it is not, add --column operation=")
    return {"operation": place}


def _check_absent(table: Table, column: str, required: bool, unused: list[int]) -> None:
    """Refuse a missing column that is required, or that seems to be there under a wrong name."""
    ours, header = _names(column)[0], table.header.cells
    for place in unused:
        theirs = split_name(re.split(r"[(\[]", header[place])[0])[0]
        is_misspelt = len(ours) > 4 and SequenceMatcher(None, ours, theirs).ratio() >= _MISSPELT
        if "@" not in theirs and (is_misspelt or (ours in _STEMS and theirs.startswith(ours))):
            if theirs in ALIASES and theirs != ours:
                continue
            raise table.error(
                f'is {header[place]!r} meant to be {column}? If so, add --column "{column}={header[place]}";'
                f" if not, add --column {column}=",
                table.header,
            )
    if required:
        listed = ", ".join(cell[:30] for cell in header[:30] if cell)
        raise table.error(
            f"no {column!r} column among: {listed}. Name it in the header, or add --column {column}=NAME.",
            table.header,
        )
