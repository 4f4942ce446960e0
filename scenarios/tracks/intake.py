"""From rows as a source wrote them to positions on the airport's plane, with a count of what was left out."""

import math
import re
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import PurePath
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...scheduler.errors import InputError
from ..parsing.cells import Grid, cell_text
from ..parsing.numerals import Numbers
from ..parsing.records import Records
from ..parsing.source import Source
from ..parsing.table import MISSING, CellError
from ..parsing.times import looks_like_time, read_times
from .airfield import Airfield
from .cleaning import POSITION, Flags, Floats
from .columns import ALTITUDE_UNITS, IDENTITY, Chunk, Layout
from .store import Label, PositionStore

WRONG_NAMES = "Say which column names the aircraft, with --column flight_id=NAME."

_EARLIEST, _LATEST = 6e8, 5e9  # Unix seconds: 1989 to 2128
_MANY_LABELS = 150_000  # in one batch of the store
_OLDEST_FIX = 900  # seconds
_ON_THE_GROUND = ("true", "t", "1", "1.0", "-1", "yes", "y", "ground", "gnd", "wahr", "vrai")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(Z|[+-]\d\d:?\d\d))?", re.ASCII)
_HEMISPHERE = re.compile(r"([NSEW]?) ?(.*?) ?°? ?([NSEW]?)", re.IGNORECASE)
_FLIGHT_IN_FILE_NAME = re.compile(r"\d{8}_(\w+)")  # Flightradar24's archive: 20170802_240310743.csv


