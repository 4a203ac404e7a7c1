"""The nodal market's parts, put together from its settings, and one day played through them."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_

import numpy as np

from ....agents.assets.holdings import Holdings
from ....agents.assets.support import Support
from ....agents.calendar import Calendar
from ....agents.kinds.base import AssetOwner
from ....agents.kinds.owner import OwnerSpec
from ....agents.rulebook import Rulebook
from ....agents.strategies.base import Strategy
from ....agents.strategies.portfolios import AtCost
from ....agents.strategies.registry import StrategySpec
from ....clearing.auction import Auction
from ....clearing.joint import last_resort
from ....clearing.rules import Grid
from ....clearing.zones import Zones
from ....core.arrays import Floats, Ints
from ....core.parts import Part, Shortcut
from ....errors import InputError
from ....grid.network import Network
from ...market import Market
from ...outcome import Conditions, Outcome
from ...stages.base import Stage
from ...stages.carbon import Carbon
from ...stages.contracts import ForwardCover, Subsidies
from ...stages.day import Day
from ...stages.delivery import Delivering
from ...stages.energy import Energy, EnergyWithReserve
from ...stages.offering import Offering
from ...stages.real_time import RealTime
from ...stages.reserve import Reserve
from ...stages.settlements import IMBALANCES, PRICINGS, Settlement
from ...stages.side_markets import SideMarket
from ...stages.ties import Ties
from ...stages.uplift import Uplift
from ...stages.whole_day import WholeDayEnergy
from .designs import BEYOND_SHEDDING, cleared_with_the_day, day_design, redispatch_of, whole_day_of
from .rules import ClearingSpec, NodalRules

_PACKAGE = __name__.partition(".")[0]


@dataclass
class NodalOutcome(Outcome):
    day: Day
    side_markets: Sequence[SideMarket]
    prices_bid: Floats | None  # where some agents bid no `price` of their own

    @property
    def bid_price(self) -> Floats:
        return self.bids[0] if self.prices_bid is None else self.prices_bid

    @property
    def paid_items(self) -> list[str]:
        return self.day.ledger.paid_items

    def details(self) -> dict[str, Floats]:
        details = {"bid_price": self.bid_price, "price": self.price, "award": self.award}
        for side in self.side_markets:
            details[f"{side.name}_price"] = side.price_on(self.day)[..., None]
            details[f"{side.name}_award"] = side.award_by_agent(self.day)
        return details


class Engine:
    """`stages` are in the order of the day. Those that are off are left out."""

    fields: tuple[str, ...]  # of the bids; the market sets them once the agents have their own

    def __init__(
        self, market: Market, rules: NodalRules, calendar: Calendar, zones: Zones | None
    ) -> None:
        agents = [agent for agent in market.agents if isinstance(agent, AssetOwner)]
        by_agent = [agent.assets for agent in agents]
        whole_day = whole_day_of(rules, [asset for own in by_agent for asset in own])
        if whole_day:
            by_agent = [list(map(cleared_with_the_day, own)) for own in by_agent]
        load, sheds_at = market.load.sum(axis=-1), _last_resort_of(rules, bool(whole_day))
        self.rulebook = _rulebook_of(rules, calendar, load, agents, sheds_at)
        self.assets = Holdings(by_agent, self.rulebook)
        bus, prices = _buses_of(agents, market.network), rules.energy
        self.grid = Grid(market.network, bus, market.load, prices.price_floor, prices.price_cap)
        self.grid.zones = zones
        self.demand = market.load.sum(axis=-1) + self.assets.series_by_agent("load").sum(axis=-1)
        self._row_of = market.row_of

        self.offering = Offering(_strategies_of(agents, rules, calendar))
        self.settlement = _settlement_of(rules, calendar)
        rule = (rules.clearing or ClearingSpec(name=rules.clearing_name)).create_in(calendar)
        self.reserve = self._reserve_of(rules, calendar) if rules.reserve.enabled else None
        self.energy = Energy(rule, self.settlement, self.demand, market.agent_bus)
        strategies = self.offering.strategy_of
        choosers = [name for name, each in strategies.items() if not isinstance(each, AtCost)]
        design = self.ties = self.uplift = None
        if whole_day:
            self.ties = ties = Ties(self.assets, list(strategies))
            is_dated = calendar.dates is not None
            design = day_design(
                rules, whole_day, self.rulebook, self.grid, ties, self.offering, is_dated
            )
            self.energy = WholeDayEnergy(
                rule, self.settlement, self.demand, market.agent_bus, design, self.reserve
            )
            self.energy.allow_start_markups(choosers, whole_day.most_start_markup)
            self.uplift = Uplift(ties, self.settlement)
        elif self.reserve and rules.reserve.joint:
            self.energy = EnergyWithReserve(
                self.settlement, self.demand, market.agent_bus, self.grid, self.reserve
            )
        self.redispatch = redispatch_of(rules, self.rulebook, self.grid, design, choosers)
        real_time = self.carbon = None
        if rules.real_time.enabled:
            imbalance = IMBALANCES[rules.real_time.imbalance]()
            real_time = RealTime(imbalance, self.grid, market.agent_bus, market.price_weight)
        if rules.carbon.enabled:
            quota = rules.carbon.quota_scale * np.array([agent.quota for agent in agents])
            field = rules.price_field("carbon_price", rules.carbon, "last_carbon_sales")
            self.carbon = Carbon(field, quota)
        self.own_stages: list[Stage] = [
            each.create_in(calendar) for each in (rules.stages or {}).values()
        ]

        delivering = Delivering()
        played: list[Stage | None] = [
            self.offering,
            self.energy,
            self.reserve,
            self.uplift,
            self.redispatch,
            real_time,
            delivering,
            self.carbon,
        ]
        support = Support._make(np.array([each.support for each in self.assets.nameplates]).T)
        self.forward = _forward_cover_of(agents, rules, calendar, market.agent_bus)
        played += [Subsidies(support, self.settlement) if support.exists else None, self.forward]
        self.stages = [*filter(None, played), *self.own_stages]
        # The order of observations and of the tables' columns, which users rely on.
        listed = [self.energy, self.reserve, self.carbon, real_time, delivering, self.redispatch]
        self.listed_stages: list[Stage] = list(filter(None, listed))
        self.side_markets: list[SideMarket] = list(filter(None, (self.reserve, self.carbon)))
        for stage in self.stages:
            stage.rulebook, stage.assets = self.rulebook, self.assets
            stage.start()

        self.parts: list[Part] = [*self.assets.types, *self.offering.strategies, *self.stages]
        self.parts += [rule, self.settlement]
        self.shortcuts = reduce(and_, (part.shortcuts for part in self.parts), ~Shortcut.NONE)
        self.own_parts = [part for part in self.parts if not _is_bundled(part)]
        self.bids_no_price: Ints = np.zeros(0, np.int64)  # those agents

    def with_assets(self, assets: Holdings) -> "Engine":
        other = copy.copy(self)
        other.assets = assets
        return other

    def rows_of(self, calendar_day: Ints) -> Ints:
        return self._row_of.take(calendar_day, axis=0)

    def dawn(self, conditions: Conditions) -> Day:
        """The day before its first stage. A "period" among the givens is the only one played."""
        rows = self.rows_of(conditions.calendar_day)
        if "period" in conditions.given:
            rows = rows[:, :1] + conditions.given["period"].astype(np.int64)
        return Day(rows, conditions, self.assets, self.grid, self.rulebook.period_hours)

    def named(self, bids: Floats) -> dict[str, Floats]:
        return {name: bids[row] for row, name in enumerate(self.fields)}

    def play(self, bids: Floats, conditions: Conditions) -> NodalOutcome:
        day, named = self.dawn(conditions), self.named(bids)
        for stage in self.stages:
            stage.play(named, day)
        utility = profit = day.ledger.profit()
        if day.unpaid is not None:
            utility = profit + day.unpaid
        if self.own_parts:
            _check_items(day, utility)
        award, price = self.energy.award_by_agent(day), self.energy.price_by_agent(day)
        return NodalOutcome(
            bids,
            conditions,
            day.ledger.items,
            profit,
            utility,
            award,
            price,
            day,
            self.side_markets,
            self._prices_bid(bids, day) if self.bids_no_price.size else None,
        )

    def _prices_bid(self, bids: Floats, day: Day) -> Floats:
        """For an agent without the field, that of its first asset's offer."""
        prices, agents = bids[0].copy(), self.bids_no_price
        prices[..., agents] = day.book.price[..., np.searchsorted(self.assets.owner, agents)]
        return prices

    def _reserve_of(self, rules: NodalRules, calendar: Calendar) -> Reserve:
        renewables = self.assets.series_by_agent("forecast").sum(axis=-1)
        need = rules.reserve.need(self.demand, renewables, calendar)
        field = rules.price_field("reserve_price", rules.reserve, "last_reserve_sales")
        return Reserve(field, need, rules.reserve.capacity_share, self.settlement)


