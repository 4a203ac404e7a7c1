"""A nodal market's day: energy and reserve, delivery or real-time redispatch, then carbon."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ....agents.actions import ActionField
from ....agents.assets.fleet import Fleet
from ....agents.calendar import Calendar
from ....agents.kinds.portfolio import PortfolioAgent
from ....agents.participant import Operator
from ....clearing.auction import Auction
from ....clearing.dispatcher import Dispatcher
from ....clearing.joint import JointDispatcher
from ....core.arrays import Floats
from ....grid.network import Network
from ...bids import BidForm
from ...market import Chance, Conditions, Market
from ...replay import Record, Replay
from . import observations, residual, results
from .day_ahead import PRICE, clear_ahead
from .delivery import deliver_and_settle
from .links import NodalLinks
from .lots import Lots
from .outcome import DSOOutcome
from .own_weather import over_own_weather
from .periods import PeriodReplay, period_by_period
from .rules import DSORules
from .storage import Storage

_MARGIN_LEVELS = 7


class DSOMarket(Market):
    Settings = DSORules
    admits = (PortfolioAgent,)
    refuses = ("risk_weight", "beta", "data", "feeder", "exchange_limit", "up_cost", "down_cost")
    is_hourly, is_compiled = False, True
    agents: Sequence[PortfolioAgent]

    def __init__(
        self,
        rules: DSORules,
        agents: Sequence[PortfolioAgent],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        super().__init__(agents, network, load)
        self.rules = rules
        self.period_hours, self.lots = calendar.clock.period_hours, Lots(agents, network)
        self.fleet, self.bidders = Fleet(self.lots.portfolios), self.lots.owner.size
        assets, has_batteries = self.fleet.assets, any(lot.battery for lot in self.lots.portfolios)
        self.storage = Storage(self.lots, self.period_hours) if has_batteries else None
        self.quota = rules.carbon.quota_scale * np.array([agent.quota for agent in agents])
        self.demand = load.sum(axis=-1) + assets.load.sum(axis=-1)
        for agent in agents:
            agent.market_demand = self.demand
        self.has_side_markets = rules.reserve.enabled or rules.carbon.enabled
        self.has_buyers = has_batteries or bool(assets.load.any())
        self.buys_wholesale = np.array(
            [lot.bids_for_load or lot.battery is not None for lot in self.lots.portfolios]
        )
        retail_price = np.nan if rules.retail_price is None else rules.retail_price
        self.retail_price = np.where(self.buys_wholesale, np.nan, retail_price)  # by lot
        self.could_sell = np.maximum(self.lots.total(assets.capacity + assets.forecast), 1e-9)
        self.has_idle_periods = not self.demand.all() and not has_batteries
        self.check_minimum_outputs(assets.min_output.sum())
        self.reserve_need = rules.reserve.need(self.demand, assets.forecast.sum(axis=-1), calendar)
        self._open_auctions()
        self._levels = np.array(rules.uncertainty.levels)
        self._chances = np.array(rules.uncertainty.probabilities)

        self._has_ramps = bool(np.isfinite(assets.ramp).any())
        self.couples_periods = self.periods > 1 and (has_batteries or self._has_ramps)
        self.sides_are_separate = rules.pricing == "uniform" and not (self.joint or self.balancer)
        self.sides_are_separate &= not self.fleet.reserve_cost.any() and self.period_hours == 1
        self.sides_are_separate &= self.lots.one_each
        self.figure = "lower bound" if self.couples_periods else "grid"
        self._admit_all()
        self._links: dict[int, NodalLinks] = {}
        self.observation_bounds = observations.bounds(self)
        self.profit_scale = self.period_hours * rules.revenue_scale(self.demand, len(agents))

    def observe(self, calendar_day: int, yesterday: DSOOutcome | None) -> dict[str, Floats]:
        return observations.observe(self, calendar_day, yesterday)

    def draw(self, calendar_day: int, chance: Chance, yesterday: DSOOutcome | None) -> Conditions:
        if self.rules.uncertainty.enabled:
            weather = chance.by_agent.choose(chance.day, self.periods, self._levels, self._chances)
            conditions = Conditions(np.full(len(weather), calendar_day, np.int64), weather)
        else:
            conditions = self.plain_day(calendar_day, chance)
        if self.storage is None:
            return conditions
        worlds = len(conditions.calendar_day)
        if yesterday is None or yesterday.stored is None:
            stored = np.tile(self.storage.batteries.first_energy, (worlds, 1))
            worth = np.full((worlds, len(self.agents)), self.rules.energy.price_floor)
        else:
            stored, worth = yesterday.stored[:, -1], yesterday.price.mean(axis=1)
        return conditions._replace(given={"stored": stored, "worth": worth})

    def play(self, bids: Floats, conditions: Conditions) -> DSOOutcome:
        return deliver_and_settle(self, bids, conditions, clear_ahead(self, bids, conditions))

    def replay_of(self, agent: int, form: BidForm, record: Record) -> Replay:
        if self._own_fleets:
            return residual.ResidualReplay(self, agent, form, record, self._own_fleets[agent])
        if self._has_ramps:
            return super().replay_of(agent, form, record)
        return PeriodReplay(self, agent, form, record)

    @cached_property
    def weather_fleets(self) -> dict[int, Fleet]:
        """By agent, for those whose own weather a replay averages out."""
        if self.balancer or not self.rules.uncertainty.enabled:
            return {}
        return {
            index: Fleet(agent.lots)
            for index, agent in enumerate(self.agents)
            if any(lot.renewable_forecast.any() for lot in agent.lots)
        }

    @cached_property
    def periods_apart(self) -> "DSOMarket":
        return period_by_period(self)

    @cached_property
    def _own_fleets(self) -> list[Fleet]:
        return [Fleet(agent.lots) for agent in self.agents] if residual.can_serve(self) else []

    @cached_property
    def replay_cost(self) -> float:  # type: ignore[override]
        if self._own_fleets:
            return 0.1 * self.periods
        cost = 0.06 * self.periods * self.bidders
        if self.network is not None:
            cost *= max(np.isfinite(self.network.limit).sum() / 20, 1.0)
        cost *= 2.0 if self.fleet.offer_slope.any() else 1.0
        cost *= 3.0 if self.joint else 1.0
        if self.balancer:
            return 2.5 * cost
        return 2.0 * cost if self.rules.uncertainty.enabled else cost

    def undercuts(self, agent: int, name: str, record: Record) -> Floats:
        """Each of an owner's units can be the one that passes a rival's. A buyer bids above."""
        if name != "price":
            return super().undercuts(agent, name, record)
        lots, own = self.lots, self.agents[agent]
        offered = lots.prices(record.bids[PRICE], self.rules.energy.price_cap)
        rivals = offered[..., lots.owner != agent]
        step = own.grid.fields[0].least_step
        if own.lots[0].bids_for_load:
            return rivals + step
        distances = sorted({lot.price_step for lot in own.lots})
        return np.concatenate([rivals - distance - step for distance in distances], axis=-1)

    def links_of(self, agent: int) -> NodalLinks | None:
        own = self.agents[agent]
        has_ramps = self.periods > 1 and any(lot.ramp is not None for lot in own.lots)
        if agent not in self._links and (has_ramps or own.batteries is not None):
            self._links[agent] = NodalLinks(self, agent)
        return self._links.get(agent)

    def can_trade(self, agent: int) -> bool:
        return any(lot.has_anything for lot in self.agents[agent].lots) or bool(self.quota[agent])

    def weather_cases(self, agent: int, recorded: Floats) -> list[tuple[Floats | float, float]]:
        """With their chances."""
        uncertainty = self.rules.uncertainty
        if agent in self.weather_fleets:
            return list(zip(uncertainty.levels, uncertainty.probabilities, strict=True))
        return [(recorded, 1.0)]

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        ahead = clear_ahead(self, bids, conditions)
        ladders = {f.name: np.array(f.levels) for f in self.agents[agent].grid.fields if sides}
        carbon_bids, carbon_gain = ladders.get("carbon_price"), None
        if agent in self.weather_fleets:
            utility, carbon_gain = over_own_weather(
                self, agent, bids, conditions, ahead, carbon_bids
            )
        else:
            outcome = deliver_and_settle(self, bids, conditions, ahead)
            utility = outcome.utility[..., agent]
            if outcome.carbon and carbon_bids is not None:
                carbon_gain = outcome.carbon.gain_by_bid(agent, carbon_bids)
        columns = [utility[..., None]]
        if ahead.reserve and "reserve_price" in ladders:
            columns.append(ahead.reserve.gain_by_bid(agent, ladders["reserve_price"]))
        if carbon_gain is not None:
            columns.append(carbon_gain)
        return np.concatenate(columns, axis=-1)

    def judge_operator(self, outcome: DSOOutcome) -> dict[str, Floats]:
        return {"last_cost": results.operator_cost(self, outcome).sum(axis=1)}

    def mean_price(self, outcome: DSOOutcome) -> Floats:
        if self.network is None:
            return outcome.ahead.bus_price[..., 0]
        weight = self.price_weight[outcome.conditions.calendar_day]
        return np.einsum("wpb,wpb->wp", outcome.ahead.bus_price, weight)

    def measure(self, outcome: DSOOutcome) -> dict[str, Floats]:
        return results.measure(self, outcome)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return results.metrics(self, means)

    def _open_auctions(self) -> None:
        rules, network, bus, assets = self.rules, self.network, self.lots.bus, self.fleet.assets
        cap = rules.energy.price_cap
        self.dispatcher = Dispatcher(network, bus, cap)
        self.reserve_auction = Auction(rules.reserve.price_floor, rules.reserve.price_cap)
        self.carbon_auction = Auction(rules.carbon.price_floor, rules.carbon.price_cap)
        self.joint = self.balancer = None
        if rules.reserve.enabled and rules.reserve.joint:
            most = assets.capacity + (assets.forecast + assets.load).max(axis=(0, 1))
            reach = np.where(assets.capacity > 0, most + 1.0, 0.0)
            self.joint = JointDispatcher(network, bus, reach, cap, self.reserve_auction)
        if rules.real_time.enabled:
            self.balancer = Dispatcher(network, np.tile(bus, 2), cap)

    def _admit_all(self) -> None:
        rules = self.rules
        self.fields = ("price", "share", "reserve_price", "carbon_price")
        floors = (each.price_floor for each in (rules.reserve, rules.carbon))
        defaults = [rules.energy.price_floor, max(rules.shares), *floors]
        if self.storage:
            self.fields, defaults = (*self.fields, "storage"), [*defaults, 0.0]
        self.default_bids = np.array(defaults)[:, None]
        for index, agent in enumerate(self.agents):
            fields, truthful = rules.energy_actions(agent)
            if self.storage and any(lot.battery for lot in agent.lots):
                agent.batteries, agent.period_hours = (
                    self.storage.owned_by(index),
                    self.period_hours,
                )
                fields.append(ActionField("storage", (0.0, -1.0, 1.0)))
                truthful.append(0.0)
            costs = [lot.reserve_cost for lot in agent.lots if lot.units]
            for name, side, takes_part, cost in (
                ("reserve", rules.reserve, bool(costs), max(costs, default=0.0)),
                ("carbon", rules.carbon, agent.quota > 0, -np.inf),
            ):
                if side.enabled and takes_part:
                    fields.append(rules.price_field(f"{name}_price", side, f"last_{name}_sales"))
                    truthful.append(min(max(cost, side.price_floor), side.price_cap))
            agent.set_actions(fields, truthful, self.periods)
        if rules.reserve.enabled and rules.reserve.max_margin:
            levels = np.linspace(0.0, rules.reserve.max_margin, _MARGIN_LEVELS)
            self.operator = Operator([ActionField("reserve_margin", tuple(levels.tolist()))], [1.0])
