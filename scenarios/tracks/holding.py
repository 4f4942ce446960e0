"""Time in holding: the loops that bring a track back to where it has been."""

import numpy as np

from .cleaning import Track

_STEP = 10  # seconds
_SHORTEST_LAP, _LONGEST_LAP = 90, 900
#: Joining a hold, a flight turns by less than a circle. So does one that is vectored across its own path, but slowly.
_LONGEST_JOIN = 390
_LAP_TURN, _JOIN_TURN = np.radians(320), np.radians(170)
_CLOSED_NM = 1.5


def holding_spells(track: Track) -> list[tuple[float, float]]:
    """The start and end of each lap. Their sum is the time that the flight would have saved without them."""
    if len(track) < 2 or track.t[-1] - track.t[0] <= _SHORTEST_LAP + 2 * _STEP:
        return []
    t = np.arange(track.t[0], track.t[-1], _STEP)
    place = np.interp(t, track.t, track.place)
    moves = np.gradient(place)
    turned = np.append(0, np.cumsum(np.angle(moves[1:] * moves[:-1].conj())))
    if np.ptp(turned) < _JOIN_TURN:
        return []
    lags = np.arange(_SHORTEST_LAP // _STEP, _LONGEST_LAP // _STEP + 1)
    later = np.minimum(np.arange(len(t))[:, None] + lags, len(t) - 1)
    needed = np.where(lags * _STEP <= _LONGEST_JOIN, _JOIN_TURN, _LAP_TURN)
    apart = np.where(np.abs(turned[later] - turned[:, None]) >= needed, np.abs(place[later] - place[:, None]), np.inf)
    apart[later - np.arange(len(t))[:, None] < lags] = np.inf
    spells, free = [], 0
    for start in np.flatnonzero(apart.min(axis=1) < _CLOSED_NM):
        if start >= free:
            # The first return, at its closest: a later one would be two laps.
            first = int((apart[start] < _CLOSED_NM).argmax())
            free = start + lags[first + int(apart[start, first : first + 8].argmin())]
            spells.append((float(t[start]), float(t[free])))
    return spells
