"""Making flights' ids unique."""

from collections import Counter
from collections.abc import Sequence

from .table import Table


def numbered(table: Table, ids: Sequence[str], times: Sequence[float]) -> list[str]:
    """Number the ids that come again, in order of time: ``EIN12``, ``EIN12#2``."""
    unique, taken = list(ids), set(ids)
    uses: Counter[str] = Counter()
    for index in sorted(range(len(ids)), key=times.__getitem__):
        name = ids[index]
        uses[name] += 1
        if uses[name] > 1:
            while f"{name}#{uses[name]}" in taken:
                uses[name] += 1
            unique[index] = f"{name}#{uses[name]}"
    if repeats := [new for old, new in zip(ids, unique, strict=True) if old != new]:
        table.note(f"ids that come again were numbered, as in {repeats[0]} ({len(repeats):,} in all).")
    return unique
