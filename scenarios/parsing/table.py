"""The one way in for tables: open a file, find its header, and hand out cells with their place."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ...scheduler.errors import InputError
from ...scheduler.limits import MAX_FLIGHTS
from ..readers.read_options import ReadOptions
from .cells import DELIMITERS, Row, text_rows, within_limits, workbook_sheets
from .decoding import Decoded, FilePath, decode, read_bytes

#: How much the first of some rows looks like the header that a reader wants; 0 if not at all.
HeaderScore = Callable[[Sequence[Row]], int]

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n", "-", "--", "\u2013", "\u2014"}
_TITLE_ROWS = 60
_HEAD_CHARACTERS = 500_000
_ONE_QUOTED_COLUMN = re.compile(r'(?:"(?:[^"\n]|"")*+"(?:\n++|\Z))++')
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|average|mean|合计|总计):?", re.IGNORECASE)


@dataclass
class Source:
    """An opened file: text, or a workbook's sheets."""

    name: str
    options: ReadOptions
    decoded: Decoded
    sheets: dict[str, list[Row]] | None = None

    @classmethod
    def open(cls, path: FilePath, options: ReadOptions | None = None) -> "Source":
        """Read a file once, telling a workbook from text by its content."""
        name, options, data = str(path), options or ReadOptions(), read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            return cls(name, options, Decoded(""), workbook_sheets(data, name, options.sheet))
        decoded = decode(data, name, options.encoding)
        if not decoded.text.strip():
            raise InputError(f"{name} is empty. Give a file with a header and at least one row.")
        return cls(name, options, decoded)

    def best_score(self, score: HeaderScore) -> int:
        """How well any row near the top fits as a header."""
        return max((_find_header(rows, score)[0] for rows in self._heads().values()), default=0)

    def table(self, score: HeaderScore) -> "Table":
        """The table under the row that fits best as a header."""
        heads = self._heads()
        scores = {key: _find_header(rows, score)[0] for key, rows in heads.items()}
        key = max(scores, key=lambda key: (scores[key], len(heads[key][0].cells)), default=None)
        if key is None:
            raise InputError(f"{self.name} is empty. Give a file with a header and at least one row.")
        if self.sheets is None:
            rows = within_limits(text_rows(self._text(), key, self.name), self.name)
        else:
            self._check_one_sheet([title for title, value in scores.items() if value >= min(2, scores[key])])
            rows = self.sheets[key]
        start = _find_header(rows, score)[1]
        table = Table(self, key if self.sheets is None else None, rows[start], rows[start + 1 :])
        table.tidy(rows[:start])
        if len(table.rows) > MAX_FLIGHTS:
            raise table.error(f"{len(table.rows):,} rows are over the limit of {MAX_FLIGHTS:,}. Split the file.")
        return table

    def _text(self) -> str:
        text = re.sub(r'\A"?sep=.?"?[,;]*(?=\n)', "", self.decoded.text)  # Excel's hint
        if _ONE_QUOTED_COLUMN.fullmatch(text):  # as a spreadsheet saves a file that it opened with the wrong delimiter
            return re.sub(r'(?m)^"|"$', "", text).replace('""', '"')
        return text

    def _heads(self) -> dict[str, list[Row]]:
        """The first rows of each sheet, or under each delimiter."""
        if self.sheets is not None:
            return {title: rows[: 2 * _TITLE_ROWS] for title, rows in self.sheets.items() if rows}
        head, heads, faults = self._text()[:_HEAD_CHARACTERS], {}, []
        for delimiter in (mark for mark in DELIMITERS if mark in head or mark == ","):
            try:
                heads[delimiter] = list(islice(text_rows(head, delimiter, self.name, strict=False), 2 * _TITLE_ROWS))
            except InputError as error:
                faults.append(error)  # Another delimiter may suit it.
        if not heads:
            raise faults[0]
        if len(heads) > 1 and any(rows and rows[-1].cells[1:] for mark, rows in heads.items() if mark != " "):
            heads.pop(" ", None)  # Blanks are a last resort, as cells and titles hold them too.
        return {delimiter: rows for delimiter, rows in heads.items() if rows}

    def _check_one_sheet(self, titles: list[str]) -> None:
        if len(titles) > 1:
            raise InputError(f"{self.name} has several sheets that fit: {', '.join(titles)}. Choose one with --sheet.")


def _find_header(rows: Sequence[Row], score: HeaderScore) -> tuple[int, int]:
    """The best score and the first row that has it."""
    scores = [score(rows[start : start + _TITLE_ROWS]) for start in range(min(len(rows), _TITLE_ROWS))]
    return max(scores), scores.index(max(scores))


