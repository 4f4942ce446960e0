"""Positions set aside on disk and handed back one aircraft at a time, so that memory does not grow with the input."""

import tempfile
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cleaning import POSITION

_BUCKETS = 512
_BATCH_ROWS = 200_000


class Label(NamedTuple):
    """What a position says of its flight. All positions with one ``key`` are one aircraft's."""

    key: str
    flight_id: str
    icao24: str
    callsign: str
    type: str


class PositionStore:
    """A temporary file of positions, in batches. Each is sorted into buckets, and an aircraft is in one bucket.

    Rows may so come in any order, and a flight may be spread over several files.
    """

    def __init__(self) -> None:
        self.count = 0
        self.labels: list[Label] = []
        self._numbers: dict[Label, int] = {}
        self._aircraft: dict[str, int] = {}
        self._owners: list[int] = []  # each label's aircraft; its bucket is the remainder
        self._waiting: list[NDArray[np.void]] = []
        self._offsets: list[NDArray[np.intp]] = []
        self._file = tempfile.TemporaryFile(prefix="tmasim-tracks-")  # noqa: SIM115 (see close)

    def __contains__(self, key: str) -> bool:
        return key in self._aircraft

    def close(self) -> None:
        """Delete the file."""
        self._file.close()

    def number(self, label: Label) -> int:
        """The number by which positions refer to a label."""
        if label not in self._numbers:
            bucket = zlib.crc32(label.key.encode("utf-8", "replace")) % _BUCKETS
            self._owners.append(self._aircraft.setdefault(label.key, len(self._aircraft) * _BUCKETS + bucket))
            self._numbers[label] = len(self.labels)
            self.labels.append(label)
        return self._numbers[label]

    def add(self, positions: NDArray[np.void]) -> None:
        """Keep some positions."""
        self.count += len(positions)
        self._waiting.append(positions)
        if len(self._waiting) >= 1000 or sum(map(len, self._waiting)) >= _BATCH_ROWS:
            self._write()

    def by_aircraft(self) -> Iterator[NDArray[np.void]]:
        """Each aircraft's positions in time order."""
        self._write()
        owners = np.array(self._owners)
        for bucket in range(_BUCKETS):
            pieces = [self._read(*offsets[bucket : bucket + 2]) for offsets in self._offsets]
            positions = np.frombuffer(b"".join(pieces), POSITION)
            if len(positions):
                # Sorting by place too makes the result the same whatever the order of the rows.
                positions = positions[
                    np.lexsort((positions["y"], positions["x"], positions["t"], owners[positions["label"]]))
                ]
                cuts = np.flatnonzero(np.diff(owners[positions["label"]])) + 1
                yield from (positions[start:stop] for start, stop in pairwise([0, *cuts, len(positions)]))

    def _write(self) -> None:
        if self._waiting:
            positions, self._waiting = np.concatenate(self._waiting), []
            buckets = (np.array(self._owners, dtype=np.int64) % _BUCKETS).astype(np.int16)[positions["label"]]
            order = np.argsort(buckets, kind="stable")
            starts = np.searchsorted(buckets[order], np.arange(_BUCKETS + 1))
            self._offsets.append(self._file.tell() + starts * POSITION.itemsize)
            self._file.write(positions[order].tobytes())

    def _read(self, start: int, stop: int) -> bytes:
        if start == stop:
            return b""
        self._file.seek(start)
        return self._file.read(stop - start)
