"""How good trained policies are: profits, prices and NashConv beside the built-in policies'."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...agents.calendar import Calendar
from ...agents.participant import drive
from ...agents.policies.spec import PolicySpec
from ...core.arrays import Floats
from ...environments.day_loop import DayLoop
from ...environments.equilibrium.check import evaluate_play
from ...environments.equilibrium.evaluation import Evaluation
from ...environments.equilibrium.sampling import OutsideActions
from ...environments.rl.episodes import Episodes
from ...errors import InputError, InputWarning
from ...scenarios.building import Blueprint
from ...scenarios.faces.rl import episodes_of
from ...scenarios.loading import ScenarioSource, checked
from .metrics import metrics_by_world

Trained: TypeAlias = Callable[[np.ndarray], Any]
"""From one observation of `parallel_env` to an action, or to a pair that starts with it."""

_FAR_OUT = 1.5


def evaluate(
    scenario: ScenarioSource,
    policies: Trained | Mapping[str, Trained],
    *,
    baselines: Sequence[str] = ("truthful", "best_response"),
    days: int = 500,
    seed: int | None = None,
    worlds: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A row "trained" for your policies, and one for each baseline in the same seats.

    `policies` maps agents to callables; a single callable bids for all agents. The other agents
    keep the scenario's policies. Whoever learns does so for `days`; then all are frozen and the
    equilibrium check is made. Every row has the same weather. `options` are those of the
    environment that you trained in.
    """
    blueprint = Blueprint.load(scenario, overrides, seed=seed, worlds=worlds)
    spec = blueprint.scenario
    by_agent = policies if isinstance(policies, Mapping) else dict.fromkeys(spec.agents, policies)
    for agent, policy in by_agent.items():
        if not callable(policy) or isinstance(policy, type):
            raise InputError(
                f"The policy of '{agent}' must be a function from an observation to an action. "
                "For a Policy class or a policy's name, use baselines= or gridagora.run."
            )
    episodes = episodes_of(blueprint, list(by_agent), {**options, "days": days})
    named = [baselines] if isinstance(baselines, str) else baselines or []
    stand_ins = [checked(PolicySpec, each, "baselines") for each in named]

    def play(outside: OutsideActions | None) -> dict[str, Any]:
        loop = episodes.loop
        for _ in range(days):
            loop.step(outside(loop) if outside else None)
        result = evaluate_play(loop, spec.equilibrium, np.arange(spec.worlds), outside)
        return _row(blueprint._calendar, loop, result)

    episodes.reset(spec.seed)
    rows = [play(_actions_of(by_agent, episodes))]
    for stand_in in stand_ins:
        episodes.reset(spec.seed)
        episodes.loop.frozen -= set(by_agent)
        market = episodes.loop.market
        for index, seat in enumerate(market.agents):
            if seat.name in by_agent:
                seat.game = market.game_of(index)
                drive(seat, stand_in.create(), spec.worlds)
        rows.append(play(None))
    return pd.DataFrame(rows, pd.Index(["trained", *(s.name for s in stand_ins)], name="policy"))


def _actions_of(policies: Mapping[str, Trained], episodes: Episodes) -> OutsideActions:
    def actions(loop: DayLoop) -> dict[str, Floats]:
        decoded = {}
        for agent, observations in episodes.observe(loop).items():
            chosen = [_action_in(policies[agent](observation)) for observation in observations]
            decoded[agent] = np.concatenate([episodes.coders[agent].decode(a, ()) for a in chosen])
            if not episodes.options.discrete and np.abs(chosen).min() > _FAR_OUT:
                message = (
                    f"The actions of '{agent}' are far outside [-1, 1], and are clipped. Are they "
                    "in the market's units, or is discrete=True missing?"
                )
                warnings.warn(message, InputWarning, stacklevel=1)
        return decoded

    return actions


def _action_in(answer: Any) -> Any:
    """Stable-Baselines3's `predict` returns the action and a recurrent state."""
    is_pair = isinstance(answer, tuple) and len(answer) == 2 and not np.isscalar(answer[1])
    return answer[0] if is_pair else answer


def _row(calendar: Calendar, loop: DayLoop, result: Evaluation) -> dict[str, Any]:
    metrics = metrics_by_world(calendar, loop.market, result)
    gains = result.gains.high.sum(axis=1).mean(axis=0)
    return {
        **result.overall(),
        **{name: each.mean() for name, each in metrics.items()},
        **{f"gain_{agent.name}": gains[index] for index, agent in enumerate(loop.market.agents)},
        "nash_conv_figure": loop.market.traits.figure,
    }
