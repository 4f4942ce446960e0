"""Reading weather from a table by the hour or day, such as Iowa State's ASOS CSV."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import available_timezones

from ..clock import DAY, Clock
from ..parsing.numerals import Numbers, readings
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
    return [None if written[row] in impossible else converted.get(written[row]) for row in table.rows]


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
    main = next(at[column] for column in ("time", "date", "day", "hour") if column in at)
    written = [_written_time(table, row, at, main) for row in table.rows]
    is_daily = all(
        ":" not in text and not readings(text) and not re.search(r"\d[TtZz ]\d{4}", text) for text in written
    )
    column = table.add_column(table.header.cells[main], [text + " 00:00" * is_daily for text in written])
    table.options = replace(table.options, timezone=_zone(table, at))
    read, clock = read_times(table, Numbers(table, [column]), [column])
    # Weather with no zone is in UTC, and Unix times are taken as such below.
    table.notes[:] = [note for note in table.notes if "clocks change" not in note and "--times unix" not in note]
    seconds = read[0].tolist()
    if clock.plain and 1e8 < min(seconds) <= max(seconds) < 1e10:
        midnight = min(seconds) // DAY * DAY
        clock = Clock("date", datetime.fromtimestamp(midnight, UTC).isoformat())
        seconds = [time - midnight for time in seconds]
    elif clock.plain:
        table.note("its times were read as seconds of the run. If they are not, write them as 2024-05-14 06:00.")
    return seconds, clock, is_daily


def _written_time(table: Table, row: int, at: dict[str, int], main: int) -> str:
    time, date, year, month, day, hour = (table.text(row, at.get(column)) for column in COLUMNS[:6])
    if time and re.search(r"\d[-/.].*[-/.]\d|\d{8}|[a-z]{3}.*\d{4}", time, re.IGNORECASE):
        date = None  # The time has its own.
    elif year and month and day and not date:
        date = f"{year}-{month:0>2}-{day:0>2}"
    elif not month:
        date = date or day
    if date and re.fullmatch(r"(19|20)\d{6}", date):
        date = f"{date[:4]}-{date[4:6]}-{date[6:]}"
    if (digits := (time if date and time else None if time else hour)) and re.fullmatch(r"\d{1,4}(\.0)?", digits):
        number = int(float(digits))
        time = (
            f"{number}:00"
            if number <= 24 and len(digits.removesuffix(".0")) < 3
            else f"{number // 100}:{number % 100:02}"
        )
    elif not time:
        time = hour
    if date and time:
        date = re.sub(r"[T ]00:00(:00)?$", "", date)
    if not (date or time):
        raise table.error("the row has no time. Add it, or delete the row.", row, main)
    return " ".join(filter(None, (date, time)))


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