@dataclass
class Table:
    """A header and the rows under it, all of one width, with notes on whatever was assumed or left out."""

    source: Source
    delimiter: str | None
    header: Row
    rows: list[Row]
    notes: list[str] = field(default_factory=list)

    def error(self, message: str, row: Row | None = None, column: int | None = None) -> InputError:
        """An error that names the file and the place."""
        place = [self.source.name]
        if row is not None:
            place.append(f"{'line' if self.delimiter else 'row'} {row.line}")
        if column is not None:
            place.append(f"column {self.header.cells[column]!r}")
        return InputError(f"{', '.join(place)}: {message}")

    def note(self, message: str) -> None:
        """Record something that the user should know."""
        if (line := f"{self.source.name}: {message}") not in self.notes:
            self.notes.append(line)

    def text(self, row: Row, column: int | None) -> str | None:
        """A cell's text, or None if it is empty, says ``NA`` or its column is absent."""
        if column is None or row.cells[column].lower() in MISSING:
            return None
        return self.verbatim(row, column)

    def verbatim(self, row: Row, column: int) -> str:
        """A cell's text, even if it says ``NA``."""
        cell, decoded = row.cells[column], self.source.decoded
        if decoded.guessed and not cell.isascii():
            if not decoded.doubtful.isdisjoint(cell):
                message = (
                    f"the file is not UTF-8, and its encoding is unclear. As {decoded.guessed} this reads"
                    f" {cell[:60]!r}. If that is right, add --encoding {decoded.guessed}; if not, name another"
                    " (cp1252, cp1250, cp1251, gbk), or save the file as UTF-8."
                )
                raise self.error(message, row, column)
            self.note(f"not UTF-8, so read as {decoded.guessed}. If names look wrong, give --encoding.")
        return str(cell)

    def leave_out(self, rows: Sequence[Row], reason: str) -> None:
        """Drop rows, with a count and a reason."""
        if rows:
            lines = {row.line for row in rows}
            self.rows = [row for row in self.rows if row.line not in lines]
            self.note(f"{count_rows(rows)} left out: {reason}.")

    def tidy(self, above: Sequence[Row]) -> None:
        """Set aside what is not data, and bring the rest to the header's width."""
        names = [cell.casefold() for cell in self.header.cells if cell]
        others = defaultdict(list)
        for row in self.rows:
            if reason := _why_not_data(row, names):
                others[reason].append(row)
        for reason, rows in others.items():
            self.leave_out(rows, reason)
        self.leave_out([row for row in above if sum(map(bool, row.cells)) >= max(3, len(names))], "above the header")
        if self.delimiter:
            self._name_row_labels()
            self._check_widths()
        width = len(self.header.cells)
        self.rows = [Row(row.line, row.cells[:width] + [""] * (width - len(row.cells))) for row in self.rows]

    def _name_row_labels(self) -> None:
        """R writes no header cell over its quoted row numbers, nor over a matrix's row names."""
        if self.rows and all(len(row.cells) == len(self.header.cells) + 1 for row in self.rows):
            labels = [row.cells[0] for row in self.rows]
            quoted = re.findall(r'(?m)^"(\d+)"', self.source.decoded.text)
            if labels in (quoted, self.header.cells) and self.header.cells[0] and len(set(labels)) == len(labels):
                self.header.cells.insert(0, "")
                self.note("the rows have one cell more than the header, so the first was taken as a row label.")

    def _check_widths(self) -> None:
        width = max((place for place, cell in enumerate(self.header.cells, 1) if cell), default=0)
        for row in self.rows:
            if any(row.cells[len(self.header.cells) :]) or (
                self.delimiter == " " and sum(map(bool, row.cells)) < width
            ):
                raise self.error(
                    f"the row has {len(row.cells)} cells and the header {width}. Give each column one cell, and put"
                    f" quotes round any that holds {self.delimiter!r}, such as a decimal comma.",
                    row,
                )
        if short := [row for row in self.rows if len(row.cells) < width]:
            self.note(f"{count_rows(short)} shorter than the header: the last cells were taken as empty.")


def count_rows(rows: Iterable[Row]) -> str:
    """Such as ``3 rows (lines 4, 9, 12)``."""
    lines = [str(row.line) for row in rows]
    plural = "s" if len(lines) > 1 else ""
    return f"{len(lines):,} row{plural} (line{plural} {', '.join(lines[:5])}{', ...' if len(lines) > 5 else ''})"


def _why_not_data(row: Row, header: list[str]) -> str:
    filled = [cell for cell in row.cells if cell]
    first = filled[0]
    if first.startswith("# ") or (len(filled) == 1 and _is_remark(first)):
        return "a comment"
    if len(filled) == len(header) and [cell.casefold() for cell in filled] == header:
        return "the header again"
    if _TOTAL.fullmatch(first) and not any(cell[0].isalpha() for cell in filled[1:]):
        return "a total"
    if all(not cell.strip("-=:_+ ") or cell.lower() in MISSING for cell in filled):
        return "no values"
    return ""


def _is_remark(cell: str) -> bool:
    """Whether a lone cell is prose, and not a row cut short or written with another delimiter."""
    return cell.startswith(("#", "//", "```")) or (
        len(re.findall(r"[^\W\d]{2,}", cell)) > 1 and not re.search(r"[,;\t].*[,;\t]", cell)
    )
