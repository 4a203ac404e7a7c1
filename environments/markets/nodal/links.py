"""What ties an agent's periods together in the nodal market: its ramps, or its batteries."""

import numpy as np

from ....agents.assets.storage import Storage
from ....core.arrays import Floats
from ...outcome import Conditions, Outcome, Record
from ...replays.replayable import Links, Replayable
from .scoring import Scorer


class _Variant(Replayable):
    """A market with other assets, for replays alone."""

    def __init__(self, market: Replayable, scorer: Scorer) -> None:
        self.agents, self.fields, self.traits = market.agents, market.fields, market.traits
        self.periods, self.period_hours = market.periods, market.period_hours
        self.bidders, self._market, self._scorer = market.bidders, market, scorer

    def play(self, bids: Floats, conditions: Conditions) -> Outcome:
        return self._scorer.engine.play(bids, conditions)

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        return self._scorer.scores(agent, bids, conditions, sides)

    def undercuts(self, agent: int, name: str, record: Record) -> Floats:
        return self._market.undercuts(agent, name, record)

    def links_of(self, agent: int) -> Links | None:
        return self._market.links_of(agent)


class NodalLinks:
    def __init__(self, market: Replayable, scorer: Scorer, agent: int) -> None:
        self._engine, self._agent = scorer.engine, agent
        assets, cap = self._engine.assets, self._engine.rulebook.price_cap
        is_own, ramp = assets.owner == agent, assets.each("ramp")
        self._ramped = np.flatnonzero(is_own & np.isfinite(ramp))
        self._ramp = np.maximum(ramp[self._ramped], 1e-9)
        self._batteries = np.flatnonzero(is_own & assets.takes_the_price)
        self._power = assets.each("intake")[self._batteries].sum()

        free = [each.unlinked(agent) for each in assets.types]
        self._free = scorer.with_types(free)
        self._lifted = _Variant(market, self._free)
        self._refunding = scorer.with_types(
            each.refunding(agent, cap) if isinstance(each, Storage) else each for each in free
        )

    def lifted(self, conditions: Conditions) -> tuple[Replayable, Conditions]:
        if "worth" in conditions.given:
            worthless = np.zeros(conditions.given["worth"].shape)
            conditions = conditions._replace(given={**conditions.given, "worth": worthless})
        return self._lifted, conditions

    def offers_in_ramps(self, bids: Floats, conditions: Conditions) -> Floats:
        engine = self._free.engine
        day = engine.dawn(conditions)
        engine.offering.play(engine.named(bids), day)
        return day.book.high[..., self._ramped] / self._ramp

    def with_energy(self, conditions: Conditions, worlds: int, energy: Floats | None) -> Conditions:
        given = dict(conditions.given)
        worth = given["worth"].reshape(worlds, -1, given["worth"].shape[-1])
        given["worth"] = worth.mean(axis=1).repeat(worth.shape[1], axis=0)
        if energy is not None:
            given["state"] = given["state"].copy()
            given["state"][:, self._batteries] = energy
        return conditions._replace(given=given)

    def profit_and_energy(self, bids: Floats, conditions: Conditions) -> tuple[Floats, Floats]:
        outcome = self._engine.play(bids, conditions)
        assert outcome.day.state is not None
        profit = outcome.profit[..., self._agent].sum(axis=1)
        return profit, outcome.day.state[:, -1, self._batteries]

    def replay_charging_in_full(self, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """All that is wished for pays the cap, and `charging_cost` refunds what was served."""
        rules = self._engine.rulebook
        scores = self._refunding.scores(self._agent, bids, conditions, sides)
        wish = self._engine.named(bids)["storage"][..., self._agent]
        scores[..., 0] -= (
            rules.price_cap * rules.period_hours * self._power * np.maximum(-wish, 0.0)
        )
        return scores
