"""Worker processes on this machine.

Loky starts them without running the caller's script again, so scripts need no `__main__` guard.
Each worker has an executor to itself: a death then breaks only that one, and names its pack.
"""

import importlib.util
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path

from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count  # type: ignore[import-untyped]
from loky.process_executor import TerminatedWorkerError  # type: ignore[import-untyped]

from ...errors import InputError
from .packs import Died, Outcome, Pack, run_pack
from .pool import POLL_SECONDS, Pool

_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")
}


class LocalPool(Pool):
    def __init__(self, workers: int | None) -> None:
        self._size = workers or int(cpu_count())
        self._idle: list[LocalWorker] = []
        self._busy: dict[Future[Outcome], tuple[LocalWorker, Pack]] = {}

    def capacity(self) -> int:
        return self._size

    def submit(self, pack: Pack) -> None:
        worker = self._idle.pop() if self._idle else LocalWorker()
        try:
            future = worker.executor.submit(run_pack, pack)
        except (BrokenProcessPool, BrokenPipeError):  # it was killed while it had no work
            future = Future()
            future.set_result(Died())
        except OSError as error:
            worker.stop()
            raise InputError(f"Cannot start a worker: {error}. Use fewer workers.") from None
        self._busy[future] = worker, pack

    def collect(self) -> tuple[Pack, Outcome] | None:
        ended, _ = wait(self._busy, POLL_SECONDS, FIRST_COMPLETED)
        if not ended:
            return None
        future = ended.pop()
        error = future.exception()
        if error is not None and not isinstance(error, TerminatedWorkerError):
            raise InputError(f"A worker cannot take on the batch: {error!r}") from error
        outcome = Died() if error else future.result()
        worker, pack = self._busy.pop(future)
        if isinstance(outcome, Died):
            worker.stop()
        else:
            self._idle.append(worker)
        return pack, outcome

    def close(self) -> None:
        workers = self._idle + [worker for worker, _ in self._busy.values()]
        self._idle, self._busy = [], {}
        for worker in workers:
            worker.stop()


class LocalWorker:
    def __init__(self) -> None:
        self._lifeline = Pipe(duplex=False)
        self.executor = ProcessPoolExecutor(
            1, initializer=_initializer(), initargs=(self._lifeline[0],), env=_ONE_THREAD
        )

    def stop(self) -> None:
        self.executor.shutdown(kill_workers=True)
        for end in self._lifeline:
            end.close()


def _initializer() -> Callable[[Connection], None]:
    """A nested function travels by value, so it runs before the package has to be importable."""
    package, home = __name__.partition(".")[0], Path(__file__).parents[2] / "__init__.py"

    def prepare(lifeline: Connection) -> None:
        def end_with_parent() -> None:
            with suppress(EOFError, OSError):
                lifeline.recv_bytes()  # nothing is sent: it ends when the parent's end closes
            os._exit(1)

        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
        threading.Thread(target=end_with_parent, daemon=True).start()
        # The parent's own copy, which may be a clone that is not installed.
        spec = importlib.util.spec_from_file_location(package, home)
        assert spec and spec.loader
        spec.loader.exec_module(
            sys.modules.setdefault(package, importlib.util.module_from_spec(spec))
        )

    return prepare
