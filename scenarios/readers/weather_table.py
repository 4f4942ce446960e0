"""Reading weather from a table by the hour or day, such as Iowa State's ASOS CSV."""

import math
import re
from dataclasses import replace
from zoneinfo import available_timezones

from ..clock import Clock
from ..parsing.numerals import Numbers, readings
from ..parsing.stamps import parse_stamp
from ..parsing.table import CellError, Table
from ..parsing.times import read_times
from .metar_text import Observation
from .weather_columns import COLUMNS, DISTANCE_UNITS, MEASURES, SPEED_UNITS, candidates, heading, split_unit

_COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_WORDS = {point: 22.5 * place for place, point in enumerate(_COMPASS)} | {"north": 0, "east": 90, "south": 180}
_WORDS |= {"west": 270}
_UNOBSERVED = re.compile(r"m+|/+|vrb|var|variable|missing")
_LIMITS = {"wind": (0, 150), "east": (-150, 150), "north": (-150, 150), "direction": (0, 360), "visibility": (0, 2e5)}
_LARGEST_VISIBILITY_KM = 100
_TIME_PARTS = ("time", "date", "hour", "day", "month", "year")
_HAS_DATE = re.compile(r"\d[-/.].*[-/.]\d{4}|\d{4}[-/.].*[-/.]\d|\d[-/].*[-/]\d|\d{8}|[a-z]{3}.*\d{4}", re.IGNORECASE)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)([0-2]\d)?")
_COUNTED = {"unix": re.compile(r"1\d{9}(\d{3})?(\.\d*)?"), "spreadsheet": re.compile(r"[34]\d{4}([.,]\d*)?")}
_READ_AS = {"direction": "degrees", "visibility": "m"}


def weather_columns(table: Table) -> dict[str, int]:
    """Where each column is. ``ReadOptions.columns`` settles it, and else the likeliest name."""
    _take_units_row(table)
    header, found = table.header.cells, candidates(table.header.cells)
    for ours, theirs in table.options.columns.items():
        if ours in COLUMNS and theirs in header:
            found[ours] = [header.index(theirs)]
    if "wind" in found or not ("east" in found and "north" in found):
        found = {column: places for column, places in found.items() if column not in ("east", "north")}
    for column, places in found.items():
        if len(places) > 1 and column in _LIMITS:
            table.note(f"{header[places[0]]!r} was read as the {column}, and {header[places[1]]!r} was not used.")
    listed = ", ".join(cell[:30] for cell in header[:30] if cell)
    if not any(column in found for column in MEASURES):
        remedy = "Head one 'wind_speed (kt)' or 'visibility (m)', or give METAR text."
        raise table.error(f"no column of wind speed or visibility among: {listed}. {remedy}", table.header)
    if not found.keys() & {"time", "date", "day", "hour"}:
        raise table.error(f"no column of times among: {listed}. Head it 'time' or 'date'.", table.header)
    table.uses |= {places[0]: column for column, places in found.items()}
    return {column: places[0] for column, places in found.items()}


def table_observations(table: Table, at: dict[str, int]) -> tuple[list[Observation], Clock, bool]:
    """Each row in knots and metres, the clock of their times, and whether those are whole days."""
    numbers = Numbers(table, [at.get(column) for column in _LIMITS])
    values = {column: _column(table, numbers, column, at.get(column)) for column in _LIMITS}
    if "east" in at:
        pairs = [
            (u, v) if u is not None and v is not None else None
            for u, v in zip(values["east"], values["north"], strict=True)
        ]
        values["wind"] = [pair and math.hypot(*pair) for pair in pairs]
        values["direction"] = [pair and math.degrees(math.atan2(-pair[0], -pair[1])) % 360 for pair in pairs]
    stations = [(table.text(row, at.get("station")) or "").upper() for row in table.rows]
    seconds, clock, is_daily = _times(table, at)
    columns = zip(table.rows, stations, seconds, values["wind"], values["direction"], values["visibility"], strict=True)
    observations = [
        Observation(table.line(row), station, time, speed, direction if speed else None, visibility)
        for row, station, time, speed, direction, visibility in columns
    ]
    return observations, clock, is_daily


