"""Tables of text, for a terminal and for a notebook."""

import shutil
import textwrap
import unicodedata
from html import escape
from typing import NamedTuple

_LEAST_WIDTH, _FILE_WIDTH = 80, 120
_GAP = "  "


class Table(NamedTuple):
    """Cells of text under a title. The first ``left`` columns name the row."""

    title: str
    header: list[str]
    rows: list[list[str]]
    left: int = 1

    def text(self) -> str:
        """Plain text. Columns that do not fit the width go on below, with the rows named again."""
        lines = [self.header, *self.rows]
        widths = [max(_width(line[column]) for line in lines) for column in range(len(self.header))]
        blocks = []
        for columns in self._blocks(widths):
            block = [_GAP.join(self._pad(line, column, widths[column]) for column in columns) for line in lines]
            block.insert(1, "-" * _width(block[0]))
            blocks.append("\n".join(line.rstrip() for line in block))
        return "\n".join(filter(None, [self.title, "\n\n".join(blocks)]))

    def html(self) -> str:
        """An HTML table."""
        head = "".join(f"<th>{escape(cell)}</th>" for cell in self.header)
        body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in self.rows)
        return f"<p>{escape(self.title)}</p><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

    def _blocks(self, widths: list[int]) -> list[list[int]]:
        room = max(_LEAST_WIDTH, shutil.get_terminal_size((_FILE_WIDTH, 0)).columns)
        blocks = [list(range(self.left))]
        for column in range(self.left, len(widths)):
            used = sum(widths[other] + len(_GAP) for other in blocks[-1])
            if len(blocks[-1]) > self.left and used + widths[column] > room:
                blocks.append(list(range(self.left)))
            blocks[-1].append(column)
        return blocks

    def _pad(self, line: list[str], column: int, width: int) -> str:
        space = " " * (width - _width(line[column]))
        return line[column] + space if column < self.left else space + line[column]


def wrap(text: str) -> str:
    """A paragraph, with names and paths kept whole."""
    return textwrap.fill(text, _LEAST_WIDTH, break_on_hyphens=False, break_long_words=False)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
