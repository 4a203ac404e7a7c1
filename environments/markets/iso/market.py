"""An ISO's day: a nodal day-ahead market on forecasts, then real-time redispatch.

A day is played on every sample of wind, and its outcome is the mean over them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from ....agents.actions import ActionField
from ....agents.calendar import Calendar
from ....agents.kinds.generator import Generator
from ....agents.kinds.wind import WindProducer
from ....agents.participant import Participant
from ....agents.strategies.one_price import price_and_share
from ....clearing.two_settlement import RegulatingPlants, TwoSettlement
from ....core.arrays import Floats, Ints
from ....errors import InputError
from ....grid.network import Network
from ...bids import BidForm
from ...market import Admission, Market
from ...outcome import Chance, Conditions, Record
from ...replays.replay import Replay
from ...replays.replayable import Traits
from . import results
from .price_taking import PriceTakingReplay
from .results import ISOOutcome
from .rules import ISORules
from .samples import hand_out_samples
from .sellers import BIAS, FIRST_WEIGHT, PRICE, SHARE, Sellers

_ROWS_AT_ONCE = 10_000
_BIAS_LEVELS = 11


class ISOMarket(Market):
    """A farm's forecast is its model's plus its bias."""

    Settings = ISORules
    admission = Admission(
        (Generator, WindProducer),
        ("ramp", "units", "risk_weight", "reserve_cost", "beta", "forecast", "actual", "strategy"),
    )
    is_compiled = True

    def __init__(
        self,
        rules: ISORules,
        agents: Sequence[Participant],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        super().__init__(agents, network, load)
        self.rules = rules
        self.generators = {i: each for i, each in enumerate(agents) if isinstance(each, Generator)}
        self.farms = {i: each for i, each in enumerate(agents) if isinstance(each, WindProducer)}
        self.traits = Traits(
            figure="lower bound" if self.farms else "grid",
            couples_periods=False,
            agents_move_prices=rules.deviations == "price_making",
        )
        self.dropped_rows = hand_out_samples(rules, list(self.farms.values()), calendar)
        outputs = [farm.forecaster.samples.output for farm in self.farms.values()]
        self.wind = np.column_stack(outputs) if outputs else np.zeros((1, 0))  # [sample, farm]
        plants = _plants(list(self.generators.values()), self.agent_bus[list(self.generators)])
        self.check_minimum_outputs(plants.min_output.sum())
        if rules.energy.price_cap > rules.shedding_cost:
            raise InputError("market: energy.price_cap may not exceed shedding_cost.")
        farm_bus = self.agent_bus[list(self.farms)]
        self.system = TwoSettlement(
            network, plants, farm_bus, rules.shedding_cost, rules.spillage_cost
        )
        self.sellers = Sellers(self.generators, self.farms, self.wind, self.system)
        self._admit_all(calendar)
        self.replay_cost = 0.4 * self.periods * len(self.wind) * len(agents)

        self._capacity = np.array([agent.spec.capacity for agent in agents])  # type: ignore[attr-defined]
        prices = (rules.energy.price_floor, rules.energy.price_cap)
        demand = load.sum(axis=-1)
        for agent in agents:
            agent.market_demand = demand
        self.observation_bounds = {
            "demand": (0.0, demand.max()),
            "last_price": prices,
            "last_real_time_price": prices,
            "last_award": (0.0, self._capacity),
            "last_award_share": (0.0, 1.0),
        }
        self.profit_scale = rules.revenue_scale(load.sum(axis=-1), len(agents))

    def observe(self, calendar_day: int, yesterday: ISOOutcome | None) -> dict[str, Floats]:
        seen = {"demand": self.load[calendar_day].sum(axis=-1, keepdims=True)}
        if yesterday is None:
            no_spread = np.zeros((1, 1, len(self.wind), 1))
            return self.first_day_fields(seen) | {"last_spread_by_sample": no_spread}
        spread = yesterday.ahead_price_by_sample - yesterday.real_time_price_by_sample
        return seen | {
            "last_price": yesterday.price,
            "last_real_time_price": yesterday.real_time_price,
            "last_award": yesterday.award,
            "last_award_share": yesterday.award / np.maximum(self._capacity, 1e-9),
            "last_spread_by_sample": spread,
        }

    def draw(self, calendar_day: int, chance: Chance, yesterday: object) -> Conditions:
        """Every day has the same samples."""
        return self.plain_day(calendar_day, chance)

    def play(self, bids: Floats, conditions: Conditions) -> ISOOutcome:
        blocks = [self._play_block(*block) for block in self._blocks(bids, conditions)]
        joined = {name: np.concatenate([each[name] for each in blocks]) for name in blocks[0]}
        items = {item: joined.pop(item) for item in ("energy", "balancing", "fuel")}
        profit = items["energy"] + items["balancing"] + items["fuel"]
        named = {f.name: joined.pop(f.name) for f in fields(ISOOutcome) if f.name in joined}
        return ISOOutcome(bids, conditions, items, profit, **named, measured=joined)

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        blocks = (self._play_block(*block) for block in self._blocks(bids, conditions))
        return np.concatenate([block["utility"][..., agent, None] for block in blocks])

    def deviations_of(self, agent: int, form: BidForm, record: Record) -> Replay:
        if self.traits.agents_move_prices:
            return self.replay_of(agent, form, record)
        return PriceTakingReplay(self, agent, form, record, self.sellers, self.rules)

    def mean_price(self, outcome: ISOOutcome) -> Floats:
        return outcome.measured["markets/energy_price"]

    def measure(self, outcome: ISOOutcome) -> dict[str, Floats]:
        return results.measure(outcome)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return results.metrics(self, means, self.dropped_rows)

    def _blocks(self, bids: Floats, conditions: Conditions) -> list[tuple[Floats, Ints]]:
        """A few worlds at a time, so that the samples' dispatches never fill the memory."""
        size = max(1, _ROWS_AT_ONCE // (self.periods * len(self.wind)))
        parts = (slice(start, start + size) for start in range(0, bids.shape[1], size))
        return [(bids[:, part], conditions.calendar_day[part]) for part in parts]

    def _play_block(self, bids: Floats, day: Ints) -> dict[str, Floats]:
        system, plants, samples = self.system, self.system.plants, len(self.wind)
        forecast = np.empty((len(day), self.periods, *self.wind.shape))
        for column, (agent, farm) in enumerate(self.farms.items()):
            bias = farm.spec.capacity * bids[BIAS, :, :, agent, None]
            forecast[..., column] = self.sellers.unbiased_forecast(bids, agent) + bias
        forecast = forecast.clip(0.0, self._capacity[list(self.farms)])

        load_row = self.load_rows_of(day).repeat(samples)
        offers = bids[PRICE : SHARE + 1, :, :, list(self.generators)]
        price, share = offers.reshape(2, len(day) * self.periods, -1).repeat(samples, axis=1)
        quantity = np.maximum(share * plants.capacity, plants.min_output)
        by_row = forecast.reshape(load_row.size, len(self.farms))
        ahead = system.clear_ahead(price, quantity, by_row, self.load_rows, load_row)
        wind = np.tile(self.wind, (len(day) * self.periods, 1))
        real_time = system.redispatch(ahead, wind, self.load_rows, load_row)
        return results.settle(self, self.sellers, day, load_row, by_row - wind, ahead, real_time)

    def _admit_all(self, calendar: Calendar) -> None:
        rules = self.rules
        most = max(
            (farm.forecaster.least_squares_weights.size for farm in self.farms.values()), default=0
        )
        weight_names = [f"weight_{n + 1}" for n in range(most)]
        self.fields = ("price", "share", "bias", "weight_of_truth", *weight_names)
        self.default_bids = np.zeros((len(self.fields), len(self.agents)))
        self.default_bids[SHARE] = max(rules.shares)
        for generator in self.generators.values():
            cost = generator.spec.linear_cost
            offer = price_and_share(rules.rulebook(calendar), generator.name, cost, True)
            generator.set_actions(offer, self.periods)
        levels = tuple(np.linspace(-rules.bias_limit, rules.bias_limit, _BIAS_LEVELS).tolist())
        for agent, farm in self.farms.items():
            farm.set_actions([ActionField("bias", levels, truthful=0.0)], self.periods)
            weights = farm.forecaster.least_squares_weights
            self.default_bids[FIRST_WEIGHT : FIRST_WEIGHT + weights.size, agent] = weights


def _plants(generators: Sequence[Generator], bus: Ints) -> RegulatingPlants:
    def each(name: str) -> Floats:
        return np.array([getattr(generator.spec, name) for generator in generators], np.float64)

    return RegulatingPlants(
        bus,
        min_output=each("min_output"),
        capacity=each("capacity"),
        linear_cost=each("linear_cost"),
        quadratic_cost=each("quadratic_cost"),
        up_cost=each("cost_of_raising"),
        down_cost=each("saving_of_lowering"),
    )