def _take_units_row(table: Table) -> None:
    cells = [table.pick(place, [0])[0] for place in range(table.width)] if table.rows else []
    units = [unit and not rest for rest, unit in map(split_unit, cells)]
    if any(units) and not any(re.search(r"\d\d", cell) for cell in cells):
        for place, cell in enumerate(cells):
            if units[place] or heading(cell).zone:
                table.header.cells[place] += f" ({cell.strip('()[]')})"
        table.leave_out(table.rows[:1], "units")


def _column(table: Table, numbers: Numbers, column: str, place: int | None) -> list[float | None]:
    """A column's values in knots, degrees or metres. Impossible ones, such as -999, stand for missing."""
    if place is None:
        return [None] * len(table.rows)
    written = table.cells(place)
    distinct = {written[row]: row for row in reversed(table.rows)}
    cells = {text: _cell(table, numbers, row, place, column) for text, row in reversed(distinct.items())}
    bare = [value for value, unit in cells.values() if value is not None and unit is None]
    usual = _column_unit(table, column, place, bare) if bare else None
    converted = {
        text: _converted(table, distinct[text], place, column, value, unit or usual)
        for text, (value, unit) in cells.items()
        if value is not None
    }
    low, high = _LIMITS[column]
    impossible = {text for text, value in converted.items() if not low <= value <= high}
    if rows := [row for row in table.rows if written[row] in impossible]:
        name, first = table.header.cells[place], written[rows[0]]
        table.note(f"{table.count(rows)} with an impossible {name!r}, such as {first}: taken as not observed.")
    values = [None if text in impossible else converted.get(text) for text in written]
    table.show(place, lambda row: "" if values[row] is None else f"{values[row]:.5g} {_READ_AS.get(column, 'kt')}")
    return values


def _cell(table: Table, numbers: Numbers, row: int, place: int, column: str) -> tuple[float | None, str | None]:
    """A cell's number, and the unit that it states."""
    word = (table.text(row, place) or "m").lower()
    if _UNOBSERVED.fullmatch(word):
        return None, None
    if word == "calm":
        return (0.0, "kt") if column == "wind" else (None, None)
    if column == "direction" and word in _WORDS:
        return _WORDS[word], "degrees"
    if column == "visibility" and word == "cavok":
        return 10_000.0, "m"
    text, unit = (word, None) if readings(word) else split_unit(word.strip("<>+"))
    try:
        return numbers.value(table.cells(place)[row] if text == word else text or word), unit
    except CellError as error:
        raise table.error(str(error), row, place) from None


def _column_unit(table: Table, column: str, place: int, values: list[float]) -> str:
    name = table.header.cells[place]
    if column == "direction":
        if len(values) > 12 and 0 < max(values) <= 36:
            table.note(f"{name!r} was read in degrees, though none is over 36. If they are tens, multiply them by 10.")
        return "degrees"
    if unit := heading(name).unit:
        return unit
    if column != "visibility":
        unit, other = ("kt", "km/h") if column == "wind" else ("m/s", "kt")
    else:
        unit, other = ("m", "ft") if max(values) > _LARGEST_VISIBILITY_KM else ("km", "miles")
    table.note(f"{name!r} states no unit, and was read in {unit}. If that is wrong, head it as '{name} ({other})'.")
    return unit


def _converted(table: Table, row: int, place: int, column: str, value: float, unit: str | None) -> float:
    units = {"direction": {"degrees": 1.0}, "visibility": DISTANCE_UNITS}.get(column, SPEED_UNITS)
    if unit not in units:
        raise table.error(f"{unit} is no unit of {column}. Use one of: {', '.join(units)}.", row, place)
    return 1.625 * value**1.5 if unit == "Beaufort" and 0 <= value < 1e3 else value * units[unit]


