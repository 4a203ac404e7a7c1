"""Run a scenario to its end and gather the result."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..environments.model import MarketModel
from ..scenarios.building import Blueprint
from ..scenarios.loading import ScenarioSource
from .history import History
from .result import Result
from .storage import claim_folder
from .summary import summarise


class RunInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the days simulated so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(f"interrupted after day {result.summary['days']}")
        self.result = result


def run(
    scenario: ScenarioSource = "dva",
    *,
    seed: int | None = None,
    days: int | None = None,
    worlds: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Result:
    """Simulate until equilibrium or the last day.

    `scenario` is a bundled name, a YAML file or a mapping. `overrides` maps dotted keys to values,
    as `--set` does. With `out`, the result is also stored in that folder, replacing an earlier one
    only with `overwrite`. Ctrl-C raises a `KeyboardInterrupt` whose `result` has the days so far.
    """
    blueprint = Blueprint.load(scenario, overrides, seed=seed, days=days, worlds=worlds)
    model = blueprint.build()
    if out is not None:
        claim_folder(out, overwrite)
    result = simulate(blueprint, model)
    if out is not None:
        result.save(out, overwrite=overwrite)
    if result.summary["interrupted"]:
        raise RunInterrupted(result)
    return result


def simulate(
    blueprint: Blueprint, model: MarketModel, after_day: Callable[[], None] | None = None
) -> Result:
    """Step a new model to its end. Ctrl-C ends it early, with a last check."""
    start, history = time.perf_counter(), History(model)
    with _deferred_interrupt() as interrupt:
        while model.running and not interrupt.is_set():
            model.step()
            history.record()
            if after_day is not None:
                after_day()
        interrupted = model.running
        if interrupted and model.loop.day == 0:
            raise KeyboardInterrupt
        if interrupted and not (model.checks and model.checks[-1].day == model.loop.day):
            model.check()
        summary, tables = summarise(blueprint, model)
    summary |= {"interrupted": interrupted, "timing": {"seconds": time.perf_counter() - start}}
    return Result(summary, blueprint.scenario.resolved(), tables | history.tables())


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that no day is cut in half. A second one raises."""
    interrupt = threading.Event()

    def note(signum: int, frame: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupt
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
