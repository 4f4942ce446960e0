"""Numbers as people write them: with either decimal mark, and with thousands set apart."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from .cells import Row, StoredNumber
from .table import Table

_GROUPED = r"[1-9]\d{0,2}(?:[%s '\u2019]\d{3})+"
_FORMS = {
    mark: re.compile(rf"[+-]?(?:(?:{_GROUPED % other}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d{{1,3}})?", re.ASCII)
    for mark, other in (".,", ",.")
}
_UNLIMITED = {"inf", "+inf", "infinity", "∞"}


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text. Empty if it is no number."""
    if isinstance(text, StoredNumber) or (text.isascii() and text.isdigit()):
        return dict.fromkeys(".,", float(text))
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-")
    if text in _UNLIMITED:
        return dict.fromkeys(".,", math.inf)
    return {
        mark: float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


class Numbers:
    """Reads a table's numeric columns. A cell such as 1.200 takes its meaning from the others."""

    def __init__(self, table: Table, columns: Iterable[int | None]) -> None:
        self._table = table
        self._columns = [column for column in columns if column is not None]

    def read(self, row: Row, column: int | None, *, units: tuple[str, ...] = ()) -> float | None:
        """A cell's value, or None if it is empty. The number may be followed by one of ``units``."""
        if column is None or self._table.text(row, column) is None:
            return None
        text = row.cells[column]
        bare = next((text[: -len(unit)].strip() for unit in units if text.lower().endswith(unit)), text)
        values = readings(bare)
        if not values:
            raise self._table.error(f"{text[:40]!r} is not a number. Write one such as 90 or 1.5.", row, column)
        if (chosen := self._chosen_mark) and chosen not in values:
            raise self._table.error(
                f"{text!r} does not fit --decimal {self._table.source.options.decimal}.", row, column
            )
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        if mark := chosen or self._evident_mark or ("." if self._table.delimiter == "," and "." in text else None):
            return values[mark]
        raise self._table.error(
            f"{text!r} could be {values['.']:g} or {values[',']:g}. Add --decimal point or --decimal comma.",
            row,
            column,
        )

    @property
    def _chosen_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self._table.source.options.decimal or "")

    @cached_property
    def _evident_mark(self) -> str | None:
        cells = {row.cells[column] for row in self._table.rows for column in self._columns}
        marks = {mark for cell in cells if len(values := readings(cell)) == 1 for mark in values}
        return marks.pop() if len(marks) == 1 else None
