"""The tables that are printed with any kind of results."""

from collections.abc import Callable
from typing import Any

from ..output.text_tables import Table
from ..results.base import Results
from . import capacity, comparison, sweep

_TABLES: dict[str, Callable[[Any], list[Table]]] = {
    "comparison": comparison.tables,
    "sweep": sweep.tables,
    "capacity": capacity.tables,
}


def printed_tables(results: Results) -> list[Table]:
    """The tables that have any rows."""
    return [table for table in _TABLES[results._KIND](results) if table.rows]
