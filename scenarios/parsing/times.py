"""A table's time columns as seconds on one clock."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from ..clock import DAY, Clock
from .columns import split_name
from .dates import Cell, dated_seconds
from .numerals import Numbers, readings
from .stamps import Stamp, parse_stamp
from .table import Table

_SCALES = {"seconds": 1, "minutes": 60, "milliseconds": 0.001}
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_SECONDS = ("sec", "s")
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d[01]\d[0-3]\d ?[0-2]\d[0-5]\d(?:[0-5]\d)?")
_DOTTED_TIME = re.compile(r"(?<!\S)\d\d?\.\d\d(?:\.\d\d)?$")
_LATEST_SERVICE_HOUR = 30  # timetables count on past midnight, as in 25:10, but not this far
_SLACK = 4 * 3600  # how far a time of day may lie on the unexpected side of its row's main time


def read_times(
    table: Table, numbers: Numbers, columns: Sequence[int], *, earlier: Sequence[int] = (), day: int | None = None
) -> tuple[dict[Cell, float], Clock]:
    """Seconds by ``(row index, column)`` for every cell that is not empty, and their clock.

    The first of ``columns`` is each row's main time and must be filled. Times of day in the others follow it, or
    precede it if their column is among ``earlier``. ``day`` is a column of dates for times of day.
    """
    bare, stamps = _parse_cells(table, numbers, columns)
    unlimited = {cell: bare.pop(cell) for cell in list(bare) if bare[cell] == math.inf and cell[1] != columns[0]}
    units = _units(table, bare, columns)
    seconds = {}
    for cell, value in bare.items():
        if (unit := units[cell[1]]) in _SCALES:
            seconds[cell] = value * _SCALES[unit]
        else:
            stamps[cell] = _number_as_stamp(table, cell, value, unit)
    if not stamps:
        return seconds | unlimited, Clock()
    if seconds:
        index, column = min(seconds if len(seconds) <= len(stamps) else stamps)
        message = f"{table.rows[index].cells[column]!r} is unlike the other times. Use seconds or clock times."
        raise table.error(message, table.rows[index], column)
    _check_has_times(table, stamps, columns[0])
    _add_days(table, stamps, columns[0], day)
    _place_beside_main(stamps, columns[0], earlier)
    if any(stamp.dates for stamp in stamps.values()):
        seconds, clock = dated_seconds(table, stamps, columns[0])
        return seconds | unlimited, clock
    return {cell: stamp.seconds for cell, stamp in stamps.items()} | unlimited, Clock("time")


def _parse_cells(table: Table, numbers: Numbers, columns: Sequence[int]) -> tuple[dict[Cell, float], dict[Cell, Stamp]]:
    bare, stamps = {}, {}
    for column in columns:
        in_utc = split_name(table.header.cells[column])[1] == "utc"
        for index, row in enumerate(table.rows):
            if (text := table.text(row, column)) is None:
                continue
            if (
                ":" not in text
                and readings(text.removesuffix("sec").removesuffix("s").strip())
                and not _COMPACT_DATE.fullmatch(text)
            ):
                bare[index, column] = numbers.read(row, column, units=_SECONDS) or 0.0
            elif stamp := parse_stamp(_DOTTED_TIME.sub(lambda match: match[0].replace(".", ":"), text)):
                stamps[index, column] = stamp._replace(offset=0) if in_utc and stamp.offset is None else stamp
            else:
                message = f"{text[:40]!r} is not a time. Write seconds, 14:05:30 or 2024-05-10T14:05:30."
                raise table.error(message, row, column)
    return bare, stamps


def _units(table: Table, bare: dict[Cell, float], columns: Sequence[int]) -> dict[int, str]:
    """What each column's bare numbers count: by the flag, the header, the main column's header, or their look."""
    stated = {column: split_name(table.header.cells[column])[1].replace("utc", "") for column in columns}
    if chosen := table.source.options.times:
        return dict.fromkeys(columns, chosen)
    default = stated[columns[0]] or _evident_unit(table, bare)
    return {column: unit or default for column, unit in stated.items()}


def _evident_unit(table: Table, bare: dict[Cell, float]) -> str:
    if not bare:
        return "seconds"
    texts = {cell: table.rows[cell[0]].cells[cell[1]] for cell in bare}
    low, high = min(bare.values()), max(bare.values())
    padded = next((cell for cell, text in texts.items() if text.startswith("0")), None)
    if padded and all(re.fullmatch(r"[0-2]\d[0-5]\d([0-5]\d)?", text) for text in texts.values()):
        message = f"{texts[padded]!r} could be a time of day or seconds. Add --times hhmm or --times seconds."
        raise table.error(message, table.rows[padded[0]], padded[1])
    if 1e11 < low <= high < 1e13:
        raise table.error(f"{low:.0f} is too large for seconds. If it is a Unix time, add --times milliseconds.")
    # As seconds, these would put all the flights within moments, at a precision that no clock gives.
    crowded = high - low < max(2, len(table.rows) / 2) and any(round(value, 3) != value for value in bare.values())
    if crowded and (0 <= low <= high < 2 or 20_000 < low <= high < 80_000):
        table.note("times were read as spreadsheet dates, which count days. If they are seconds, add --times seconds.")
        return "spreadsheet"
    if high < 24 and all(re.fullmatch(r"\d\d?\.[0-5]\d", text) for text in texts.values()):
        table.note("times were read as seconds. If they are hours and minutes, add --times hhmm.")
    return "seconds"


def _number_as_stamp(table: Table, cell: Cell, value: float, unit: str) -> Stamp:
    row = table.rows[cell[0]]
    text = row.cells[cell[1]]
    if unit == "spreadsheet" and 0 <= value < 100_000:
        days = int(value) if value > 366 else 0
        seconds = (value - days) * DAY
        # A date kept to five decimals is up to 0.43 s off the whole second that it stands for.
        return Stamp(round(seconds), {"iso": _SPREADSHEET_EPOCH + timedelta(days)} if days else {})
    digits = re.sub(r"\.(?=\d\d$)", "", text)
    digits = digits.zfill(4 if len(digits) <= 4 else 6)
    if unit == "hhmm" and (stamp := parse_stamp(":".join(filter(None, (digits[:2], digits[2:4], digits[4:]))))):
        return stamp
    raise table.error(f"{text!r} is not a time in the form {unit}. Correct it, or give another --times.", row, cell[1])


def _check_has_times(table: Table, stamps: dict[Cell, Stamp], main: int) -> None:
    """A lone date may stand for midnight, but a whole column of them has lost its times."""
    written = ((stamp, table.rows[index].cells[main]) for (index, column), stamp in stamps.items() if column == main)
    if all(stamp.dates and not stamp.seconds and ":" not in text for stamp, text in written):
        raise table.error("the dates have no time of day. Write them as 2024-05-10 14:05:30.", table.rows[0], main)


def _add_days(table: Table, stamps: dict[Cell, Stamp], main: int, day: int | None) -> None:
    """Give each main time of day its date, or else its day as the order and spread of the times suggest."""
    undated = [cell for cell, stamp in stamps.items() if cell[1] == main and not stamp.dates]
    if undated and day is not None:
        for cell in undated:
            row = table.rows[cell[0]]
            if not (written := parse_stamp(row.cells[day])) or not written.dates:
                message = (
                    f"{row.cells[day][:40]!r} is not a date. Write it as 2024-05-10, or ignore it with --column date="
                )
                raise table.error(message, row, day)
            stamps[cell] = stamps[cell]._replace(dates=written.dates)
    elif undated and any(stamp.dates for stamp in stamps.values()):
        raise table.error("this time has no date, though others do. Add it.", table.rows[undated[0][0]], main)
    elif undated:
        _to_one_offset(stamps, stamps[undated[0]].offset)
        for cell, days in zip(undated, _days(table, [stamps[cell].seconds for cell in undated]), strict=True):
            stamps[cell] = stamps[cell]._replace(seconds=stamps[cell].seconds + days * DAY)


def _to_one_offset(stamps: dict[Cell, Stamp], offset: float | None) -> None:
    for cell, stamp in stamps.items():
        if offset is not None and stamp.offset not in (None, offset):
            stamps[cell] = Stamp((stamp.seconds - (stamp.offset or 0) + offset) % DAY, {}, offset)


def _days(table: Table, times: list[float]) -> list[int]:
    """How many midnights lie before each time of day."""
    remedy = "If that is wrong, add a date column."
    if max(times) >= _LATEST_SERVICE_HOUR * 3600 and all(time < 60 * 3600 and time % 60 == 0 for time in times):
        table.note("times were read as hours and minutes. If they are minutes and seconds, write them as 0:MM:SS.")
    if max(times) >= DAY or max(times) - min(times) <= DAY / 2:
        return [0] * len(times)
    steps = [after - before for before, after in pairwise(times)]
    lull, start = max((after - before, after) for before, after in pairwise(sorted(times)))
    if min(steps) < -DAY / 2 and all(step < -DAY / 2 or -3600 < step < DAY / 2 for step in steps):
        days = [0]
        for step in steps:
            days.append(days[-1] + (step < -DAY / 2))
        table.note(f"the times have no dates, and were taken to cross midnight in the order of the rows. {remedy}")
        return days
    if lull > DAY / 2:
        table.note(
            f"the times have no dates, so they were run from {Clock('time').label(start)} across midnight. {remedy}"
        )
        return [int(time < start) for time in times]
    if min(steps) < 0 and lull > DAY - (max(times) - min(times)):
        table.note(f"the times have no dates, and were all taken to be on one day. {remedy}")
    return [0] * len(times)


def _place_beside_main(stamps: dict[Cell, Stamp], main: int, earlier: Sequence[int]) -> None:
    """Put each other time of day on the day that suits its row's main time."""
    for (index, column), stamp in stamps.items():
        if column != main and not stamp.dates:
            anchor = stamps[index, main]
            first = anchor.seconds - (DAY - _SLACK if column in earlier else _SLACK)
            seconds = stamp.seconds if stamp.seconds >= DAY else first + (stamp.seconds - first) % DAY
            offset = anchor.offset if stamp.offset is None else stamp.offset
            stamps[index, column] = Stamp(round(seconds, 6), anchor.dates, offset)
