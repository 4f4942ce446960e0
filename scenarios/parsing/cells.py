"""From delimited text or a workbook to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from ...scheduler.errors import InputError, suggest
from ...scheduler.limits import MAX_CLASSES, MAX_FLIGHTS

MAX_ROWS = MAX_FLIGHTS + 1_000  # room for titles and notes
MAX_COLUMNS = MAX_CLASSES + 100
MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_LINES = 1_100_000  # a spreadsheet may save all its empty rows

DELIMITERS = (",", ";", "\t", "|", "\uff0c", " ")
_PADDING = " \t\n\xa0\u200b\u200e\u200f\u202f\u3000"
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]{0,80}t="str")[^>]{0,80}><f[^<]{0,9000}</f>(?:<v ?/>|<v></v>)?</c>')


class Row(NamedTuple):
    """A row that is not empty, with its line number in the file."""

    line: int
    cells: list[str]


class StoredNumber(str):
    """A workbook's number, whose point is a decimal point whatever the locale."""


def text_rows(text: str, delimiter: str, name: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows of delimited text. A space as the delimiter stands for any run of blanks."""
    if text.count("\n") > _MAX_LINES:
        raise _too_long(name)
    if delimiter == " ":
        text = re.sub(r"[ \t]+", " ", text)
    elif '" ' in text:  # Padding after a closing quote is not legal CSV, but people type it.
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and strict and any(_holds_rows(cell, delimiter, len(cells)) for cell in cells):
                raise csv.Error("a quoted cell holds whole rows")
            if len(cells) > MAX_CELLS // 100:
                raise _too_wide(name, line)
            if any(cleaned := [_clean(cell) for cell in cells]):
                yield Row(line, cleaned)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'{name}, line {line}: {error}. Look for a stray " on this line.') from None


def within_limits(rows: Iterable[Row], name: str) -> list[Row]:
    """Collect rows, stopping as soon as there are too many."""
    kept: list[Row] = []
    cells = 0
    for row in rows:
        cells += len(row.cells)
        if any(row.cells[MAX_COLUMNS:]):
            raise _too_wide(name, row.line)
        if len(kept) >= MAX_ROWS or cells > MAX_CELLS:
            raise _too_long(name)
        kept.append(row)
    return kept


def workbook_sheets(data: bytes, name: str, sheet: str | None) -> dict[str, list[Row]]:
    """The rows of the chosen sheet, or else of every visible one."""
    import openpyxl

    try:
        _check_archive(data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _chosen_sheets(book.worksheets, name, sheet)
            return {page.title: within_limits(_sheet_rows(page, name), name) for page in chosen}
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail anywhere in zipfile, the XML parser or openpyxl.
        raise InputError(f"{name} is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV.") from None


def _clean(cell: str) -> str:
    cell = cell.strip(_PADDING)
    if cell.startswith('="') and cell.endswith('"'):  # how exports keep a spreadsheet from turning 06 into 6
        return cell[2:-1]
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return "\n" in cell and cell.count(delimiter) >= max(2, width - 1)


def _too_long(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {MAX_FLIGHTS:,} rows or {MAX_CELLS:,} cells. Split it.")


def _too_wide(name: str, line: int) -> InputError:
    return InputError(f"{name}, line {line}: over the limit of {MAX_COLUMNS:,} columns. Drop those that are not used.")


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED_BYTES // 2**20} MB. Save it as CSV.")
        for item in archive.namelist():
            if item.startswith("xl/worksheets/") and (formula := _UNCALCULATED.search(archive.read(item))):
                raise InputError(
                    f"{name}: the formula in cell {formula[1].decode()} has no stored value. Open the workbook in a"
                    " spreadsheet program and save it."
                )


def _chosen_sheets(pages: list[Any], name: str, sheet: str | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"]
    by_name = {str(number): page for number, page in enumerate(pages, 1)} | {p.title.casefold(): p for p in pages}
    if sheet.casefold() not in by_name:
        raise InputError(f"{name} has no sheet {sheet!r}. {suggest(sheet, [page.title for page in pages])}")
    return [by_name[sheet.casefold()]]


def _sheet_rows(page: Any, name: str) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    seen = 0
    for line, cells in enumerate(page.iter_rows(), 1):
        seen += len(cells)
        if line > _MAX_LINES or seen > MAX_CELLS:
            raise _too_long(name)
        if any(texts := [_cell_text(cell) for cell in cells]):
            yield Row(line, texts)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.year <= 1900:  # a time of day past 24:00
        value = value - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        digits = len(cell.number_format) if set(cell.number_format or "x") == {"0"} else 0
        return StoredNumber(f"{value:0{digits}.0f}" if float(value).is_integer() else repr(value))
    return "" if value is None else _clean(str(value))
