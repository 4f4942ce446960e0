"""Time the reading of a year's traffic list in several forms: python benchmarks/reading.py [ROWS] [FORM...]"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from tables import header, row

from tmasim.scenarios import ReadOptions, read_traffic


def year(rows: int) -> pd.DataFrame:
    """Seeded arrivals with an entry, a landing, a position and a type. No two have the same id or position."""
    random = np.random.default_rng(0)
    entry = pd.Timestamp("2023-01-01", tz="UTC") + pd.to_timedelta(random.integers(0, 365 * 86_400, rows), "s")
    return pd.DataFrame(
        {
            "id": [f"F{number:07}" for number in range(rows)],
            "type": random.choice(["A320", "B738", "77W", "A388", "E190"], rows),
            "entry": entry,
            "bearing": random.uniform(0, 360, rows),
            "lat": random.uniform(51, 52, rows),
            "lon": random.uniform(-1, 1, rows),
            "landed": entry + pd.to_timedelta(random.integers(600, 1800, rows), "s"),
            "runway": random.choice(["27L", "27R"], rows),
        }
    )


def timetable(flights: pd.DataFrame, path: Path) -> None:
    """Local dates and times in two columns, with flight numbers that come again every day."""
    local = flights["entry"].dt.tz_convert("Europe/Paris").dt.floor("5min", ambiguous=True)
    columns = {"Flight": "AF" + (flights.index % 1400).astype(str), "Aircraft": flights["type"]}
    columns |= {"Datum": local.dt.strftime("%d.%m.%Y"), "STA": local.dt.strftime("%H:%M")}
    pd.DataFrame(columns).to_csv(path, sep=";", index=False)


WRITERS = {
    "iso.csv": lambda flights, path: flights.to_csv(path, index=False),
    "iso.csv.gz": lambda flights, path: flights.to_csv(
        path, index=False, compression={"method": "gzip", "compresslevel": 1}
    ),
    "german.csv": lambda flights, path: flights.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S"),
    "timetable.csv": timetable,
    "list.parquet": lambda flights, path: flights.to_parquet(path),
    "records.json": lambda flights, path: flights.to_json(path, orient="records", date_format="iso"),
}


def write(rows: int, path: Path) -> None:
    WRITERS[path.name](year(rows), path)


def read(path: Path) -> tuple[str, str, str]:
    """The flights, the CPU seconds and the peak megabytes."""
    start = time.process_time()
    flights = read_traffic(path, ReadOptions(timezone="Europe/Paris" if path.stem == "timetable" else None)).flights
    seconds = time.process_time() - start
    return f"{len(flights):,}", f"{seconds:.1f}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024:,}"


def main(rows: str = "500000", *forms: str) -> None:
    """Each step has a fresh process, so that its peak memory is its own."""
    header("Form", "File (MB)", "Flights", "CPU (s)", "Peak memory (MB)")
    context = get_context("forkserver")  # a process spawned from here would start with this one's peak
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for path in (Path(folder, form) for form in forms or WRITERS):
            pool.submit(write, int(rows), path).result()
            row(path.name, f"{path.stat().st_size / 2**20:.0f}", *pool.submit(read, path).result())


if __name__ == "__main__":
    main(*sys.argv[1:])
