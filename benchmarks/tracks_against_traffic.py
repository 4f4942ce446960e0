"""Hold `tmasim tracks` against the `traffic` library, on that library's three hours over Paris.

Run it with the Python of an environment that has `traffic`, which is no dependency of tmasim, and with the `tmasim`
command on the PATH. The library downloads its airports and runways on first use.
"""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd
from tables import header, row
from traffic.core import Flight
from traffic.data.samples import quickstart

AT_THE_RUNWAY_NM = 0.3
TOLERANCE = 20


def ours(airport: str, folder: Path) -> pd.DataFrame:
    command = ["tmasim", "tracks", folder / "paris.csv", "--airport", airport, "--out", folder / "list.csv"]
    subprocess.run(command, check=True, capture_output=True)
    return pd.read_csv(folder / "list.csv", parse_dates=["landed"], dtype={"runway": str}).query(
        "operation == 'arrival'"
    )


def theirs(airport: str, *, fresh: bool) -> pd.DataFrame:
    """The end of each flight's last alignment with an ILS. With ``fresh``, repeats of a position are dropped first."""
    rows = []
    for flight in quickstart:
        moved = flight.data[["latitude", "longitude"]].diff().ne(0).any(axis=1)
        for aligned in list((Flight(flight.data[moved]) if fresh else flight).landing(airport))[-1:]:
            rows.append((flight.callsign, aligned.max("ILS"), aligned.stop, aligned.data["distance"].iloc[-1]))
    return pd.DataFrame(rows, columns=["callsign", "ils", "stop", "to_go_nm"])


def main() -> None:
    header("Airport", "Given", "Theirs", "Ours", "Same runway", "Reach the runway", "Within 20 s", "Largest, s")
    with tempfile.TemporaryDirectory() as folder:
        quickstart.data.to_csv(Path(folder, "paris.csv"), index=False)
        for airport in ("LFPG", "LFPO", "LFPB"):
            listed = ours(airport, Path(folder))
            for fresh in (False, True):
                found = theirs(airport, fresh=fresh)
                both = found.merge(listed, on="callsign")
                reach = both[both["to_go_nm"] < AT_THE_RUNWAY_NM]
                errors = (reach["landed"] - pd.to_datetime(reach["stop"].tolist(), utc=True)).dt.total_seconds().abs()
                counts = len(found), len(listed), (both["ils"] == both["runway"]).sum(), len(reach)
                given = "no repeats" if fresh else "as it is"
                row(airport, given, *counts, (errors <= TOLERANCE).sum(), f"{errors.max():.0f}")


if __name__ == "__main__":
    main()
