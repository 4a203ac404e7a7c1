"""The runs that have ended so far, in an SQLite file that is removed when the batch is written.

SQLite gives what a killed batch needs: a pack is stored whole or not at all, no run can be stored
twice, and the lock that keeps a second command out ends with the process that holds it.
"""

import json
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ..results import storage
from .identity import refuse_another_batch
from .packs import TABLES, Finished, Pack

FILE = "unfinished.sqlite"

_SCHEMA = (
    "batch (identity TEXT)",
    "runs (cell INTEGER, replication INTEGER, error TEXT, PRIMARY KEY (cell, replication))",
    f"packs (cell INTEGER, seconds REAL, {', '.join(f'{name} BLOB' for name in TABLES)})",
)
_PACKS_READ_AT_ONCE = 200


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        with database:
            database.execute("BEGIN EXCLUSIVE")
            database.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock between commits
            for table in _SCHEMA:
                database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
            present = [row[1] for row in database.execute("PRAGMA table_info(packs)")]
            for name in TABLES:  # a batch that an earlier release began has fewer
                if name not in present:
                    database.execute(f"ALTER TABLE packs ADD COLUMN {name} BLOB")

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM runs").fetchone()[0])

    def claim(self, folder: Path, identity: Mapping[str, Any]) -> None:
        """A command that stored no run has nothing to lose, so it gives way."""
        if len(self):
            (old,) = self._database.execute("SELECT identity FROM batch").fetchone()
            refuse_another_batch(folder, json.loads(old), identity)
            return
        with self._database:
            self._database.execute("DELETE FROM batch")
            self._database.execute("INSERT INTO batch VALUES (?)", [json.dumps(identity)])

    def missing(self, cell: int, replications: range) -> list[int]:
        rows = self._database.execute("SELECT replication FROM runs WHERE cell = ?", [cell])
        return sorted(set(replications) - {replication for (replication,) in rows})

    def record(self, pack: Pack, ending: Finished | str) -> None:
        """Text is the error of a pack that failed."""
        error = ending if isinstance(ending, str) else None
        with self._database:
            self._database.executemany(
                "INSERT INTO runs VALUES (?, ?, ?)",
                [(pack.cell, replication, error) for replication in pack.replications],
            )
            if isinstance(ending, Finished):
                row = [pack.cell, ending.seconds, *(ending.tables[name] for name in TABLES)]
                self._database.execute(f"INSERT INTO packs VALUES (?{', ?' * (len(row) - 1)})", row)

    def errors(self) -> pd.DataFrame:
        """A row for every run, in order. The error is missing for those that finished."""
        query = "SELECT cell, replication, error FROM runs ORDER BY cell, replication"
        return pd.read_sql_query(query, self._database).astype({"error": "string"})

    def worker_seconds(self) -> float:
        return float(self._database.execute("SELECT total(seconds) FROM packs").fetchone()[0])

    def table(self, name: str) -> pd.DataFrame:
        """One of `TABLES` for all finished runs. Cells may differ in their columns."""
        keys = {key: pa.array([], pa.int64()) for key in ("cell", "replication")}
        parts = [pa.table(keys)]
        query = f"SELECT rowid FROM packs WHERE {name} IS NOT NULL ORDER BY cell"
        packs = self._database.execute(query).fetchall()
        for start in range(0, len(packs), _PACKS_READ_AT_ONCE):
            some = [self._read(name, row) for row in packs[start : start + _PACKS_READ_AT_ONCE]]
            parts.append(pa.concat_tables(some, promote_options="default").combine_chunks())
        whole = pa.concat_tables(parts, promote_options="default")
        return whole.sort_by([(key, "ascending") for key in keys]).to_pandas()

    def _read(self, name: str, row: tuple[int]) -> pa.Table:
        query = f"SELECT {name} FROM packs WHERE rowid = ?"
        return pa.ipc.open_stream(self._database.execute(query, row).fetchone()[0]).read_all()


@contextmanager
def open_journal(folder: Path | None, identity: Mapping[str, Any]) -> Iterator[Journal | None]:
    """Holds the folder against other commands. Gives None if this batch is complete there."""
    if folder is None:
        # With no name, SQLite uses a file that not even a kill leaves behind.
        with _explained("the temporary folder"), closing(sqlite3.connect("")) as database:
            yield Journal(database)
        return
    path = folder / FILE
    if not path.exists():
        if _is_complete(folder, identity):
            yield None
            return
        storage.claim_folder(folder)
    with _explained(str(path)), closing(sqlite3.connect(path, timeout=1.0)) as database:
        journal = Journal(database)
        try:
            for left_by_a_kill in folder.glob(".partial-*"):
                shutil.rmtree(left_by_a_kill, ignore_errors=True)
            if _is_complete(folder, identity):
                yield None
            else:
                journal.claim(folder, identity)
                yield journal
        finally:
            if (folder / storage.SUMMARY).exists() or not len(journal):
                database.close()
                with suppress(OSError):
                    (folder / f"{FILE}-journal").unlink(missing_ok=True)
                    path.unlink()


def _is_complete(folder: Path, identity: Mapping[str, Any]) -> bool:
    if not (folder / storage.SUMMARY).exists():
        return False
    summary = storage.read_summary(folder)
    if summary.get("kind") != "batch":
        raise InputError(f"{folder} already holds a {summary.get('kind')}. Choose another folder.")
    refuse_another_batch(folder, summary.get("identity", {}), identity)
    return True


@contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise InputError(
                f"Another batch is running in {Path(place).parent}. Wait for it to end, or choose "
                "another folder."
            ) from None
        raise InputError(
            f"Cannot keep the finished runs in {place}: {error}. If the disk is full, make room "
            "and start the batch again; otherwise choose another folder."
        ) from None
