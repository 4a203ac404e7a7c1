"""A forward and a spot market in quantities. Each day is played on all the spot samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ....agents.actions import ActionField
from ....agents.calendar import Calendar
from ....agents.kinds.base import AssetOwner
from ....agents.kinds.flexible_load import DemandResponse
from ....agents.kinds.generator import Generator
from ....agents.kinds.wind import WindProducer
from ....agents.policies.base import Policy
from ....agents.policies.simple import Decided
from ....clearing.cournot.equilibrium import Equilibrium
from ....clearing.cournot.game import Play, prices, shortfall_cvar
from ....clearing.cournot.momentum import step_and_momentum
from ....clearing.cournot.nash import solve_nash
from ....clearing.cournot.stackelberg import solve_stackelberg
from ....core.arrays import Floats
from ....errors import InputError, suggest
from ....grid.network import Network
from ...market import Admission, ExactMarket
from ...outcome import Chance, Conditions, Outcome, Record
from ...replays.replayable import Traits
from ...results import bus_measures, common_metrics, daily, sales_measures, settled_accounts
from .games import games_of, stacked
from .responding import HeavyBall, decision_of, respond
from .rules import ForwardRules

_FORWARD, _OUTPUT, _FORWARD_MWH, _FIRST_OUTPUT = range(4)
_NO_OUTPUT = 1e-9  # MW


@dataclass
class ForwardOutcome(Outcome):
    """The award is the forward sale, and the price the forward price."""

    output: Floats  # [world, period, agent, sample]
    spot_price: Floats  # [world, period, sample]
    shortfall_cvar: Floats

    @property
    def bid_price(self) -> Floats:
        return np.full(self.award.shape, np.nan)

    def details(self) -> dict[str, Floats]:
        spot_price = self.spot_price.mean(axis=-1, keepdims=True)
        return {"price": self.price, "award": self.award, "real_time_price": spot_price}


class ForwardMarket(ExactMarket):
    """An action is two shares: of its rating to sell forward, and of what is available to run.

    An optimiser bids MWh instead. What an agent sells is the sum of both.
    """

    Settings = ForwardRules
    admission = Admission(
        (Generator, WindProducer, DemandResponse),
        ("ramp", "min_output", "units", "reserve_cost", "data", "actual", "strategy"),
        has_demand=False,
    )

    def __init__(
        self,
        rules: ForwardRules,
        agents: Sequence[AssetOwner],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        super().__init__(agents, network, load[:1])  # the calendar's days are the samples
        names = [agent.name for agent in agents]
        if rules.leader is not None and rules.leader not in names:
            advice = suggest(rules.leader, names)
            raise InputError(f"market.leader: there is no agent '{rules.leader}'. {advice}")
        self.rules = rules
        self.traits = Traits("exact", couples_periods=False, first_mover=rules.leader)
        self.leader = None if rules.leader is None else names.index(rules.leader)
        self.games = games_of(rules, agents, calendar)
        self._all = stacked(self.games)
        self._emission_factor = np.array([agent.emission_factor for agent in agents])
        outputs = (f"output_{sample + 1}" for sample in range(rules.samples))
        self.fields = ("forward", "output", "forward_mwh", *outputs)
        self.default_bids = np.zeros((len(self.fields), 1))
        for index, agent in enumerate(agents):
            self._admit(index, agent)
        highest = float(np.max(self._all.forward_intercept))
        self.observation_bounds = {
            "last_price": (0.0, highest),
            "last_real_time_price": (0.0, self._all.spot_intercept.max()),
            "last_award_share": (0.0, 1.0),
        }
        self.profit_scale = max(highest * float(self._all.rating.mean(axis=1).sum()), 1.0)

    @cached_property
    def commitments(self) -> list[Equilibrium]:
        """The Stackelberg equilibrium of each period."""
        assert self.leader is not None
        return [solve_stackelberg(game, self.leader) for game in self.games]

    def observe(self, calendar_day: int, yesterday: ForwardOutcome | None) -> dict[str, Floats]:
        if yesterday is None:
            no_prices = np.zeros((1, 1, self.rules.samples, 1))
            return self.first_day_fields({}) | {"last_spot_price_by_sample": no_prices}
        return {
            "last_price": yesterday.price,
            "last_real_time_price": yesterday.spot_price.mean(axis=-1, keepdims=True),
            "last_award_share": yesterday.award / np.maximum(self._all.rating, 1e-9),
            "last_spot_price_by_sample": yesterday.spot_price[..., None],
        }

    def draw(self, calendar_day: int, chance: Chance, yesterday: object) -> Conditions:
        return self.plain_day(calendar_day, chance)

    def play(self, bids: Floats, conditions: Conditions) -> ForwardOutcome:
        game = self._all
        forward = bids[_FORWARD] * game.rating + bids[_FORWARD_MWH]
        output = bids[_OUTPUT, ..., None] * game.available + np.moveaxis(
            bids[_FIRST_OUTPUT:], 0, -1
        )
        forward_price, spot_price = prices(game, Play(forward, output))
        cost = (game.linear_cost + game.quadratic_cost[..., None] * output) * output
        items = {
            "energy": forward_price[..., None] * forward,
            "balancing": (spot_price[:, :, None] * (output - forward[..., None])).mean(axis=-1),
            "fuel": -cost.mean(axis=-1) - game.fixed_cost,
        }
        profit, risk = np.sum(list(items.values()), axis=0), shortfall_cvar(game, forward)
        utility, price = profit - game.risk_weight * risk, forward_price[..., None] + 0.0 * forward
        return ForwardOutcome(
            bids, conditions, items, profit, utility, forward, price, output, spot_price, risk
        )

    def exact_gains(self, record: Record) -> Floats:
        """Utility is linear in rivals' quantities, so the best reply is that to their mean."""
        outcome = self.play(record.bids, record.conditions)
        own = record.mean(np.concatenate([outcome.award[..., None], outcome.output], axis=-1))
        seen = record.mean(np.concatenate([outcome.price[..., :1], outcome.spot_price], axis=-1))
        gains = -record.mean(outcome.utility)
        for period, game in enumerate(self.games):
            for agent in range(len(self.agents)):
                best = respond(game, agent, seen[:, period], own[:, period, agent])[1]
                gains[:, period, agent] += best
            if (leader := self.leader) is not None:
                sales = outcome.award[:, period, leader], outcome.output[:, period, leader]
                answered = (solve_nash(game, (leader, *each)) for each in zip(*sales, strict=True))
                utility = record.mean(np.array([each.utility[leader] for each in answered]))
                gains[:, period, leader] = self.commitments[period].utility[leader] - utility
        return gains

    def unsearched(self) -> list[str]:
        if self.leader is None or all(each.converged for each in self.commitments):
            return []
        return [f"some commitments of {self.rules.leader}, as their solver reached its limit"]

    def mean_price(self, outcome: ForwardOutcome) -> Floats:
        """Both markets' payments for each MWh produced; with no output, the mean spot price."""
        paid = (outcome.items["energy"] + outcome.items["balancing"]).sum(axis=-1)
        output = outcome.output.mean(axis=-1).sum(axis=-1)
        spot_price = outcome.spot_price.mean(axis=-1)
        return np.divide(paid, output, out=spot_price, where=output > _NO_OUTPUT)

    def measure(self, outcome: ForwardOutcome) -> dict[str, Floats]:
        output, forward_price = outcome.output.mean(axis=-1), outcome.price[..., :1]
        no_shortage = np.zeros(forward_price.shape)
        values = bus_measures(
            forward_price, no_shortage, output.sum(axis=-1), self.mean_price(outcome)
        )
        values |= {
            "markets/real_time_price": outcome.spot_price.mean(axis=-1),
            "markets/forward_price": forward_price[..., 0],
            "awards/bid_price": outcome.bid_price,
            "awards/energy_mw": outcome.award,
            "awards/output_mw": output,
            "awards/shortfall_cvar_mw": outcome.shortfall_cvar,
            "awards/emissions_t": output * self._emission_factor,
        }
        values |= self._sales_of_output(outcome)
        bills = {item: outcome.items[item].sum(axis=-1) for item in ("energy", "balancing")}
        return values | settled_accounts(outcome, bills)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return common_metrics(self, means) | {
            "mean_real_time_price": means["markets/real_time_price"].mean(axis=1),
            "mean_forward_price": means["markets/forward_price"].mean(axis=1),
            "forward_sales_mwh": daily(means, "awards/energy_mw"),
            "equilibrium_distance_mwh": self._distance(means["awards/energy_mw"]),
        }

    def _sales_of_output(self, outcome: ForwardOutcome) -> dict[str, Floats]:
        """Output earns the spot price, and the forward premium on as much as was sold forward.

        A forward sale beyond the mean output is a bet on the two prices, and no sale of energy.
        """
        game, output, spot_price = self._all, outcome.output, outcome.spot_price[:, :, None]
        mean_output = output.mean(axis=-1)
        premium = outcome.price - spot_price.mean(axis=-1)
        revenue = (spot_price * output).mean(axis=-1)
        revenue += premium * np.minimum(outcome.award, mean_output)
        marginal_cost = game.linear_cost + 2 * game.quadratic_cost[..., None] * output
        markup = revenue - (marginal_cost * output).mean(axis=-1)
        # Steps towards an output of zero can leave a trace, whose markup would mean nothing.
        runs = mean_output > _NO_OUTPUT
        return sales_measures(runs * mean_output, runs * revenue, runs * markup)

    def _distance(self, forward: Floats) -> Floats:
        """[world]: how far the forward sales are from the exact equilibrium's, summed."""
        exact = list(map(solve_nash, self.games)) if self.leader is None else self.commitments
        return np.abs(forward - [each.play.forward for each in exact]).sum(axis=(1, 2))

    def _admit(self, index: int, agent: AssetOwner) -> None:
        forward = ActionField("forward", tuple(np.linspace(0, 1, 11)))
        output = ActionField("output", tuple(np.linspace(0, 1, 6)), truthful=1.0)
        agent.set_actions([forward, output], self.periods)
        expected, rating = self._all.available[:, index].mean(axis=-1), self._all.rating[:, index]
        agent.truthful_action[:, _FORWARD] = expected / np.maximum(rating, 1e-9)
        agent.own_optimiser = partial(self._optimiser_of, index)

    def _optimiser_of(self, agent: int) -> Policy:
        if agent == self.leader:
            plays = (each.play for each in self.commitments)
            return Decided(decision_of(np.array([np.append(f[agent], s[agent]) for f, s in plays])))
        players, kind = len(self.agents) - (self.leader is not None), self.rules.iteration
        steps = [
            step_and_momentum(kind, players, game.forward_slope, float(game.spot_slope.mean()))
            for game in self.games
        ]
        return HeavyBall(self.games, agent, np.array(steps))
