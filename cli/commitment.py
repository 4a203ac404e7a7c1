"""`gridagora clear` for a commitment case: which units run in each hour, and at what prices."""

import json
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..clearing.pglib_uc import read_commitment_case
from ..clearing.whole_day.auction import DayResult, Solving
from ..clearing.whole_day.case import CommitmentCase
from ..clearing.whole_day.infeasibility import InfeasibleDay
from ..clearing.whole_day.terms import TOLERANCE
from ..core.arrays import Bools
from ..core.notes import note
from ..errors import InputError
from .terminal import console, figure, messages, print_table

_FIRST_SIGN_OF_LIFE, _BETWEEN_SIGNS_OF_LIFE = 2.0, 15.0  # seconds
_HIGHEST_CAP = 1e9  # above it, the units' costs vanish in the solver's tolerances
_MOST_UNITS_LISTED = 20
_MOST_PERIODS_NAMED = 8


def clear_commitment(
    path: Path,
    price_cap: float,
    as_json: bool,
    gap: float | None,
    time_limit: float | None,
    relaxed_prices: bool,
) -> None:
    solving = Solving(gap=gap, relaxed_prices=relaxed_prices)
    if time_limit is not None:
        solving = solving._replace(time_limit=time_limit)
    _check_options(price_cap, solving)
    case = read_commitment_case(path)
    try:
        with _signs_of_life(solving.time_limit), _stopped_by_ctrl_c():
            result = case.clear(price_cap, solving)
    except InfeasibleDay as error:
        raise InputError(f"{path} has no schedule: {error}") from None
    if as_json:
        print(json.dumps(commitment_report(case, result), indent=2))
    else:
        _print_summary(path, case, result)
    for caveat in _caveats(result, price_cap, solving):
        note(caveat)


def commitment_report(case: CommitmentCase, result: DayResult) -> dict[str, Any]:
    units = [unit.name for unit in case.units]
    on, reserve = result.on[:, : len(units)], result.reserve[:, : len(units)]
    return {
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
        "timed_out": bool(result.timed_out),
        "price": result.price[:, 0].tolist(),
        "reserve_price": result.reserve_price.tolist(),
        "shortage": result.shed[:, 0].tolist(),
        "reserve_shortage": result.reserve_shortage.tolist(),
        "commitment": dict(zip(units, on.T.astype(int).tolist(), strict=True)),
        "output": dict(zip(units + case.renewables, result.award.T.tolist(), strict=True)),
        "reserve": dict(zip(units, reserve.T.tolist(), strict=True)),
    }


def _check_options(price_cap: float, solving: Solving) -> None:
    if not 0 < price_cap <= _HIGHEST_CAP:
        raise InputError(f"--price-cap {price_cap:g}: must be above 0, and at most 1e9.")
    if solving.gap is not None and not 0 <= solving.gap < 1:
        raise InputError(f"--gap {solving.gap:g}: must be from 0 to below 1; 0.001 is 0.1%.")
    if not solving.time_limit > 0:
        raise InputError(f"--time-limit {solving.time_limit:g}: must be above 0 seconds.")


@contextmanager
def _signs_of_life(time_limit: float) -> Iterator[None]:
    """Plain lines, so that they show in a log too."""
    start, is_done = time.monotonic(), threading.Event()
    limit = f" of a time limit of {time_limit:g} s" if math.isfinite(time_limit) else ""

    def report() -> None:
        wait = _FIRST_SIGN_OF_LIFE
        while not is_done.wait(wait):
            messages.print(f"Solving: {time.monotonic() - start:.0f} s{limit}.", style="dim")
            wait = _BETWEEN_SIGNS_OF_LIFE

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        is_done.set()
        reporter.join()


@contextmanager
def _stopped_by_ctrl_c() -> Iterator[None]:
    """Python's own handler would wait until HiGHS returns, which can take minutes."""
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _caveats(result: DayResult, price_cap: float, solving: Solving) -> Iterator[str]:
    if result.timed_out:
        yield (
            f"The search stopped at its time limit of {solving.time_limit:g} s, with a gap of "
            f"{result.gap:.3%}. A higher --time-limit may narrow it."
        )
    shed, missing = result.shed[:, 0], result.reserve_shortage
    is_shed, is_short = shed > TOLERANCE, missing > TOLERANCE
    if is_shed.any():
        yield (
            f"{figure(shed.sum(), 3)} MWh of load is shed, in {_periods_with(is_shed)}. The cost "
            "has it at the price cap."
        )
    if is_short.any():
        yield (
            f"Up to {figure(missing.max(), 3)} MW of reserve is missing, in "
            f"{_periods_with(is_short)}. The cost has it at half the price cap."
        )
    is_cut = (result.price[:, 0] >= price_cap) | (result.reserve_price >= price_cap / 2)
    is_cut &= ~is_shed & ~is_short
    if is_cut.any():
        yield f"--price-cap {price_cap:g} limits the prices in {_periods_with(is_cut)}."


def _periods_with(is_so: Bools) -> str:
    periods = np.flatnonzero(is_so) + 1
    named = ", ".join(map(str, periods[:_MOST_PERIODS_NAMED]))
    if periods.size > _MOST_PERIODS_NAMED:
        named += f" and {periods.size - _MOST_PERIODS_NAMED} more"
    return f"period {named}" if periods.size == 1 else f"periods {named}"


def _print_summary(path: Path, case: CommitmentCase, result: DayResult) -> None:
    on, price = result.on[:, : len(case.units)], result.price[:, 0]
    starts = on & ~np.vstack([case.first_hours_on > 0, on[:-1]])
    if 0 < len(case.units) <= _MOST_UNITS_LISTED:
        totals = zip(case.units, on.sum(0), starts.sum(0), result.award.sum(0), strict=False)
        rows = [
            (_printable(unit.name), str(hours), str(count), figure(mwh, 1))
            for unit, hours, count, mwh in totals
        ]
        print_table("Units", ["unit", "hours on", "starts", "MWh"], rows)

    columns = {
        "period": [str(period + 1) for period in range(price.size)],
        "demand, MW": [figure(mw, 1) for mw in case.demand],
        "units on": [str(count) for count in on.sum(axis=1)],
        "price, $/MWh": [figure(each) for each in price],
    }
    if case.reserve_need.any():
        columns["reserve, $/MWh"] = [figure(each) for each in result.reserve_price]
    if result.shed.any():
        columns["shed, MW"] = [figure(mw, 3) for mw in result.shed[:, 0]]
    print_table("Periods", list(columns), zip(*columns.values(), strict=True))

    console.print(
        f"\n{path}: {figure(case.demand.sum(), 1)} MWh of load cost {figure(result.cost)} $.",
        style="bold",
        soft_wrap=True,
    )
    console.print(
        f"No schedule costs less than {figure(result.bound)} $: a gap of {result.gap:.3%}."
    )
    console.print(f"Prices run from {figure(price.min())} to {figure(price.max())} $/MWh.")


def _printable(name: str) -> str:
    """JSON lets a name hold line breaks and a terminal's control codes."""
    return name if name.isprintable() else repr(name)
