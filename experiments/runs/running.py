"""Run a scenario to its end and gather the result."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import pandas as pd

from ...environments.equilibrium.strategic import strategic_gain
from ...environments.equilibrium.verdict import NOT_APPLICABLE
from ...environments.model import MarketModel
from ...environments.replays.threads import replay_threads
from ...scenarios.building import Blueprint
from ...scenarios.loading import ScenarioSource
from ..results.storage import claim_folder
from .details import Details
from .history import History
from .result import Result
from .resuming import resumed_run, state_of
from .summary import summarise
from .world_groups import Ending, PreparedRun, first_worlds, threads_for_replays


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
    workers: int | None = None,
    resume: bool = False,
) -> Result:
    """Simulate until equilibrium or the last day.

    `scenario` is a bundled name, a YAML file or a mapping. `overrides` maps dotted keys to values,
    as `--set` does. With `out`, the result is also stored in that folder, replacing an earlier one
    only with `overwrite`. Ctrl-C raises a `KeyboardInterrupt` whose `result` has the days so far.
    `workers` is how many threads share the worlds, or else their replays. It changes no result.
    With `resume`, `scenario` is the folder of a stored run, which goes on until `days` in all.
    """
    run = prepare(scenario, overrides, workers, resume, seed=seed, days=days, worlds=worlds)
    if out is not None:
        claim_folder(out, overwrite)
    result = simulate(run, workers=workers)
    if out is not None:
        result.save(out, overwrite=overwrite)
    if result.summary["interrupted"]:
        raise RunInterrupted(result)
    return result


def prepare(
    scenario: ScenarioSource,
    overrides: Mapping[str, Any] | None,
    workers: int | None,
    is_resumed: bool,
    **settings: Any,
) -> PreparedRun:
    if is_resumed:
        return resumed_run(scenario, overrides, **settings)
    return PreparedRun.of(Blueprint.load(scenario, overrides, **settings), workers)


def simulate(
    run: PreparedRun, after_day: Callable[[], None] | None = None, workers: int | None = None
) -> Result:
    """Step the groups of one run to their ends. Ctrl-C ends them with a last check."""
    blueprint, models, histories = run
    start = time.perf_counter()
    worlds = sum(model.days_run.size for model in models)
    details = Details(blueprint._calendar, models[0].market, worlds)
    for model in models:
        model.measures = details.measures
    with (
        _deferred_interrupt() as stop,
        ThreadPoolExecutor(len(models)) as threads,
        replay_threads(threads_for_replays(models, workers)),
    ):
        groups = list(zip(models, histories, strict=True))
        others = [threads.submit(_step_to_end, *group, stop, None) for group in groups[1:]]
        try:
            _step_to_end(*groups[0], stop, after_day)
            for each in others:
                each.result()
        finally:
            stop.set()
        interrupted = any(model.running for model in models)
        for model in models:
            if not (model.checks and model.checks[-1].day == model.loop.day):
                if model.loop.day == 0:
                    raise KeyboardInterrupt
                model.check()
        ending = Ending.of(*models)
        summary, tables = summarise(blueprint, ending)
        tables |= details.tables(ending.evaluation.means)
        summary["notes"] += details.notes
        market = models[0].market
        has_verdict = summary["verdict"] != NOT_APPLICABLE
        if has_verdict and not market.traits.agents_move_prices and not interrupted:
            summary["equilibrium"]["strategic_gain"] = strategic_gain(models[0].loop)
    timing = {"seconds": time.perf_counter() - start, "check_seconds": models[0].check_seconds}
    summary |= {"interrupted": interrupted, "timing": timing}
    curves = list(map(History.tables, histories, first_worlds(*models)))
    for name in curves[0]:
        tables[name] = pd.concat([each[name] for each in curves], ignore_index=True)
    policies, notes = state_of(run)
    summary["notes"] += notes
    return Result(summary, blueprint.scenario.resolved(), tables, policies)


def _step_to_end(
    model: MarketModel,
    history: History,
    stop: threading.Event,
    after_day: Callable[[], None] | None,
) -> None:
    model.check_if_due()
    history.end_point_if_due()
    while model.running and not stop.is_set():
        model.step()
        history.record()
        if after_day is not None:
            after_day()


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
