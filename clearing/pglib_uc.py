"""Reads a unit commitment case in the JSON format of PGLib-UC."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from ..core.arrays import Floats
from ..core.notes import note
from ..core.spec import UnknownKey
from ..data.tables.files import MEGABYTE, read_bytes
from ..data.tables.text import decode, note_guessed_encoding
from ..errors import InputError
from ..grid import pglib
from .pglib_uc_schema import CaseFile, Mistake, Thermal
from .whole_day.case import CommitmentCase
from .whole_day.terms import Unit

_MOST_BYTES = 50 * MEGABYTE  # a hundred times the library's largest
_MOST_SHOWN = 60  # characters of a wrong value
_BEFORE_THE_TEXT = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte-order marks, UTF-16's zeros, spaces
_EXPECTED = {
    "model_type": "should be an object, in { }",
    "dict_type": "should be an object with the generators' names as its keys",
    "list_type": "should be a list, in [ ]",
    "bool_parsing": "should be 0 or 1",
    "bool_type": "should be 0 or 1",
    "int_from_float": "should be a whole number",
}


def is_commitment_case(path: Path) -> bool:
    """Whether this is meant as a commitment case, and not as a network."""
    if path.suffix.lower() in (".json", ".m"):
        return path.suffix.lower() == ".json"
    try:
        if not path.is_file():
            return pglib.commitment_advice(path.as_posix()) is not None
        with path.open("rb") as file:
            return file.read(1000).lstrip(_BEFORE_THE_TEXT).startswith(b"{")
    except OSError:
        return False  # the other reader says why


def read_commitment_case(name: str | Path) -> CommitmentCase:
    """The case in that file or, if there is no such file, the library's case of that name."""
    path = _located(Path(name))
    text, encoding = decode(path, read_bytes(path, _MOST_BYTES))
    try:
        file = CaseFile.model_validate(_parsed(text, path))
    except ValidationError as error:
        raise InputError(f"{path}: {_explained(error)}") from None
    thermal, renewable = file.thermal_generators, file.renewable_generators
    note_guessed_encoding(path, encoding, [*thermal, *renewable])
    for key, each in thermal.items():
        _note_doubts(key, each)

    def by_period(series: list[list[float]]) -> Floats:
        return np.array(series, np.float64).reshape(-1, file.time_periods).T

    return CommitmentCase(
        demand=np.array(file.demand),
        reserve_need=np.array(file.reserves or [0.0] * file.time_periods),
        units=[_unit(key, each) for key, each in thermal.items()],
        first_output=np.array(
            [each.power_output_t0 * each.unit_on_t0 for each in thermal.values()]
        ),
        first_hours_on=np.array([_first_hours_on(each) for each in thermal.values()]),
        renewables=list(renewable),
        least_renewable=by_period([each.power_output_minimum for each in renewable.values()]),
        most_renewable=by_period([each.power_output_maximum for each in renewable.values()]),
    )


def _located(path: Path) -> Path:
    try:
        if path.is_file():
            return path
    except OSError:
        return path  # reading it says why
    if file := pglib.commitment_file(path.as_posix()):
        return file
    if not path.exists() and (advice := pglib.commitment_advice(path.as_posix())):
        raise InputError(f"'{path}' is neither a file nor a known commitment case. {advice}")
    return path


def _parsed(text: str, path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError(f"{path}: {key!r} is given twice in one object. Keep one.")
        return dict(pairs)

    if not text.strip():
        raise InputError(f"{path} is empty.")
    try:
        parsed = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path} is nested too deeply, or has too long a number.") from None
    if not isinstance(parsed, dict) or not parsed.keys() & CaseFile.model_fields.keys():
        raise InputError(
            f"{path} is not a PGLib-UC case, which is one object with the keys time_periods, "
            "demand and thermal_generators."
        )
    return parsed


def _explained(error: ValidationError) -> str:
    """The first mistake, after the keys that lead to it."""
    mistake = error.errors()[0]
    place = [f"entry {part + 1}" if isinstance(part, int) else part for part in mistake["loc"]]
    if len(place) > 1 and place[0].endswith("_generators"):
        place[1] = repr(place[1])
    cause = mistake.get("ctx", {}).get("error")
    if isinstance(cause, Mistake | UnknownKey):
        place.append(cause.key)
    if cause is not None:
        problem = str(cause)
    elif mistake["type"] == "missing":
        problem = "is missing; add it"
    else:
        expected = _EXPECTED.get(mistake["type"], mistake["msg"].removeprefix("Input "))
        given = json.dumps(mistake["input"])
        given = given if len(given) <= _MOST_SHOWN else f"{given[:_MOST_SHOWN]}..."
        problem = f"{expected.partition(', unable')[0]}, not {given}"
    return ": ".join([*place, problem if problem[-1] in ".?" else f"{problem}."])


def _unit(name: str, thermal: Thermal) -> Unit:
    return Unit(
        name=name,
        outputs=tuple(point.mw for point in thermal.curve),
        hourly_costs=tuple(point.cost for point in thermal.curve),
        start_lags=tuple(max(category.lag, 1) for category in thermal.startup),
        start_costs=tuple(category.cost for category in thermal.startup),
        min_up=max(thermal.time_up_minimum, 1),
        min_down=max(thermal.time_down_minimum, 1),
        ramp_up=thermal.ramp_up_limit,
        ramp_down=thermal.ramp_down_limit,
        start_ramp=thermal.ramp_startup_limit,
        stop_ramp=thermal.ramp_shutdown_limit,
        must_run=thermal.must_run,
    )


def _note_doubts(name: str, thermal: Thermal) -> None:
    """None of the library's own cases gives rise to these."""
    is_off, first_lag = not thermal.unit_on_t0, thermal.startup[0].lag
    if is_off and thermal.power_output_t0:
        note(f"{name!r} is off at first (unit_on_t0), so its power_output_t0 is left out.")
    if len(thermal.startup) == 1:
        return
    if first_lag > max(thermal.time_down_minimum, 1):
        note(f"{name!r} may start before its first lag of {first_lag} h, at its first cost.")
    if is_off and not thermal.time_down_t0:
        note(
            f"{name!r} is off at first, but its time_down_t0 is 0. Give at least 1, or its first "
            "start may be priced as if it came an hour later."
        )


def _first_hours_on(thermal: Thermal) -> float:
    """Negative if off. Zero hours have no sign, so half an hour stands for them.

    That leaves all of the unit's least time to be served, if it has one.
    """
    if thermal.unit_on_t0:
        return float(thermal.time_up_t0) or (0.5 if thermal.time_up_minimum else 1.0)
    return -(float(thermal.time_down_t0) or (0.5 if thermal.time_down_minimum else 1.0))
