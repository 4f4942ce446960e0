"""Notes on a table of flights that was read without fault, but perhaps not as its author meant."""

import math
import re
from collections.abc import Collection

import numpy as np

from ..clock import DAY
from ..parsing.columns import chosen_names, column_flag, unused
from ..parsing.names import split_name
from ..parsing.numerals import Floats
from ..parsing.table import Table
from ..wake.aircraft import aircraft_types, find_type

_MOST_AN_HOUR = 300  # more movements than any airport has had
_FEW_FLIGHTS, _ENOUGH_FLIGHTS = 5, 20
_LONGEST_LULL = 20 * DAY
# What a header may contain if its column is one of ours.
_HINTS = {
    "class": r"wake|wtc|recat|vortex|weightcl",
    "type": r"(ac|acft|aircraft|plane)(type|model)|^(aircraft|model|plane|muster)$",
    "operation": r"arrdep|deparr|inout|inbound|outbound|^is(arr|dep)|^(movement|operation)",
    "route": r"^(star|iaf|stack|sector|corner|gate(way)?in|feeder)|(entry|arrival|feeder|meter)(fix|point|route|gate)",
    "bearing": r"bearing|brg|azimuth|radial",
    "runway": r"runway|rwy",
    "landed": r"aldt|touchdown|^land(ed|ing)|actual(arr|land)",
    "earliest": r"^earliest|notbefore",
    "latest": r"^latest|notafter",
    "ctot": r"ctot|^slot|edct",
    "sid": r"^sid|sid$",
    "date": r"date$|^date|^day$",
}
# Either of two columns will do.
_STANDS_IN = {"class": ["type"], "type": ["class"], "route": ["bearing", "lat"], "bearing": ["route", "lat"]}
_STANDS_IN |= {"ctot": ["earliest"], "earliest": ["ctot"], "latest": ["ctot"]}
_NO_USE_IN_A_RUN = re.compile(r"cost|penalty|priorit|^(weight|runways|after|latesteps|queue|earliest|latest|ctot|sid)$")


def note_unused_that_matter(table: Table, found: Collection[str]) -> None:
    """Name the unused columns of a traffic list that look like ours, or like something that a run should heed."""
    found, ignored = {*found, *chosen_names(table)}, []
    wanted = {name: hint for name, hint in _HINTS.items() if found.isdisjoint([name, *_STANDS_IN.get(name, ())])}
    for place in unused(table, {}):
        name = split_name(table.header.cells[place])[0]
        ours = next((column for column, hint in wanted.items() if re.search(hint, name)), None)
        ours = ours or _by_content(table.sample(place)[:20], wanted)
        if (ours or _NO_USE_IN_A_RUN.search(name)) and any(table.filled(place)):
            if ours:
                flag = column_flag(table, ours, place)
                table.note(f"column {table.title(place)} was not used. If it is our {ours!r}, add {flag}.")
                del wanted[ours]
            elif name in ("sid", "ctot"):
                table.note(
                    f"column {table.title(place)} counts only for departures. Mark those in an operation column."
                )
            else:
                ignored.append(table.title(place))
    if ignored:
        table.note(
            f"not used: {', '.join(ignored[:12])}. A run takes costs, runways and arrivals' windows from its scenario."
        )


def _by_content(cells: list[str], wanted: Collection[str]) -> str | None:
    if "operation" in wanted and {cell.upper() for cell in cells} == {"A", "D"}:
        return "operation"
    known = sum(find_type(cell.upper(), aircraft_types()) is not None for cell in cells if not cell.isdigit())
    return "type" if "type" in wanted and 2 * known > len(cells) else None


def question_density(table: Table, times: Floats, *, bare: bool) -> None:
    """Ask about traffic that no airport has: a day of flights within minutes, or days from each to the next."""
    count, ordered = len(times), np.sort(times)
    if count < _FEW_FLIGHTS:
        return
    span, gaps = ordered[-1] - ordered[0], np.diff(ordered)
    # Bare numbers that could be a day's minutes or hhmm deserve the question sooner.
    most = _MOST_AN_HOUR / 2 if bare and ordered[-1] <= 2400 else _MOST_AN_HOUR
    if count < _ENOUGH_FLIGHTS:
        most = 4 * _MOST_AN_HOUR if bare else math.inf
    if count / most > span / 3600:
        advice = (
            "If the times are not seconds, add --times minutes, --times hours or --times hhmm."
            if bare
            else "Check for lost dates, for flights that are listed twice, and for those of other airports."
        )
        within = f"{span / 60:,.0f} minutes" if span >= 120 else f"{span:g} s"
        table.note(f"are there really {count:,} flights within {within}? {advice}")
    elif count >= _ENOUGH_FLIGHTS and np.median(gaps) > (DAY / 8 if bare else DAY):
        advice = "If the times are milliseconds, add --times milliseconds." if bare else "Check the dates."
        table.note(f"are the flights really {np.median(gaps) / 3600:,.0f} hours apart? {advice}")
    elif gaps.max() > _LONGEST_LULL:
        before = times <= ordered[gaps.argmax()]
        strays = np.flatnonzero(before if before.sum() < count / 2 else ~before).tolist()
        if len(strays) <= max(1, count // 100):
            table.note(f"{table.count(strays)} lying {gaps.max() / DAY:,.0f} days from the rest. Is the date right?")
