"""How long `tmasim schedule` takes on a small file: the first time, which compiles the search, and after."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import header, row

FLIGHTS = "id,class,earliest,eta,latest\nA,H,40,100,700\nB,S,44,104,704\nC,L,90,150,750\n"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "flights.csv").write_text(FLIGHTS)
        seconds = [_seconds(folder) for _ in range(6)]
    header("Run", "Time")
    row("The first", f"{seconds[0]:.1f} s")
    row("The best of five more", f"{min(seconds[1:]):.2f} s")


def _seconds(folder: str) -> float:
    command, started = [sys.executable, "-m", "tmasim", "schedule", "flights.csv"], time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started
