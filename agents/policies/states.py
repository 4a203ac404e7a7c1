"""The state of a tabular policy: which row of its tables an observation selects."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from ...core.arrays import Floats, Ints
from ...core.user_code import find_named, lasting_name, name_of_function
from ...errors import InputError, suggest
from ..bidder import Bidder
from ..observation import Observation

StateFunction: TypeAlias = Callable[[Observation], ArrayLike]
"""A user's: from an observation to whole numbers in [0, states), [world, period]."""

StateReader: TypeAlias = Callable[[Observation], Ints]
"""From an observation to its states, with [world, period] flattened."""

_BUNDLED = ("award", "none", "scarcity")


def _checked_name(state: Any) -> str:
    """A function is kept as its name, so that the scenario can be stored."""
    if callable(state):
        state = name_of_function(state)
    if state in _BUNDLED:
        return str(state)
    if not isinstance(state, str) or ":" not in state:
        advice = suggest(str(state), _BUNDLED)
        raise ValueError(f"there is no state '{state}'. {advice} Name your own as module:function.")
    name = lasting_name(state)
    find_state_function(name)
    return name


StateName: TypeAlias = Annotated[str, BeforeValidator(_checked_name)]


def find_state_function(name: str) -> StateFunction:
    function: StateFunction = find_named(name, inspect.isfunction)
    if not callable(function) or isinstance(function, type) or not _takes_one_argument(function):
        raise InputError(f"{name} must be a function of one argument, the observation.")
    return function


def state_count(state: str | StateFunction, states: int) -> int:
    return 1 if state == "none" else states


def state_reader(
    state: str | StateFunction, states: int, agent: Bidder, worlds: int
) -> StateReader:
    shape = worlds, len(agent.action_space.low)
    has_no_award = states == 1 or agent.kind == "operator"
    if state == "none" or (state == "award" and has_no_award):
        return partial(_same_state, np.zeros(shape, np.int64).ravel())
    if state == "award":
        return partial(_award_state, states)
    if state == "scarcity":
        return partial(_scarcity_state, states, *_demand_range(agent))
    function = find_state_function(state) if isinstance(state, str) else state
    return partial(_own_state, function, states, shape)


def _award_state(states: int, obs: Observation) -> Ints:
    return _steps(obs["last_award_share"], states)


def _same_state(state: Ints, obs: Observation) -> Ints:
    return state


def _scarcity_state(states: int, lowest: Floats, span: Floats, obs: Observation) -> Ints:
    return _steps((obs["demand"] - lowest) / span, states)


def _steps(share: Floats, states: int) -> Ints:
    level = share.ravel() * states
    return np.minimum(level.astype(np.int64), states - 1)


def _demand_range(agent: Bidder) -> tuple[Floats, Floats]:
    """[period]: the lowest demand, and how far the highest lies above it."""
    if agent.market_demand is None:
        raise InputError(
            "state: scarcity is read from the observation `demand`, which this market does not "
            f"give to {agent.name}. Use award, none or a function of your own."
        )
    span = np.ptp(agent.market_demand, axis=0)
    # A period whose demand never changes is always in state 0.
    return agent.market_demand.min(axis=0), np.where(span > 0, span, np.inf)


def _own_state(
    function: StateFunction, states: int, shape: tuple[int, int], obs: Observation
) -> Ints:
    """The kernels index with it unchecked, so nothing else may pass."""
    returned = function(obs)
    try:
        state = np.asarray(returned)
    except ValueError:  # rows of unequal length
        state = np.asarray(None)
    if state.dtype.kind not in "biuf":
        fault = f"{returned!r:.60}"
    elif state.shape != shape:
        fault = f"the shape {state.shape}"
    elif not (is_valid := (state >= 0) & (state < states) & (state == np.floor(state))).all():
        fault = f"the value {state[~is_valid][0]:g}"
    else:
        return state.astype(np.int64).ravel()
    name = getattr(function, "__name__", type(function).__name__)
    raise InputError(
        f"The state function {name} returned {fault}. It must return whole numbers from 0 to "
        f"{states - 1}, as `states` is {states}, in the shape [world, period] = {shape}."
    )


def _takes_one_argument(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # a compiled function may have no signature
        return True
    return True