def _last_resort_of(rules: NodalRules, is_whole_day: bool) -> float:
    sheds_at, reserve = rules.energy.price_cap, rules.reserve
    if reserve.enabled and (reserve.joint or is_whole_day):
        sheds_at = last_resort(sheds_at, Auction(reserve.price_floor, reserve.price_cap))
    if is_whole_day:
        return max(sheds_at, rules.lost_load_value or sheds_at) + BEYOND_SHEDDING
    return sheds_at


def _rulebook_of(
    rules: NodalRules,
    calendar: Calendar,
    load: Floats,
    agents: Sequence[AssetOwner],
    sheds_at: float,
) -> Rulebook:
    assets = [asset for agent in agents for asset in agent.assets]
    return replace(
        rules.rulebook(calendar),
        retail_price=rules.retail_price,
        shortfall_penalty=rules.shortfall_penalty,
        last_resort=sheds_at,
        fuels={name: calendar.power(price) for name, price in (rules.fuels or {}).items()},
        co2_price=calendar.power(0.0 if rules.co2_price is None else rules.co2_price),
        load=load,
        residual_load=load - sum(each.type.given_output(each) for each in assets),
    )


def _buses_of(agents: Sequence[AssetOwner], network: Network | None) -> Ints:
    """[asset], as indices."""
    if network is None:
        return np.zeros(sum(len(agent.assets) for agent in agents), np.int64)
    buses = []
    for agent in agents:
        numbers = [agent.bus if asset.bus is None else asset.bus for asset in agent.assets]
        try:
            buses.append(network.bus_index(np.array(numbers)))
        except InputError as error:
            key = "assets" if agent.kind == "owner" else "units"
            raise InputError(f"agents.{agent.name}.{key}: {error}") from None
    return np.concatenate(buses)


