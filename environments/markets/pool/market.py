"""The pool's day: the operator sets ε, energy and reserve clear together, delivery is drawn.

The operator judges its ε on the tuning days. The day that really happens is one of the unseen.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ....agents.actions import ActionField
from ....agents.calendar import Calendar
from ....agents.kinds.generator import Generator
from ....agents.kinds.microgrid.agent import Microgrid
from ....agents.participant import Operator, Participant
from ....agents.policies.simple import Truthful
from ....clearing.pool.offers import MicrogridOffers, RiskRules
from ....clearing.pool.pool import ReservePool
from ....clearing.pool.self_schedule import SelfSchedule
from ....core.arrays import Floats
from ....core.memo import Memo
from ....grid.network import Network
from ...market import Admission, ExactMarket
from ...outcome import Chance, Conditions, Record
from ...replays.replayable import Traits
from ..energy_rules import PriceRange
from . import results
from .results import PoolOutcome
from .rules import PoolRules
from .sellers import PoolSellers, best_thermal_profit

if TYPE_CHECKING:
    from pandas import DataFrame

_EPSILON_LEVELS = 11


class PoolMarket(ExactMarket):
    Settings = PoolRules
    admission = Admission(
        (Generator, Microgrid),
        (
            "ramp",
            "risk_weight",
            "generator.units",
            "feeder",
            "exchange_limit",
            "batteries",
            "pv",
            "wind",
            "strategy",
        ),
        is_hourly=False,
    )
    fields = ("price", "reserve_price")
    traits = Traits(
        "exact", couples_periods=True, sides_are_separate=False, agents_move_prices=False
    )
    replay_cost = 50_000.0

    def __init__(
        self,
        rules: PoolRules,
        agents: Sequence[Participant],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        super().__init__(agents, network, load)
        self.rules, self.period_hours = rules, calendar.clock.period_hours
        self.sellers = PoolSellers(agents, rules, calendar)
        self.reserve_need = self._reserve_need(calendar)
        if rules.microgrids_replace_load and network is not None:
            self.load = load.copy()
            self.load[..., self.agent_bus[self.sellers.microgrids]] = 0.0
        self.pool = ReservePool(
            network,
            self.agent_bus[self.sellers.thermal],
            self.agent_bus[self.sellers.microgrids],
            self.sellers.errors.known,
            self.period_hours,
            RiskRules(rules.radius, rules.shortfall_cap, rules.holds_headroom),
            rules.pricing,
            rules.shedding_cost,
            [agents[index].name for index in self.sellers.microgrids],
        )
        # Frozen days and worlds repeat the same offers.
        self._clear = Memo(self._clear_anew)
        self._admit_all()

        self.capacity = self.sellers.by_agent(
            self.sellers.thermal_costs.capacity, self.sellers.microgrid_costs.capacity
        )[0]
        for agent in agents:
            agent.market_demand = self.load.sum(axis=-1)
        self.observation_bounds = {
            "demand": (0.0, load.sum(axis=-1).max()),
            "reserve_need": (0.0, self.reserve_need.max()),
            "last_price": (rules.energy.price_floor, rules.energy.price_cap),
            "last_reserve_price": (rules.reserve.price_floor, rules.reserve.price_cap),
            "last_award_share": (0.0, 1.0),
            "last_reserve_sales": (
                0.0,
                self.period_hours * rules.reserve.price_cap * self.capacity,
            ),
        }
        energy = self.period_hours * load.sum(axis=(1, 2)).mean() / len(agents)
        self.profit_scale = max(abs(rules.energy.price_cap) * energy, 1.0)

    def observe(self, calendar_day: int, yesterday: PoolOutcome | None) -> dict[str, Floats]:
        seen = {
            "demand": self.load[calendar_day].sum(axis=-1, keepdims=True),
            "reserve_need": self.reserve_need[calendar_day, :, None],
        }
        if yesterday is None:
            return self.first_day_fields(seen)
        output = yesterday.award + self.sellers.own_load[yesterday.conditions.calendar_day]
        return seen | {
            "last_price": yesterday.price,
            "last_reserve_price": yesterday.reserve_price,
            "last_award_share": (output / np.maximum(self.capacity, 1e-9)).clip(0.0, 1.0),
            "last_reserve_sales": yesterday.items["reserve"],
        }

    def draw(self, calendar_day: int, chance: Chance, yesterday: object) -> Conditions:
        """A microgrid's weather is the share of its reserve that it can deliver."""
        conditions, unseen = self.plain_day(calendar_day, chance), self.sellers.errors.unseen
        day = (chance.common.uniform(chance.day, 1)[:, 0] * unseen.shape[1]).astype(np.int64)
        conditions.weather[..., self.sellers.microgrids] -= unseen[:, day].transpose(1, 2, 0)
        return conditions

    def play(self, bids: Floats, conditions: Conditions) -> PoolOutcome:
        days = [self._clear(*key) for key in self._keys(bids, conditions)]
        parts = {name: np.stack([day[name] for day in days]) for name in days[0]}
        items = {item: parts.pop(item) for item in ("energy", "reserve", "fuel", "standby")}
        reserve, hours = parts["awards/reserve_mw"], self.period_hours
        # Surpluses make up for shortfalls within a day. Periods share the rest by their reserve.
        short = np.maximum(hours * ((1 - conditions.weather) * reserve).sum(axis=1), 0.0)
        share = reserve / np.maximum(reserve.sum(axis=1, keepdims=True), 1e-12)
        value = self.sellers.by_agent(0.0, self.sellers.microgrid_costs.lost_load_value)
        utility = (
            np.sum(list(items.values()), axis=0) - share * parts["risk/robust_penalty"][:, None]
        )
        items["penalty"] = -value * share * short[:, None]
        parts["awards/shortfall_mw"] = share * short[:, None] / hours
        parts["breached"] = (short > self.rules.shortfall_cap + 1e-6).any(axis=1)
        award, price, reserve_price = (parts.pop(n) for n in ("award", "price", "reserve_price"))
        profit = np.sum(list(items.values()), axis=0)
        return PoolOutcome(
            bids, conditions, items, profit, utility, award, price, reserve, reserve_price, parts
        )

    def _judge_operator(self, outcome: PoolOutcome) -> dict[str, Floats]:
        excess = outcome.measured["tuning_joint_rate"] - self.rules.target
        cost = outcome.measured["pool_cost"]
        return {"last_cost": cost, "last_reward": -cost, "last_excess": excess}

    def exact_gains(self, record: Record) -> Floats:
        outcome, best = self.play(record.bids, record.conditions), {}
        keys = self._keys(record.bids, record.conditions)
        for world, key in enumerate(keys):
            if key not in best:
                best[key] = self._best_utilities(outcome, world)
        gains = np.array([best[key] for key in keys]) - outcome.utility.sum(axis=1)
        # The solver's last digits are no gain.
        return record.mean(np.where(gains > 1e-5, gains, 0.0))[:, None]

    def mean_price(self, outcome: PoolOutcome) -> Floats:
        return outcome.measured["markets/energy_price"]

    def measure(self, outcome: PoolOutcome) -> dict[str, Floats]:
        return results.measure(outcome)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return results.metrics(self, self.sellers, means)

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        return results.tables(self, self.sellers, means)

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        return results.notes(self.sellers, metrics)

    def _keys(self, bids: Floats, conditions: Conditions) -> list[tuple[int, bytes, bytes]]:
        epsilon = conditions.given.get("operator", np.zeros((bids.shape[1], 0)))
        return [
            (int(day), bids[:, world].tobytes(), epsilon[world].tobytes())
            for world, day in enumerate(conditions.calendar_day)
        ]

    def _clear_anew(self, day: int, bids: bytes, epsilon: bytes) -> dict[str, Floats]:
        price, reserve_price = np.frombuffer(bids).reshape(2, self.periods, -1)

        def as_bid(seats: list[int]) -> dict[str, Floats]:
            return {"linear_cost": price[:, seats], "reserve_cost": reserve_price[:, seats]}

        limits = np.broadcast_to(np.frombuffer(epsilon), len(self.sellers.microgrids))
        cleared = self.pool.clear(
            self.sellers.thermal_costs._replace(**as_bid(self.sellers.thermal)),
            self.sellers.microgrid_costs._replace(**as_bid(self.sellers.microgrids)),
            self.load[day],
            self.sellers.own_load[day][:, self.sellers.microgrids],
            self.reserve_need[day],
            limits,
        )
        return results.settle(self, self.sellers, self.reserve_need, day, cleared, limits)

    def _best_utilities(self, outcome: PoolOutcome, world: int) -> Floats:
        """[agent], at the prices that each was paid, and within its own limit on shortfalls."""
        price, reserve_price = outcome.price[world], outcome.reserve_price[world]
        load = self.sellers.own_load[outcome.conditions.calendar_day[world]]
        hourly = best_thermal_profit(
            self.sellers.thermal_costs,
            price[:, self.sellers.thermal],
            reserve_price[:, self.sellers.thermal],
        )
        best = self.period_hours * self.sellers.by_agent(hourly, 0.0).sum(axis=0)
        for place, agent in enumerate(self.sellers.microgrids):
            own = MicrogridOffers(
                *(each[..., place : place + 1] for each in self.sellers.microgrid_costs)
            )
            alone = SelfSchedule(
                self.sellers.errors.known[place], self.period_hours, self.pool.risk
            )
            epsilon = outcome.measured["risk/epsilon"][world, agent]
            prices = price[:, agent], reserve_price[:, agent]
            best[agent] = alone.solve(own, load[:, agent], *prices, epsilon)[0]
        return best

    def _reserve_need(self, calendar: Calendar) -> Floats:
        rule, load = self.rules.reserve, self.load.sum(axis=-1)
        if rule.quantile is None:
            return rule.share_of_load * load
        shape = (self.rules.errors.samples, self.periods)
        load_error = np.random.default_rng([self.rules.errors.seed, 2]).standard_normal(shape)
        solar_error = (
            self.sellers.errors.known.mean(axis=0) if self.sellers.microgrids else np.zeros(shape)
        )
        net = rule.load_deviation * load[:, None] * load_error
        net += calendar.power(rule.solar)[:, None] * solar_error
        return np.maximum(np.quantile(net, rule.quantile, axis=1), 0.0)

    def _admit_all(self) -> None:
        rules, sellers = self.rules, self.sellers
        thermal, microgrids = sellers.thermal_costs, sellers.microgrid_costs
        cost = sellers.by_agent(thermal.linear_cost, microgrids.linear_cost)[0]
        reserve_cost = sellers.by_agent(thermal.reserve_cost, microgrids.reserve_cost)[0]
        self.default_bids = np.array([cost, reserve_cost])
        for index, agent in enumerate(self.agents):
            energy = self._price_field("price", rules.energy, cost[index])
            reserve = self._price_field("reserve_price", rules.reserve, reserve_cost[index])
            agent.set_actions([energy, replace(reserve, earns="last_reserve_sales")], self.periods)
            # At any prices, an offer of its true costs and risk gets a price taker its optimum.
            agent.own_optimiser = Truthful
        if count := len(self.sellers.microgrids):
            levels = tuple(np.linspace(rules.target / (2 * count), rules.target, _EPSILON_LEVELS))
            names = [f"epsilon_{self.agents[index].name}" for index in self.sellers.microgrids]
            names = names if rules.epsilon == "individual" else ["epsilon"]
            self.operator = Operator(
                # Each is a group of its own, as a grid of all combinations would not fit in memory.
                [
                    ActionField(name, levels, earns="last_reward", truthful=rules.target)
                    for name in names
                ],
                self._judge_operator,
                {
                    "untuned": rules.target,
                    "bonferroni": rules.target / count,
                    "unregulated": np.inf,
                },
            )

    def _price_field(self, name: str, prices: PriceRange, cost: float) -> ActionField:
        low, high = min(prices.price_floor, cost), max(prices.price_cap, cost)
        return ActionField(
            name, tuple(np.linspace(low, high, self.rules.price_levels)), truthful=cost
        )
