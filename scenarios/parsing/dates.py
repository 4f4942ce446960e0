"""Times with dates: the order of day and month, time zones, and clock changes."""

from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from ..clock import Clock
from .stamps import Stamp
from .table import Table

#: A row's index among a table's rows, and a column.
Cell = tuple[int, int]

# Local times with no zone are checked against the nights on which these change their clocks.
_COMMON_ZONES = ("Europe/London", "Europe/Paris", "America/New_York")


def dated_seconds(table: Table, stamps: dict[Cell, Stamp], main: int) -> tuple[dict[Cell, float], Clock]:
    """Seconds since the midnight before the first main time, and their clock."""
    order, is_certain = _date_order(table, stamps)
    name = table.source.options.timezone
    zone = ZoneInfo(name) if name else None
    local = {
        cell: datetime.combine(stamp.dates.get("iso") or stamp.dates[order], time()) + timedelta(seconds=stamp.seconds)
        for cell, stamp in stamps.items()
    }
    naive = [cell for cell, stamp in stamps.items() if stamp.offset is None]
    if zone is None and len(naive) == len(stamps):
        _note_clock_change(table, min(local.values()), max(local.values()))
        moments = local
    else:
        if zone is None and naive:
            message = "this time has no zone, though others do. Say which it is in with --timezone, such as UTC."
            raise table.error(message, table.rows[naive[0][0]], naive[0][1])
        moments = {cell: local[cell].replace(tzinfo=_fixed(stamp.offset or 0)) for cell, stamp in stamps.items()}
        if zone is not None:
            moments |= _in_zone(table, {cell: local[cell] for cell in naive}, zone, main)
    first = min(moment for cell, moment in moments.items() if cell[1] == main)
    midnight = (first.astimezone(zone) if zone else first).replace(hour=0, minute=0, second=0, microsecond=0)
    origin = midnight.astimezone(UTC) if zone else midnight
    seconds = {cell: (moment - origin).total_seconds() for cell, moment in moments.items()}
    return seconds, Clock("date", midnight.isoformat(), name) if is_certain else Clock("time")


def _fixed(offset: float) -> tzinfo:
    return timezone(timedelta(seconds=offset))


def _date_order(table: Table, stamps: dict[Cell, Stamp]) -> tuple[str, bool]:
    """The order that suits every date, and whether it is certain. One date alone gives the same seconds in any."""
    chosen = table.source.options.date_order
    orders = [chosen] if chosen else ["dmy", "mdy", "ymd"]
    written = {cell: stamp.dates for cell, stamp in stamps.items() if "iso" not in stamp.dates}
    for (index, column), dates in written.items():
        if not (orders := [order for order in orders if order in dates]):
            row = table.rows[index]
            against = f"--date-order {chosen}" if chosen else "the order of day and month in the dates above it"
            raise table.error(f"the date of {row.cells[column]!r} does not fit {against}. Correct it.", row, column)
    readings: dict[tuple[date, ...], str] = {
        tuple(dates[order] for dates in written.values()): order for order in reversed(orders)
    }
    if len(readings) == 1:
        return orders[0], True
    if len(written) == len(stamps) and all(len(set(dates)) == 1 for dates in readings):
        table.note("its one date can be read in more than one order, so only times are shown. --date-order settles it.")
        return orders[0], False
    (index, column), dates = next(item for item in written.items() if len({item[1][order] for order in orders}) > 1)
    options = " or ".join(f"--date-order {order} ({dates[order]:%d %B %Y})" for order in orders)
    raise table.error(f"the date can be read in more than one order. Add {options}.", table.rows[index], column)


def _in_zone(table: Table, local: dict[Cell, datetime], zone: ZoneInfo, main: int) -> dict[Cell, datetime]:
    """Fix each local time's offset. In the hour that comes twice, the order of the rows tells which is meant."""
    repeated = _second_passes({cell: moment for cell, moment in local.items() if cell[1] == main}, zone)
    moments: dict[Cell, datetime] = {}
    for cell, moment in sorted(local.items(), key=lambda item: item[0][1] != main):
        row = table.rows[cell[0]]
        before, after = (moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if before > after:
            message = f"the clocks of {zone.key} skipped {moment}. Correct it, or give another --timezone."
            raise table.error(message, row, cell[1])
        if before == after:
            moments[cell] = before
        elif anchor := moments.get((cell[0], main)):
            moments[cell] = before if abs(before - anchor) <= abs(after - anchor) else after
        elif cell in repeated:
            moments[cell] = after if repeated[cell] else before
        else:
            message = f"{moment} came twice in {zone.key}, as the clocks went back. Add its offset, such as +01:00."
            raise table.error(message, row, cell[1])
    return moments


def _second_passes(local: dict[Cell, datetime], zone: ZoneInfo) -> dict[Cell, bool]:
    """For times in a repeated hour, whether each is in its second pass. Empty unless the rows step back just once."""
    cells, times = list(local), list(local.values())
    twice = [zone.utcoffset(moment) != zone.utcoffset(moment.replace(fold=1)) for moment in times]
    steps_back = [place for place in range(1, len(times)) if times[place] < times[place - 1]]
    if len(steps_back) != 1 or not (twice[steps_back[0]] and twice[steps_back[0] - 1]):
        return {}
    return {cell: place >= steps_back[0] for place, cell in enumerate(cells)}


def _note_clock_change(table: Table, first: datetime, last: datetime) -> None:
    for zone in map(ZoneInfo, _COMMON_ZONES):
        if zone.utcoffset(first) != zone.utcoffset(last.replace(fold=1)):
            table.note(
                "the times have no zone and span a night on which many clocks change. They were read as if none did."
                " If they are local, add --timezone, such as Europe/London."
            )
