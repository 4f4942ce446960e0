"""The tails that are worth solving on their own."""

from bisect import bisect_right
from functools import cached_property

import numpy as np

from ..kernel.layout import BACKLOG, CURVE, ORIGIN, SAMPLES, Grid

_SHORTEST = 4
#: A beam search that runs this many flights past a cut shows that it is not loose after all.
_OVERRUN = 10
#: A cut is loose if the flights before it should cost those after it less than this many samples of one delay.
_LOOSE = 0.3


class Cuts:
    """Where a problem may be cut, and the loose cuts, at which earlier flights hardly disturb later ones."""

    def __init__(self, grid: Grid) -> None:
        # Without its predecessors, a flight that was overtaken more often than its queue's last may find no place.
        overtaken = (grid.rank - grid.place).tolist()
        queues = grid.queue.tolist() if any(overtaken) else []
        of_last = dict(zip(queues, overtaken, strict=False))
        self._first = max((f + 1 for f, queue in enumerate(queues) if overtaken[f] > of_last[queue]), default=0)
        self._grid = grid

    @cached_property
    def loose(self) -> list[int]:
        """In order, from 0. Most cycles of a rolling horizon never ask."""
        loose, flights = [0], self._grid.flights
        for cut in _undisturbed(self._grid) if flights >= 3 * _SHORTEST else ():
            if max(self._first, loose[-1] + _SHORTEST) <= cut <= flights - _SHORTEST:
                loose.append(cut)
        return loose

    @cached_property
    def _firm(self) -> list[int]:
        return self.loose

    def allowed(self, flight: int) -> int:
        """The last cut at or before a flight."""
        return flight if flight >= self._first else 0

    def note_pass(self, start: int, end: int) -> None:
        """Distrust the loose cuts that a beam search ran far past, since an exact pass would redo their tails."""
        self._firm = [cut for cut in self._firm if not start < cut < end - _OVERRUN]

    def last_firm(self, flight: int) -> int:
        """The last loose cut at or before a flight that no beam search ran far past."""
        return self._firm[bisect_right(self._firm, max(flight, 0)) - 1]

    def last_loose(self, flight: int) -> int:
        """The last loose cut at or before a flight."""
        return self.loose[bisect_right(self.loose, max(flight, 0)) - 1]


def _undisturbed(grid: Grid) -> list[int]:
    curves = grid.curves[:-1]
    done = np.maximum.accumulate(grid.ideal.min(axis=1) + curves[:, BACKLOG])
    sample = np.minimum(np.maximum((done[:-1] - curves[1:, ORIGIN]) / grid.pitch, 0), SAMPLES - 1).astype(int)
    harm = curves[np.arange(1, len(curves)), CURVE + sample] - curves[1:, CURVE]
    rate = 1 if grid.makespan_only else grid.late.sum() / grid.flights
    return (np.flatnonzero(harm <= _LOOSE * grid.pitch * rate) + 1).tolist()