class Intake:
    """Takes chunks in, and keeps the positions within ``reach_nm`` of the airport in a store.

    Attributes
    ----------
    rows
        How many were read.
    nearest_nm
        How near to the airport the nearest of them is.
    details
        Callsigns and types from tables that have no positions, by flight id or transponder address.
    """

    def __init__(self, airfield: Airfield, reach_nm: float, store: PositionStore) -> None:
        self._airfield, self._reach_nm, self._store = airfield, reach_nm, store
        self.rows, self.nearest_nm = 0, math.inf
        self.details: dict[str, Label] = {}
        self._left_out: Counter[str] = Counter()
        self._first_places: dict[str, str] = {}
        self._remarks: dict[str, str] = {}  # each with the first file that it was made of

    @property
    def notes(self) -> list[str]:
        """How the files were read, and what was left out."""
        counts = [
            f"{count:,} of {self.rows:,} rows left out: {reason}. The first is in {self._first_places[reason]}."
            for reason, count in self._left_out.items()
        ]
        return [f"{name}: {remark}" for remark, name in self._remarks.items()] + counts

    def add(self, chunk: Chunk) -> None:
        """Take one chunk in."""
        layout, rows, name = chunk.layout, chunk.rows, chunk.layout.table.name
        self._remarks.setdefault(f"read {layout}.", name)
        for reason, count in chunk.unreadable:
            self.rows += count
            self._count(reason, count, name)
        if rows.empty:
            return
        if not layout.has_positions:
            for label in self._labels(layout, rows)[1]:
                self.details[label.flight_id or label.icao24] = label
            return
        self.rows += len(rows)
        lat, lon = self._coordinates(layout, rows)
        placed = (np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360) & ((lat != 0) | (lon != 0))
        rows = self._keep(layout, rows, placed, "no position")
        place = self._airfield.places(lat[placed], lon[placed])
        near = np.abs(place) < self._reach_nm
        self.nearest_nm = min(self.nearest_nm, np.abs(place).min(initial=math.inf))
        codes, labels = self._labels(layout, rows)
        far = [labels[code].key for code in np.unique(codes[~near])]
        rows, codes = rows[near], codes[near]
        positions = np.empty(len(rows), POSITION)
        if not len(rows):
            self._store.add(positions, far)
            return
        positions["t"], positions["x"], positions["y"] = self._times(layout, rows), place[near].real, place[near].imag
        positions["altitude"], positions["ground"] = self._heights(layout, rows)
        numbers = np.full(len(labels), -1)
        for code in np.unique(codes):
            numbers[code] = self._store.number(labels[code]) if labels[code].key else -1
        positions["label"] = numbers[codes]
        timed, named = ~np.isnan(positions["t"]), positions["label"] >= 0
        self._keep(layout, rows, timed, "no time")
        self._keep(layout, rows, named | ~timed, "nothing says which aircraft it is")
        if len(self._store.numbers) > _MANY_LABELS:
            raise layout.table.error(f"nearly every row names a new aircraft. {WRONG_NAMES}")
        self._store.add(positions[timed & named], far)

    def _count(self, reason: str, count: int, place: str) -> None:
        if count:
            self._left_out[reason] += count
            self._first_places.setdefault(reason, place)

    def _keep(self, layout: Layout, rows: pd.DataFrame, kept: Flags, reason: str) -> pd.DataFrame:
        if kept.all():
            return rows
        place = f"{layout.table.name}, {'line' if layout.table.delimiter else 'row'} {rows.index[int(kept.argmin())]}"
        self._count(reason, int((~kept).sum()), place)
        return rows[kept]

    def _coordinates(self, layout: Layout, rows: pd.DataFrame) -> tuple[Floats, Floats]:
        if "position" in rows:
            pairs = rows["position"].astype(str).str.extract(r"^[\[( ]*([^,; ]+)[,; ]+([^,; \])]+)")
            return _numbers(layout, pairs[0]), _numbers(layout, pairs[1])
        return _numbers(layout, rows["lat"]), _numbers(layout, rows["lon"])

    def _heights(self, layout: Layout, rows: pd.DataFrame) -> tuple[Floats, Flags]:
        """Altitudes in feet, and which positions are said to be on the ground."""
        ground = _says_ground(rows["ground"]) if "ground" in rows else np.zeros(len(rows), bool)
        if "altitude" not in rows:
            return np.full(len(rows), np.nan), ground
        altitude = _numbers(layout, rows["altitude"])
        if not pd.api.types.is_numeric_dtype(rows["altitude"]):
            ground = ground | (np.isnan(altitude) & _says_ground(rows["altitude"]))  # as readsb does
        if "ground" not in rows:
            ground = ground | (altitude == 0)  # as Flightradar24 does, whatever the airport's elevation
        with np.errstate(over="ignore"):
            feet = altitude * ALTITUDE_UNITS[layout.altitude_unit]
        return np.where(ground | (altitude == 0) | (np.abs(feet) > 1e5), np.nan, feet), ground

    def _times(self, layout: Layout, rows: pd.DataFrame) -> Floats:
        """Unix seconds. Where a source says when the position was last updated, that is its time."""
        times = self._seconds(layout, rows, "time")
        if "fix_time" in rows and rows["fix_time"].notna().any():
            with suppress(InputError):
                fixes = self._seconds(layout, rows, "fix_time")
                return np.where(np.abs(times - fixes) < _OLDEST_FIX, fixes, times)
        return times

    def _seconds(self, layout: Layout, rows: pd.DataFrame, column: str) -> Floats:
        values, zone = rows[column], layout.table.options.timezone
        first = values.loc[values.notna()].iloc[:1].tolist() or [0]
        if isinstance(first[0], datetime) or (isinstance(first[0], str) and (iso := _ISO.fullmatch(first[0]))):
            has_zone = first[0].tzinfo if isinstance(first[0], datetime) else iso and iso[1]
            with warnings.catch_warnings(action="ignore"):
                moments = pd.to_datetime(values, format="ISO8601", utc=True, errors="coerce")
            if (has_zone or not zone) and moments.count() >= 0.99 * values.count():
                if not has_zone:
                    self._note_no_zone(layout)
                return _numbers(layout, (moments - datetime(1970, 1, 1, tzinfo=UTC)).dt.total_seconds())
        elif ":" not in str(first[0]) and (unix := _unix_seconds(_numbers(layout, values))) is not None:
            return unix
        return self._written_times(layout, rows, column)

    def _written_times(self, layout: Layout, rows: pd.DataFrame, column: str) -> Floats:
        """Times in any other form, read as those of a list of flights are."""
        name, columns = layout.table.name, [each for each in (column, "date") if each in rows]
        texts = [[cell_text(value) for value in rows[each].astype(object).fillna("")] for each in columns]
        is_time = {text: looks_like_time(text) for text in set(texts[0])}
        timed = [row for row, text in enumerate(texts[0]) if is_time[text]] or list(range(len(rows)))
        grid = Grid(rows.index[timed].tolist(), lambda place, count: [texts[place][row] for row in timed[:count]])
        names = [layout.table.header.cells[layout.at[each]] for each in columns]
        options = replace(layout.table.options, columns={})
        table = Source(name, options, records=Records(names, grid)).table(lambda _: 1)
        table.delimiter = layout.table.delimiter
        seconds, clock = read_times(table, Numbers(table, [0]), [0], day=1 if names[1:] else None, strict=False)
        if clock.origin is None:
            raise table.error(
                f"{texts[0][timed[0]][:40]!r} has no certain date. Write times as 2024-05-14T06:20:15Z or in Unix"
                " seconds, add a date column, or settle the order of day and month with --date-order.",
                0,
                0,
            )
        origin = datetime.fromisoformat(clock.origin)
        if origin.tzinfo is None:
            self._note_no_zone(layout)
        times = np.full(len(rows), np.nan)
        times[timed] = seconds[0] + origin.replace(tzinfo=origin.tzinfo or UTC).timestamp()
        return np.where((times > _EARLIEST) & (times < _LATEST), times, np.nan)

    def _note_no_zone(self, layout: Layout) -> None:
        remark = "the times state no zone, and were taken as UTC. If they are local, add --timezone."
        self._remarks.setdefault(remark, layout.table.name)

    def _labels(self, layout: Layout, rows: pd.DataFrame) -> tuple[np.ndarray, list[Label]]:
        """The different identities in some rows, and which each row has."""
        codes, texts = np.zeros(len(rows), np.int64), []
        for column in IDENTITY:
            values = rows[column] if column in rows else pd.Series(None, rows.index, object)
            try:
                own, distinct = pd.factorize(values)
            except TypeError:  # a list or an object in JSON
                own, distinct = pd.factorize(values.astype(str))
            texts.append((own, [*(_name(value) for value in distinct), ""]))
            codes = pd.factorize(codes * (len(distinct) + 1) + own + 1)[0]
        firsts = np.unique(codes, return_index=True)[1]
        labels = [_label(*(names[own[row]] for own, names in texts)) for row in firsts]
        keys = {label.key for label in labels} - {""}
        if len(keys) <= 1 and layout.has_positions:  # The file is of one flight.
            stem = PurePath(layout.table.name).name.partition(".")[0]
            flight = match[1] if (match := _FLIGHT_IN_FILE_NAME.fullmatch(stem)) else stem
            if layout.at.keys().isdisjoint(IDENTITY[:3]):
                remark = (
                    "no column names the aircraft, so each file was taken for one. If not, add --column callsign=NAME."
                )
                self._remarks.setdefault(remark, layout.table.name)
                labels = [_label(flight, "", "", label.type) for label in labels]
            elif keys:
                labels = [label._replace(key=min(keys)) for label in labels]
        return codes, labels


