"""Giving each flight an id of its own."""

import re
from collections import Counter
from collections.abc import Sequence

from .names import split_name
from .table import Table


def index_column(table: Table) -> int | None:
    """A first column with no name and no value twice, as pandas and R write their index."""
    if not any(table.header.cells[: table.width]) or not re.fullmatch(
        r"(unnamed0|index)?", split_name(table.header.cells[0])[0]
    ):
        return None
    cells = table.cells(0)
    return 0 if 0 not in table.uses and all(cells) and len(set(cells)) == len(cells) else None


def numbered(table: Table, ids: Sequence[str], times: Sequence[float]) -> list[str]:
    """Number the ids that come again, in order of time: ``EIN12``, ``EIN12#2``."""
    unique, taken = list(ids), set(ids)
    if len(taken) == len(ids):
        return unique
    uses: Counter[str] = Counter()
    for index in sorted(range(len(ids)), key=times.__getitem__):
        name = ids[index]
        uses[name] += 1
        if uses[name] > 1:
            while f"{name}#{uses[name]}" in taken:
                uses[name] += 1
            unique[index] = f"{name}#{uses[name]}"
    repeats = [new for old, new in zip(ids, unique, strict=True) if old != new]
    table.note(f"ids that come again were numbered, as in {repeats[0]} ({len(repeats):,} in all).")
    return unique
