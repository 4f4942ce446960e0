"""Entry sectors: the directions that an airport's arrivals come from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SMOOTHING_DEGREES = 5
_MOST_SECTORS = 8
_LEAST_SHARE = 0.03
#: A sector reaches this many degrees from its main stream. What lies beyond is a sector of its own, if it is wide.
_REACH, _LEAST_WIDTH = 45, 25


class Sector(NamedTuple):
    """Bearings from the airport, clockwise from ``start`` up to ``end``, and the bearing of their main stream."""

    start: float
    end: float
    bearing: float


def in_sector(bearings: NDArray[np.float64], start: float, end: float) -> NDArray[np.bool_]:
    """Which of some bearings lie clockwise from ``start`` up to ``end``."""
    return (bearings - start) % 360 < ((end - start) % 360 or 360)


def find_sectors(bearings: NDArray[np.float64]) -> dict[str, Sector]:
    """Sectors that cover the circle, by name: one for each stream of traffic, and one for each wide space between."""
    counts = np.bincount(bearings.astype(int) % 360, minlength=360).astype(float)
    density = gaussian_filter1d(counts, _SMOOTHING_DEGREES, mode="wrap")
    streams = _streams(counts, density)
    starts = []
    for before, after in zip(streams, np.roll(streams, -1), strict=True):
        between = (before + np.arange((after - before) % 360 or 360)) % 360
        if (unused := len(between) - 2 * _REACH) >= _LEAST_WIDTH:
            parts = -(-unused // (2 * _REACH))
            edges = [before + _REACH + unused * part // parts for part in range(parts + 1)]
            starts += [(edge, edge + unused // parts // 2) for edge in edges[:-1]] + [(edges[-1], after)]
        else:
            lowest = between[density[between] == density[between].min()]
            starts.append((lowest[len(lowest) // 2], after))
    starts = sorted(((int(start) % 360, int(bearing) % 360) for start, bearing in starts), key=lambda pair: pair[1])
    sectors = [Sector(start, starts[(n + 1) % len(starts)][0], bearing) for n, (start, bearing) in enumerate(starts)]
    names = [_COMPASS[round(sector.bearing / 45) % 8] for sector in sectors]
    return {
        name if names.count(name) == 1 else f"{name}-{sector.bearing:03}": sector
        for name, sector in zip(names, sectors, strict=True)
    }


def _streams(counts: NDArray[np.float64], density: NDArray[np.float64]) -> list[int]:
    """The peaks of the density. Of those that are small or close to another, the smallest is dropped in turn."""
    peaks = np.flatnonzero((density > np.roll(density, 1)) & (density >= np.roll(density, -1))).tolist() or [0]
    while True:
        apart = np.abs((np.arange(360)[:, None] - peaks + 180) % 360 - 180)
        shares = np.bincount(apart.argmin(axis=1), counts, len(peaks)) / counts.sum()
        crowded = (apart[peaks] < _LEAST_WIDTH).sum(axis=1) > 1
        doubtful = crowded | (shares < _LEAST_SHARE) | (len(peaks) > _MOST_SECTORS)
        if not doubtful.any():
            return peaks
        del peaks[np.where(doubtful, shares, 2).argmin()]
