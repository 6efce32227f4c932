"""The SQLite store of a study's runs. Each run is one transaction."""

import io
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.experiments._run import Outcome

FILE = "runs.sqlite"
FORMAT_VERSION = 1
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


def library_versions() -> str:
    names = ("relmoo", "pymoo", "deap", "numpy", "scipy", "moocore")
    return json.dumps(
        {"python": python_version(), **{name: metadata.version(name) for name in names}}
    )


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


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder for one writer. The system frees the lock if this process dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(folder / "runs.lock", timeout=0)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{folder}: cannot be written: {getattr(error, 'strerror', error)}"
        ) from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            cause = "another process is running a study here" if "locked" in str(error) else error
            raise InputError(f"{folder}: {cause}; wait for it, or choose another folder") from None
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
            if create and not version:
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
        raise InputError(f"{path}: this is not a usable run store: {error}") from None
