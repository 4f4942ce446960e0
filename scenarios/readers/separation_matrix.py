"""Reading a separation matrix."""

import re
import warnings
from collections.abc import Sequence

from ...scheduler import Separation
from ...scheduler.limits import MAX_SEPARATION
from ..parsing.cells import Row
from ..parsing.decoding import TableLike
from ..parsing.numerals import Numbers, readings
from ..parsing.source import Source
from ..parsing.table import Table
from .read_options import ReadOptions

_LABEL_COLUMNS = 4  # The leaders' column may follow margins and an index.
_LARGEST_DISTANCE_NM = 10


def read_separation(path: TableLike, options: ReadOptions | None = None) -> Separation:
    """Read seconds between classes: a header ``leader,<class>,...``, then a row for each leader.

    Anything doubtful, such as a row that was left out, is given as a warning.
    """
    separation, notes = separation_from(Source.open(path, options))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return separation


def separation_from(source: Source) -> tuple[Separation, list[str]]:
    """The matrix in an opened file, and notes on it."""
    table = source.table(matrix_score)
    body = zip(*map(table.cells, range(table.width)), strict=True)
    label = _label_column([table.header, *(Row(0, list(cells)) for cells in body)])[1]
    _check_corner(table, label)
    columns = _follower_columns(table, label)
    numbers = Numbers(table, columns.values())
    names = {name.casefold(): name for name in columns}
    seconds: dict[str, dict[str, float]] = {}
    for row in table.rows:
        written = table.checked(table.cells(label)[row], row, label)
        leader = names.get(written.casefold())
        if leader is None or leader in seconds:
            fault = "has no column" if leader is None else "has a row already"
            raise table.error(f"leader {written!r} {fault}. Give each class one row and one column.", row)
        seconds[leader] = {follower: _gap(table, numbers, row, column) for follower, column in columns.items()}
    if missing := [name for name in columns if name not in seconds]:
        raise table.error(f"class {missing[0]!r} has no row. Give each class one row and one column.")
    if 0 < max(max(row.values()) for row in seconds.values()) <= _LARGEST_DISTANCE_NM:
        table.note("every value is tiny for seconds. If they are miles or minutes, turn them into seconds.")
    return Separation({name: seconds[name] for name in columns}), table.notes


def matrix_score(rows: Sequence[Row]) -> int:
    """How many of the first row's names come again down one column."""
    return _label_column(rows)[0]


def _label_column(rows: Sequence[Row]) -> tuple[int, int]:
    """The score and the place of the column that names the leaders."""
    header = [cell.casefold() for cell in rows[0].cells]
    scores = {}
    headed = [place for place, name in enumerate(header) if name.startswith("lead")][:1]
    for place in {*range(min(_LABEL_COLUMNS, len(header))), *headed}:
        below = {row.cells[place].casefold() for row in rows[1:] if place < len(row.cells)}
        others = set(header if place in headed else header[place + 1 :]) - {header[place], ""}
        scores[place] = len(below & others) + (place in headed and bool(others))
    return max(scores.values()), max(sorted(scores), key=scores.__getitem__)


def _check_corner(table: Table, label: int) -> None:
    corner = table.header.cells[label]
    if re.match(r"follow|trail", corner, re.IGNORECASE):
        message = (
            f"{corner!r} suggests that the rows are followers. Make the rows leaders, and head their column 'leader'."
        )
        raise table.error(message, table.header)


def _follower_columns(table: Table, label: int) -> dict[str, int]:
    """The columns of classes. One that is no leader's and holds no numbers is a remark."""
    leaders = {cell.casefold() for cell in table.cells(label)}
    columns: dict[str, int] = {}
    for place, name in enumerate(table.header.cells):
        is_numeric = place > label and all(map(readings, table.cells(place)))
        if name and place != label and (name.casefold() in leaders or is_numeric):
            if name.casefold() in map(str.casefold, columns):
                raise table.error(f"class {name!r} has two columns. Give each class one.", table.header)
            columns[table.checked(name, table.header, place)] = place
    if not columns or not table.rows:
        raise table.error("this is no separation matrix. Write a header leader,H,M,L and then a row for each leader.")
    return columns


def _gap(table: Table, numbers: Numbers, row: int, column: int) -> float:
    value = numbers.read(row, column, units=("sec", "s"))
    if value is None or not 0 <= value <= MAX_SEPARATION:
        written = repr(cell) if (cell := table.cells(column)[row]) else "empty"
        raise table.error(f"the separation is {written}. Give every pair 0 to {MAX_SEPARATION:g} seconds.", row, column)
    return value