def _times(table: Table, at: dict[str, int]) -> tuple[list[float], Clock, bool]:
    """Join each row's date and time into one cell, and read those as any list's times are read."""
    sources = [at[column] for column in _TIME_PARTS if column in at]
    written = [
        _written_time(*parts) for parts in zip(*(table.texts(at.get(name)) for name in _TIME_PARTS), strict=True)
    ]
    if "" in written:
        raise table.error("the row has no time. Add it, or delete the row.", written.index(""), sources[0])
    is_daily = all(map(_is_only_a_date, written))
    unit = next((unit for unit, form in _COUNTED.items() if all(map(form.fullmatch, written))), None)
    column = table.add_column(table.header.cells[sources[0]], [text + " 00:00" * is_daily for text in written], sources)
    # --times speaks of the list of flights that this weather goes with.
    table.options = replace(table.options, timezone=_zone(table, at), times=unit)
    seconds, clock = read_times(table, Numbers(table, [column]), [column])
    # Weather with no zone is in UTC, which has no clock changes.
    table.notes[:] = [note for note in table.notes if "clocks change" not in note and "--times" not in note]
    if clock.plain:
        table.note("its times were read as seconds of the run. If they are not, write them as 2024-05-14 06:00.")
    table.examples.setdefault(sources[0], (table.cells(sources[0])[0], clock.label(seconds[0, 0])))
    return seconds[0].tolist(), clock, is_daily


def _written_time(*cells: str | None) -> str:
    """A row's time from those of `_TIME_PARTS` that it has."""
    time, date, hour, day, month, year = cells
    if time and _HAS_DATE.search(time):
        date, time = (time, None) if hour and ":" not in time else (None, time)
    elif not date:
        date = f"{year}-{month:0>2}-{day:0>2}" if year and month and day else day
    if date and (hour or time):
        date = re.sub(r"[T ]00:00(:00)?$", "", date)
    if not time and hour and not (date and ":" in date):
        time = _clock_time(hour)
    elif time and date:
        time = _clock_time(time)
    return " ".join(_spelled_out(text) for text in (date, time) if text)


def _is_only_a_date(text: str) -> bool:
    return ":" not in text and not readings(text) and parse_stamp(f"{text} 00:00") is not None


def _clock_time(text: str) -> str:
    """6 and 0600 are both 6:00."""
    if not re.fullmatch(r"\d{1,4}", digits := text.removesuffix(".0")):
        return text
    return f"{digits}:00" if len(digits) < 3 else f"{digits[:-2]}:{digits[-2:]}"


def _spelled_out(text: str) -> str:
    """20240514 is a day and 2024051406 an hour, as weather services write them, and neither is a Unix time."""
    if match := _COMPACT.fullmatch(text):
        return "-".join(match.groups()[:3]) + (f" {match[4]}:00" if match[4] else "")
    return text


def _zone(table: Table, at: dict[str, int]) -> str | None:
    """The zone that the header or the lines above it state, and else the user's."""
    stated = [heading(table.header.cells[at[column]]).zone for column in ("time", "hour", "date") if column in at]
    above = table.decoded.text[:5_000].split("\n")[: max(0, table.header.line - 1)]
    if any("utc_offset_seconds" in line for line in above):  # Open-Meteo
        stated += [heading(cell).zone for line in above[1:] for cell in line.split(",")]
    zone = next(filter(None, stated), None)
    if zone is not None and zone not in available_timezones():
        raise table.error(f"{zone!r} is no time zone. Write one such as UTC or Europe/Paris.", table.header)
    if zone is None and (zone := table.options.timezone):
        table.note(f"its times were read in {zone}, as --timezone says. If they are UTC, head them 'time (UTC)'.")
    return zone
