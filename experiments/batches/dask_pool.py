"""The workers of a running Dask cluster. They get all they need with each pack."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any

from ...errors import InputError
from .packs import Died, Outcome, Pack, run_pack
from .pool import POLL_SECONDS, Pool

_CONNECT_SECONDS = 10.0
_SECONDS_WITHOUT_WORKERS = 30.0
_SECONDS_OF_SILENCE = 60.0  # after which a scheduler counts as gone


class DaskPool(Pool):
    def __init__(self, address: str, most_at_once: int | None) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"scheduler: must be an address, tcp://HOST:PORT, not {address!r}.")
        try:
            import distributed
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install it with: pip install 'gridagora[cluster]'"
            ) from None
        self._dask, self._address, self._most_at_once = distributed, address, most_at_once
        self._client: Any = None
        self._running: dict[Any, Pack] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._threads, self._counted_at, self._staffed_at = 0, 0.0, 0.0

    def capacity(self) -> int:
        if self._client is None:
            self._connect()
        now = time.monotonic()
        if now - self._counted_at > POLL_SECONDS:
            with self._reaching_scheduler():
                by_worker = self._client.nthreads(callback_timeout=_SECONDS_OF_SILENCE)
            self._threads, self._counted_at = sum(by_worker.values()), now
            if self._threads:
                self._staffed_at = now
        if now - self._staffed_at > _SECONDS_WITHOUT_WORKERS and not self._threads:
            raise InputError(
                f"The scheduler at {self._address} has had no workers for "
                f"{_SECONDS_WITHOUT_WORKERS:g} seconds. Start some with `dask worker`, then start "
                "the batch again."
            )
        return min(self._threads, self._most_at_once or self._threads)

    def submit(self, pack: Pack) -> None:
        with self._reaching_scheduler():
            future = self._client.submit(run_pack, pack, pure=False)
        self._running[future] = pack
        future.add_done_callback(self._ended.put)

    def collect(self) -> tuple[Pack, Outcome] | None:
        try:
            future = self._ended.get(timeout=POLL_SECONDS)
        except Empty:
            return None
        pack = self._running.pop(future)
        try:
            return pack, self._fetch(future)
        finally:
            future.release()

    def close(self) -> None:
        client, self._client = self._client, None
        self._running, self._ended = {}, SimpleQueue()
        if client is not None:
            client.close(timeout=_CONNECT_SECONDS)

    def _connect(self) -> None:
        try:
            self._client = self._dask.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {self._address}: {error}. Check the address, "
                "and that `dask scheduler` is running."
            ) from None
        self._counted_at, self._staffed_at = float("-inf"), time.monotonic()

    def _fetch(self, future: Any) -> Outcome:
        with self._reaching_scheduler():
            try:
                error = future.exception(timeout=_CONNECT_SECONDS)
                if error is None:
                    outcome: Outcome = future.result(timeout=_CONNECT_SECONDS)
                    return outcome
            except (TimeoutError, self._dask.KilledWorker):  # its worker died holding the result
                return Died()
        if isinstance(error, self._dask.KilledWorker):
            return Died()
        raise InputError(
            f"The cluster cannot take on the batch: {error!r}. Its scheduler and workers need "
            "the same Python, Gridagora and libraries as this machine."
        )

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, OSError | CancelledError) and self._client.status == "running":
                raise
            raise InputError(
                f"The scheduler at {self._address} has gone. Start it, then start the batch again."
            ) from None
