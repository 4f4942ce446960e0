"""Finished runs, kept on disk as they come so that a study can resume and holds none of them in memory."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from ...scheduler import InputError


class Finished(NamedTuple):
    """What is kept of a run: its measures as plain data, and its records as compressed CSV rows by table."""

    measures: dict[str, Any]
    records: dict[str, bytes]


class Store:
    """Runs by key and replication. A key is a digest of everything that decides a run's result.

    Each run is one SQLite transaction, so it is stored whole or not at all, however the process ends. The
    write-ahead log spares a wait for the disk at each run, and the exclusive lock lets it work on a network drive.
    """

    def __init__(self, path: Path) -> None:
        self._path = path

    def __enter__(self) -> Self:
        with self._failures():
            self._database = sqlite3.connect(self._path)
            try:
                self._database.executescript("""
                    PRAGMA auto_vacuum = FULL;
                    PRAGMA locking_mode = EXCLUSIVE;
                    PRAGMA journal_mode = WAL;
                    PRAGMA synchronous = NORMAL;
                    CREATE TABLE IF NOT EXISTS parts (
                        key TEXT, replication INTEGER, name TEXT, content BLOB, PRIMARY KEY (key, replication, name));
                """)
            except sqlite3.DatabaseError:
                self._database.close()
                raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            with self._failures():
                empty = self._database.execute("SELECT 1 FROM parts LIMIT 1").fetchone() is None
        finally:
            self._database.close()
        if empty:
            self._path.unlink()

    def add(self, key: str, replication: int, run: Finished) -> None:
        """Store a run."""
        parts = {"measures": json.dumps(run.measures).encode(), **run.records}
        with self._failures(), self._database:
            rows = [(key, replication, name, content) for name, content in parts.items()]
            self._database.executemany("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)", rows)

    def has(self, key: str, replication: int) -> bool:
        """Whether a run is stored."""
        return bool(self.part(key, replication, "measures"))

    def count(self, key: str, replications: int) -> int:
        """How many of the first replications are stored."""
        query = "SELECT count(*) FROM parts WHERE key = ? AND replication < ? AND name = 'measures'"
        with self._failures():
            return self._database.execute(query, (key, replications)).fetchone()[0]

    def measures(self, key: str, replication: int) -> dict[str, Any]:
        """The measures of a stored run."""
        return json.loads(self.part(key, replication, "measures"))

    def part(self, key: str, replication: int, name: str) -> bytes:
        """One part of a run; empty if it was not kept."""
        query = "SELECT content FROM parts WHERE key = ? AND replication = ? AND name = ?"
        with self._failures():
            row = self._database.execute(query, (key, replication, name)).fetchone()
        return row[0] if row else b""

    def keep_only(self, keys: Collection[str]) -> None:
        """Forget the runs of other settings."""
        with self._failures(), self._database:
            stored = self._database.execute("SELECT DISTINCT key FROM parts").fetchall()
            self._database.executemany("DELETE FROM parts WHERE key = ?", [row for row in stored if row[0] not in keys])

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(f"Cannot store runs in {self._path}: {error}. Make room, and run again.") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self._path} is damaged ({error}). Delete it, and run again.") from None
