"""The nodal market: assets' offers go through stages, from day-ahead energy to carbon."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....agents.actions import ActionField
from ....agents.assets.storage import Storage
from ....agents.assets.thermal import Thermal
from ....agents.calendar import Calendar
from ....agents.kinds.base import AssetOwner
from ....agents.participant import Operator
from ....core.arrays import Floats
from ....core.parts import Shortcut
from ....grid.network import Network
from ...bids import BidForm
from ...market import Admission, Market
from ...outcome import Chance, Conditions, Record
from ...replays.replay import Replay, SharedDayReplay
from ...replays.replayable import Traits
from ...stages.redispatch import MARKUP
from . import residual, results
from .day_figures import DayFigures
from .engine import Engine, NodalOutcome
from .entering import enter
from .extras import Extras
from .large_owners import LargeOwner, LargeOwnerReplay
from .links import NodalLinks
from .observing import Observer
from .periods import PeriodReplay
from .rules import NodalRules
from .scoring import Scorer
from .zone_figures import RedispatchFigures, ZoneFigures
from .zoning import network_of_zones, zones_of

if TYPE_CHECKING:
    from pandas import DataFrame

_MARGIN_LEVELS = 7
_SOLVED_OFFER = 100.0  # about the microseconds of one offer in a whole day's program
_WEIGHT_OF_YESTERDAY = 0.3  # in the forecast of prices


class NodalMarket(Market):
    Settings = NodalRules
    admission = Admission(
        (AssetOwner,),
        ("risk_weight", "beta", "data", "feeder", "exchange_limit", "up_cost", "down_cost"),
        is_hourly=False,
    )
    is_compiled = True
    agents: Sequence[AssetOwner]

    def __init__(
        self,
        rules: NodalRules,
        agents: Sequence[AssetOwner],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        zones, self._has_lines = None, network is not None
        if rules.zones and rules.network:
            zones = zones_of(rules.zones, rules.borders or {}, network)
            network = network or network_of_zones(len(rules.zones))
        super().__init__(agents, network, load)
        self.rules, self.period_hours = rules, calendar.clock.period_hours
        engine = self.engine = Engine(self, rules, calendar, zones)
        assets = self.assets = engine.assets
        self.check_minimum_outputs(assets.each("min_output").sum())
        self.default_bids = enter(agents, engine, rules)
        self.fields, self.bidders = engine.fields, assets.count
        if rules.reserve.enabled and rules.reserve.max_margin:
            levels = tuple(np.linspace(0.0, rules.reserve.max_margin, _MARGIN_LEVELS))
            margin = ActionField("reserve_margin", levels, truthful=1.0)
            self.operator = Operator([margin], self._judge_operator)

        extras = Extras(rules, engine, calendar)
        self._observer, self._recent_prices = Observer(engine, extras), extras.recent_prices
        self.observation_bounds = self._observer.bounds
        self.profit_scale = self.period_hours * rules.revenue_scale(engine.demand, len(agents))
        self._levels = np.array(rules.uncertainty.levels)
        self._chances = np.array(rules.uncertainty.probabilities)

        self.figures = self._figures()
        self._carries_over = bool(assets.carrying_state or engine.ties)
        self._is_dated = calendar.dates is not None
        self._storage = assets.of_type(Storage)
        self._ramped = set(assets.owner[np.isfinite(assets.each("ramp"))].tolist())
        self._own_states = [each for each in assets.carrying_state if each is not self._storage]
        self._scorer = Scorer(engine, agents, rules.uncertainty)
        self._reads_supply_curve = residual.can_serve(engine)
        suited = (index for index in range(len(agents)) if LargeOwner.suits(engine, index))
        self._large_owners: dict[int, LargeOwner | None] = {}  # each is made when it is needed
        if assets.of_type(Thermal) and not self._carries_over:
            self._large_owners = dict.fromkeys(suited)
        self._links: dict[int, NodalLinks] = {}
        self.traits, self.replay_cost = self._traits(), self._replay_cost()
        self.is_compiled = not (engine.own_parts or engine.ties)  # those are not safe in threads
        if engine.forward:
            truthful = self._truthful_calendar()
            engine.forward.sign(truthful.award, truthful.price)

    def observe(self, calendar_day: int, yesterday: NodalOutcome | None) -> Mapping[str, Floats]:
        return self._observer.observe(calendar_day, yesterday.day if yesterday else None)

    def draw(self, calendar_day: int, chance: Chance, yesterday: NodalOutcome | None) -> Conditions:
        if self.rules.uncertainty.enabled:
            weather = chance.by_agent.choose(chance.day, self.periods, self._levels, self._chances)
            conditions = Conditions(np.full(len(weather), calendar_day, np.int64), weather)
        else:
            conditions = self.plain_day(calendar_day, chance)
        if self._carries_over:
            worlds = len(conditions.calendar_day)
            given = self._left_by(yesterday, worlds)
            if self._is_dated and calendar_day == 0 and (self._own_states or self.engine.ties):
                given = self._started_anew(given, worlds)
            conditions = conditions._replace(given=given)
        if self._recent_prices:
            return self._recent_prices.handed_on(conditions, yesterday)
        return conditions

    def play(self, bids: Floats, conditions: Conditions) -> NodalOutcome:
        outcome = self.engine.play(bids, conditions)
        if self._recent_prices:
            outcome.conditions = self._recent_prices.left_out(conditions)
        return outcome

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        return self._scorer.scores(agent, bids, conditions, sides)

    def replay_of(self, agent: int, form: BidForm, record: Record) -> Replay:
        if self.engine.ties:
            return SharedDayReplay(self, agent, form, record)
        if self._reads_supply_curve:
            return residual.ResidualReplay(self, agent, form, record, self._scorer)
        if self._ramped or self._own_states or not self.traits.periods_stand_apart:
            return Replay(self, agent, form, record)
        if agent in self._large_owners:
            if not (owner := self._large_owners[agent]):
                owner = self._large_owners[agent] = LargeOwner(
                    self.engine, agent, self.agents[agent]
                )
            return LargeOwnerReplay(self, agent, form, record, self.engine, owner)
        return PeriodReplay(self, agent, form, record, self._storage)

    def undercuts(self, agent: int, name: str, record: Record) -> Floats:
        own, engine = self.agents[agent], self.engine
        strategy = engine.offering.strategy_of[own.name]
        if name == MARKUP and engine.redispatch:
            day = engine.dawn(record.conditions)
            return engine.redispatch.undercuts(agent, engine.named(record.bids), day)
        if name == "share" or name not in strategy.field_names:
            return super().undercuts(agent, name, record)
        bids, day = engine.named(record.bids), engine.dawn(record.conditions)
        rivals = engine.offering.terms(bids, day).price[..., self.assets.owner != agent]
        field = own.grid.fields[own.action_space.index(name)]
        return strategy.undercuts(agent, field, rivals, bids, day, self.assets)

    def links_of(self, agent: int) -> NodalLinks | None:
        has_ramps = self.periods > 1 and agent in self._ramped and not self.engine.ties
        if agent not in self._links and (has_ramps or self.agents[agent].batteries is not None):
            self._links[agent] = NodalLinks(self, self._scorer, agent)
        return self._links.get(agent)

    def can_trade(self, agent: int) -> bool:
        if all(field.low == field.high for field in self.agents[agent].grid.fields):
            return False
        first, end = np.searchsorted(self.assets.owner, [agent, agent + 1])
        has_assets = any(
            each.can_sell or each.can_buy for each in self.assets.nameplates[first:end]
        )
        return has_assets or bool(self.agents[agent].quota or self.engine.own_parts)

    def unsearched(self) -> list[str]:
        if self.engine.ties:
            return ["most plans for a day, as each takes a solve, and all plans across midnight"]
        return [
            f"plans across midnight for the state of {type(each).__name__}"
            for each in self._own_states
        ]

    def mean_price(self, outcome: NodalOutcome) -> Floats:
        price = outcome.day.cleared.price
        if self.network is None:
            return price[..., 0]
        return np.einsum("wpb,wpb->wp", price, self.price_weight[outcome.conditions.calendar_day])

    def measure(self, outcome: NodalOutcome) -> dict[str, Floats]:
        values = results.measure(self, self.rules, self.engine, outcome, self._has_lines)
        for each in self.figures:
            values |= each.measure(outcome.day)
        return values

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        values = results.metrics(self, means)
        if self.figures:
            values |= results.costs_of_the_design(self, means)
        for each in self.figures:
            values |= each.metrics(means)
        return values

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        return {name: table for each in self.figures for name, table in each.tables(means).items()}

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        return [note for each in self.figures for note in each.notes(metrics)]

    def _figures(self) -> list[DayFigures | ZoneFigures | RedispatchFigures]:
        engine, hours = self.engine, self.period_hours
        figures: list[DayFigures | ZoneFigures | RedispatchFigures] = []
        if engine.ties and engine.uplift:
            figures.append(DayFigures(engine.ties, engine.uplift, hours))
        if zones := engine.grid.zones:
            has_borders = self.rules.clearing_name == "zonal"
            figures.append(ZoneFigures(zones, has_borders, self.price_weight, hours))
        if engine.redispatch:
            figures.append(RedispatchFigures(hours))
        return figures

    def _left_by(self, yesterday: NodalOutcome | None, worlds: int) -> dict[str, Floats]:
        """The assets' states, and what the past says of prices."""
        if yesterday is None or yesterday.day.state is None:
            state = self.assets.first_state(worlds)
            worth = np.full((worlds, len(self.agents)), self.rules.energy.price_floor)
        else:
            state, worth = yesterday.day.state[:, -1], yesterday.price.mean(axis=1)
        given = {"state": state, "worth": worth}
        if (ties := self.engine.ties) and yesterday:
            given["output"] = ties.last_output(yesterday.day)
        elif ties:
            given["output"] = np.tile(ties.first_output, (worlds, 1))
        if self.assets.needs_forecast:
            given["price_forecast"] = self._price_forecast(yesterday, worlds)
        return given

    def _started_anew(self, given: dict[str, Floats], worlds: int) -> dict[str, Floats]:
        """The last date is no past of the first. Only batteries whose owners plan a cycle go on."""
        first = self._left_by(None, worlds)
        if self._storage:
            batteries = self._storage.places.index
            first["state"][:, batteries] = given["state"][:, batteries]
        return first | {"worth": given["worth"]}

    def _price_forecast(self, yesterday: NodalOutcome | None, worlds: int) -> Floats:
        """[world, period, agent]: a mean of each period's past prices. At first it is all zero."""
        if yesterday is None:
            return np.zeros((worlds, self.periods, len(self.agents)))
        before = yesterday.conditions.given["price_forecast"]
        weight = np.where(before.any(axis=(1, 2), keepdims=True), _WEIGHT_OF_YESTERDAY, 1.0)
        return before + weight * (yesterday.price - before)

    def _truthful_calendar(self) -> NodalOutcome:
        """All its days side by side, with the weather as forecast and each as if the first."""
        days = self.calendar_days
        bids = np.empty((len(self.fields), days, self.periods, len(self.agents)))
        bids[...] = self.default_bids[:, None, None, :]
        for index, agent in enumerate(self.agents):
            BidForm(agent, self.fields, [index]).fill(bids, agent.truthful_action)
        given = self._left_by(None, days) if self._carries_over else {}
        return self.play(bids, Conditions(np.arange(days), np.ones(bids.shape[1:]), given))

    def _judge_operator(self, outcome: NodalOutcome) -> dict[str, Floats]:
        cost = results.operator_cost(self.rules, self.period_hours, outcome)
        return {"last_cost": cost.sum(axis=1)}

    def _traits(self) -> Traits:
        """They follow from what the parts declare."""
        engine, has_periods = self.engine, self.periods > 1
        is_tied = bool(self._own_states) or any(part.couples_periods for part in engine.parts)
        couples_periods = has_periods and bool(is_tied or self._ramped or self._storage)
        couples_periods |= bool(engine.ties)
        # A side field's gain is worked out for an hour of one asset.
        is_simple = self.period_hours == 1 and self.assets.places.is_one_each
        return Traits(
            figure="lower bound" if couples_periods else "grid",
            couples_periods=couples_periods,
            periods_stand_apart=not (has_periods and is_tied),
            sides_are_separate=is_simple and Shortcut.SIDES_APART in engine.shortcuts,
            replays_are_slow=bool(engine.ties),
        )

    def _replay_cost(self) -> float:
        rules = self.rules
        if self.engine.ties:
            return _SOLVED_OFFER * self.periods * self.bidders
        if self._reads_supply_curve:
            return 0.1 * self.periods
        cost = 0.06 * self.periods * self.bidders
        if self._large_owners:
            return cost / len(self._large_owners)
        if self.network is not None:
            cost *= max(np.isfinite(self.network.limit).sum() / 20, 1.0)
        if self.assets.each("is_sloped").any():
            cost *= 2.0
        if rules.reserve.enabled and rules.reserve.joint:
            cost *= 3.0
        if rules.real_time.enabled or rules.redispatches:
            return 2.5 * cost
        return 2.0 * cost if rules.uncertainty.enabled else cost
