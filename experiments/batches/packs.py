"""A worker's job: some replications of one cell, stepped together as the worlds of one model."""

import gc
import pickle
import time
import traceback
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.version import __version__
from ...environments.model import MarketModel
from ...scenarios.building import Blueprint
from ..runs.history import History
from ..runs.summary import summarise
from ..runs.world_groups import Ending

TABLES = ("worlds", "markets", "checks", "history")
_POINTS_PER_DOUBLING = 4  # of the days, in a learning curve
_LONGEST_ERROR = 1000
_SECONDS_BETWEEN_COLLECTIONS = 2.0  # one takes longer than the shortest packs
_collected_at = time.monotonic()


@dataclass(frozen=True)
class Pack:
    cell: int
    replications: tuple[int, ...]
    first_seed: int  # that of replication 0
    blueprint: bytes = field(repr=False)
    deaths: int = 0  # of workers that ran just this pack
    version: str = __version__


@dataclass(frozen=True)
class Finished:
    tables: dict[str, bytes]  # Arrow streams, keyed by cell and replication
    seconds: float


@dataclass(frozen=True)
class Failed:
    """Some world raised an error."""

    error: str


@dataclass(frozen=True)
class Died:
    """The worker's process ended, through the pack's fault or not."""


Outcome: TypeAlias = Finished | Failed | Died


def run_pack(pack: Pack) -> Finished | Failed:
    """Raises only if this worker is unfit for any run, which is no result of the pack's."""
    if pack.version != __version__:
        raise RuntimeError(f"it has Gridagora {__version__}, and the batch needs {pack.version}")
    _free_earlier_models()
    blueprint: Blueprint = pickle.loads(pack.blueprint)
    start = time.perf_counter()
    try:
        worlds = [(pack.first_seed + each, 0) for each in pack.replications]
        model = blueprint.build_for_learning(worlds)
        history = History(model, points_per_doubling=_POINTS_PER_DOUBLING)
        while model.running:
            model.step()
            history.record()
        return Finished(_tables(pack, blueprint, model, history), time.perf_counter() - start)
    except BaseException as error:  # a policy may call sys.exit
        return Failed(_describe(error))


def _free_earlier_models() -> None:
    """A model and its agents refer to each other, so Python would let hundreds pile up."""
    global _collected_at
    if time.monotonic() - _collected_at > _SECONDS_BETWEEN_COLLECTIONS:
        gc.collect()
        _collected_at = time.monotonic()


def _tables(
    pack: Pack, blueprint: Blueprint, model: MarketModel, history: History
) -> dict[str, bytes]:
    _, tables = summarise(blueprint, Ending.of(model))
    tables["checks"]["verdict"] = tables["verdicts"]["verdict"]
    tables["history"] = history.totals()
    return {name: _encode(pack, tables[name]) for name in TABLES}


def _encode(pack: Pack, by_world: pd.DataFrame) -> bytes:
    columns = {name: values.to_numpy() for name, values in by_world.items()}
    replication = np.array(pack.replications, np.int64)[columns.pop("world")]
    keys = {"cell": np.full_like(replication, pack.cell), "replication": replication}
    table, sink = pa.table(keys | columns), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    return bytes(sink.getvalue())


def _describe(error: BaseException) -> str:
    """With the line where the call left the engine, which is usually in a policy of the user."""
    frames = list(traceback.walk_tb(error.__traceback__))
    not_ours = (each for each in frames if not _is_ours(each[0].f_globals.get("__name__", "")))
    frame, line = next(not_ours, frames[-1])
    text = f"{type(error).__name__}: {error}"[:_LONGEST_ERROR]
    text += f" (in {frame.f_code.co_qualname}, line {line})"
    return text.encode(errors="replace").decode()


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in (__name__.partition(".")[0], "mesa")
