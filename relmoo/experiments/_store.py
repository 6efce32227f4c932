"""The SQLite store of a study's runs. Each run is one transaction."""

import io
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.experiments._run import Outcome

FILE = "runs.sqlite"
#: Version 2 has the tables of version 1. Its keys cover the code, and its plan says more.
FORMAT_VERSION = 2
_TABLES = """
CREATE TABLE IF NOT EXISTS study (id INTEGER PRIMARY KEY, plan TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS fronts (problem TEXT PRIMARY KEY, exact INTEGER, front BLOB);
CREATE TABLE IF NOT EXISTS pairs (pair TEXT PRIMARY KEY, parameters TEXT);
CREATE TABLE IF NOT EXISTS runs (
    pair TEXT, seed INTEGER, error TEXT, evaluations INTEGER, seconds REAL,
    designs BLOB, objectives BLOB, trace BLOB, versions TEXT, PRIMARY KEY (pair, seed)
);
"""


def _packed(values: Array) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, values, allow_pickle=False)
    return zlib.compress(buffer.getvalue(), 1)


def _unpacked(blob: bytes) -> Array:
    return np.asarray(np.load(io.BytesIO(zlib.decompress(blob)), allow_pickle=False))


@dataclass(frozen=True)
class StoredRun:
    """``versions`` is the JSON of the code that made it."""

    outcome: Outcome
    versions: str
    is_reused: bool


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def _write(self, table: str, *values: Any) -> None:
        with self._db:
            marks = ", ".join("?" * len(values))
            self._db.execute(f"INSERT OR REPLACE INTO {table} VALUES ({marks})", values)

    def set_plan(self, plan: dict[str, Any]) -> None:
        self._write("study", 1, json.dumps(plan))

    def add_front(self, problem: str, front: Array, exact: bool) -> None:
        self._write("fronts", problem, exact, _packed(front))

    def add_pair(self, pair: str, parameters: dict[str, Any]) -> None:
        self._write("pairs", pair, json.dumps(parameters, default=repr))

    def add_run(self, pair: str, seed: int, run: Outcome, versions: str) -> None:
        blobs = map(_packed, (run.X, run.F, run.trace))
        self._write("runs", pair, seed, run.error, run.evaluations, run.seconds, *blobs, versions)

    def pairs(self) -> dict[str, dict[str, Any]]:
        """Return what is recorded of every pair that was ever planned, the latest first."""
        rows = self._db.execute("SELECT pair, parameters FROM pairs ORDER BY rowid DESC")
        return {pair: json.loads(parameters) for pair, parameters in rows}

    def plan(self) -> dict[str, Any]:
        row = self._db.execute("SELECT plan FROM study").fetchone()
        if row is None:
            raise sqlite3.DatabaseError("it holds no study")
        return dict(json.loads(row[0]))

    def front(self, problem: str) -> tuple[Array, bool] | None:
        row = self._db.execute(
            "SELECT front, exact FROM fronts WHERE problem = ?", [problem]
        ).fetchone()
        return row and (_unpacked(row[0]), bool(row[1]))

    def done(self, pair: str) -> set[int]:
        rows = self._db.execute("SELECT seed FROM runs WHERE pair = ? AND error = ''", [pair])
        return {seed for (seed,) in rows}

    def run(self, pair: str, seed: int) -> tuple[Outcome, str] | None:
        """Return a run and the library versions that made it, if it is there."""
        columns = "error, evaluations, seconds, designs, objectives, trace, versions"
        query = f"SELECT {columns} FROM runs WHERE pair = ? AND seed = ?"
        row = self._db.execute(query, [pair, seed]).fetchone()
        return row and (Outcome(row[0], row[1], row[2], *map(_unpacked, row[3:6])), row[6])


def planned_run(store: Store, entry: dict[str, Any], algorithm: str, seed: int) -> StoredRun | None:
    """Return a run of a problem in the plan: that of today's code, or else one that is reused."""
    own = store.run(entry["pairs"][algorithm], seed)
    for key in entry.get("reused", {}).get(algorithm, ()) if own is None or own[0].error else ():
        if (other := store.run(key, seed)) and not other[0].error:
            return StoredRun(*other, is_reused=True)
    return own and StoredRun(*own, is_reused=False)


def _read_only(folder: Path) -> str:
    return f"{folder}: cannot be written, as it is read-only; allow writing, or copy it elsewhere"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder for one writer. The system frees the lock if this process dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(folder / "runs.lock", timeout=0)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    except sqlite3.Error:
        raise InputError(_read_only(folder)) from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" not in str(error):
                raise InputError(_read_only(folder)) from None
            raise InputError(
                f"{folder}: another process is running a study here; wait for it, or choose "
                "another folder"
            ) from None
        yield


@contextmanager
def opened(folder: Path, create: bool = False) -> Iterator[Store]:
    path = folder / FILE
    if not create and not path.is_file():
        raise InputError(f"{folder}: there is no study here ({FILE} is missing)")
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path}: its format version is {version}, which needs a newer relmoo"
                )
            if create and version < FORMAT_VERSION:
                connection.executescript(
                    f"BEGIN; {_TABLES} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
                )
            yield Store(connection)
    except (sqlite3.Error, zlib.error) as error:
        if any(word in str(error) for word in ("full", "I/O")):
            raise InputError(
                f"{path}: cannot be written ({error}). Finished runs are kept: free some disk "
                "space, and run the study again"
            ) from None
        if any(word in str(error) for word in ("readonly", "unable to open")):
            raise InputError(
                _read_only(folder) if create else f"{path}: cannot be read: {error}"
            ) from None
        raise InputError(f"{path}: this is not a usable run store: {error}") from None