def _label(flight_id: str, icao24: str, callsign: str, aircraft_type: str) -> Label:
    icao24 = icao24.lower().removeprefix("0x")
    key = f"{flight_id} {icao24}" if flight_id or icao24 else callsign.upper()
    # readsb's own "type" is the kind of receiver, such as adsb_icao.
    return Label(key, flight_id, icao24, callsign.upper(), "" if "_" in aircraft_type else aircraft_type.upper())


def _name(value: object) -> str:
    """An identifier as text that is safe to write: no formula for a spreadsheet, and no control codes."""
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    text = "".join(filter(str.isprintable, normalize("NFC", text[:100]))).strip().lstrip("=+-@'").strip('" ')
    return "" if text.lower() in MISSING else text


def _says_ground(values: pd.Series) -> Flags:
    codes, distinct = pd.factorize(values if pd.api.types.is_numeric_dtype(values) else values.astype(str))
    return np.array([*(str(value).strip().lower() in _ON_THE_GROUND for value in distinct), False])[codes]


def _numbers(layout: Layout, values: pd.Series) -> Floats:
    """A column's numbers, with NaN for what is none. Unusual spellings are read one by one."""
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(float, na_value=np.nan)
    codes, distinct = pd.factorize(values.astype(str))
    numbers = np.append(pd.to_numeric(distinct.to_series(), errors="coerce").to_numpy(float, na_value=np.nan), np.nan)
    reader = Numbers(layout.table, [layout.at.get(column) for column in ("lat", "lon", "altitude")])
    for place in np.flatnonzero(np.isnan(numbers[:-1])).tolist():
        before, text, after = match.groups() if (match := _HEMISPHERE.fullmatch(distinct[place].strip())) else "   "
        with suppress(CellError):
            number = reader.value(text.lstrip("'"), (layout.altitude_unit,))
            numbers[place] = -abs(number) if (before + after).upper() in ("S", "W") else number
    return numbers[codes]


def _unix_seconds(numbers: Floats) -> Floats | None:
    """Seconds from Unix times in seconds, or in thousandths, millionths or billionths. None if they are not such."""
    known = numbers[np.isfinite(numbers)]
    middle = np.median(known) if len(known) else math.nan
    for scale in (1, 1e3, 1e6, 1e9):
        if _EARLIEST < middle / scale < _LATEST:
            return np.where((numbers > _EARLIEST * scale) & (numbers < _LATEST * scale), numbers / scale, np.nan)
    return None
