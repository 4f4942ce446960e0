"""Notes on a table of flights that was read without fault, but perhaps not as its author meant."""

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
_ENOUGH_FLIGHTS = 20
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
    if len(times) < _ENOUGH_FLIGHTS:
        return
    span, gap = float(np.ptp(times)), float(np.median(np.diff(np.sort(times))))
    if len(times) > _MOST_AN_HOUR * span / 3600:
        advice = (
            "If the times are not seconds, add --times minutes, --times hours or --times hhmm."
            if bare
            else "Check for lost dates, rows that are positions and not flights, and flights of other airports."
        )
        within = f"within {span / 60:,.0f} minutes" if span >= 120 else f"within {span:g} s"
        table.note(f"are there really {len(times):,} flights {within}? No airport has so many. {advice}")
    elif gap > DAY or (bare and gap > DAY / 8):
        advice = "If the times are milliseconds, add --times milliseconds." if bare else "Check the dates."
        table.note(f"are the flights really {gap / 3600:,.0f} hours apart? {advice}")
