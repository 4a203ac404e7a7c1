"""A distribution system operator's day: energy on the feeder, reserve, delivery, then carbon."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._arrays import Floats
from .._series_spec import Calendar
from ..agents.fleet import Fleet
from ..agents.portfolio import PortfolioAgent
from ..clearing.auction import Auction
from ..clearing.dispatcher import Dispatcher
from ..clearing.nodal import Offers
from ..grid.network import Network
from ..learners.streams import Streams
from . import dso_observations, dso_results
from .dso_outcome import DayAhead, DSOOutcome, Trade
from .dso_rules import DSORules
from .market import Conditions, Market

_PRICE, _SHARE, _RESERVE_PRICE, _CARBON_PRICE = range(4)
# A purchase is an offer to go without. Just above the cap, it is the last load to be shed.
_ABOVE_THE_CAP = 1e-6


class DSOMarket(Market):
    Settings = DSORules
    admits = (PortfolioAgent,)
    fields = ("price", "share", "reserve_price", "carbon_price")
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
        self.rules, self.undercut = rules, rules.undercut
        self.fleet = Fleet([agent.portfolio for agent in agents])
        assets = self.fleet.assets
        self.couples_periods = self.periods > 1 and bool(np.isfinite(assets.ramp).any())
        self.tries_every_bid = not self.couples_periods and calendar.days == 1

        self.dispatcher = Dispatcher(network, self.agent_bus, rules.energy.price_cap)
        self.demand = load.sum(axis=-1) + assets.load.sum(axis=-1)
        self.check_minimum_outputs(assets.min_output.sum())

        change = np.abs(self.demand - np.roll(self.demand, 1))
        self.reserve_need = rules.reserve.load_change_factor * change
        if rules.reserve.requirement is not None:
            self.reserve_need = calendar.power(rules.reserve.requirement)
        self._reserve = Auction(rules.reserve.price_floor, rules.reserve.price_cap)
        self._carbon = Auction(rules.carbon.price_floor, rules.carbon.price_cap)
        self._levels = np.array(rules.uncertainty.levels)
        self._level_ends = np.cumsum(rules.uncertainty.probabilities)[:-1]

        floors = (each.price_floor for each in (rules.reserve, rules.carbon))
        defaults = [rules.energy.price_floor, max(rules.shares), *floors]
        self.default_bids = np.array(defaults)[:, None]
        for agent in agents:
            self._admit(agent)
        self.observation_bounds = dso_observations.bounds(self)
        self.profit_scale = rules.revenue_scale(self.demand, len(agents))

    def observe(self, calendar_day: int, yesterday: DSOOutcome | None) -> dict[str, Floats]:
        return dso_observations.observe(self, calendar_day, yesterday)

    def draw(self, calendar_day: int, by_agent: Streams, day: int) -> Conditions:
        worlds, agents = by_agent.keys.shape
        if self.rules.uncertainty.enabled:
            draws = by_agent.uniform(day, self.periods).transpose(0, 2, 1)
            weather = self._levels.take(self._level_ends.searchsorted(draws, side="right"))
        else:
            weather = np.ones((worlds, self.periods, agents))
        return Conditions(np.full(worlds, calendar_day, np.int64), weather)

    def play(self, bids: Floats, conditions: Conditions) -> DSOOutcome:
        return self._deliver_and_settle(bids, conditions, self._clear_ahead(bids, conditions))

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        ahead, uncertainty = self._clear_ahead(bids, conditions), self.rules.uncertainty
        cases = [(1.0, 1.0)]
        if uncertainty.enabled and self.agents[agent].portfolio.renewable_forecast.any():
            cases = list(zip(uncertainty.levels, uncertainty.probabilities, strict=True))
        ladders = {f.name: np.array(f.levels) for f in self.agents[agent].grid.fields if sides}

        weather = conditions.weather.copy()
        utility = carbon_gain = np.zeros(1)
        for level, probability in cases:
            weather[..., agent] = level
            outcome = self._deliver_and_settle(bids, conditions._replace(weather=weather), ahead)
            utility = utility + probability * outcome.utility[..., agent, None]
            if sides and outcome.carbon:
                gain = outcome.carbon.gain_by_bid(agent, ladders["carbon_price"])
                carbon_gain = carbon_gain + probability * gain
        columns = [utility]
        if sides and ahead.reserve:
            columns.append(ahead.reserve.gain_by_bid(agent, ladders["reserve_price"]))
        if sides and self.rules.carbon.enabled:
            columns.append(carbon_gain)
        return np.concatenate(columns, axis=-1)

    def mean_price(self, outcome: DSOOutcome) -> Floats:
        weight = self.price_weight[outcome.conditions.calendar_day]
        return (outcome.ahead.bus_price * weight).sum(axis=-1)

    def measure(self, outcome: DSOOutcome) -> dict[str, Floats]:
        return dso_results.measure(self, outcome)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return dso_results.metrics(self, means)

    def _clear_ahead(self, bids: Floats, conditions: Conditions) -> DayAhead:
        rules, day = self.rules, conditions.calendar_day
        price, share, cap = bids[_PRICE], bids[_SHARE], rules.energy.price_cap
        buy_price = np.nan if rules.retail_price is None else rules.retail_price
        offers = self.fleet.offer_energy(price, share, day, buy_price)
        price = np.where(offers.min_quantity < 0.0, cap + _ABOVE_THE_CAP, price)
        book = (price, self.fleet.offer_slope, offers.min_quantity, offers.quantity)
        load_row = self.load_rows_of(day)
        dispatch = self.dispatcher.clear(
            Offers(*(each.reshape(-1, len(self.agents)) for each in book)), self.load_rows, load_row
        )
        award = dispatch.award.reshape(price.shape)
        bus_price = dispatch.price.reshape(*price.shape[:2], -1)
        if not self.demand.all():
            bus_price[self.demand[day] == 0.0] = rules.energy.price_floor

        reserve = None
        if rules.reserve.enabled:
            most = rules.reserve.capacity_share
            headroom = self.fleet.offer_reserve(offers, award, share, day, most)
            reserve = Trade.of(
                self._reserve, bids[_RESERVE_PRICE], headroom, self.reserve_need[day]
            )
        own_price = bus_price.take(self.agent_bus, axis=-1)
        retail = own_price if rules.retail_price is None else rules.retail_price
        items = {
            "energy": own_price * np.maximum(award, 0.0),
            "retail": retail * np.minimum(award, 0.0),
        }
        if reserve:
            items["reserve"] = reserve.sales
        return DayAhead(offers, dispatch, load_row, award, bus_price, own_price, reserve, items)

    def _deliver_and_settle(
        self, bids: Floats, conditions: Conditions, ahead: DayAhead
    ) -> DSOOutcome:
        fleet, penalty = self.fleet, self.rules.shortfall_penalty
        delivery = fleet.deliver(
            ahead.offers, ahead.award, conditions.weather, conditions.calendar_day, penalty
        )
        items, carbon = dict(ahead.items), None
        if self.rules.carbon.enabled:
            surplus = np.maximum(fleet.quota - delivery.emissions, 0.0)
            deficit = np.maximum(delivery.emissions - fleet.quota, 0.0)
            carbon = Trade.of(
                self._carbon, bids[_CARBON_PRICE], surplus, np.einsum("wpa->wp", deficit)
            )
            items["carbon_sales"] = carbon.sales
            items["carbon_purchases"] = -carbon.result.price[..., None] * deficit
        items["penalty"] = -penalty * delivery.shortfall
        items["fuel"] = -delivery.fuel_cost
        items["curtailment"] = -fleet.assets.curtailment_cost * delivery.curtailed
        profit = np.zeros(ahead.award.shape)
        for amounts in items.values():
            profit += amounts
        return DSOOutcome(
            bids,
            conditions,
            items,
            profit,
            profit,
            ahead.award,
            ahead.own_price,
            ahead,
            delivery,
            carbon,
        )

    def _admit(self, agent: PortfolioAgent) -> None:
        rules = self.rules
        fields, truthful = rules.energy_actions(agent)
        for name, side in (("reserve", rules.reserve), ("carbon", rules.carbon)):
            if side.enabled:
                fields.append(rules.price_field(f"{name}_price", side, f"last_{name}_sales"))
                truthful.append(side.price_floor)
        agent.set_actions(fields, truthful, self.periods)