def _strategies_of(
    agents: Sequence[AssetOwner], rules: NodalRules, calendar: Calendar
) -> dict[str, Strategy]:
    """By agent. Those that name the same with the same options share one."""
    usual = {name: StrategySpec(name=name) for name in {each.usual_strategy for each in agents}}
    made: dict[str, Strategy] = {}
    by_agent = {}
    for agent in agents:
        spec = agent.spec.strategy or rules.strategy or usual[agent.usual_strategy]
        if (key := repr(spec)) not in made:
            made[key] = spec.create_in(calendar)
        by_agent[agent.name] = made[key]
    return by_agent


def _forward_cover_of(
    agents: Sequence[AssetOwner], rules: NodalRules, calendar: Calendar, agent_bus: Ints
) -> ForwardCover | None:
    specs = [agent.spec if isinstance(agent.spec, OwnerSpec) else None for agent in agents]
    if rules.forward_cover is None and all(
        not spec or spec.forward_cover is None for spec in specs
    ):
        return None
    share = np.full(len(agents), rules.forward_cover or 0.0)
    price = np.full((calendar.days, calendar.periods, len(agents)), np.nan)
    for index, spec in enumerate(specs):
        if spec and spec.forward_cover is not None:
            share[index] = spec.forward_cover
        if spec and spec.forward_price is not None:
            price[..., index] = calendar.power(spec.forward_price)
    return ForwardCover(share, price, agent_bus)


def _settlement_of(rules: NodalRules, calendar: Calendar) -> Settlement:
    if isinstance(rules.pricing, str):
        return PRICINGS[rules.pricing]()
    settlement: Settlement = rules.pricing.create_in(calendar)
    return settlement


def _is_bundled(part: Part) -> bool:
    return type(part).__module__.partition(".")[0] == _PACKAGE


def _check_items(day: Day, utility: Floats) -> None:
    """Where users' parts have added to the ledger."""
    items = day.ledger.items
    for item in [*items, *day.ledger.paid_items]:
        if item in ("profit", "world", "agent", "party"):
            raise InputError(f"The tables use the name '{item}' themselves. Rename that item.")
    if not np.isfinite(utility).all():
        faulty = [item for item, amounts in items.items() if not np.isfinite(amounts).all()]
        what = f"The item '{faulty[0]}'" if faulty else "An asset's state, or its worth,"
        raise InputError(f"{what} holds a NaN or is infinite.")
