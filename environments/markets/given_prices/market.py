"""Microgrids take given prices: each day they bid from forecasts, and the real day is settled."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....agents.actions import ActionField, Delegation
from ....agents.calendar import Calendar
from ....agents.kinds.microgrid.agent import Microgrid
from ....agents.kinds.microgrid.site import State
from ....agents.kinds.microgrid.uncertainty import DRAWS
from ....agents.policies.simple import Decided
from ....core.arrays import Floats
from ....errors import InputError
from ....grid.network import Network
from ...market import Admission, ExactMarket
from ...outcome import Chance, Conditions, Record
from ...replays.replayable import Traits
from . import results
from .results import GivenPriceOutcome
from .rules import GivenPriceRules
from .trader import SiteDay, Trader

if TYPE_CHECKING:
    from pandas import DataFrame

_PRICE_LEVELS = 6
_FORECASTS = ("price_forecast", "real_time_price_forecast", "reserve_price_forecast")


class GivenPriceMarket(ExactMarket):
    Settings = GivenPriceRules
    admission = Admission((Microgrid,), ("strategy",), has_demand=False)
    fields = ("price", "storage", "reserve")

    def __init__(
        self,
        rules: GivenPriceRules,
        agents: Sequence[Microgrid],
        network: Network | None,
        load: Floats,
        calendar: Calendar,
    ) -> None:
        super().__init__(agents, network, load)
        self.rules, self.default_bids = rules, np.zeros((len(self.fields), 1))
        self.prices = rules.prices.days_in(calendar.table(rules.prices), self.periods)
        self.traders = [Trader(agent, rules, self.prices) for agent in agents]
        for agent in agents:
            self._admit(agent)
        sites = [agent.site for agent in agents]
        # The optimiser plans one day at a time, so a policy that looks past midnight can beat it.
        figure = "lower bound" if any(site.links_days for site in sites) else "exact"
        self.traits = Traits(figure, couples_periods=True, agents_move_prices=False, is_game=False)
        self._own_load = np.stack([site.forecast.load for site in sites], axis=-1)
        self._renewables = np.stack([site.forecast.available.sum(-1) for site in sites], axis=-1)
        self._size = np.array([site.most_supply for site in sites])
        prices = self.prices.forecast.min(), self.prices.forecast.max()
        self.observation_bounds = {
            **dict.fromkeys((*_FORECASTS, "last_price"), prices),
            "own_load": (0.0, self._own_load.max(axis=(0, 1))),
            "renewable_forecast": (0.0, self._renewables.max(axis=(0, 1))),
            "stored_mwh": (0.0, np.array([site.batteries.max_energy.sum() for site in sites])),
            "last_award_share": (0.0, 1.0),
        }
        typical_price = np.abs(self.prices.forecast[:, 0]).mean()
        self.profit_scale = max(float(self.periods * typical_price * self._size.mean()), 1.0)

    def observe(self, calendar_day: int, yesterday: GivenPriceOutcome | None) -> dict[str, Floats]:
        seen = dict(zip(_FORECASTS, self.prices.forecast[calendar_day, :, :, None], strict=True))
        seen["own_load"] = self._own_load[calendar_day]
        seen["renewable_forecast"] = self._renewables[calendar_day]
        stored = [state.energy.sum(axis=-1) for state in self._states_after(yesterday, 1)]
        seen["stored_mwh"] = np.stack(stored, axis=-1)[:, None]
        if yesterday is None:
            return self.first_day_fields(seen)
        share = np.clip(yesterday.award / np.maximum(self._size, 1e-9), 0.0, 1.0)
        return seen | {"last_price": yesterday.price, "last_award_share": share}

    def draw(
        self, calendar_day: int, chance: Chance, yesterday: GivenPriceOutcome | None
    ) -> Conditions:
        worlds, agents = chance.by_agent.keys.shape
        draws = chance.by_agent.uniform(chance.day, self.periods * DRAWS)
        given: dict[str, np.ndarray] = {"draws": draws.reshape(worlds, agents, self.periods, DRAWS)}
        given["delegated"] = np.zeros((worlds, agents), np.bool_)
        for agent, state in enumerate(self._states_after(yesterday, worlds)):
            given |= {f"output {agent}": state.output, f"energy {agent}": state.energy}
        return self.plain_day(calendar_day, chance, **given)

    def play(self, bids: Floats, conditions: Conditions) -> GivenPriceOutcome:
        trades = [
            trader.trade(bids[..., agent], self._day_of(agent, conditions))
            for agent, trader in enumerate(self.traders)
        ]
        items = {name: np.stack([t.items[name] for t in trades], -1) for name in trades[0].items}
        by_agent = [(t.profit, t.utility, t.bids.exchange) for t in trades]
        profit, utility, award = np.stack(by_agent, axis=-1)
        price = self.prices.actual[conditions.calendar_day, 0, :, None] + np.zeros(award.shape)
        return GivenPriceOutcome(bids, conditions, items, profit, utility, award, price, trades)

    def exact_gains(self, record: Record) -> Floats:
        gains = [
            trader.gain(record.bids[..., agent], self._day_of(agent, record.conditions))
            for agent, trader in enumerate(self.traders)
        ]
        return record.mean(np.stack(gains, axis=-1))[:, None]

    def mean_price(self, outcome: GivenPriceOutcome) -> Floats:
        return outcome.price[..., 0]

    def measure(self, outcome: GivenPriceOutcome) -> dict[str, Floats]:
        return results.measure(self, self.traders, self.prices, self.rules.benchmarks, outcome)

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return results.metrics(self, means)

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        return results.tables(self, self.prices, means)

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        return results.notes(metrics)

    def _states_after(self, yesterday: GivenPriceOutcome | None, worlds: int) -> list[State]:
        if yesterday is None:
            firsts = (trader.site.first_state for trader in self.traders)
            return [State(*(np.tile(each, (worlds, 1)) for each in first)) for first in firsts]
        return list(map(Trader.state_after, self.traders, yesterday.trades))

    def _day_of(self, agent: int, conditions: Conditions) -> SiteDay:
        day, given = conditions.calendar_day, conditions.given
        weather = self.traders[agent].agent.uncertainty.weather(day, given["draws"][:, agent])
        start = State(given[f"output {agent}"], given[f"energy {agent}"])
        return SiteDay(day, start, weather, given["delegated"][:, agent] > 0)

    def _admit(self, agent: Microgrid) -> None:
        for name in (name for name, unit in agent.spec.units.items() if unit.quadratic_cost):
            raise InputError(
                f"agents.{agent.name}.units.{name}.quadratic_cost: a microgrid's plan is a linear "
                "program. Split the unit into several with rising linear costs."
            )
        rules, cost = self.rules, float(agent.site.units.cost.min())
        levels = sorted({cost, *rules.energy.levels(None, _PRICE_LEVELS)})
        fields = [ActionField("price", tuple(levels), truthful=cost)]
        if agent.spec.batteries:
            fields.append(ActionField("storage", (0.0, -1.0, 1.0)))
        if rules.reserve and rules.prices.reserve is not False:
            fields.append(ActionField("reserve", (0.0, 1.0)))
        agent.set_actions(fields, self.periods)
        agent.own_optimiser = partial(Decided, Delegation())
