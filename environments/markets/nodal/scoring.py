"""One agent's utility in a replayed day, as a mean over its own weather where that is possible.

That takes much noise out of a replay. Without redispatch, the weather changes only what the agent
delivers and the quota that it trades. So the day is settled once, and those two are worked out
again for each level of the weather.
"""

import copy
from collections.abc import Iterable, Sequence

import numpy as np

from ....agents.assets.base import Assets
from ....agents.assets.sites import Readiness, Sites
from ....agents.assets.today import Today
from ....agents.participant import Participant
from ....core.arrays import Floats, Ints
from ....core.parts import Shortcut
from ...outcome import Conditions
from ...stages.day import Day
from .engine import Engine
from .rules import WeatherRules


class Scorer:
    def __init__(
        self, engine: Engine, agents: Sequence[Participant], weather: WeatherRules
    ) -> None:
        self.engine, self._agents = engine, agents
        self._levels, self._chances = weather.levels, np.array(weather.probabilities)
        self._averaged: set[int] = set()  # the agents whose own weather is averaged out
        sites = engine.assets.of_type(Sites)
        if sites and weather.enabled and Shortcut.OWN_WEATHER in engine.shortcuts:
            self._averaged = set(sites.places.owner[sites.forecast.any(axis=(0, 1))].tolist())
        self._alone: dict[int, tuple[Assets, Ints]] = {}

    def with_types(self, types: Iterable[Assets]) -> "Scorer":
        other = copy.copy(self)
        other.engine = self.engine.with_assets(self.engine.assets.with_types(types))
        return other

    def alone(self, agent: int) -> tuple[Assets, Ints]:
        """The agent's first asset on its own, and its place among those of its type."""
        if agent not in self._alone:
            assets = self.engine.assets
            first = int(np.searchsorted(assets.owner, agent))
            of_its_type = assets.of_type(assets.listed[first].type)
            assert of_its_type is not None
            which = np.searchsorted(of_its_type.places.index, [first])
            self._alone[agent] = of_its_type.standing_alone(which), which
        return self._alone[agent]

    def weather_cases(self, agent: int, recorded: Floats) -> list[tuple[Floats | float, float]]:
        """With their chances."""
        if agent in self._averaged:
            return list(zip(self._levels, self._chances, strict=True))
        return [(recorded, 1.0)]

    def scores(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """As `Replayable.replay`."""
        ladders = {f.name: np.array(f.levels) for f in self._agents[agent].grid.fields if sides}
        carbon_bids, carbon_gain = ladders.get("carbon_price"), None
        if agent in self._averaged:
            weather = conditions.weather.copy()
            weather[..., agent] = self._levels[0]
            conditions = conditions._replace(weather=weather)
        outcome = self.engine.play(bids, conditions)
        day, utility = outcome.day, outcome.utility[..., agent]
        if agent in self._averaged:
            change, carbon_gain = self._over_own_weather(agent, day, carbon_bids)
            utility = utility + self.engine.rulebook.period_hours * change
        elif day.carbon and carbon_bids is not None:
            carbon_gain = day.carbon.gain_by_bid(agent, carbon_bids)
        columns = [utility[..., None]]
        if day.reserve and "reserve_price" in ladders:
            columns.append(day.reserve.gain_by_bid(agent, ladders["reserve_price"]))
        if carbon_gain is not None:
            columns.append(carbon_gain)
        return np.concatenate(columns, axis=-1)

    def _over_own_weather(
        self, agent: int, day: Day, carbon_bids: Floats | None
    ) -> tuple[Floats, Floats | None]:
        """What the mean adds to an hour at the first level, and what each carbon bid would add."""
        chances, carbon_gain = self._chances, None
        earned, emitted = self._deliveries(agent, day)
        if self.engine.carbon and (carbon := day.carbon):
            surplus = self.engine.carbon.quota[agent] - emitted
            wanted = np.maximum(carbon.demand - np.maximum(-surplus[..., 0], 0.0), 0.0)  # by rivals
            auction, bid = carbon.auction, carbon.bid
            traded = auction.net_sales_by_surplus(bid, carbon.offered, wanted, agent, surplus)
            earned += traded
            if carbon_bids is not None:
                sold = np.where(surplus > 0.0, traded, 0.0)
                carbon_gain = -np.einsum("wpl,l->wp", sold, chances)[..., None]
                offered = carbon.offered.copy()
                for level, chance in enumerate(chances):
                    offered[..., agent] = np.maximum(surplus[..., level], 0.0)
                    sales = auction.sales_by_bid(bid, offered, wanted, agent, carbon_bids)
                    carbon_gain = carbon_gain + chance * sales
        return np.einsum("wpl,l->wp", earned, chances) - earned[..., 0], carbon_gain

    def _deliveries(self, agent: int, day: Day) -> tuple[Floats, Floats]:
        """What delivery adds to an hour's profit, and what it emits: [world, period, level].

        An agent with a forecast has a site first, and any other assets of its own emit nothing.
        """
        sites = day.assets.of_type(Sites)
        assert sites is not None
        own, which = self.alone(agent)
        places, penalty = sites.places.index[which], own.rulebook.shortfall_penalty
        award = day.cleared.award.take(places, axis=-1)
        alone = Today(day.rows, own.rulebook.periods, np.empty(award.shape), {})
        alone.notes[own] = Readiness._make(each.take(which, -1) for each in day.notes[sites])
        alone.held = np.zeros(award.shape) if day.held is None else day.held.take(places, -1)

        earned, emitted = np.empty((2, *day.rows.shape, len(self._levels)))
        for place, level in enumerate(self._levels):
            alone.weather.fill(level)
            items, shortfall, emissions, *_ = own.deliver(alone, None, award)
            earned[..., place : place + 1] = (
                items["fuel"] - penalty * shortfall + items["curtailment"]
            )
            emitted[..., place : place + 1] = emissions
        return earned, emitted
